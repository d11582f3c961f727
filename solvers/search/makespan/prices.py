"""A Lagrangian test of a window: put a price on each machine's time, and let each job buy its own.

The price never falls as time goes on, so a job starts each operation at once or at its date. If
the jobs together must pay more than all the time in the window is worth, they do not fit into it.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.compiled import expired, kernel
from ...runtime.run import FOREVER
from ..evaluator import ZERO, Floats, Ints, copy_into
from ..memory import MemoryBudget
from ..shop import Shop, least_time, makes_parts

MAX_CHOICES = 5
START, END = range(2)
#: A subgradient step aims this far past a refutation, and goes this share of the way at first.
OVERSHOOT, FIRST_STRIDE = 1.001, 0.5
#: The stride falls to this share by the last step, and each step keeps this share of the direction.
DECAY, INERTIA = 0.3, 0.6


class Market(NamedTuple):
    """Room for the test. A price is constant within a cell of 2**shift ticks.

    The multipliers are the `rises[machine, cell]` of the prices from one cell to the next.
    """

    shift: int
    #: The arguments of `expired`, since the steps on a large instance can take a second.
    clock: tuple[Ints, int]
    #: A job chooses whether to wait on the last so many machines. On the others it need not.
    choices: int
    #: The rises add up to about this, and never to more than twice this, so no sum overflows.
    total_rise: int
    #: A machine's time up to t is worth `prices[machine, cell] * t - offsets[machine, cell]`.
    prices: Ints
    offsets: Ints
    #: `modes[mode, machine]` is a start and an end. The k-th job has those from `first_mode[k]`.
    modes: Ints
    first_mode: Ints
    #: What the k-th job pays, and for which mode.
    bills: Ints
    bought: Ints
    #: For each cell, how many spans end in it less how many start, and likewise with their times.
    counts: Floats
    sums: Floats
    trial: Ints
    direction: Floats


def new_market(shop: Shop, cells: int, memory: MemoryBudget, clock: tuple[Ints, int]) -> Market:
    """A market that still needs its `shift`."""
    n, machines = shop.u.shape
    affordable = (memory.bytes // (16 * n * machines)).bit_length() - 1
    choices = (
        max(0, min(machines, MAX_CHOICES, affordable)) if shop.learns and shop.dates.any() else 0
    )
    total_rise = min(2**24, 2**60 // (int(shop.longest.sum()) + 1))
    prices, offsets, trial = np.zeros((3, machines, cells), np.int64)
    counts, sums, direction = np.zeros((3, machines, cells))
    modes = np.zeros((1 + (n << choices), machines, 2), np.int64)
    first_mode, bills, bought = np.zeros((3, n + 1), np.int64)
    sales, steering = (modes, first_mode, bills, bought), (counts, sums, trial, direction)
    return Market(0, clock, choices, total_rise, prices, offsets, *sales, *steering)


@kernel
def fill_mode(
    shop: Shop, job: int, waits: int, choices: int, front: Ints, back: Ints, mode: Ints
) -> bool:
    """Time the job as early as it can go, with a bit of `waits` set for each machine that waits.

    Returns whether the job ends in time, and each wait is a real one.
    """
    done, machines = ZERO, len(front)
    for machine in range(machines):
        start = front[machine] if makes_parts(shop, machine) else max(front[machine], done)
        date, bit = shop.dates[job, machine], machines - 1 - machine
        if waits >> bit & 1:
            if start >= date:
                return False
            start = date
        if start >= date or bit >= choices:
            end = start + least_time(shop, job, machine, start, back[machine])
        else:
            end = start + shop.u[job, machine]
        if end > back[machine]:
            return False
        mode[machine, START], mode[machine, END], done = start, end, max(done, end)
    return True


@kernel
def list_modes(shop: Shop, jobs: Ints, front: Ints, back: Ints, market: Market) -> int:
    """List the modes of jobs that each fit the window alone. Returns how many there are."""
    count = ZERO
    for k in range(len(jobs)):
        job, useful = jobs[k], ZERO
        for bit in range(market.choices):
            machine = len(front) - 1 - bit
            date = shop.dates[job, machine]
            useful |= int(front[machine] < date <= back[machine] - shop.v[job, machine]) << bit
        waits = useful
        while True:  # Through all the subsets of `useful`.
            count += fill_mode(shop, job, waits, market.choices, front, back, market.modes[count])
            if waits == 0:
                break
            waits = (waits - 1) & useful
        market.first_mode[k + 1] = count
    return count


@kernel
def worth(market: Market, machine: int, start: int, end: int) -> int:
    """What a machine's time from `start` to `end` is worth."""
    prices, offsets = market.prices[machine], market.offsets[machine]
    first, last = np.uint64(start >> market.shift), np.uint64(end >> market.shift)
    value: int = (prices[last] * end - offsets[last]) - (prices[first] * start - offsets[first])
    return value


@kernel
def bill_of(market: Market, mode: int) -> int:
    bill = ZERO
    for machine in range(market.modes.shape[1]):
        span = market.modes[mode, machine]
        bill += worth(market, machine, span[START], span[END])
    return bill


@kernel
def last_price(market: Market, machine: int, back: Ints) -> int:
    price: int = market.prices[machine, back[machine] >> market.shift]
    return price


@kernel
def settle(market: Market, rises: Ints, jobs: int, front: Ints, back: Ints) -> tuple[int, int]:
    """Let each job buy its cheapest mode. Returns what they pay, and what the window is worth."""
    paid = supply = ZERO
    for machine in range(len(front)):
        price = offset = ZERO
        for cell in range(*cells_of(market, front[machine], back[machine])):
            price += rises[machine, cell]
            offset += rises[machine, cell] * (cell << market.shift)
            market.prices[machine, cell], market.offsets[machine, cell] = price, offset
        supply += worth(market, machine, front[machine], back[machine])
    for k in range(jobs):
        least, bought = FOREVER, ZERO
        for mode in range(market.first_mode[k], market.first_mode[k + 1]):
            bill = bill_of(market, mode)
            bought, least = mode if bill < least else bought, min(least, bill)
        market.bills[k], market.bought[k] = least, bought
        paid += least
    return paid, supply


@kernel
def add_span(market: Market, machine: int, start: int, end: int, amount: float) -> None:
    market.counts[machine, end >> market.shift] += amount
    market.sums[machine, end >> market.shift] += amount * end
    market.counts[machine, start >> market.shift] -= amount
    market.sums[machine, start >> market.shift] -= amount * start


@kernel
def cells_of(market: Market, start: int, end: int) -> tuple[int, int]:
    """The range of the cells that a span of time touches."""
    return start >> market.shift, (end >> market.shift) + 1


@kernel
def steer(market: Market, jobs: int, front: Ints, back: Ints, use: float, inertia: float) -> float:
    """Turn towards the cells from which on more than the share `use` of the time is bought.

    Returns the square of the direction's length, without the rises that cannot fall.
    """
    length = 0.0
    for machine in range(len(front)):
        for k in range(jobs):
            span = market.modes[market.bought[k], machine]
            add_span(market, machine, span[START], span[END], 1.0)
        add_span(market, machine, front[machine], back[machine], -use)
        count = total = 0.0
        first, stop = cells_of(market, front[machine], back[machine])
        for cell in range(stop - 1, first - 1, -1):
            count += market.counts[machine, cell]
            total += market.sums[machine, cell]
            market.counts[machine, cell] = market.sums[machine, cell] = 0
            excess = total - count * (cell << market.shift)
            excess += inertia * (market.direction[machine, cell] - excess)
            market.direction[machine, cell] = excess
            length += excess * excess * (excess > 0 or market.trial[machine, cell] > 0)
    return length


@kernel
def take_step(market: Market, front: Ints, back: Ints, stride: float) -> None:
    """Move the trial rises in the direction, and bring their sum back to `total_rise`."""
    total = 1.0
    for machine in range(len(front)):
        for cell in range(*cells_of(market, front[machine], back[machine])):
            total += max(
                0.0, market.trial[machine, cell] + stride * market.direction[machine, cell]
            )
    scale = market.total_rise / total
    for machine in range(len(front)):
        for cell in range(*cells_of(market, front[machine], back[machine])):
            rise = market.trial[machine, cell] + stride * market.direction[machine, cell]
            market.trial[machine, cell] = int(max(0.0, rise) * scale)


@kernel
def slack_of(market: Market, rises: Ints, jobs: int, front: Ints, back: Ints, steps: int) -> int:
    """What the window is worth, less what the jobs pay, after so many steps to improve `rises`.

    If that is not negative, the market is left at the prices that gave it.
    """
    trial, best_use, stride = market.trial, -1.0, FIRST_STRIDE
    decay, total = DECAY ** (1 / max(1, steps)), ZERO
    for machine in range(len(front)):
        first, stop = cells_of(market, front[machine], back[machine])
        for cell in range(trial.shape[1]):
            trial[machine, cell] = cell == first
        for cell in range(stop):
            trial[machine, max(cell, first)] += rises[machine, cell]
            total += rises[machine, cell]
    for machine in range(len(front)):
        if total > market.total_rise * 3 // 2:  # Each depth of the tree has added 1 a machine.
            for cell in range(trial.shape[1]):
                trial[machine, cell] //= 2
        copy_into(rises[machine], trial[machine])
    for step in range(steps + 1):
        is_last = step == steps or expired(*market.clock)
        paid, supply = settle(market, rises if is_last else trial, jobs, front, back)
        if paid > supply or is_last:
            break
        use = paid / max(1, supply)
        if use > best_use:
            best_use = use
            for machine in range(len(front)):
                first, stop = cells_of(market, front[machine], back[machine])
                copy_into(rises[machine, first:stop], trial[machine, first:stop])
        length = steer(market, jobs, front, back, use, INERTIA if step else 0.0)
        take_step(market, front, back, stride * (OVERSHOOT * supply - paid) / max(1.0, length))
        stride *= decay
    return supply - paid


@kernel
def fill_reduced_costs(shop: Shop, market: Market, costs: Floats) -> None:
    """For each operation with a choice, how many ticks' worth more its job pays if it is slow.

    The market must have settled with all the jobs.
    """
    for job in range(len(costs)):
        for machine in range(costs.shape[1]):
            if_learned = if_not = FOREVER
            for mode in range(market.first_mode[job], market.first_mode[job + 1]):
                if market.modes[mode, machine, START] >= shop.dates[job, machine]:
                    if_learned = min(if_learned, bill_of(market, mode))
                else:
                    if_not = min(if_not, bill_of(market, mode))
            if max(if_learned, if_not) < FOREVER:
                costs[job, machine] = (if_not - if_learned) / market.total_rise
