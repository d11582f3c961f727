"""An instance to check, and what the plain evaluator says about it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from string import ascii_uppercase

from ...models.instance import Instance
from ...models.schedule import schedule_of
from .misreadings import Row

Order = tuple[int, ...]

MAX_ENUMERATED_JOBS = 7
MAX_JOBS_FOR_ALL_ORDERS = 3


@dataclass(frozen=True)
class Case:
    """An instance in ticks, an idle rule, and the sequence that its dates were aimed at."""

    family: str
    instance: Instance
    allow_idle: bool
    aimed_at: Order

    @classmethod
    def of(cls, family: str, rows: Sequence[Row], allow_idle: bool, aimed_at: Order) -> "Case":
        """The case whose jobs, named A, B, C and so on, have these numbers."""
        u1, v1, ld1, u2, v2, ld2 = zip(*rows, strict=True)
        instance = Instance(u1, v1, ld1, u2, v2, ld2, ascii_uppercase[: len(rows)], family)
        return cls(family, instance.in_ticks, allow_idle, aimed_at)

    @cached_property
    def rows(self) -> list[Row]:
        """Each job's six numbers."""
        return list(zip(*(column.tolist() for column in self.instance.columns), strict=True))

    @property
    def work(self) -> int:
        """The sum of all normal times, which no makespan exceeds."""
        return sum(row[0] + row[3] for row in self.rows)

    @property
    def enumerable(self) -> bool:
        """Whether there are few enough sequences to try them all."""
        return len(self.rows) <= MAX_ENUMERATED_JOBS

    @cached_property
    def best(self) -> Order:
        """An optimal sequence. It comes from the evaluator alone, and from no method of ours."""
        return min(permutations(range(len(self.rows))), key=self.makespan)

    @property
    def optimum(self) -> int:
        """The makespan of `best`."""
        return self.makespan(self.best)

    @property
    def orders(self) -> list[Order]:
        """The sequences to fix in a model."""
        if len(self.rows) <= MAX_JOBS_FOR_ALL_ORDERS:
            others: Iterable[Order] = permutations(range(len(self.rows)))
        else:
            others = [self.aimed_at[::-1], *([self.best] if self.enumerable else [])]
        return list(dict.fromkeys([self.aimed_at, *others]))

    def makespan(self, order: Order) -> int:
        """The evaluator's makespan for a sequence."""
        return int(schedule_of(self.instance, order, self.allow_idle).makespan)
