"""The genetic algorithm of Xu et al. (2023), section 4."""

from typing import NamedTuple

import numpy as np

from ...models.errors import InputError
from ...models.generator import generate
from ...models.instance import Instance
from ..result import Claim
from ..runtime.compiled import allocating_kernel, expired, kernel
from ..runtime.run import FOREVER, VALUE, Run
from ..search.evaluator import Floats, Ints, Jobs, copy_into, jobs_of, makespan_of
from ..search.random_numbers import Stream, random_below, random_fraction, random_stream
from .heuristics import interchanged_orders


class GeneticParameters(NamedTuple):
    """The settings that the paper tuned."""

    population: int
    generations: int
    mutation_rate: float = 0.16


# The paper tuned one setting on 10 jobs and another on 400, and ran nothing from 13 to 99.
SMALL, LARGE = GeneticParameters(180, 240), GeneticParameters(200, 1500)
LARGEST_SMALL_SIZE = 12
#: The limit on population times jobs, which bounds the memory.
MAX_GENES = 30_000_000


@kernel
def select(wheel: Floats, stream: Stream) -> int:
    """Roulette selection, from the running sums of the fitnesses."""
    ball = random_fraction(stream) * wheel[-1]
    low, high = 0, len(wheel) - 1
    while low < high:
        middle = (low + high) // 2
        if wheel[middle] > ball:
            high = middle
        else:
            low = middle + 1
    return low


@kernel
def random_segment(n: int, stream: Stream) -> tuple[int, int]:
    """The start and stop of a run of one or more positions."""
    a, b = random_below(stream, n), random_below(stream, n)
    return min(a, b), max(a, b) + 1


@kernel
def linear_order_crossover(
    donor: Ints, other: Ints, start: int, stop: int, child: Ints, donated: Ints
) -> None:
    """Keep the donor's segment in place, and fill the rest in the other parent's order."""
    segment = donor[start:stop]
    for job in range(len(donated)):
        donated[job] = 0
    for job in segment:
        donated[job] = 1
    filled = 0
    for job in other:
        # A donated job is overwritten by the next one: quicker than an unpredictable branch.
        child[filled] = job
        filled += 1 - donated[job]
    after_segment = donated[: filled - start]  # The marks are no longer needed.
    copy_into(after_segment, child[start:filled])
    copy_into(child[start:], segment)
    copy_into(child[stop:], after_segment)


@kernel
def displace(order: Ints, start: int, stop: int, target: int, spare: Ints) -> None:
    """Displacement mutation: take a segment out, and put it back so that it begins at `target`."""
    copy_into(spare, order)
    length = stop - start
    for k in range(len(order) - length):
        order[k if k < target else k + length] = spare[k if k < start else k + length]
    for k in range(length):
        order[target + k] = spare[start + k]


@kernel
def breed(
    parents: Ints, wheel: Floats, mutation_rate: float, children: Ints, spare: Ints, stream: Stream
) -> None:
    """Fill `children`: each couple has two, one with either parent as the donor."""
    size, n = parents.shape
    for first in range(0, size, 2):
        donor, other = select(wheel, stream), select(wheel, stream)
        start, stop = random_segment(n, stream)
        for k in range(first, min(first + 2, size)):
            linear_order_crossover(parents[donor], parents[other], start, stop, children[k], spare)
            donor, other = other, donor
            if random_fraction(stream) < mutation_rate:
                begin, end = random_segment(n, stream)
                target = random_below(stream, n - (end - begin) + 1)
                displace(children[k], begin, end, target, spare)


@allocating_kernel
def evolve(
    jobs: Jobs,
    allow_idle: bool,
    parents: Ints,
    generations: int,
    mutation_rate: float,
    against_worst: bool,
    best_order: Ints,
    stream: Stream,
    shared: Ints,
    deadline: int,
) -> int:
    """Replace the parents by their children, again and again, keeping the best ever seen aside."""
    size, n = parents.shape
    children, spare = np.empty((size, n), np.int64), np.empty(n, np.int64)
    makespans, wheel = np.empty(size, np.int64), np.empty(size, np.float64)
    best = FOREVER
    for generation in range(generations + 1):
        worst = 0
        for k in range(size):
            makespans[k] = makespan_of(jobs, parents[k], allow_idle)
            worst = max(worst, makespans[k])
            if makespans[k] < best:
                best = makespans[k]
                shared[VALUE] = min(shared[VALUE], best)
                copy_into(best_order, parents[k])
        if generation == generations or best == 0 or expired(shared, deadline):
            break
        total = 0.0
        for k in range(size):
            # The small constant keeps the wheel fair when all makespans are equal.
            total += worst - makespans[k] + 1e-9 if against_worst else 1 / makespans[k]
            wheel[k] = total
        breed(parents, wheel, mutation_rate, children, spare, stream)
        parents, children = children, parents
    return best


def solve(
    instance: Instance,
    run: Run,
    population: int | None = None,
    generations: int | None = None,
    mutation_rate: float | None = None,
    fitness: str = "inverse",
    start: str = "random",
) -> Claim:
    """Run the GA. The paper leaves `fitness` and `start` open; see docs/heuristics.md."""
    n = len(instance)
    tuned = SMALL if n <= LARGEST_SMALL_SIZE else LARGE
    population = tuned.population if population is None else population
    generations = tuned.generations if generations is None else generations
    mutation_rate = tuned.mutation_rate if mutation_rate is None else mutation_rate
    if not 2 <= population <= MAX_GENES // n:
        raise InputError(f"the GA's population must be from 2 to {MAX_GENES // n:,} for {n} jobs")
    if mutation_rate > 1:
        raise InputError(f"the GA's mutation rate must be from 0 to 1, not {mutation_rate}")

    jobs = jobs_of(instance)
    keys = np.random.default_rng(run.seed).random((population, n))
    parents = keys.argsort(axis=1).astype(np.int64)
    if start == "heuristics":
        for parent, (_, order) in zip(parents, interchanged_orders(jobs, run), strict=False):
            parent[:] = order
    best_order = parents[0].copy()
    settings = (generations, float(mutation_rate), fitness == "worst")
    stream = random_stream(run.seed)
    makespan = evolve(
        jobs, run.allow_idle, parents, *settings, best_order, stream, run.shared, run.deadline()
    )
    run.offer(best_order.tolist(), makespan)
    return Claim(best_order.tolist(), makespan)


def warm_up() -> None:
    solve(generate(2), Run(), population=2, generations=1, start="heuristics")
