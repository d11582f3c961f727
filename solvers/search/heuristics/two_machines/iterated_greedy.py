"""Iterated greedy on the smoothed makespan: take a few jobs out, and put each in its best place.

Ruiz and Stützle (2007), "A simple and effective iterated greedy algorithm for the permutation
flowshop scheduling problem". In a long sequence only a sample of the jobs is free to move at a
time. The jobs between them are merged into blocks, so that a move costs the same at any size.
"""

import math
from typing import NamedTuple

import numpy as np

from ....runtime.compiled import allocating_kernel, kernel
from ...evaluator import ZERO, Ints, Jobs, copy_into, makespan_of
from ...random_numbers import Stream, random_below, random_fraction
from .smoothing import MODES, Paths, append, insert, remove, weigh


class Moves(NamedTuple):
    """How the jobs to take out are chosen."""

    #: Up to this many jobs near one position, and up to this many from anywhere.
    near: int
    far: int
    #: The share of the positions that are drawn close to an end of the sequence.
    at_ends: float
    #: About this many jobs are free to move at a time.
    free_jobs: int


class Records(NamedTuple):
    """The best makespan and sequence under each idle rule, indexed by `allow_idle`."""

    makespans: Ints
    orders: Ints


@kernel
def record(records: Records, jobs: Jobs, order: Ints) -> None:
    """Keep this sequence under each rule for which it is the best so far."""
    for allow_idle in range(2):
        makespan = makespan_of(jobs, order, allow_idle == 1)
        if makespan < records.makespans[allow_idle]:
            records.makespans[allow_idle] = makespan
            copy_into(records.orders[allow_idle], order)


@kernel
def merge(paths: Paths, plan: Ints, free_jobs: int, spans: Ints, stream: Stream) -> int:
    """Write the plan as free jobs and merged blocks, and return how many there are.

    `spans` gets the positions in the plan at which each merged block starts and stops.
    """
    n, size, is_merging = len(plan), ZERO, False
    for position in range(n):
        if random_below(stream, n) < free_jobs:
            paths.sequence[size], is_merging = plan[position], False
            size += 1
        elif is_merging:
            append(paths.blocks[paths.sequence[size - 1]], paths.blocks[plan[position]])
            spans[size - 1, 1] += 1
        else:
            paths.sequence[size], is_merging = MODES * n + size, True
            paths.blocks[MODES * n + size] = paths.blocks[plan[position]]
            spans[size, 0], spans[size, 1] = position, position + 1
            size += 1
    return size


@kernel
def unmerge(sequence: Ints, spans: Ints, old_plan: Ints, plan: Ints) -> None:
    """Write a sequence of free jobs and merged blocks back as a plan."""
    position = ZERO
    for block in sequence:
        merged = block - MODES * len(plan)
        if merged < 0:
            plan[position] = block
            position += 1
        else:
            copy_into(plan[position:], old_plan[spans[merged, 0] : spans[merged, 1]])
            position += spans[merged, 1] - spans[merged, 0]


@kernel
def destroy(paths: Paths, size: int, n: int, moves: Moves, taken: Ints, stream: Stream) -> int:
    """Take some free jobs out of the sequence, in random order, and return how many."""
    centre = random_below(stream, size)
    if random_fraction(stream) < moves.at_ends:  # Few jobs suit an end, so it needs more tries.
        centre = int(math.exp(random_fraction(stream) * math.log(size))) - 1
        centre = centre if random_below(stream, 2) else size - 1 - centre
    near, count = 1 + random_below(stream, moves.near), ZERO
    for draw in range(min(size, near + random_below(stream, moves.far + 1))):
        left = size - count
        position = centre - moves.near + random_below(stream, 2 * moves.near + 1)
        position = min(max(position, 0), left - 1) if draw < near else random_below(stream, left)
        if paths.sequence[position] < MODES * n:
            place = random_below(stream, count + 1)
            taken[count] = taken[place]
            taken[place] = remove(paths, left, position)
            count += 1
    return count


@allocating_kernel
def iterate(
    jobs: Jobs,
    paths: Paths,
    plan: Ints,
    moves: Moves,
    work: int,
    tolerance: float,
    temperature: float,
    records: Records,
    stream: Stream,
) -> None:
    """Change `plan` until `work` gaps have been scored, and record the best sequences on the way.

    A job goes to any gap within `tolerance` of its best, and a worse plan is accepted at
    `temperature`. Both are measured in widths.
    """
    n = len(plan)
    spans, taken = np.empty((n, 2), np.int64), np.empty(n, np.int64)
    saved, order = np.empty(n, np.int64), np.empty(n, np.int64)
    factor = math.exp(tolerance)
    while work > 0:
        size = merge(paths, plan, moves.free_jobs, spans, stream)
        total = weigh(paths, size)
        for _ in range(4 + (n - size) // 8):  # Enough moves to pay for the merging.
            copy_into(saved, paths.sequence[:size])
            count, new_total = destroy(paths, size, n, moves, taken, stream), total
            for k in range(count):
                new_total = insert(paths, size - count + k, taken[k], factor, stream)
            work -= 1 + count * size
            if new_total <= total * math.exp(-temperature * math.log(random_fraction(stream))):
                total = new_total
            else:
                copy_into(paths.sequence, saved[:size])
        copy_into(saved, plan)
        unmerge(paths.sequence[:size], spans, saved, plan)
        for position in range(n):
            order[position] = plan[position] // MODES
        record(records, jobs, order)
