"""Seeded instances that sit on the edges where formulations and searches go wrong."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice, product
from operator import itemgetter
from random import Random
from typing import TypeVar

from ....models.generator import PAPER_WEIGHTS, generate
from ..checks.true_answers import all_orders, values
from ..explain.misreadings import TRUTH, Misreading, subtle_misreadings
from .assumptions import FINEST_SCALE
from .case import Case
from .job import NEVER, Job, jobs_of, scaled
from .scope import Scope, Times

T = TypeVar("T")
TimesMaker = Callable[[Scope, int, Random], list[Times]]
DateMaker = Callable[[Random, int, int], int]  # From the operation's start and the total work.

#: Large enough to break a constant M, and small enough for a MIP solver's tolerances.
LARGE_WORK = 240_000
HUGE_WORK = 10**12
TRIES_TO_REVEAL, TRIES_IN_A_SPECIAL_CASE = 400, 4

GENERATED, IDENTICAL, LARGE = "the paper's generator", "identical jobs", "large magnitudes"
ZERO_OR_NEVER, REVEALING = "dates of 0 and never", "instances that reveal a known mistake"


def _pair(rng: Random, low: int, high: int) -> tuple[int, int]:
    u = rng.randint(low, high)
    return u, rng.randint(low, u)


def _each(scope: Scope, n: int, draw: Callable[[int], tuple[int, int]]) -> list[Times]:
    return [[draw(machine) for machine in scope.machines] for _ in range(n)]


def ordinary(scope: Scope, n: int, rng: Random) -> list[Times]:
    """Small times, none of them 0."""
    high = rng.choice([4, 9, 30])
    return _each(scope, n, lambda _: _pair(rng, 1, high))


def _with_zeros(scope: Scope, n: int, rng: Random) -> list[Times]:
    return _each(scope, n, lambda _: _pair(rng, 0, rng.choice([0, 2, 9])))


def _nothing_to_learn(scope: Scope, n: int, rng: Random) -> list[Times]:
    jobs = ordinary(scope, n, rng)
    return [[(u, rng.choice([u, u, u, u, u, v])) for u, v in job] for job in jobs]


def _one_slow_machine(scope: Scope, n: int, rng: Random) -> list[Times]:
    slow = rng.choice(scope.machines)
    return _each(
        scope, n, lambda m: _pair(rng, 20, 99) if m == slow else _pair(rng, rng.randint(0, 1), 2)
    )


def _adding_up_to(work: int) -> TimesMaker:
    def times(scope: Scope, n: int, rng: Random) -> list[Times]:
        high = work // (len(scope.machines) * n) // rng.choice([1, 1, 1, 10, 100])
        return _each(scope, n, lambda _: _pair(rng, high // 9, high))

    return times


def spread(rng: Random, start: int, work: int) -> int:
    """A date at any time."""
    return rng.randint(0, work // rng.choice([1, 2, 4]))


def on_the_date(rng: Random, start: int, work: int) -> int:
    """A date that is usually the start."""
    return rng.choice([start, start, spread(rng, start, work)])


def _one_before(rng: Random, start: int, work: int) -> int:
    return rng.choice([start + 1, start + 1, spread(rng, start, work)])


def _zero_or_never(rng: Random, start: int, work: int) -> int:
    return rng.choice([0, NEVER, NEVER])


def any_edge(rng: Random, start: int, work: int) -> int:
    """A date that is usually 0, never, the start or just after it."""
    return rng.choice([0, NEVER, start, start + 1, start + 1, spread(rng, start, work)])


_ANY_DATES: list[DateMaker] = [any_edge, any_edge, spread, _zero_or_never]
#: For each family, the ways to draw its times and its dates.
FAMILIES: dict[str, tuple[list[TimesMaker], list[DateMaker]]] = {
    GENERATED: ([], []),
    "starts on a date": ([ordinary], [on_the_date]),
    "starts one unit before a date": ([ordinary], [_one_before]),
    ZERO_OR_NEVER: ([ordinary, _with_zeros, _nothing_to_learn], [_zero_or_never]),
    "zero times": ([_with_zeros], _ANY_DATES),
    "u = v": ([_nothing_to_learn], _ANY_DATES),
    IDENTICAL: ([ordinary], [any_edge, spread]),
    "one slow machine": ([_one_slow_machine], _ANY_DATES),
    LARGE: ([_adding_up_to(LARGE_WORK)], _ANY_DATES),
}


def dated(scope: Scope, jobs: Sequence[Times], date_for: DateMaker, rng: Random) -> list[Job]:
    """These jobs, with each date set by the start that its operation gets."""
    work = sum(u for job in jobs for u, _ in job)
    return scope.dated(jobs, lambda k, m, ready: min(date_for(rng, ready, work), work + 1), rng)


def generated(scope: Scope, n: int, rng: Random) -> list[Job]:
    """The jobs of an instance from the paper's generator."""
    (w1, w2), problem = rng.choices(PAPER_WEIGHTS, k=2), scope.problem
    design = {"machines": problem.machines, "weights": scope.weights, **problem.settings}
    if problem.goal.has_due_dates:
        design |= {"tardiness_factor": rng.random(), "due_range": rng.random()}
    return jobs_of(generate(n, w1, w2, rng.randrange(2**32), **design))


@cache
def family_cases(scope: Scope, n: int, index: int, seed: int) -> list[Case]:
    """One case of `n` jobs from each family. Methods share them, and so their enumeration."""
    cases = []
    for family, (times, dates) in FAMILIES.items():
        rng = Random(f"{family} {n} {index} {seed}")
        if family == GENERATED:
            jobs = generated(scope, n, rng)
        else:
            jobs = dated(scope, rng.choice(times)(scope, n, rng), rng.choice(dates), rng)
        if family == IDENTICAL:
            jobs = rng.choices(jobs[: max(1, n - 2)], k=n)
        cases.append(Case.shuffled(family, jobs, scope, rng))
    return cases


@cache
def huge_case(scope: Scope, n: int, index: int, seed: int) -> Case:
    """Times that only whole-number arithmetic can tell apart."""
    rng = Random(f"huge {n} {index} {seed}")
    work = HUGE_WORK // FINEST_SCALE if scope.assumption else HUGE_WORK
    jobs = dated(scope, _adding_up_to(work)(scope, n, rng), any_edge, rng)
    return Case.shuffled(LARGE, jobs, scope, rng)


def revealing_cases(scope: Scope, n: int, index: int, seed: int) -> Iterator[Case]:
    """For each subtle mistake, position and machine, a case where it changes the answer.

    These catch a model that lets a job wait or run slowly even when its value is only bounded
    below, or its sequence cannot be fixed: here the solver gains by doing so.
    """
    for k, mistake, m in product(range(n), subtle_misreadings(scope), scope.machines):
        yield _revealing(scope, n, mistake.only_on(m, position=k), f"{index} {seed}")


@cache
def _revealing(scope: Scope, n: int, mistake: Misreading, seed: str) -> Case:
    """Jobs whose optimum the mistake changes, or else their value in this order, or else any."""
    rng = Random(f"{mistake.symptom} {mistake.machine} {mistake.position} {n} {seed}")

    def effect(jobs: Sequence[Job]) -> int:
        mistaken = mistake.smallest(scope, jobs)
        if mistaken == (true := TRUTH.smallest(scope, jobs)):
            return 0
        optimum = values(scope, [jobs], all_orders(n)).min()
        return 2 if mistaken < optimum or (true == optimum != mistake.optimum(scope, jobs)) else 1

    def candidates() -> Iterator[Sequence[Job]]:
        tries = range(2 * TRIES_TO_REVEAL // max(2, len(scope.machines)))
        drawn = (dated(scope, ordinary(scope, n, rng), any_edge, rng) for _ in tries)
        yield next(drawn)
        most = TRIES_IN_A_SPECIAL_CASE if scope.assumption else None
        for jobs in islice(filter(effect, drawn), most):
            case = Case.of(REVEALING, jobs, scope)
            yield [case.jobs[j] for j in case.order]

    return Case.shuffled(REVEALING, first_best(candidates(), effect, enough=2), scope, rng)


def first_best(candidates: Iterable[T], score: Callable[[T], int], enough: int) -> T:
    """The first candidate whose score is enough, or else the best."""
    scored = []
    for candidate in candidates:
        scored.append((score(candidate), candidate))
        if scored[-1][0] >= enough:
            break
    return max(scored, key=itemgetter(0))[1]


def magnified(case: Case) -> Case:
    """The same choices in a unit up to a thousand times finer, where each M is that much larger."""
    factor = max(1, min(1000, LARGE_WORK // max(1, case.work)))
    return replace(case.with_numbers(scaled(case.jobs, lambda time: factor * time)), family=LARGE)
