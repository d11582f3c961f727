"""The problem that is validated, and how its jobs are written as rows of numbers."""

from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import NamedTuple

from ....models.generator import MAX_JOB_WEIGHT
from ....models.problem import PAPER, Problem
from ....models.schedule import operation

#: A job: u1, v1, ld1, u2, v2, ld2 and so on, and then its weight.
Row = tuple[int, ...]
U, V, DATE = range(3)
WEIGHT = -1
#: A job that has no dates yet: its normal and its learned time on each machine.
Times = Sequence[tuple[int, int]]
#: Gives an operation's date from its position, its machine, and the time at which it is ready.
Dating = Callable[[int, int, int], int]


class Variant(NamedTuple):
    """A problem under one idle rule. Without `weights`, every job's weight is 1."""

    problem: Problem = PAPER
    allow_idle: bool = False
    weights: bool = False

    @property
    def machines(self) -> range:
        """The machines, from 0."""
        return range(self.problem.machines)

    @property
    def columns(self) -> range:
        """The places in a row whose numbers may vary."""
        return range(3 * self.problem.machines + self.weights)

    def is_date(self, column: int) -> bool:
        """Whether this place in a row holds a date."""
        return column % 3 == DATE

    def is_weight(self, column: int) -> bool:
        """Whether this place in a row holds the weight."""
        return column == 3 * self.problem.machines

    def dated(
        self, jobs: Iterable[Times], dating: Dating, rng: Random, free: Sequence[int] = ()
    ) -> list[Row]:
        """Walk through the jobs in order, and set each date once its operation is ready.

        The machines are free from the times in `free` on, or else from 0.
        """
        rows, ends = [], list(free or (0 for _ in self.machines))
        for k, job in enumerate(jobs):
            row: Row = ()
            for m, (u, v) in enumerate(job):
                ready = max(ends[i] for i in (m, *self.problem.feeders[m]))
                date = max(0, dating(k, m, ready))
                ends[m] = operation(ready, u, v, date, self.allow_idle).end
                row += (u, v, date)
            rows.append((*row, rng.randint(1, MAX_JOB_WEIGHT) if self.weights else 1))
        return rows

    @property
    def problem_in_words(self) -> str:
        """The shop and the objective."""
        return f"{self.problem} with weights" if self.weights else str(self.problem)

    @property
    def rule_in_words(self) -> str:
        """The idle rule, to follow a comma."""
        return "with waiting allowed" if self.allow_idle else "under the paper's rule"

    def __str__(self) -> str:
        return f"{self.problem_in_words}, {self.rule_in_words}"


def work_of(rows: Iterable[Row]) -> int:
    """The sum of all normal times, which no makespan exceeds."""
    return sum(sum(row[U:WEIGHT:3]) for row in rows)


def is_possible(row: Row) -> bool:
    """Whether no learned time is above its normal time."""
    return all(v <= u for u, v in zip(row[U:WEIGHT:3], row[V::3], strict=True))


def scaled(rows: Iterable[Row], change: Callable[[int], int]) -> list[Row]:
    """The rows with every time and date changed, and the weights as they are."""
    return [(*map(change, row[:WEIGHT]), row[WEIGHT]) for row in rows]
