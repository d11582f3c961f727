"""Where the right answers come from: enumeration for a few jobs, and `bnb` for more."""

from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from ....models.instance import Instance
from ....models.schedule import operation
from ....solvers.registry import METHODS
from ....solvers.result import check
from ....solvers.runtime.run import Run

Order = tuple[int, ...]
Ints = NDArray[np.int64]

MAX_ENUMERATED_JOBS = 7
MOST_NODES_TO_LIST = 500
PROOF_SECONDS = 20.0  # A guard against a hang; a proof for 12 jobs takes milliseconds.


class Undecided(Exception):
    """A solve reached its limit, so a check has no answer."""


@cache
def all_orders(n: int) -> Ints:
    """Every sequence of n jobs, one to a row."""
    return np.array(list(permutations(range(n))))


def makespans(tables: Ints, orders: Ints, allow_idle: bool) -> Ints:
    """The evaluator's makespan for many sequences at once.

    `tables[..., j, :]` holds the six numbers of job j, and the result is indexed `[..., order]`.
    """
    ends = [np.zeros((*tables.shape[:-2], len(orders)), dtype=np.int64)] * 2
    for jobs in orders.T:
        for m in (0, 1):
            u, v, date = (tables[..., jobs, 3 * m + c] for c in range(3))
            ready = np.maximum(ends[0], ends[m])
            if allow_idle:
                ends[m] = np.minimum(ready + u, np.maximum(ready, date) + v)
            else:
                ends[m] = ready + np.where(ready >= date, v, u)
    return ends[1]


def orders_within(
    rows: Sequence[Sequence[int]], allow_idle: bool, makespan: int
) -> list[Order] | None:
    """Every sequence that ends by this time, or None if a short search cannot list them all."""
    found: list[Order] = []
    stack: list[tuple[Order, int, int]] = [((), 0, 0)]
    for _ in range(MOST_NODES_TO_LIST):
        if not stack:
            return found
        head, end1, end2 = stack.pop()
        left = [j for j in range(len(rows)) if j not in head]
        if not left:
            found.append(head)
        least1, least2 = (sum(rows[j][c] for j in left) for c in (1, 4))
        for j in left:
            u1, v1, ld1, u2, v2, ld2 = rows[j]
            next1 = operation(end1, u1, v1, ld1, allow_idle)[1]
            next2 = operation(max(next1, end2), u2, v2, ld2, allow_idle)[1]
            if max(next1 + least1 - v1, next2 + least2 - v2) <= makespan:
                stack.append(((*head, j), next1, next2))
    return None


@lru_cache(maxsize=1024)
def proven_best(instance: Instance, allow_idle: bool) -> Order:
    """An optimal sequence by our branch and bound, which the evaluator has confirmed."""
    solver, run = METHODS["bnb"].load(), Run(allow_idle, PROOF_SECONDS)
    claim = run.supervise(lambda: solver(instance, run))
    if run.interrupted:
        raise KeyboardInterrupt
    result = check(claim, instance, "bnb", allow_idle, run.elapsed)
    if result.status != "optimal" or result.schedule is None:
        raise Undecided
    return result.schedule.order
