"""Tiny decision problems with all of their solutions, against which the bounds are tested."""

import itertools

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

from stepshop import generate
from stepshop.models.schedule import schedule_of
from stepshop.solvers.search.memory import MemoryBudget
from stepshop.solvers.search.two_machines.bounds.arcs import mode_of
from stepshop.solvers.search.two_machines.bounds.dual import LagrangianDual
from stepshop.solvers.search.two_machines.bounds.lagrangian import Multipliers
from stepshop.solvers.search.two_machines.bounds.parameters import BoundParameters
from stepshop.solvers.search.two_machines.bounds.windows import presort_instance
from support import tiny_instances

AMPLE = MemoryBudget.of()
thorough = settings(max_examples=200)
generated = st.builds(generate, st.integers(2, 5), seed=st.integers(0, 999))


@st.composite
def cases(draw):
    """Jobs, an idle rule, a target, and the states and modes of every sequence that meets it."""
    instance, allow_idle = draw(tiny_instances() | generated).in_ticks, draw(st.booleans())
    jobs, orders = (
        presort_instance(instance, allow_idle).jobs,
        itertools.permutations(range(len(instance))),
    )
    schedules = [schedule_of(instance, order, allow_idle) for order in orders]
    target = draw(st.sampled_from(sorted(schedule.makespan for schedule in schedules)))
    paths = []
    for schedule in (each for each in schedules if each.makespan <= target):
        states = [(0, 0), *((job.end1, job.end2) for job in schedule.jobs)]
        modes = np.zeros(len(jobs), np.int8)
        for j, (before, after) in zip(schedule.order, itertools.pairwise(states), strict=True):
            modes[j] = mode_of(jobs[j], before[0], max(after[0], before[1]), allow_idle)
        paths.append((list(schedule.order), states, modes))
    return jobs, allow_idle, target, paths


def improved(jobs, allow_idle, target, steps, **tuning):
    dual = LagrangianDual(jobs, allow_idle, target, BoundParameters(**tuning), AMPLE)
    for _ in range(steps):
        if not dual.converged and dual.bound <= target:
            dual.step(target)
    return dual


def any_multipliers(data, jobs, allow_idle, target, divisor):
    """Good multipliers make the bounds tight, and wild ones test their arithmetic."""
    wild = st.lists(st.floats(-1e9, 1e9), min_size=len(jobs), max_size=len(jobs)).map(np.array)
    good = improved(jobs, allow_idle, target, 12).multipliers
    return Multipliers(data.draw(st.just(good.values * good.divisor / divisor) | wild), divisor)
