"""Time windows: the earliest and the latest time at which each position can start.

We do not know which job will be in position k, but we know that k jobs run before it and that
n - k jobs run from it on. The quickest and the slowest ways to run that many give limits that hold
for every sequence. docs/model.md derives them.
"""

from bisect import bisect_left
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .constants import Constants

ByMachine = dict[int, list[int]]


class Windows(NamedTuple):
    """By machine, and then by position k or by a number k of jobs."""

    earliest: ByMachine
    latest: ByMachine
    #: The machine finishes k jobs no sooner than this, for k from 0 to n.
    first_free: ByMachine
    #: And no later than this.
    last_free: ByMachine


def windows_of(
    data: Constants, deadline: ByMachine, least: ByMachine, horizon: int, allow_idle: bool
) -> Windows:
    """The windows for the schedules that end by `horizon`, given each operation's least time."""
    found = earliest, latest, first_free, last_free = Windows({}, {}, {}, {})
    for m in data.machines:
        earliest[m], free = [], np.zeros(data.n + 1)
        for k in data.positions:
            earliest[m].append(
                int(max([free[k], *(first_free[f][k + 1] for f in data.feeders[m])]))
            )
            ends = _soonest_ends(data, m, deadline[m], earliest[m][k])
            free[k + 1 :] = np.maximum(free[k + 1 :], ends[1 : data.n + 1 - k])
        first_free[m] = [int(end) for end in free]

        arrivals = [
            max((last_free[f][k + 1] for f in data.feeders[m]), default=0) for k in data.jobs
        ]
        ready = _latest_ready(data, m, arrivals)
        last_free[m] = [0, *ready[1:]]
        # A machine waits for a date only while that is quicker than taking the normal time.
        wait = data.big_m.saving[m] if allow_idle and data.learns else 0
        latest[m] = [min(ready[k] + wait, data.latest_start[m]) for k in data.positions]

    done_by = {data.last: horizon}
    for f, m in reversed(data.links):
        done_by[f] = done_by[m] - min(least[m])
    for m in data.machines:
        shortest = list(accumulate(sorted(least[m]), initial=0))
        latest[m] = [min(latest[m][k], done_by[m] - shortest[data.n - k]) for k in data.positions]
    return found


def least_last_end(data: Constants, m: int, first_start: int) -> int:
    """A bound on machine m's last end: any sooner, too few jobs can learn for the work to fit."""
    u, v, date = data.u[m], data.v[m], data.date[m]
    learners = sorted((j for j in data.jobs if v[j] < u[j]), key=lambda j: Fraction(v[j], u[j]))

    def work_fits(end: int) -> bool:
        """Lets jobs learn in part, and first those that save most for the time that they take."""
        work = Fraction(sum(u))
        room_after = {j: end - date[j] for j in learners if date[j] + v[j] <= end}
        for j in room_after:
            earlier = [i for i in room_after if date[i] <= date[j]]
            taken = min(v[j], *(room_after[i] for i in earlier))
            room_after.update({i: room_after[i] - taken for i in earlier})
            work -= (u[j] - v[j]) * (Fraction(taken, v[j]) if v[j] else 1)
        return first_start + work <= end

    return bisect_left(range(first_start + sum(u) + 1), True, key=work_fits)


def _soonest_ends(data: Constants, m: int, deadline: list[int], start: int) -> NDArray[np.float64]:
    """For c from 0 to n, a time before which machine m cannot run c jobs from `start` on.

    It is quickest to run first the jobs that take u, by their last ends, and then those that take
    v, by their dates. A job may count among both.
    """
    u, v, date = data.u[m], data.v[m], data.date[m]
    ends = np.array([start] + [np.inf] * data.n)
    for j in sorted(data.jobs, key=lambda j: deadline[j] + u[j]):
        ends[1:] = np.minimum(
            ends[1:], np.where(ends[:-1] <= deadline[j], ends[:-1] + u[j], np.inf)
        )
    for j in sorted(data.jobs, key=date.__getitem__):
        ends[1:] = np.minimum(ends[1:], np.maximum(ends[:-1], date[j]) + v[j])
    return ends


def _latest_ready(data: Constants, m: int, arrivals: list[int]) -> list[int]:
    """For k from 0 to n, a time by which machine m has run k jobs and the next has arrived.

    Since its last idle time, the machine has run some jobs that were ready before their dates,
    and at worst the longest of the others.
    """
    u, date = data.u[m], data.date[m]
    ends = np.array([*arrivals, 0])
    for j in sorted(data.jobs, key=lambda j: date[j] + u[j]):
        ends[1:] = np.maximum(ends[1:], np.minimum(ends[:-1], date[j] - 1) + u[j])
    longest = np.cumsum([0, *sorted(data.v[m], reverse=True)])
    return [int((ends[: k + 1] + longest[k::-1]).max()) for k in range(data.n + 1)]
