"""Formulations written in other ways than ours: each wrong one is caught, no right one blamed."""

from functools import partial
from importlib import import_module

import pulp
import pytest
from validation.other_models import dropping, positional, precedence

import stepshop
from stepshop.data import FOLDER
from stepshop.data.templates import pyomo_model as template
from support import brute_force


def template_without_first_rows(instance):
    """No row gives each job one position."""
    model, x, makespan = template.build(instance)
    for row in range(1, len(instance) + 1):
        model.rows[row].deactivate()
    return model, x, makespan


def template_with_fixed_variables(instance):
    model, x, makespan = template.build(instance)
    model.start[1, 0].fix(0)
    if len(instance) == 1:
        x[0, 0].fix(1)
    model.objective.expr = makespan + 1000
    return model, [[x[j, k] for k in model.positions] for j in model.jobs], makespan


def changed(**switches):
    return partial(positional, **switches)


WRONG = {
    "fast at will": (changed(drop=dropping("reached", 2)), "machine 2, a job may take its learned"),
    "slow behind a slack makespan": (
        changed(drop=dropping("not_reached", 2), slack=True),
        "machine 2, a job may take its normal time",
    ),
    "slow with no x": (
        partial(precedence, one_sided=lambda m, j: m == 2),
        "machine 2, a job may take its normal",
    ),
    "waits before the first job only": (
        changed(drop=dropping("no_wait", 1, 0), slack=True),
        "equals the optimum with waiting allowed",
    ),
    "no start on a date": (changed(reached=1, big_m=lambda work: work + 2), "date is strict"),
    "epsilon of 1e-6": (changed(not_reached=-1e-6), "epsilon"),
    "epsilon of 1e-4": pytest.param(changed(not_reached=-1e-4), "epsilon", marks=pytest.mark.slow),
    "M one too small": (changed(big_m=lambda work: work), "M too small"),
    "constant M": pytest.param(
        changed(big_m=lambda work: 1000),
        "right when these numbers are made small",
        marks=pytest.mark.slow,
    ),
    "horizon one too small": (changed(horizon=lambda work: max(work - 1, 0)), "horizon"),
    "judged by the end": (changed(clock=lambda start, end, m, k: end[m, k]), "end decides"),
    "wrong under a generous M": (
        changed(big_m=lambda work: 1e6, reached=1, not_reached=0),
        "date is strict",
    ),
    "overlap": (changed(drop=dropping("arrived")), "operations overlap"),
    "continuous x": (changed(x_kind="Continuous"), "is no sequence"),
    "missing assignment rows": (template_without_first_rows, "is no sequence"),
    "maximises": (changed(sense=pulp.LpMaximize, slack=True), "objective is wrong"),
    "sum of ends": (
        changed(objective=lambda makespan, end: pulp.lpSum(end.values())),
        "objective is wrong",
    ),
}
RIGHT = {
    "integer slack, maximised with a constant": (
        changed(
            slack=True,
            time_kind="Integer",
            objective=lambda makespan, end: 5 - 2 * makespan,
            sense=pulp.LpMaximize,
        ),
        "only bounded below",
    ),
    "half a tick as the margin": (changed(not_reached=-0.5), "largest makespans"),
    "divided by a generous M": pytest.param(
        changed(big_m=lambda work: 1e6, divided=True), "usual tolerances", marks=pytest.mark.slow
    ),
    "fixed variables and nested x": (template_with_fixed_variables, "largest makespans"),
}
EXERCISES = {
    1: "The learning indicator is one-sided",
    2: "equals the optimum with waiting allowed",
    3: "The date is strict",
    4: "starts exactly on its date may take its normal time",
    5: "M too small",
    6: "start on machine 1 decides",
}


def flat(report):
    return " ".join(str(report).split())


@pytest.mark.parametrize(("build", "cause"), WRONG.values(), ids=WRONG)
def test_a_wrong_model_is_caught_on_few_jobs_and_its_cause_named(build, cause):
    (failure,) = stepshop.validate(build).failures
    assert cause in failure.cause
    assert len(failure.instance) <= 3
    if failure.schedule is not None:
        assert failure.found != failure.expected
        assert failure.expected in (failure.schedule.value, brute_force(failure.instance))


@pytest.mark.parametrize(("number", "cause"), EXERCISES.items())
def test_each_exercise_is_caught_on_small_numbers(number, cause):
    (failure,) = stepshop.validate(
        import_module(f"stepshop.data.exercises.exercise_{number}").build
    ).failures
    assert cause in failure.cause
    assert max(column.max() for column in failure.instance.columns) <= 9


def test_every_exercise_is_tested():
    assert len(list((FOLDER / "exercises").glob("*.py"))) == len(EXERCISES)


@pytest.mark.parametrize(("build", "remark"), RIGHT.values(), ids=RIGHT)
def test_a_right_model_passes(build, remark, small_suites):
    report = stepshop.validate(build, max_jobs=4)
    assert report.passed, report
    assert remark in flat(report)
    assert "not a proof" in flat(report)


@pytest.mark.parametrize("allow_idle", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("library", ["pyomo", "pulp"])
def test_the_templates_pass(library, allow_idle, small_suites):
    build = import_module(f"stepshop.data.templates.{library}_model").build
    report = stepshop.validate(build, allow_idle=allow_idle, max_jobs=5)
    assert report.passed, report
    assert all("costly" in note for note in report.to_dict()["results"][0]["notes"])


def test_the_idle_rule_decides_which_model_is_right(small_suites):
    one_sided = changed(drop=dropping("not_reached"))
    assert stepshop.validate(one_sided, allow_idle=True, max_jobs=3).passed
    (failure,) = stepshop.validate(lambda jobs: positional(jobs), allow_idle=True).failures
    assert "never waits" in failure.cause
