"""The paper's bound and lemmas. docs/errata.md shows why, as printed, each can lose the optimum."""

from ..runtime.compiled import kernel
from ..search.evaluator import Ints, Job, Jobs


@kernel
def last_job_time(jobs: Jobs, order: Ints, depth: int, as_printed: bool) -> int:
    """The time allowed for the last job on machine 2, when `order[depth:]` is still to come."""
    time: int = jobs[order[depth]].v2
    for k in range(depth + 1, len(order)):
        v2 = jobs[order[k]].v2
        time = max(time, v2) if as_printed else min(time, v2)
    return time


@kernel
def lemma1_prefers(i: Job, j: Job, s1: int, s2: int) -> bool:
    """Whether Lemma 1 puts i before j, after a prefix that ends at (s1, s2)."""
    holds: bool = (
        s1 + j.u1 < min(i.ld1, j.ld1)
        and max(s1 + j.u1, s2) + i.u2 < min(i.ld2, j.ld2)
        and i.u1 <= j.u1
        and j.u2 <= i.u2
    )
    return holds


@kernel
def lemma2_prefers(i: Job, j: Job, s1: int, s2: int) -> bool:
    """Whether Lemma 2 puts i before j, after a prefix that ends at (s1, s2)."""
    holds: bool = (
        i.v1 <= j.v1
        and j.v2 <= i.v2
        and max(i.ld1, j.ld1) <= s1
        and s2 <= s1 + i.v1
        and min(s1 + i.v1, s2 + j.v2) >= max(i.ld2, j.ld2)
    )
    return holds
