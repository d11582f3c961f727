"""Slips in what a model or a bound works out from the data, and models of the other problems."""

from itertools import combinations, islice

import numpy as np
import pulp
import pyomo.environ as pyo
import pytest

import stepshop
from stepshop.comparison.validation.instances.stages import Suite
from stepshop.comparison.validation.settings import ValidationSettings
from stepshop.data.templates import pulp_any_problem as template
from stepshop.data.templates import pyomo_any_problem
from stepshop.models.problem import Problem

ASSEMBLY = {"shop": "assembly", "machines": 3}
TARDINESS = {"machines": 1, "objective": "total-tardiness"}
TARDY_JOBS = {"machines": 1, "objective": "tardy-jobs"}
DETERIORATION = {"effect": "deterioration"}


def first_cases(title, **problem):
    stages = Suite(ValidationSettings(problem=Problem(**problem)), 1).every_stage()
    stage = next(stage for stage in stages if stage.title == title)
    return list(islice(stage.cases, int(stage.most)))


def test_some_twin_machine_is_no_slower_and_yet_decides_the_optimum():
    def is_misjudged(case):
        tables = case.instance.u, case.instance.v, case.instance.ld
        for quick, other in [(0, 1), (1, 0)]:
            if all((table[quick] <= table[other]).all() for table in tables):
                u, v, ld = (table[[other, 2]] for table in tables)
                without = case.instance.replace(u=u, v=v, ld=ld)
                return stepshop.solve(without, "enumerate").value != case.optimum
        return False

    assert sum(map(is_misjudged, first_cases("twin machines", **ASSEMBLY))) >= 2


@pytest.mark.parametrize("problem", [{}, TARDINESS | DETERIORATION], ids=str)
def test_twin_jobs_differ_by_one_unit_in_each_column_and_by_a_late_date(problem):
    differences = set()
    for case in first_cases("twin jobs", **problem):
        a, b = (case.jobs[j] for j in case.order[-2:])
        differing = [c for c in case.scope.columns if a.number(c) != b.number(c)]
        assert len(differing) <= 1
        for c in differing:
            differences.add(
                (c, "late" if a.number(c) > case.work else abs(a.number(c) - b.number(c)))
            )
    columns = case.scope.columns
    assert {(c, 1) for c in columns} | {(c, "late") for c in columns if c.is_date} <= differences


def test_the_latest_starts_refute_a_bound_that_underestimates_them():
    def bound(node):
        u, v, ld = node.instance.u, node.instance.v, node.instance.ld
        left = list(node.remaining)

        def least_time(j):  # The latest start may follow long operations of both machines.
            before = [i for i in left if i != j]
            latest = max(node.ends) + u[0, left].max() + u[:, before].sum(axis=1).max()
            return u[1, j] if ld[1, j] > max(latest, node.ends[0] + u[0, left].sum()) else v[1, j]

        return node.ends[1] + sum(map(least_time, left))

    def is_refuted(case):
        return len(case) <= 4 and bound(stepshop.Node.root(case.instance)) > case.optimum

    assert sum(map(is_refuted, first_cases("latest and earliest starts"))) >= 2


def test_a_job_that_learns_before_its_date_is_named_first():
    def build(jobs):
        unit = int(np.gcd.reduce([*jobs.u.flat, *jobs.v.flat])) or 1
        return template.build(jobs.replace(ld=jobs.ld // unit * unit))

    (failure,) = stepshop.validate(build, objective="total-completion", **ASSEMBLY).failures
    assert failure.cause.startswith("The model answers as if job A on machine")
    assert "learned before the date" in failure.cause


def test_a_variable_may_cancel_out_of_a_tiny_model(small_suites):
    def build(jobs):
        (u,), (v,), (ld,) = (table.tolist() for table in (jobs.u, jobs.v, jobs.ld))
        model, indices, big = pulp.LpProblem("ends"), range(len(jobs)), sum(u)
        end = [model.add_variable(f"end_{j}", 0) for j in indices]
        learned = [model.add_variable(f"learned_{j}", cat="Binary") for j in indices]
        start = [end[j] - u[j] + (u[j] - v[j]) * learned[j] for j in indices]
        for j in indices:
            model += start[j] >= ld[j] * learned[j]
        for i, j in combinations(indices, 2):
            first = model.add_variable(f"first_{i}_{j}", cat="Binary")
            model += start[j] >= end[i] - big * (1 - first)
            model += start[i] >= end[j] - big * first
        model += pulp.lpSum(end)
        return stepshop.Formulation(model, pulp.lpSum(end), start=[start])

    problem = {"objective": "total-completion"}
    cancelling = stepshop.Instance.from_arrays([3], [1], [2], **problem)
    assert stepshop.solve(cancelling, build, allow_idle=True).value == 3
    assert stepshop.validate(build, machines=1, allow_idle=True, max_jobs=2, **problem).passed


def without(rows):
    def build(jobs):
        model, x, value = pyomo_any_problem.build(jobs)
        for row in rows(model):
            row.deactivate()
        return model, x, value

    return build


def with_lateness(jobs):
    model, x, value = pyomo_any_problem.build(jobs)
    for variable in model.tardiness.values():
        variable.domain = pyo.Reals
    return model, x, value


def on_time_only_before(jobs):
    model, x, value = template.build(jobs.replace(due=np.maximum(jobs.due - 1, 0)))
    for variable in model.variables():
        if variable.name in [f"tardy_{j}" for j in np.flatnonzero(jobs.due == 0)]:
            model += variable >= 1
    return model, x, value


MISREAD = {
    "That is its lateness": (with_lateness, TARDINESS),
    "ends exactly on its due date is tardy": (
        on_time_only_before,
        TARDY_JOBS,
    ),
    "indicator of tardiness is one-sided": (without(lambda x: [x.due_dates]), TARDY_JOBS),
    "exactly on its date may take its normal time": (
        lambda jobs: template.build(jobs.replace(ld=jobs.ld + 1).in_ticks),
        DETERIORATION,
    ),
    "indicator may be one-sided": (
        without(lambda model: list(model.dates.values())[1::2]),
        DETERIORATION,
    ),
}


@pytest.mark.parametrize("cause", MISREAD)
def test_a_misreading_of_due_dates_or_deterioration_is_named(cause):
    build, problem = MISREAD[cause]
    (failure,) = stepshop.validate(build, **problem).failures
    assert cause in failure.cause
    assert len(failure.instance) <= 2
    assert problem.get("effect") is None or "learned" not in str(failure)


@pytest.mark.parametrize(
    ("build", "problem"),
    [
        (template.build, TARDY_JOBS | DETERIORATION),
        (pyomo_any_problem.build, TARDINESS | {"machines": 2}),
        pytest.param(template.build, TARDINESS | ASSEMBLY, marks=pytest.mark.slow),
        pytest.param(pyomo_any_problem.build, TARDY_JOBS | DETERIORATION, marks=pytest.mark.slow),
    ],
)
def test_the_general_templates_take_due_dates_and_deterioration(build, problem, small_suites):
    report = stepshop.validate(build, weights=True, max_jobs=3, **problem)
    assert report.passed, report


def test_a_counterexample_that_the_user_has_edited_is_kept(tmp_path):
    def found():
        return stepshop.validate(lambda jobs: jobs.names, out=tmp_path).failures[0]

    first = found()
    assert found().file == first.file
    first.file.write_text("my notes")
    again = found()
    assert first.file.read_text() == "my notes"
    assert stepshop.read(again.file) == first.instance
    assert len(list(tmp_path.iterdir())) == 2
