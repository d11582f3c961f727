"""Tables in the shapes that people give them, and those that may mean another problem."""

import datetime
import subprocess
import sys
from itertools import permutations
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from stepshop import InputError, Instance, evaluate, example, read, write
from stepshop.models.files import calamine_process
from support import brute_force, heard

INPUTS = Path(__file__).parent / "inputs"
HEADER = "job,u1,v1,ld1,u2,v2,ld2\n"
BODY = "A,4,2,8,3,1,12\nB,7,4,5,8,2,14\n"
EXPECTED = Instance([4, 7], [2, 4], [8, 5], [3, 8], [1, 2], [12, 14], "AB")
NOTHING_LEARNS = "no learning dates, so nothing learns"


@pytest.mark.parametrize(
    "name",
    [
        *("merged-uvld.xlsx", "merged-uvld.xls", "transposed.csv", "long.csv", "workshop.ods"),
        *("paper-tex.csv", "paper-u1j.csv", "paper-u_1j.csv"),
    ],
)
def test_the_workshop_in_other_layouts(name):
    assert heard(read, INPUTS / name) == (example(), [])


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_jobs_keep_their_numbers_under_a_header_of_two_rows(suffix):
    instance, said = heard(read, INPUTS / f"merged-u1-ids.{suffix}")
    assert evaluate(instance, [5, 4, 1, 3, 2, 6]).makespan == 56 and not said


def test_dates_can_be_names():
    instance, said = heard(read, INPUTS / "date-names.xlsx")
    assert (brute_force(instance), instance.names[0], said) == (56, "2027-01-01", [])


@pytest.mark.parametrize(
    ("name", "makespan", "warning"),
    [
        ("ids-second.csv", 56, "ignored: 'Order'; the jobs are numbered as in 'No.'"),
        ("johnson-2col.csv", 88, NOTHING_LEARNS),
        ("johnson-across.csv", 88, NOTHING_LEARNS),
        ("johnson-u1u2.csv", 88, NOTHING_LEARNS),
        ("blank-ld.csv", 88, NOTHING_LEARNS),
        ("hmm.xlsx", 265, "all results are in minutes"),
        ("hmm.xls", 265, "all results are in minutes"),
        ("hmm-as-number.xlsx", 0.056249, "look like clock times"),
        ("dates-as-number.xlsx", 18, "nothing learns; the learning dates look like calendar"),
        ("dates-yyyymmdd.csv", 18, "nothing learns; the learning dates look like calendar"),
        ("v-percent.csv", 245, "v1, v2 in '%'"),
        ("v-percent.xlsx", 91.55, "v1, v2 in '%'"),
        ("unit-on-dates-only.csv", 56, "u2, v2 in no stated unit; ld1, ld2 in 'h'"),
        ("units-row.csv", 56, "u2, v2 in 'min'; ld1, ld2 in 'h'"),
        ("multi-instance.csv", 56, "'instance'; this looks like several instances"),
    ],
)
def test_files_that_are_read_with_a_warning(name, makespan, warning):
    instance, said = heard(read, INPUTS / name)
    orders = permutations(instance.names)
    assert min(evaluate(instance, order).makespan for order in orders) == makespan
    assert any(warning in text for text in said)


def test_the_advice_on_calendar_dates_comes_once_and_works():
    with pytest.raises(InputError, match="subtract the start of the plan and multiply") as refusal:
        read(INPUTS / "dates.xlsx")
    assert len(refusal.value.faults) == 1
    jobs = pd.read_excel(INPUTS / "dates.xlsx", engine="openpyxl")
    days = {date: (jobs[date] - jobs.ld1.min()).dt.days for date in ("ld1", "ld2")}
    assert brute_force(Instance.from_frame(jobs.assign(**days))) == 9


FORMS = {
    "words": "Job,Machine A,,,Machine B,,\n"
    + ",Normal time,Learned time,Learning date,Normal time,Learned time,Learning date\n"
    + BODY,
    "job in the lower row": ",Machine 1 (h),,,Machine 2 (h),,\nJob,u,v,LD,u,v,LD\n" + BODY,
    "numbers below": "Job,u,,v,,LD,\n,1,2,1,2,1,2\nA,4,3,2,1,8,12\nB,7,8,4,2,5,14\n",
    "TeX": r"$j$;$u_{1j}$;$v_{1j}$;$\mathrm{LD}_{1j}$;u₂ⱼ;v(2,j);LD_j2"
    + "\n"
    + BODY.replace(",", ";"),
    "units with no brackets": "job,u1_min,v1_min,ld1_min,u2 min,v2 min,ld2 min\n" + BODY,
    "descriptions above": "Part,Normal 1,Learned 1,Learning date 1,Normal 2,Learned 2,"
    + f"Learning date 2\n{HEADER}{BODY}",
    "across, with no corner": "Plan\n,A,B\nu1,4,7\nv1,2,4\nld1,8,5\nu2,3,8\nv2,1,2\nld2,12,14\n",
    "job alone above": "Job\n" + HEADER.removeprefix("job") + BODY,
    "a title that says jobs": "Jobs\njob,machine_id,u,v,ld\n"
    + "A,1,4,2,8\nA,2,3,1,12\nB,1,7,4,5\nB,2,8,2,14\n",
    "merged jobs": "job,stage,u,v,ld\nA,1,4,2,8\n,2,3,1,12\nB,1,7,4,5\n,2,8,2,14\n",
    "merged machines": "machine,job,u,v,ld\n1,A,4,2,8\n,B,7,4,5\n2,B,8,2,14\n,A,3,1,12\n",
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_more_layouts_are_read_without_a_word(load, content):
    assert heard(load, content) == (EXPECTED, [])


@pytest.mark.parametrize(
    "content",
    [
        "Job Machine 1 Machine 2\nP1 4 3\nP2 7 8\n",
        "Job,P1,P2\nMachine 1,4,7\nMachine 2,3,8\n",
        "Machine,P1,P2\nM1,4,7\nM2,3,8\n",
        "Machine / Job,P1,P2\nM1,4,7\nM2,3,8\n",
        ",Machine,\nJob,1,2\nP1,4,3\nP2,7,8\n",
        "j,p_1j,p_2j\nP1,4,3\nP2,7,8\n",
        "Job,Machine,\n,1,2\nP1,4,3\nP2,7,8\n",
        '{"job": ["P1", "P2"], "u1": [4, 7], "u2": [3, 8]}',
        '{"P1": {"M1": 4, "M2": 3}, "P2": {"M1": 7, "M2": 8}}',
    ],
)
def test_textbook_tables(load, content):
    instance, (note,) = heard(load, content)
    assert (instance.names, instance.u1.tolist(), instance.v2.tolist()) == (
        ("P1", "P2"),
        [4, 7],
        [3, 8],
    )
    assert NOTHING_LEARNS in note


def with_column(heading, first, second):
    rows = zip((HEADER + BODY).splitlines(), (heading, first, second), strict=True)
    return "".join(f"{row},{cell}\n" for row, cell in rows)


LONG = "job,machine,u,v,ld\nA,1,4,2,8\nA,2,3,1,12\nB,1,7,4,5\nB,2,8,2,14\n"


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (with_column("Due date", 9, 20), "'Due date'; this looks like release or due dates"),
        (with_column("r_j", 1, 2), "'r_j'; this looks like release or due dates"),
        (with_column("Qty", 10, 5), "'Qty'; this looks like data that the model lacks"),
        (with_column("P3", 1, 5), "this looks like another machine"),
        (with_column("", "rush", ""), "ignored: one with no heading ('rush')"),
        (with_column("colour,size", "red,", ",4"), "ignored: 'colour', 'size'"),
        (EXPECTED.to_frame().assign(due=9).to_json(orient="records"), "release or due dates"),
        (LONG.replace(",1,4", ",Saw,4").replace(",1,7", ",Saw,7"), "'Saw' was taken as machine 1"),
        (",Machine 1 (min),,,Machine 2 (h),,\n" + HEADER + BODY, "u2, v2, ld2 in 'h'"),
        (HEADER.replace("v1", "v1 %") + BODY, "v1 in '%'"),
        (",s,s,h,s,s,h\n" + HEADER + BODY, "ld1, ld2 in 'h'"),
        (HEADER.replace("ld1", "ld1 (8h shifts)") + BODY, "ld1 in '8h shifts'"),
        (HEADER.replace("ld1", "ld1 in weeks") + BODY, "ld1 in 'weeks'"),
        ("Job,First machine,,,Second machine\n,u,v,LD,u,v,LD\n" + BODY, "taken as machine 1"),
        (LONG.replace("A,1", "A,21").replace("B,1", "B,21"), "'21' was taken as machine 1"),
        (LONG.replace("\n", ",2\n").replace("ld,2", "ld,step"), "the order of the machines"),
        ("9,4,2,8,3,1,12\n" + HEADER + BODY, "row 1: this looks like a job"),
    ],
)
def test_one_warning_says_what_may_be_another_problem(load, content, warning):
    instance, (said,) = heard(load, content)
    assert instance == EXPECTED and warning in said


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ("A,90,0.8,40,120,0.8,37\nB,100,0.75,40,95,1,37\n", "look like percentages"),
        ("A,4,2,12,3,1,never\nB,7,4,60,8,2,20\n", "no learning date can be reached"),
        ("A,60000,2,46392,3,1,46399\nB,7,4,46391,8,2,46395\n", "look like calendar dates"),
        ("A,4,0.8,2,3,0.9,5\nB,7,0.75,5,8,0.8,14\n", "look like percentages"),
        ("A,4,2,0,3,1,46399\nB,7,4,46391,8,2,46395\n", "look like calendar dates"),
        ("A,4,2,8,3,,\nB,7,4,5,8,,\n", "nothing learns on machine 2"),
    ],
)
def test_odd_values_get_a_warning(load, rows, warning):
    (said,) = heard(load, HEADER + rows)[1]
    assert warning in said


def test_durations_are_read_exactly(load, xlsx, ods):
    text = HEADER + "A,1:30,0:07,never,25:00,0,0:01\n\nExported,12:30\n"
    instance, said = heard(load, text)
    assert [x[0] for x in instance.columns] == [90, 7, float("inf"), 1500, 0, 1]
    assert "results are in minutes" in said[-1]
    instance, said = heard(load, text.replace("0:07", "0:07:20"))
    assert (instance.u1[0], instance.v1[0]) == (5400, 440) and "in seconds" in said[-1]

    header, long = HEADER.strip().split(","), datetime.datetime(1900, 1, 1, 1)  # Shown as 1:00.
    sheet = xlsx([header, ["A", long, datetime.time(0, 7), 0, datetime.timedelta(2), 0, 0]])
    assert [x[0] for x in heard(load, sheet)[0].columns] == [1500, 7, 0, 2880, 0, 0]
    cell = '<table:table-cell office:value-type="time" office:time-value="PT{}H07M00S"/>'
    row = f"<table:table-row>{cell.format('25')}{cell.format('00') * 5}</table:table-row>"
    assert [x[0] for x in heard(load, ods([header[1:], row]))[0].columns] == [1507] + [7] * 5


def test_two_months_shown_as_a_time_of_day_do_not_lose_a_day(faults, xlsx):
    sheet = xlsx([HEADER.strip().split(","), ["A", 0, 0, datetime.datetime(1900, 3, 9), 0, 0, 0]])
    assert "'1900-03-09' is a calendar date" in faults(sheet)[0]


def test_a_unit_in_a_number_format_counts(tmp_path):
    write(EXPECTED, path := tmp_path / "jobs.xlsx")
    book = openpyxl.load_workbook(path)
    book.active["D2"].number_format = r'0\ "h"'
    book.save(path)
    instance, (said,) = heard(read, path)
    assert instance == EXPECTED and "ld1 in 'h'" in said


def test_a_frames_named_index_is_a_column():
    frame = EXPECTED.to_frame().assign(job=[7, 5]).set_index("job")
    assert Instance.from_frame(frame).names == ("7", "5")
    assert Instance.from_frame(frame.rename_axis("order")).names == ("7", "5")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Plan\nname;cut;sew\nA;4;3\n", "row 2: the header is 'name,cut,sew', but the expected"),
        ("job,u1,w1,d1,u2,w2,d2\n" + BODY, "(missing: v1, ld1, v2, ld2)"),
        ("Job,Machine 1,,Machine 2,\n,set,run,set,run\nA,1,4,1,3\n", "the expected header"),
        ("Job,Time,Time\nA,1,2\nB,4,5\n", "row 1: the header is 'Job,Time,Time'"),
        ("Task,Place,u,v,LD\nA,1,4,2,8\nA,2,3,1,9\n", "head them job and machine"),
        ("job,u1,v1,u2,v2\nA,4,2,3,1\n", "(missing: ld1, ld2)"),
        (LONG + "B,2,8,2,14\n", "row 6: the job 'B' has this machine twice"),
        (LONG + "C,1,8,2,14\n", "row 6: the job 'C' lacks the machine '2'"),
        (LONG.replace("8,2,14", "8,9,14"), "row 5, column v: '9' is above u (8)"),
        ("job,A,B\nu1,4,7\nu2,3,x\n", "column 3, row u2: 'x' is not a number"),
        (HEADER + "A,4,2,,3,1,12\nB,7,4,5,8,2,14\n", "row 2, column ld1: the cell is empty"),
    ],
)
@pytest.mark.filterwarnings("ignore::stepshop.InputWarning")
def test_a_table_that_cannot_be_read_gets_one_error(faults, content, cause):
    (fault,) = faults(content)
    assert cause in fault


def repeated(rows, columns, value='office:value-type="float" office:value="1"'):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}" {value}/>'
    return f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'


def test_repeated_rows_and_columns_keep_to_the_limits(load, faults, ods):
    header = HEADER.strip().split(",")[1:]
    assert len(load(ods([header, repeated(3, 6), repeated(1_048_000, 1024, "")]))) == 3
    assert "more than 20,000 jobs" in faults(ods([header, repeated(50_000, 6)]))[0]
    text = f'office:value-type="string" office:string-value="{"x" * 5000}"'
    assert "600 MB of memory" in faults(ods([header, repeated(1000, 1000, text)]))[0]


def test_calamines_process_ends_when_its_parent_has_gone():
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as parent:
        pass
    command = [sys.executable, "-P", calamine_process.__file__, str(parent.pid), "9", "600", "60"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as child:  # It waits for its input.
        assert child.wait(timeout=60) == 3


@pytest.mark.slow
def test_a_sheet_of_too_many_cells_is_refused(faults, ods):
    assert "5,000,000 cells" in faults(ods([repeated(6000, 1000)]))[0]
    assert "which is the limit" in faults((INPUTS / "far-cell.xls").read_bytes())[0]
