"""Instances on which a cut, a dominance rule or symmetry breaking is likely to lose the optimum."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import cycle
from random import Random

from ....data import FOLDER
from ....models.files.reading import read
from .case import Case, letters, random_order, rows_of
from .counterexample_search import followers
from .edge_cases import NEVER, any_edge, dated, on_the_date, ordinary, spread
from .variant import DATE, Row, U, V, Variant

ONE_OPTIMUM, NEAR_TWINS = "one optimal sequence", "jobs that differ in one number"
SHIPPED = "the shipped counterexamples"
PADDED = "a few jobs among many"
TRIES = 12
PROBE_ORDERS = ((1, 2, 3, 0), (2, 0, 3, 1), (3, 1, 0, 2), (0, 3, 1, 2), (2, 3, 1, 0))


def shipped_counterexamples(variant: Variant) -> Iterator[Case]:
    """Each with its jobs numbered both ways, since a rule may break ties by number."""
    for file in sorted((FOLDER / "counterexamples").glob("*.csv")):
        if (instance := read(file)).machines == len(variant.machines):
            rows = rows_of(instance)
            yield from (Case.of(SHIPPED, x, variant) for x in (rows, rows[::-1]))


@cache
def probe_cases(variant: Variant) -> list[Case]:
    """Instances with short times, whose own sequence is the only optimal one, and is unlike both
    the other probes' and its own inverse. A model's solutions then show what its variables mean."""
    rng, probes = Random("probes"), []
    for order in PROBE_ORDERS:
        while True:
            learned = [[rng.randint(1, 3) for _ in variant.machines] for _ in order]
            rows = dated(
                variant, [[(v + rng.randint(1, 3), v) for v in x] for x in learned], spread, rng
            )
            case = Case.of(ONE_OPTIMUM, rows, variant)
            if len(case.optimal_orders) == 1:
                probe = Case.in_order(ONE_OPTIMUM, [rows[j] for j in case.best], variant, order)
                probes.append(replace(probe, names=letters(len(order))))
                break
    return probes


def with_one_optimum(variant: Variant, sizes: Sequence[int], rng: Random) -> Iterator[Case]:
    """An endless supply, which takes the sizes in turn."""
    for n in cycle(sizes):
        yield _fewest_optima(ONE_OPTIMUM, _any_jobs, variant, n, rng)
        if n > 1:
            yield _fewest_optima(NEAR_TWINS, _near_twins, variant, n, rng)


def twin_pairs(variant: Variant, rng: Random) -> Iterator[Case]:
    """Two jobs that differ in one number and have one optimal sequence: each column in turn.

    Each pair is numbered both ways, so a rule that takes the two for identical loses an optimum.
    """
    for column in cycle(variant.columns):
        for _ in range(100 * TRIES):  # In some shops, some columns cannot decide the order.
            rows = _near_twins(variant, 2, rng, column)
            if len(Case.of(NEAR_TWINS, rows, variant).optimal_orders) == 1:
                break
        yield from (Case.of(NEAR_TWINS, x, variant) for x in (rows, rows[::-1]))


def padded(small: Case, n: int, rng: Random) -> Case:
    """A small case within an instance of n jobs, for a rule that applies only to late jobs.

    The other jobs follow it, one unit each, and would miss their dates at great cost if they came
    sooner. So they add no optimal sequence to its own.
    """
    others = n - len(small)
    rows = [small.rows[j] for j in small.best] + followers(
        small, small.best, others, small.work + n
    )
    order = (*(others + j for j in small.best), *random_order(rng, others))
    return Case.in_order(PADDED, rows, small.variant, order)


def _fewest_optima(
    family: str,
    draw: Callable[[Variant, int, Random], list[Row]],
    variant: Variant,
    n: int,
    rng: Random,
) -> Case:
    """Where one sequence alone is optimal, a model cannot exclude it and get away with that."""
    drawn = []
    for _ in range(TRIES if n < 7 else 2):
        drawn.append(case := Case.shuffled(family, draw(variant, n, rng), variant, rng))
        if not case.enumerable or len(case.optimal_orders) == 1:
            return case
    return min(drawn, key=lambda case: len(case.optimal_orders))


def _any_jobs(variant: Variant, n: int, rng: Random) -> list[Row]:
    """A rule often applies only to jobs that are sure to learn, or sure not to."""
    dates = rng.choice([any_edge, spread, on_the_date])
    rows = dated(variant, ordinary(variant, n, rng), dates, rng)
    if (date := rng.choice([None, None, None, 0, NEVER])) is not None:
        for j in rng.sample(range(n), max(min(2, n), n - 1)):
            rows[j] = tuple(date if variant.is_date(c) else x for c, x in enumerate(rows[j]))
    return rows


def _near_twins(variant: Variant, n: int, rng: Random, column: int | None = None) -> list[Row]:
    """Two of the jobs, or all of them, are copies of one job in all but one column."""
    rows = _any_jobs(variant, n, rng)
    column = rng.choice(variant.columns) if column is None else column
    quantity = None if variant.is_weight(column) else column % 3
    twins = rng.sample(range(n), rng.choice([2, n]))
    original = list(rows[twins[0]])
    if quantity in (U, V):  # The time in which they differ should be the one that they take.
        original[3 * (column // 3) + DATE] = NEVER if quantity == U else 0
    rows[twins[0]] = tuple(original)
    for j in twins[1:]:
        row = list(original)
        if quantity == U:
            row[column] += rng.randint(1, 9)
        elif quantity == V:
            row[column] = rng.randint(min(1, row[column - 1]), row[column - 1])
        else:
            row[column] = rows[j][column]
        rows[j] = tuple(row)
    return rows
