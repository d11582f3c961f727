"""Simulated annealing over sequences (Kirkpatrick et al., 1983), for any shop and objective."""

import math
from typing import NamedTuple

import numpy as np

from ...runtime.compiled import kernel
from ...runtime.run import FOREVER
from ..evaluator import ZERO, Floats, Ints, copy_into, finish
from ..random_numbers import Stream, random_below, random_fraction
from ..shop import Shop, advance, makes_parts, retreat, with_job
from .moves import move

#: A delay of every machine is expected to keep at least this share of its size until the end.
LASTING_SHARE = 0.5
#: The penalty for each tick that an outlier waits.
WAIT_PENALTY = 5


class Chain(NamedTuple):
    """A sequence with the clocks and the value after each prefix, and room to try another.

    With a `target`, the sequence is reversed, and timed back from that makespan. Its value is then
    the time that it needs. That depends on every job, whereas the makespan often hangs on one date.
    """

    order: Ints
    clocks: Ints
    values: Ints
    trial_clocks: Ints
    trial_values: Ints
    best_order: Ints
    target: int
    #: `penalties[job, machine]` is added to the value if that operation does not learn. They give a
    #: slope to moves that leave the makespan as it is. `paid[k]` is the sum for the k-th job.
    penalties: Floats
    paid: Floats
    trial_paid: Floats
    #: An *outlier* is an operation that saves more than this by learning. It may wait for its date,
    #: at a penalty. That draws other jobs in to fill the wait, whereas the true makespan stays the
    #: same until all of it is filled.
    outlier_saving: int


def new_chain(
    shop: Shop, order: Ints, penalties: Floats, target: int = 0, outlier_saving: int = FOREVER
) -> Chain:
    n, machines = shop.u.shape
    clocks, values = np.zeros((2, n + 1, machines), np.int64), np.zeros((2, n + 1), np.int64)
    clocks[0, 0] = target
    tables = (clocks[0], values[0], clocks[1], values[1])
    paid = (np.zeros(n), np.zeros(n))
    return Chain(order.copy(), *tables, order.copy(), target, penalties, *paid, outlier_saving)


@kernel
def time_forward(shop: Shop, chain: Chain, job: int, free: Ints, ends: Ints) -> tuple[int, float]:
    """Run a job as `advance` does, but for the outliers. Returns its end and its penalties."""
    done, paid = ZERO, 0.0
    for machine in range(len(free)):
        ready = free[machine] if makes_parts(shop, machine) else max(free[machine], done)
        u, v, date = shop.u[job, machine], shop.v[job, machine], shop.dates[job, machine]
        is_outlier = u - v > chain.outlier_saving
        end = ends[machine] = finish(ready, u, v, date, shop.allow_idle or is_outlier)
        if end == ready + u:
            paid += chain.penalties[job, machine]
        elif is_outlier:
            paid += WAIT_PENALTY * (end - v - ready)
        done = max(done, end)
    return done, paid


@kernel
def time_backward(shop: Shop, chain: Chain, job: int, due: Ints, starts: Ints) -> tuple[int, float]:
    """Start a job as late as it can. Returns the time left to the target, and its penalties."""
    needed, paid = chain.target - retreat(shop, job, due, starts), 0.0
    for machine in range(len(due)):
        paid += (starts[machine] < shop.dates[job, machine]) * chain.penalties[job, machine]
    return needed, paid


@kernel
def retime(shop: Shop, chain: Chain, first: int, last: int, allowance: float) -> tuple[bool, int]:
    """Keep a change to the positions `first` to `last`, if it costs no more than `allowance`.

    Returns whether it was kept, and how many jobs were timed. Timing stops once the clocks are as
    they were, or all so late that the change is unlikely to pay.
    """
    order, clocks, values = chain.order, chain.trial_clocks, chain.trial_values
    n, k, penalty = len(order), first, 0.0
    copy_into(clocks[k], chain.clocks[k])
    values[k] = chain.values[k]
    while k < n:
        if shop.is_sum:
            end = advance(shop, order[k], clocks[k], clocks[k + 1], shop.allow_idle)
            values[k + 1] = with_job(shop, values[k], order[k], end)
        else:
            if chain.target:
                values[k + 1], paid = time_backward(shop, chain, order[k], clocks[k], clocks[k + 1])
            else:
                values[k + 1], paid = time_forward(shop, chain, order[k], clocks[k], clocks[k + 1])
            chain.trial_paid[k] = paid
            penalty += paid - chain.paid[k]
        k += 1
        if k > last:
            least = most = clocks[k, 0] - chain.clocks[k, 0]
            for machine in range(1, clocks.shape[1]):
                delay = clocks[k, machine] - chain.clocks[k, machine]
                least, most = min(least, delay), max(most, delay)
            if least == most == 0:
                break
            least = -most if chain.target else least
            so_far, rate = ZERO, 1.0
            if shop.is_sum:  # The later jobs' cost per tick of the makespan stands for their slope.
                so_far = values[k] - chain.values[k]
                rate = (chain.values[n] - chain.values[k]) / (1 + chain.clocks[n, -1])
            is_delay = least >= 0 and chain.outlier_saving == FOREVER  # It may shorten a wait.
            if is_delay and so_far + penalty + LASTING_SHARE * least * rate > allowance:
                return False, k - first
    change = values[k] - chain.values[k]
    if change + penalty > allowance:
        return False, k - first
    for position in range(first + 1, k + 1):
        copy_into(chain.clocks[position], clocks[position])
        chain.values[position] = values[position]
        chain.paid[position - 1] = chain.trial_paid[position - 1]
    for position in range(k + 1, n + 1):
        chain.values[position] += change
    return True, k - first


@kernel
def anneal(shop: Shop, chain: Chain, timings: int, temperature: float, stream: Stream) -> None:
    """Try moves until so many jobs have been timed. `best_order` gets the best sequence met."""
    n = len(chain.order)
    origin, goal, is_swap, allowance, best = ZERO, n - 1, False, math.inf, -1
    while timings > 0:
        is_kept, timed = retime(shop, chain, min(origin, goal), max(origin, goal), allowance)
        timings -= timed + 3
        if not is_kept:
            move(chain.order, goal, origin, is_swap)
        elif best < 0 or chain.values[n] < best:
            best = chain.values[n]
            copy_into(chain.best_order, chain.order)
        if timings > 0:
            reach = 2 + random_below(stream, 1 + random_below(stream, n))
            origin = random_below(stream, n)
            low, high = max(0, origin - reach), min(n - 1, origin + reach)
            goal = low + random_below(stream, high - low)
            goal = min(n - 1, goal + (goal >= origin))
            is_swap = random_below(stream, 2) == 0
            allowance = -temperature * math.log(random_fraction(stream))
            move(chain.order, origin, goal, is_swap)
