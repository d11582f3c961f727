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
from typing import Any, NamedTuple

from ....models.problem import OBJECTIVES, SHOPS, Problem
from ..instances.job import Job
from ..instances.scope import Scope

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
    """What takes the place of the true rules. Its texts may hold {effect} and {changed}.

    Attributes
    ----------
    durations, waits
        The rules for an operation. They hold on one `machine` (from 0) and at one `position`, if
        those are given.
    problem
        The problem that is solved in place of the true one.
    cost
        What a job costs, given its end, its weight and its due date.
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
    cost: Callable[[int, int, int], float] | None = None
    arrival: Callable[[list[int]], int] = max

    def only_on(self, machine: int, position: int | None = None) -> "Misreading":
        """The same mistake, made in fewer places."""
        return replace(self, machine=machine, position=position)

    def values(self, scope: Scope, jobs: Iterable[Job]) -> set[float]:
        """The values that this reading allows for the jobs in the order given."""
        problem = self.problem or scope.problem
        cost: Any = self.cost or problem.goal.cost
        # A state is the value so far, each machine's end, and the latest start on machine 1.
        states = {(0, (0,) * problem.machines, 0)}
        for k, job in enumerate(jobs):
            for m, feeders in enumerate(problem.feeders):
                states = {
                    (value, (*ends[:m], end, *ends[m + 1 :]), start1 if m else start)
                    for value, ends, start1 in sorted(states)[:MOST_STATES]
                    for arrival in [self.arrival([ends[i] for i in feeders] or [0])]
                    for start, end in self._runs(scope, m, k, max(ends[m], arrival), job, start1)
                }
            states = {
                (problem.goal.combine((value, cost(ends[-1], job.weight, job.due))), ends, 0)
                for value, ends, _ in states
            }
        return {value for value, _, _ in states}

    def smallest(self, scope: Scope, jobs: Iterable[Job]) -> float:
        """The least of `values`, or infinity if there is none."""
        return min(self.values(scope, jobs), default=math.inf)

    def optimum(self, scope: Scope, jobs: Sequence[Job]) -> float:
        """The least value over all sequences."""
        return min(self.smallest(scope, order) for order in permutations(jobs))

    def _runs(
        self, scope: Scope, m: int, k: int, ready: int, job: Job, start1: int
    ) -> list[tuple[int, int]]:
        u, v, date = job.u[m], job.v[m], job.ld[m]
        applies = self.machine in (None, m) and self.position in (None, k)
        durations = self.durations if applies else _true_duration
        waits = self.waits if applies and self.waits is not None else scope.allow_idle
        later = set()
        if waits:
            # The starts worth waiting for; some bring the job to a later machine on its date there.
            later = {date - v, date - 1, date, date + 1}
            later |= {other - time for other in job.ld[m + 1 :] for time in (u, v)}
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
NORMAL_AT_WILL = Misreading(
    "a job may take its normal time although its date has come",
    "The {effect} indicator is one-sided: add start <= date - 1 for a job that is not {changed}.",
    lambda s: [s.u, s.v] if s.time >= s.date else [s.u],
)
NORMAL_ON_THE_DATE = Misreading(
    "a job that starts exactly on its date may take its normal time",
    "Write start < date as start <= date - 1; a solver's tolerance swallows a tiny epsilon.",
    lambda s: [s.u, s.v] if s.time == s.date else _true_duration(s),
)
CHANGED_AT_WILL = Misreading(
    "a job may take its {changed} time before its date",
    "The {effect} indicator is one-sided: add start >= date for a job that is {changed}.",
    lambda s: [s.v] if s.time >= s.date else [s.u, s.v],
)
STRICT_DATE = Misreading(
    "a job that starts exactly on its date is not {changed}",
    "The date is strict: a job is {changed} if start >= date, not start > date.",
    lambda s: [s.v if s.time > s.date else s.u],
)
NO_START_ON_THE_DATE = Misreading(
    "no job may start exactly on its date",
    "The date is strict: a job is {changed} if start >= date, not start > date.",
    lambda s: [] if s.time == s.date else _true_duration(s),
)
ONE_EARLY = Misreading(
    "a job that starts one unit before its date is {changed}",
    "A job is {changed} if start >= date, and not {changed} if start <= date - 1.",
    lambda s: [s.v if s.time >= s.date - 1 else s.u],
)
BY_END = Misreading(
    "a job's end decides whether it is {changed}",
    "Compare the date with the start.",
    _by_end,
)
BY_FIRST_START = Misreading(
    "a job's start on machine 1 decides whether it is {changed}",
    "Compare each machine's date with the start on that machine.",
    lambda s: [s.v if s.time1 >= s.date else s.u],
)
NO_CHANGE = Misreading(
    "no job ever takes its {changed} time",
    "An operation that starts on or after its date takes v.",
    lambda s: [s.u],
)

OF_OPERATIONS = (
    *(WAITS, NEVER_WAITS, NORMAL_AT_WILL, NORMAL_ON_THE_DATE, CHANGED_AT_WILL),
    *(STRICT_DATE, NO_START_ON_THE_DATE, ONE_EARLY, BY_END, BY_FIRST_START, NO_CHANGE),
)
#: For each objective, what a job is wrongly taken to cost, and the symptom and the fix.
OF_COSTS: dict[str, list[tuple[Callable[[int, int, int], float], str, str]]] = {
    "total-tardiness": [
        (
            lambda end, weight, due: weight * (end - due),
            "a job that ends early earned a reward",
            "That is its lateness. Its tardiness needs both T >= end - due and T >= 0.",
        ),
        (
            lambda end, weight, due: weight * (end - due) if end >= due else math.inf,
            "no job may end before its due date",
            "Tardiness is only bounded below: write T >= end - due, and no equation.",
        ),
    ],
    "tardy-jobs": [
        (
            lambda end, weight, due: weight * (end >= due),
            "a job that ends exactly on its due date is tardy",
            "A job is on time if end <= due, and tardy if end >= due + 1.",
        ),
        (
            lambda end, weight, due: weight * (end > due + 1),
            "a job that ends one unit after its due date is on time",
            "A job is on time if end <= due, and tardy if end >= due + 1.",
        ),
        (
            lambda end, weight, due: 0,
            "a job that ends after its due date may count as on time",
            "The indicator of tardiness is one-sided: add end <= due for a job that is on time.",
        ),
    ],
}
EVERY_PART = "The last machine starts a job no sooner than its end on each of the other machines."


def subtle_misreadings(scope: Scope) -> list[Misreading]:
    """The mistakes that few instances show."""
    if not scope.problem.learns:  # No delay ever pays.
        return [STRICT_DATE, ONE_EARLY]
    of_the_rule = [NEVER_WAITS] if scope.allow_idle else [WAITS, NORMAL_ON_THE_DATE, NORMAL_AT_WILL]
    return [STRICT_DATE, ONE_EARLY, *of_the_rule]


def misreadings(scope: Scope) -> Iterator[Misreading]:
    """Every mistake that we can name."""
    yield from _of_the_problem(scope)
    for reading in OF_OPERATIONS:
        yield reading
        yield from map(reading.only_on, scope.machines if len(scope.machines) > 1 else ())


def _of_the_problem(scope: Scope) -> Iterator[Misreading]:
    problem = scope.problem
    for cost, symptom, fix in OF_COSTS.get(problem.objective, ()):
        yield Misreading(symptom, fix, cost=cost)
    for name, goal in OBJECTIVES.items():
        if name != problem.objective and goal.has_due_dates <= problem.goal.has_due_dates:
            fix = f"Minimise the {problem.goal.noun}, or validate it with --objective {name}."
            wrong = replace(problem, objective=name)
            yield Misreading(f"the objective were the {goal.noun}", fix, problem=wrong)
    if scope.weights:
        fix = "Multiply each job's cost by its instance.weight, or leave out --weights."
        yield Misreading(
            "all weights were 1", fix, cost=lambda end, _, due: problem.goal.cost(end, 1, due)
        )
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
        for m in scope.machines[:-1]:
            symptom = f"assembly could start once the part on machine {m + 1} is done"
            yield Misreading(symptom, EVERY_PART, arrival=partial(_one_part, m))
            symptom = f"assembly could start before the part on machine {m + 1} is done"
            yield Misreading(symptom, EVERY_PART, arrival=partial(_other_parts, m))


def _one_part(machine: int, ends: list[int]) -> int:
    return max(ends[machine : machine + 1], default=0)


def _other_parts(machine: int, ends: list[int]) -> int:
    return max(ends[:machine] + ends[machine + 1 :], default=0)
