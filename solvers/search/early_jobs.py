"""Which jobs should start before their dates on one machine, if each then gains some amount?

Those jobs go first, by the latest time at which each may end. To choose them is a knapsack problem
(Lawler and Moore, 1969). Both functions give a gain that no choice exceeds, and a good choice.
"""

import heapq

import numpy as np
from numpy.typing import NDArray

from ..runtime.run import FOREVER
from .evaluator import Ints

Choice = tuple[int, NDArray[np.bool_]]


def by_knapsack(times: Ints, dates: Ints, gains: Ints, columns: int) -> Choice:
    """It is exact if the times add up to less than `columns`. Otherwise they are rounded down."""
    jobs = [j for j in np.argsort(dates + times, kind="stable") if dates[j]]
    unit = 1 + int(times[jobs].sum()) // columns
    best = np.append(0, np.full(times[jobs].sum() // unit, -FOREVER))  # By the time that is used.
    is_taken = np.zeros((len(times), len(best)), bool)
    for j in jobs:
        time = times[j] // unit
        trial = best[: min((dates[j] - 1) // unit + 1, len(best) - time)] + gains[j]
        ends = slice(time, time + len(trial))
        is_taken[j, ends], best[ends] = trial > best[ends], np.maximum(trial, best[ends])
    is_early, end = np.zeros(len(times), bool), best.argmax()
    for j in reversed(jobs):
        is_early[j] = is_taken[j, end]
        end -= is_early[j] * (times[j] // unit)
    return int(best.max()), is_early


def by_fractions(times: Ints, dates: Ints, gains: Ints) -> Choice:
    """Let a part of a job earn its part of the gain. When time runs short, the poorest parts go."""
    kept, load = np.where(dates > 0, times, 0).tolist(), 0
    poorest: list[tuple[float, int]] = []
    for j in np.argsort(dates + times).tolist():
        if kept[j]:
            heapq.heappush(poorest, (gains[j] / times[j], j))
            deadline, load = int(dates[j] - 1 + times[j]), load + kept[j]
            while load > deadline:
                cut = min(kept[poorest[0][1]], load - deadline)
                kept[poorest[0][1]] -= cut
                load -= cut
                if not kept[poorest[0][1]]:
                    heapq.heappop(poorest)
    rows = zip((gains * (dates > 0)).tolist(), kept, times.tolist(), strict=True)
    total = sum(-(-gain * part // time) if time else gain for gain, part, time in rows)
    return total, (dates > 0) & (times == kept)
