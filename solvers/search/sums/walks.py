"""A state-space relaxation of a sum: the cheapest walk over the clocks of two machines.

A walk may use a job any number of times, and earns the job's multiplier each time. The machines
are an earlier one and the last. A state is the first's clock, and the *lag* of the last behind it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...runtime.compiled import expired, kernel
from ...runtime.run import FOREVER
from ..evaluator import ZERO, Ints, finish
from ..shop import Shop

#: Costs are multiplied by this, so that whole multipliers are fine enough for small times too. A
#: count of tardy jobs is smaller still.
SCALE, SCALE_OF_COUNTS = 16, 1024
#: No true sequence earns this much, so values may be cut off here, and then no sum overflows.
LOWEST = -(2**61)

FIELDS = ("u1", "v1", "date1", "transit", "u2", "v2", "date2", "weight", "due")
STEP = np.dtype((np.record, np.dtype([(field, np.int64) for field in FIELDS], align=True)))


class Walks(NamedTuple):
    """A table for each pair of machines. All times but due dates are in cells of 2**shift ticks."""

    machines: Ints
    shift: int
    scale: int
    #: A job pays for at most so many ticks of tardiness.
    most_ticks: int
    #: Whether the first machine of each pair, and the last machine, are allowed to wait.
    first_waits: NDArray[np.bool_]
    last_waits: bool
    #: `steps[pair, job]` has the job's times, and what a tick of tardiness costs.
    steps: NDArray[Any]
    #: `rewards[pair, job]` is the job's multiplier, up to `largest_rewards`.
    rewards: Ints
    horizon: int
    #: For each pair, by how many cells its times may be too late.
    errors: Ints
    #: `values[pair, clock, lag]` is the cheapest walk from that state.
    values: Ints


def scale_for(shop: Shop) -> int:
    return SCALE_OF_COUNTS if shop.counts_tardy_jobs else SCALE


def new_walks(shop: Shop, machines: Ints, shift: int, horizon: int) -> Walks:
    """The tables for these first machines, up to a horizon in ticks."""
    n, m = shop.u.shape
    u, v, shortest = shop.u >> shift, shop.v >> shift, shop.shortest >> shift
    errors = (np.minimum(u, v)[:, machines] == 0).sum(axis=0)
    steps = np.zeros((len(machines), n), STEP)
    steps["weight"], steps["due"] = scale_for(shop) * shop.weights, shop.due
    for pair, machine, error in zip(steps, machines, errors, strict=True):
        # Dates are rounded so that an operation takes its shorter time whenever it really might.
        dates = (
            shop.dates >> shift
            if shop.learns
            else error * (shop.dates > 0) - (-shop.dates >> shift)
        )
        # A step that took no time would let a walk go round for ever.
        pair["u1"], pair["v1"] = np.maximum(1, u[:, machine]), np.maximum(1, v[:, machine])
        pair["date1"] = dates[:, machine]
        pair["transit"] = 0 if shop.is_assembly else shortest[:, machine + 1 : -1].sum(axis=1)
        if m > 1:
            pair["u2"], pair["v2"], pair["date2"] = u[:, -1], v[:, -1], dates[:, -1]
    is_fed = (machines > 0) & (not shop.is_assembly)
    first_waits = (is_fed | (errors > 0) | (shop.allow_idle or shift > 0)) & shop.learns
    horizon = (horizon >> shift) + int(errors.max(initial=0)) + 1
    lags = 1 if m == 1 else horizon + 1 + int(np.maximum(steps["u2"], steps["v2"]).max(initial=0))
    return Walks(
        machines=machines,
        shift=shift,
        scale=scale_for(shop),
        most_ticks=1 if shop.counts_tardy_jobs else FOREVER,
        first_waits=first_waits,
        last_waits=bool(first_waits.any() or (m != 2 and shop.learns)),
        steps=steps,
        rewards=np.zeros(steps.shape, np.int64),
        horizon=horizon,
        errors=errors,
        values=np.zeros((len(steps), horizon + 1, lags), np.int64),
    )


def largest_rewards(walks: Walks, pair: int) -> Ints:
    """What each job costs at the horizon. A larger multiplier would be worth earning past it."""
    steps, end = walks.steps[pair], (walks.horizon - walks.errors[pair]) << walks.shift
    return np.asarray(steps["weight"] * np.clip(end - steps["due"], 0, walks.most_ticks))


@kernel
def step_cost(walks: Walks, pair: int, job: int, end: int) -> int:
    """What a job costs at least, if it leaves the last machine in the cell `end`."""
    step = walks.steps[pair, job]
    tardiness = max(ZERO, ((end - walks.errors[pair]) << walks.shift) - step.due)
    cost: int = step.weight * min(tardiness, walks.most_ticks)
    return cost


@kernel
def value_at(walks: Walks, pair: int, end1: int, end2: int) -> int:
    """The cheapest walk from these two clocks. Past the horizon, it is the empty one."""
    return walks.values[pair, end1, end2 - end1] if end2 < walks.horizon else ZERO


@kernel
def lower_to(row: Ints, value: int) -> None:
    for lag in range(len(row)):
        row[lag] = min(row[lag], value)


@kernel
def lower_along(row: Ints, onward: Ints, cost: int, slope: int) -> None:
    for lag in range(len(row)):
        row[lag] = min(row[lag], onward[lag] + cost + slope * lag)


@kernel
def take_step(walks: Walks, pair: int, job: int, clock: int, row: Ints) -> None:
    """Let every state in the `row` of this clock go on with `job`, where that is cheaper."""
    step = walks.steps[pair, job]
    end1 = finish(clock, step.u1, step.v1, step.date1, walks.first_waits[pair])
    reward = walks.rewards[pair, job]
    if end1 + step.transit >= walks.horizon:
        return
    if walks.values.shape[2] == 1:  # One machine has no lags.
        cost = step_cost(walks, pair, job, end1) - reward
        row[0] = min(row[0], cost + walks.values[pair, end1, 0])
        return
    # The lags fall into four ranges. The job finds the last machine free, or else it follows the
    # job before it: before its date, after a wait for its date, or from its date on.
    early = end1 + step.transit + 1 - clock
    dated = max(early, step.date2 - clock)
    waiting = max(early, step.date2 - clock - walks.last_waits * (step.u2 - step.v2))
    for start, stop, is_flat in (
        (ZERO, early, True),
        (early, waiting, False),
        (waiting, dated, True),
        (dated, len(row), False),
    ):
        if start < min(stop, len(row)):
            ready = max(end1 + step.transit, clock + start)
            end2 = finish(ready, step.u2, step.v2, step.date2, walks.last_waits)
            part = row[start:stop]
            if is_flat:
                own = step_cost(walks, pair, job, end2) - reward
                lower_to(part, own + value_at(walks, pair, end1, end2))
            else:
                onward = walks.values[pair, end1, end2 - end1 :]
                last_on_time = (step.due >> walks.shift) + walks.errors[pair]
                on_time = min(len(part), max(ZERO, last_on_time + 1 - end2))
                lower_along(part[:on_time], onward, -reward, ZERO)
                own = step_cost(walks, pair, job, end2 + on_time) - reward
                slope = ZERO if walks.most_ticks == 1 else step.weight << walks.shift
                lower_along(part[on_time:], onward[on_time:], own, slope)


@kernel
def fill_table(walks: Walks, pair: int, band: int, shared: Ints, deadline: int) -> bool:
    """Work out a pair's values, latest clock first. Returns False if time ran out.

    A walk ends at a lag of `band` or more. So the values are bounds only if that is the horizon.
    """
    values = walks.values[pair]
    overhang = max(0, values.shape[1] - walks.horizon)
    for clock in range(walks.horizon - 1, -1, -1):
        if expired(shared, deadline):
            return False
        width = min(band, walks.horizon - clock)
        row, cleared = values[clock, :width], values[clock, : width + overhang]
        for lag in range(len(cleared)):
            cleared[lag] = 0
        for job in range(walks.steps.shape[1]):
            take_step(walks, pair, job, clock, row)
        for lag in range(len(row)):
            row[lag] = max(LOWEST, row[lag])
    return True


@kernel
def count_visits(walks: Walks, pair: int, band: int, visits: Ints, times: Ints) -> float:
    """Follow the cheapest walk, and add up each job's visits and their times. Returns its cost."""
    clock1, clock2, total = ZERO, ZERO, 0.0
    while clock2 - clock1 < band:
        best = (ZERO, ZERO, ZERO, ZERO)
        for job in range(len(visits)):
            step = walks.steps[pair, job]
            end1 = finish(clock1, step.u1, step.v1, step.date1, walks.first_waits[pair])
            ready = max(end1 + step.transit, clock2)
            end2 = finish(ready, step.u2, step.v2, step.date2, walks.last_waits)
            value = step_cost(walks, pair, job, end2) - walks.rewards[pair, job]
            value += value_at(walks, pair, end1, end2) if end2 - end1 < band else 0
            if value < best[0]:
                best = (value, job, end1, end2)
        value, job, clock1, clock2 = best
        if value == 0:
            break
        visits[job] += 1
        times[job] += clock2
        total += step_cost(walks, pair, job, clock2)
    return total


@kernel
def value_after(walks: Walks, pair: int, clocks: Ints) -> int:
    """The cheapest walk for machines that are free from these times, in ticks."""
    first, last = clocks[walks.machines[pair]], clocks[len(clocks) - 1]
    return value_at(walks, pair, first >> walks.shift, last >> walks.shift)
