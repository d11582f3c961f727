"""Tables that could be taken for something else are read rightly, or never in silence."""

import io
import random
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from stepshop import InputError, Instance, generate, read, write
from stepshop.models.files.reading import reading_of
from stepshop.models.generator import FAMILIES
from support import brute_force, heard

INPUTS = Path(__file__).parent / "inputs"
HEADER = ["job", "u1", "v1", "ld1", "u2", "v2", "ld2"]
JOBS = [
    ["Axle", 9, 5, 40, 16, 7, 37],
    ["Bolt", 9, 6, 22, 14, 4, 23],
    ["Cam", 8, 7, 37, 12, 5, 47],
    ["Disc", 13, 6, 30, 15, 4, 37],
]
NAMES = ("Axle", "Bolt", "Cam", "Disc")


def text_of(rows, across=False):
    rows = [row or [""] * len(rows[0]) for row in rows]
    lines = zip(*rows, strict=True) if across else rows
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def summary(name, statistic, jobs=JOBS):
    return [name, *statistic([job[1:] for job in jobs], axis=0).round(1).tolist()]


@pytest.mark.parametrize(
    ("name", "makespan", "warning"),
    [
        ("average-row.csv", 44, "row 7: this holds the mean of other jobs, and was left out"),
        ("average-column.csv", 44, "column 6: this holds the mean"),
        ("capacity-row.csv", 95, "row 6: 'Hours available' is set apart"),
        ("commented-job.csv", 43, "row 4: '# Cam' was left out as a comment"),
        ("one-row-in-hours.xlsx", 45, "u1 of row 4, v1 of row 4 in 'h'"),
        ("row-of-errors.ods", 11, "row 3 is empty or holds only errors"),
        ("row-of-errors.xls", 11, "row 3 is empty or holds only errors"),
        ("dates-are-errors.ods", 22, "nothing learns; in an ods or xls file, an error such as"),
        ("jobs-named-t1.csv", 27, "nothing learns"),
        ("filtered.xlsx", 44, "row 3: the jobs include 2 hidden or filtered rows"),
        ("gbk.csv", 18, "'齿轮' in gbk"),
        ("three-machines.csv", 100, None),
        ("tickets.csv", 17, None),
        ("tabular.txt", 44, None),
        ("plan-and-example.xlsx:Week 12", 44, None),
    ],
)
def test_each_file_gives_its_optimum_and_its_warning(name, makespan, warning):
    instance, said = heard(read, INPUTS / name)
    assert brute_force(instance) == makespan
    assert warning in said[0] if warning else not said


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("plan-and-example.xlsx", "'Week 12' and 'Example' each hold jobs"),
        ("far-corner.ods", "row 1048576, column 1024: it holds more than"),
        ("tickets.csv:1", "holds one table"),
    ],
)
def test_files_that_are_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        read(INPUTS / name)


def test_a_reading_says_what_was_read_and_keeps_its_warnings():
    reading, said = heard(reading_of, INPUTS / "filtered.xlsx")
    assert reading.summary == "sheet 'Jobs', rows 2 to 5: 4 jobs ('Axle' to 'Disc') on 2 machines"
    assert list(reading.warnings) == said and len(said) == 1
    assert heard(reading_of, INPUTS / "average-column.csv")[0].summary.startswith("columns 2 to 5")


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize("statistic", [np.sum, np.mean, np.min, np.max])
@pytest.mark.parametrize("columns", [(0, 1, 2, 3, 4, 5, 6), (0, 1, 4), (0, 1, 2, 3)])
@pytest.mark.parametrize("is_last", [False, True])
def test_no_summary_is_a_job_in_silence(load, across, statistic, columns, is_last):
    extra = summary("Yhteensä", statistic)
    rows = [HEADER, *JOBS, extra] if is_last else [HEADER, extra, *JOBS]
    instance, said = heard(load, text_of([[row[k] for k in columns] for row in rows], across))
    assert f" {6 if is_last else 2}: this " in said[0]
    assert ("left out" in said[0]) == (instance.names == NAMES)


@pytest.mark.parametrize(
    "rows",
    [
        [*JOBS, summary("平均", np.mean)],
        [*JOBS, summary("Razem", np.sum), summary("Średnia", np.mean)],
        [*JOBS[:2], summary("**Summe**", np.sum), *JOBS[2:]],
        [*JOBS, ["Kaikki", 39, 24, "", 57, 20, ""]],
        [*JOBS, [], summary("Lo", np.min), summary("Hi", np.max)],
        [*JOBS[:2], summary("Total", np.sum, JOBS[:2]), *JOBS[2:], summary("", np.sum, JOBS[2:])],
    ],
)
def test_plain_summaries_are_left_out(load, rows):
    instance, said = heard(load, text_of([HEADER, *rows]))
    assert instance.names == NAMES and "was left out" in said[0]


@pytest.mark.parametrize(
    "rows",
    [
        [*JOBS[:2], summary("Kaikki", np.sum), *JOBS[2:]],
        [*JOBS[:2], summary("Suurin", np.max), *JOBS[2:]],
        [*JOBS, ["Lkm", 4, 4, 4, 4, 4, 4], summary("Kaikki", np.sum)],
        [*JOBS, summary("Total", np.max)],
    ],
)
def test_numbers_alone_get_a_warning_but_take_out_no_job(load, rows):
    instance, (said,) = heard(load, text_of([HEADER, *rows]))
    assert len(instance) == len(rows) and "of other jobs), but was taken as a job" in said


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".json", ".xlsx"])
@pytest.mark.parametrize(
    "last",
    [
        summary("Total", np.sum),
        summary("Avg", np.mean),
        summary("Rush", np.max),
        ["Median", *JOBS[0][1:]],
        [r"\begin{tabular}", *JOBS[0][1:]],
    ],
)
def test_our_own_files_are_never_doubted(tmp_path, suffix, last):
    names, *columns = zip(*JOBS, last, strict=True)
    write(instance := Instance(*columns, names), path := tmp_path / f"own{suffix}")
    assert heard(read, path) == (instance, [])


def test_a_total_is_found_below_our_own_file_and_in_quotation_marks(load, tmp_path):
    names, *columns = zip(*JOBS[:3], ["Avg", *JOBS[3][1:]], strict=True)
    write(Instance(*columns, names), path := tmp_path / "own.csv")
    total = summary("Total", np.sum)
    assert heard(load, path.read_text() + text_of([total]))[0].names == names
    rows = [[f'"{cell}"' for cell in row] for row in (HEADER, *JOBS, total)]
    assert heard(load, text_of(rows))[0].names == NAMES


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("job,u1,v1,ld1,u2,v2,ld2,u3,v3,ld3\nA,5,5,0,8,8,0,,,\n", "machine 3 has no times"),
        ("Job,Machine 1,Machine 2,Machine 3\nA,5,8,idle\n", "machine 3 has no times"),
        ("Job,Machine 1,Machine 2,M8\nA,5,8,4\n", "ignored: 'M8'"),
        ("job,machine,station,time\nA,1,Hall,5\nA,2,Yard,8\n", "ignored: 'station'"),
        ("M8,job,machine,u,v,ld\nx,A,1,5,5,0\nx,A,2,8,8,0\n", "ignored: 'M8'"),
        ("Job,A\np1,5\np2,8\n", "'p1' was taken for a machine"),
        ("job,u1,v1,ld1,u2,v2,ld2,weight\nA,5,5,0,8,8,0,\n", None),
    ],
)
def test_two_machines_stay_two_beside_other_columns(load, content, warning):
    instance, said = heard(load, content)
    assert (instance.names, instance.u.tolist()) == (("A",), [[5], [8]])
    assert warning in said[0] if warning else not said


def test_in_latex_a_rule_hides_no_job_and_a_comment_does(load):
    starts = ["", r"\midrule ", r"\cmidrule(lr){1-2} ", "% ", ""]
    rows = zip(starts, [HEADER, *JOBS], strict=True)
    text = "".join(start + " & ".join(map(str, row)) + " \\\\\n" for start, row in rows)
    instance, (said,) = heard(load, text)
    assert instance.names == ("Axle", "Bolt", "Disc") and "left out as a comment" in said


def test_a_summary_of_each_machine_is_found_in_a_long_table(load):
    jobs = [*JOBS, summary("Razem", np.sum)]
    rows = [[job[0], m, *job[3 * m - 2 : 3 * m + 1]] for m in (1, 2) for job in jobs]
    header = ["job", "machine", "u", "v", "ld"]
    assert heard(load, text_of([header, *rows]))[0].names == NAMES
    assert heard(load, text_of([header, *rows[:4], ["Total", "", 39, 24, ""]]))[0].names == NAMES


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([JOBS[0], [], *JOBS[1:]], "'Axle' is set apart"),
        ([*JOBS[:3], ["--"] * 7, JOBS[3]], "'Disc' is set apart"),
        ([*JOBS[:2], [], *JOBS[2:]], "'Cam' is set apart from the other jobs, like 1 more"),
        ([row for job in JOBS for row in ([], job)], None),
    ],
)
def test_what_is_set_apart_is_read_aloud(load, rows, warning, across):
    instance, said = heard(load, text_of([HEADER, *rows], across))
    assert instance.names == NAMES
    assert warning in said[0] if warning else not said


@pytest.mark.parametrize(("last", "jobs"), [("Rush,5,8", 4), ("Promedio,5.33,8.33", 3)])
def test_a_row_that_chance_may_have_made_the_mean_stays(load, last, jobs):
    instance, said = heard(load, f"Job,M1,M2\nA,5,9\nB,3,9\nC,8,7\n{last}\n")
    assert len(instance) == jobs and "the mean of other jobs" in said[0]


def test_honest_tables_raise_no_alarm():
    frames = [
        generate(4, family=family, machines=m).to_frame() for family in FAMILIES for m in (1, 2)
    ]
    frames.append(Instance(*[[1, 2, 3, 4, 5]] * 6).to_frame())  # The middle job is the mean.
    frames.append(Instance(*[[3, 3, 3]] * 6, NAMES[:3]).to_frame())
    frames.append(Instance(*[[3, 2, 3]] * 6).to_frame())
    frames.append(generate(9).to_frame().iloc[[0, 1, 2, 7]])
    draw = random.Random(0)
    for _ in range(100):
        times = [[draw.randint(1, 6) for _ in NAMES] for _ in range(4)]
        frames.append(Instance(times[0], [1] * 4, times[1], times[2], [1] * 4, times[3]).to_frame())
    for frame in frames:
        instance, said = heard(Instance.from_frame, frame)
        assert len(instance) == len(frame) and not [text for text in said if ", row" in text]


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        (["Axle", "#Bolt", "Cam"], ("Axle", "Cam")),
        (["1", "#2", "3"], ("1", "3")),
        (["Axle", '"# Bolt"', "#7"], ("Axle", "# Bolt", "#7")),
        (["#1", "# 2", "#3"], ("#1", "# 2", "#3")),
    ],
)
def test_a_hash_takes_a_job_out_unless_it_is_part_of_the_name(load, cells, names):
    rows = [[cell, *job[1:]] for cell, job in zip(cells, JOBS, strict=False)]
    instance, said = heard(load, text_of([HEADER, *rows]))
    assert (instance.names, len(said)) == (names, 3 - len(names))


@pytest.mark.parametrize(
    ("header", "first", "second", "names"),
    [
        ("Ticket", "31", "17", ("31", "17")),
        ("Auftrag,Qty", "Cut,2", "Sew,5", ("Cut", "Sew")),
        (",Part", ",Cut", ",Sew", ("Cut", "Sew")),
        ("Colour", "red", "red", ("1", "2")),
        ("Due", "31", "17", ("1", "2")),
        ("Size", "0.5", "1.5", ("1", "2")),
        ("Order,Part", "31,Cut", "17,Sew", ("1", "2")),
    ],
)
def test_a_first_column_of_distinct_values_names_the_jobs(load, header, first, second, names):
    rows = [[x, *row[1:]] for x, row in zip((header, first, second), [HEADER, *JOBS], strict=False)]
    instance, said = heard(load, text_of(rows))
    assert instance.names == names
    assert any("the jobs are numbered" in text for text in said) == (names == ("1", "2"))


@pytest.mark.parametrize(
    "content",
    [
        "Job,Cut,Sew\nT1,5,8\nT2,3,9\nT3,8,7\n",
        "Job,A,B\np1,5,8\np2,3,9\np3,8,7\n",
        "Job,Cut,Sew,Pack\nP1,5,8,1\nP2,3,9,2\n",
        "Part,Cut,Sew\nT,5,8\n",
    ],
)
def test_jobs_whose_names_look_like_headings_are_not_read_sideways(faults, content):
    assert "the expected header" in faults(content)[0]


@pytest.mark.parametrize(
    "content", ["Job,1,2,3\np1,5,3,8\np2,8,9,7\n", "Job,1,2\nM1,5,3\nM2,8,9\nM3,1,1\n"]
)
def test_a_side_that_may_hold_names_is_read_aloud(load, content):
    instance, said = heard(load, content)
    assert instance.u1[:2].tolist() == [5, 3] and "was taken for a machine" in said[0]


def book_of(*sheets, change=None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for k, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{k}") if k else book.active
        for row in rows:
            sheet.append(row)
    if change:
        change(book.active)
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "other",
    [
        [*zip(HEADER, *JOBS, strict=True)],
        [["Job", "Machine 1", "Machine 2"], ["A", 4, 3]],
        [["job", "machine", "time"], ["A", 1, 4], ["A", 2, 3]],
        [[line] for line in text_of([HEADER, *JOBS]).splitlines()],
    ],
)
def test_a_sheet_of_jobs_in_any_layout_is_a_rival(faults, other):
    assert "each hold jobs" in faults(book_of(other, [HEADER, *JOBS]))[0]


def test_a_sheet_of_numbers_under_unknown_headings_is_mentioned(load):
    plan = [["Job", "Cut", "Sew"], ["A", 4, 3], ["B", 7, 8]]
    _, (said,) = heard(load, book_of(plan, [HEADER, *JOBS]))
    assert "'Sheet' has numbers too, but was not read" in said


@pytest.mark.parametrize(
    "form", ['0 "Std."', r"0\ \h;@", '0"小时"', "0%", '"h "0', '0.0" h"_)', "0 [$h-407]"]
)
def test_every_cells_unit_counts_in_any_language(load, form):
    def change(sheet):
        sheet["G5"].number_format = form

    assert "ld2 of row 5 in" in heard(load, book_of([HEADER, *JOBS], change=change))[1][0]


def test_hidden_jobs_are_read_aloud_in_columns_and_in_ods(load, ods):
    def change(sheet):
        sheet.column_dimensions["C"].hidden = True

    assert not heard(load, book_of([HEADER, *JOBS], change=change))[1]
    across = book_of([*zip(HEADER, *JOBS, strict=True)], change=change)
    assert "column 3: the jobs include 1 hidden" in heard(load, across)[1][0]
    cell = '<table:table-cell table:number-columns-repeated="7" office:value-type="float" '
    row = f'<table:table-row table:visibility="filter">{cell}office:value="5"/></table:table-row>'
    assert "row 6: the jobs include 1 hidden" in heard(load, ods([HEADER, *JOBS, row]))[1][0]


def test_errors_in_the_last_row_or_in_a_column_of_an_ods_get_a_word(load, ods):
    rows = [HEADER, *JOBS, [""] * 7]  # This is how calamine sees errors.
    assert "row 6 is empty or holds only errors" in heard(load, ods(rows))[1][0]
    assert "column 6 is empty" in heard(load, ods([*zip(*rows, strict=True)]))[1][0]
