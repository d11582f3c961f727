"""An instance of any problem, laid out for the kernels, and the evaluator's arithmetic on it."""

from typing import NamedTuple

import numpy as np

from ...models.instance import Instance
from ..runtime.compiled import kernel
from ..sequencing.evaluator import ZERO, Ints, finish


class Shop(NamedTuple):
    """The times are in ticks, and indexed as `u[job, machine]`."""

    u: Ints
    v: Ints
    dates: Ints
    weights: Ints
    is_assembly: bool
    is_sum: bool
    allow_idle: bool


def shop_of(instance: Instance, allow_idle: bool) -> Shop:
    ticks = instance.in_ticks
    u, v, dates = (np.array(x.T, np.int64, order="C") for x in (ticks.u, ticks.v, ticks.ld))
    weights, is_sum = np.array(ticks.costs, np.int64), ticks.problem.goal.is_sum
    return Shop(u, v, dates, weights, ticks.shop == "assembly", is_sum, bool(allow_idle))


@kernel
def advance(shop: Shop, job: int, free: Ints, ends: Ints) -> int:
    """Run `job` on machines that are `free` from these times. Fills `ends`; returns the last."""
    last, done = len(free) - 1, ZERO
    for machine in range(last + 1):
        is_part = shop.is_assembly and machine < last
        ready = free[machine] if is_part else max(free[machine], done)
        u, v, date = shop.u[job, machine], shop.v[job, machine], shop.dates[job, machine]
        ends[machine] = finish(ready, u, v, date, shop.allow_idle)
        done = max(done, ends[machine])
    return done


@kernel
def with_job(shop: Shop, value: int, job: int, end: int) -> int:
    """The objective's value once a job that ends at `end` is added to jobs of this `value`."""
    cost: int = shop.weights[job] * end
    return value + cost if shop.is_sum else max(value, cost)


@kernel
def value_of(shop: Shop, order: Ints, free: Ints) -> int:
    """The value of a sequence. `free` is scratch space, with a slot for each machine."""
    value = ZERO
    for machine in range(len(free)):
        free[machine] = 0
    for job in order:
        value = with_job(shop, value, job, advance(shop, job, free, free))
    return value
