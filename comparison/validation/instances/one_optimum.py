"""Instances on which a cut, a dominance rule or symmetry breaking is likely to lose the optimum."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import count, cycle
from random import Random

from ....data import FOLDER
from ....models.files.reading import read
from ..explain.misreadings import Row
from .case import DATES, Case, random_order
from .edge_cases import NEVER, any_edge, dated, ordinary, rows_of, spread

ONE_OPTIMUM, NEAR_TWINS = "one optimal sequence", "jobs that differ in one number"
SHIPPED = "the shipped counterexamples"
PADDED = "a few jobs among many"
TRIES = 12
PROBE_ORDERS = ((1, 2, 3, 0), (2, 0, 3, 1), (3, 1, 0, 2), (0, 3, 1, 2), (2, 3, 1, 0))


def shipped_counterexamples(allow_idle: bool) -> Iterator[Case]:
    """Each with its jobs numbered both ways, since a rule may break ties by number."""
    for file in sorted((FOLDER / "counterexamples").glob("*.csv")):
        rows = rows_of(read(file).in_ticks)
        yield from (Case.of(SHIPPED, x, allow_idle) for x in (rows, rows[::-1]))


@cache
def probe_cases(allow_idle: bool) -> list[Case]:
    """Instances with short times, whose own sequence is the only optimal one, and is unlike both
    the other probes' and its own inverse. A model's solutions then show what its variables mean."""
    rng, probes = Random("probes"), []
    for order in PROBE_ORDERS:
        while True:
            times = [[rng.randint(1, 3) for _ in range(4)] for _ in order]
            jobs = [(v1 + a, v1, v2 + b, v2) for v1, a, v2, b in times]
            case = Case.of(ONE_OPTIMUM, dated(rng, jobs, spread, allow_idle), allow_idle)
            if len(case.optimal_orders) == 1:
                rows = [case.rows[j] for j in case.best]
                probes.append(Case.in_order(ONE_OPTIMUM, rows, allow_idle, order))
                break
    return probes


def with_one_optimum(sizes: list[int], rng: Random, allow_idle: bool) -> Iterator[Case]:
    """An endless supply, which takes the sizes in turn."""
    for index in count():
        n = sizes[index % len(sizes)]
        yield _fewest_optima(ONE_OPTIMUM, n, _any_jobs, rng, allow_idle)
        if n > 1:
            yield _fewest_optima(NEAR_TWINS, n, _near_twins, rng, allow_idle)


def twin_pairs(rng: Random, allow_idle: bool) -> Iterator[Case]:
    """Two jobs that differ in one number and have one optimal sequence: each column in turn.

    Each pair is numbered both ways, so a rule that takes the two for identical loses an optimum.
    """
    for column in cycle(range(6)):
        while True:
            rows = _near_twins(rng, 2, allow_idle, column)
            if len(Case.of(NEAR_TWINS, rows, allow_idle).optimal_orders) == 1:
                break
        yield from (Case.of(NEAR_TWINS, x, allow_idle) for x in (rows, rows[::-1]))


def padded(small: Case, n: int, rng: Random) -> Case:
    """A small case within an instance of n jobs, for a rule that applies only to late jobs.

    The other jobs follow it, one unit each, and would miss their dates at great cost if they came
    sooner. Waiting for the date on machine 2 delays the end too. So under either rule they add no
    optimal sequence to its own.
    """
    end1, others = int(small.schedule(small.best).jobs[-1].end1), n - len(small)
    end2, slow = max(small.optimum, end1 + 1), small.work + n
    rows = [small.rows[j] for j in small.best]
    rows += [(slow, 1, end1 + k, slow, 1, end2 + k) for k in range(others)]
    order = (*(others + j for j in small.best), *random_order(rng, others))
    return Case.in_order(PADDED, rows, small.allow_idle, order)


def _fewest_optima(
    family: str, n: int, draw: Callable[[Random, int, bool], list[Row]], rng: Random, idle: bool
) -> Case:
    """Where one sequence alone is optimal, a model cannot exclude it and get away with that."""
    drawn = []
    for _ in range(TRIES):
        drawn.append(case := Case.shuffled(family, draw(rng, n, idle), idle, rng))
        if not case.enumerable or len(case.optimal_orders) == 1:
            return case
    return min(drawn, key=lambda case: len(case.optimal_orders))


def _any_jobs(rng: Random, n: int, allow_idle: bool) -> list[Row]:
    """A rule often applies only to jobs that are sure to learn, or sure not to."""
    rows = dated(rng, ordinary(rng, n), rng.choice([any_edge, spread]), allow_idle)
    if (date := rng.choice([None, None, 0, NEVER])) is not None:
        for j in rng.sample(range(n), max(min(2, n), n - 1)):
            rows[j] = tuple(date if c in DATES else number for c, number in enumerate(rows[j]))
    return rows


def _near_twins(rng: Random, n: int, allow_idle: bool, column: int | None = None) -> list[Row]:
    """Two of the jobs, or all of them, are copies of one job in all but one column."""
    rows = _any_jobs(rng, n, allow_idle)
    column = rng.randrange(6) if column is None else column
    twins = rng.sample(range(n), rng.choice([2, n]))
    original = list(rows[twins[0]])
    if column not in DATES:  # The time in which they differ should be the one that they take.
        original[DATES[column // 3]] = NEVER if column + 2 in DATES else 0
    rows[twins[0]] = tuple(original)
    for j in twins[1:]:
        row = list(original)
        if column in DATES:
            row[column] = rows[j][column]
        elif column + 2 in DATES:  # A normal time.
            row[column] += rng.randint(1, 9)
        else:
            row[column] = rng.randint(min(1, row[column - 1]), row[column - 1])
        rows[j] = tuple(row)
    return rows
