"""An instance to check, and what the plain evaluator says about it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random
from string import ascii_uppercase

import numpy as np

from ....models.instance import Instance
from ....models.schedule import Schedule, schedule_of
from ..checks.true_answers import (
    MAX_ENUMERATED_JOBS,
    Order,
    all_orders,
    makespans,
    orders_within,
    proven_best,
)
from ..explain.misreadings import Row

MAX_JOBS_FOR_ALL_ORDERS = 3
DATES = (2, 5)  # Where a row holds its dates.


@dataclass(frozen=True)
class Case:
    """Each job's six numbers, an idle rule, and the sequence for which the dates were chosen."""

    family: str
    rows: tuple[Row, ...]
    allow_idle: bool
    order: Order

    @classmethod
    def of(
        cls, family: str, rows: Sequence[Row], allow_idle: bool, order: Order | None = None
    ) -> "Case":
        """The case with these numbers, and with late dates moved as `Instance.in_ticks` does."""
        never = sum(row[0] + row[3] for row in rows) + 1
        capped = tuple(tuple(min(int(number), never) for number in row) for row in rows)
        return cls(family, capped, allow_idle, order or tuple(range(len(rows))))

    @classmethod
    def in_order(cls, family: str, rows: Sequence[Row], allow_idle: bool, order: Order) -> "Case":
        """The case in which the job `order[k]` has the numbers `rows[k]`."""
        return cls.of(family, [rows[order.index(j)] for j in range(len(rows))], allow_idle, order)

    @classmethod
    def shuffled(cls, family: str, rows: Sequence[Row], allow_idle: bool, rng: Random) -> "Case":
        """Number the jobs at random, so that their sequence is not always A, B, C."""
        return cls.in_order(family, rows, allow_idle, random_order(rng, len(rows)))

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def instance(self) -> Instance:
        """The jobs, named A, B, C and so on."""
        u1, v1, ld1, u2, v2, ld2 = zip(*self.rows, strict=True)
        names = [ascii_uppercase[j % 26] * (1 + j // 26) for j in range(len(self))]
        return Instance(u1, v1, ld1, u2, v2, ld2, names, self.family)

    @property
    def work(self) -> int:
        """The sum of all normal times, which no makespan exceeds."""
        return sum(row[0] + row[3] for row in self.rows)

    @property
    def enumerable(self) -> bool:
        """Whether there are few enough sequences to try them all."""
        return len(self) <= MAX_ENUMERATED_JOBS

    @cached_property
    def optimal_orders(self) -> list[Order]:
        """All optimal sequences if the case is enumerable, and otherwise a few."""
        if self.enumerable:
            values = makespans(np.array(self.rows), all_orders(len(self)), self.allow_idle)
            return list(map(tuple, all_orders(len(self))[values == values.min()].tolist()))
        best = proven_best(self.instance, self.allow_idle)
        own = [self.order] if self.makespan(self.order) == self.makespan(best) else []
        # Symmetry breaking usually keeps identical jobs in the order of their numbers.
        by_number = [self._identical_jobs_sorted(best, reverse) for reverse in (False, True)]
        return list(dict.fromkeys([best, *own, *by_number]))

    def all_optimal_orders(self) -> list[Order] | None:
        """Every optimal sequence, or None if that is too much work."""
        if self.enumerable:
            return self.optimal_orders
        return orders_within(self.rows, self.allow_idle, self.optimum)

    @property
    def best(self) -> Order:
        """An optimal sequence."""
        return self.optimal_orders[0]

    @property
    def optimum(self) -> int:
        """The makespan of `best`."""
        return self.makespan(self.best)

    @cached_property
    def orders(self) -> list[Order]:
        """The sequences to fix in a model, the case's own first."""
        if len(self) <= MAX_JOBS_FOR_ALL_ORDERS:
            others = list(map(tuple, all_orders(len(self)).tolist()))
        else:
            rng, best = Random(str(self.rows)), self.best
            k = rng.randrange(len(self) - 1)
            near_best = (*best[:k], best[k + 1], best[k], *best[k + 2 :])
            others = [best, near_best, self.order[::-1], random_order(rng, len(self))]
        return list(dict.fromkeys([self.order, *others]))

    @cached_property
    def starts(self) -> dict[int, tuple[int, int]]:
        """When each job starts on each machine, in the case's own sequence."""
        jobs = zip(self.order, self.schedule(self.order).jobs, strict=True)
        return {j: (int(job.start1), int(job.start2)) for j, job in jobs}

    def schedule(self, order: Order) -> Schedule:
        """The evaluator's schedule for a sequence."""
        return schedule_of(self.instance, order, self.allow_idle)

    def makespan(self, order: Order) -> int:
        """The evaluator's makespan for a sequence."""
        return int(self.schedule(order).makespan)

    def _identical_jobs_sorted(self, order: Order, reverse: bool) -> Order:
        jobs = sorted(order, reverse=reverse)
        copies = {row: iter([j for j in jobs if self.rows[j] == row]) for row in self.rows}
        return tuple(next(copies[self.rows[j]]) for j in order)


def random_order(rng: Random, n: int) -> Order:
    """A sequence of n jobs."""
    return tuple(rng.sample(range(n), n))
