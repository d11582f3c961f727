"""The one-machine bound: can some choice of learned jobs fit a machine's work into a window?

A job that does not learn *loses* u - v. The window has only so much time to spare for losses, and
the learned jobs with dates from t on must fit between t and its end. That is a knapsack problem,
solved as Lawler and Moore (1969) minimise the weight of late jobs, with time reversed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....runtime.compiled import kernel
from ....runtime.run import FOREVER
from ...evaluator import ZERO, Ints
from ...job_sets import contains

#: One machine's operations, latest date first.
Operations = NDArray[Any]
OPERATION = np.dtype(
    (np.record, [(field, np.int64) for field in ("job", "u", "v", "date")]), align=True
)

MIN_WIDTH, WIDTH_PER_JOB, MAX_CELLS = 2048, 32, 300_000_000


class Knapsack(NamedTuple):
    """Two rows of the dynamic program, and a running count of the cells that it has filled."""

    rows: Ints
    cells: Ints


def operations_of(u: Ints, v: Ints, dates: Ints) -> Operations:
    rows = np.column_stack([np.arange(len(u)), u, v, dates])[np.argsort(-dates, kind="stable")]
    return rows.view(OPERATION).ravel()


def new_knapsack(n: int) -> Knapsack:
    """Rows wide enough for most data. Where they are not, losses are rounded down to fit."""
    width = min(max(MIN_WIDTH, WIDTH_PER_JOB * n), MAX_CELLS // n)
    return Knapsack(np.empty((2, width), np.int64), np.zeros(1, np.int64))


@kernel
def add_job(before: Ints, after: Ints, v: int, capacity: int, loss: int) -> None:
    """One step of the knapsack. `row[x]` is the least learned work for a total loss of x."""
    for x in range(len(before)):
        after[x] = before[x] + v if before[x] + v <= capacity else FOREVER
    unreached, unlearned = after[len(before) :], after[loss:]
    for x in range(len(unreached)):
        unreached[x] = FOREVER
    for x in range(len(unlearned)):
        unlearned[x] = min(unlearned[x], before[x])


@kernel
def fits(
    operations: Operations, left: Ints, start: int, soonest: int, end: int, knapsack: Knapsack
) -> bool:
    """False only if the jobs `left` cannot run between `start` and `end`.

    Their times must also add up to an end no sooner than `soonest`. That is for machine 1 when it
    may not idle; otherwise give 0.
    """
    spare = end - start
    greedy_work = greedy_loss = ZERO
    for op in operations:
        is_left = contains(left, op.job)
        can_learn = is_left * (op.date + op.v <= end)
        learns = is_left * (op.date + greedy_work + op.v <= end)
        spare -= is_left * op.u - can_learn * (op.u - op.v)
        greedy_work += learns * op.v
        greedy_loss += (can_learn - learns) * (op.u - op.v)
    least_loss = max(0, spare - (end - soonest))
    if spare < 0 or least_loss <= greedy_loss <= spare:
        return spare >= 0

    coarseness = ZERO
    while spare >> coarseness >= knapsack.rows.shape[1]:
        coarseness += 1
    most = spare >> coarseness
    before, after = knapsack.rows[0], knapsack.rows[1]
    before[0], width = 0, 1
    for op in operations:
        if op.date <= start:
            break  # This job and all after it learn wherever they go.
        if contains(left, op.job) and op.date + op.v <= end:
            loss = (op.u - op.v) >> coarseness
            wider = min(width + loss, most + 1)
            add_job(before[:width], after[:wider], op.v, end - op.date, loss)
            before, after, width = after, before, wider
            knapsack.cells[0] += width

    lowest = least_loss if coarseness == 0 else 0
    for x in range(lowest, width):  # noqa: SIM110
        if before[x] < FOREVER:
            return True
    return False
