"""A table is read exactly, or refused with its cause and a remedy that works."""

import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from stepshop import InputError, Instance, generate, read, write
from stepshop.models.files.reading import readings_in
from stepshop.models.generator import FAMILIES
from support import brute_force, heard

pytestmark = pytest.mark.filterwarnings("ignore::stepshop.InputWarning")

INPUTS, RELEASED = Path(__file__).parent / "inputs", Path(__file__).parent / "released"
HEADER = ["job", "u1", "v1", "ld1", "u2", "v2", "ld2"]
JOBS = [
    ["Axle", 9, 5, 40, 16, 7, 37],
    ["Bolt", 9, 6, 22, 14, 4, 23],
    ["Cam", 8, 7, 37, 12, 5, 47],
    ["Disc", 13, 6, 30, 15, 4, 37],
]
NAMES, *COLUMNS = zip(*JOBS, strict=True)
CLEAN = Instance(*COLUMNS, NAMES)
AS_JOBS, AS_MACHINES = {"rows": "jobs"}, {"rows": "machines"}


def text_of(rows, across=False, delimiter=";"):
    rows = [row or [""] * len(rows[0]) for row in rows]
    lines = zip(*rows, strict=True) if across else rows
    return "".join(delimiter.join(map(str, line)) + "\n" for line in lines)


def summary(name, statistic, jobs=JOBS):
    return [name, *statistic([job[1:] for job in jobs], axis=0).round(1).tolist()]


@pytest.mark.parametrize("suffix", ["csv", "tsv", "json", "xlsx"])
@pytest.mark.parametrize("release", ["first", "second", "third"])
def test_what_a_release_wrote_gives_the_same_instance(release, suffix):
    expected = json.loads((RELEASED / "expected.json").read_text())[release]
    instance = read(RELEASED / f"{release}.{suffix}")
    assert (list(instance.names), instance.digest) == (expected["names"], expected["digest"])


@pytest.mark.parametrize(
    ("name", "options", "optimum"),
    [
        *((f"{x}.csv", {}, 260) for x in ("units", "row-of-units", "route", "name-with-hash")),
        *((f"{x}.txt", {}, 22) for x in ("size-on-two-lines", "comment-above-machines")),
        ("job-called-media.csv", {}, 20),
        ("square-row-per-job.txt", {}, 25),
        ("square-row-per-job.txt", AS_JOBS, 22),
        ("one-machine-with-due-date.csv", {"objective": "total-completion"}, 46),
    ],
)
def test_files_that_are_read(name, options, optimum):
    assert brute_force(read(INPUTS / name, **options)) == optimum


@pytest.mark.parametrize(
    ("name", "cause", "remedy", "optimum"),
    [
        *(
            (f"{name}.csv", "--rows jobs", AS_JOBS, 22)
            for name in ("named-machines", "work-centers", "no-header")
        ),
        ("parts-named-m1.csv", "--rows jobs", AS_JOBS, 29),
        ("machines-first.txt", "--rows machines", AS_MACHINES, 22),
        ("capacity-row.csv", "row 6: 'Hours available' is set apart", AS_JOBS, 95),
        ("quantity.csv", "quantities.*--ignore quantity", {"ignore": "quantity"}, 260),
        ("release.csv", '--ignore "release date"', {"ignore": "release date"}, 260),
        ("two-instances.csv", "several instances", {"ignore": "instance"}, 260),
        ("machine-missing.csv", "machine 4 is out of turn", {"ignore": ["u4", "v4", "ld4"]}, 260),
    ],
)
def test_the_remedy_that_a_refusal_names_works(name, cause, remedy, optimum):
    with pytest.raises(InputError, match=cause):
        read(INPUTS / name)
    assert brute_force(read(INPUTS / name, **remedy)) == optimum


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        *((f"thousands.{x}", "row 3, column ld1: '1.200' is ambiguous") for x in ("csv", "tsv")),
        *((f"v-percent.{x}", "row 2, column v1: .* is a percentage") for x in ("csv", "xlsx")),
        *((f"row-of-errors.{x}", "row 3, column u1: .* error #") for x in ("ods", "xls")),
        *(
            (name, "row 2, column ld1: .* looks like a calendar date")
            for name in ("serial-dates.csv", "dates-as-number.xlsx", "dates-yyyymmdd.csv")
        ),
        ("dates-are-errors.ods", "column ld1: the cell holds the error #N/A"),
        ("hmm-as-number.xlsx", "looks like a clock time"),
        ("unit-on-dates-only.csv", "column u1: this states no unit, but ld1 is in 'hours'"),
        *((name, "row 3: this row is hidden") for name in ("filtered.xlsx", "hidden-row.xls")),
        ("stray-quote.csv", "row 2: a quotation mark"),
        ("comma-in-number.csv", "row 2: '1,200' may be one number"),
        ("weights-after-times.txt", "row 6: these numbers are no instance"),
        ("plan-and-example.xlsx", "pick one of Week 12, Example"),
        ("far-corner.ods", "row 1048576, column 1024: it holds more than"),
        ("tickets.csv:1", "holds one table"),
    ],
)
def test_files_that_are_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        read(INPUTS / name)


def test_a_reading_says_what_was_read_and_keeps_its_warnings():
    (reading,), said = heard(readings_in, INPUTS / "average-column.csv")
    assert reading.summary == "columns 2 to 5: 4 jobs ('Axle' to 'Disc') on 2 machines"
    assert list(reading.warnings) == said and len(said) == 1
    assert readings_in(INPUTS / "units.csv")[0].summary.startswith("rows 2 to 5, in minutes: ")
    assert "Taillard" in readings_in(INPUTS / "square-row-per-job.txt")[0].warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "job,u [s],v (sec),ld in days\nA,5400,1800,0.125\n",
        "job;u;v;ld\nA;1,5 h;1800 s;180 min\n",
        ",Std.,s,Minuten\njob,u,v,ld\nA,1.5,1800,180\n",
        "job,u,v,ld,unit\nA,1.5,0.5,3,hours\nB,1,1,1,s\n",
    ],
)
def test_stated_units_are_converted_to_the_smallest(load, text):
    assert [column[0] for column in load(text).columns] == [5400, 1800, 10_800]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("job,u (h),v (h),ld (shifts)\nA,4,2,1\n", "is in 'shifts', but u1 is in 'hours'"),
        ("job,u (minuuttia),v (minuuttia),ld (tuntia)\nA,4,2,1\n", "is in 'tuntia'"),
        ("Times in minutes; dates in hours\njob,u,v,ld\nA,4,2,1\n", "several units"),
        ("job,u,v,ld\nA,90,80%,1\n", "is a percentage"),
        ("job,u,v,ld\nA,90,0.8,1\nB,70,0.75,1\n", "looks like a share"),
        ("job,Machine 1,Machine 2 (% of M1)\nA,10,80\n", "is a percentage"),
        ("job,M1 (minutes each),M2 (hours each)\nA,10,8\n", "is in 'minutes each'"),
        ("job,u1 (mm:ss),u2 (mm:ss)\nA,1:30,2:00\n", "minutes and seconds"),
        ('{"weights": [2], "jobs": [{"u": 4}]}', "the key 'weights'"),
        ('{"setup": 5, "u1": [1], "u2": [3]}', "the key 'setup'"),
        ("3 2\n1 2 3\n4 5 6\nrelease dates of jobs: 7 8 9\n", "no instance"),
        ("job,u1 (uur),u2\nA,4,2\n", "is in 'uur'"),
        ("job,u,v,ld\nA,4,2,1\n\nTimes: minutes. Dates: hours\n", "several units"),
        ("job,u,v,ld,ld unit\nA,4,2,1,h\n", "units of time"),
        ("job,u,v,ld,No. of pieces\nA,4,2,1,3\n", "quantities"),
        ("job,M1,M2,Route\nA,9,8,M2-M1\n", "another route"),
        ("job,u,v,ld\nA,9,8,1\n\n#¡REF!,#¡REF!,#¡REF!,#¡REF!\n", "row 4, column u1"),
        ("job,u,v,ld\nA,9,8,1\n\nB,tbd,tbd,tbd\n", "row 4, column u1"),
        ("job,u,v,ld\nA,9,8,1\nB,5,4,3\nStd dev,2.8,2.8,1.4\n", "holds the deviation"),
        ("job;u;v;ld\nA;9;8;1\n#B;7;5;1\n", "may be a comment"),
        ("job,u,v,ld\nA,9,8,1\n\n#N/A,#N/A,#N/A,#N/A\n", "row 4, column u1"),
        ("9,4,2,8\njob,u,v,ld\nA,9,8,1\n", "row 1: this looks like a job"),
        ("job,u,v,ld,cost\nA,9,8,1,5\nB,9,1,5\nC,9,8,1,5\n", "row 3: there are 4 cells"),
        ("job,u,v,ld,Set-up\nA,9,8,1,2\n", "set-up times"),
        ("job,u,v,ld,r_j\nA,9,8,1,2\n", "release dates"),
        ("job,u,v,ld,Predecessor\nA,9,8,1,\nB,9,8,1,A\n", "precedences"),
        ("job,M1,M2,Route\nA,9,8,1-2\nB,9,8,2-1\n", "different routes"),
        ("job,M1,M2,Packing\nA,9,8,1\n", "may be a machine's times"),
        ("job,machine,time\nA,Saw,1\nA,Mill,2\nB,Mill,3\nB,Saw,4\n", "in one order"),
        ("job,machine,step,u\nA,1,1,5\nA,2,2,5\nB,1,2,5\nB,2,1,5\n", "in one order"),
        ("job,machine,Schritt,u\nA,Mill,2,5\nA,Saw,1,6\n", "may give the route"),
        ("job,machine,u\nA,1,5\nA,3,5\n", "machine 3 is out of turn"),
        ("job,M1 (pcs/h),M2 (pcs/h)\nA,10,8\n", "is a rate"),
        ("job,u,v,ld\nA,9,8,1767438000000\n", "looks like a calendar date"),
        ("job,u,v,ld,Losgröße\nA,4,2,1,3\n", "quantities"),
        ("job,u,v,ld,Un.\nA,4,2,1,MIN\nB,4,2,1,STD\n", "may give each row's unit"),
        ("job,machine,step,u\nA,Mill,second,5\nA,Saw,first,6\n", "row 2, column step: 'second'"),
        ("Job,M1,M2\n1,2,3\nA,5,9\n", "may only number the columns"),
        ('"job" "u1" "u2"\n"A" 4 3 9\n"B" 7 8 5\n', "may be a machine's times"),
        ('[{"u": 4, "depends_on": []}, {"u": 5, "depends_on": [1]}]', "precedences"),
        ("Job,M1,M2\nA,5,9\nB,2,7\nNo. of machines,1,3\n", "may describe the machines"),
        ("job,p\nA,5\nB,9\nC,7\nMax,9\n", "holds the largest"),
        ("job,u1,v1,ld1\nA,3,1,5\nB,9,4,8\nMinimum,3,1,5\n", "holds the least"),
        ("job,machine,u\nA,M1,5\nA,M01,6\nA,M3,7\n", "machine 3 is out of turn"),
        ("job;u1;u2\nA;5;9\nB;2;7\nTotalTime;9;20\n", "is named like a summary"),
        ("job;u1;u2\nA;5;9\nB;2;7\nTotal(all jobs);9;20\n", "is named like a summary"),
        ("Job,Cut,Sew\nT1,5,8\nT2,3,9\nT3,8,7\n", "--rows"),
        ("Job,1,2\nM1,5,3\nM2,8,9\nM3,1,1\n", "--rows"),
        ("Machine,P1,P2\nSaw,5,3\nMill,8,9\n", "--rows"),
    ],
)
def test_what_has_two_plausible_readings_is_refused(faults, text, cause):
    assert cause in faults(text)[0]


def test_a_column_that_changes_nothing_is_ignored(load):
    rows = [[*HEADER, "Qty", "Release", "Set up by", "Cost"], *([*x, 1, 0, "Ann", 7] for x in JOBS)]
    instance, (said,) = heard(load, text_of(rows))
    assert instance == CLEAN and "ignored: 'Qty', 'Release', 'Set up by', 'Cost'" in said


def test_numbers_that_are_plainly_no_times_need_no_option(load):
    text = "Job,PO #,Machine 1,Machine 2,Unit cost,Priority\nA,4502,5,9,30,2\nB,4509,2,7,45,1\n"
    assert load(text).u.tolist() == [[5, 2], [9, 7]]


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "Part,Cut,Sew,Pack|X,5,9,2|Y,2,7,4",
        ",A,D,W|X,5,9,2|Y,2,7,4",
        "Job,1,2,3|X,5,9,2|Y,2,7,4",
        "No.,Cut,Sew,Pack,Sum of all|X,5,9,2,16|Y,2,7,4,13",
        "No.,Cut,Sew,Pack,Total|31,5,9,2,16|17,2,7,4,13",
        "Job,Cut,Sew,Pack|,min,min,h|X,5,9,2 min|Y,2,7,4 min",
        "Parts,Prep,Drying,Pack|X1,5,9,2|X2,2,7,4",
        "Sample ID,Design,Code,Test|4502,5,9,2|4509,2,7,4",
        "Cut,Sew,Pack|5,9,2|2,7,4",
        "X,5,9,2|Y,2,7,4|Total,7,16,6",
        "Job,Machine 1,Machine 2,Pack|X,5,9,2|Y,2,7,4",
    ],
)
def test_rows_says_how_a_table_of_plain_times_lies(load, text, across):
    content = text_of([line.split(",") for line in text.split("|")], across)
    instance = load(content, **(AS_MACHINES if across else AS_JOBS))
    assert instance.u.tolist() == [[5, 2], [9, 7], [2, 4]]


def test_rows_does_not_overrule_our_headings_or_make_times_of_row_numbers(faults):
    assert "give --rows jobs" in faults(text_of([HEADER, *JOBS]), **AS_MACHINES)[0]
    assert "missing: ld1" in faults("job,u1,v1\nA,4,2\n", **AS_JOBS)[0]
    assert "may only count the jobs" in faults("1,5,9\n2,2,7\n3,8,3\n", **AS_JOBS)[0]
    assert "may only number the columns" in faults("0,1\n5,9\n2,7\n", **AS_JOBS)[0]
    assert "may be no times" in faults("Job,Cut,Price\nA,5,9\n", **AS_JOBS)[0]
    assert "rename it" in faults("Job,Cut,Sew\nA,5,9\nB,2,7\nTotal,9,20\n", **AS_JOBS)[0]


def test_a_frame_of_plain_times_needs_rows():
    frame = pd.DataFrame([[5, 9], [2, 7], [8, 3]])
    assert Instance.from_frame(frame, **AS_JOBS).u.tolist() == [[5, 2, 8], [9, 7, 3]]
    assert Instance.from_frame(frame, **AS_MACHINES).u.tolist() == frame.to_numpy().tolist()


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize(
    "extra",
    [
        *(summary("Yhteensä", statistic) for statistic in (np.sum, np.mean, np.min, np.max)),
        summary("Total", np.sum, JOBS[:3]),
        summary("Media", np.mean),
        summary("Median", np.median),
    ],
)
def test_a_row_that_might_be_a_summary_is_refused_until_rows_calls_it_a_job(
    load, faults, extra, across
):
    text = text_of([HEADER, *JOBS, extra], across)
    assert f"6: '{extra[0]}' " in faults(text)[0]
    assert len(load(text, **(AS_MACHINES if across else AS_JOBS))) == 5


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize(
    "rows",
    [
        [*JOBS, summary("平均", np.mean)],
        [summary("Total", np.sum), *JOBS],
        [*JOBS, summary("Razem", np.sum), summary("Średnia", np.mean)],
        [*JOBS, ["Total (min)", 39, 24, "", 57, 20, ""]],
        [
            *JOBS[:2],
            summary("Subtotal", np.sum, JOBS[:2]),
            *JOBS[2:],
            summary("Sum", np.sum, JOBS[2:]),
        ],
    ],
)
def test_plain_summaries_are_left_out(load, rows, delimiter):
    instance, said = heard(load, text_of([HEADER, *rows], delimiter=delimiter))
    assert instance == CLEAN and "was left out" in said[0]


def test_a_summary_of_each_machine_is_found_in_a_long_table(load):
    jobs = [*JOBS, summary("Razem", np.sum)]
    rows = [[job[0], m, *job[3 * m - 2 : 3 * m + 1]] for m in (1, 2) for job in jobs]
    header = ["job", "machine", "u", "v", "ld"]
    assert load(text_of([header, *rows])) == CLEAN
    assert load(text_of([header, *rows[:4], *rows[5:9], ["Total", "", 96, 44, ""]])) == CLEAN


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".json", ".xlsx"])
@pytest.mark.parametrize(
    "last",
    [
        summary("Total", np.sum),
        summary("Rush", np.max),
        ["A,1,1,1,1,1,1\nB", *JOBS[0][1:]],
    ],
)
def test_our_own_files_are_never_doubted(tmp_path, suffix, last):
    names, *columns = zip(*JOBS, last, strict=True)
    instance = Instance(*columns, names).replace(ld=np.full((2, 5), 46_391))
    write(instance, path := tmp_path / f"own{suffix}")
    assert heard(read, path) == (instance, [])


@pytest.mark.parametrize("delimiter", ",\t")
def test_our_own_form_may_have_short_learned_times_and_scattered_far_dates(load, delimiter):
    rows = [HEADER[:4], ["A", 90, 0.8, 37_001], ["B", 70, 0.75, 52_345]]
    instance = load(text_of(rows, delimiter=delimiter))
    assert (instance.v1.tolist(), instance.ld1.tolist()) == ([0.8, 0.75], [37_001, 52_345])


def test_the_remedy_for_times_that_look_like_calendar_dates_keeps_them(load, faults):
    text = (INPUTS / "serial-dates.csv").read_text()
    assert 'quotation marks around the heading "job"' in faults(text)[0]
    assert load(text.replace("job", '"job"')).ld1.tolist() == [46_390, 46_391, 46_390, 46_392]


def test_a_fraction_with_its_unit_is_no_share(load):
    assert load("job;u;v;ld\nA;90 min;0.8 h;9 min\nB;70 min;0.75 h;9 min\n").v1.tolist() == [48, 45]


def test_a_machine_may_have_its_name_in_brackets(load):
    assert load("job,Machine 1 (Saw),Machine 2 (Mill)\nA,1,2\n").u.tolist() == [[1], [2]]


def test_a_total_is_found_below_our_own_file_and_in_quotation_marks(load, tmp_path):
    write(instance := Instance(*COLUMNS, [*NAMES[:3], "Avg"]), path := tmp_path / "own.csv")
    total = summary("Total", np.sum)
    assert load(path.read_text() + text_of([total], delimiter=",")) == instance
    assert load(text_of([[f'"{x}"' for x in row] for row in (HEADER, *JOBS, total)])) == CLEAN


def test_honest_tables_raise_no_alarm(load):
    instances = [generate(4, family=family, machines=m) for family in FAMILIES for m in (1, 2)]
    instances += [Instance(*[[1, 2, 3]] * 6), Instance(*[[3, 3, 3]] * 6, NAMES[:3])]
    instances.append(Instance(*COLUMNS, ["Max", "Total Oil", "#7", "Social Media"]))
    # The last job is the largest, as is its twin.
    instances.append(Instance(*[[1, 5, 1, 5]] * 6, NAMES))
    for instance in instances:
        assert heard(load, instance.to_frame().to_csv(sep=";", index=False)) == (instance, [])
    assert heard(load, text_of([HEADER, *JOBS[:3], [], JOBS[3]])) == (CLEAN, [])


def test_a_comment_sets_no_job_apart(load):
    text = text_of([HEADER, JOBS[0], JOBS[1], ["# Cam", *JOBS[2][1:]], ["Max", *JOBS[3][1:]]])
    assert load(text).names == ("Axle", "Bolt", "Max")


def test_in_latex_a_rule_hides_no_job_and_a_comment_does(load):
    starts = ["", r"\midrule ", r"\cmidrule(lr){1-2} ", "% ", ""]
    rows = zip(starts, [HEADER, *JOBS], strict=True)
    text = "".join(start + " & ".join(map(str, row)) + " \\\\\n" for start, row in rows)
    assert load(text).names == ("Axle", "Bolt", "Disc")


@pytest.mark.parametrize(
    ("header", "first", "second", "names"),
    [
        ("Ticket", "31", "17", ("31", "17")),
        ("Auftrag,Cost", "Cut,2", "Sew,5", ("Cut", "Sew")),
        ("Colour", "red", "red", ("1", "2")),
        ("Size", "0.5", "1.5", ("1", "2")),
        ("Order,Part", "31,Cut", "17,Sew", ("1", "2")),
    ],
)
def test_a_first_column_of_distinct_values_names_the_jobs(load, header, first, second, names):
    rows = [[x, *row[1:]] for x, row in zip((header, first, second), [HEADER, *JOBS], strict=False)]
    assert load(text_of(rows, delimiter=",")).names == names


def book_of(*sheets, hidden_column=None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for k, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{k}") if k else book.active
        for row in rows:
            sheet.append(row)
    if hidden_column:
        book.active.column_dimensions[hidden_column].hidden = True
    book.save(stream)
    return stream.getvalue()


def test_a_sheet_of_jobs_in_any_layout_is_a_rival_and_other_numbers_are_mentioned(load, faults):
    across = [*zip(HEADER, *JOBS, strict=True)]
    assert "holds 2 instances" in faults(book_of(across, [HEADER, *JOBS]))[0]
    plan = [["Job", "Cut", "Sew"], ["A", 4, 3], ["B", 7, 8]]
    assert "'Sheet' has numbers too" in heard(load, book_of(plan, [HEADER, *JOBS]))[1][0]


def test_hidden_jobs_and_machines_are_refused(load, faults, ods):
    assert load(book_of([HEADER, *JOBS], hidden_column="C")) == CLEAN
    assert "'u2': this column is hidden" in faults(book_of([HEADER, *JOBS], hidden_column="E"))[0]
    across = book_of([*zip(HEADER, *JOBS, strict=True)], hidden_column="C")
    assert "column 3: this column is hidden" in faults(across)[0]
    cell = '<table:table-cell table:number-columns-repeated="7" office:value-type="float" '
    row = f'<table:table-row table:visibility="filter">{cell}office:value="5"/></table:table-row>'
    assert "row 6: this row is hidden" in faults(ods([HEADER, *JOBS, row]))[0]
