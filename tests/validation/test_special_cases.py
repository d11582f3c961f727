"""`--assume`, and the advice to use it."""

import json
import math
import shlex
from itertools import islice, permutations

import numpy as np
import pytest
from typer.testing import CliRunner
from validation.other_models import dropping, positional

import stepshop
from stepshop import BranchAndBound
from stepshop.cli.app import app
from stepshop.comparison.validation.instances import stages as suites
from stepshop.comparison.validation.instances.stages import Suite
from stepshop.comparison.validation.settings import ValidationSettings
from stepshop.data.templates import classical_model
from stepshop.data.templates import pulp_any_problem as template
from stepshop.models.problem import Problem


def overlapping(jobs):
    return positional(jobs.replace(v=jobs.u), allow_idle=True, drop=dropping("free", 2))


def with_first_date(jobs):
    return jobs.replace(ld=np.repeat(jobs.ld[:, :1], len(jobs), axis=1))


def one_date(jobs):
    return template.build(with_first_date(jobs))


def johnson(jobs):
    (u1, u2), late = jobs.u, jobs.u[0] >= jobs.u[1]
    return [jobs.names[j] for j in np.lexsort((np.where(late, -u2, u1), late))]


def halved(jobs):
    return jobs.replace(v=jobs.u / 2)


def by_length(jobs):
    return jobs.with_jobs(jobs.u[0].argsort())


def common_due_date(jobs):
    return jobs.replace(due=[jobs.due.max()] * len(jobs))


def is_common(dates):
    return (dates == dates[..., :1]).all()


@pytest.mark.parametrize(
    ("subject", "assume"),
    [
        (classical_model.build, "no-learning"),
        (johnson, "no-learning"),
        (one_date, "common-date"),
    ],
)
def test_a_subject_for_a_special_case_is_told_so_and_passes_in_it(subject, assume, monkeypatch):
    monkeypatch.setattr(suites, "ALONE", 0.01)
    (failure,) = stepshop.validate(subject).failures
    assert f"--assume {assume}" in failure.cause and "M too small" not in str(failure)
    assert f"validate({subject.__name__}, assume='{assume}')" in failure.evidence
    report = stepshop.validate(subject, assume=assume, max_jobs=4)
    assert report.passed, report
    assert assume in str(report).splitlines()[0]
    assert report.to_dict()["results"][0]["assume"] == assume


def test_a_failure_that_the_special_case_does_not_explain_keeps_its_own_cause():
    def one_too_few(jobs):
        model, x, makespan = classical_model.build(jobs)
        return model, x, makespan - 1

    (failure,) = stepshop.validate(one_too_few).failures
    assert "--assume no-learning. It fails in that case too." in failure.cause
    assert "impossible schedule" in failure.cause


def test_a_wrong_classical_model_gets_the_advice_and_then_fails_for_its_own_mistake():
    assert "--assume no-learning" in stepshop.validate(overlapping).failures[0].cause
    (failure,) = stepshop.validate(overlapping, assume="no-learning").failures
    assert "operations overlap" in failure.cause and "assume='no-learning'" in failure.command
    assert len(failure.instance) == 2 and (failure.instance.u == failure.instance.v).all()


@pytest.mark.slow
def test_a_slip_at_a_common_date_is_found_and_shrunk_within_the_special_case():
    (failure,) = stepshop.validate(
        lambda jobs: positional(jobs, drop=dropping("not_reached", 1, 1), slack=True),
        assume="common-date",
    ).failures
    assert len(failure.instance) >= 2 and is_common(failure.instance.ld)


def test_a_classical_bound_holds_only_where_nothing_learns(monkeypatch):
    monkeypatch.setattr(suites, "ALONE", 0.005)
    search = BranchAndBound(lambda x: x.ends[1] + x.instance.u[1, x.remaining].sum())
    assert not stepshop.validate(search, max_jobs=3)
    assert stepshop.validate(search, max_jobs=3, assume="no-learning")


@pytest.mark.parametrize(
    ("assume", "holds"),
    [
        ("no-learning", lambda jobs: (jobs.u == jobs.v).all()),
        ("common-date", lambda jobs: is_common(jobs.ld)),
        (halved, lambda jobs: (jobs.u == 2 * jobs.v).all()),
        (by_length, lambda jobs: (np.diff(jobs.u[0]) >= 0).all()),
    ],
)
@pytest.mark.slow
def test_every_stage_lies_in_the_special_case(assume, holds):
    for stage in Suite(ValidationSettings(max_jobs=4, assume=assume), 1, solves=True).every_stage():
        assert all(holds(case.instance) for case in islice(stage.cases, 2)), stage.title


@pytest.mark.parametrize(
    ("assume", "quantity"),
    [("common-date", "ld"), (with_first_date, "ld"), (halved, "ld"), (common_due_date, "due")],
)
def test_dates_stay_on_their_edges_in_a_special_case(assume, quantity):
    settings = ValidationSettings(problem=Problem(objective="tardy-jobs"), assume=assume)
    on_an_edge = 0
    for case in islice(Suite(settings, 1)._binding(5), 10):
        leads = {
            column: min(
                abs(case.jobs[j].number(column) - case.moments[j, column]) for j in range(5)
            )
            for column in settings.scope.columns
            if column.quantity == quantity
        }
        on_an_edge += max(leads.values()) <= 1
    assert on_an_edge >= 8


@pytest.mark.parametrize(
    ("assume", "message"),
    [
        ("no-lerning", "choose no-learning, common-date or FILE.py:FUNCTION"),
        ("absent.py:case", "there is no file"),
        (lambda jobs: None, "returned None, and no Instance"),
        (lambda jobs: jobs.replace(objective="total-completion"), "another problem"),
        (lambda jobs: jobs.with_jobs([0]), "1 of 3 jobs"),
        (lambda jobs: jobs.replace(v=jobs.u / 8), "decimal places"),
        (lambda jobs: jobs.replace(v=jobs.u + 1), "is above u1"),
        (lambda jobs: jobs.names[1] and jobs, r"test_special_cases.py, line \d+.*IndexError"),
    ],
)
def test_a_bad_assumption_is_bad_input_and_no_failure_of_the_model(assume, message):
    with pytest.raises(stepshop.InputError, match=message):
        stepshop.validate(positional, assume=assume)


@pytest.mark.slow
def test_an_assumption_reaches_the_worker_from_a_file_or_as_a_closure(tmp_path):
    file = tmp_path / "mine.py"
    file.write_text(
        "def case(jobs):\n    print('noise')\n"
        "    return jobs.replace(v=0 * jobs.v + 1, u=jobs.u + 1)\n"
        "def listed(jobs):\n    return jobs.names\n"
    )
    words = ["--model", f"{file}:listed", "--assume", f"{file}:case", "--out", str(tmp_path)]
    result = CliRunner().invoke(app, ["validate", *words, "--json"])
    failure = json.loads(result.stdout)["results"][0]["failure"]
    assert {job["v1"] for job in failure["jobs"]} == {1}
    assert shlex.split(failure["command"])[-2:] == words[2:4]

    def best_but_for_dates(jobs):
        blind = jobs.replace(ld=jobs.ld + math.inf)
        return min(permutations(jobs.names), key=lambda x: stepshop.evaluate(blind, x).value)

    report = stepshop.validate(best_but_for_dates, assume=lambda x: halved(x), time_limit=300)
    assert report.verdict == "failed"
