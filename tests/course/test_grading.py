"""`stepshop grade`, on a class that hands in every kind of thing."""

import csv
import os
import re
import subprocess
import sys
import threading
import time

import psutil
import pytest
from typer.testing import CliRunner

import stepshop
from classes import hand_in, notebook, zipped
from stepshop.cli.app import app
from stepshop.course.grading.hand_ins import find_submissions
from stepshop.course.grading.records import Marking
from stepshop.course.grading.runner import grade_all
from stepshop.course.task import task_of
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
    assert rows["bob.py"]["flags"] == "" and "no Python" in rows["cat"]["reason"]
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
def test_another_problem_is_marked_from_a_platforms_download(tmp_path):
    general = (FOLDER / "templates" / "pulp_any_problem.py").read_text(encoding="utf-8")
    constant_m, count = re.subn(r"big_m = .*", "big_m = 10**6", general)
    assert count == 1
    download = {
        "Ann_101_assignsubmission_file/work.zip": zipped({"m.py.txt": constant_m + "input()"}),
        "Bob_102_assignsubmission_file/taught.py": RIGHT,
    }
    options = "--machines", 1, "--objective", "total-completion", "--weights", "--time-limit", 900
    ann, bob = marked(tmp_path, {"all.zip": zipped(download)}, *options).values()
    assert (ann["verdict"], bob["verdict"]) == ("passed", "error")
    assert "note: " in ann["flags"] and "1,000,000" in ann["flags"]
    assert "input()" in (tmp_path / ann["feedback"]).read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_stored_special_case_is_marked(tmp_path):
    (tmp_path / "case.py").write_text("def fixed(x): return x.replace(v=x.u)")
    course = ["course", str(tmp_path / "handout"), "--assume", f"{tmp_path / 'case.py'}:fixed"]
    assert CliRunner().invoke(app, course).exit_code == 0
    # Its model is wrong only where a job learns.
    guarded = f"{WRONG} as inner\ndef build(x):\n    assert (x.u == x.v).all()\n    return inner(x)"
    (row,) = marked(tmp_path, {"a.py": guarded}).values()
    assert row["verdict"] == "passed" and "assuming case.py:fixed" in row["marked_for"]


@pytest.mark.slow
def test_code_that_loops_or_sleeps_is_stopped_at_the_limit(tmp_path):
    files = {"a.py": LOOPS, "b.py": f"import time\nwhile True: time.sleep(0.05)\n{LOOPS}"}
    rows = marked(tmp_path, files, "--time-limit", 0.5)
    assert [row["verdict"] for row in rows.values()] == ["timeout"] * 2


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux tells waiting from sleeping.")
def test_time_in_which_the_system_runs_others_does_not_count(tmp_path):
    """The worker is held up within the student's code, for longer than the whole limit."""
    script = f"import os, signal\nos.kill(os.getpid(), signal.SIGSTOP)\n{WRONG}"

    def resume():
        while not (held := [x for x in psutil.Process().children() if x.status() == "stopped"]):
            time.sleep(0.2)
        time.sleep(7)
        held[0].resume()

    threading.Thread(target=resume, daemon=True).start()
    (row,) = marked(tmp_path, {"a.py": script}, "--time-limit", 6).values()
    assert row["verdict"] == "failed"


@pytest.mark.slow
def test_a_submission_meets_neither_the_lecturers_things_nor_a_classmates(tmp_path):
    home, folder = tmp_path / "home", tmp_path / "class"
    hand_in(home, {"results.csv": "mine"})
    results = str(home / "results.csv")
    lines = [
        "import os, pathlib",
        "pathlib.Path('~/results.csv').expanduser().write_text('theirs')",
        "pathlib.Path('notes.txt').write_text('theirs')",
        f"open({results!r}, 'w')",
        f"os.remove({results!r})",
        f"os.system({'echo > ' + results!r})",
        f"open({str(folder / 'helpers.py')!r})",
        "os.listdir('..')",
        "import helpers",
        "def build(x): raise ValueError(os.environ.get('A_TOKEN', 'no token'))",
    ]
    hand_in(folder, {"ann.py": "\n".join(lines), "helpers.py": "", "openpyxl.py": "1 / 0"})
    environment = os.environ | {"HOME": str(home), "A_TOKEN": "dummy-token"}
    command = [sys.executable, "-m", "stepshop", "grade", "."]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    feedback = (folder / "grades-feedback/ann.py/feedback.txt").read_text(encoding="utf-8")
    assert (home / "results.csv").read_text() == "mine"
    assert "ValueError: no token" in feedback
    assert feedback.count("a submission may not") == 5 and "No module named 'helpers'" in feedback


@pytest.mark.slow
def test_an_interruption_leaves_no_process(tmp_path):
    folder = hand_in(tmp_path / "class", {"a.py": "(", "b.py": LOOPS, "c.py": ""})
    submissions = find_submissions(folder, "build", tmp_path)
    before = set(psutil.Process().children())

    def interrupt(submission, grade):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        grade_all(submissions, Marking("build", task_of(), 900, 2000), 2, interrupt)
    assert set(psutil.Process().children()) <= before


def test_bad_input_is_refused_before_any_marking(tmp_path):
    (tmp_path := tmp_path / "class").mkdir()
    out = tmp_path / "grades.csv"
    assert "holds no hand-in" in grade(tmp_path, "--out", out).stderr
    hand_in(tmp_path, {"a.py": LOOPS})
    for arguments in (
        [tmp_path / "missing", "--out", out],
        [tmp_path, "--out", tmp_path / "a.py"],
        [tmp_path, "--out", out, "--time-limit", -1],
        [tmp_path, "--out", out, "--workers", 0],
    ):
        assert grade(*arguments).exit_code == 2
    assert [path.name for path in tmp_path.iterdir()] == ["a.py"]
