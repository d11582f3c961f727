"""The Lagrangian bound: what given multipliers for "each job once" prove, at the root and at nodes.

The bound is valid for any multipliers. dual.py looks for good ones.
"""

import math
from typing import NamedTuple

import numpy as np

from ....runtime.compiled import kernel
from ...evaluator import Floats, Jobs
from .arcs import Lengths, longer
from .state_space import StateSpace

#: A 32-bit float holds every whole number up to four times this, so sums of multipliers are exact.
MAX_TOTAL_LENGTH = 2**22


class Multipliers(NamedTuple):
    """One number for each job, in cells of `divisor` ticks."""

    values: Floats
    divisor: int


class LagrangianBound(NamedTuple):
    """A node is pruned if the `lengths` of its jobs left add up to more than `longest_walk`."""

    lengths: Lengths
    table: Lengths
    #: The length that stands for one cell of time.
    resolution: float
    divisor: int
    #: By how many cells a node's times are raised before the table is read.
    shift: int


def no_multipliers(n: int) -> LagrangianBound:
    """A bound that prunes nothing."""
    return LagrangianBound(np.zeros(n, np.float32), np.zeros((1, 1), np.float32), 1.0, 2**62, 0)


@kernel
def longest_walk(bound: LagrangianBound, time1: int, time2: int) -> float:
    """The table's entry for a node's two times. The last column stands for all larger lags."""
    if bound.divisor > 1:
        time1, time2 = time1 // bound.divisor, time2 // bound.divisor
    return float(bound.table[time1 + bound.shift, min(time2 - time1, bound.table.shape[1] - 1)])


def whole_lengths(values: Floats, horizon: int) -> tuple[Lengths, float]:
    """The multipliers as whole numbers, as finely as is exact, and the factor that made them so."""
    resolution = 2.0 ** math.floor(math.log2(MAX_TOTAL_LENGTH / (abs(values).sum() + horizon + 1)))
    return np.rint(resolution * values).astype(np.float32), resolution


def bound_after_prefix(
    jobs: Jobs, allow_idle: bool, multipliers: Multipliers, lowest: int, target: int
) -> tuple[LagrangianBound, int]:
    """The bound for the forward tree, for makespans from `lowest` to `target`, and its work."""
    space = StateSpace(jobs, allow_idle, target, multipliers.divisor)
    lengths, resolution = whole_lengths(multipliers.values, space.horizon)
    table = space.ahead(lengths, np.zeros(space.horizon + 1), lowest)
    return LagrangianBound(lengths, table, resolution, space.divisor, 0), 2 * space.work


def bound_before_suffix(
    jobs: Jobs, allow_idle: bool, multipliers: Multipliers, target: int
) -> tuple[LagrangianBound, int]:
    """The bound for the backward tree, for makespans up to `target`, and its work."""
    space = StateSpace(jobs, allow_idle, target, multipliers.divisor)
    lengths, resolution = whole_lengths(multipliers.values, space.horizon)
    table = space.behind(lengths)
    include_earlier_states(table)
    bound = LagrangianBound(lengths, table, resolution, space.divisor, space.allowance)
    return bound, 3 * space.work


@kernel
def include_earlier_states(table: Lengths) -> None:
    """Raise each entry to the best with an earlier t1 or t2."""
    rows, width = table.shape
    for t1 in range(rows):
        best = table[t1, 0]
        for lag in range(width):
            best = longer(best, table[t1, lag])
            if t1 > 0:
                best = longer(best, table[t1 - 1, min(lag + 1, width - 1)])
            table[t1, lag] = best


def root_lagrangian_bound(space: StateSpace, values: Floats, lowest: int) -> int:
    """The earliest end of a walk as long as all jobs, or the space's target + 1 if that is later.

    No makespan may be below `lowest`.
    """
    lengths, _ = whole_lengths(values, space.horizon)
    is_long = space.behind(lengths) >= lengths.sum()
    is_long[: space.earliest_end1] = False
    for end in range(max(space.earliest_end1, 0 if space.may_wait else lowest), space.horizon + 1):
        # The states with t2 = end lie on a diagonal of the table.
        if is_long[end::-1].diagonal().any():
            return (end - space.allowance) * space.divisor
    return space.target + 1
