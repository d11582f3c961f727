"""Instances in which every operation on one machine sits on the edge of its learning date.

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
from .variant import Row, Variant

BINDING, FORCED = "every start on the edge of a date", "binding instances with one optimum"
OVERTAKING = "jobs that would gain by overtaking"

#: An operation's date less the time at which it is ready, and what learning saves it.
Step = tuple[int, int]
#: For each machine, a learned time and a step.
Job = list[tuple[int, Step]]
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


def binding_cases(variant: Variant, n: int, rng: Random, forced: bool = False) -> Iterator[Case]:
    """Every pattern on each machine along a Williams design, and a change of bottleneck.

    If `forced`, another machine's dates punish any other sequence. A solver then meets the edges
    even in a model whose sequence cannot be fixed.
    """
    crossing_order = random_order(rng, n)
    links = [(feeder, m) for m in variant.machines for feeder in variant.problem.feeders[m]]
    for index, order in enumerate(williams_design(rng, n)):
        for pattern, machine in product(PATTERNS, variant.machines):
            # The other machines take one unit a job, so every step on this one moves the value.
            jobs = [_job(variant, {machine: (rng.randint(1, 2), pattern[k % 2])}) for k in range(n)]
            jobs = _forcing(variant, jobs, machine) if forced else jobs
            family = FORCED if forced else BINDING
            yield Case.in_order(family, _dated(variant, jobs, rng), variant, order)
        for pattern in PATTERNS[::2] if links and index < n and not forced else ():
            jobs = _crossing(variant, n, index, pattern, rng.choice(links))
            yield Case.in_order(BINDING, _dated(variant, jobs, rng), variant, crossing_order)


def rearrangeable(variant: Variant, n: int, rng: Random) -> Iterator[Case]:
    """Jobs that all take some time, along a Williams design: for leaving a few of them free.

    Every third instance has no dates, since those could hold a job in place by themselves.
    """
    for index, order in enumerate(williams_design(rng, n)):
        steps = [NO_LEARNING] if index % 3 == 1 else [ON_DATE, JUST_BEFORE, NO_LEARNING]
        jobs = [[(rng.randint(1, 2), rng.choice(steps)) for _ in variant.machines] for _ in order]
        yield Case.in_order(BINDING, _dated(variant, jobs, rng), variant, order)


def timeless_first(variant: Variant, n: int, rng: Random) -> Iterator[Case]:
    """The first or last three jobs by number take no time and come first; then waiting would pay.

    Time cannot stop such jobs from following one another in a circle, which can hide a wait.
    """
    timeless = [(0, NO_LEARNING) for _ in variant.machines]
    # In a sum the three pay for their wait, so it must save more.
    step = (1, 4 * MAX_JOB_WEIGHT) if variant.problem.goal.is_sum else JUST_BEFORE
    for order, machine in product([range(n)[::-1], range(n)], variant.machines if n > 3 else ()):
        jobs = [timeless] * 3 + [_job(variant, {machine: (2, step)})] * (n - 3)
        yield Case.in_order(BINDING, _dated(variant, jobs, rng), variant, tuple(order))


def overtaking(variant: Variant) -> Iterator[Case]:
    """Two jobs that would both learn, and end sooner, if a machine could change their order."""
    for m in variant.machines:
        for feeder, order in product(variant.problem.feeders[m], [(0, 1), (1, 0)]):
            jobs = [{feeder: (5, 5, 0), m: (9, 1, 9)}, {feeder: (9, 1, 5), m: (3, 3, 0)}]
            rows = [
                (*(x for i in variant.machines for x in job.get(i, (0, 0, 0))), 1) for job in jobs
            ]
            yield Case.in_order(OVERTAKING, rows, variant, order)


def _job(variant: Variant, operations: dict[int, tuple[int, Step]]) -> Job:
    """The job with these operations, which takes one unit on every other machine."""
    return [operations.get(m, (1, NO_LEARNING)) for m in variant.machines]


def _crossing(
    variant: Variant, n: int, position: int, pattern: tuple[Step, Step], link: tuple[int, int]
) -> list[Job]:
    """One machine is the bottleneck up to this position, and the one that it feeds from there."""
    before, after = (_job(variant, {m: (3, NO_LEARNING)}) for m in link)
    turning = _job(variant, {m: (3, step) for m, step in zip(link, pattern, strict=True)})
    return [*[before] * position, turning, *[after] * (n - position - 1)]


def _dated(variant: Variant, jobs: list[Job], rng: Random) -> list[Row]:
    times = [[(v + saving, v) for v, (_, saving) in job] for job in jobs]
    leads = [[lead for _, (lead, _) in job] for job in jobs]
    return variant.dated(times, lambda k, m, ready: ready + leads[k][m], rng)


def _forcing(variant: Variant, jobs: list[Job], bottleneck: int) -> list[Job]:
    """Give another machine dates that a job misses, at great cost, if it comes any earlier."""
    penalty, last = (4 + 2 * LONG) * len(jobs) + LONG, variant.machines[-1]
    if variant.problem.feeders[bottleneck]:
        return [[(1, (0, penalty)), *job[1:]] for job in jobs]
    if bottleneck == last:
        return jobs  # It is the only machine.
    # Longer jobs, so that one position's difference outweighs the gain from any one step.
    late = (1, (-LONG // 2, penalty))
    owns = (job[bottleneck] for job in jobs)
    return [_job(variant, {bottleneck: (v + LONG, step), last: late}) for v, step in owns]
