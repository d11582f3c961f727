"""The state-space relaxation and its dual, against enumeration."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schedule_cases import any_multipliers, cases, improved, thorough
from stepshop import Instance, generate, solve
from stepshop.solvers.search.bundle import Bundle
from stepshop.solvers.search.two_machines.bounds import lagrangian
from stepshop.solvers.search.two_machines.bounds.lagrangian import longest_walk
from stepshop.solvers.search.two_machines.bounds.parameters import BoundParameters
from stepshop.solvers.search.two_machines.bounds.root import root_bound
from stepshop.solvers.search.two_machines.bounds.state_space import StateSpace, latest_ends
from stepshop.solvers.search.two_machines.bounds.windows import presort_instance


@given(cases())
def test_no_schedule_passes_the_latest_ends(case):
    jobs, _, target, paths = case
    latest = latest_ends(jobs, target)
    assert all(t2 <= latest[t1] for _, states, _ in paths for t1, t2 in states)


@thorough
@given(cases(), st.sampled_from([1, 1, 2, 7]), st.data())
def test_any_multipliers_admit_every_schedule(case, divisor, data):
    jobs, allow_idle, target, paths = case
    multipliers = any_multipliers(data, jobs, allow_idle, target, divisor)
    best = min(states[-1][1] for _, states, _ in paths)
    ahead, _ = lagrangian.bound_after_prefix(jobs, allow_idle, multipliers, best, target)
    behind, _ = lagrangian.bound_before_suffix(jobs, allow_idle, multipliers, target)
    space = StateSpace(jobs, allow_idle, target, divisor)
    assert lagrangian.root_lagrangian_bound(space, multipliers.values, best) <= best
    for order, states, _ in paths:
        for count, state in enumerate(states):
            assert longest_walk(ahead, *state) >= ahead.lengths[order[count:]].sum()
            assert longest_walk(behind, *state) >= behind.lengths[order[:count]].sum()


def test_a_job_that_would_end_late_unlearned_may_still_learn_behind_a_queue():
    jobs = presort_instance(Instance([1, 1], [1, 1], [0, 0], [5, 50], [5, 1], [0, 6]), False).jobs
    assert lagrangian.root_lagrangian_bound(StateSpace(jobs, False, 7, 1), np.ones(2), 0) == 7


@pytest.mark.parametrize(("family", "is_coarse"), [("correlated", False), ("fine", True)])
def test_the_dual_beats_the_root_bounds(family, is_coarse):
    instance = generate(14, 0.25, 0.25, seed=1, family=family)
    optimum = solve(instance, "bnb").makespan
    dual = improved(presort_instance(instance, False).jobs, False, optimum, 300)
    assert (dual.converged, dual.multipliers.divisor > 1) == (True, is_coarse)
    first_bound = dual.bound
    dual.refine()
    while not dual.converged:
        dual.step(optimum)
    assert (dual.bound > first_bound) == is_coarse
    assert root_bound(instance, False) < dual.bound <= optimum


def test_the_bundle_method_finds_the_top_of_a_pyramid():
    top, bundle = np.array([3.0, -2.0, 7.0]), Bundle(np.zeros(3), np.eye(3), BoundParameters())
    for _ in range(60):
        slope = np.sign(top - bundle.trial)
        bundle.add_cut(100 - slope @ top, slope)
    assert bundle.centre == pytest.approx(top, abs=0.01)
