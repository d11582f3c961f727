"""A bound on any sum: put a price on each machine's time, and let each job buy its own.

This is the Lagrangian relaxation of the machines' capacities (Fisher, 1973), on a grid of cells.
docs/heuristics.md proves it. Floats steer the prices, but the bound is found in whole numbers.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..runtime.compiled import kernel
from .evaluator import ZERO, Floats, Ints
from .shop import Shop, cost_of, makes_parts

#: Costs are scaled to add up to about the first, and no machine's time is worth more than the
#: second. A job's bill on 20 machines thus stays below the third, of which two fit into 63 bits.
TOTAL_COST, MAX_WORTH, UNREACHABLE = 2**51, 2**56, 2**61
#: The grids, from coarse to fine: the most cells, the passes over the jobs, and the first and last
#: step, as a share of the price at which a machine's time is worth as much as the jobs can cost.
GRIDS = ((32, 30, 0.3, 0.03), (128, 20, 0.03, 0.01), (512, 20, 0.01, 0.002), (2048, 10, 2e-3, 5e-4))
#: A pass that only steers the prices takes a sample of at most so many jobs.
MAX_SAMPLE = 2000
#: The work and the bytes of one cell on one machine, and the work between two looks at the clock.
CELL_WORK, CELL_BYTES, BATCH_WORK = 6, 100, 20_000_000
CALL_WORK = 30_000


class Grid(NamedTuple):
    """Cells of 2**shift ticks that cover the `horizon`, and then an endless one that is free."""

    shift: int
    horizon: int
    #: A job's cost counts this many times, so that whole prices are fine enough.
    scale: int
    #: `prices[machine, cell]` is for one tick, and `worth[machine, cell]` for all earlier cells.
    prices: Ints
    worth: Ints
    #: `bills[machine, takes_v, cell]` is the least that the job at hand pays up to this machine,
    #: if it starts there in this cell.
    bills: Ints
    #: The least that it pays to be done by each cell: on the machines so far, and on this one.
    ready: Ints
    done: Ints
    #: The cell in which each operation starts, and its time, as `starts[job, machine]`.
    starts: Ints
    times: Ints


@kernel
def fill_bills(shop: Shop, grid: Grid, job: int, machine: int) -> None:
    """Price one operation in each cell, given what the job pays to be `ready` for it."""
    prices, worth, last = grid.prices[machine], grid.worth[machine], len(grid.ready) - 1
    date, width = shop.dates[job, machine], 1 << grid.shift
    is_fed, is_final = not makes_parts(shop, machine), machine == len(grid.prices) - 1
    grid.done[:], grid.bills[machine] = UNREACHABLE, UNREACHABLE
    for takes_v in range(2):
        time = shop.v[job, machine] if takes_v else shop.u[job, machine]
        first = min(date >> grid.shift, last) if takes_v else ZERO
        stop = last + 1 if takes_v else min((date + width - 1) >> grid.shift, last) + (date > 0)
        span, unused = time >> grid.shift, width - time % width
        bills, ready, done, worth_after = (
            grid.bills[machine, takes_v],
            grid.ready,
            grid.done,
            worth[1:],
        )
        for cell in range(first, stop):
            # An unsigned index needs no test of its sign.
            start, end = np.uint64(cell), np.uint64(min(cell + span, last))
            bill = worth_after[end] - worth[start] - unused * max(prices[start], prices[end])
            bill += ready[start] if is_fed else 0
            if is_final:
                earliest_end = min((cell + span) << grid.shift, grid.horizon)
                bill += grid.scale * cost_of(shop, job, earliest_end)
            bills[start], done[end] = bill, min(done[end], bill)
    least = UNREACHABLE
    for cell in range(last + 1):
        least = min(least, grid.done[cell])
        grid.ready[cell] = min(UNREACHABLE, least + shop.is_assembly * grid.ready[cell])


@kernel
def buy(shop: Shop, grid: Grid, job: int) -> int:
    """The least that a job can pay, with its own cost. Notes its `starts` and `times`."""
    machines, last = len(grid.prices), len(grid.ready) - 1
    grid.ready[:] = 0
    for machine in range(machines):
        fill_bills(shop, grid, job, machine)
    needed_by, total = last, ZERO
    for machine in range(machines - 1, -1, -1):
        least = UNREACHABLE
        for takes_v in range(2):
            time = shop.v[job, machine] if takes_v else shop.u[job, machine]
            latest = last if needed_by == last else needed_by - (time >> grid.shift)
            for start in range(latest + 1):
                if grid.bills[machine, takes_v, start] < least:
                    least = grid.bills[machine, takes_v, start]
                    grid.starts[job, machine], grid.times[job, machine] = start, time
        total = least if machine == machines - 1 else total
        needed_by = needed_by if makes_parts(shop, machine) else grid.starts[job, machine]
    return total


@kernel
def sell(shop: Shop, grid: Grid, jobs: Ints, levels: Floats, step: float, paid: Ints) -> None:
    """Let the jobs buy in turn, at the `levels` rounded down.

    Each raises the levels of the time that it takes, and lowers all by its share of the supply.
    This is the incremental subgradient method (Nedić and Bertsekas, 2001).
    """
    last, width = len(grid.ready) - 1, 1 << grid.shift
    fall, highest = step / len(shop.u), float(MAX_WORTH // (last * width))
    for job in jobs:
        for machine in range(len(levels)):
            worth = ZERO
            for cell in range(last):
                levels[machine, cell] = min(max(0.0, levels[machine, cell] - fall), highest)
                grid.prices[machine, cell] = int(levels[machine, cell])
                worth += grid.prices[machine, cell] << grid.shift
                grid.worth[machine, cell + 1] = worth
            grid.worth[machine, last + 1] = worth
        paid[job] = buy(shop, grid, job)
        for machine in range(len(levels)):
            start, time = grid.starts[job, machine], grid.times[job, machine]
            end = min(start + (time >> grid.shift), last)
            for cell in range(start, end + 1):
                levels[machine, cell] += step
            dearer = start if grid.prices[machine, start] > grid.prices[machine, end] else end
            levels[machine, dearer] -= step * (1 - time % width / width)


class TimePrices:
    """Prices for a sum. Any `horizon` up to the instance's is valid, and the makespan is good.

    Attributes
    ----------
    bound
        No sequence has a lower value, under either idle rule.
    order
        The jobs by their priced starts on the last machine.
    """

    def __init__(self, shop: Shop, horizon: int) -> None:
        self.shop, self.horizon = shop, max(1, int(horizon))
        self.bound, self.order = 0, np.arange(len(shop.u))
        tardiness = np.maximum(0, horizon - shop.due)
        costs = shop.weights * (tardiness > 0 if shop.counts_tardy_jobs else tardiness)
        self._scale = max(1, TOTAL_COST // (1 + sum(costs.tolist())))
        self._middles: Floats = np.zeros(1)
        self._levels: Floats = np.zeros((shop.u.shape[1], 1))

    def at(self, times: Floats) -> Floats:
        """What a tick costs on each machine at these times, in the objective's unit."""
        return np.array([np.interp(times, self._middles, x) / self._scale for x in self._levels])

    def improve(self, memory: int, grids: int = len(GRIDS), seed: int = 0) -> Iterator[int]:
        """Go through the first so many grids, within `memory` bytes. Yields the work."""
        n, machines = self.shop.u.shape
        random, sample = np.random.default_rng(seed), min(n, MAX_SAMPLE)
        for cells, passes, first_step, last_step in GRIDS[:grids]:
            grid = self.new_grid(max(1, min(cells, memory // (CELL_BYTES * machines))))
            middles = (np.arange(len(grid.ready)) + 0.5) * 2**grid.shift
            levels, recent = self._scale * self.at(middles), np.zeros(grid.prices.shape)
            steps = np.geomspace(first_step, last_step, passes) * TOTAL_COST / self.horizon
            paid = np.zeros(n, np.int64)
            for number, step in enumerate(steps * n / sample):
                yield from self._sell(grid, random.permutation(n)[:sample], levels, step, paid)
                recent += levels * (number >= passes // 2) / (passes - passes // 2)
            yield from self._sell(grid, np.arange(n), recent, 0.0, paid)
            surplus = sum(paid.tolist()) - sum(grid.worth[:, -1].tolist())
            self.bound = max(self.bound, -(-surplus // self._scale))
            self.order = np.argsort(grid.starts[:, -1], kind="stable")
            self._middles, self._levels = middles, grid.prices.astype(float)
            yield 0
            if grid.shift == 0:
                return

    def new_grid(self, cells: int) -> Grid:
        """A grid with no prices yet, and at most so many cells before the endless one."""
        n, machines = self.shop.u.shape
        shift = (self.horizon // cells).bit_length()
        size = (self.horizon >> shift) + 2
        shapes = (machines, size), (machines, size + 1), (machines, 2, size), size, size
        tables = (np.zeros(shape, np.int64) for shape in (*shapes, (n, machines), (n, machines)))
        return Grid(shift, self.horizon, self._scale, *tables)

    def _sell(
        self, grid: Grid, jobs: Ints, levels: Floats, step: float, paid: Ints
    ) -> Iterator[int]:
        work = CELL_WORK * grid.prices.size
        size = max(1, BATCH_WORK // work)
        for first in range(0, len(jobs), size):
            batch = jobs[first : first + size]
            sell(self.shop, grid, batch, levels, step, paid)
            yield CALL_WORK + work * len(batch)
