"""Simulated annealing on a sequence, by swaps and insertions, scored forward or backward.

Forward, a sequence costs its makespan. Backward, the sequence is held last job first and packed as
late as possible before a target, and it costs how far before time 0 it would have to begin. There
a saving always helps the jobs before it, whereas forward it pulls later jobs off their dates.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiled import expired, kernel
from ..steps import Ints, Job, Jobs, advance, copy_into, retreat
from .chance import random_below, random_fraction

#: Most moves stay within this many positions; one in FAR_ONE_IN may go anywhere.
NEAR, FAR_ONE_IN = 12, 4


class Chain(NamedTuple):
    """A sequence, the `states` after each of its prefixes, and room to try a change to both."""

    jobs: Jobs
    allow_idle: bool
    backward: bool
    order: Ints
    states: Ints
    trial_order: Ints
    trial_states: Ints
    best_order: Ints


def new_chain(jobs: Jobs, allow_idle: bool, backward: bool, order: Ints) -> Chain:
    states = np.zeros((len(jobs) + 1, 2), np.int64)
    copies = (order.copy(), states, order.copy(), states.copy(), order.copy())
    return Chain(jobs, allow_idle, backward, *copies)


@kernel
def step(job: Job, lead: int, cost: int, allow_idle: bool, backward: bool) -> tuple[int, int]:
    """The state after one more job. Backward times are negated, so that lower is better."""
    if backward:
        start1, start2 = retreat(job, -cost, -lead)
        return -start2, -start1
    return advance(job, lead, cost, allow_idle)


@kernel
def propose(order: Ints, trial: Ints, stream: Ints) -> tuple[int, int]:
    """Write a random swap or insertion to `trial`. Returns the first and last changed position."""
    n = len(order)
    reach = n if random_below(stream, FAR_ONE_IN) == 0 else NEAR
    source = random_below(stream, n)
    nearest, farthest = max(0, source - reach), min(n - 1, source + reach)
    target = nearest + random_below(stream, farthest - nearest + 1)
    first, last = min(source, target), max(source, target)
    if random_fraction(stream) < 0.5:
        copy_into(trial[first:], order[first:last])
        trial[source] = order[target]
    elif source < target:
        copy_into(trial[first:], order[first + 1 : last + 1])
    else:
        copy_into(trial[first + 1 :], order[first:last])
    trial[target] = order[source]
    return first, last


@kernel
def try_move(chain: Chain, first: int, last: int, allowance: float) -> int:
    """Score the trial. Returns how many of its states to keep, or 0 if it costs too much more."""
    n, states = len(chain.order), chain.states
    lead, cost = states[first, 0], states[first, 1]
    for k in range(first, n):
        j = chain.trial_order[k] if k <= last else chain.order[k]
        lead, cost = step(chain.jobs[j], lead, cost, chain.allow_idle, chain.backward)
        chain.trial_states[k + 1, 0], chain.trial_states[k + 1, 1] = lead, cost
        if k >= last:
            lead_delay, cost_delay = lead - states[k + 1, 0], cost - states[k + 1, 1]
            if lead_delay == 0 and cost_delay == 0:
                return k + 1  # From here on nothing changes.
            if chain.backward and min(lead_delay, cost_delay) > allowance:
                return 0  # Backward, a delay on both machines is never made up.
    return n if cost - states[n, 1] <= allowance else 0


@kernel
def anneal(
    chain: Chain, moves: int, temperature: float, stream: Ints, board: Ints, deadline: int
) -> int:
    """Try moves at one temperature, from `states[0]`. Returns the cost of `best_order`."""
    n, order, states = len(chain.order), chain.order, chain.states
    for k in range(n):
        states[k + 1, 0], states[k + 1, 1] = step(
            chain.jobs[order[k]], states[k, 0], states[k, 1], chain.allow_idle, chain.backward
        )
    best: int = states[n, 1]
    copy_into(chain.best_order, order)
    for _ in range(moves):
        if expired(board, deadline):
            break
        first, last = propose(order, chain.trial_order, stream)
        kept = try_move(chain, first, last, -temperature * math.log(random_fraction(stream)))
        if kept > 0:
            copy_into(order[first:], chain.trial_order[first : last + 1])
            for k in range(first + 1, kept + 1):
                states[k, 0], states[k, 1] = chain.trial_states[k, 0], chain.trial_states[k, 1]
            if states[n, 1] < best:
                best = states[n, 1]
                copy_into(chain.best_order, order)
    return best
