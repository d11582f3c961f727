"""At the limits on jobs, machines, weights and times together, no sum may overflow."""

from pathlib import Path

import numpy as np
import pytest

from stepshop import Instance, evaluate, read, solve
from stepshop.models.constants import MAX_JOBS, MAX_MACHINES, MAX_TICKS
from stepshop.models.problem import EFFECTS, OBJECTIVES, SHOPS, Problem
from stepshop.solvers.runtime.run import Run
from stepshop.solvers.search.makespan.prices import slack_of
from stepshop.solvers.search.makespan.prover import MakespanProver
from stepshop.solvers.search.shop_context import ShopContext

each_objective = pytest.mark.parametrize("objective", OBJECTIVES)


def at_the_limit(problem, jobs, random):
    """Times and weights as large as an instance may have. Some jobs are far longer."""
    shape, weight = (problem.machines, jobs), np.ones(jobs, np.int64)
    u = random.integers(1, 100, shape) * np.where(random.random(jobs) < 2 / jobs, 1000, 1)
    room = (MAX_TICKS - 1) // int(u.sum()) // (jobs if problem.goal.is_sum else 1)
    is_heavy = problem.goal.is_weighted and problem.goal.is_time and random.random() < 0.7
    u *= int(room ** random.random()) if is_heavy else room
    v, busiest = random.integers(0, u + 1), u.sum(axis=1).max()
    u, v = (u, v) if problem.learns else (v, u)
    dates, due = random.integers(0, busiest, shape), random.integers(0, busiest, jobs)
    instance = Instance.from_arrays(u, v, dates, due=due, **problem.settings)
    if problem.goal.is_weighted:
        most = (MAX_TICKS - 1) // max(1, instance.largest_value)
        weight = random.integers(most // 2 + 1, most + 1, jobs)
    return instance.replace(weight=weight)


@each_objective
def test_small_instances_with_the_largest_numbers_are_proved(objective):
    random = np.random.default_rng(1)
    for effect in EFFECTS:
        for shop, machines in [("flow", 1), ("flow", 2), *((x, MAX_MACHINES) for x in SHOPS)]:
            instance = at_the_limit(Problem(shop, machines, objective, effect), 7, random)
            for allow_idle in (False, True):
                optimum = solve(instance, "enumerate", allow_idle=allow_idle).value
                result = solve(instance, "bnb+warm_start=false", allow_idle=allow_idle)
                assert (result.status, result.value) == ("optimal", optimum), instance


@pytest.mark.slow
@each_objective
@pytest.mark.parametrize(
    ("jobs", "machines"), [(40, 1), (200, 2), (1000, MAX_MACHINES), (MAX_JOBS, MAX_MACHINES)]
)
def test_no_bound_at_the_limits_is_above_a_schedule(objective, jobs, machines):
    random = np.random.default_rng(jobs)
    for effect in EFFECTS:
        instance = at_the_limit(Problem("flow", machines, objective, effect), jobs, random)
        ours, other = (solve(instance, method, time_limit=0.4) for method in ("auto", "search"))
        assert 0 <= max(ours.lower_bound, other.lower_bound) <= min(ours.value, other.value)


def one_long_operation():
    """The optimum has the first job near the middle, at the end of a dive of 1,000 levels."""
    u = np.ones((MAX_MACHINES, 1000), np.int64)
    u[5], u[15], u[:, 0] = 3, 2, 1
    u[1, 0], u[10, 0] = 1000, 999 * 10**12
    return Instance.from_arrays(u, u, 0 * u)


def test_prices_do_not_grow_with_the_depth_of_the_tree():
    tree = MakespanProver(ShopContext(one_long_operation(), Run()))._aimed_at(MAX_TICKS)
    for _ in range(1000):
        slack_of(tree.market, tree.rises[0], 0, tree.fronts[0], tree.backs[0], 0)
        assert 0 < tree.rises[0].sum() <= 2 * tree.market.total_rise


@pytest.mark.slow
def test_a_deep_tree_with_a_huge_time_refutes_no_true_makespan():
    instance = one_long_operation()
    names = list(instance.names)
    known = evaluate(instance, names[1:500] + names[:1] + names[500:]).value
    assert solve(instance, time_limit=12).lower_bound <= known


@pytest.mark.slow
def test_twelve_jobs_are_proved_although_a_costly_date_is_just_out_of_reach():
    instance = read(
        Path(__file__).with_name("date-barely-in-reach.csv"), objective="total-completion"
    )
    result = solve(instance, "bnb")
    assert (result.status, result.value) == ("optimal", 1_580_010_206)
