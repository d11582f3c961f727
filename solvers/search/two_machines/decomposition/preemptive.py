"""The preemptive bound, for jobs whose modes are fixed.

Let machine 2 work without a gap up to the target. The two machines' clocks then rise together: a
job adds p1 to one and p2 to the other. It may start once both have reached its release dates, and
clock 2 may never fall behind clock 1. If jobs could be interrupted, it would be best always to run
the one with the highest ratio p2 / p1. Where even that gets stuck, no sequence exists.

Clock 2 is counted in fine steps, `scale` to a tick, and every ratio is rounded up.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....runtime.compiled import kernel
from ....runtime.run import FOREVER
from ...evaluator import ZERO, Ints
from .listing import Vectors
from .modes import Modes

#: A job in one mode: its times, its release dates, and p2 / p1 in fine steps. To start, it needs a
#: `lag` of p1 between the clocks. Once it could have started, that is set to 0.
FIXED_JOB_FIELDS = ("job", "mode", "p1", "p2", "r1", "r2", "ratio", "lag")
FIXED_JOB = np.dtype(
    (np.record, np.dtype([(field, np.int64) for field in FIXED_JOB_FIELDS], align=True))
)
FixedJob = Any
FixedJobs = NDArray[Any]
#: The work units for one look at a task.
LOOK_WORK = 12


class FixedJobList(NamedTuple):
    """FixedJobs by falling ratio, the fine steps to a tick, and scratch space for `may_finish`."""

    tasks: FixedJobs
    scale: int
    pool: FixedJobs


def fixed_job_list(modes: Modes, target: int) -> FixedJobList:
    """A task for each possible mode. Among equal ratios the longer task comes first."""
    jobs, numbers = np.nonzero(modes.possible)
    p1, p2, r1, r2 = (table[jobs, numbers] for table in modes[1:5])
    scale = max(1, 2**59 // (target + int(max(p1.sum(), p2.sum(), r2.max())) + 1))
    ratios = -(-p2 * scale // np.maximum(p1, 1))
    rows = np.column_stack([jobs, numbers, p1, p2, r1, r2, ratios, p1])
    tasks = rows[np.lexsort((-p1, -ratios, p1 > 0))].view(FIXED_JOB).ravel()
    return FixedJobList(tasks, scale, np.empty(len(modes.possible), FIXED_JOB))


@kernel
def time_to_gain(amount: int, speed: int) -> int:
    if amount <= 0:
        return ZERO
    return (amount + speed - 1) // speed if speed > 0 else FOREVER


@kernel
def wait_for(task: FixedJob, clock1: int, clock2: int, ratio: int, scale: int) -> int:
    """How long a task cannot start, at least, while another with this ratio runs."""
    until_released = max(task.r1 - clock1, time_to_gain(task.r2 * scale - clock2, ratio))
    return max(until_released, time_to_gain((clock1 + task.lag) * scale - clock2, ratio - scale))


@kernel
def is_ready(task: FixedJob, clock1: int, clock2: int, scale: int) -> bool:
    return bool((task.r1 <= clock1) & (max(task.r2, clock1 + task.lag) * scale <= clock2))


@kernel
def note_ready(
    tasks: FixedJobs, clock1: int, clock2: int, ratio: int, length: int, scale: int
) -> None:
    """Let the tasks that can start during a run stay ready, although the run shrinks the lag."""
    last_lag = (clock2 + ratio * length) // scale - clock1 - length
    for task in tasks:
        if task.lag > last_lag and task.r1 <= clock1 + length:
            wait = wait_for(task, clock1, clock2, ratio, scale)
            if wait <= length and is_ready(task, clock1 + wait, clock2 + ratio * wait, scale):
                task.lag = 0


@kernel
def may_finish(
    pool: FixedJobs, start1: int, start2: int, scale: int, may_wait: bool, work: Ints
) -> bool:
    """False only if these tasks cannot all run from these starts. It uses `pool` up."""
    clock1, clock2, done = start1, start2 * scale, 0
    while done < len(pool):
        best = done
        while best < len(pool) and not is_ready(pool[best], clock1, clock2, scale):
            best += 1
        work[0] += LOOK_WORK * (1 + best - done)
        if best < len(pool):
            ratio, length = pool[best].ratio, pool[best].p1
        elif may_wait:
            ratio, length = ZERO, FOREVER
        else:
            return False
        for better in pool[done:best]:
            if better.r1 - clock1 < length:
                length = min(length, wait_for(better, clock1, clock2, ratio, scale))
        if length == FOREVER:
            return False
        if ratio < scale:
            note_ready(pool[best:], clock1, clock2, ratio, length, scale)
            work[0] += LOOK_WORK * (len(pool) - best) // 4
        clock1, clock2 = clock1 + length, clock2 + ratio * max(length, 1)
        if clock2 < clock1 * scale:
            return False
        if best < len(pool):
            pool[best].p1 -= length
            if pool[best].p1 == 0:
                for k in range(best, done, -1):
                    pool[k] = pool[k - 1]
                done += 1
    return True


def screen(modes: Modes, vectors: Vectors, target: int, may_wait: bool) -> tuple[Vectors, int]:
    """The vectors that pass the bound, and the work units that it took."""
    if len(vectors) == 0:
        return vectors, 0
    work, vectors = np.zeros(1, np.int64), vectors.copy()
    kept = move_up_survivors(fixed_job_list(modes, target), vectors, target, may_wait, work)
    return vectors[:kept], int(work[0])


@kernel
def move_up_survivors(
    listed: FixedJobList, vectors: Vectors, target: int, may_wait: bool, work: Ints
) -> int:
    """Move the vectors that pass the bound to the front, and return how many they are."""
    kept = ZERO
    for vector in vectors:
        size, start2 = ZERO, target
        for task in listed.tasks:
            if vector[task.job] == task.mode:
                listed.pool[size] = task
                size, start2 = size + 1, start2 - task.p2
        if may_finish(listed.pool, ZERO, start2, listed.scale, may_wait, work):
            for j in range(len(vector)):
                vectors[kept, j] = vector[j]
            kept += 1
    return kept
