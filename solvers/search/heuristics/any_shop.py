"""The course of the heuristic: a first sequence, and then ever longer rounds of annealing."""

import itertools
import math
from collections.abc import Generator, Iterator

import numpy as np

from ...runtime.compiled import expired, kernel
from ..evaluator import Ints
from ..random_numbers import Stream
from ..shop import Shop, advance, value_of
from ..shop_context import ShopContext
from .any_shop_annealing import anneal, move, new_chain

#: The greedy sequence looks so many jobs ahead, and is compared with sorts for so many horizons.
MAX_CANDIDATES, FIRST_HORIZONS = 2000, 12
#: A round times n * n jobs so many times. One that is short begins cooler.
FIRST_SWEEPS, GROWTH, MAX_SWEEPS, SWEEPS_FOR_FULL_HEAT = 20, 1.5, 3000, 1000
#: Temperatures are shares of `Shop.mean_cost`. A sum's first is multiplied by the job count. A
#: makespan is annealed backward from HOT, and then forward from WARM.
SUM_HOT, SUM_COLD, HOT, WARM, COLD = 0.05, 0.1, 0.12, 0.08, 0.02
#: The rounds take turns to be hotter or cooler, and to aim at these heights within the gap.
HEATS, HEIGHTS = (1.0, 3.0), (1.0, 1.0, 0.4)
#: An operation that does not learn costs a makespan's chain this multiple of its reduced cost.
PENALTY_WEIGHT = 2
#: A round that starts from a hint is cooler, so that it keeps the hint's outline.
HINT_HEAT = 0.3
#: A round cools in so many stages, or in as many as keep each within these amounts of work.
STAGES, MIN_STAGE_WORK, MAX_STAGE_WORK = 30, 200_000, 50_000_000


@kernel
def dispatch(shop: Shop, order: Ints, free: Ints, ends: Ints, shared: Ints, deadline: int) -> None:
    """Sort `order` greedily: next comes the job that moves the clocks least for its weight."""
    for position in range(len(order)):
        if expired(shared, deadline):
            return
        best, least = position, math.inf
        for k in range(position, min(len(order), position + MAX_CANDIDATES)):
            advance(shop, order[k], free, ends, shop.allow_idle)
            delay = 0.0
            for machine in range(len(free)):
                delay += (ends[machine] - free[machine]) / shop.weights[order[k]]
            best, least = k if delay < least else best, min(least, delay)
        move(order, best, position, False)
        advance(shop, order[position], free, free, shop.allow_idle)


def first_order(context: ShopContext) -> Ints:
    """The best of a greedy sequence, and of the jobs sorted by their dates before some horizon."""
    shop = context.shop
    horizons = np.linspace(shop.v.sum(axis=0).max(), shop.u.sum(axis=0).max(), FIRST_HORIZONS)
    dates = ((shop.dates * (shop.dates < horizon)).max(axis=1) for horizon in horizons)
    orders = [np.argsort(each, kind="stable") for each in dates]
    orders.append(orders[-1].copy())
    free, ends = np.zeros((2, shop.u.shape[1]), np.int64)
    dispatch(shop, orders[-1], free, ends, *context.clock)
    return min(orders, key=context.value_of)


def improve(context: ShopContext, stream: Stream) -> Iterator[int]:
    """Anneal the incumbent for ever. Yields the work of each stage."""
    n, sweeps = len(context.instance), float(FIRST_SWEEPS)
    for heat, height in zip(itertools.cycle(HEATS), itertools.cycle(HEIGHTS)):
        timings, order = sweeps * n * n, context.incumbent.order
        heat *= min(1, sweeps / SWEEPS_FOR_FULL_HEAT)
        if context.shop.is_sum:
            if (hint := context.hint) is not None:
                context.hint, order, heat = None, hint, heat * HINT_HEAT
            yield from _cool(context, order, timings, heat * SUM_HOT * n, SUM_COLD, stream)
        else:
            order = yield from _cool(context, order, timings / 2, heat * HOT, COLD, stream, height)
            yield from _cool(context, order, timings / 2, heat * WARM, COLD, stream)
        sweeps = min(sweeps * GROWTH, MAX_SWEEPS)


def _cool(
    context: ShopContext,
    order: Ints,
    timings: float,
    hot: float,
    cold: float,
    stream: Stream,
    height: float | None = None,
) -> Generator[int, None, Ints]:
    """Anneal a sequence, and return where it ends up.

    Given a `height`, it is timed backward, from a target between the bound and its best makespan.
    """
    shop, machines = context.shop, context.instance.machines
    work, way = timings * (5 + 4 * machines), 1 if height is None else -1
    stages = int(max(min(STAGES, 2 + work // MIN_STAGE_WORK), work // MAX_STAGE_WORK))
    waiting, free = shop._replace(allow_idle=True), np.zeros(machines, np.int64)
    best, makespan = order.copy(), math.inf
    for temperature in shop.mean_cost * np.geomspace(max(hot, cold), cold, stages):
        target, lowest = 0, context.incumbent.bound
        if height is not None:
            makespan = min(makespan, value_of(waiting, best, free))
            target = max(1, int(min(makespan - 1, lowest + height * (makespan - 1 - lowest))))
        chain = new_chain(shop, order[::way], target, PENALTY_WEIGHT * context.reduced_costs)
        anneal(shop, chain, int(timings / stages), temperature, stream)
        order, best = chain.order[::way], chain.best_order[::way].copy()
        context.incumbent.offer(best)
        yield MIN_STAGE_WORK // 10 + int(work / stages)
    return order
