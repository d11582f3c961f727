"""Instances in which every operation on one machine sits on the edge of its date.

A model with many jobs has a row for each job, position or pair of jobs, and a slip in one row shows
only while that row is binding. These instances make a whole machine's rows binding at once, and
the sequences of a Williams design then bring each job to each position, and behind each other job.
"""

from collections.abc import Iterator
from itertools import product
from random import Random

from ....models.generator import MAX_JOB_WEIGHT
from ..checks.true_answers import Order
from .case import Case, random_order
from .job import Job
from .scope import Scope

BINDING, FORCED = "every start on the edge of a date", "binding instances with one optimum"
OVERTAKING = "jobs that would gain by overtaking"

#: By how much an operation misses its shorter time, and how much longer the other is. The names
#: are for learning; under deterioration, a start on the date and one before it change roles.
Step = tuple[int, int]
#: A job that has no dates yet: for each machine, its shorter time and a step.
Steps = list[tuple[int, Step]]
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


def binding_cases(scope: Scope, n: int, rng: Random, forced: bool = False) -> Iterator[Case]:
    """Every pattern on each machine along a Williams design, and a change of bottleneck.

    If `forced`, another machine's dates punish any other sequence. A solver then meets the edges
    even in a model whose sequence cannot be fixed.
    """
    crossing_order = random_order(rng, n)
    links = [(feeder, m) for m in scope.machines for feeder in scope.problem.feeders[m]]
    for index, order in enumerate(williams_design(rng, n)):
        for pattern, machine in product(PATTERNS, scope.machines):
            # The other machines take one unit a job, so every step on this one moves the value.
            jobs = [_job(scope, {machine: (rng.randint(1, 2), pattern[k % 2])}) for k in range(n)]
            jobs = _forcing(scope, jobs, machine) if forced else jobs
            family = FORCED if forced else BINDING
            yield Case.in_order(family, _dated(scope, jobs, rng), scope, order)
        for pattern in PATTERNS[::2] if links and index < n and not forced else ():
            jobs = _crossing(scope, n, index, pattern, rng.choice(links))
            yield Case.in_order(BINDING, _dated(scope, jobs, rng), scope, crossing_order)


def rearrangeable(scope: Scope, n: int, rng: Random) -> Iterator[Case]:
    """Jobs that all take some time, along a Williams design: for leaving a few of them free.

    Every third instance has no dates, since those could hold a job in place by themselves.
    """
    for index, order in enumerate(williams_design(rng, n)):
        steps = [NO_LEARNING] if index % 3 == 1 else [ON_DATE, JUST_BEFORE, NO_LEARNING]
        jobs = [[(rng.randint(1, 2), rng.choice(steps)) for _ in scope.machines] for _ in order]
        yield Case.in_order(BINDING, _dated(scope, jobs, rng), scope, order)


def timeless_first(scope: Scope, n: int, rng: Random) -> Iterator[Case]:
    """The first or last three jobs by number take no time and come first; then waiting would pay.

    Time cannot stop such jobs from following one another in a circle, which can hide a wait.
    """
    timeless = [(0, NO_LEARNING) for _ in scope.machines]
    # In a sum the three pay for their wait, so it must save more.
    step = (1, 4 * MAX_JOB_WEIGHT) if scope.problem.goal.is_sum else JUST_BEFORE
    for order, machine in product([range(n)[::-1], range(n)], scope.machines if n > 3 else ()):
        jobs = [timeless] * 3 + [_job(scope, {machine: (2, step)})] * (n - 3)
        yield Case.in_order(BINDING, _dated(scope, jobs, rng), scope, tuple(order))


def overtaking(scope: Scope) -> Iterator[Case]:
    """Two jobs that would end sooner, and in time, if a machine could change their order."""
    # Each job has (longer time, shorter time, date) on a feeding machine, and on the one it feeds.
    if scope.problem.learns:
        pair, due = [((5, 5, 0), (9, 1, 9)), ((9, 1, 5), (3, 3, 0))], 10
    else:
        pair, due = [((20, 1, 1), (9, 9, 0)), ((1, 1, 0), (20, 1, 3))], 12
    for m in scope.machines:
        for feeder, order in product(scope.problem.feeders[m], [(0, 1), (1, 0)]):
            busy = [{feeder: first, m: second} for first, second in pair]
            jobs = [Job.of((x.get(i, (0, 0, 0)) for i in scope.machines), due=due) for x in busy]
            yield Case.in_order(OVERTAKING, list(map(scope.adapted, jobs)), scope, order)


def _job(scope: Scope, operations: dict[int, tuple[int, Step]]) -> Steps:
    """The job with these operations, which takes one unit on every other machine."""
    return [operations.get(m, (1, NO_LEARNING)) for m in scope.machines]


def _crossing(
    scope: Scope, n: int, position: int, pattern: tuple[Step, Step], link: tuple[int, int]
) -> list[Steps]:
    """One machine is the bottleneck up to this position, and the one that it feeds from there."""
    before, after = (_job(scope, {m: (3, NO_LEARNING)}) for m in link)
    turning = _job(scope, {m: (3, step) for m, step in zip(link, pattern, strict=True)})
    return [*[before] * position, turning, *[after] * (n - position - 1)]


def _dated(scope: Scope, jobs: list[Steps], rng: Random) -> list[Job]:
    times = [[(v + saving, v) for v, (_, saving) in job] for job in jobs]
    misses = [[miss for _, (miss, _) in job] for job in jobs]
    return scope.dated(times, lambda k, m, ready: scope.just_short(ready, -misses[k][m]), rng)


def _forcing(scope: Scope, jobs: list[Steps], bottleneck: int) -> list[Steps]:
    """Give another machine dates that a job misses, at great cost, in any other position."""
    penalty, last = (4 + 2 * LONG) * len(jobs) + LONG, scope.machines[-1]
    if scope.problem.feeders[bottleneck]:
        return [[(1, (0, penalty)), *job[1:]] for job in jobs]
    if bottleneck == last:
        return jobs  # It is the only machine.
    # Longer jobs, so that one position's difference outweighs the gain from any one step.
    late = (1, (-LONG // 2, penalty))
    owns = (job[bottleneck] for job in jobs)
    return [_job(scope, {bottleneck: (v + LONG, step), last: late}) for v, step in owns]
