"""Bounds on the makespan that need no search."""

from .....models.instance import Instance
from ....runtime.compiled import expired, kernel
from ....runtime.run import Run
from ...evaluator import ZERO, Ints
from ...job_sets import all_jobs
from .modes import mode_bound
from .no_idle import no_idle_bound
from .one_machine import fits
from .parameters import DEFAULTS
from .windows import PresortedJobs, may_fit, presort_instance


@kernel
def bisect_windows(presorted: PresortedJobs, everything: Ints, shared: Ints, deadline: int) -> int:
    work1 = work2 = high = ZERO
    for job in presorted.jobs:
        work1, work2, high = work1 + job.v1, work2 + job.v2, high + job.u1 + job.u2
    low = max(work1, work2)
    while low < high and not expired(shared, deadline):
        target = (low + high) // 2
        if may_fit(presorted, everything, ZERO, ZERO, target, ZERO, target):
            high = target
        else:
            low = target + 1
    return low


def window_bound(presorted: PresortedJobs, run: Run) -> int:
    """The least makespan that `may_fit` does not rule out, or what bisection knows in its time."""
    deadline = run.deadline(DEFAULTS.root_share * run.remaining)
    bound = bisect_windows(presorted, all_jobs(len(presorted.jobs)), run.shared, deadline)
    return bound if presorted.allow_idle else no_idle_bound(presorted.jobs, bound)


def machine1_binds(presorted: PresortedJobs, bound: int) -> bool:
    """Whether machine 1 alone rules out a makespan below `bound`."""
    end = bound - 1 - min(presorted.jobs["v2"].tolist())
    return not fits(
        presorted.machine1, all_jobs(len(presorted.jobs)), 0, 0, end, presorted.knapsack
    )


def root_bound(instance: Instance, allow_idle: bool) -> int:
    """The better of the one-machine and two-machine bounds, in ticks."""
    run, presorted = Run(allow_idle), presort_instance(instance, allow_idle)
    return mode_bound(presorted.jobs, window_bound(presorted, run), run)
