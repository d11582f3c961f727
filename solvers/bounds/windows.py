"""The test at every node: can the jobs left run within a window of time on each machine?"""

from typing import NamedTuple

import numpy as np

from ...models.instance import Instance
from ..compiled import kernel
from ..heuristics.johnson import johnson_order
from ..run import FOREVER
from ..steps import ZERO, Ints, Jobs, finish, jobs_of
from .job_sets import contains
from .one_machine import Knapsack, Operations, fits, new_knapsack, operations_of


class Shop(NamedTuple):
    """An instance, sorted in the ways that the bounds need."""

    jobs: Jobs
    allow_idle: bool
    johnson: Ints
    machine1: Operations
    machine2: Operations
    knapsack: Knapsack


def shop_of(instance: Instance, allow_idle: bool) -> Shop:
    jobs = jobs_of(instance)
    horizon = jobs["u1"].sum() + jobs["u2"].sum()
    machines = []
    for u, v, date in (("u1", "v1", "ld1"), ("u2", "v2", "ld2")):
        jobs[v] = np.where(jobs[date] > horizon, jobs[u], jobs[v])  # It never learns.
        machines.append(operations_of(jobs[u], jobs[v], jobs[date]))
    johnson = johnson_order(jobs["v1"], jobs["v2"])
    return Shop(jobs, allow_idle, johnson, machines[0], machines[1], new_knapsack(len(jobs)))


@kernel
def may_fit(
    shop: Shop, left: Ints, start1: int, soonest1: int, end1: int, start2: int, end2: int
) -> bool:
    """False only if the jobs `left`, of which there are some, cannot run in these windows.

    Machine 1 must end from `soonest1` to `end1`.
    """
    johnson1, johnson2 = start1, start2
    first_arrival = last_time = FOREVER
    for j in shop.johnson:
        job, is_left = shop.jobs[j], contains(left, j)
        johnson1 += is_left * job.v1
        johnson2 = max(johnson1, johnson2) + is_left * job.v2
        unless_left = FOREVER * (1 - is_left)
        arrival = finish(start1, job.u1, job.v1, job.ld1, shop.allow_idle)
        first_arrival = min(first_arrival, arrival + unless_left)
        time2 = job.v2 if job.ld2 + job.v2 <= end2 else job.u2
        last_time = min(last_time, time2 + unless_left)
    if johnson2 > end2 or soonest1 + last_time > end2:
        return False

    end1, start2 = min(end1, end2 - last_time), max(start2, first_arrival)
    return fits(shop.machine2, left, start2, ZERO, end2, shop.knapsack) and fits(
        shop.machine1, left, start1, soonest1, end1, shop.knapsack
    )
