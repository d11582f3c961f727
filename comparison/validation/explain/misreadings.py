"""Wrong readings of the problem, each as a small evaluator of its own.

They serve twice: to choose instances on which a mistake would show, and to name the mistake
when a model's answers match a reading's. They cannot share the true evaluator, since they depart
from it at every step, and most of them allow an operation several ends.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations
from typing import NamedTuple

from ....models.problem import OBJECTIVES, SHOPS, Problem
from ..instances.variant import WEIGHT, Row, Variant

#: A reading that allows more ways than this to run some jobs follows only the best of them.
MOST_STATES = 100


class Start(NamedTuple):
    """An operation about to start at `time`. Its job started on machine 1 at `time1`."""

    time: int
    u: int
    v: int
    date: int
    time1: int


def _true_duration(s: Start) -> list[int]:
    return [s.v if s.time >= s.date else s.u]


def _by_end(s: Start) -> list[int]:
    learned = [s.v] if s.time + s.v >= s.date else []
    return [*learned, s.u] if s.time + s.u < s.date else learned


@dataclass(frozen=True)
class Misreading:
    """What takes the place of the true rules.

    Attributes
    ----------
    durations, waits
        The rules for an operation. They hold on one `machine` (from 0) and at one `position`, if
        those are given.
    problem
        The problem that is solved in place of the true one.
    arrival
        When a job can start on a machine, given its ends on the machines that feed that one.
    """

    symptom: str
    fix: str
    durations: Callable[[Start], list[int]] = _true_duration
    waits: bool | None = None
    machine: int | None = None
    position: int | None = None
    problem: Problem | None = None
    ignores_weights: bool = False
    arrival: Callable[[list[int]], int] = max

    def only_on(self, machine: int, position: int | None = None) -> "Misreading":
        """The same mistake, made in fewer places."""
        return replace(self, machine=machine, position=position)

    def values(self, variant: Variant, rows: Iterable[Row]) -> set[int]:
        """The values that this reading allows for the jobs in the order given."""
        problem = self.problem or variant.problem
        is_weighted = problem.goal.is_weighted and not self.ignores_weights
        # A state is the value so far, each machine's end, and the latest start on machine 1.
        states = {(0, (0,) * problem.machines, 0)}
        for k, row in enumerate(rows):
            for m, feeders in enumerate(problem.feeders):
                states = {
                    (value, (*ends[:m], end, *ends[m + 1 :]), start1 if m else start)
                    for value, ends, start1 in sorted(states)[:MOST_STATES]
                    for arrival in [self.arrival([ends[i] for i in feeders] or [0])]
                    for start, end in self._runs(variant, m, k, max(ends[m], arrival), row, start1)
                }
            weight = row[WEIGHT] if is_weighted else 1
            states = {
                (problem.goal.combine((x, weight * ends[-1])), ends, 0) for x, ends, _ in states
            }
        return {value for value, _, _ in states}

    def smallest(self, variant: Variant, rows: Iterable[Row]) -> float:
        """The least of `values`, or infinity if there is none."""
        return min(self.values(variant, rows), default=math.inf)

    def optimum(self, variant: Variant, rows: Sequence[Row]) -> float:
        """The least value over all sequences."""
        return min(self.smallest(variant, order) for order in permutations(rows))

    def _runs(
        self, variant: Variant, m: int, k: int, ready: int, row: Row, start1: int
    ) -> list[tuple[int, int]]:
        u, v, date = row[3 * m : 3 * m + 3]
        applies = self.machine in (None, m) and self.position in (None, k)
        durations = self.durations if applies else _true_duration
        waits = self.waits if applies and self.waits is not None else variant.allow_idle
        later = set()
        if waits:
            # The starts worth waiting for; some bring the job to a later machine on its date there.
            later = {date - v, date - 1, date, date + 1}
            later |= {other - time for other in row[3 * m + 5 :: 3] for time in (u, v)}
        return [
            (time, time + duration)
            for time in (ready, *(time for time in later if time > ready))
            for duration in durations(Start(time, u, v, date, start1 if m else time))
        ]


TRUTH = Misreading("", "")
WAITS = Misreading(
    "a job may wait for its learning date",
    "Under the paper's rule, an operation starts exactly when its machine and its job are both "
    "ready, and the larger of two ends takes a binary. If waiting is meant, use --allow-idle.",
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
    _by_end,
)
BY_FIRST_START = Misreading(
    "a job's start on machine 1 decides whether it is learned",
    "Compare each machine's date with the start on that machine.",
    lambda s: [s.v if s.time1 >= s.date else s.u],
)

OF_OPERATIONS = (
    *(WAITS, NEVER_WAITS, SLOW_AT_WILL, SLOW_ON_THE_DATE, FAST_AT_WILL),
    *(STRICT_DATE, NO_START_ON_THE_DATE, ONE_EARLY, BY_END, BY_FIRST_START),
)
EVERY_PART = "The last machine starts a job no sooner than its end on each of the other machines."


def subtle_misreadings(variant: Variant) -> list[Misreading]:
    """The mistakes that few instances show."""
    of_the_rule = [NEVER_WAITS] if variant.allow_idle else [WAITS, SLOW_ON_THE_DATE, SLOW_AT_WILL]
    return [STRICT_DATE, ONE_EARLY, *of_the_rule]


def misreadings(variant: Variant) -> Iterator[Misreading]:
    """Every mistake that we can name."""
    yield from _of_the_problem(variant)
    for reading in OF_OPERATIONS:
        yield reading
        yield from map(reading.only_on, variant.machines if len(variant.machines) > 1 else ())


def _of_the_problem(variant: Variant) -> Iterator[Misreading]:
    problem = variant.problem
    for name, goal in OBJECTIVES.items():
        if name != problem.objective:
            fix = f"Minimise the {problem.goal.noun}, or validate it with --objective {name}."
            wrong = replace(problem, objective=name)
            yield Misreading(f"the objective were the {goal.noun}", fix, problem=wrong)
    if variant.weights:
        fix = "Multiply each job's end by its instance.weight, or leave out --weights."
        yield Misreading("all weights were 1", fix, ignores_weights=True)
    if problem.machines <= 2:
        return
    for shop in (shop for shop in SHOPS if shop != problem.shop):
        fix = f"Check what each machine waits for, or validate it with --shop {shop}."
        yield Misreading(
            f"the shop were of the kind {shop!r}", fix, problem=replace(problem, shop=shop)
        )
    fix = "Read the data from instance.u, .v and .ld, which have a row for each machine."
    yield Misreading("there were only two machines", fix, problem=replace(problem, machines=2))
    if problem.shop == "assembly":
        yield Misreading("assembly could start once any one part is done", EVERY_PART, arrival=min)
        for m in variant.machines[:-1]:
            symptom = f"assembly could start once the part on machine {m + 1} is done"
            yield Misreading(symptom, EVERY_PART, arrival=partial(_one_part, m))
            symptom = f"assembly could start before the part on machine {m + 1} is done"
            yield Misreading(symptom, EVERY_PART, arrival=partial(_other_parts, m))


def _one_part(machine: int, ends: list[int]) -> int:
    return max(ends[machine : machine + 1], default=0)


def _other_parts(machine: int, ends: list[int]) -> int:
    return max(ends[:machine] + ends[machine + 1 :], default=0)
