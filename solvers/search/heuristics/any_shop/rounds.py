"""The course of the heuristic: a sorted sequence, and then beam searches and annealing in turns."""

import itertools
import math
from collections.abc import Generator, Iterator

import numpy as np

from ...evaluator import Ints
from ...random_numbers import Stream, random_stream
from ...shop import value_of
from ...shop_context import ShopContext, interleaved
from ...time_prices import TimePrices
from ..annealing import anneal, new_chain
from . import beam
from .insertion import reinsert

#: The first sequence is the best of the sorts by the dates before each of so many horizons.
FIRST_HORIZONS = 12

#: Below the first size annealing does as well alone. Above the second it works less than the beam.
MIN_JOBS_FOR_BEAM, JOBS_FOR_EQUAL_SHARES = 40, 200
#: The first beam search has this much work a job for its children, and each has more than the last.
FIRST_BEAM_WORK, BEAM_GROWTH, MAX_BEAMS = 30_000, 2.5, 12
#: The beam's share of the memory, and the bytes that its width takes for each job.
BEAM_MEMORY, BEAM_BYTES = 0.1, 64
#: The beams take turns at these foresights. Each gets new prices, from the coarsest grids only.
MIN_WIDTH, FORESIGHTS, GRIDS_FOR_BEAM = 2, (2, 1, 4), 2
#: A sum's prices reach to this multiple of the makespan. A makespan aims at this share of its gap.
HORIZON, AIM = 1.05, 0.5

#: A round times n * n jobs so many times. One that is short begins cooler.
FIRST_SWEEPS, GROWTH, MAX_SWEEPS, SWEEPS_FOR_FULL_HEAT = 20, 1.5, 3000, 1000
#: Temperatures are shares of `Shop.mean_cost`. A sum's first is multiplied by the job count. A
#: makespan is annealed with waiting from HOT, and then under the run's idle rule from WARM.
SUM_HOT, SUM_COLD, HOT, WARM, COLD = 0.05, 0.1, 0.12, 0.08, 0.02
#: A makespan without dates has no outline to keep, so even its short rounds begin this hot.
HOT_WITHOUT_DATES = 0.1
#: The last temperatures under due dates. That for a count of jobs is multiplied by the job count.
TARDINESS_COLD, TARDY_COLD = 0.004, 0.02
#: The rounds take turns to be hotter or cooler, and to aim at these heights within the gap.
HEATS, HEIGHTS = (1.0, 3.0), (1.0, 1.0, 0.4)
#: An operation that does not learn costs a makespan's chain this multiple of its reduced cost.
PENALTY_WEIGHT = 2
#: A round that starts from a hint is cooler, so that it keeps the hint's outline.
HINT_HEAT = 0.3
#: A round cools in so many stages, or in as many as keep each within these amounts of work.
STAGES, MIN_STAGE_WORK, MAX_STAGE_WORK = 30, 200_000, 50_000_000
#: A kick makes so many swaps. After so many kicks, the next is from the incumbent again.
SWAPS, KICKS = (4, 20), 30
#: The descent after a kick is a round of this length, from this temperature.
DESCENT_SWEEPS, DESCENT_HOT = 50, 0.1
#: An insertion moves a job by up to so many places, and a round counts no more as its length.
REACH = 250


def first_order(context: ShopContext) -> Ints:
    """The best of the jobs sorted by due date, by time for weight, and by their dates."""
    shop = context.shop
    totals = shop.shortest.sum(axis=0).max(), shop.longest.sum(axis=0).max()
    horizons = np.linspace(*totals, FIRST_HORIZONS)
    dates = ((shop.dates * (shop.dates < horizon)).max(axis=1) for horizon in horizons)
    keys = [shop.due, shop.u.sum(axis=1) / shop.weights, *dates]
    return min((np.argsort(key, kind="stable") for key in keys), key=context.value_of)


def improve(context: ShopContext, stream: Stream, has_beam: bool = True) -> Iterator[int]:
    """Improve the incumbent for ever. Yields the work of each step."""
    shop, n, annealing = context.shop, len(context.instance), _anneal(context, stream)
    if shop.due.any():
        annealing = interleaved({annealing: 1, _kick(context, stream): 1})
    # Without dates, the prices say nothing about which order shortens a makespan.
    if has_beam and n >= MIN_JOBS_FOR_BEAM and (shop.is_sum or shop.dates.any()):
        share = min(1, JOBS_FOR_EQUAL_SHARES / n)
        beams = _search_beams(context)
        yield from interleaved({beams: 1, annealing: share}, until=beams)
    yield from annealing


def warm_up(context: ShopContext) -> None:
    """Use each kernel that the objective needs."""
    order, stream = first_order(context), random_stream(0)
    context.incumbent.offer(order)
    list(_search_beams(context, rounds=1))
    next(_cool(context, order, 1, 1, 1, stream))
    if not context.shop.is_sum:
        next(_cool_insertions(context, order, 1, 1, stream))


def horizon_of(context: ShopContext, order: Ints) -> int:
    """A time by which a sequence as good as this one is likely to be done."""
    ends = np.zeros(context.instance.machines, np.int64)
    value_of(context.shop, order, ends)
    return min(int(HORIZON * ends[-1]), context.latest)


def _search_beams(context: ShopContext, rounds: int = MAX_BEAMS) -> Iterator[int]:
    """Ever wider beam searches, for as long as they fit into the memory."""
    shop, (n, machines) = context.shop, context.shop.u.shape
    memory = context.memory.share(BEAM_MEMORY).bytes
    children = FIRST_BEAM_WORK / (beam.CHILD_WORK + beam.MACHINE_WORK * machines)
    for number, foresight in zip(range(rounds), itertools.cycle(FORESIGHTS)):
        reach = min(n, int(children / MIN_WIDTH))
        width = int(children / reach)
        if width * n * BEAM_BYTES > memory:
            return
        guide = yield from _guide(context, memory // 2, context.seed % 2**32 + number)
        order = yield from beam.beam_search(shop, guide, width, reach, foresight)
        context.incumbent.offer(order)
        children *= BEAM_GROWTH


def _guide(context: ShopContext, memory: int, seed: int) -> Generator[int, None, beam.Guide]:
    """Price the time. For a makespan, the jobs try to end by the bound, and cost nothing else."""
    shop, best = context.shop, context.incumbent
    if shop.is_sum:
        horizon = horizon_of(context, best.order)
        priced = TimePrices(shop, horizon)
    else:
        horizon = int(best.bound + AIM * (best.value - best.bound))
        in_time = shop._replace(due=shop.due + best.bound - 1, counts_tardy_jobs=True)
        priced, shop = TimePrices(in_time, best.bound), shop._replace(weights=0 * shop.weights)
    yield from priced.improve(memory, GRIDS_FOR_BEAM, seed)
    best.offer(priced.order)
    return (yield from beam.guide_of(shop, priced, horizon, memory))


def _anneal(context: ShopContext, stream: Stream) -> Iterator[int]:
    """Ever longer rounds of annealing."""
    shop, n, sweeps = context.shop, len(context.instance), float(FIRST_SWEEPS)
    for heat, height in zip(itertools.cycle(HEATS), itertools.cycle(HEIGHTS)):
        timings, order = sweeps * n * min(n, REACH), context.incumbent.order
        heat *= min(1, timings / n**2 / SWEEPS_FOR_FULL_HEAT)
        if shop.is_sum:
            if (hint := context.hint) is not None:
                context.hint, order, heat = None, hint, heat * HINT_HEAT
            yield from _cool(context, order, timings, heat * SUM_HOT * n, _cold(context), stream)
        elif shop.learns and shop.dates.any():
            order = yield from _cool(context, order, timings / 2, heat * HOT, COLD, stream, height)
            yield from _cool(context, order, timings / 2, heat * WARM, COLD, stream)
        else:
            hot = heat * HOT if shop.dates.any() else HOT_WITHOUT_DATES
            yield from _cool_insertions(context, order, timings, hot, stream)
        sweeps = min(sweeps * GROWTH, MAX_SWEEPS)


def _kick(context: ShopContext, stream: Stream) -> Iterator[int]:
    """Iterated local search: swap some random jobs, and anneal so coldly that it is a descent."""
    n, random = len(context.instance), np.random.default_rng(int(stream[0]))
    timings, cold = DESCENT_SWEEPS * n * min(n, REACH), _cold(context)
    while True:
        current, value = context.incumbent.order, context.incumbent.value
        for _ in range(KICKS):
            order = current.copy()
            for pair in random.integers(n, size=(random.integers(*SWAPS), 2)):
                order[pair] = order[pair[::-1]]
            order = yield from _cool(context, order, timings, DESCENT_HOT, cold, stream)
            if context.value_of(order) <= value + random.exponential(context.shop.mean_cost):
                current, value = order, context.value_of(order)


def _cold(context: ShopContext) -> float:
    """A sum's last temperature. Tardiness changes in small steps, and a count in large ones."""
    if context.shop.counts_tardy_jobs:
        return TARDY_COLD * len(context.instance)
    return TARDINESS_COLD if context.shop.due.any() else SUM_COLD


def _stages(
    context: ShopContext, timings: float, hot: float, cold: float
) -> Iterator[tuple[float, int, int]]:
    """The temperature of each stage, how many jobs it may time, and its work."""
    work = timings * (5 + 4 * context.instance.machines)
    count = int(max(min(STAGES, 2 + work // MIN_STAGE_WORK), work // MAX_STAGE_WORK))
    for temperature in context.shop.mean_cost * np.geomspace(max(hot, cold), cold, count):
        yield temperature, int(timings / count), MIN_STAGE_WORK // 10 + int(work / count)


def _cool_insertions(
    context: ShopContext, order: Ints, timings: float, hot: float, stream: Stream
) -> Iterator[int]:
    """Anneal a makespan for which an earlier end is never worse."""
    shop, (n, machines) = context.shop, context.shop.u.shape
    order, best = order.copy(), order.copy()
    heads, tails = np.zeros((2, n + 1, machines), np.int64)
    for temperature, timed, work in _stages(context, timings, hot, COLD):
        tails[n], moves = context.incumbent.value - 1, 1 + timed // min(n, 2 * REACH)
        reinsert(shop, order, best, heads, tails, moves, REACH, temperature, stream)
        context.incumbent.offer(best)
        yield work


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
    shop, way = context.shop, 1 if height is None else -1
    waiting, free = shop._replace(allow_idle=True), np.zeros(shop.u.shape[1], np.int64)
    best, makespan = order.copy(), math.inf
    for temperature, timed, work in _stages(context, timings, hot, cold):
        target, lowest = 0, context.incumbent.bound
        if height is not None:
            makespan = min(makespan, value_of(waiting, best, free))
            target = max(1, int(min(makespan - 1, lowest + height * (makespan - 1 - lowest))))
        chain = new_chain(shop, order[::way], PENALTY_WEIGHT * context.reduced_costs, target)
        anneal(shop, chain, timed, temperature, stream)
        order, best = chain.order[::way], chain.best_order[::way].copy()
        context.incumbent.offer(best)
        yield work
    return order
