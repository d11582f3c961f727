"""Finds multipliers for the walks, by the bundle method on ever finer cells."""

from collections.abc import Iterator

import numpy as np

from ....models.schedule import schedule_of
from ..bundle import Bundle
from ..evaluator import Floats, Ints
from ..shop import Shop
from ..shop_context import ShopContext
from ..two_machines.bounds.parameters import DEFAULTS
from .walks import count_visits, fill_table, largest_rewards, new_walks, scale_for

MAX_PAIRS = 3
#: The cells are halved from those on which a pass takes the first work, until it takes the second.
FIRST_PASS_WORK, LONGEST_PASS_WORK = 1_000_000, 300_000_000
#: A cell is no longer than this share of the mean of the longer times.
LONGEST_CELL = 0.25
#: The steps for each job, on the first cells and on later ones.
FIRST_STEPS, LATER_STEPS = 4, 2
#: The steps stop when one is predicted to gain less than this share of the bound.
PRECISION, COARSE_PRECISION = 5e-5, 5e-4
#: The bundle method's stride on the first cells and on later ones, in mean operations.
FIRST_STRIDE, LATER_STRIDE = 0.5, 0.1
#: The work of a step, beside its pass.
STEP_WORK = 300_000
#: The bundle method takes this many bytes, times the square of the job count.
BUNDLE_BYTES = 24


def new_bundle(shop: Shop, start: Floats, stride: float) -> Bundle:
    """The multipliers move together, in proportion to the weights, more readily than alone."""
    shares = shop.weights / shop.weights.mean()
    spread = np.eye(len(start)) + DEFAULTS.shared_spread * np.outer(shares, shares) / len(start)
    return Bundle(start, stride * shop.mean_cost * spread, DEFAULTS)


class Dual:
    """`walks` holds valid tables whenever `improve` is not under way."""

    def __init__(self, context: ShopContext) -> None:
        self._context = context
        self.walks = new_walks(context.shop, np.zeros(0, np.int64), 0, 0)

    def _start_from(self, order: Ints) -> None:
        """Take the sizes of the tables, and the first multipliers, from a fair sequence."""
        context, shop = self._context, self._context.shop
        timed = np.array(schedule_of(context.instance, order, shop.allow_idle).operations, np.int64)
        starts, ends = timed[:, :, 0], timed[:, :, 1]
        longest, loads = int(shop.longest.max()), (ends - starts).sum(axis=0)
        self._machines = np.sort(np.argsort(-loads[: max(1, len(loads) - 1)])[:MAX_PAIRS])
        self._horizon = min(int(ends.max()) + 2 * longest, context.latest)
        self._band = int((ends[:, -1:] - ends[:, self._machines]).max()) + 2 * longest
        # A job costs its own end, and delays the tardy jobs after it. Half of that is a fair guess.
        costs = np.array(list(map(context.instance.cost_of, order, ends[:, -1].tolist())))
        slopes = shop.weights[order] * (costs > 0) / (self._horizon + 1) ** shop.counts_tardy_jobs
        delays = (ends - starts).mean(axis=1) * (slopes.sum() - slopes.cumsum()) / 2
        self._multipliers = np.empty((len(self._machines), len(order)))
        self._multipliers[:, order] = costs + delays

    def improve(self, order: Ints) -> Iterator[int]:
        """Raise the lower bound as far as the walks can, starting from a fair sequence."""
        n = len(order)
        self._spare_bytes = self._context.memory.share(0.4).bytes - BUNDLE_BYTES * n**2
        if self._spare_bytes <= 0:
            return
        self._start_from(order)
        coarsest = max(1, int(LONGEST_CELL * self._context.shop.longest.mean())).bit_length() - 1
        shifts = [shift for shift in range(coarsest, -1, -1) if self._is_usable(shift)]
        quick = sum(self._pass_work(shift, self._band) <= FIRST_PASS_WORK for shift in shifts)
        for level, shift in enumerate(shifts[max(0, quick - 1) :]):
            del self.walks  # Two sets of tables might not fit into memory.
            self.walks = new_walks(self._context.shop, self._machines, shift, self._horizon)
            steps, stride = (LATER_STEPS, LATER_STRIDE) if level else (FIRST_STEPS, FIRST_STRIDE)
            for pair in range(len(self._machines)):
                yield from self._optimise(pair, steps * n, stride)

    def _is_usable(self, shift: int) -> bool:
        """Whether these cells are quick enough, fit into memory, and cannot overflow a sum."""
        shop, rows = self._context.shop, self._rows(shift)
        longest = int(shop.longest.max()) >> shift
        cells = len(self._machines) * rows * (1 if shop.u.shape[1] == 1 else rows + longest)
        end, costs = (rows + longest) << shift, self._context.instance.problem.goal.cost
        largest = scale_for(shop) * costs(end, shop.weights.astype(float), shop.due).sum()
        return (
            self._pass_work(shift, self._band) <= LONGEST_PASS_WORK
            and 8 * cells <= self._spare_bytes
            and largest < 2**60
        )

    def _rows(self, shift: int) -> int:
        shop = self._context.shop
        instant = (np.minimum(shop.u, shop.v)[:, self._machines] >> shift == 0).sum(axis=0)
        return (self._horizon >> shift) + int(instant.max()) + 2

    def _pass_work(self, shift: int, band: int) -> int:
        n, machines = len(self._context.instance), self._context.instance.machines
        lags = 0 if machines == 1 else min(band, self._horizon // 2) >> shift
        return self._rows(shift) * n * (4 if machines == 1 else 20 + lags // 5)

    def _optimise(self, pair: int, steps: int, stride: float) -> Iterator[int]:
        """The steps look only at short lags. Now and then, a pass over all lags gives a bound."""
        context, walks = self._context, self.walks
        bundle = new_bundle(context.shop, self._multipliers[pair], stride)
        band, precision = (
            (self._band >> walks.shift) + 1,
            COARSE_PRECISION if walks.shift else PRECISION,
        )
        visits, times = np.zeros((2, len(bundle.centre)), np.int64)
        most = largest_rewards(walks, pair) / walks.scale
        for step in range(1, steps + 1):
            self._fill(pair, bundle.trial, band)
            before = visits.copy()
            cost = count_visits(walks, pair, band, visits, times)
            # A job that the walk leaves out may run past the horizon, if its multiplier pays.
            is_past = (visits == before) & (bundle.trial > most)
            bundle.add_cut(cost / walks.scale + most @ is_past, 1.0 - (visits - before) - is_past)
            yield STEP_WORK + self._pass_work(walks.shift, self._band)
            is_done = step == steps or bundle.predicted_gain < precision * abs(bundle.value)
            if is_done or (step >= 16 and step.bit_count() == 1):
                while not self._fill(pair, bundle.centre, walks.horizon):
                    yield 0  # Time is up, and nothing may go on to use half a table.
                bound = int(walks.values[pair, 0, 0] + walks.rewards[pair].sum())
                context.incumbent.raise_bound(-(-bound // walks.scale))
                context.hint = np.argsort(
                    (times + walks.horizon * (visits == 0)) / np.maximum(1, visits)
                )
                visits[:] = times[:] = 0
                yield self._pass_work(walks.shift, self._horizon)
            if is_done:
                break
        self._multipliers[pair] = bundle.centre

    def _fill(self, pair: int, multipliers: Floats, band: int) -> bool:
        walks = self.walks
        rewards = np.clip(walks.scale * multipliers, -(2**60) // len(multipliers), 2**60).astype(
            np.int64
        )
        walks.rewards[pair] = np.minimum(rewards, largest_rewards(walks, pair))
        return fill_table(walks, pair, band, *self._context.clock)
