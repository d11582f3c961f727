"""The arithmetic of `models.schedule`, compiled for the inner loops, and Johnson's rule."""

from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from ...models.instance import COLUMNS, Instance
from ..runtime.compiled import kernel

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
#: One record a job, read in a kernel as `jobs[j].u1`.
Jobs = NDArray[Any]
Job = Any

# Numba compiles a kernel a second time when it is called with a literal 0.
ZERO = cast(int, np.int64(0))

# The type `np.record` lets plain Python read `job.u1` too, as it must under NUMBA_DISABLE_JIT=1.
JOB = np.dtype((np.record, np.dtype([(column, np.int64) for column in COLUMNS], align=True)))


def jobs_of(instance: Instance) -> Jobs:
    """The jobs in ticks, laid out for the kernels. A missing machine 2 has no work."""
    jobs = np.zeros(len(instance), dtype=JOB)
    for name, values in zip(instance.problem.columns, instance.in_ticks.columns, strict=True):
        jobs[name] = values
    return jobs


@kernel
def finish(ready: int, u: int, v: int, date: int, allow_idle: bool) -> int:
    """When an operation ends that can start at `ready`. It may wait only if v <= u."""
    if allow_idle:
        return min(ready + u, max(ready, date) + v)
    return ready + (v if ready >= date else u)


@kernel
def advance(job: Job, end1: int, end2: int, allow_idle: bool) -> tuple[int, int]:
    """When each machine is free again, once `job` follows a prefix that ends at (end1, end2)."""
    end1 = finish(end1, job.u1, job.v1, job.ld1, allow_idle)
    return end1, finish(max(end1, end2), job.u2, job.v2, job.ld2, allow_idle)


@kernel
def retreat(job: Job, due1: int, due2: int) -> tuple[int, int]:
    """The latest starts of `job` that still meet these ends, if the machines may wait."""
    start2 = due2 - (job.v2 if due2 - job.v2 >= job.ld2 else job.u2)
    end1 = min(due1, start2)
    return end1 - (job.v1 if end1 - job.v1 >= job.ld1 else job.u1), start2


@kernel
def makespan_of(jobs: Jobs, order: Ints, allow_idle: bool) -> int:
    """The makespan of a whole sequence."""
    end1 = end2 = ZERO
    for j in order:
        end1, end2 = advance(jobs[j], end1, end2, allow_idle)
    return end2


def johnson_order(first: Ints, second: Ints) -> Ints:
    """The jobs with first <= second by rising first, then the others by falling second.

    It is optimal for two machines when no time depends on a date (Johnson, 1954).
    """
    keys = [
        (0, a) if a <= b else (1, -b) for a, b in zip(first.tolist(), second.tolist(), strict=True)
    ]
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.int64)


@kernel
def copy_into(target: Ints, source: Ints) -> None:
    """`target[:] = source`, which Numba takes seconds to compile."""
    for k in range(len(source)):
        target[k] = source[k]
