"""The knapsack bound, for jobs whose modes are fixed.

It is the preemptive bound with whole jobs. For each time on machine 1, a table holds the latest
time on machine 2 to which some set of jobs can bring the two clocks. A job joins these sets from
the first time at which it could start. If one never could, no sequence exists.
"""

import numpy as np

from ....runtime.compiled import kernel
from ....runtime.run import FOREVER
from ...evaluator import ZERO, Ints
from .preemptive import FixedJob, FixedJobs

#: The work units for each task and tick.
CELL_WORK = 3


def passes_knapsack(tasks: FixedJobs, target: int, may_wait: bool) -> tuple[bool, int]:
    """False only if these tasks have no sequence that ends by `target`. Returns the work too."""
    clocks2 = np.full(target + 1, -FOREVER)
    clocks2[: None if may_wait else 1] = target - tasks["p2"].sum()
    return all_can_start(tasks.copy(), clocks2, may_wait), CELL_WORK * len(tasks) * target


@kernel
def add_task(clocks2: Ints, task: FixedJob) -> None:
    """One step of the knapsack, for a task that can start at the first entry's time or later."""
    for start in range(len(clocks2) - 1 - task.p1, -1, -1):
        clocks2[start + task.p1] = max(clocks2[start + task.p1], clocks2[start] + task.p2)


@kernel
def all_can_start(pool: FixedJobs, clocks2: Ints, may_wait: bool) -> bool:
    """Go through the times on machine 1, and take each task out of `pool` once it can start."""
    waiting, shortest2 = len(pool), FOREVER
    for clock1 in range(len(clocks2)):
        # Without waiting, some job has just left machine 1, and has yet to pass machine 2.
        if not may_wait and clock1 > 0 and clocks2[clock1] - clock1 < shortest2:
            continue
        k = ZERO
        while k < waiting:
            task = pool[k]
            k += 1
            if (task.r1 <= clock1) & (max(task.r2, clock1 + task.p1) <= clocks2[clock1]):
                add_task(clocks2[clock1:], task)
                waiting, shortest2 = waiting - 1, min(shortest2, task.p2)
                pool[k - 1], k = pool[waiting], ZERO  # With p1 = 0, it has moved this very clock.
    return waiting == 0
