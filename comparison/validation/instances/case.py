"""An instance to check, and what the plain evaluator says about it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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
    best_without_bnb,
    orders_within,
    proven_best,
    values,
)
from .variant import DATE, WEIGHT, Row, U, V, Variant, scaled, work_of

MAX_JOBS_FOR_ALL_ORDERS = 3
WORDS = ("Shaft", "hub", "Gear-box", "Cam", "Cam 2", "bolt", "Axle", "Spring_left", "Spring_right")


@dataclass(frozen=True)
class Case:
    """Jobs of one variant, and the sequence for which their dates were chosen.

    Attributes
    ----------
    distrusts_bnb
        Whether the optimum must be proved without `bnb`, since that is what is being checked.
    """

    family: str
    rows: tuple[Row, ...]
    variant: Variant
    order: Order
    names: tuple[str, ...]
    distrusts_bnb: bool = False

    @classmethod
    def of(
        cls, family: str, rows: Sequence[Row], variant: Variant, order: Order | None = None
    ) -> "Case":
        """The case with these numbers, whose jobs are named A, B, C and so on."""
        n = len(rows)
        return cls(family, _capped(rows), variant, order or tuple(range(n)), letters(n))

    @classmethod
    def in_order(cls, family: str, rows: Sequence[Row], variant: Variant, order: Order) -> "Case":
        """The case in which the job `order[k]` has the numbers `rows[k]`, and any name."""
        case = cls.of(family, [rows[order.index(j)] for j in range(len(rows))], variant, order)
        return replace(case, names=_any_names(Random(str(case.rows)), len(rows)))

    @classmethod
    def shuffled(cls, family: str, rows: Sequence[Row], variant: Variant, rng: Random) -> "Case":
        """Number the jobs at random, so that their sequence is not always the file's order."""
        return cls.in_order(family, rows, variant, random_order(rng, len(rows)))

    def with_rows(self, rows: Sequence[Row]) -> "Case":
        """The same jobs with other numbers."""
        return replace(self, rows=_capped(rows))

    def with_jobs(self, jobs: Sequence[int]) -> "Case":
        """The case that has only these jobs, which keep their order in its sequence."""
        rows, names = [self.rows[j] for j in jobs], tuple(self.names[j] for j in jobs)
        order = tuple(jobs.index(j) for j in self.order if j in jobs)
        return replace(self, rows=_capped(rows), names=names, order=order)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def allow_idle(self) -> bool:
        """The idle rule."""
        return self.variant.allow_idle

    @cached_property
    def instance(self) -> Instance:
        """The jobs, as a subject is given them."""
        columns, problem = np.transpose(self.rows), self.variant.problem
        return Instance.from_arrays(
            *(columns[quantity:WEIGHT:3] for quantity in (U, V, DATE)),
            weight=columns[WEIGHT],
            shop=problem.shop,
            objective=problem.objective,
            names=self.names,
            name=self.family,
        )

    @property
    def work(self) -> int:
        """The sum of all normal times, which no makespan exceeds."""
        return work_of(self.rows)

    @property
    def enumerable(self) -> bool:
        """Whether there are few enough sequences to try them all."""
        return len(self) <= MAX_ENUMERATED_JOBS

    @cached_property
    def optimal_orders(self) -> list[Order]:
        """All optimal sequences if the case is enumerable, and otherwise a few."""
        if self.enumerable:
            found = values(self.variant, np.array(self.rows), all_orders(len(self)))
            return list(map(tuple, all_orders(len(self))[found == found.min()].tolist()))
        best = proven_best(self.instance, self.allow_idle)
        if self.distrusts_bnb:
            best = best_without_bnb(self.variant, np.array(self.rows), self.value(best)) or best
        own = [self.order] if self.value(self.order) == self.value(best) else []
        # Symmetry breaking usually keeps identical jobs in the order of their numbers.
        by_number = [self._identical_jobs_sorted(best, reverse) for reverse in (False, True)]
        return list(dict.fromkeys([best, *own, *by_number]))

    def all_optimal_orders(self) -> list[Order] | None:
        """Every optimal sequence, or None if that is too much work."""
        if self.enumerable:
            return self.optimal_orders
        return orders_within(self.variant, np.array(self.rows), self.optimum)

    @property
    def best(self) -> Order:
        """An optimal sequence."""
        return self.optimal_orders[0]

    @cached_property
    def optimum(self) -> int:
        """The value of `best`."""
        return self.value(self.best)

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
    def starts(self) -> dict[int, list[int]]:
        """When each job starts on each machine, in the case's own sequence."""
        jobs = zip(self.order, self.schedule(self.order).operations, strict=True)
        return {j: [operation.start for operation in job] for j, job in jobs}

    def schedule(self, order: Order) -> Schedule:
        """The evaluator's schedule for a sequence."""
        return schedule_of(self.instance, order, self.allow_idle)

    def value(self, order: Order) -> int:
        """The evaluator's value for a sequence."""
        return self.schedule(order).value_in_ticks

    def _identical_jobs_sorted(self, order: Order, reverse: bool) -> Order:
        jobs = sorted(order, reverse=reverse)
        copies = {row: iter([j for j in jobs if self.rows[j] == row]) for row in self.rows}
        return tuple(next(copies[self.rows[j]]) for j in order)


def random_order(rng: Random, n: int) -> Order:
    """A sequence of n jobs."""
    return tuple(rng.sample(range(n), n))


def letters(n: int) -> tuple[str, ...]:
    """The names A, B, C and so on."""
    return tuple(ascii_uppercase[j % 26] * (1 + j // 26) for j in range(n))


def rows_of(instance: Instance) -> list[Row]:
    """Each job's numbers."""
    return list(
        map(tuple, np.transpose([*instance.in_ticks.columns, instance.counted_weights]).tolist())
    )


def _any_names(rng: Random, n: int) -> tuple[str, ...]:
    """Names as `generate` gives them, or as a file might."""
    numbers = range(1, n + 1)
    words = [*WORDS, *(f"Part {j}" for j in numbers)]
    schemes: list[Sequence[object]] = [
        *(numbers, numbers, letters(n), range(n), [f"J{j}" for j in numbers]),
        *(rng.sample(pool, n) for pool in (numbers, range(1, 20 * n), letters(n), words)),
    ]
    return tuple(map(str, rng.choice(schemes)))


def _capped(rows: Sequence[Row]) -> tuple[Row, ...]:
    """The rows with late dates moved as `Instance.in_ticks` does."""
    never = work_of(rows) + 1
    return tuple(scaled(rows, lambda time: min(time, never)))
