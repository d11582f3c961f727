"""What a validation covers, and how its jobs get dates that lie on the edges of a schedule."""

from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import NamedTuple

from ....models.constants import QUANTITIES
from ....models.generator import MAX_JOB_WEIGHT
from ....models.problem import PAPER, Problem
from ....models.schedule import operation
from .assumptions import Assumption
from .job import NEVER, Column, Job

#: A job that has no dates yet: its longer and its shorter time on each machine.
Times = Sequence[tuple[int, int]]
#: Gives an operation's date from its position, its machine, and the time at which it is ready.
Dating = Callable[[int, int, int], int]


class Scope(NamedTuple):
    """A problem, or a special case of it, under one idle rule. Without `weights`, all are 1."""

    problem: Problem = PAPER
    allow_idle: bool = False
    weights: bool = False
    assumption: Assumption | None = None

    @property
    def machines(self) -> range:
        """The machines, from 0."""
        return range(self.problem.machines)

    @property
    def columns(self) -> list[Column]:
        """The numbers of a job that may vary."""
        counts = {"weight": self.weights, "due": self.problem.goal.has_due_dates}
        of_machines = [Column(quantity, m) for m in self.machines for quantity in QUANTITIES]
        return of_machines + [Column(quantity) for quantity in counts if counts[quantity]]

    @property
    def always_short(self) -> int:
        """The date with which an operation takes its shorter time whenever it starts."""
        return 0 if self.problem.learns else NEVER

    @property
    def always_long(self) -> int:
        """The date with which it always takes its longer time."""
        return NEVER - self.always_short

    def just_short(self, start: int, margin: int = 0) -> int:
        """The date with which it takes its shorter time at this start, with this much to spare."""
        return start - margin if self.problem.learns else start + 1 + margin

    def allows(self, job: Job) -> bool:
        """Whether every v lies on the right side of its u."""
        return all(map(int.__ge__ if self.problem.learns else int.__le__, job.u, job.v))

    def adapted(self, job: Job) -> Job:
        """A job that was written for learning, with only those numbers that count here."""
        u, v = (job.u, job.v) if self.problem.learns else (job.v, job.u)
        due = job.due if self.problem.goal.has_due_dates else 0
        return Job(u, v, job.ld, job.weight if self.weights else 1, due)

    def dated(
        self, times: Iterable[Times], dating: Dating, rng: Random, free: Sequence[int] = ()
    ) -> list[Job]:
        """Walk through the jobs in order, and set each date once its operation is ready.

        The machines are free from the times in `free` on, or else from 0.
        """
        jobs, ends = [], list(free or (0 for _ in self.machines))
        due_for = rng.choice(_DUE_DATES) if self.problem.goal.has_due_dates else None
        for k, pairs in enumerate(times):
            operations = []
            for m, pair in enumerate(pairs):
                u, v = pair if self.problem.learns else pair[::-1]
                ready = max(ends[i] for i in (m, *self.problem.feeders[m]))
                date = max(0, dating(k, m, ready))
                ends[m] = operation(ready, u, v, date, self.allow_idle).end
                operations.append((u, v, date))
            weight = rng.randint(1, MAX_JOB_WEIGHT) if self.weights else 1
            jobs.append(
                Job.of(operations, weight, max(0, due_for(rng, ends[-1])) if due_for else 0)
            )
        return jobs

    @property
    def problem_in_words(self) -> str:
        """The shop, the objective and the special case."""
        weights = " and weights" if not self.problem.learns else " with weights"
        assumed = f", assuming {self.assumption}" if self.assumption else ""
        return f"{self.problem}{weights if self.weights else ''}{assumed}"

    @property
    def rule_in_words(self) -> str:
        """The idle rule, to follow a comma."""
        return "with waiting allowed" if self.allow_idle else "under the paper's rule"

    def __str__(self) -> str:
        return f"{self.problem_in_words}, {self.rule_in_words}"


#: The ways to draw an instance's due dates from its jobs' ends. An end on its due date shows a
#: model that is one unit slow, and an end just after it shows one that is one unit fast.
_DUE_DATES: list[Callable[[Random, int], int]] = [
    lambda rng, end: end,
    lambda rng, end: end - 1,
    lambda rng, end: end - rng.randint(0, 1),
    lambda rng, end: end + rng.randint(-1, 1),
    lambda rng, end: rng.choice([0, NEVER, end, end - 1, rng.randint(0, 2 * end)]),
]
