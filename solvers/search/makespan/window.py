"""The test at every node: can the jobs left run between a `front` and a `back` on each machine?

The test lets machines wait, so it holds under both idle rules.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.compiled import kernel
from ...runtime.run import FOREVER
from ..evaluator import ZERO, Ints
from ..job_sets import contains
from ..shop import Shop, advance, least_time, makes_parts, retreat
from ..two_machines.bounds.one_machine import (
    Knapsack,
    Operations,
    fits,
    new_knapsack,
    operations_of,
)
from .prices import Market, last_price, list_modes, slack_of, worth

FORWARD, BACKWARD = range(2)
#: Past this size, the prices say as much as the knapsack, and far sooner.
MAX_JOBS_FOR_KNAPSACK = 200


class Window(NamedTuple):
    """The jobs left at one node, and what the test has found out about them."""

    front: Ints
    back: Ints
    #: The jobs left are listed first. The k-th of them has the k-th row in the arrays below.
    jobs: Ints
    #: `sides[FORWARD, k]` is the front if that job goes first, and `sides[BACKWARD, k]` the back
    #: if it goes last. `slacks` has the slack that then remains.
    sides: Ints
    slacks: Ints
    #: The time that each machine has left over, if every job takes its least time.
    spare: Ints
    operations: Operations
    knapsack: Knapsack


def new_window(shop: Shop) -> Window:
    n, machines = shop.u.shape
    front, back, spare = np.zeros((3, machines), np.int64)
    jobs, sides = np.zeros(n, np.int64), np.zeros((2, n, machines), np.int64)
    # With time reversed, deterioration is learning: to start before a date is to end by a deadline.
    times = (
        (shop.u, shop.v, shop.dates) if shop.learns else (shop.v, shop.u, 1 - shop.dates - shop.u)
    )
    operations = np.array(list(map(operations_of, *(each.T for each in times))))
    slacks, knapsack = np.zeros((2, n), np.int64), new_knapsack(min(n, MAX_JOBS_FOR_KNAPSACK))
    return Window(front, back, jobs, sides, slacks, spare, operations, knapsack)


@kernel
def list_jobs(window: Window, left: Ints) -> int:
    count = ZERO
    for job in range(len(window.jobs)):
        window.jobs[count] = job
        count += contains(left, job)
    return count


@kernel
def narrow(shop: Shop, window: Window, jobs: Ints) -> bool:
    """Cut off the time before any job can arrive, and after all must have gone on.

    Returns whether each job fits the window alone.
    """
    front, back = window.front, window.back
    ends, starts, last = window.sides[FORWARD], window.sides[BACKWARD], len(front) - 1
    for k in range(len(jobs)):
        advance(shop, jobs[k], front, ends[k], True)
        retreat(shop, jobs[k], back, starts[k])
        for machine in range(last + 1):
            if ends[k, machine] > back[machine]:
                return False
    for machine in range(last):
        follower = last if makes_parts(shop, machine) else machine + 1
        first_arrival, last_start = FOREVER, ZERO
        for k in range(len(jobs)):
            arrival = ends[k, machine]
            for other in range(machine if shop.is_assembly else 0):
                arrival = max(arrival, ends[k, other])
            first_arrival = min(first_arrival, arrival)
            last_start = max(last_start, starts[k, follower])
        front[follower] = max(front[follower], first_arrival)
        back[machine] = min(back[machine], last_start)
    return True


@kernel
def slack_in(
    shop: Shop, window: Window, left: Ints, jobs: Ints, market: Market, rises: Ints, steps: int
) -> tuple[int, int]:
    """A number that is negative only if the jobs do not fit, and the work that it took."""
    front, back, machines = window.front, window.back, len(window.front)
    work = 25 * len(jobs) * machines
    if not narrow(shop, window, jobs):
        return -1, work
    for machine in range(machines):
        spare = back[machine] - front[machine]
        for job in jobs:
            spare -= least_time(shop, job, machine, front[machine], back[machine])
        if spare < 0:
            return -1, work
        window.spare[machine] = spare
    modes = list_modes(shop, jobs, front, back, market)
    steps *= modes > len(jobs)  # With nothing to choose, prices only put the children in order.
    work += (steps + 1) * machines * (3 * modes + 3 * len(jobs) + 3 * rises.shape[1])
    slack = slack_of(market, rises, len(jobs), front, back, steps)
    if slack < 0 or len(window.jobs) > MAX_JOBS_FOR_KNAPSACK:
        return slack, work
    if not shop.learns:
        knapsack = window.knapsack
        for machine in range(machines):
            start, end, knapsack.cells[0] = -back[machine], -front[machine], 0
            does_fit = fits(window.operations[machine], left, start, start, end, knapsack)
            work += knapsack.cells[0]
            if not does_fit:
                return -1, work
    elif steps > 0:
        dearest = ZERO  # Under learning, the knapsack seldom prunes on any other machine.
        for machine in range(machines):
            if last_price(market, machine, back) > last_price(market, dearest, back):
                dearest = machine
        if not fits(
            window.operations[dearest], left, front[dearest], ZERO, back[dearest], window.knapsack
        ):
            return -1, work
    return slack, work


@kernel
def slack_after(shop: Shop, window: Window, market: Market, slack: int, k: int, way: int) -> int:
    """What remains of a node's slack, at the same prices, if its k-th job goes first or last."""
    slack += market.bills[k]
    for machine in range(len(window.front)):
        start, side, end = (
            window.front[machine],
            window.sides[way, k, machine],
            window.back[machine],
        )
        least = least_time(shop, window.jobs[k], machine, start, end)
        start, end = (start, side) if way == FORWARD else (side, end)
        if end - start - least > window.spare[machine]:
            return -1
        slack -= worth(market, machine, start, end)
    return int(slack)
