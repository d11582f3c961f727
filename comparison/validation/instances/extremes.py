"""Instances that random numbers almost never give, and that a rule of thumb overlooks."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle, product
from random import Random

import numpy as np

from ....models.generator import MAX_JOB_WEIGHT
from ..checks.true_answers import values
from .case import Case
from .counterexample_search import rivals_of
from .edge_cases import NEVER, ordinary
from .variant import WEIGHT, Row, Times, Variant

EXTREME_JOB = "one job that is extreme in several columns"
LIMITS = "long queues, idle times and runs"
LATEST_AND_EARLIEST = "the latest start that learns, and the earliest that does not"
TRIES = 6
#: Ordinary jobs have u in 16..21, v in 5..10, and so a saving in 6..16. Beside them, each of these
#: has the largest or the least u, v and saving, in one of the six ways that are possible.
LONGEST, SHORTEST = [(24, 2), (30, 12), (23, 21)], [(5, 3), (14, 12), (19, 1)]


def with_an_extreme_job(variant: Variant, sizes: Sequence[int], rng: Random) -> Iterator[Case]:
    """One job has the largest or least of nearly everything, and yet is best first or last.

    Such a job is what a rule bars from a position, or fixes in one, or puts before another job.
    """
    for n in cycle(sizes):
        # A rule usually asks for the same extreme on every machine.
        alike = rng.random() < 0.6
        shapes = [*LONGEST, *SHORTEST, *LONGEST[:2], SHORTEST[0]]
        traits = [(rng.choice(shapes), rng.random() < 0.6) for _ in variant.machines]
        traits = [traits[0] if alike else trait for trait in traits]
        position = rng.choice([0, 0, 0, n - 1, n - 1, n - 1, rng.randrange(n)])
        is_heavy = rng.random() < 0.5
        tables = [_around(variant, n, position, traits, is_heavy, rng) for _ in range(TRIES)]
        yield Case.shuffled(EXTREME_JOB, _best_for(variant, tables, position), variant, rng)


def _around(
    variant: Variant,
    n: int,
    position: int,
    traits: list[tuple[tuple[int, int], bool]],
    is_heavy: bool,
    rng: Random,
) -> list[Row]:
    """A trait is the job's times on a machine, and whether its date is the latest or the first.

    The others are ready on their dates or soon after, so they lose by coming any sooner.
    """
    jobs = [[(rng.randint(16, 21), rng.randint(5, 10)) for _ in traits] for _ in range(n)]
    jobs[position] = [times for times, _ in traits]
    latest = rng.choice([NEVER, 31 * (n + len(traits))])

    def date(k: int, m: int, ready: int) -> int:
        if k == position:
            return latest if traits[m][1] else 0
        return max(1, ready - rng.choice([0, 0, 0, 1, 4]))

    rows = variant.dated(jobs, date, rng)
    if variant.weights:
        weights = [rng.randint(2, MAX_JOB_WEIGHT - 1) for _ in rows]
        weights[position] = MAX_JOB_WEIGHT if is_heavy else 1
        rows = [(*row[:WEIGHT], weight) for row, weight in zip(rows, weights, strict=True)]
    return rows


def _best_for(variant: Variant, tables: list[list[Row]], position: int) -> list[Row]:
    """The table whose own sequence does best against those that move the job in this position."""
    own = tuple(range(len(tables[0])))
    rivals = [x for x in rivals_of(own).tolist() if x[position] != position]
    found = values(variant, np.array(tables), np.array([own, *(rivals or [own])]))
    return tables[int((found[:, 0] - found[:, 1:].min(axis=1)).argmin())]


def latest_and_earliest(variant: Variant, sizes: Sequence[int], rng: Random) -> Iterator[Case]:
    """A job only just learns after jobs that all ran slowly, or just fails to after fast ones.

    Preprocessing bounds each start to decide who can learn, and this is where a wrong bound shows.
    """
    for n, is_late in cycle(product(sizes, (True, False))):
        jobs = ordinary(variant, n, rng)
        if rng.random() < 0.5:  # The longest jobs first, or the shortest.
            jobs.sort(key=lambda job: sum(map(sum, job)), reverse=is_late)
        position = rng.choice([n - 1, n - 1, rng.randrange(n)])
        dating = partial(_on_the_edge_from, position, is_late)
        yield Case.shuffled(LATEST_AND_EARLIEST, variant.dated(jobs, dating, rng), variant, rng)


def _on_the_edge_from(position: int, is_late: bool, k: int, m: int, ready: int) -> int:
    if k < position:
        return NEVER if is_late else 0
    return ready if is_late else ready + 1


def at_the_limits(variant: Variant, n: int, rng: Random) -> Iterator[Case]:
    """One machine is far slower than the others, or all are alike; all jobs learn, or none does.

    So a queue grows before that machine from the first job to the last, the machines after it stand
    idle, and every sequence has the longest possible run of learned or of normal jobs.
    """
    for step in cycle(range(3)):
        slow_machines = [*variant.machines, None] if step else variant.machines
        for dates, slow in product(("never", "zero", "ready", "waits", "half"), slow_machines):
            long = rng.choice([20, 99, 900]) if step else 99
            short = rng.choice([0, 1]) if step else 1
            times = (long, 1 if dates == "waits" else rng.choice([long - 1, long // 2]))
            job = [times if slow in (m, None) else (short + 1, short) for m in variant.machines]
            jobs: list[Times] = [job] * n
            if step == 2:  # One job takes longer than all the others together.
                jobs = [[(rng.randint(2, 3), 1) for _ in job] for _ in range(n)]
                jobs[rng.choice([0, n - 1, rng.randrange(n)])] = job
            yield Case.shuffled(LIMITS, _with_dates(variant, jobs, dates, rng), variant, rng)


def _with_dates(variant: Variant, jobs: list[Times], kind: str, rng: Random) -> list[Row]:
    def date(k: int, m: int, ready: int) -> int:
        u, v = jobs[k][m]
        longest_wait = ready + u - v - 1  # Any longer, and waiting would not pay.
        half = ready if 2 * k >= len(jobs) else NEVER
        return {"never": NEVER, "zero": 0, "ready": ready, "waits": longest_wait}.get(kind, half)

    return variant.dated(jobs, date, rng)
