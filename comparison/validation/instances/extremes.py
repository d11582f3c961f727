"""Instances that random numbers almost never give, and that a rule of thumb overlooks."""

from collections.abc import Collection, Iterator, Sequence
from functools import partial
from itertools import cycle, product
from random import Random

import numpy as np

from ....models.generator import MAX_JOB_WEIGHT
from ..checks.true_answers import values
from .case import Case, random_order
from .counterexample_search import rivals_of
from .edge_cases import ordinary
from .job import NEVER, Job
from .scope import Scope, Times

EXTREME_JOB = "one job that is extreme in several columns"
LIMITS = "long queues, idle times and runs"
LATEST_AND_EARLIEST = "dates on the latest and the earliest start"
TRIES = 6
#: Ordinary jobs take 18..21 or 7..10, which differ by 8..14. Beside them, each of these has the
#: largest or the least of both times and of their difference, in one of six possible ways.
OPPOSITES = {(30, 12): (5, 3), (24, 2): (14, 12), (23, 21): (17, 1)}
OPPOSITES |= {short: long for long, short in OPPOSITES.items()}
#: A job's times on one machine, and whether its date there is the latest or else the earliest.
Trait = tuple[tuple[int, int], bool]


def with_an_extreme_job(scope: Scope, sizes: Sequence[int], rng: Random) -> Iterator[Case]:
    """One job has the largest or least of everything, another the opposite, and they do well in
    the first and the last position.

    Such a job is what a rule bars from a position, or fixes in one, or puts before another job.
    """
    shapes = [*OPPOSITES, (30, 12), (5, 3)]
    for n in cycle(sizes):
        traits = [(rng.choice(shapes), rng.random() < 0.5) for _ in scope.machines]
        times, is_late = traits[0]
        # Most rules ask for one extreme on all machines or, like Johnson's, its opposite at last.
        if (kind := rng.random()) < 0.8:
            traits = [traits[0]] * len(traits)
            traits[-1] = (times if kind < 0.45 else OPPOSITES[times], is_late)
        first, last = (0, n - 1) if rng.random() < 0.85 else random_order(rng, max(2, n))[:2]
        extreme = {last % n: [(OPPOSITES[x], not late) for x, late in traits], first % n: traits}
        tables = [_around(scope, n, extreme, rng) for _ in range(TRIES)]
        yield Case.shuffled(EXTREME_JOB, _best_for(scope, tables, extreme), scope, rng)


def _around(scope: Scope, n: int, extreme: dict[int, list[Trait]], rng: Random) -> list[Job]:
    """Ordinary jobs around the extreme ones, which are given by position.

    They only just get their shorter times, so they lose by being moved.
    """
    jobs = [[(rng.randint(18, 21), rng.randint(7, 10)) for _ in scope.machines] for _ in range(n)]
    for k, traits in extreme.items():
        jobs[k] = [times for times, _ in traits]
    latest = rng.choice([NEVER, 31 * (n + len(scope.machines))])

    def date(k: int, m: int, ready: int) -> int:
        if k in extreme:
            return latest if extreme[k][m][1] else 0
        return max(1, scope.just_short(ready, rng.choice([0, 0, 0, 1, 4])))

    dated = scope.dated(jobs, date, rng)
    if not scope.weights:
        return dated
    weights = dict(zip(extreme, rng.sample([1, MAX_JOB_WEIGHT], 2), strict=False))
    return [
        job._replace(weight=weights.get(k, rng.randint(2, MAX_JOB_WEIGHT - 1)))
        for k, job in enumerate(dated)
    ]


def _best_for(scope: Scope, tables: list[list[Job]], positions: Collection[int]) -> list[Job]:
    """The table whose own sequence does best against those that move a job in these positions."""
    own = tuple(range(len(tables[0])))
    rivals = [x for x in rivals_of(own).tolist() if any(x[k] != k for k in positions)]
    found = values(scope, tables, np.array([own, *(rivals or [own])]))
    return tables[int((found[:, 0] - found[:, 1:].min(axis=1)).argmin())]


def latest_and_earliest(scope: Scope, sizes: Sequence[int], rng: Random) -> Iterator[Case]:
    """A job only just reaches its date after slow jobs, or just fails to after fast ones.

    Preprocessing and bounds estimate each start to decide which time an operation can take, and
    this is where a wrong estimate shows.
    """
    for n, is_late in cycle(product(sizes, (True, False))):
        position, jobs = rng.choice([n - 1, n - 1, rng.randrange(n)]), ordinary(scope, n, rng)
        if (kind := rng.random()) < 0.4:
            jobs = _along_one_path(scope, n, position, rng)
        elif kind < 0.7:  # The longest jobs first, or the shortest.
            jobs.sort(key=lambda job: sum(map(sum, job)), reverse=is_late)
        dating = partial(_on_the_edge_from, scope, position, is_late)
        yield Case.shuffled(LATEST_AND_EARLIEST, scope.dated(jobs, dating, rng), scope, rng)


def _along_one_path(scope: Scope, n: int, position: int, rng: Random) -> list[Times]:
    """All long operations lie on one path, which may cross machines, to a job in this position.

    Its start is then far from any one machine's load. Much depends on whether it reaches its date,
    so that even a weak bound shows a wrong guess.
    """
    jobs = [[(1, 1) for _ in scope.machines] for _ in range(n)]
    m = rng.choice([scope.machines[-1], rng.choice(scope.machines)])
    jobs[position][m] = (20 * (n + m), 1)
    for k in reversed(range(position)):
        while True:
            jobs[k][m] = (longer := rng.randint(5, 20), rng.randint(1, longer))
            if not scope.problem.feeders[m] or rng.random() < 0.4:
                break
            m = rng.choice(scope.problem.feeders[m])
    return list(jobs)


def _on_the_edge_from(scope: Scope, first: int, is_late: bool, k: int, m: int, ready: int) -> int:
    if k < first:
        return scope.always_long if is_late else scope.always_short
    return ready if is_late else ready + 1


def at_the_limits(scope: Scope, n: int, rng: Random) -> Iterator[Case]:
    """One machine is far slower than the rest, or all are alike; all jobs take v, or none does.

    So a queue grows before that machine from the first job to the last, the machines after it stand
    idle, and every sequence has the longest possible run of short or of long jobs. In the first
    instance no job takes any time, so only a model's own counting keeps the jobs in order.
    """
    instant: list[Times] = [[(1, 0) for _ in scope.machines]] * n
    yield Case.shuffled(
        LIMITS, scope.dated(instant, lambda *_: scope.always_short, rng), scope, rng
    )
    for step in cycle(range(3)):
        slow_machines = [*scope.machines, None] if step else scope.machines
        for dates, slow in product(("never", "zero", "ready", "waits", "half"), slow_machines):
            long = rng.choice([20, 99, 900]) if step else 99
            short = rng.choice([0, 1]) if step else 1
            times = (long, 1 if dates == "waits" else rng.choice([long - 1, long // 2]))
            job = [times if slow in (m, None) else (short + 1, short) for m in scope.machines]
            jobs: list[Times] = [job] * n
            if step == 2:  # One job takes longer than all the others together.
                jobs = [[(rng.randint(2, 3), 1) for _ in job] for _ in range(n)]
                jobs[rng.choice([0, n - 1, rng.randrange(n)])] = job
            yield Case.shuffled(LIMITS, _with_dates(scope, jobs, dates, rng), scope, rng)


def _with_dates(scope: Scope, jobs: list[Times], kind: str, rng: Random) -> list[Job]:
    def date(k: int, m: int, ready: int) -> int:
        u, v = jobs[k][m]
        longest_wait = ready + u - v - 1  # Any longer, and waiting would not pay.
        half = ready if 2 * k >= len(jobs) else NEVER
        return {"never": NEVER, "zero": 0, "ready": ready, "waits": longest_wait}.get(kind, half)

    return scope.dated(jobs, date, rng)
