"""Wrong readings of the problem, each as a small evaluator of its own.

They serve twice: to choose instances on which a mistake would show, and to name the mistake
when a model's answers match a reading's.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import NamedTuple

Row = tuple[int, ...]  # u1, v1, ld1, u2, v2, ld2


class Start(NamedTuple):
    """An operation about to start at `time`. Its job started on machine 1 at `time1`."""

    time: int
    u: int
    v: int
    date: int
    time1: int


def _true_duration(s: Start) -> list[int]:
    return [s.v if s.time >= s.date else s.u]


@dataclass(frozen=True)
class Misreading:
    """`durations` and `waits` replace the true rules on these machines, at this position or all."""

    symptom: str
    fix: str
    durations: Callable[[Start], list[int]] = _true_duration
    waits: bool | None = None
    machines: tuple[int, ...] = (1, 2)
    position: int | None = None

    def only_on(self, *machines: int, position: int | None = None) -> "Misreading":
        """The same mistake, made in fewer places."""
        return replace(self, machines=machines, position=position)

    def makespans(self, rows: Iterable[Row], allow_idle: bool) -> set[int]:
        """The makespans that this reading allows for the jobs in the order given."""
        states = {(0, 0)}
        for k, row in enumerate(rows):
            states = {
                (end1, end2)
                for free1, free2 in states
                for start1, end1 in self._runs(1, k, free1, row, None, allow_idle)
                for _, end2 in self._runs(2, k, max(end1, free2), row, start1, allow_idle)
            }
        return {end2 for _, end2 in states}

    def smallest(self, rows: Iterable[Row], allow_idle: bool) -> float:
        """The least of `makespans`, or infinity if there is none."""
        return min(self.makespans(rows, allow_idle), default=math.inf)

    def optimum(self, rows: Sequence[Row], allow_idle: bool) -> float:
        """The least makespan over all sequences."""
        return min(self.smallest(order, allow_idle) for order in permutations(rows))

    def _runs(
        self, machine: int, k: int, ready: int, row: Row, start1: int | None, allow_idle: bool
    ) -> list[tuple[int, int]]:
        u, v, date = row[:3] if machine == 1 else row[3:]
        applies = machine in self.machines and self.position in (None, k)
        durations = self.durations if applies else _true_duration
        waits = self.waits if applies and self.waits is not None else allow_idle
        # The starts worth waiting for; the last two bring the job to machine 2 on its date there.
        worthwhile = {date - v, date - 1, date, date + 1, row[5] - u, row[5] - v}
        later = [time for time in worthwhile if time > ready] if waits else []
        return [
            (time, time + duration)
            for time in (ready, *later)
            for duration in durations(Start(time, u, v, date, time if start1 is None else start1))
        ]


TRUTH = Misreading("", "")
WAITS = Misreading(
    "a job may wait for its learning date",
    "Under the paper's rule, machine 1 starts a job exactly at its previous end, and machine 2 "
    "exactly at the larger of two ends, which takes a binary. If waiting is meant, use "
    "--allow-idle.",
    waits=True,
)
NEVER_WAITS = Misreading(
    "a job never waits for its learning date",
    "With --allow-idle a start needs only lower bounds.",
    waits=False,
)
SLOW_AT_WILL = Misreading(
    "a job may take its normal time although its date has come",
    "The learning indicator is one-sided: add start <= date - 1 for a job that is not learned.",
    lambda s: [s.u, s.v] if s.time >= s.date else [s.u],
)
SLOW_ON_THE_DATE = Misreading(
    "a job that starts exactly on its date may take its normal time",
    "Write start < date as start <= date - 1; a solver's tolerance swallows a tiny epsilon.",
    lambda s: [s.u, s.v] if s.time == s.date else _true_duration(s),
)
FAST_AT_WILL = Misreading(
    "a job may take its learned time before its date",
    "The learning indicator is one-sided: add start >= date for a job that is learned.",
    lambda s: [s.v] if s.time >= s.date else [s.u, s.v],
)
STRICT_DATE = Misreading(
    "a job that starts exactly on its date is not learned",
    "The date is strict: a job is learned if start >= date, not start > date.",
    lambda s: [s.v if s.time > s.date else s.u],
)
NO_START_ON_THE_DATE = Misreading(
    "no job may start exactly on its date",
    "The date is strict: a job is learned if start >= date, not start > date.",
    lambda s: [] if s.time == s.date else _true_duration(s),
)
ONE_EARLY = Misreading(
    "a job that starts one unit before its date is learned",
    "A job is learned if start >= date, and not learned if start <= date - 1.",
    lambda s: [s.v if s.time >= s.date - 1 else s.u],
)
BY_END = Misreading(
    "a job's end decides whether it is learned",
    "Compare the date with the start.",
    lambda s: [s.v] * (s.time + s.v >= s.date) + [s.u] * (s.time + s.u < s.date),
)
BY_FIRST_START = Misreading(
    "a job's start on machine 1 decides whether it is learned",
    "Compare each machine's date with the start on that machine.",
    lambda s: [s.v if s.time1 >= s.date else s.u],
    machines=(2,),
)

MISREADINGS = (
    *(WAITS, NEVER_WAITS, SLOW_AT_WILL, SLOW_ON_THE_DATE, FAST_AT_WILL),
    *(STRICT_DATE, NO_START_ON_THE_DATE, ONE_EARLY, BY_END, BY_FIRST_START),
)
