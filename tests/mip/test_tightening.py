"""Each thing that `tight` and the network of one machine assume, against every sequence."""

from collections import defaultdict
from itertools import permutations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepshop import Instance, generate
from stepshop.models.formulations.arcs import arcs_of
from stepshop.models.formulations.constants import longest_makespan
from stepshop.models.formulations.tightening import tightening_of
from stepshop.models.problem import EFFECTS, OBJECTIVES, Problem
from stepshop.models.schedule import schedule_of
from support import tiny_shops

SHOPS = [("flow", 1), ("flow", 2), ("flow", 3), ("flow", 5), ("assembly", 3), ("assembly", 5)]
PROBLEMS = [Problem(*shop, effect=effect) for shop in SHOPS for effect in EFFECTS]
WEIGHTS = st.sampled_from([0.25, 0.5, 0.75])


@st.composite
def generated(draw):
    problem, w = draw(st.sampled_from(PROBLEMS)), draw(WEIGHTS)
    jobs, seed = draw(st.integers(2, 5)), draw(st.integers(0, 99))
    return generate(jobs, w, w, seed, machines=problem.machines, **problem.settings)


def assert_keeps(known, placements, schedule):
    data, windows, used = known.data, known.windows, set()
    for k, (j, operations) in enumerate(zip(schedule.order, schedule.operations, strict=True)):
        for m, (start, end, _) in enumerate(operations, start=1):
            assert windows.earliest[m][k] <= start <= windows.latest[m][k] <= data.latest_start[m]
            assert windows.first_free[m][k + 1] <= end <= windows.last_free[m][k + 1]
        fitting = [
            p
            for p in placements[j, k]
            if all(p.mode.takes_v[m] == operations[m - 1].learned for m in p.latest)
            and all(p.earliest[m] <= operations[m - 1].start <= p.latest[m] for m in p.latest)
        ]
        assert [m for p in fitting for m in p.latest] == list(data.machines)
        used |= {p.mode.key for p in fitting}
    last_end = {m: operation.end for m, operation in enumerate(schedule.operations[-1], start=1)}
    assert all(known.floor[m] <= last_end[m] for m in data.machines)
    for cut in (cut for cuts in known.cuts.values() for cut in cuts):
        assert cut.constant + sum(cut.weights.get(key, 0) for key in used) <= last_end[cut.machine]


def assert_every_schedule_is_kept(data, allow_idle):
    instance = data.draw(tiny_shops(PROBLEMS) | generated()).in_ticks
    schedules = [schedule_of(instance, o, allow_idle) for o in permutations(range(len(instance)))]
    makespans = sorted({schedule.makespan for schedule in schedules})
    assert makespans[-1] <= longest_makespan(instance)
    horizon = data.draw(st.sampled_from([None, makespans[0]]) | st.sampled_from(makespans))
    known = tightening_of(instance, allow_idle, horizon, data.draw(st.integers(0, makespans[0])))
    placements = defaultdict(list)
    for placement in known.placements():
        placements[placement.key[:2]].append(placement)
    for schedule in schedules:
        if horizon is None or schedule.makespan <= horizon:
            assert_keeps(known, placements, schedule)


@settings(max_examples=200)
@given(st.data(), st.booleans())
def test_no_window_mode_floor_or_cut_removes_a_schedule(data, allow_idle):
    assert_every_schedule_is_kept(data, allow_idle)


@pytest.mark.slow
@settings(max_examples=1000)
@given(st.data(), st.booleans())
def test_none_removes_a_schedule_of_many_instances(data, allow_idle):
    assert_every_schedule_is_kept(data, allow_idle)


def test_a_paper_instance_gets_cuts_of_every_group():
    assert all(tightening_of(generate(8), allow_idle=False).cuts.values())


ONE_MACHINE = [Problem("flow", 1, *choice) for choice in product(OBJECTIVES, EFFECTS)]


@settings(max_examples=200)
@given(tiny_shops(ONE_MACHINE), st.booleans())
def test_every_optimal_sequence_is_a_path_of_the_network(instance, allow_idle):
    instance = instance.in_ticks
    horizon = tightening_of(instance, allow_idle).windows.last_free[1][-1]
    arcs = arcs_of(instance, allow_idle, horizon)
    schedules = [schedule_of(instance, o, allow_idle) for o in permutations(range(len(instance)))]
    optimum = min(schedule.value for schedule in schedules)
    for schedule in (schedule for schedule in schedules if schedule.value == optimum):
        free = 0
        for j, (operation,) in zip(schedule.order, schedule.operations, strict=True):
            assert arcs[j, free] == operation
            free = operation.end


def test_a_pair_that_is_better_swapped_has_no_arcs():
    instance = Instance.from_arrays([[2, 5]], [[2, 5]], [[0, 0]], objective="total-completion")
    assert set(arcs_of(instance, False, 7)) == {(0, 0), (1, 0), (1, 2)}
