"""Beam search: build many sequences job by job, and keep the most promising at each length.

A prefix is rated by the prices on the machines' time: by its jobs' costs, the time that it has
used up, and the least that the jobs left will pay. Idle time counts extra, and most on the first
machines, as in Libralesso, Focke, Secardin and Jost (2022).
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ....runtime.compiled import kernel
from ...evaluator import Floats, Ints, finish
from ...shop import Shop, advance, cost_of, makes_parts, with_job
from ...time_prices import TimePrices

#: A machine's price is moved this share of the way to the mean, since queues link the machines.
MIXING = 0.5
#: The surcharge on an idle tick, as a multiple of the mean price, on the first and last machine.
SURCHARGES = 1.7, 0.3
#: The guide knows so many moments. It reads no price from past this share of the prices' horizon.
MOMENTS, PRICED_SHARE = 256, 0.97
#: So many children are looked at for each place in the beam, since some have the same jobs.
SPARE = 3
#: Jobs are let into the choice in groups of this size.
GROUP = 16
#: The work of one more job in the sequences, and that of rating a child, and on each machine.
LEVEL_WORK, CHILD_WORK, MACHINE_WORK = 60_000, 10, 1
MOMENT_WORK = 5000


class Guide(NamedTuple):
    """What things cost at each of some moments, which are `interval` ticks apart."""

    shop: Shop
    order: Ints
    interval: int
    #: For each moment and machine, the price of a tick, and the surcharge on an idle one.
    prices: Floats
    surcharges: Floats
    #: For each moment and job, the least that it pays if it runs then or later.
    bills: Floats


class Choice(NamedTuple):
    """The jobs that may come next, with their numbers as floats in `u[machine, k]` and so on.

    The loop over these jobs is then vectorised. A float holds any time exactly.
    """

    jobs: Ints
    u: Floats
    v: Floats
    dates: Floats
    ends: Floats


@kernel
def fill_bills(shop: Shop, time: int, prices: Floats, later: Floats, bills: Floats) -> None:
    """What each job pays if it runs on all machines at this `time`, or else `later`."""
    for job in range(len(bills)):
        bill = float(cost_of(shop, job, time))
        for machine in range(len(prices)):
            takes_v = time >= shop.dates[job, machine]
            bill += prices[machine] * (shop.v[job, machine] if takes_v else shop.u[job, machine])
        bills[job] = min(bill, later[job])


def guide_of(
    shop: Shop, priced: TimePrices, horizon: int, memory: int
) -> Generator[int, None, Guide]:
    """A guide for jobs that must run by `horizon`, within `memory` bytes. Yields the work."""
    n, machines = shop.u.shape
    interval = 1 + horizon // max(1, min(MOMENTS, memory // (8 * n)))
    times = np.arange(interval // 2, horizon + 1, interval)
    prices = priced.at(np.minimum(times, PRICED_SHARE * priced.horizon)).T.copy()
    means = prices.mean(axis=1, keepdims=True)
    prices += MIXING * (means - prices)
    bills = np.full((len(times) + 1, n), np.inf)
    for moment in reversed(range(len(times))):
        fill_bills(shop, times[moment], prices[moment], bills[moment + 1], bills[moment])
        yield MOMENT_WORK + 2 * n * machines
    surcharges = means * np.linspace(*SURCHARGES, machines)
    return Guide(shop, priced.order, interval, prices, surcharges, bills[:-1])


@kernel
def rate_children(
    shop: Shop,
    choice: Choice,
    clocks: Ints,
    prices: Floats,
    surcharges: Floats,
    ratings: Floats,
) -> None:
    """Add to `ratings[prefix, k]` what the k-th job of the choice pays if it comes next."""
    jobs, ends, may_wait = choice.jobs, choice.ends, shop.allow_idle
    for prefix in range(len(clocks)):
        ends[:], rating = 0, ratings[prefix]
        for machine in range(len(prices)):
            u, v, dates = choice.u[machine], choice.v[machine], choice.dates[machine]
            free, is_fed = float(clocks[prefix, machine]), not makes_parts(shop, machine)
            price, surcharge = prices[machine], surcharges[machine]
            for k in range(len(jobs)):
                ready = max(free, is_fed * ends[k])
                end = finish(ready, u[k], v[k], dates[k], may_wait)  # type: ignore[arg-type]
                rating[k] += price * (end - free) + surcharge * (ready - free)
                ends[k] = max(ends[k], end)
        for k in range(len(jobs)):
            rating[k] += cost_of(shop, jobs[k], int(ends[k]))


@kernel
def extend(shop: Shop, jobs: Ints, clocks: Ints, values: Ints) -> None:
    """Add one of the jobs to each prefix."""
    for prefix, job in enumerate(jobs):
        end = advance(shop, job, clocks[prefix], clocks[prefix], shop.allow_idle)
        values[prefix] = with_job(shop, values[prefix], job, end)


def beam_search(
    shop: Shop, guide: Guide, width: int, reach: int, foresight: int
) -> Generator[int, None, Ints]:
    """Keep `width` prefixes, which each choose among the next `reach` jobs of the priced order.

    The jobs left are billed as of `foresight` moments later, which brings urgent ones forward.
    Of the prefixes with the same jobs, only the best is kept. Yields the work.
    """
    (n, machines), last = shop.u.shape, len(guide.prices) - 1
    clocks, paid = np.zeros((1, machines), np.int64), np.zeros(1)
    values, keys = np.zeros((2, 1), np.int64)
    job_keys = np.random.default_rng(0).choice(2**62, size=(n,))  # A set's key is their XOR.
    jobs, is_left, steps = guide.order[:reach], np.ones((1, min(n, reach)), bool), []
    for length in range(n):
        if length % GROUP == 0:
            is_open, new = is_left.any(axis=0), guide.order[reach + length :][:GROUP]
            jobs = np.append(jobs[is_open], new)
            is_left = is_left.compress(is_open, axis=1)
            is_left = np.hstack([is_left, np.ones((len(is_left), len(new)), bool)])
            u, v, ld = (np.array(x[jobs].T, float, order="C") for x in (shop.u, shop.v, shop.dates))
            choice = Choice(jobs, u, v, ld, np.empty(len(jobs)))
        moment = min(clocks[0, -1] // guide.interval, last)
        bills = guide.bills[min(moment + foresight, last), jobs]
        unpaid = np.einsum("pk,k", is_left, bills)  # With `@`, BLAS might start threads.
        ratings = np.where(is_left, -bills, np.inf)
        ratings += (paid + unpaid)[:, None]
        rates = guide.prices[moment], guide.surcharges[moment]
        rate_children(guide.shop, choice, clocks, *rates, ratings)
        best = _lowest(ratings.ravel(), min(SPARE * width, int(np.count_nonzero(is_left))))
        parents, columns = np.divmod(best, len(jobs))
        keys = keys[parents] ^ job_keys[jobs[columns]]
        kept = np.sort(np.unique(keys, return_index=True)[1])[:width]
        parents, columns, keys = parents[kept], columns[kept], keys[kept]
        clocks, values, is_left = clocks[parents], values[parents], is_left[parents]
        paid = ratings[parents, columns] + bills[columns] - unpaid[parents]
        is_left[np.arange(len(parents)), columns] = False
        extend(shop, jobs[columns], clocks, values)
        steps.append((parents, jobs[columns]))
        yield LEVEL_WORK + ratings.size * (CHILD_WORK + MACHINE_WORK * machines)
    order, prefix = np.empty(n, np.int64), values.argmin()
    for length, (parents, added) in reversed(list(enumerate(steps))):
        order[length], prefix = added[prefix], parents[prefix]
    return order


def _lowest(ratings: Floats, count: int) -> Ints:
    """Where the lowest so many ratings are, in rising order."""
    places = np.argpartition(ratings, count - 1)[:count]
    return places[np.argsort(ratings[places])]
