"""Where the right answers come from: enumeration for a few jobs, and two exact searches for more.

The recurrence is written here a second time, for whole arrays of sequences. It shares no code with
the evaluator or with any method, so that no one mistake can be in a subject and in its judge.
"""

from functools import cache, lru_cache
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from ....models.instance import Instance
from ....solvers.registry import METHODS
from ....solvers.result import check
from ....solvers.runtime.run import Run
from ..instances.variant import DATE, WEIGHT, U, V, Variant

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


def values(variant: Variant, tables: Ints, orders: Ints) -> Ints:
    """The value of many sequences at once.

    `tables[..., j, :]` is the row of job j, and the result is indexed `[..., order]`.
    """
    zero = np.zeros((*tables.shape[:-2], len(orders)), dtype=np.int64)
    state = [zero] * (len(variant.machines) + 1)
    for jobs in orders.T:
        state = _after(variant, state, tables[..., jobs, :])
    return state[-1]


def _after(variant: Variant, state: list[Ints], rows: Ints) -> list[Ints]:
    """A state is each machine's end, and then the value. This is the state after one more job."""
    *ends, value = state
    for m, feeders in enumerate(variant.problem.feeders):
        u, v, date = (rows[..., 3 * m + quantity] for quantity in (U, V, DATE))
        ready = ends[m]
        for feeder in feeders:
            ready = np.maximum(ready, ends[feeder])
        if variant.allow_idle:
            ends[m] = np.minimum(ready + u, np.maximum(ready, date) + v)
        else:
            ends[m] = ready + np.where(ready >= date, v, u)
    cost = rows[..., WEIGHT] * ends[-1]
    return [*ends, value + cost if variant.problem.goal.is_sum else np.maximum(value, cost)]


def orders_within(variant: Variant, table: Ints, most: int) -> list[Order] | None:
    """Every sequence of at most this value, or None if a short search cannot list them all."""
    try:
        return list(map(tuple, _search(variant, table, most, lists_all=True).tolist()))
    except Undecided:
        return None


def best_without_bnb(variant: Variant, table: Ints, known: int) -> Order | None:
    """An optimal sequence, or None if none is below a known value. Raises Undecided."""
    better = _search(variant, table, known - 1, lists_all=False)
    return tuple(better[values(variant, table, better).argmin()].tolist()) if len(better) else None


def _search(variant: Variant, table: Ints, most: int, lists_all: bool) -> Ints:
    """Dynamic programming over sets of jobs, which gives sequences of at most this value.

    Unless it `lists_all`, it keeps only the best of the prefixes that have the same jobs and ends.
    """
    prefixes, left = np.zeros((1, 0), dtype=np.int64), np.ones((1, len(table)), dtype=bool)
    state = [np.zeros(1, dtype=np.int64)] * (len(variant.machines) + 1)
    for _ in table:
        parents, jobs = np.nonzero(left)
        state = _after(variant, [x[parents] for x in state], table[jobs])
        prefixes, left = np.column_stack([prefixes[parents], jobs]), left[parents]
        left[np.arange(len(jobs)), jobs] = False
        kept = np.flatnonzero(_least_value(variant, table, state, left) <= most)
        if not lists_all and len(kept):
            keys = np.array([x[kept] for x in (*np.packbits(left, axis=1).T, *state)])
            ranked = np.lexsort(keys[::-1])
            kept = kept[ranked[np.diff(keys[:-1, ranked], prepend=-1).any(axis=0)]]
        if len(kept) > (MOST_PREFIXES_TO_LIST if lists_all else MOST_PREFIXES_TO_PROVE):
            raise Undecided
        prefixes, left, state = prefixes[kept], left[kept], [x[kept] for x in state]
    return prefixes


def _least_value(variant: Variant, table: Ints, state: list[Ints], left: NDArray[np.bool_]) -> Ints:
    """A lower bound, in which one machine works alone and every job that is left has learned."""
    *ends, value = state
    least, weight = value, table[:, WEIGHT]
    for m, end in enumerate(ends):
        v, total = table[:, 3 * m + V], value
        if not variant.problem.goal.is_sum:
            least = np.maximum(least, end + left @ v)  # No weight is below 1.
            continue
        for j in np.argsort(v / weight):  # Smith's rule.
            end = end + left[:, j] * v[j]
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
