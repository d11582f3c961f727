"""Instances on which a cut, a dominance rule or symmetry breaking is likely to lose the optimum."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import cycle
from random import Random

from ....data import FOLDER
from ....models.files.reading import read
from .case import Case, letters, random_order
from .counterexample_search import followers
from .edge_cases import (
    TRIES_IN_A_SPECIAL_CASE,
    any_edge,
    dated,
    first_best,
    on_the_date,
    ordinary,
    spread,
)
from .job import NEVER, Job, jobs_of
from .scope import Scope
from .twins import NEAR_TWINS, with_twin_jobs

ONE_OPTIMUM = "one optimal sequence"
SHIPPED = "the shipped counterexamples"
PADDED = "a few jobs among many"
TRIES, TRIES_FOR_A_PROBE = 12, 40
PROBE_ORDERS = ((1, 2, 3, 0), (2, 0, 3, 1), (3, 1, 0, 2), (0, 3, 1, 2), (2, 3, 1, 0))


def shipped_counterexamples(scope: Scope) -> Iterator[Case]:
    """Each with its jobs numbered both ways, since a rule may break ties by number."""
    for file in sorted((FOLDER / "counterexamples").glob("*.csv")):
        if (instance := read(file)).machines == len(scope.machines):
            jobs = list(map(scope.adapted, jobs_of(instance)))
            yield from (Case.of(SHIPPED, x, scope) for x in (jobs, jobs[::-1]))


@cache
def probe_cases(scope: Scope) -> list[Case]:
    """Instances with short times, whose own sequence is the only optimal one, and is unlike both
    the other probes' and its own inverse. A model's solutions then show what its variables mean.

    In some special cases, no instance has only one optimal sequence.
    """
    rng = Random("probes")

    def probe(order: tuple[int, ...]) -> Case:
        shorter = [[rng.randint(1, 3) for _ in scope.machines] for _ in order]
        times = [[(time + rng.randint(1, 3), time) for time in job] for job in shorter]
        case = Case.of(ONE_OPTIMUM, dated(scope, times, spread, rng), scope)
        case = Case.in_order(ONE_OPTIMUM, [case.jobs[j] for j in case.best], scope, order)
        return replace(case, names=letters(len(order)), order=case.best)

    return [_fewest_optima(map(probe, [order] * TRIES_FOR_A_PROBE)) for order in PROBE_ORDERS]


def with_one_optimum(scope: Scope, sizes: Sequence[int], rng: Random) -> Iterator[Case]:
    """An endless supply, which takes the sizes in turn."""
    tries = range(TRIES_IN_A_SPECIAL_CASE if scope.assumption else TRIES)
    for n in cycle(sizes):
        for family, draw in [(ONE_OPTIMUM, _any_jobs), (NEAR_TWINS, with_twin_jobs)][:n]:
            drawn = (Case.shuffled(family, draw(scope, n, rng), scope, rng) for _ in tries)
            yield _fewest_optima(drawn) if n < 7 else next(drawn)


def padded(small: Case, n: int, rng: Random) -> Case:
    """A small case within an instance of n jobs, for a rule that applies only to late jobs.

    The other jobs take one unit each. They follow it, or under deterioration they lead, and in any
    other place they would miss their dates at great cost. So they add no optimal sequence.
    """
    others, core = n - len(small), [small.jobs[j] for j in small.best]
    own, rest = tuple(others + j for j in small.best), random_order(rng, others)
    if small.scope.problem.learns:
        jobs = core + followers(small, small.best, others, small.work + n)
        return Case.in_order(PADDED, jobs, small.scope, own + rest)
    jobs = followers(small, (), others, small.work + n) + [_delayed(x, others) for x in core]
    return Case.in_order(PADDED, jobs, small.scope, rest + own)


def _any_jobs(scope: Scope, n: int, rng: Random) -> list[Job]:
    """A rule often applies only to jobs that are sure to reach their dates, or sure not to."""
    jobs = dated(scope, ordinary(scope, n, rng), rng.choice([any_edge, spread, on_the_date]), rng)
    if (date := rng.choice([None, None, None, 0, NEVER])) is not None:
        for j in rng.sample(range(n), max(min(2, n), n - 1)):
            jobs[j] = jobs[j]._replace(ld=(date,) * len(scope.machines))
    return jobs


def _delayed(job: Job, delay: int) -> Job:
    return job._replace(ld=tuple(date + delay for date in job.ld), due=job.due and job.due + delay)


def _fewest_optima(cases: Iterator[Case]) -> Case:
    """Where one sequence alone is optimal, a model cannot exclude it and get away with that."""
    return first_best(cases, lambda case: -len(case.optimal_orders), enough=-1)
