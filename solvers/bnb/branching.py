"""A node's children, when a sequence grows from its first job or from its last.

Going forward, a node is a prefix, which ends at `time1` and at `low2` = `high2`. Going backward,
it is a suffix: the jobs before it must leave machine 1 at `time1` (or by then, if machines may
wait), and machine 2 at a time from `low2` to `high2`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled import kernel
from ..steps import ZERO, Job, Jobs, advance, retreat

#: `worth` is the sum of the prices of the jobs left. Siblings are tried by falling `promise`.
NODE = np.dtype(
    [(field, np.int64) for field in ("job", "time1", "low2", "high2", "worth", "promise")],
    align=True,
)
Node = Any
Nodes = NDArray[Any]
MAX_CHILDREN_PER_JOB = 4


def twins_of(jobs: Jobs) -> NDArray[np.int64]:
    """For each job, the identical job that must be placed before it, or -1."""
    last_seen: dict[tuple[int, ...], int] = {}
    twins = []
    for j, job in enumerate(jobs.tolist()):
        twins.append(last_seen.get(job, -1))
        last_seen[job] = j
    return np.array(twins, dtype=np.int64)


@kernel
def place(node: Node, time1: int, low2: int, high2: int) -> None:
    node.time1, node.low2, node.high2 = time1, low2, high2


@kernel
def append_job(job: Job, parent: Node, allow_idle: bool, target: int, children: Nodes) -> int:
    """Put `job` after a prefix. Returns how many children were written."""
    end1, end2 = advance(job, parent.time1, parent.high2, allow_idle)
    place(children[0], end1, end2, end2)
    return int(end2 <= target)


@kernel
def prepend_job(job: Job, parent: Node, allow_idle: bool, children: Nodes) -> int:
    """Put `job` before a suffix, in each way that the idle rule allows. Returns how many."""
    if allow_idle:
        start1, start2 = retreat(job, parent.time1, parent.high2)
        place(children[0], start1, ZERO, start2)
        return int(start1 >= 0)

    count, end1 = 0, parent.time1
    for learned1 in (True, False):
        start1 = end1 - (job.v1 if learned1 else job.u1)
        if start1 < 0 or (start1 >= job.ld1) != learned1:
            continue
        for learned2 in (True, False):
            # The job must start on machine 2 at a time from `low` to `high`.
            if learned2:
                low, high = max(parent.low2 - job.v2, job.ld2), parent.high2 - job.v2
            else:
                low, high = parent.low2 - job.u2, min(parent.high2 - job.u2, job.ld2 - 1)
            if max(low, end1) <= high:
                # If it arrives too early, only the job before it can hold it back.
                place(children[count], start1, low if end1 < low else ZERO, high)
                count += 1
    return count
