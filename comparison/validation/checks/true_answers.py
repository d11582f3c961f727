"""Where the right answers come from: enumeration for a few jobs, and two exact searches for more.

The recurrence is written here a second time, for whole arrays of sequences. It shares no code with
the evaluator's or with any method's, so that no one slip can be in a subject and in its judge.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....models.instance import Instance
from ....solvers.registry import METHODS
from ....solvers.result import check
from ....solvers.runtime.run import Run
from ..instances.job import Job
from ..instances.scope import Scope

Order = tuple[int, ...]
Ints = NDArray[np.int64]

MAX_ENUMERATED_JOBS = 7
#: How many prefixes of one length a search may hold, to list the optima and to prove one.
MOST_PREFIXES_TO_LIST, MOST_PREFIXES_TO_PROVE = 500, 60_000
PROOF_SECONDS = 20.0  # A guard against a hang; a proof for 12 jobs takes milliseconds.


class Undecided(Exception):
    """A solve reached its limit, so a check has no answer."""


@cache
def all_orders(n: int) -> Ints:
    """Every sequence of n jobs, one to a row."""
    return np.array(list(permutations(range(n))))


class _Table(NamedTuple):
    """The fields of `Job` as arrays. The first index is the job, and the last a machine."""

    u: Ints
    v: Ints
    ld: Ints
    weight: Ints
    due: Ints

    @classmethod
    def of(cls, jobs: Sequence[Job]) -> "_Table":
        return cls._make(map(np.array, zip(*jobs, strict=True)))

    def at(self, jobs: Ints) -> "_Table":
        return _Table(*(array[jobs] for array in self))


def values(scope: Scope, instances: Sequence[Sequence[Job]], orders: Ints) -> Ints:
    """The value of each sequence on each instance, as `values[instance, sequence]`."""
    table = _Table.of([job for jobs in instances for job in jobs])
    first_job = orders.shape[1] * np.arange(len(instances))[:, np.newaxis]
    state = [np.zeros((len(instances), len(orders)), dtype=np.int64)] * (len(scope.machines) + 1)
    for jobs in orders.T:
        state = _after(scope, state, table.at(first_job + jobs))
    return state[-1]


def _after(scope: Scope, state: list[Ints], job: _Table) -> list[Ints]:
    """A state is each machine's end, and then the value. This is the state after one more job."""
    (*ends, value), goal = state, scope.problem.goal
    for m, feeders in enumerate(scope.problem.feeders):
        u, v, date, ready = job.u[..., m], job.v[..., m], job.ld[..., m], ends[m]
        for feeder in feeders:
            ready = np.maximum(ready, ends[feeder])
        ends[m] = ready + np.where(ready >= date, v, u)
        if scope.allow_idle:
            ends[m] = np.minimum(ends[m], np.maximum(ready, date) + v)
    cost = goal.cost(ends[-1], job.weight, job.due)
    return [*ends, value + cost if goal.is_sum else np.maximum(value, cost)]


def orders_within(scope: Scope, jobs: Sequence[Job], most: int) -> list[Order] | None:
    """Every sequence of at most this value, or None if a short search cannot list them all."""
    try:
        return list(map(tuple, _search(scope, _Table.of(jobs), most, lists_all=True).tolist()))
    except Undecided:
        return None


def best_without_bnb(scope: Scope, jobs: Sequence[Job], known: int) -> Order | None:
    """An optimal sequence, or None if none is below a known value. Raises Undecided."""
    better = _search(scope, _Table.of(jobs), known - 1, lists_all=False)
    return tuple(better[values(scope, [jobs], better).argmin()].tolist()) if len(better) else None


def _search(scope: Scope, table: _Table, most: int, lists_all: bool) -> Ints:
    """Dynamic programming over sets of jobs, which gives sequences of at most this value.

    Unless it `lists_all`, it keeps only the best of the prefixes that have the same jobs and ends.
    """
    prefixes, left = np.zeros((1, 0), dtype=np.int64), np.ones((1, len(table.u)), dtype=bool)
    state = [np.zeros(1, dtype=np.int64)] * (len(scope.machines) + 1)
    for _ in table.u:
        parents, jobs = np.nonzero(left)
        state = _after(scope, [x[parents] for x in state], table.at(jobs))
        prefixes, left = np.column_stack([prefixes[parents], jobs]), left[parents]
        left[np.arange(len(jobs)), jobs] = False
        kept = np.flatnonzero(_least_value(scope, table, state, left) <= most)
        if not lists_all and len(kept):
            keys = np.array([x[kept] for x in (*np.packbits(left, axis=1).T, *state)])
            ranked = np.lexsort(keys[::-1])
            kept = kept[ranked[np.diff(keys[:-1, ranked], prepend=-1).any(axis=0)]]
        if len(kept) > (MOST_PREFIXES_TO_LIST if lists_all else MOST_PREFIXES_TO_PROVE):
            raise Undecided
        prefixes, left, state = prefixes[kept], left[kept], [x[kept] for x in state]
    return prefixes


def _least_value(scope: Scope, table: _Table, state: list[Ints], left: NDArray[np.bool_]) -> Ints:
    """A lower bound, in which one machine works alone, and takes the shorter time for each job."""
    (*ends, value), goal = state, scope.problem.goal
    least, weight = value, table.weight
    for end, time in zip(ends, np.minimum(table.u, table.v).T, strict=True):
        if goal.is_makespan:
            total = end + left @ time
        elif goal.has_due_dates:  # Each job is taken to come next.
            total = value + (left * goal.cost(end[:, np.newaxis] + time, weight, table.due)).sum(1)
        else:
            total = value
            for j in np.argsort(time / weight):  # Smith's rule.
                end = end + left[:, j] * time[j]
                total = total + left[:, j] * weight[j] * end
        least = np.maximum(least, total)
    return least


@lru_cache(maxsize=1024)
def proven_best(instance: Instance, allow_idle: bool) -> Order:
    """An optimal sequence by our branch and bound, which the evaluator has confirmed."""
    solver, run = METHODS["bnb"].load(instance.problem), Run(allow_idle, PROOF_SECONDS)
    claim = run.supervise(lambda: solver(instance, run))
    if run.interrupted:
        raise KeyboardInterrupt
    result = check(claim, instance, "bnb", allow_idle, run.elapsed)
    if result.status != "optimal" or result.schedule is None:
        raise Undecided
    return result.schedule.order
