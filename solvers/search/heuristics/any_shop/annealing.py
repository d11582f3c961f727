"""Simulated annealing over sequences (Kirkpatrick et al., 1983), for any shop and objective."""

import math
from typing import NamedTuple

import numpy as np

from ....runtime.compiled import kernel
from ...evaluator import ZERO, Floats, Ints, copy_into
from ...random_numbers import Stream, random_below, random_fraction
from ...shop import Shop, advance, makes_parts, retreat, with_job
from ..moves import move

#: A delay of every machine is expected to keep at least this share of its size until the end.
LASTING_SHARE = 0.5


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


def new_chain(shop: Shop, order: Ints, target: int, penalties: Floats) -> Chain:
    n, machines = shop.u.shape
    clocks, values = np.zeros((2, n + 1, machines), np.int64), np.zeros((2, n + 1), np.int64)
    clocks[0, 0] = target
    tables = (clocks[0], values[0], clocks[1], values[1])
    return Chain(order.copy(), *tables, order.copy(), target, penalties, *np.zeros((2, n)))


@kernel
def penalty_of(shop: Shop, chain: Chain, job: int, before: Ints, after: Ints) -> float:
    """The penalties of a job that has taken the clocks from `before` to `after`."""
    total, done = 0.0, ZERO
    for machine in range(len(before)):
        ready = before[machine] if makes_parts(shop, machine) else max(before[machine], done)
        done = max(done, after[machine])
        if chain.target:
            is_normal = after[machine] < shop.dates[job, machine]
        else:
            is_normal = after[machine] == ready + shop.u[job, machine]
        total += is_normal * chain.penalties[job, machine]
    return total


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
        if chain.target:
            values[k + 1] = chain.target - retreat(shop, order[k], clocks[k], clocks[k + 1])
        else:
            end = advance(shop, order[k], clocks[k], clocks[k + 1], shop.allow_idle)
            values[k + 1] = with_job(shop, values[k], order[k], end)
        if not shop.is_sum:
            chain.trial_paid[k] = penalty_of(shop, chain, order[k], clocks[k], clocks[k + 1])
            penalty += chain.trial_paid[k] - chain.paid[k]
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
            if least >= 0 and so_far + penalty + LASTING_SHARE * least * rate > allowance:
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
