"""A node's children, when a sequence grows from its first job or from its last.

A node has a range of times for each machine. Going forward it is a prefix, and each range is the
one time at which that ends. Going backward it is a suffix, and the jobs before it must end within
the ranges.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...runtime.compiled import kernel
from ..evaluator import ZERO, Ints, Job, Jobs, advance, retreat
from ..job_sets import contains

#: `rewards_left` is the sum of the multipliers of the jobs left, and `slack` is by how much the
#: longest walk exceeds it. Siblings are tried by falling slack.
_TIMES = [(field, "i8") for field in ("job", "low1", "high1", "low2", "high2")]
_FIELDS = [*_TIMES, ("rewards_left", "f4"), ("slack", "f4")]
NODE = np.dtype((np.record, np.dtype(_FIELDS, align=True)))
Node = Any
Nodes = NDArray[Any]
MAX_CHILDREN_PER_JOB = 8


def twins_of(jobs: Jobs) -> NDArray[np.int64]:
    """For each job, the identical job that must be placed before it, or -1."""
    last_seen: dict[tuple[int, ...], int] = {}
    twins = []
    for j, job in enumerate(jobs.tolist()):
        twins.append(last_seen.get(job, -1))
        last_seen[job] = j
    return np.array(twins, dtype=np.int64)


@kernel
def place(node: Node, low1: int, high1: int, low2: int, high2: int) -> int:
    """Set a node's ranges. Returns 1, or 0 if one of them is empty."""
    node.low1, node.high1, node.low2, node.high2 = low1, high1, low2, high2
    return int(low1 <= high1 and low2 <= high2)


@kernel
def append_job(job: Job, parent: Node, allow_idle: bool, target: int, children: Nodes) -> int:
    """Put `job` after a prefix. Returns how many children were written."""
    end1, end2 = advance(job, parent.high1, parent.high2, allow_idle)
    return place(children[0], end1, end1, end2, min(end2, target))


@kernel
def forced_job(jobs: Jobs, left: Ints, prefix: Node, target: int) -> int:
    """A job that may as well come next if machines may wait, or -1.

    It can run at once in its least times, reaches machine 2 before that is free, and takes no
    longer on machine 1 than on machine 2.
    """
    for j in range(len(jobs)):
        job = jobs[j]
        time1 = job.v1 if job.ld1 + job.v1 <= target else job.u1
        time2 = job.v2 if job.ld2 + job.v2 <= target else job.u2
        if contains(left, j) and time1 <= time2:
            end1, end2 = advance(job, prefix.high1, prefix.high2, True)
            if end1 == prefix.high1 + time1 and end2 == prefix.high2 + time2:
                return j
    return -1


@kernel
def misses_deadline(jobs: Jobs, left: Ints, prefix: Node) -> bool:
    """Whether the date has come for a job left that may not learn, which is marked by v > u."""
    missed = False
    for j in range(len(jobs)):
        job = jobs[j]
        late1 = (job.v1 > job.u1) & (prefix.high1 >= job.ld1)
        late2 = (job.v2 > job.u2) & (prefix.high2 >= job.ld2)
        missed |= (late1 | late2) & (contains(left, j) > 0)
    return missed


@kernel
def starts_for(low: int, high: int, u: int, v: int, date: int, learned: bool) -> tuple[int, int]:
    """The starts from which an operation runs learned, or unlearned, and ends in a range."""
    if learned:
        return max(low - v, date), high - v
    return max(low - u, 0), min(high - u, date - 1)


@kernel
def prepend_job(job: Job, parent: Node, allow_idle: bool, children: Nodes) -> int:
    """Put `job` before a suffix, in each way that the idle rule allows. Returns how many."""
    if allow_idle:
        start1, start2 = retreat(job, parent.high1, parent.high2)
        return place(children[0], ZERO, start1, ZERO, start2)

    count = 0
    for learned2 in (True, False):
        low2, high2 = starts_for(parent.low2, parent.high2, job.u2, job.v2, job.ld2, learned2)
        if low2 > high2:
            continue
        for learned1 in (True, False):
            # The job arrives at machine 2 within that range of starts, and may follow any job...
            low, high = max(parent.low1, low2), min(parent.high1, high2)
            low1, high1 = starts_for(low, high, job.u1, job.v1, job.ld1, learned1)
            count += place(children[count], low1, high1, ZERO, high2)
            # ...or it arrives sooner, and the job before it must hold the machine until then.
            low, high = parent.low1, min(parent.high1, low2 - 1)
            low1, high1 = starts_for(low, high, job.u1, job.v1, job.ld1, learned1)
            count += place(children[count], low1, high1, low2, high2)
    return count
