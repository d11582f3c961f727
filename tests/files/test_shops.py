"""Files of other shops: any number of machines, weights, and the published test sets."""

import json
import math

import pytest

from stepshop import InputError, Instance, generate, read, write
from stepshop.models.files.reading import readings_in
from support import heard

SUM = {"objective": "total-completion"}
TARDY = {"objective": "total-tardiness"}
ONE = Instance.from_arrays([4, 7], [2, 4], [8, 5], names="AB")
WEIGHTED = "job,u,v,ld,weight\nA,4,2,8,3\nB,7,4,5,{}\n"


@pytest.mark.parametrize(
    "content",
    [
        "job,u,v,ld\nA,4,2,8\nB,7,4,5\n",
        "job,u1,v1,ld1\nA,4,2,8\nB,7,4,5\n",
        "Part;Normal time;Learned time;Learning date\nA;4;2;8\nB;7;4;5\n",
        "j,A,B\nu_j,4,7\nv_j,2,4\nLD_j,8,5\n",
        json.dumps({"job": ["A", "B"], "u": [4, 7], "v": [2, 4], "ld": [8, 5]}),
    ],
)
def test_one_machine(load, content):
    assert heard(load, content) == (ONE, [])


@pytest.mark.parametrize("content", ["Job,p_j,w_j\n1,4,3\n2,7,2\n", "Job,1,2\np_j,4,7\nw_j,3,2\n"])
def test_a_textbook_table_of_one_machine_with_weights(load, content):
    instance, _ = heard(load, content, **SUM)
    assert (instance.u.tolist(), instance.counted_weights) == ([[4, 7]], (3, 2))


@pytest.mark.parametrize("suffix", ["csv", "tsv", "json", "xlsx"])
def test_twenty_machines_read_back_as_the_problem_that_was_written(tmp_path, suffix):
    problem = {"shop": "assembly", "objective": "tardy-jobs", "effect": "deterioration"}
    instance = generate(5, machines=20, weights=True, **problem)
    write(instance, path := tmp_path / f"jobs.{suffix}")
    assert heard(read, path) == (instance, [])
    assert Instance.from_frame(instance.to_frame()) == instance
    assert read(path, shop="flow", **SUM) == instance.replace(shop="flow", **SUM)
    assert read(path, **SUM).due.tolist() == instance.due.tolist()


@pytest.mark.parametrize("parts", ["Body,,,Lid", "Machine 1,,,Machine 2"])
def test_machines_with_names_go_from_left_to_right(load, parts):
    text = f"Job,{parts},,,Assembly,,\n,u,v,ld,u,v,ld,u,v,ld\nA,3,1,2,4,4,5,2,1,3\n"
    instance = load(text, shop="assembly")
    assert instance.u.tolist() == [[3], [4], [2]]


@pytest.mark.parametrize(
    ("content", "problem", "cause"),
    [
        ("u1,v1,ld1,u2,v2,ld2,u3,v3\n4,2,8,3,1,9,5,2\n", {}, "(missing: ld3)"),
        ("u1,v1,ld1,u2,v2,ld2,u3\n4,2,8,3,1,9,5\n", {}, "(missing: v3, ld3)"),
        ("u1,v1,ld1,u2,v2,ld2,Machine 3\n4,2,8,3,1,9,5\n", {}, "(missing: v3, ld3)"),
        ("u1,v1,ld1,u3,v3,ld3\n4,2,8,3,1,9\n", {}, "machine 3 is out of turn"),
        ("job,M1,M2,M4\nA,4,3,5\n", {}, "out of turn"),
        ("job,u,v\nA,4,2\n", {}, "(missing: ld1)"),
        ("job,machine,u,v\nA,1,4,2\n", {}, "missing: ld"),
        ("u1,v1,ld1,a2,b2,d2\n4,2,8,3,1,9\n", {}, "may be of machine 2"),
        ("job,Time,Sewing\nA,4,2\n", {}, "may be a machine"),
        ("job,M0,M1,M2\nA,4,3,5\n", {}, "from 1 with no gap"),
        (",".join(f"M{m}" for m in range(1, 22)) + "\n" + "1," * 21, {}, "more than 20 machines"),
        ("u,v,ld\n4,2,8\n", {"shop": "assembly"}, "needs at least two machines"),
        *(
            (WEIGHTED.format(cell), SUM, f"row 3, column weight: '{cell}' is not a whole number")
            for cell in ("0", "-1", "2.5", "high", "inf", "0:02")
        ),
        ("u,v,ld\n4,2,8\n", TARDY, "needs each job's due date; add a column due"),
        ("u,v,ld,due\n4,2,8,\n", TARDY, "row 2, column due: the cell is empty"),
        ("u,v,ld,due\n4,2,8,-1\n", TARDY, "row 2, column due: '-1' is negative"),
        ("u,v,ld\n4,6,8\n", {}, "the columns are swapped, or you need --effect deterioration"),
        ("u,v,ld,effect\n4,2,8,Deterioration\n", {}, "swapped, or you need --effect learning"),
        ("u,v,ld,objective\n4,2,8,lateness\n", {}, "there is no objective 'lateness'"),
        ("u,v,ld,effect\n4,4,8,learning\n4,4,8,deterioration\n", {}, "the jobs differ here"),
        ("u,v,ld,priority\n4,2,8,3\n5,2,8,1\n", SUM, "may hold the weights"),
        (WEIGHTED.format(""), SUM, "row 3, column weight: the cell is empty"),
        (WEIGHTED.format(10**14), SUM, "only 15 are exact"),
        ("job,machine,u,weight\nA,1,4,2\nA,2,3,5\n", SUM, "the job's rows differ"),
        ("job,u,v,ld,weight,Weight\nA,4,2,8,1,2\n", SUM, "is repeated"),
    ],
)
@pytest.mark.filterwarnings("ignore::stepshop.InputWarning")
def test_refusals_name_their_cause(faults, content, problem, cause):
    assert cause in faults(content, **problem)[0]


@pytest.mark.parametrize(("cell", "warning"), [(2, "do not count"), (2.5, "column is ignored")])
def test_under_the_makespan_any_weights_get_a_warning(load, cell, warning):
    instance, (said,) = heard(load, WEIGHTED.format(cell))
    assert instance == ONE and warning in said


def test_due_dates_that_do_not_count_need_not_be_times(load):
    instance, (said,) = heard(load, "job,u,v,ld,Due\nA,4,2,8,2027-01-05\nB,7,4,5,asap\n")
    assert instance == ONE and instance.due is None and "needs none" in said


def test_keys_beside_the_jobs_of_a_json_file_state_the_problem(load):
    text = json.dumps({"objective": "tardy-jobs", "jobs": [{"u": 4, "v": 2, "ld": 8, "due": 3}]})
    assert load(text).objective == "tardy-jobs"


TIMES = [[54, 83, 15], [79, 3, 11]]
PAIRS = " 3 2\n 0 54 1 79\n 0 83 1  3\n 0 15 1 11\n"
ROWS = " 54 83 15\n 79  3 11\n"
TAILLARD = (
    "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
    "   {}   2   123456789   400   390\nprocessing times :\n{}"
)
OR_LIBRARY = " +++++++\n\n instance {}\n\n +++++++\n A small instance of 3 jobs\n{}"
PROSE = "Each job has a line, with the machine and the time of each step.\n"


@pytest.mark.parametrize(
    "content",
    [
        TAILLARD.format(3, ROWS),
        "3 2\r\n" + ROWS,
        "3\n2\n54\t79\n83\t3\n15\t11",
        PAIRS,
        PROSE + OR_LIBRARY.format("one", PAIRS) + " END OF DATA\n",
    ],
)
def test_a_published_test_set_is_a_flow_shop_in_which_nothing_learns(load, content):
    instance, (said,) = heard(load, content)
    assert instance == Instance.from_arrays(TIMES, TIMES, [[math.inf] * 3] * 2)
    assert "nothing learns" in said


@pytest.mark.parametrize(
    ("content", "first", "second"),
    [
        (TAILLARD.format(2, "1 2\n3 4\n") + TAILLARD.format(3, ROWS), "1", "2"),
        (OR_LIBRARY.format("a1", "1 2\n0 1 1 2\n") + OR_LIBRARY.format("b2", PAIRS), "a1", "B2"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*nothing learns")
def test_one_of_several_instances_is_picked_as_the_message_says(tmp_path, content, first, second):
    (path := tmp_path / "set.txt").write_text(content)
    with pytest.raises(InputError, match="holds 2 instances") as refusal:
        read(path)
    assert [x.instance.name for x in readings_in(path)] == [f"set-{first}", f"set-{second.lower()}"]
    assert read(str(refusal.value).split('"')[1]).name == f"set-{first}"
    assert read(f"{path}:{second}").u.tolist() == read(f"{path}:2").u.tolist() == TIMES
    with pytest.raises(InputError, match="nothing called '3'"):
        read(f"{path}:3")


def test_a_square_instance_of_taillards_has_a_line_for_each_machine(load):
    assert heard(load, TAILLARD.format(2, "1 2\n3 4\n"))[0].u1.tolist() == [1, 2]


def test_a_table_whose_first_job_looks_like_a_size_is_a_table(load):
    assert heard(load, "u1 u2\n2 2\n4 3\n7 8\n")[0].u1.tolist() == [2, 4, 7]
    assert heard(load, "job\tu1\tu2\tnote\n1\t4\t3\t\n2\t5\t6\t7\n", ignore="note")[
        0
    ].u1.tolist() == [4, 5]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PAIRS.replace("0 83 1", "1 83 0"), "row 1: the jobs do not all visit the machines"),
        (TAILLARD.format(3, "1 2 3\n"), "row 2: these numbers are no instance"),
        ("1 21\n" + "5\n" * 21, "more than 20 machines"),
    ],
)
def test_a_test_set_that_is_no_flow_shop_of_ours_is_refused(faults, content, cause):
    assert cause in faults(content)[0]
