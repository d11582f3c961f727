"""Formulations written in other ways than ours: each wrong one is caught, no right one blamed."""

from functools import partial
from itertools import combinations, product

import pulp
import pyomo.environ as pyo
import pytest

import stepshop
from stepshop.comparison.validation import suites
from stepshop.data import FOLDER
from stepshop.data.templates import pyomo_model as template
from support import brute_force

MACHINES = (1, 2)


def data_of(instance):
    u1, v1, ld1, u2, v2, ld2 = (column.tolist() for column in instance.columns)
    return {1: u1, 2: u2}, {1: v1, 2: v2}, {1: ld1, 2: ld2}, sum(u1) + sum(u2)


def positional(
    instance,
    allow_idle=False,
    *,
    drop=lambda row, m, k: False,
    big_m=lambda work: work + 1,
    horizon=lambda work: None,
    reached=0,
    not_reached=-1,
    clock=lambda start, end, m, k: start[m, k],
    divided=False,
    x_kind="Binary",
    time_kind="Continuous",
    slack=False,
    objective=lambda makespan, end: makespan,
    sense=pulp.LpMinimize,
    symmetry=False,
    shape=lambda x, n: x,
):
    """Position binaries, and one continuous "learned" share for each job and position."""
    u, v, date, work = data_of(instance)
    n, big = len(instance), big_m(work)
    jobs = range(n)
    model = pulp.LpProblem("positional", sense)
    new = model.add_variable

    def add(row, m, k, constraint):
        if not drop(row, m, k):
            model.addConstraint(constraint)

    x = {(j, k): new(f"x_{j}_{k}", 0, 1, x_kind) for j, k in product(jobs, jobs)}
    start = {(m, k): new(f"s_{m}_{k}", 0, horizon(work), time_kind) for m in MACHINES for k in jobs}
    end = {(1, -1): 0, (2, -1): 0}
    for i in jobs:
        add("one_position", 0, i, pulp.lpSum(x[i, k] for k in jobs) == 1)
        add("one_job", 0, i, pulp.lpSum(x[j, i] for j in jobs) == 1)
    for m, k in product(MACHINES, jobs):
        learned = new(f"l_{m}_{k}", cat="Binary")
        share = [new(f"z_{m}_{k}_{j}", 0) for j in jobs]
        model += pulp.lpSum(share) == learned
        for j in jobs:
            model += share[j] <= x[j, k]
        time = pulp.lpSum(u[m][j] * x[j, k] - (u[m][j] - v[m][j]) * share[j] for j in jobs)
        end[m, k] = start[m, k] + time
        late = clock(start, end, m, k) - pulp.lpSum(date[m][j] * x[j, k] for j in jobs)
        scale = 1 / big if divided else 1
        add("reached", m, k, scale * (late - reached) >= -scale * big * (1 - learned))
        add("not_reached", m, k, scale * (late - not_reached) <= scale * big * learned)
    for k in jobs:
        add("free", 1, k, start[1, k] >= end[1, k - 1])
        add("free", 2, k, start[2, k] >= end[2, k - 1])
        add("arrived", 2, k, start[2, k] >= end[1, k])
        if not allow_idle:
            wait = new(f"w_{k}", cat="Binary")
            add("no_wait", 1, k, start[1, k] <= end[1, k - 1])
            add("no_wait", 2, k, start[2, k] <= end[1, k] + big * wait)
            add("no_idle", 2, k, start[2, k] <= end[2, k - 1] + big * (1 - wait))
    for i, j in combinations(jobs if symmetry else (), 2):
        if all(column[i] == column[j] for column in instance.columns):
            model += pulp.lpSum(k * (x[j, k] - x[i, k]) for k in jobs) >= 1
    makespan = end[2, n - 1]
    if slack:
        makespan = new("makespan", 0, horizon(work), time_kind)
        model += makespan >= end[2, n - 1]
    model += objective(makespan, end)
    return model, shape(x, n), makespan


def precedence(instance, *, one_sided=()):
    """No positions: a binary for each pair, and for each job the earlier job that it queues for."""
    u, v, date, work = data_of(instance)
    jobs, big = range(len(instance)), work + 1
    model = pulp.LpProblem("precedence")
    new = model.add_variable
    before = {(i, j): new(f"b_{i}_{j}", cat="Binary") for i, j in combinations(jobs, 2)}
    before |= {(j, i): 1 - b for (i, j), b in before.items()}
    for i, j, k in combinations(jobs, 3):
        model += before[i, j] + before[j, k] + before[k, i] <= 2
        model += before[i, j] + before[j, k] + before[k, i] >= 1
    start, end, makespan = {}, {}, new("makespan", 0)
    for m, j in product(MACHINES, jobs):
        start[m, j], learned = new(f"s_{m}_{j}", 0), new(f"l_{m}_{j}", cat="Binary")
        end[m, j] = start[m, j] + u[m][j] - (u[m][j] - v[m][j]) * learned
        model += start[m, j] >= date[m][j] * learned
        if m not in one_sided:
            model += start[m, j] <= date[m][j] - 1 + big * learned
    for m, j in product(MACHINES, jobs):
        ready = end[1, j] if m == 2 else 0
        follows = {i: new(f"f_{m}_{i}_{j}", cat="Binary") for i in jobs if i != j}
        model += start[m, j] >= ready
        model += start[m, j] <= ready + big * pulp.lpSum(follows.values())
        for i, binary in follows.items():
            model += start[m, j] >= end[m, i] - big * (1 - before[i, j])
            model += start[m, j] <= end[m, i] + big * (1 - binary)
            model += binary <= before[i, j]
        model += makespan >= end[m, j]
    model += makespan
    return model, None, makespan


def dropping(row, machine=None, position=None):
    return lambda r, m, k: r == row and machine in (None, m) and position in (None, k)


def time_indexed(instance):
    """The waiting problem, with a binary for each operation and each possible start."""
    u, v, date, work = data_of(instance)
    jobs, model = range(len(instance)), pulp.LpProblem("time_indexed")
    new = model.add_variable
    start, end, makespan = {}, {}, new("makespan", 0)
    for m, j in product(MACHINES, jobs):
        at = [new(f"at_{m}_{j}_{t}", cat="Binary") for t in range(work + 1)]
        model += pulp.lpSum(at) == 1
        start[m, j] = pulp.lpSum(t * a for t, a in enumerate(at))
        end[m, j] = pulp.lpSum(
            (t + (v if t >= date[m][j] else u)[m][j]) * a for t, a in enumerate(at)
        )
        model += makespan >= end[m, j]
    for j in jobs:
        model += start[2, j] >= end[1, j]
    for i, j in combinations(jobs, 2):
        first = new(f"first_{i}_{j}", cat="Binary")
        for m in MACHINES:
            model += start[m, j] >= end[m, i] - 2 * work * (1 - first)
            model += start[m, i] >= end[m, j] - 2 * work * first
    model += makespan
    return model, None, makespan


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


def nonlinear(instance):
    model, x, makespan = template.build(instance)
    model.product = pyo.Constraint(expr=model.start[2, 0] * model.learned[2, 0] >= 0)
    return model, x, makespan


def variant(**switches):
    return partial(positional, **switches)


WRONG = {
    "fast at will": (variant(drop=dropping("reached", 2)), "machine 2, a job may take its learned"),
    "slow behind a slack makespan": (
        variant(drop=dropping("not_reached", 2), slack=True),
        "machine 2, a job may take its normal time",
    ),
    "slow with no x": (partial(precedence, one_sided=[2]), "machine 2, a job may take its normal"),
    "waits before the first job only": (
        variant(drop=dropping("no_wait", 1, 0), slack=True),
        "equals the optimum with waiting allowed",
    ),
    "no start on a date": (variant(reached=1, big_m=lambda work: work + 2), "date is strict"),
    "epsilon of 1e-6": (variant(not_reached=-1e-6), "epsilon"),
    "epsilon of 1e-4": (variant(not_reached=-1e-4), "epsilon"),
    "M one too small": (variant(big_m=lambda work: work), "M too small"),
    "constant M": (variant(big_m=lambda work: 1000), "right when these numbers are made small"),
    "horizon one too small": (variant(horizon=lambda work: max(work - 1, 0)), "horizon"),
    "judged by the end": (variant(clock=lambda start, end, m, k: end[m, k]), "end decides"),
    "wrong under a generous M": (
        variant(big_m=lambda work: 1e6, reached=1, not_reached=0),
        "date is strict",
    ),
    "overlap": (variant(drop=dropping("arrived")), "operations overlap"),
    "continuous x": (variant(x_kind="Continuous"), "x that is no sequence"),
    "missing assignment rows": (template_without_first_rows, "x that is no sequence"),
    "maximises": (variant(sense=pulp.LpMaximize, slack=True), "objective is wrong"),
    "sum of ends": (
        variant(objective=lambda makespan, end: pulp.lpSum(end.values())),
        "objective is wrong",
    ),
    "breaks symmetry": (variant(symmetry=True), "symmetry breaking"),
    "transposed": (variant(shape=lambda x, n: {(k, j): x[j, k] for j, k in x}), "transposed"),
    "nonlinear": (nonlinear, "not a linear program"),
}
RIGHT = {
    "precedence": (precedence, "Skipped, since x is None"),
    "integer slack, maximised with a constant": (
        variant(
            slack=True,
            time_kind="Integer",
            objective=lambda makespan, end: 5 - 2 * makespan,
            sense=pulp.LpMaximize,
        ),
        "only bounded below",
    ),
    "half a tick as the margin": (variant(not_reached=-0.5), "largest makespans"),
    "divided by a generous M": (variant(big_m=lambda work: 1e6, divided=True), "usual tolerances"),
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
    if failure.expected is not None:
        assert failure.found != failure.expected
        assert failure.expected in (failure.schedule.makespan, brute_force(failure.instance))


@pytest.mark.parametrize(("number", "cause"), EXERCISES.items())
def test_each_exercise_is_caught_on_small_numbers(number, cause):
    (failure,) = stepshop.validate(f"{FOLDER}/exercises/exercise_{number}.py:build").failures
    assert cause in failure.cause
    assert max(column.max() for column in failure.instance.columns) <= 9


def test_every_exercise_is_tested():
    assert len(list((FOLDER / "exercises").glob("*.py"))) == len(EXERCISES)


@pytest.mark.parametrize(("build", "remark"), RIGHT.values(), ids=RIGHT)
def test_a_right_model_passes(build, remark, small_suites):
    report = stepshop.validate(build)
    assert report.passed, report
    assert remark in flat(report)
    assert "not a proof" in flat(report)


@pytest.mark.parametrize("allow_idle", [False, True])
@pytest.mark.parametrize("library", ["pyomo", "pulp"])
def test_the_templates_pass(library, allow_idle, small_suites):
    report = stepshop.validate(
        f"{FOLDER}/templates/{library}_model.py:build", allow_idle=allow_idle
    )
    assert report.passed, report
    assert "Note" not in str(report)


def test_the_idle_rule_decides_which_model_is_right(small_suites):
    one_sided = variant(drop=dropping("not_reached"))
    assert stepshop.validate(one_sided, allow_idle=True).passed
    (failure,) = stepshop.validate(lambda jobs: positional(jobs), allow_idle=True).failures
    assert "never waits" in failure.cause


def test_a_time_indexed_model_is_spared_large_times(monkeypatch):
    suite = suites.Suite({1: 2, 2: 1}, {})
    monkeypatch.setattr(suites, "USER_MODEL", suite)
    report = stepshop.validate(time_indexed, allow_idle=True)
    assert report.passed, report
    assert "grows with the times" in flat(report)
