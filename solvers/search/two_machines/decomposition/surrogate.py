"""The surrogate constraint: one weighted sum of the rows, as tight as can be.

An LP chooses the weights. The sum is worked out in whole numbers, so it holds whatever they are.
"""

from typing import NamedTuple

import highspy
import numpy as np

from ...evaluator import Floats
from ..bounds.modes import Mask, new_highs
from .inequalities import Inequalities

#: The LP gets its rows as it violates them, the worst of each of this many stretches at a time.
ROWS_PER_PASS = 12
TOLERANCE = 1e-6
MAX_WEIGHT_TOTAL = 2**20


class Relaxation(NamedTuple):
    """The LP's solution: `shares[job, mode]`, and each row's weight and slack."""

    shares: Floats
    weights: Floats
    slacks: Floats


def solve_relaxation(rows: Inequalities, possible: Mask) -> Relaxation:
    """Share each job out among its modes, so that the least slack of any row is largest.

    A row's slack is measured against the norm of its loads. The rows must be presolved.
    """
    shares, weights = possible / possible.sum(axis=1, keepdims=True), np.zeros(len(rows.capacities))
    if len(weights) == 0:
        return Relaxation(shares, weights, weights)
    allowed = possible[rows.jobs]
    loads, norms = rows.loads[allowed], np.linalg.norm(rows.loads.max(axis=1), axis=0)
    highs = _one_mode_each(allowed)
    values, least_slack = shares[rows.jobs][allowed], float(len(allowed))
    added: list[int] = []
    while True:
        slacks = rows.capacities - values[values > 0] @ loads[values > 0]
        excess = least_slack - slacks / norms
        excess[added] = 0
        if not (new := _worst_of_each_stretch(excess)):
            break
        matrix = np.column_stack([(loads[:, new] / norms[new]).T, np.ones(len(new))])
        _add_rows(highs, matrix, rows.capacities[new] / norms[new])
        added += new
        highs.run()
        solution = highs.getSolution()
        if not (solution.value_valid and solution.dual_valid):
            break
        *columns, least_slack = solution.col_value
        values, weights[added] = np.array(columns), solution.row_dual[len(allowed) :]
    jobs, modes = np.nonzero(allowed)
    shares[rows.jobs[jobs], modes] = values
    return Relaxation(shares, np.nan_to_num(-weights / norms, posinf=0).clip(min=0), slacks)


def _one_mode_each(allowed: Mask) -> highspy.Highs:
    """A column for each allowed mode and a row for each job. The last column is the least slack."""
    highs, jobs = new_highs(), np.nonzero(allowed)[0]
    highs.setOptionValue("presolve", "off")
    zeros, ones, count = np.zeros(len(jobs)), np.ones(len(jobs)), len(allowed)
    highs.addRows(count, ones[:count], ones[:count], 0, [], [], [])
    highs.addCols(len(jobs), zeros, zeros, ones, len(jobs), np.arange(len(jobs)), jobs, ones)
    highs.addCol(-1, -np.inf, count, 0, [], [])
    return highs


def _worst_of_each_stretch(excess: Floats) -> list[int]:
    """Violated rows from all over the schedule, since neighbouring rows are much alike."""
    length = -(-len(excess) // ROWS_PER_PASS)
    worst = (x + int(excess[x : x + length].argmax()) for x in range(0, len(excess), length))
    return [row for row in worst if excess[row] > TOLERANCE]


def _add_rows(highs: highspy.Highs, matrix: Floats, sides: Floats) -> None:
    rows, columns = np.nonzero(matrix)
    lows, starts = np.full(len(sides), -np.inf), np.searchsorted(rows, np.arange(len(sides)))
    highs.addRows(len(sides), lows, sides, len(rows), starts, columns, matrix[rows, columns])


def tightest_rows(rows: Inequalities, relaxation: Relaxation, count: int) -> Inequalities:
    """So many of the rows with the least slack, and then the surrogate constraint."""
    weights = relaxation.weights
    kept = np.sort(np.argsort(relaxation.slacks, kind="stable")[:count])
    used = np.flatnonzero(weights)
    loads, capacities = rows.loads[..., used], rows.capacities[used]
    # No capacity of a presolved row is above its greatest load, so nothing here can overflow.
    total = min(MAX_WEIGHT_TOTAL, 2**61 // int(loads.max(axis=1).sum(axis=0).max(initial=1)))
    whole = (total * weights[used] / weights.sum()).astype(np.int64)
    return rows._replace(
        loads=np.dstack([rows.loads[..., kept], loads @ whole]),
        capacities=np.append(rows.capacities[kept], capacities @ whole),
    )
