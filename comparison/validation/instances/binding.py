"""Instances in which every operation on one machine sits on the edge of its learning date.

A model with many jobs has a row for each job, position or pair of jobs, and a slip in one row shows
only while that row is binding. These instances make a whole machine's rows binding at once, and
the sequences of a Williams design then bring each job to each position, and behind each other job.
"""

from collections.abc import Iterator
from itertools import product
from random import Random

from ....models.schedule import operation
from ..checks.true_answers import Order
from ..explain.misreadings import Row
from .case import Case, random_order

BINDING, FORCED = "every start on the edge of a date", "binding instances with one optimum"

#: An operation's date less the time at which it is ready, and what learning saves it.
Step = tuple[int, int]
ON_DATE: Step = (0, 2)
JUST_BEFORE: Step = (1, 3)
#: Running slowly here would lose 1, and take an operation that is `JUST_BEFORE` past its date.
NEARLY_FREE_TO_BE_SLOW: Step = (0, 1)
NO_LEARNING: Step = (0, 0)
#: Each pattern gives the steps of the even and the odd positions.
PATTERNS = (
    (NEARLY_FREE_TO_BE_SLOW, JUST_BEFORE),
    (JUST_BEFORE, NEARLY_FREE_TO_BE_SLOW),
    (ON_DATE, ON_DATE),
)
LONG = 10  # More than any one step saves.


def williams_design(rng: Random, n: int) -> list[Order]:
    """Sequences in which each job takes each position, and comes straight after each other job.

    These are the row-complete Latin squares that Williams (1949) gave for crossover experiments.
    """
    jobs = random_order(rng, n)
    first = [(k + 1) // 2 if k % 2 else -(k // 2) for k in range(n)]
    orders = [tuple(jobs[(step + shift) % n] for step in first) for shift in range(n)]
    return orders + [order[::-1] for order in orders if n % 2 and n > 1]


def binding_cases(n: int, rng: Random, allow_idle: bool, forced: bool = False) -> Iterator[Case]:
    """Every pattern on each machine along a Williams design, and a change of bottleneck.

    If `forced`, the other machine's dates punish any other sequence. A solver then meets the edges
    even in a model whose sequence cannot be fixed.
    """
    crossing_order = random_order(rng, n)
    for index, order in enumerate(williams_design(rng, n)):
        for machine, pattern in product((0, 1), PATTERNS):
            rows = _one_bottleneck(rng, n, machine, pattern, allow_idle)
            if forced:
                yield Case.in_order(FORCED, _forcing(rows, machine, allow_idle), allow_idle, order)
            else:
                yield Case.in_order(BINDING, rows, allow_idle, order)
        for pattern in PATTERNS[::2] if index < n and not forced else ():
            rows = _crossing(n, index, pattern, allow_idle)
            yield Case.in_order(BINDING, rows, allow_idle, crossing_order)


def rearrangeable(n: int, rng: Random, allow_idle: bool) -> Iterator[Case]:
    """Jobs that all take some time, along a Williams design: for leaving a few of them free."""
    for order in williams_design(rng, n):
        steps = [ON_DATE, JUST_BEFORE, NO_LEARNING]
        jobs = [[(rng.randint(1, 2), rng.choice(steps)) for _ in range(2)] for _ in range(n)]
        yield Case.in_order(BINDING, _dated(jobs, allow_idle), allow_idle, order)


def timeless_first(n: int, allow_idle: bool) -> Iterator[Case]:
    """The last three jobs by number take no time and come first; after them, waiting would pay.

    Time cannot stop such jobs from following one another in a circle, which can hide a wait.
    """
    for machine in (0, 1) if n > 3 else ():
        job = [(2, JUST_BEFORE), (1, NO_LEARNING)]
        jobs = [[(0, NO_LEARNING)] * 2] * 3 + [job[::-1] if machine else job] * (n - 3)
        order = tuple(reversed(range(n)))
        yield Case.in_order(BINDING, _dated(jobs, allow_idle), allow_idle, order)


def _one_bottleneck(
    rng: Random, n: int, machine: int, pattern: tuple[Step, Step], allow_idle: bool
) -> list[Row]:
    """The other machine takes one unit a job, so every step on this one moves the makespan."""
    jobs = [[(rng.randint(1, 2), pattern[k % 2]), (1, NO_LEARNING)] for k in range(n)]
    return _dated([job[::-1] if machine else job for job in jobs], allow_idle)


def _crossing(n: int, position: int, pattern: tuple[Step, Step], allow_idle: bool) -> list[Row]:
    """Machine 1 is the bottleneck up to this position, and machine 2 from there on."""
    before, after = [(3, NO_LEARNING), (1, NO_LEARNING)], [(1, NO_LEARNING), (3, NO_LEARNING)]
    turning = [(3, pattern[0]), (3, pattern[1])]
    return _dated([*[before] * position, turning, *[after] * (n - position - 1)], allow_idle)


def _dated(jobs: list[list[tuple[int, Step]]], allow_idle: bool) -> list[Row]:
    """The rows of jobs that are given, for each machine, as a learned time and a step."""
    rows, ends = [], [0, 0]
    for job in jobs:
        row: Row = ()
        for m, (v, (lead, saving)) in enumerate(job):
            ready = max(ends[0], ends[m])
            row += (v + saving, v, ready + lead)
            ends[m] = operation(ready, v + saving, v, ready + lead, allow_idle)[1]
        rows.append(row)
    return rows


def _forcing(rows: list[Row], bottleneck: int, allow_idle: bool) -> list[Row]:
    """Give the other machine dates that a job misses, at great cost, if it comes any earlier."""
    penalty, end1 = 4 * len(rows) + LONG, 0
    forced: list[Row] = []
    for k, (u1, v1, date1, u2, v2, date2) in enumerate(rows):
        if bottleneck:
            forced.append((penalty + LONG * len(rows), 1, k, u2, v2, date2))
        else:
            # Longer jobs, so that one position's difference outweighs the gain from any one step.
            own = (u1 + LONG, v1 + LONG, date1 + k * LONG)
            end1 = operation(end1, *own, allow_idle)[1]
            forced.append((*own, penalty + 2 * LONG * len(rows), 1, end1 - LONG // 2))
    return forced
