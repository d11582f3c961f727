"""A job as a plain record, which is far quicker to draw and to change than an `Instance`."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ....models.instance import Instance

#: A date that no schedule reaches.
NEVER = 10**15


class Column(NamedTuple):
    """One of a job's numbers: "u", "v" or "ld" on a machine, or else "weight" or "due"."""

    quantity: str
    machine: int | None = None

    @property
    def is_date(self) -> bool:
        """Whether it is a moment, and so no duration or weight."""
        return self.quantity in ("ld", "due")


#: A job's index, and one of its numbers.
Cell = tuple[int, Column]


class Job(NamedTuple):
    """`u`, `v` and `ld` have a number for each machine. A `due` that does not count is 0."""

    u: tuple[int, ...]
    v: tuple[int, ...]
    ld: tuple[int, ...]
    weight: int = 1
    due: int = 0

    @classmethod
    def of(cls, operations: Iterable[tuple[int, int, int]], weight: int = 1, due: int = 0) -> "Job":
        """The job that has this (u, v, ld) on each machine."""
        u, v, ld = zip(*operations, strict=True)
        return cls(u, v, ld, weight, due)

    def number(self, column: Column) -> int:
        """The job's number in this column."""
        value: Any = getattr(self, column.quantity)
        return int(value if column.machine is None else value[column.machine])

    def with_number(self, column: Column, number: int) -> "Job":
        """The job with one number changed."""
        quantity, m = column
        old = getattr(self, quantity)
        new: Any = number if m is None else (*old[:m], number, *old[m + 1 :])
        return self._replace(**{quantity: new})


def jobs_of(instance: Instance) -> list[Job]:
    """The instance's jobs, in ticks."""
    jobs = zip(
        instance.job_ticks, instance.counted_weights, instance.counted_due_dates, strict=True
    )
    return [Job.of(((u, v, ld) for u, v, ld in job), weight, due) for job, weight, due in jobs]


def work_of(jobs: Iterable[Job]) -> int:
    """The sum of all operations' longer times, which no makespan exceeds."""
    return sum(sum(map(max, job.u, job.v)) for job in jobs)


def scaled(jobs: Iterable[Job], change: Callable[[int], int]) -> list[Job]:
    """The jobs with every time and date changed, and the weights as they are."""
    return [
        Job(tuple(map(change, u)), tuple(map(change, v)), tuple(map(change, ld)), w, change(due))
        for u, v, ld, w, due in jobs
    ]
