"""An instance to check, and what the plain evaluator says about it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from random import Random
from string import ascii_uppercase

import numpy as np

from ....models.instance import Instance
from ....models.schedule import Schedule, schedule_of
from ..checks.true_answers import (
    MAX_ENUMERATED_JOBS,
    Ints,
    Order,
    all_orders,
    best_without_bnb,
    orders_within,
    proven_best,
    values,
)
from .job import Cell, Column, Job, jobs_of, scaled, work_of
from .scope import Scope

MAX_JOBS_FOR_ALL_ORDERS = 3
WORDS = ("Shaft", "hub", "Gear-box", "Cam", "Cam 2", "bolt", "Axle", "Spring_left", "Spring_right")


@dataclass(frozen=True)
class Case:
    """Jobs within a scope, and the sequence for which their dates were chosen.

    Attributes
    ----------
    distrusts_bnb
        Whether the optimum must be proved without `bnb`, since that is what is being checked.
    """

    family: str
    jobs: tuple[Job, ...]
    scope: Scope
    order: Order
    names: tuple[str, ...]
    distrusts_bnb: bool = False

    @classmethod
    def of(
        cls, family: str, jobs: Sequence[Job], scope: Scope, order: Order | None = None
    ) -> "Case":
        """The case of these jobs, which are named A, B, C and so on."""
        n = len(jobs)
        return cls(family, (), scope, order or tuple(range(n)), letters(n)).with_numbers(jobs)

    @classmethod
    def in_order(cls, family: str, jobs: Sequence[Job], scope: Scope, order: Order) -> "Case":
        """The case in which `jobs[k]` has the index `order[k]`, and any name."""
        case = cls.of(family, [jobs[order.index(j)] for j in range(len(jobs))], scope, order)
        return replace(case, names=_any_names(Random(str(case.jobs)), len(jobs)))

    @classmethod
    def shuffled(cls, family: str, jobs: Sequence[Job], scope: Scope, rng: Random) -> "Case":
        """Number the jobs at random, so that their sequence is not always the file's order."""
        return cls.in_order(family, jobs, scope, random_order(rng, len(jobs)))

    def with_numbers(self, jobs: Sequence[Job]) -> "Case":
        """The case with other numbers. All cases are made here, and so lie in the special case."""
        never = work_of(jobs) + 1  # Later dates are moved as `Instance.in_ticks` does.
        case = replace(self, jobs=tuple(scaled(jobs, lambda time: min(time, never))))
        return _in_special_case(case) if self.scope.assumption else case

    def with_jobs(self, kept: Sequence[int]) -> "Case":
        """The case that has only these jobs, which keep their order in its sequence."""
        order = tuple(kept.index(j) for j in self.order if j in kept)
        fewer = replace(self, names=tuple(self.names[j] for j in kept), order=order)
        return fewer.with_numbers([self.jobs[j] for j in kept])

    def __len__(self) -> int:
        return len(self.jobs)

    @property
    def allow_idle(self) -> bool:
        """The idle rule."""
        return self.scope.allow_idle

    @cached_property
    def instance(self) -> Instance:
        """The jobs, as a subject is given them."""
        u, v, ld, weight, due = zip(*self.jobs, strict=True)
        return Instance.from_arrays(
            *map(np.transpose, (u, v, ld)),
            weight=weight,
            due=due if self.scope.problem.goal.has_due_dates else None,
            **self.scope.problem.settings,
            names=self.names,
            name=self.family,
        )

    @property
    def work(self) -> int:
        """The sum of all longer times, which no makespan exceeds."""
        return work_of(self.jobs)

    @property
    def enumerable(self) -> bool:
        """Whether there are few enough sequences to try them all."""
        return len(self) <= MAX_ENUMERATED_JOBS

    @cached_property
    def optimal_orders(self) -> list[Order]:
        """All optimal sequences if the case is enumerable, and otherwise a few."""
        if self.enumerable:
            found = self.values(all_orders(len(self)))
            return list(map(tuple, all_orders(len(self))[found == found.min()].tolist()))
        best = proven_best(self.instance, self.allow_idle)
        if self.distrusts_bnb:
            best = best_without_bnb(self.scope, self.jobs, self.value(best)) or best
        own = [self.order] if self.value(self.order) == self.value(best) else []
        # Symmetry breaking usually keeps identical jobs in the order of their numbers.
        by_number = [self._identical_jobs_sorted(best, reverse) for reverse in (False, True)]
        return list(dict.fromkeys([best, *own, *by_number]))

    def all_optimal_orders(self) -> list[Order] | None:
        """Every optimal sequence, or None if that is too much work."""
        if self.enumerable:
            return self.optimal_orders
        return orders_within(self.scope, self.jobs, self.optimum)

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
            rng, best = Random(str(self.jobs)), self.best
            k = rng.randrange(len(self) - 1)
            near_best = (*best[:k], best[k + 1], best[k], *best[k + 2 :])
            others = [best, near_best, self.order[::-1], random_order(rng, len(self))]
        return list(dict.fromkeys([self.order, *others]))

    @cached_property
    def moments(self) -> dict[Cell, int]:
        """What each date is compared with in the case's own sequence: a start, or a job's end."""
        timed = dict(zip(self.order, self.schedule(self.order).operations, strict=True))
        dates = (column for column in self.scope.columns if column.is_date)
        return {
            (j, date): timed[j][-1].end if date.machine is None else timed[j][date.machine].start
            for date, j in product(dates, timed)
        }

    def start(self, job: int, machine: int) -> int:
        """When an operation starts in the case's own sequence."""
        return self.moments[job, Column("ld", machine)]

    def schedule(self, order: Order) -> Schedule:
        """The evaluator's schedule for a sequence."""
        return schedule_of(self.instance, order, self.allow_idle)

    def value(self, order: Order) -> int:
        """The evaluator's value for a sequence."""
        return self.schedule(order).value_in_ticks

    def values(self, orders: Ints) -> Ints:
        """The values of many sequences at once."""
        return values(self.scope, [self.jobs], orders).ravel()

    def _identical_jobs_sorted(self, order: Order, reverse: bool) -> Order:
        jobs = sorted(order, reverse=reverse)
        copies = {job: iter([j for j in jobs if self.jobs[j] == job]) for job in self.jobs}
        return tuple(next(copies[self.jobs[j]]) for j in order)


def random_order(rng: Random, n: int) -> Order:
    """A sequence of n jobs."""
    return tuple(rng.sample(range(n), n))


def letters(n: int) -> tuple[str, ...]:
    """The names A, B, C and so on."""
    return tuple(ascii_uppercase[j % 26] * (1 + j // 26) for j in range(n))


def _any_names(rng: Random, n: int) -> tuple[str, ...]:
    """Names as `generate` gives them, or as a file might."""
    numbers = range(1, n + 1)
    words = [*WORDS, *(f"Part {j}" for j in numbers)]
    schemes: list[Sequence[object]] = [
        *(numbers, numbers, letters(n), range(n), [f"J{j}" for j in numbers]),
        *(rng.sample(pool, n) for pool in (numbers, range(1, 20 * n), letters(n), words)),
    ]
    return tuple(map(str, rng.choice(schemes)))


def _in_special_case(case: Case) -> Case:
    """What the assumption makes of a case, with its dates still on their edges where it can.

    The assumption moves the starts and ends. So each date that was within one unit of its own
    follows it, and the assumption is applied anew, until nothing changes any more.
    """
    assumption, general = case.scope.assumption, case.scope._replace(assumption=None)
    assert assumption is not None
    drawn = given = special = Case(case.family, case.jobs, general, case.order, letters(len(case)))
    for _ in range(len(case) + len(general.machines)):
        instance, before = assumption(given.instance), special
        # It may also number the jobs anew, as by their times.
        names = instance.names if set(instance.names) == set(given.names) else given.names
        index = [names.index(name) for name in given.names]
        order = tuple(index[j] for j in given.order)
        special = replace(given, jobs=tuple(jobs_of(instance)), order=order)
        if special in (before, given):
            break
        # If it makes fractions, the numbers start again in the finer unit.
        jobs = scaled(given.jobs, (instance.scale if given is drawn else 1).__mul__)
        for (j, date), moment in drawn.moments.items():
            if abs(lead := drawn.jobs[j].number(date) - moment) <= 1:
                jobs[j] = jobs[j].with_number(date, max(0, special.moments[index[j], date] + lead))
        given = given.with_numbers(jobs)
    return replace(case, jobs=special.jobs, order=special.order)
