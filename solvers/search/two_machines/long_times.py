"""Can a schedule last until the dates that save its longest times, under the paper's rule?

Until that is decided, the gap is as large as one of those times. A knapsack for machine 1 and an LP
for both may show that it cannot. Otherwise they give annealing a start, to show that it can.
"""

from collections.abc import Callable

import numpy as np

from ..context import SearchContext
from ..early_jobs import by_knapsack
from ..evaluator import Floats, Ints, Jobs
from ..heuristics.annealing import anneal, new_chain
from ..heuristics.two_machines.parameters import DEFAULTS as HEURISTIC
from ..random_numbers import random_stream
from ..shop import Shop
from .decomposition.inequalities import Inequalities, presolve
from .decomposition.surrogate import solve_relaxation, tightest_rows

#: A job gives a critical path one operation. These are its four choices.
MACHINE, IS_NORMAL = np.array([1, 1, 2, 2]), np.array([True, False, True, False])
#: The time of the turn is halved into ranges no shorter than this share of the makespan per job.
NARROWEST = 0.25
#: The most columns of the knapsack, and rows of the LP for a machine.
MAX_COLUMNS, MAX_ROWS = 2**14, 128
#: Each round tries to lower the ceiling of the targets by one of these shares of the gap.
CEILING_STEPS = (0.7, 0.2)
#: Annealing looks at the clock after so much work.
STAGE_WORK = 14_000_000


def decide_long_times(jobs: Jobs, shop: Shop, context: SearchContext, work: float) -> None:
    """Raise the bound to a time u above it, or find a schedule in which all those are avoided."""
    incumbent, bound = context.incumbent, int(context.incumbent.bound)
    normal, learned = (np.array([jobs[f"{name}1"], jobs[f"{name}2"]]) for name in "uv")
    is_too_long = normal > bound
    if not is_too_long.any() or incumbent.value < normal[is_too_long].min():
        return
    if (alone := avoiding_on_machine1(jobs, bound)) is None:
        incumbent.raise_bound(int(normal[0, is_too_long[0]].min()))
    elif (together := avoiding_order(jobs, bound, bound, context.should_stop)) is None:
        incumbent.raise_bound(int(normal[is_too_long].min()))
    else:
        _lower_ceiling(jobs, bound, context)
        for order in (alone, together):
            _anneal(shop, order, int((normal - learned)[is_too_long].min()), context, work)


def _lower_ceiling(jobs: Jobs, bound: int, context: SearchContext) -> None:
    for share in CEILING_STEPS:
        length = context.ceiling - int(share * (context.ceiling - bound))
        if length > bound and avoiding_order(jobs, bound, length, context.should_stop) is None:
            context.ceiling = length - 1
            return


def _anneal(shop: Shop, order: Ints, saving: int, context: SearchContext, work: float) -> None:
    """An operation may wait for a date with this `saving`, at a price that slows the others."""
    context.incumbent.offer(order)
    chain = new_chain(shop, order, HEURISTIC.work_penalty * (shop.u - shop.v), 0, saving - 1)
    unit, stream = np.median(shop.u), random_stream(context.seed)
    for progress in np.linspace(0, 1, int(work / STAGE_WORK)):
        if context.should_stop():
            return
        temperature = unit * HEURISTIC.annealing_temperature.at(progress)
        anneal(shop, chain, STAGE_WORK // HEURISTIC.timing_work, temperature, stream)
        context.incumbent.offer(chain.order)


def avoiding_on_machine1(jobs: Jobs, limit: int) -> Ints | None:
    """A sequence in which machine 1 may avoid every u above `limit`, or None if there is none.

    A knapsack chooses the jobs that do not learn there, so that they lose the most time.
    """
    u, v, dates = jobs["u1"], jobs["v1"], jobs["ld1"]
    must_learn = u > limit
    loss, is_slow = by_knapsack(u, dates * ~must_learn, u - v, MAX_COLUMNS)
    reach = loss + v[~must_learn].sum()
    for j in sorted(np.flatnonzero(must_learn), key=dates.__getitem__):
        if reach < dates[j]:
            return None
        reach += v[j]
    return np.lexsort([dates + is_slow * u, must_learn, ~is_slow])


def avoiding_order(
    jobs: Jobs, limit: int, length: int, should_stop: Callable[[], bool]
) -> Ints | None:
    """A sequence that may last this long without a u above `limit`, or None if there is none.

    Its critical path *turns* from machine 1 to machine 2 at some time.
    """
    times = np.column_stack([jobs[name] for name in ("u1", "v1", "u2", "v2")])
    deadlines = np.column_stack([jobs[f"ld{machine}"] for machine in MACHINE]) - 1 + times
    possible = ~IS_NORMAL | (times <= limit)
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
        if latest - earliest <= NARROWEST * limit / len(jobs) or should_stop():
            choices = shares.argmax(axis=1)
            return np.lexsort([deadlines[everyone, choices], choices])
        middle = (earliest + latest) // 2
        ranges += [(earliest, middle), (middle + 1, latest)]
    return None
