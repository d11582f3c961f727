"""`stepshop validate --model`: several models, the worker process, its limit, and JSON."""

import json
import threading

import pytest
from typer.testing import CliRunner
from validation.other_models import dropping, positional

import stepshop
from stepshop.cli import validate as command
from stepshop.cli.app import app
from stepshop.comparison.validation import process
from stepshop.comparison.validation.api import ValidationSettings, run_validation
from stepshop.data import FOLDER

MODELS = """
import os
from stepshop.data.templates.pulp_model import build as right

def crashes(instance):
    print('building')
    second = instance.u1[1]
    return right(instance)

def dies(instance):
    os._exit(3)

def loops(instance):
    while True:
        pass
"""


def run(*arguments):
    return CliRunner().invoke(app, ["validate", *map(str, arguments)])


@pytest.fixture
def models(tmp_path):
    (tmp_path / "models.py").write_text(MODELS)
    return tmp_path / "models.py"


@pytest.mark.slow
def test_every_model_is_checked_and_reported_as_json(models, tmp_path, monkeypatch):
    monkeypatch.setattr(command, "PROGRESS_SECONDS", 0)
    specs = [f"{models}:crashes", f"{models}:dies", f"{FOLDER}/exercises/exercise_3.py:build"]
    result = run(*(x for spec in specs for x in ("--model", spec)), "--json", "--out", tmp_path)
    assert result.exit_code == 1
    report = json.loads(result.stdout)
    assert (report["passed"], report["verdict"]) == (False, "failed")
    assert [x["subject"] for x in report["results"]] == specs
    assert [x["verdict"] for x in report["results"]] == ["error", "error", "failed"]
    crashes, dies, wrong = (x["failure"] for x in report["results"])
    assert "models.py, line 7, in crashes: IndexError" in crashes["cause"]
    assert "second = instance.u1[1]" in crashes["cause"]
    assert "exited with status 3" in dies["cause"]
    assert stepshop.solve(stepshop.read(wrong["file"]), "enumerate").makespan == wrong["expected"]
    assert wrong["rows"]
    assert "instances of up to" in result.stderr
    assert "building" not in result.output


def test_an_endless_loop_is_stopped(models, monkeypatch):
    def expire_once_it_loops(watcher, started, limit):  # However slow the machine is.
        return watcher.calling is not None

    monkeypatch.setattr(process, "_is_late", expire_once_it_loops)
    monkeypatch.setattr(process, "SUSPECT_SECONDS", -1)  # A coarse clock may count 0.
    report = stepshop.validate(f"{models}:loops", time_limit=60)
    assert (report.verdict, report.passed) == ("timeout", False)
    assert "endless loop" in report.failures[0].cause


def test_a_run_that_reaches_its_limit_is_no_pass(models):
    result = run("--model", f"{models}:right", "--time-limit", 0.2)
    assert result.exit_code == 1
    assert "TIMED OUT" in result.stdout
    assert "PASSED" not in result.stdout


def test_a_closure_travels_to_the_worker():
    row = "arrived"
    report = stepshop.validate(lambda jobs: positional(jobs, drop=dropping(row)), time_limit=300)
    assert "operations overlap" in report.failures[0].cause


def test_without_a_limit_a_function_stays_in_its_process(small_suites):
    lock, sizes = threading.Lock(), set()

    def build(instance):
        with lock:
            sizes.add(len(instance))
        return positional(instance)

    report = stepshop.validate(build)
    assert report.passed, report
    assert sizes == set(range(1, 13))
    assert "instances of up to 12 jobs, under the paper's rule" in " ".join(str(report).split())
    with pytest.raises(stepshop.InputError, match="cannot be sent"):
        stepshop.validate(build, time_limit=10)


def test_a_sequence_is_no_answer_where_a_model_is_required():
    report = run_validation([lambda jobs: jobs.names], ValidationSettings(require_model=True))
    assert report.verdict == "error"
    assert "a model is needed" in report.failures[0].cause


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--method", "bnb-basik"], "did you mean bnb-basic"),
        (["--model", "absent.py:build"], "there is no file"),
        (["--model", "model.py"], "FILE.py:FUNCTION"),
        (["--model", f"{FOLDER}/exercises/exercise_3.py:biuld"], "has no function"),
        (["--method", "auto", "--model", "a.py:b"], "not both"),
        (["--depth", "0"], "1 or more"),
        (["--max-jobs", "0"], "from 1 to"),
        (["--time-limit", "0"], "above 0"),
        (["--out", FOLDER / "optima.jsonl"], "not a folder"),
    ],
)
def test_bad_input_exits_2(arguments, message):
    result = run(*arguments)
    assert result.exit_code == 2
    assert message in result.stderr
