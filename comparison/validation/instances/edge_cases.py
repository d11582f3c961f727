"""Seeded instances that sit on the edges where formulations and searches go wrong."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from random import Random

from ....models.generator import PAPER_WEIGHTS, generate
from ....models.instance import Instance
from ....models.schedule import operation
from ..explain import misreadings
from ..explain.misreadings import TRUTH, Misreading, Row
from .case import Case

Times = list[tuple[int, int, int, int]]  # u1, v1, u2, v2 for each job
TimesMaker = Callable[[Random, int], Times]
DateMaker = Callable[[Random, int, int], int]  # From the operation's start and the total work.

NEVER = 10**15
#: Large enough to break a constant M, and small enough for a MIP solver's tolerances.
LARGE_WORK = 240_000
HUGE_WORK = 10**12
TRIES_TO_REVEAL = 400

GENERATED, IDENTICAL, LARGE = "the paper's generator", "identical jobs", "large magnitudes"
ZERO_OR_NEVER, REVEALING = "dates of 0 and never", "instances on which a known mistake pays"


def _pair(rng: Random, low: int, high: int) -> tuple[int, int]:
    u = rng.randint(low, high)
    return u, rng.randint(low, u)


def ordinary(rng: Random, n: int) -> Times:
    """Small times, none of them 0."""
    high = rng.choice([4, 9, 30])
    return [(*_pair(rng, 1, high), *_pair(rng, 1, high)) for _ in range(n)]


def _with_zeros(rng: Random, n: int) -> Times:
    return [
        (*_pair(rng, 0, rng.choice([0, 2, 9])), *_pair(rng, 0, rng.choice([0, 2, 9])))
        for _ in range(n)
    ]


def _nothing_to_learn(rng: Random, n: int) -> Times:
    return [(u1, u1, u2, rng.choice([u2, u2, v2])) for u1, _, u2, v2 in ordinary(rng, n)]


def _one_slow_machine(rng: Random, n: int) -> Times:
    jobs = [(_pair(rng, 20, 99), _pair(rng, rng.randint(0, 1), 2)) for _ in range(n)]
    first_is_slow = rng.random() < 0.5
    return [(*slow, *fast) if first_is_slow else (*fast, *slow) for slow, fast in jobs]


def _adding_up_to(work: int) -> TimesMaker:
    def times(rng: Random, n: int) -> Times:
        high = work // (2 * n) // rng.choice([1, 1, 1, 10, 100])
        return [(*_pair(rng, high // 9, high), *_pair(rng, high // 9, high)) for _ in range(n)]

    return times


def spread(rng: Random, start: int, work: int) -> int:
    """A date at any time."""
    return rng.randint(0, work // rng.choice([1, 2, 4]))


def _on_the_date(rng: Random, start: int, work: int) -> int:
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
    "starts on a date": ([ordinary], [_on_the_date]),
    "starts one unit before a date": ([ordinary], [_one_before]),
    ZERO_OR_NEVER: ([ordinary, _with_zeros, _nothing_to_learn], [_zero_or_never]),
    "zero times": ([_with_zeros], _ANY_DATES),
    "u = v": ([_nothing_to_learn], _ANY_DATES),
    IDENTICAL: ([ordinary], [any_edge, spread]),
    "one slow machine": ([_one_slow_machine], _ANY_DATES),
    LARGE: ([_adding_up_to(LARGE_WORK)], _ANY_DATES),
}


@cache
def family_cases(n: int, index: int, allow_idle: bool, seed: int) -> list[Case]:
    """One case of `n` jobs from each family. Methods share them, and so their enumeration."""
    cases = []
    for family, (times, dates) in FAMILIES.items():
        rng = Random(f"{family} {n} {index} {seed}")
        if family == GENERATED:
            w1, w2 = rng.choices(PAPER_WEIGHTS, k=2)
            rows = rows_of(generate(n, w1, w2, seed, index=index))
        else:
            rows = dated(rng, rng.choice(times)(rng, n), rng.choice(dates), allow_idle)
        if family == IDENTICAL:
            rows = rng.choices(rows[: max(1, n - 2)], k=n)
        cases.append(Case.shuffled(family, rows, allow_idle, rng))
    return cases


@cache
def huge_case(n: int, index: int, allow_idle: bool, seed: int) -> Case:
    """Times that only whole-number arithmetic can tell apart."""
    rng = Random(f"huge {n} {index} {seed}")
    rows = dated(rng, _adding_up_to(HUGE_WORK)(rng, n), any_edge, allow_idle)
    return Case.shuffled(LARGE, rows, allow_idle, rng)


@cache
def revealing_cases(n: int, index: int, allow_idle: bool, seed: int) -> list[Case]:
    """For each subtle mistake, machine and position, a case where it changes the answer.

    These catch a model that lets a job wait or run slowly even when its makespan is only bounded
    below, or its sequence cannot be fixed: here the solver gains by doing so.
    """
    cases = []
    for mistake in _subtle_mistakes(n, allow_idle):
        rng = Random(f"{mistake.symptom} {mistake.machines} {mistake.position} {n} {index} {seed}")
        if rows := _revealing_rows(rng, n, mistake, allow_idle):
            cases.append(Case.shuffled(REVEALING, rows, allow_idle, rng))
    return cases


def magnified(case: Case) -> Case:
    """The same choices in a unit a thousand times finer, where each M is that much larger."""
    rows = [tuple(1000 * number for number in row) for row in case.rows]
    return Case.of(LARGE, rows, case.allow_idle, case.order)


def _subtle_mistakes(n: int, allow_idle: bool) -> Iterator[Misreading]:
    mistakes = [misreadings.STRICT_DATE, misreadings.ONE_EARLY]
    if allow_idle:
        mistakes += [misreadings.NEVER_WAITS]
    else:
        mistakes += [misreadings.WAITS, misreadings.SLOW_ON_THE_DATE, misreadings.SLOW_AT_WILL]
    for mistake, machine, position in product(mistakes, (1, 2), range(n)):
        yield mistake.only_on(machine, position=position)


def _revealing_rows(rng: Random, n: int, mistake: Misreading, allow_idle: bool) -> list[Row] | None:
    """Jobs whose optimum the mistake changes, or failing that, their makespan in this order."""
    second_best = None
    for _ in range(TRIES_TO_REVEAL):
        rows = dated(rng, ordinary(rng, n), any_edge, allow_idle)
        mistaken, true = mistake.smallest(rows, allow_idle), TRUTH.smallest(rows, allow_idle)
        if mistaken == true:
            continue
        second_best = rows
        optimum = TRUTH.optimum(rows, allow_idle)
        if mistaken < optimum or (true == optimum != mistake.optimum(rows, allow_idle)):
            return rows
    return second_best


def dated(rng: Random, times: Times, date_for: DateMaker, allow_idle: bool) -> list[Row]:
    """Walk through the jobs in order, and set each date by the start that its operation gets."""
    work = sum(u1 + u2 for u1, _, u2, _ in times)
    rows: list[Row] = []
    end1 = end2 = 0
    for u1, v1, u2, v2 in times:
        ld1 = min(date_for(rng, end1, work), work + 1)
        end1 = operation(end1, u1, v1, ld1, allow_idle)[1]
        ld2 = min(date_for(rng, max(end1, end2), work), work + 1)
        end2 = operation(max(end1, end2), u2, v2, ld2, allow_idle)[1]
        rows.append((u1, v1, ld1, u2, v2, ld2))
    return rows


def rows_of(instance: Instance) -> list[Row]:
    """Each job's six numbers."""
    return list(zip(*(column.tolist() for column in instance.columns), strict=True))
