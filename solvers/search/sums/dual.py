"""Finds multipliers for the walks, by the bundle method on ever finer cells."""

from collections.abc import Iterator

import numpy as np

from ....models.schedule import schedule_of
from ..bundle import Bundle
from ..evaluator import Floats, Ints
from ..shop import Shop
from ..shop_context import ShopContext
from ..two_machines.bounds.parameters import DEFAULTS
from .walks import SCALE, Walks, count_visits, fill_table, new_walks

MAX_PAIRS = 3
#: The cells are halved from those on which a pass takes the first work, until it takes the second.
FIRST_PASS_WORK, LONGEST_PASS_WORK = 1_000_000, 300_000_000
#: A cell is no longer than this share of the mean normal time.
LONGEST_CELL = 0.25
#: The steps for each job, on the first cells and on later ones.
FIRST_STEPS, LATER_STEPS = 4, 2
#: The steps stop when one is predicted to gain less than this share of the bound.
PRECISION, COARSE_PRECISION = 5e-5, 5e-4
#: The bundle method's stride on the first cells and on later ones, in mean operations.
FIRST_STRIDE, LATER_STRIDE = 0.5, 0.1
#: The work of a step, beside its pass.
STEP_WORK = 300_000


def new_bundle(shop: Shop, start: Floats, stride: float) -> Bundle:
    """The multipliers move together, in proportion to the weights, more readily than alone."""
    shares = shop.weights / shop.weights.mean()
    spread = np.eye(len(start)) + DEFAULTS.shared_spread * np.outer(shares, shares) / len(start)
    return Bundle(start, stride * shop.mean_cost * spread, DEFAULTS)


class Dual:
    """`walks` holds valid tables whenever `improve` is not under way."""

    def __init__(self, context: ShopContext, order: Ints) -> None:
        """Take the sizes of the tables, and the first multipliers, from a fair sequence."""
        self._context, shop = context, context.shop
        timed = np.array(schedule_of(context.instance, order, shop.allow_idle).operations, np.int64)
        starts, ends, weights = timed[:, :, 0], timed[:, :, 1], shop.weights[order]
        longest, loads = int(shop.u.max()), (ends - starts).sum(axis=0)
        self._machines = np.sort(np.argsort(-loads[: max(1, len(loads) - 1)])[:MAX_PAIRS])
        self._horizon = min(int(ends.max()) + 2 * longest, context.latest)
        self._band = int((ends[:, -1:] - ends[:, self._machines]).max()) + 2 * longest
        # A job costs its own end, and delays later jobs, which win some of that back by learning.
        delays = (ends - starts).mean(axis=1) * (weights.sum() - weights.cumsum()) / 2
        self._multipliers = np.empty((len(self._machines), len(order)))
        self._multipliers[:, order] = weights * ends[:, -1] + delays
        self.walks = new_walks(shop, self._machines[:0], 0, 0)

    def improve(self) -> Iterator[int]:
        """Raise the lower bound as far as the walks can."""
        coarsest = max(1, int(LONGEST_CELL * self._context.shop.u.mean())).bit_length() - 1
        shifts = [shift for shift in range(coarsest, -1, -1) if self._is_usable(shift)]
        quick = sum(self._pass_work(shift, self._band) <= FIRST_PASS_WORK for shift in shifts)
        n = len(self._context.shop.u)
        for level, shift in enumerate(shifts[max(0, quick - 1) :]):
            del self.walks  # Two sets of tables might not fit into memory.
            self.walks = new_walks(self._context.shop, self._machines, shift, self._horizon)
            steps, stride = (LATER_STEPS, LATER_STRIDE) if level else (FIRST_STEPS, FIRST_STRIDE)
            for pair in range(len(self._machines)):
                yield from self._optimise(pair, steps * n, stride)

    def _is_usable(self, shift: int) -> bool:
        """Whether these cells are quick enough, fit into memory, and cannot overflow a sum."""
        shop, rows = self._context.shop, self._rows(shift)
        longest = int(shop.u.max()) >> shift
        cells = len(self._machines) * rows * (1 if shop.u.shape[1] == 1 else rows + longest)
        largest = (SCALE * int(shop.weights.sum()) * (rows + longest)) << shift
        return (
            self._pass_work(shift, self._band) <= LONGEST_PASS_WORK
            and 8 * (cells + 3 * len(shop.u) ** 2) <= self._context.memory.share(0.4).bytes
            and largest < 2**60
        )

    def _rows(self, shift: int) -> int:
        instant = (self._context.shop.v[:, self._machines] >> shift == 0).sum(axis=0)
        return (self._horizon >> shift) + int(instant.max()) + 2

    def _pass_work(self, shift: int, band: int) -> int:
        n, machines = len(self._context.instance), self._context.instance.machines
        lags = 0 if machines == 1 else min(band, self._horizon // 2) >> shift
        return self._rows(shift) * n * (10 if machines == 1 else 20 + lags // 5)

    def _optimise(self, pair: int, steps: int, stride: float) -> Iterator[int]:
        """The steps look only at short lags. Now and then, a pass over all lags gives a bound."""
        context, walks = self._context, self.walks
        bundle = new_bundle(context.shop, self._multipliers[pair], stride)
        band, precision = (
            (self._band >> walks.shift) + 1,
            COARSE_PRECISION if walks.shift else PRECISION,
        )
        visits, times = np.zeros((2, len(bundle.centre)), np.int64)
        for step in range(1, steps + 1):
            self._fill(pair, bundle.trial, band)
            before = visits.copy()
            cost = count_visits(walks, pair, band, visits, times)
            bundle.add_cut(cost / SCALE, 1.0 - (visits - before))
            yield STEP_WORK + self._pass_work(walks.shift, self._band)
            is_done = step == steps or bundle.predicted_gain < precision * abs(bundle.value)
            if is_done or (step >= 16 and step.bit_count() == 1):
                while not self._fill(pair, bundle.centre, walks.horizon):
                    yield 0  # Time is up, and nothing may go on to use half a table.
                bound = int(walks.values[pair, 0, 0] + walks.rewards[pair].sum())
                context.incumbent.raise_bound(-(-bound // SCALE))
                context.hint = np.argsort(
                    (times + walks.horizon * (visits == 0)) / np.maximum(1, visits)
                )
                visits[:] = times[:] = 0
                yield self._pass_work(walks.shift, self._horizon)
            if is_done:
                break
        self._multipliers[pair] = bundle.centre

    def _fill(self, pair: int, multipliers: Floats, band: int) -> bool:
        walks: Walks = self.walks
        most = walks.steps["weight"][pair] * (walks.horizon - walks.errors[pair])
        walks.rewards[pair] = np.minimum(
            np.clip(SCALE * multipliers, 0, 2**60).astype(np.int64), most
        )
        return fill_table(walks, pair, band, *self._context.clock)
