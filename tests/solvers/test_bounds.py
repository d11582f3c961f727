"""Each bound by itself, against enumeration from a random prefix or before a random suffix."""

import itertools
import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from stepshop import Instance, generate
from stepshop.models.schedule import schedule_of
from stepshop.solvers.runtime.run import Run
from stepshop.solvers.search.job_sets import all_jobs, contains, toggle
from stepshop.solvers.search.two_machines.bounds import modes
from stepshop.solvers.search.two_machines.bounds.one_machine import Knapsack, fits
from stepshop.solvers.search.two_machines.bounds.parameters import BoundParameters
from stepshop.solvers.search.two_machines.bounds.root import root_bound, window_bound
from stepshop.solvers.search.two_machines.bounds.windows import may_fit, presort_instance
from support import brute_force, reference_cases, tiny_instances

thorough = settings(max_examples=250)
any_scale = tiny_instances(6, (2, 6, 30, 10**7))


@st.composite
def cut_schedules(draw):
    """An instance, an idle rule, a prefix, and the schedules of all sequences that begin so."""
    instance, allow_idle = draw(any_scale).in_ticks, draw(st.booleans())
    order = draw(st.permutations(range(len(instance))))
    cut = draw(st.integers(0, len(order) - 1))
    prefix, rest = order[:cut], order[cut:]
    tails = itertools.permutations(rest)
    schedules = [schedule_of(instance, [*prefix, *tail], allow_idle) for tail in tails]
    return instance, allow_idle, prefix, schedules


def without(n, jobs):
    left = all_jobs(n)
    for j in jobs:
        toggle(left, j)
    return left


def ends(schedule, count):
    return (schedule.jobs[count - 1].end1, schedule.jobs[count - 1].end2) if count else (0, 0)


def knapsack_of(width):
    return Knapsack(np.empty((2, width), np.int64), np.zeros(1, np.int64))


def test_job_sets_span_several_words():
    left = without(130, [0, 63, 64, 129])
    assert [j for j in range(192) if not contains(left, j)] == [0, 63, 64, *range(129, 192)]


@thorough
@given(cut_schedules(), st.sampled_from([1, 3, 2048]))
def test_the_one_machine_bound_admits_every_schedule(case, width):
    instance, allow_idle, prefix, schedules = case
    presorted, left = presort_instance(instance, allow_idle), without(len(instance), prefix)
    start1, start2 = ends(schedules[0], len(prefix))
    for end1, end2 in {ends(schedule, len(instance)) for schedule in schedules}:
        assert fits(
            presorted.machine1, left, start1, 0 if allow_idle else end1, end1, knapsack_of(width)
        )
        assert fits(presorted.machine2, left, start2, 0, end2, knapsack_of(width))


@given(tiny_instances())
def test_the_one_machine_bound_is_exact_for_one_machine_that_may_wait(instance):
    zeros = [0] * len(instance)
    alone = Instance(instance.u1, instance.v1, instance.ld1, zeros, zeros, zeros)
    optimum, presorted = brute_force(alone, True), presort_instance(alone, True)
    assert not fits(presorted.machine1, all_jobs(len(alone)), 0, 0, optimum - 1, presorted.knapsack)


def test_a_machine_that_may_not_idle_cannot_end_just_anywhere():
    presorted = presort_instance(Instance([5, 5], [2, 2], [9, 3], [0, 0], [0, 0], [0, 0]), False)
    possible = [
        t for t in range(11) if fits(presorted.machine1, all_jobs(2), 0, t, t, presorted.knapsack)
    ]
    assert possible == [7, 10]


def test_coarse_losses_need_not_add_up_to_the_true_one():
    zeros = [0, 0, 0]
    presorted = presort_instance(
        Instance([3, 4, 4], [2, 1, 1], [0, 7, 7], zeros, zeros, zeros), False
    )
    assert fits(presorted.machine1, all_jobs(3), 0, 10, 10, knapsack_of(3))


@thorough
@given(cut_schedules())
def test_the_windows_admit_the_best_completion_of_a_prefix(case):
    instance, allow_idle, prefix, schedules = case
    best = min(schedule.makespan for schedule in schedules)
    start1, start2 = ends(schedules[0], len(prefix))
    left = without(len(instance), prefix)
    assert may_fit(presort_instance(instance, allow_idle), left, start1, 0, best, start2, best)


@thorough
@given(cut_schedules(), st.data())
def test_the_windows_admit_whatever_precedes_a_suffix(case, data):
    instance, allow_idle, _, schedules = case
    presorted, count = (
        presort_instance(instance, allow_idle),
        data.draw(st.integers(1, len(instance))),
    )
    for schedule in schedules:
        left = without(len(instance), schedule.order[count:])
        end1, end2 = ends(schedule, count)
        assert may_fit(presorted, left, 0, 0 if allow_idle else end1, end1, 0, end2)


@given(tiny_instances(), st.data())
def test_johnsons_bound_is_exact_when_jobs_learn_always_or_never(instance, data):
    n = len(instance)
    dates = st.lists(st.sampled_from([0, math.inf]), min_size=n, max_size=n)
    u1, v1, _, u2, v2, _ = instance.columns
    fixed = Instance(u1, v1, data.draw(dates), u2, v2, data.draw(dates))
    assert window_bound(presort_instance(fixed, False), Run()) == brute_force(fixed)


@thorough
@given(cut_schedules(), st.sampled_from([2, 300]), st.floats(0.5, 1))
def test_the_mode_bound_holds_for_the_jobs_left(case, thresholds, known_share):
    """The LP runs at the root only, so the jobs left become an instance of their own."""
    instance, allow_idle, prefix, _ = case
    rest = [j for j in range(len(instance)) if j not in prefix]
    left = Instance(*(column[rest] for column in instance.columns))
    optimum, jobs = brute_force(left, allow_idle), presort_instance(left, allow_idle).jobs
    known = max(int(known_share * optimum), int(jobs["v2"].min()))
    for interior_from in (1, 1000):
        tuning = BoundParameters(
            max_thresholds=thresholds, min_jobs_for_interior_point=interior_from
        )
        assert known <= modes.mode_bound(jobs, known, Run(), tuning) <= optimum


def test_the_mode_bound_can_beat_the_one_machine_bound():
    instance = generate(400, 0.5, 0.5, seed=1)
    assert root_bound(instance, False) > window_bound(presort_instance(instance, False), Run())


def test_the_root_bound_respects_the_reference_optima():
    for instance, allow_idle, optimum in reference_cases():
        assert root_bound(instance, allow_idle) <= optimum, instance.name
