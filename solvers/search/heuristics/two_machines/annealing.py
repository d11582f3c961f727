"""Simulated annealing on a sequence, by swaps and insertions, under the paper's idle rule.

Kirkpatrick, Gelatt and Vecchi (1983), "Optimization by simulated annealing".
"""

import math
from typing import NamedTuple

import numpy as np

from ....runtime.compiled import kernel
from ....runtime.run import FOREVER
from ...evaluator import ZERO, Ints, Job, Jobs, advance, copy_into, finish
from ...random_numbers import Stream, random_below, random_fraction

#: Most moves stay within this many positions; one in FAR_ONE_IN may go anywhere.
NEAR, FAR_ONE_IN = 12, 4
#: The makespan sees only the critical machine, so a move is also charged for the work it adds.
WORK_WEIGHT = 0.2
#: Learning may save an *outlier* this many times the median time. A chain may let outliers wait
#: for their dates, and count a tick of that as so many ticks of work. That draws other jobs in to
#: fill the wait, whereas the true makespan stays the same until all of it is filled.
OUTLIER_SAVING, WAIT_WORK = 50, 25

# A state: when each machine is free, and how long the last job took on both together.
END1, END2, WORK = range(3)


class Chain(NamedTuple):
    """A sequence, the `states` after each of its prefixes, and space to try a change to both."""

    jobs: Jobs
    #: An operation may wait if learning saves it more than this.
    waits_to_save: int
    order: Ints
    states: Ints
    trial_order: Ints
    trial_states: Ints
    best_order: Ints


def new_chain(jobs: Jobs, order: Ints, outliers_wait: bool = False) -> Chain:
    """A chain that starts from a copy of this sequence."""
    states = np.zeros((len(jobs) + 1, 3), np.int64)
    waits_to_save = FOREVER
    if outliers_wait:
        least = int(OUTLIER_SAVING * np.median([jobs["u1"], jobs["u2"]]))
        if np.max([jobs["u1"] - jobs["v1"], jobs["u2"] - jobs["v2"]]) > least:
            waits_to_save = least
    return Chain(
        jobs, waits_to_save, order.copy(), states, order.copy(), states.copy(), order.copy()
    )


@kernel
def wait_of(ready: int, saving: int, date: int, waits_to_save: int) -> int:
    return max(ZERO, date - ready) if saving > max(waits_to_save, date - ready) else ZERO


@kernel
def step(job: Job, free1: int, free2: int, waits_to_save: int) -> tuple[int, int, int]:
    """The state after one more job."""
    if waits_to_save == FOREVER:
        end1, end2 = advance(job, free1, free2, False)
        return end1, end2, (end1 - free1) + (end2 - max(end1, free2))
    wait1 = wait_of(free1, job.u1 - job.v1, job.ld1, waits_to_save)
    end1 = finish(free1 + wait1, job.u1, job.v1, job.ld1, False)
    ready2 = max(end1, free2)
    wait2 = wait_of(ready2, job.u2 - job.v2, job.ld2, waits_to_save)
    end2 = finish(ready2 + wait2, job.u2, job.v2, job.ld2, False)
    return end1, end2, (end1 - free1) + (end2 - ready2) + WAIT_WORK * (wait1 + wait2)


@kernel
def propose(order: Ints, trial: Ints, stream: Stream) -> tuple[int, int]:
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
    """Score the trial. Returns how many of its states to keep, or 0 to reject it."""
    n, states, trial = len(chain.order), chain.states, chain.trial_states
    end1, end2, more_work = states[first, END1], states[first, END2], 0
    for k in range(first + 1, n + 1):
        j = chain.trial_order[k - 1] if k <= last + 1 else chain.order[k - 1]
        end1, end2, work = step(chain.jobs[j], end1, end2, chain.waits_to_save)
        trial[k, END1], trial[k, END2], trial[k, WORK] = end1, end2, work
        more_work += work - states[k, WORK]
        delay = end2 - states[k, END2]
        if k == n or (k > last and end1 == states[k, END1] and delay == 0):
            # From here on nothing changes.
            return k if delay + WORK_WEIGHT * more_work <= allowance else 0
    return 0


@kernel
def anneal(chain: Chain, moves: int, temperature: float, stream: Stream) -> None:
    """Try moves at one temperature, and leave the best sequence of these in `best_order`."""
    n, order, states = len(chain.order), chain.order, chain.states
    end1 = end2 = ZERO
    for k in range(1, n + 1):
        end1, end2, work = step(chain.jobs[order[k - 1]], end1, end2, chain.waits_to_save)
        states[k, END1], states[k, END2], states[k, WORK] = end1, end2, work
    best = end2
    copy_into(chain.best_order, order)
    for _ in range(moves):
        first, last = propose(order, chain.trial_order, stream)
        kept = try_move(chain, first, last, -temperature * math.log(random_fraction(stream)))
        if kept > 0:
            copy_into(order[first:], chain.trial_order[first : last + 1])
            for k in range(first + 1, kept + 1):
                for field in (END1, END2, WORK):
                    states[k, field] = chain.trial_states[k, field]
            if states[n, END2] < best:
                best = states[n, END2]
                copy_into(chain.best_order, order)
