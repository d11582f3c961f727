"""Seeded instances that sit on the edges where formulations and searches go wrong."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from random import Random

import numpy as np

from ....models.generator import PAPER_WEIGHTS, generate
from ..checks.true_answers import all_orders, values
from ..explain.misreadings import Misreading, subtle_misreadings
from .case import Case, rows_of
from .variant import Row, Times, Variant, scaled

TimesMaker = Callable[[Variant, int, Random], list[Times]]
DateMaker = Callable[[Random, int, int], int]  # From the operation's start and the total work.

NEVER = 10**15
#: Large enough to break a constant M, and small enough for a MIP solver's tolerances.
LARGE_WORK = 240_000
HUGE_WORK = 10**12
TRIES_TO_REVEAL = 400

GENERATED, IDENTICAL, LARGE = "the paper's generator", "identical jobs", "large magnitudes"
ZERO_OR_NEVER, REVEALING = "dates of 0 and never", "instances that reveal a known mistake"


def _pair(rng: Random, low: int, high: int) -> tuple[int, int]:
    u = rng.randint(low, high)
    return u, rng.randint(low, u)


def _each(variant: Variant, n: int, draw: Callable[[int], tuple[int, int]]) -> list[Times]:
    return [[draw(machine) for machine in variant.machines] for _ in range(n)]


def ordinary(variant: Variant, n: int, rng: Random) -> list[Times]:
    """Small times, none of them 0."""
    high = rng.choice([4, 9, 30])
    return _each(variant, n, lambda _: _pair(rng, 1, high))


def _with_zeros(variant: Variant, n: int, rng: Random) -> list[Times]:
    return _each(variant, n, lambda _: _pair(rng, 0, rng.choice([0, 2, 9])))


def _nothing_to_learn(variant: Variant, n: int, rng: Random) -> list[Times]:
    jobs = ordinary(variant, n, rng)
    return [[(u, rng.choice([u, u, u, u, u, v])) for u, v in job] for job in jobs]


def _one_slow_machine(variant: Variant, n: int, rng: Random) -> list[Times]:
    slow = rng.choice(variant.machines)
    return _each(
        variant, n, lambda m: _pair(rng, 20, 99) if m == slow else _pair(rng, rng.randint(0, 1), 2)
    )


def _adding_up_to(work: int) -> TimesMaker:
    def times(variant: Variant, n: int, rng: Random) -> list[Times]:
        high = work // (len(variant.machines) * n) // rng.choice([1, 1, 1, 10, 100])
        return _each(variant, n, lambda _: _pair(rng, high // 9, high))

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


def dated(variant: Variant, jobs: list[Times], date_for: DateMaker, rng: Random) -> list[Row]:
    """The rows of these jobs, with each date set by the start that its operation gets."""
    work = sum(u for job in jobs for u, _ in job)
    return variant.dated(jobs, lambda k, m, ready: min(date_for(rng, ready, work), work + 1), rng)


def generated(variant: Variant, n: int, rng: Random) -> list[Row]:
    """The rows of an instance from the paper's generator."""
    (w1, w2), problem = rng.choices(PAPER_WEIGHTS, k=2), variant.problem
    seed, machines, objective = rng.randrange(2**32), problem.machines, problem.objective
    return rows_of(
        generate(n, w1, w2, seed, machines=machines, weights=variant.weights, objective=objective)
    )


@cache
def family_cases(variant: Variant, n: int, index: int, seed: int) -> list[Case]:
    """One case of `n` jobs from each family. Methods share them, and so their enumeration."""
    cases = []
    for family, (times, dates) in FAMILIES.items():
        rng = Random(f"{family} {n} {index} {seed}")
        if family == GENERATED:
            rows = generated(variant, n, rng)
        else:
            rows = dated(variant, rng.choice(times)(variant, n, rng), rng.choice(dates), rng)
        if family == IDENTICAL:
            rows = rng.choices(rows[: max(1, n - 2)], k=n)
        cases.append(Case.shuffled(family, rows, variant, rng))
    return cases


@cache
def huge_case(variant: Variant, n: int, index: int, seed: int) -> Case:
    """Times that only whole-number arithmetic can tell apart."""
    rng = Random(f"huge {n} {index} {seed}")
    rows = dated(variant, _adding_up_to(HUGE_WORK)(variant, n, rng), any_edge, rng)
    return Case.shuffled(LARGE, rows, variant, rng)


def revealing_cases(variant: Variant, n: int, index: int, seed: int) -> Iterator[Case]:
    """For each subtle mistake, position and machine, a case where it changes the answer.

    These catch a model that lets a job wait or run slowly even when its value is only bounded
    below, or its sequence cannot be fixed: here the solver gains by doing so.
    """
    for k, mistake, m in product(range(n), subtle_misreadings(variant), variant.machines):
        if case := _revealing(variant, n, mistake.only_on(m, position=k), f"{index} {seed}"):
            yield case


@cache
def _revealing(variant: Variant, n: int, mistake: Misreading, seed: str) -> Case | None:
    """Jobs whose optimum the mistake changes, or failing that, their value in this order."""
    rng, found = Random(f"{mistake.symptom} {mistake.machine} {mistake.position} {n} {seed}"), None
    for _ in range(2 * TRIES_TO_REVEAL // max(2, len(variant.machines))):
        rows = dated(variant, ordinary(variant, n, rng), any_edge, rng)
        every = values(variant, np.array(rows), all_orders(n))
        mistaken, true, optimum = mistake.smallest(variant, rows), every[0], every.min()
        if mistaken != true:
            found = rows
            if mistaken < optimum or (true == optimum != mistake.optimum(variant, rows)):
                break
    return Case.shuffled(REVEALING, found, variant, rng) if found else None


def magnified(case: Case) -> Case:
    """The same choices in a unit up to a thousand times finer, where each M is that much larger."""
    factor = min(1000, LARGE_WORK // max(1, case.work))
    return replace(case.with_rows(scaled(case.rows, lambda time: factor * time)), family=LARGE)
