"""The test at every node: can the jobs left run within a window of time on each machine?"""

from typing import NamedTuple

from .....models.instance import Instance
from ....runtime.compiled import kernel
from ....runtime.run import FOREVER
from ...evaluator import ZERO, Ints, Jobs, finish, jobs_of, johnson_order
from ...job_sets import contains
from .one_machine import Knapsack, Operations, fits, new_knapsack, operations_of


class PresortedJobs(NamedTuple):
    """An instance, sorted in the ways that the bounds need."""

    jobs: Jobs
    allow_idle: bool
    johnson: Ints
    machine1: Operations
    machine2: Operations
    knapsack: Knapsack


def presort_instance(instance: Instance, allow_idle: bool) -> PresortedJobs:
    return presort(jobs_of(instance), allow_idle)


def presort(jobs: Jobs, allow_idle: bool) -> PresortedJobs:
    """Sort these jobs, which it takes over."""
    forget_unreachable_savings(jobs)
    machine1 = operations_of(jobs["u1"], jobs["v1"], jobs["ld1"])
    machine2 = operations_of(jobs["u2"], jobs["v2"], jobs["ld2"])
    johnson = johnson_order(jobs["v1"], jobs["v2"])
    return PresortedJobs(jobs, allow_idle, johnson, machine1, machine2, new_knapsack(len(jobs)))


@kernel
def forget_unreachable_savings(jobs: Jobs) -> None:
    """Set v to u wherever the date is never reached, which changes no schedule."""
    horizon = 0
    for job in jobs:
        horizon += job.u1 + job.u2
    for job in jobs:
        job.v1 = job.u1 if job.ld1 > horizon else job.v1
        job.v2 = job.u2 if job.ld2 > horizon else job.v2


@kernel
def may_fit(
    presorted: PresortedJobs,
    left: Ints,
    start1: int,
    soonest1: int,
    end1: int,
    start2: int,
    end2: int,
) -> bool:
    """False only if the jobs `left`, of which there are some, cannot run in these windows.

    Machine 1 must end from `soonest1` to `end1`.
    """
    johnson1, johnson2 = start1, start2
    first_arrival = last_time = FOREVER
    for j in presorted.johnson:
        job, is_left = presorted.jobs[j], contains(left, j)
        johnson1 += is_left * job.v1
        johnson2 = max(johnson1, johnson2) + is_left * job.v2
        unless_left = FOREVER * (1 - is_left)
        arrival = finish(start1, job.u1, job.v1, job.ld1, presorted.allow_idle)
        first_arrival = min(first_arrival, arrival + unless_left)
        time2 = job.v2 if job.ld2 + job.v2 <= end2 else job.u2
        last_time = min(last_time, time2 + unless_left)
    if johnson2 > end2 or soonest1 + last_time > end2:
        return False

    end1, start2 = min(end1, end2 - last_time), max(start2, first_arrival)
    return fits(presorted.machine2, left, start2, ZERO, end2, presorted.knapsack) and fits(
        presorted.machine1, left, start1, soonest1, end1, presorted.knapsack
    )
