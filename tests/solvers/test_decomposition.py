"""The decomposition by modes and each of its rules, against enumeration."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schedule_cases import AMPLE, any_multipliers, cases, generated, improved, thorough
from stepshop import generate, solve
from stepshop.models.generator import FAMILIES
from stepshop.solvers.runtime.run import FOREVER, Run
from stepshop.solvers.search.context import SearchContext
from stepshop.solvers.search.evaluator import jobs_of, makespan_of
from stepshop.solvers.search.heuristics.two_machines.first_jobs import vary_first_jobs
from stepshop.solvers.search.incumbent import Incumbent
from stepshop.solvers.search.memory import MemoryBudget
from stepshop.solvers.search.random_numbers import random_stream
from stepshop.solvers.search.stack import FOUND, REFUTED, UNDECIDED
from stepshop.solvers.search.two_machines.bounds.parameters import BoundParameters
from stepshop.solvers.search.two_machines.bounds.windows import presort, presort_instance
from stepshop.solvers.search.two_machines.decomposition import node
from stepshop.solvers.search.two_machines.decomposition.inequalities import (
    load_inequalities,
    presolve,
)
from stepshop.solvers.search.two_machines.decomposition.knapsack import passes_knapsack
from stepshop.solvers.search.two_machines.decomposition.listing import list_vectors
from stepshop.solvers.search.two_machines.decomposition.modes import Modes, all_modes
from stepshop.solvers.search.two_machines.decomposition.parameters import DecompositionParameters
from stepshop.solvers.search.two_machines.decomposition.preemptive import fixed_job_list, screen
from stepshop.solvers.search.two_machines.decomposition.problem import ModeProblem, problem_of
from stepshop.solvers.search.two_machines.decomposition.search import Decomposition
from stepshop.solvers.search.two_machines.decomposition.sequencing import sequence
from stepshop.solvers.search.two_machines.decomposition.surrogate import (
    solve_relaxation,
    tightest_rows,
)
from stepshop.solvers.search.two_machines.parameters import BnbParameters
from support import brute_force, tiny_instances

#: Tunings that make even a tiny instance branch, begin with one machine, or use the trees.
TUNINGS = [
    {},
    {"max_vectors": 1, "listed_rows": 1, "min_overrun": 0},
    {"max_survivors": 1, "head_start": 0, "one_machine_share": 100},
    {"first_work": 1, "max_unbroken_work": 10, "max_knapsack_ticks": 0},
]


def holds(modes, path):
    """Whether the schedule has possible modes, and keeps their release dates."""
    order, states, vector = path
    return all(
        modes.possible[j, vector[j]]
        and end1 - modes.times1[j, vector[j]] >= modes.releases1[j, vector[j]]
        and end2 - modes.times2[j, vector[j]] >= modes.releases2[j, vector[j]]
        for j, (end1, end2) in zip(order, states[1:], strict=True)
    )


@thorough
@given(cases(), st.data())
def test_later_release_dates_lose_no_schedule(case, data):
    jobs, allow_idle, target, paths = case
    modes = all_modes(jobs)
    for path in paths:
        own = modes.only(path[2][:, None] == np.arange(4))
        assert all(holds(x if allow_idle else x.without_gaps(), path) for x in (modes, own))
    dates = [data.draw(st.sampled_from(table.ravel().tolist())) for table in modes[3:5]]
    halves = [half.ending_by(target) for half in modes.either_date_first(*dates)]
    assert all(any(holds(half, path) for half in halves) for path in paths)


@thorough
@given(cases(), st.sampled_from([0, 1, 2]), st.integers(0, 3), st.data())
def test_every_schedules_mode_vector_is_listed_and_passes(case, at_best, row_count, data):
    jobs, allow_idle, target, paths = case
    multipliers = data.draw(st.sampled_from([None, any_multipliers(data, *case[:3], 1)]))
    lowest = min(states[-1][1] for _, states, _ in paths)
    problem = problem_of(presort(jobs, allow_idle), lowest, target, multipliers, BoundParameters())
    problem = problem.at_best(at_best) if at_best else problem
    memory = data.draw(st.sampled_from([AMPLE, MemoryBudget(5000)]))
    rows = load_inequalities(problem.modes, problem, memory)
    rows, possible = presolve(rows, problem.modes.possible)
    relaxation = solve_relaxation(rows, possible)
    wild = st.lists(st.floats(0, 1e9), min_size=len(rows.capacities), max_size=len(rows.capacities))
    weights = data.draw(st.just(relaxation.weights) | wild.map(np.array))
    rows = tightest_rows(rows, relaxation._replace(weights=weights), row_count)
    listing = list_vectors(*presolve(rows, possible), 4**5 + 1, 10**9)
    assert listing.is_complete
    vectors = screen(problem.modes, listing.vectors, target, problem.may_wait)[0].tolist()
    assert all((vector | at_best).tolist() in vectors for _, _, vector in paths)


def test_a_listing_says_when_it_is_cut_short():
    instance = generate(20, seed=1, family="common")
    target = solve(instance, "bnb").makespan
    modes = all_modes(jobs_of(instance)).ending_by(target)
    rows, possible = presolve(
        load_inequalities(modes, ModeProblem(target, modes, False), AMPLE), modes.possible
    )
    whole = list_vectors(rows, possible, 10**6, 10**10)
    assert whole.is_complete
    assert len(np.unique(whole.vectors, axis=0)) == len(whole.vectors) > 1
    assert not list_vectors(rows, possible, len(whole.vectors) - 1, 10**10).is_complete
    assert not list_vectors(rows, possible, 10**6, whole.work - 1).is_complete


def fixed_modes(rows):
    """Jobs with one mode each, from rows of p1, p2, r1 and r2."""
    tables = np.array(rows).T[:, :, None].repeat(4, axis=2)
    return Modes(np.tile(np.arange(4) == 0, (len(rows), 1)), *tables, tables[0], tables[0])


def end_of(rows, order, may_wait):
    """The makespan if machine 2 may wait, or FOREVER if machine 1 would have to and may not."""
    end1 = end2 = 0
    for p1, p2, r1, r2 in (rows[j] for j in order):
        if r1 > end1 and not may_wait:
            return FOREVER
        end1 = max(end1, r1) + p1
        end2 = max(end1, end2, r2) + p2
    return end2


@st.composite
def fixed_jobs(draw):
    n, longest = draw(st.integers(1, 6)), draw(st.sampled_from([2, 5, 20]))
    time, date = st.integers(0, longest), st.just(0) | st.integers(0, n * longest // 2)
    return draw(st.lists(st.tuples(time, time, date, date), min_size=n, max_size=n))


@thorough
@given(fixed_jobs(), st.booleans(), st.sampled_from([1, 10**12]))
def test_sequencing_and_its_bounds_agree_with_enumeration(rows, may_wait, factor):
    rows = (factor * np.array(rows)).tolist()
    best = min(end_of(rows, order, may_wait) for order in itertools.permutations(range(len(rows))))
    modes, vectors = fixed_modes(rows), np.zeros((1, len(rows)), np.int8)
    for target in (max(best - 1, 0), best) if best < FOREVER else (1000 * factor,):
        listed = fixed_job_list(modes, target)
        for suffix in (0, 2, 6):
            found = sequence(listed, target, may_wait, suffix, FOREVER, 10**6, AMPLE)
            assert found.verdict == (FOUND if target >= best else REFUTED)
            assert found.verdict == REFUTED or end_of(rows, found.order, may_wait) == best
        if target == best:
            assert len(screen(modes, vectors, target, may_wait)[0]) == 1
            assert factor > 1 or passes_knapsack(listed.tasks, target, may_wait)[0]


def test_the_preemptive_bound_sees_that_both_machines_take_one_order():
    """Each machine alone could be done by 20, the first with job 0 first and the second with 1."""
    modes = fixed_modes([(5, 5, 0, 15), (5, 5, 5, 10)])
    assert len(screen(modes, np.zeros((1, 2), np.int8), 20, False)[0]) == 0
    assert len(screen(modes, np.zeros((1, 2), np.int8), 25, False)[0]) == 1


def test_a_job_that_was_ready_stays_so_when_the_lag_has_shrunk():
    rows = [(4, 3, 9, 0), (3, 3, 2, 0), (6, 4, 0, 0)]
    assert end_of(rows, [2, 1, 0], True) == 16
    assert len(screen(fixed_modes(rows), np.zeros((1, 3), np.int8), 16, True)[0]) == 1


def test_the_knapsack_bound_sees_that_jobs_cannot_be_cut():
    modes = fixed_modes([(10, 1, 0, 0), (10, 1, 0, 0), (5, 30, 11, 0)])
    assert len(screen(modes, np.zeros((1, 3), np.int8), 52, False)[0]) == 1
    assert not passes_knapsack(fixed_job_list(modes, 52).tasks, 52, False)[0]


def test_sequencing_keeps_to_its_limits():
    listed = fixed_job_list(fixed_modes([(3, 2, 0, 0)] * 9), 29)
    assert sequence(listed, 29, False, 0, 4, 10**6, AMPLE)[::3] == (UNDECIDED, 4)
    assert sequence(listed, 29, False, 0, FOREVER, 10, AMPLE).verdict == UNDECIDED


def closed_alone(instance, allow_idle, tuning, multipliers=None):
    presorted, run = presort_instance(instance.in_ticks, allow_idle), Run(allow_idle)
    incumbent = Incumbent.of_makespan(presorted.jobs, run)
    context = SearchContext(
        incumbent, int(presorted.jobs["u1"].sum() + presorted.jobs["u2"].sum()), run
    )
    if tuning is TUNINGS[-1]:  # It also remembers only a few subproblems.
        context.shares = context.shares._replace(subproblems=MemoryBudget(3000))
    parameters = BnbParameters(decomposition=DecompositionParameters(**tuning))
    decomposition = Decomposition(presorted, context, parameters)
    for work, known in ((10**7, None), (FOREVER, multipliers)):
        decomposition.allow(work)
        decomposition.narrow(known)
    return incumbent.bound, incumbent.value


@thorough
@given(
    tiny_instances(5, (2, 6, 30, 10**7)) | generated,
    st.booleans(),
    st.sampled_from([None, 2, 64]),
    st.sampled_from(TUNINGS),
)
def test_the_decomposition_alone_closes_the_gap(instance, allow_idle, side, tuning):
    optimum, jobs = (
        brute_force(instance, allow_idle),
        presort_instance(instance.in_ticks, allow_idle).jobs,
    )
    multipliers = (
        side and improved(jobs, allow_idle, optimum, 8, first_side_per_job=side).multipliers
    )
    assert closed_alone(instance, allow_idle, tuning, multipliers) == (optimum, optimum)


@pytest.mark.parametrize("allow_idle", [False, True])
@pytest.mark.slow
def test_dividing_by_dates_keeps_the_optimum_in_every_family(allow_idle, monkeypatch):
    divided, expand = [], node.expand

    def watched(parent, *arguments):
        expansion = expand(parent, *arguments)
        if expansion.children:
            first, second = (child.modes for child in expansion.children)
            divided.append(first.has_later_releases(second))
        return expansion

    monkeypatch.setattr("stepshop.solvers.search.two_machines.decomposition.search.expand", watched)
    for family in FAMILIES:
        instance = generate(9, seed=3, family=family)
        optimum = solve(instance, "bnb-basic", allow_idle=allow_idle).makespan
        tuning = {"max_vectors": 10, "min_overrun": 0}
        assert closed_alone(instance, allow_idle, tuning) == (optimum, optimum)
    assert set(divided) == {False, True}


def test_varying_the_first_jobs_keeps_a_sequence_and_improves_it():
    jobs, order = jobs_of(generate(7, seed=2)), np.arange(7)
    vary_first_jobs(jobs, order, order.copy(), 10**6, random_stream(0))
    assert sorted(order) == list(range(7))
    assert makespan_of(jobs, order, False) == solve(generate(7, seed=2), "enumerate").makespan
