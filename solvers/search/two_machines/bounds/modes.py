"""The two-machine bound: a linear program over each job's four ways of learning.

A *mode* says on which machines a job learns, and so fixes its times and how early each of its
operations can start. On each machine, the work released from t on must fit between t and the end.
"""

from bisect import bisect_left
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from .....models.instance import COLUMNS
from ....runtime.run import Run
from ...evaluator import Floats, Ints, Jobs
from .parameters import DEFAULTS, BoundParameters

Mask = NDArray[np.bool_]

LEARNS = np.array([[False, True, False, True], [False, False, True, True]])
WEIGHT_TOTAL = 2**30
INTERIOR_POINT = {"solver": "ipm", "run_crossover": "off", "presolve": "off"}


class _Machine(NamedTuple):
    """For each job and mode, its time and the last of the thresholds that its release reaches."""

    times: Ints
    levels: Ints
    thresholds: Ints
    tail: int


def new_highs() -> highspy.Highs:
    """A silent, empty linear program."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    return highs


def mode_bound(
    jobs: Jobs, known_bound: int, run: Run, parameters: BoundParameters = DEFAULTS
) -> int:
    """Improve on `known_bound`, a valid bound on the makespan, if the LP can in its time.

    A guess at the makespan rules out the modes that end later. The LP takes the bound as its
    guess, and its duals refute that guess and perhaps many higher ones. It is then solved again.
    """
    give_up, bound = run.elapsed + parameters.root_share * run.remaining, known_bound
    for _ in range(parameters.max_guesses):
        machines, ends = _machines(jobs, bound, parameters.max_thresholds)
        unit = max(bound, 1) / len(jobs)
        highs = _linear_program(machines, ends <= bound, unit)
        if len(jobs) >= parameters.min_jobs_for_interior_point:
            for option, value in INTERIOR_POINT.items():
                highs.setOptionValue(option, value)
        highs.setOptionValue("time_limit", max(0.0, give_up - run.elapsed))
        for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
            callback.subscribe(lambda event: event.interrupt(run.interrupted))
        highs.run()
        solution = highs.getSolution()
        duals = np.array(solution.row_dual[len(jobs) :])
        if not (solution.dual_valid and np.isfinite(duals).all()):
            break
        guess, bound = bound, _certified(machines, ends, duals, bound)
        # A higher guess allows more modes, so the LP's value now is about the most to hope for.
        is_near = unit * highs.getObjectiveValue() - bound <= parameters.guess_precision * bound
        if bound == guess or is_near or run.interrupted or run.elapsed >= give_up:
            break
    return bound


def _machines(jobs: Jobs, known_bound: int, max_thresholds: int) -> tuple[list[_Machine], Ints]:
    """The data of both machines, and the earliest end of each job in each mode."""
    u1, v1, ld1, u2, v2, ld2 = (jobs[column][:, None] for column in COLUMNS)
    times1, times2 = np.where(LEARNS[0], v1, u1), np.where(LEARNS[1], v2, u2)
    releases1 = np.where(LEARNS[0], ld1, 0)
    releases2 = np.maximum(releases1 + times1, np.where(LEARNS[1], ld2, 0))
    ends = releases2 + times2
    ends[:, 0] = 0  # Learning nowhere is always possible, which keeps the LP feasible.
    machines = []
    for times, releases, tail in ((times1, releases1, int(v2.min())), (times2, releases2, 0)):
        # Up to the known bound, a threshold holds even if no work is released after it.
        capped = np.minimum(releases, known_bound - tail)
        thresholds = np.unique(capped)
        thresholds = thresholds[:: -(-len(thresholds) // max_thresholds)]
        levels = np.searchsorted(thresholds, capped, side="right") - 1
        machines.append(_Machine(times, levels, thresholds, tail))
    return machines, ends


def _linear_program(machines: list[_Machine], possible: Mask, unit: float) -> highspy.Highs:
    """Minimise the makespan, with one row for each job and for each machine's thresholds.

    A threshold's row reads makespan = threshold + tail + work released since + slack. Subtracting
    the next row from each leaves every column with three entries at most.
    """
    n = len(machines[0].times)
    highs = new_highs()
    rows, entries = [np.repeat(np.arange(n), 4)], [np.ones(4 * n)]
    sides, last_rows = [np.ones(n)], []
    for machine in machines:
        first_row = sum(map(len, sides))
        rows.append(first_row + machine.levels.ravel())
        entries.append(machine.times.ravel() / unit)
        sides.append(np.diff(np.append(machine.thresholds + machine.tail, 0)) / unit)
        last_rows.append(first_row + len(machine.thresholds) - 1)
    side = np.concatenate(sides)
    highs.addRows(len(side), side, side, 0, [], [], [])
    zeros, starts = np.zeros(4 * n), np.arange(0, 12 * n, 3)
    indices, values = np.column_stack(rows).ravel(), np.column_stack(entries).ravel()
    highs.addCols(4 * n, zeros, zeros, zeros + possible.ravel(), 12 * n, starts, indices, values)
    for row in range(n, len(side)):
        touched = [row] if row == n or row - 1 in last_rows else [row, row - 1]
        highs.addCol(0, 0, np.inf, len(touched), np.array(touched), np.array([1.0, -1.0]))
    highs.addCol(1, 0, np.inf, 2, np.array(last_rows), np.array([-1.0, -1.0]))
    return highs


def _certified(machines: list[_Machine], ends: Ints, duals: Floats, known_bound: int) -> int:
    """The least makespan from `known_bound` on that the duals do not refute.

    It is worked out in whole numbers, and so owes nothing to the LP's tolerances.
    """
    weighted = total_weight = 0
    costs = np.zeros(machines[0].times.shape, dtype=object)
    for machine in machines:
        own, duals = duals[: len(machine.thresholds)], duals[len(machine.thresholds) :]
        weights = np.clip(np.diff(-own, prepend=0), 0, 1) * WEIGHT_TOTAL
        whole = weights.astype(np.int64).astype(object)
        costs += np.cumsum(whole)[machine.levels] * machine.times.astype(object)
        weighted += whole @ (machine.thresholds + machine.tail).astype(object)
        total_weight += whole.sum()
    if total_weight == 0:
        return known_bound

    def bound_if_at_most(guess: int) -> int:
        cheapest = np.where(ends <= guess, costs, costs[:, :1]).min(axis=1)
        return int(-(-(weighted + cheapest.sum()) // total_weight))

    guesses = range(known_bound, bound_if_at_most(known_bound))
    return known_bound + bisect_left(guesses, True, key=lambda g: bound_if_at_most(g) <= g)
