"""Can a schedule stall until the dates that save its longest times, under the paper's rule?

Until that is decided, the gap is as large as one of those times. An LP over the operations of a
critical path may show that it cannot, and annealing may show that it can.
"""

from collections.abc import Callable

import numpy as np

from ..heuristics.annealing import anneal, new_chain
from ..heuristics.parameters import DEFAULTS as HEURISTIC
from ..sequencing.evaluator import Floats, Ints, Jobs
from ..sequencing.random_numbers import random_stream
from .context import SearchContext
from .decomposition.inequalities import Inequalities, presolve
from .decomposition.surrogate import solve_relaxation, tightest_rows

#: A job gives the path one operation. These are its four choices.
MACHINE, IS_NORMAL = np.array([1, 1, 2, 2]), np.array([True, False, True, False])
#: The time of the turn is halved into ranges no shorter than this share of the makespan per job.
NARROWEST = 0.25
#: The LP has at most this many rows for a machine.
MAX_ROWS = 128
#: Annealing looks at the clock after so many moves.
MOVES_A_STAGE = 20_000


def decide_stalling(jobs: Jobs, context: SearchContext, work: float) -> None:
    """Raise the bound to a time u above it, or find a schedule in which all those are avoided."""
    incumbent, bound = context.incumbent, int(context.incumbent.bound)
    normal, learned = (np.array([jobs[f"{name}1"], jobs[f"{name}2"]]) for name in "uv")
    is_too_long = normal > bound
    if not is_too_long.any() or incumbent.value < normal[is_too_long].min():
        return
    # For a number of machines, how long a path on them must be. Machine 1 gets no help from 2.
    lengths = {2: bound}
    if is_too_long[0].any():
        lengths[1] = int((jobs["ld1"] + jobs["v1"])[is_too_long[0]].max())
    orders = []
    for machines, length in lengths.items():
        if (order := stalling_order(jobs, bound, length, machines, context.should_stop)) is None:
            incumbent.raise_bound(int(normal[:machines][is_too_long[:machines]].min()))
            return
        incumbent.offer(order)
        orders.append(order)
    least_saving = int((normal - learned)[is_too_long].min())
    unit, stream = np.median(normal), random_stream(context.seed)
    for order in orders:
        chain = new_chain(jobs, order)._replace(waits_to_save=least_saving - 1)
        for progress in np.linspace(0, 1, int(work / HEURISTIC.move_work / MOVES_A_STAGE)):
            if context.should_stop():
                return
            temperature = unit * HEURISTIC.annealing_temperature.at(progress)
            anneal(chain, MOVES_A_STAGE, temperature, stream)
            incumbent.offer(chain.order)


def stalling_order(
    jobs: Jobs, limit: int, length: int, machines: int, should_stop: Callable[[], bool]
) -> Ints | None:
    """A sequence whose path on so many machines may be this long, when no u above `limit` is taken.

    If it is None, there is no such sequence. The path *turns* from machine 1 to machine 2.
    """
    times = np.column_stack([jobs[name] for name in ("u1", "v1", "u2", "v2")])
    deadlines = np.column_stack([jobs[f"ld{machine}"] for machine in MACHINE]) - 1 + times
    possible = (machines >= MACHINE) & (~IS_NORMAL | (times <= limit))
    times, everyone = times * possible, np.arange(len(jobs))
    on1, on2 = times * (MACHINE == 1), times * (MACHINE == 2)
    turning = int(on2.max())  # One job is on both machines. Its second operation ends at the turn.

    def shares_for_turn(earliest: int, latest: int) -> Floats | None:
        loads = [-np.dstack([on1, on2, times])]
        capacities = [-np.array([earliest - turning, length - latest, length - turning])]
        for machine, start in ((1, 0), (2, earliest)):
            # Unlearned operations start before their dates, so those due by t fit before t.
            counts = possible & IS_NORMAL & (machine == MACHINE)
            t = np.unique(deadlines[counts & (deadlines < length)])
            t = t[:: 1 + len(t) // MAX_ROWS]
            loads.append((times * counts)[..., None] * (deadlines[..., None] <= t))
            capacities.append(np.maximum(0, t - start))
        rows = Inequalities(everyone, np.dstack(loads), np.concatenate(capacities))
        if (presolved := presolve(rows, possible)) is None:
            return None
        rows, left = presolved
        relaxation = solve_relaxation(rows, left)
        is_refuted = presolve(tightest_rows(rows, relaxation, 0), left) is None
        return None if is_refuted else relaxation.shares

    ranges = [(0, int(on1.max(axis=1).sum()) + turning)]
    while ranges:
        earliest, latest = ranges.pop()
        if (shares := shares_for_turn(earliest, latest)) is None:
            continue
        if machines == 1 or latest - earliest <= NARROWEST * limit / len(jobs) or should_stop():
            choices = shares.argmax(axis=1)
            return np.lexsort([deadlines[everyone, choices], choices])
        middle = (earliest + latest) // 2
        ranges += [(earliest, middle), (middle + 1, latest)]
    return None
