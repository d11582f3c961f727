"""The network of `timeindexed` on one machine: a node for each time, an arc for each job."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..instance import Instance
from ..schedule import Operation, operation


def arcs_of(instance: Instance, allow_idle: bool, horizon: int) -> dict[tuple[int, int], Operation]:
    """By (j, t): job j's operation if the machine is free at t. Every optimal sequence is a path.

    An arc is left out if each arc into t is its own job's, or that of a job better run after it.
    """
    n, ticks = len(instance), range(horizon + int(instance.longest.max()) + 1)
    jobs = (machines[0] for machines in instance.job_ticks)
    timed = [[operation(t, u, v, date, allow_idle) for t in ticks] for u, v, date in jobs]
    end = np.array([[done.end for done in job] for job in timed])
    # Under the paper's rule, to be free sooner can mean to miss a date that is still to come.
    dates = instance.ld[instance.ld <= horizon]
    sooner_is_safe_from = 0 if allow_idle or not instance.problem.learns else dates.max(initial=0)

    may_start, arcs = np.zeros((len(ticks), n), dtype=bool), {}
    may_start[0] = True
    for t in range(horizon + 1):
        if not may_start[t].any():
            continue
        if (may_start[t] & (end[:, t] == t)).any():  # A job that takes no time leads back here.
            may_start[t] = True
        may_follow = ~_better_swapped(instance, end, t, sooner_is_safe_from)
        np.fill_diagonal(may_follow, False)
        for j in np.flatnonzero(may_start[t] & (end[:, t] <= horizon)).tolist():
            arcs[j, t] = timed[j][t]
            may_start[end[j, t]] |= may_follow[j]
    return arcs


def _better_swapped(instance: Instance, end: NDArray[Any], t: int, safe_from: int) -> Any:
    """Entry [i, j]: from t on, j and then i cost less than i and then j, and harm no later job."""
    goal = instance.problem.goal
    weight, due = np.array(instance.counted_weights), np.array(instance.counted_due_dates)
    first = end[:, t]
    swapped = end[:, first]
    second = swapped.T
    cost = goal.cost(first, weight, due)[:, None] + goal.cost(second, weight, due)
    is_harmless = (swapped == second) | ((safe_from <= swapped) & (swapped < second))
    return goal.is_sum & is_harmless & (cost > cost.T)
