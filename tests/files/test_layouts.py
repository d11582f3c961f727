"""Tables in the shapes that people give them, and those that may mean another problem."""

import datetime
from pathlib import Path

import pandas as pd
import pytest

from stepshop import InputError, Instance, evaluate, example, read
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
    ("name", "makespan"),
    [
        *(("ids-second.csv", 56), ("three-machines.csv", 100), ("tickets.csv", 17)),
        *((f"johnson-{form}.csv", 88) for form in ("2col", "across", "u1u2")),
        *(("blank-ld.csv", 88), ("jobs-named-t1.csv", 27), ("tabular.txt", 44), ("gbk.csv", 18)),
        *(("hmm.xlsx", 265), ("hmm.xls", 265), ("one-row-in-hours.xlsx", 141)),
        *(("average-row.csv", 44), ("average-column.csv", 44), ("commented-job.csv", 43)),
        ("plan-and-example.xlsx:Week 12", 44),
    ],
)
def test_ordinary_files_give_their_optimum(name, makespan):
    assert brute_force(heard(read, INPUTS / name)[0]) == makespan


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
    "named machines": "Job,Body,,,Lid\n,u,v,LD,u,v,LD\n" + BODY,
    "pandas, printed": EXPECTED.to_frame().to_string(),
    "pandas, with two levels": ",M1,M1,M1,M2,M2,M2\n,u,v,ld,u,v,ld\njob,,,,,,\n" + BODY,
    "R": '"u1" "v1" "ld1" "u2" "v2" "ld2"\n"A" 4 2 8 3 1 12\n"B" 7 4 5 8 2 14\n',
    "TeX's numbers": (HEADER + BODY.replace("4", "$4$").replace("1$4$", "$14$")).replace(",", "&"),
    "steps with letters": "job,machine,step,u,v,ld\nA,Mill,b,3,1,12\nA,Saw,a,4,2,8\n"
    + "B,Mill,b,8,2,14\nB,Saw,a,7,4,5\n",
    "steps as floats": "job,machine,step,u,v,ld\nA,Mill,2E+00,3,1,12\nA,Saw,1.0,4,2,8\n"
    + "B,Mill,2,8,2,14\nB,Saw,1,7,4,5\n",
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


def test_steps_with_names_leave_the_route_to_the_rows(load):
    instance, said = heard(load, "job,machine,step,u\nA,Saw,Trim,4\nA,Mill,Cut,3\n")
    assert instance.u.tolist() == [[4], [3]] and "ignored: 'step'" in said[0]


def test_a_job_called_v_is_no_heading(load):
    assert heard(load, "Job,IV,V\nMachine 1,4,7\nMachine 2,3,8\n")[0].names == ("IV", "V")


LONG = "job,machine,u,v,ld\nA,1,4,2,8\nA,2,3,1,12\nB,1,7,4,5\nB,2,8,2,14\n"


def test_durations_are_read_exactly(load, xlsx, ods):
    text = HEADER + "A,1:30,0:07,never,25:00,0,0:01\n\nExported,12:30\n"
    instance, _ = heard(load, text)
    assert [x[0] for x in instance.columns] == [90, 7, float("inf"), 1500, 0, 1]
    instance, _ = heard(load, text.replace("0:07", "0:07:20"))
    assert (instance.u1[0], instance.v1[0]) == (5400, 440)

    header, long = HEADER.strip().split(","), datetime.datetime(1900, 1, 1, 1)  # Shown as 1:00.
    sheet = xlsx([header, ["A", long, datetime.time(0, 7), 0, datetime.timedelta(2), 0, 0]])
    assert [x[0] for x in heard(load, sheet)[0].columns] == [1500, 7, 0, 2880, 0, 0]
    cell = '<table:table-cell office:value-type="time" office:time-value="PT{}H07M00S"/>'
    row = f"<table:table-row>{cell.format('25')}{cell.format('00') * 5}</table:table-row>"
    assert [x[0] for x in heard(load, ods([header[1:], row]))[0].columns] == [1507] + [7] * 5


def test_two_months_shown_as_a_time_of_day_do_not_lose_a_day(faults, xlsx):
    sheet = xlsx([HEADER.strip().split(","), ["A", 0, 0, datetime.datetime(1900, 3, 9), 0, 0, 0]])
    assert "'1900-03-09' is a calendar date" in faults(sheet)[0]


def test_a_frames_named_index_is_a_column():
    frame = EXPECTED.to_frame().assign(job=[7, 5]).set_index("job")
    assert Instance.from_frame(frame).names == ("7", "5")
    assert Instance.from_frame(frame.rename_axis("order")).names == ("7", "5")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Plan\nname;cut;sew\nA;4;3\n", "row 2: the header is 'name,cut,sew', but the expected"),
        ("Task,Place,u,v,LD\nA,1,4,2,8\nA,2,3,1,9\n", "may name jobs and machines"),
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
    assert "5,000,000 cells" in faults(ods([repeated(6000, 1000)]))[0]
