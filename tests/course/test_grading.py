"""`stepshop grade`, on a class that hands in every kind of thing."""

import csv

import openpyxl
import psutil
import pytest
from typer.testing import CliRunner

import stepshop
from classes import hand_in, notebook, zipped
from stepshop.cli.app import app
from stepshop.course.grading.gradebook import Gradebook
from stepshop.course.grading.hand_ins import find_submissions
from stepshop.course.grading.records import Assignment, Grade, Submission
from stepshop.course.grading.runner import grade_all
from stepshop.data import FOLDER

RIGHT = (FOLDER / "templates" / "pulp_model.py").read_text(encoding="utf-8")
WRONG = "from stepshop.data.exercises.exercise_1 import build"
COPIES = """
import pulp, stepshop
def build(instance):
    model = pulp.LpProblem("copy")
    makespan = model.add_variable("makespan", 0)
    model += makespan
    model += makespan >= stepshop.solve(instance, "bnb").makespan
    return model, None, makespan
"""
LOOPS = "def build(instance):\n    while True: pass"


def grade(*arguments):
    return CliRunner().invoke(app, ["grade", *map(str, arguments)])


def marked(tmp_path, files, *options):
    folder = hand_in(tmp_path / "class", files)
    done = grade(folder, "--out", tmp_path / "grades.csv", "--workers", 2, *options)
    assert done.exit_code == 0, done.output
    assert "no sandbox" in done.stderr
    assert {x.relative_to(folder).as_posix() for x in folder.rglob("*") if x.is_file()} == {*files}
    rows = csv.DictReader((tmp_path / "grades.csv").read_text(encoding="utf-8-sig").splitlines())
    return {row["submission"]: row for row in rows}


def test_a_wrong_model_gets_its_counterexample_and_a_sequence_is_no_model(tmp_path):
    files = {
        "ann/model.ipynb": notebook("open('model.lp', 'w').close()", "1 / 0", WRONG),
        "bob.py": "import stepshop\ndef build(x): return stepshop.solve(x, 'enumerate').sequence",
        "cat/essay.pdf": "%PDF",
    }
    rows = marked(tmp_path, files)
    assert [row["verdict"] for row in rows.values()] == ["failed", "error", "error"]
    assert "model" in rows["bob.py"]["reason"]
    assert "imports stepshop.data.exercises" in rows["ann/model.ipynb"]["flags"]
    assert rows["bob.py"]["flags"] == "" and "no Python" in rows["cat/essay.pdf"]["reason"]
    feedback = tmp_path / rows["ann/model.ipynb"]["feedback"]
    assert "cell 3, line 1" in feedback.read_text(encoding="utf-8")
    assert len(stepshop.read(feedback.with_name("counterexample.csv"))) <= 3


@pytest.mark.slow
def test_each_misfit_gets_its_own_verdict_and_the_rest_are_marked(tmp_path):
    expected = {
        "right.py": (RIGHT, "passed", "No check"),
        "copies.py": (COPIES, "error", "found elsewhere"),
        "bare.py": ("import pulp\ndef build(x): return pulp.LpProblem()", "error", "Formulation"),
        "exits.py": ("import sys\nsys.exit(0)", "error", "SystemExit"),
        "dies.py": ("import os\ndef build(x): os._exit(0)", "error", "ended the process"),
        "prints.py": ("def build(x):\n    while True: print('x' * 999)", "timeout", "prints"),
        "eats.py": ("import time\nx = b'x' * 2**30\ntime.sleep(999)", "error", "memory"),
        "asks.py": ("input()", "error", "EOFError"),
        "garbled.py": ("def build(:", "error", "line 1: SyntaxError"),
        "pulp.py": ("def other(): pass", "error", "no function 'build'"),
        "broken.ipynb": ("{", "error", "damaged"),
    }
    files = {name: text for name, (text, _, _) in expected.items()}
    rows = marked(tmp_path, files, "--memory-limit", 800, "--time-limit", 900)
    for name, (_, verdict, reason) in expected.items():
        assert rows[name]["verdict"] == verdict and reason in rows[name]["reason"], rows[name]
    assert "sequence" not in rows["bare.py"]["reason"]


@pytest.mark.slow
def test_a_variant_is_marked_from_a_platforms_download(tmp_path):
    general = (FOLDER / "templates" / "pulp_any_problem.py").read_text(encoding="utf-8")
    constant_m = general.replace("int(instance.u.sum()) + 1", "10**6")
    download = {
        "Ann_101_assignsubmission_file/work.zip": zipped({"m.py.txt": constant_m + "input()"}),
        "Bob_102_assignsubmission_file/taught.py": RIGHT,
    }
    options = "--machines", 1, "--objective", "total-completion", "--weights", "--time-limit", 900
    ann, bob = marked(tmp_path, {"all.zip": zipped(download)}, *options).values()
    assert (ann["verdict"], bob["verdict"]) == ("passed", "error")
    assert "note: " in ann["flags"] and "1,000,000" in ann["flags"]
    assert "input()" in (tmp_path / ann["feedback"]).read_text(encoding="utf-8")


def test_a_loop_is_stopped_at_the_limit(tmp_path):
    assert marked(tmp_path, {"a.py": LOOPS}, "--time-limit", 0.5)["a.py"]["verdict"] == "timeout"


def test_an_interruption_leaves_no_process(tmp_path):
    hand_in(tmp_path, {"a.py": "(", "b.py": LOOPS, "c.py": ""})
    submissions = find_submissions(tmp_path, "build", tmp_path)
    before = set(psutil.Process().children())

    def interrupt(submission, grade):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        grade_all(submissions, Assignment("build", False, False, 900, 2000), 2, interrupt)
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_names_and_reasons_stay_text_in_a_spreadsheet(tmp_path, suffix):
    gradebook = Gradebook(tmp_path / f"grades{suffix}")
    gradebook.add(Submission("=1+1.py"), Grade("error", "@SUM(1)\x1b[2J"))
    gradebook.save()
    if suffix == ".csv":
        assert '"\'=1+1.py",error,"\'@SUM(1)\\x1b[2J"' in gradebook.path.read_text()
    else:
        name, _, reason, *_ = openpyxl.load_workbook(gradebook.path).active[2]
        assert (name.value, name.data_type, reason.data_type) == ("=1+1.py", "s", "s")


def test_bad_input_is_refused_before_any_marking(tmp_path):
    out = tmp_path / "grades.csv"
    assert "is empty" in grade(tmp_path, "--out", out).stderr
    hand_in(tmp_path, {"a.py": LOOPS})
    for arguments in (
        [tmp_path / "missing", "--out", out],
        [tmp_path, "--out", tmp_path / "a.py"],
        [tmp_path, "--out", out, "--time-limit", -1],
        [tmp_path, "--out", out, "--workers", 0],
    ):
        assert grade(*arguments).exit_code == 2
    assert [path.name for path in tmp_path.iterdir()] == ["a.py"]
