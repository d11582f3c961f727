"""Near twins: two jobs, or two machines, that differ in one number only.

Preprocessing that takes one for a copy of the other, or for the better of the two, goes wrong here.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle, product
from random import Random

from ..checks.true_answers import all_orders, values
from .case import Case
from .edge_cases import any_edge, first_best, ordinary
from .job import NEVER, Column, Job
from .scope import Scope, Times

NEAR_TWINS, TWIN_MACHINES = "jobs that differ in one number", "machines that differ in one number"
TRIES = 60
#: What is added to the number in which twins differ. None is any amount. With NEVER, one twin's
#: date is as late as a sequence can reach, and the other's is out of reach.
DIFFERENCES = (None, -1, 1, NEVER)
#: The column in which twins differ, and the difference.
Kind = tuple[Column, int | None]
#: The time in which twins differ should be the one that they take.
DATE_FOR = {"u": NEVER, "v": 0}


def with_twin_jobs(scope: Scope, n: int, rng: Random) -> list[Job]:
    """Two of the jobs, or all of them, are copies of one job in all but any one column."""
    return _twin_jobs(scope, n, rng.choice([2, n]), (rng.choice(scope.columns), None), rng)


def twin_jobs(scope: Scope, sizes: Sequence[int], rng: Random) -> Iterator[Case]:
    """Each column and difference in turn, on instances whose optimum fixes the order of the twins.

    Each is numbered both ways, so a rule that takes the two for identical loses an optimum.
    """

    def have_one_order(jobs: list[Job]) -> int:
        (found,) = values(scope, [jobs], orders := all_orders(len(jobs)))
        places = orders[found == found.min()].argsort()
        return len(set(places[:, -1] < places[:, -2])) == 1

    for n, kind in zip(cycle(sizes), cycle(_kinds(scope.columns))):
        drawn = (_twin_jobs(scope, n, 2, kind, rng) for _ in range(TRIES))
        jobs, order = first_best(drawn, have_one_order, enough=True), tuple(range(n))
        yield from (Case.in_order(NEAR_TWINS, jobs, scope, x) for x in (order, order[::-1]))


def twin_machines(scope: Scope, sizes: Sequence[int], rng: Random) -> Iterator[Case]:
    """One machine is a copy of another but for one number, on which the optimum depends."""

    def draw(n: int, quantity: str, difference: int | None) -> tuple[list[Job], list[Job]]:
        # The machines that make an assembly's parts are the likeliest to be taken for twins.
        parts = scope.problem.feeders[-1]
        copy, original = rng.sample(parts if len(parts) > 1 else scope.machines, 2)
        source = [original if m == copy else m for m in scope.machines]
        times = [[job[m] for m in source] for job in ordinary(scope, n, rng)]
        j = n - 1 if difference == NEVER else rng.randrange(n)
        jobs = _with_an_edge(scope, times, j, (Column(quantity, original), difference), rng)
        exact = [job._replace(ld=tuple(job.ld[m] for m in source)) for job in jobs]
        near = _differing(scope, exact[j], (Column(quantity, copy), difference), rng)
        return exact, [*exact[:j], near, *exact[j + 1 :]]

    def effect(n: int, pair: tuple[list[Job], list[Job]]) -> int:
        exact, near = values(scope, pair, all_orders(n))
        return 2 if exact.min() != near.min() else int((exact != near).any())

    kinds = _kinds([column for column in scope.columns if column.machine == 0])
    for n, (column, difference) in cycle(product(sizes, kinds)):
        drawn = (draw(n, column.quantity, difference) for _ in range(TRIES))
        _, jobs = first_best(drawn, partial(effect, n), enough=2)
        yield Case.shuffled(TWIN_MACHINES, jobs, scope, rng)


def _kinds(columns: list[Column]) -> list[Kind]:
    return [(c, by) for by in DIFFERENCES for c in columns if by != NEVER or c.is_date]


def _twin_jobs(scope: Scope, n: int, twins: int, kind: Kind, rng: Random) -> list[Job]:
    """The twins come last, where a date can be late."""
    times = ordinary(scope, n - twins + 1, rng)
    jobs = _with_an_edge(scope, times + times[-1:] * (twins - 1), n - 1, kind, rng)
    jobs[-twins:-1] = [_differing(scope, jobs[-1], kind, rng) for _ in range(twins - 1)]
    return jobs


def _with_an_edge(
    scope: Scope, times: Sequence[Times], j: int, kind: Kind, rng: Random
) -> list[Job]:
    """The jobs, with dates that make this difference in job j count."""
    (column, difference), work = kind, sum(longer for job in times for longer, _ in job)

    def date(k: int, m: int, ready: int) -> int:
        if (k, m) == (j, column.machine):
            return DATE_FOR.get(column.quantity, ready + (difference == -1))
        return scope.always_long if difference == NEVER else any_edge(rng, ready, work)

    return scope.dated(times, date, rng)


def _differing(scope: Scope, job: Job, kind: Kind, rng: Random) -> Job:
    """The job with one number changed, as far as the other numbers allow."""
    column, difference = kind
    steps = [difference] if difference else rng.sample([*range(-9, 0), *range(1, 10)], 18)
    numbers = (job.number(column) + step for step in steps)
    twins = (job.with_number(column, x) for x in numbers if x >= (0 if column.is_date else 1))
    return next(filter(scope.allows, twins), job)
