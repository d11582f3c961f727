"""What both depth-first searches keep: the children still to try, and the nogoods."""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import kernel
from .evaluator import Ints, copy_into
from .memory import MemoryBudget
from .two_machines.nogoods import bucket_of

REFUTED, FOUND, UNDECIDED = range(3)
#: The slots of `Stack.tally`. Work is counted in units of about a nanosecond.
NODES, WORK = range(2)


class Stack(NamedTuple):
    """The node at a depth has yet to try `jobs[depth, : sizes[depth]]`, from the last one back.

    The slot after those holds the job that it is trying.
    """

    jobs: Ints
    sizes: Ints
    #: The scores of the children of the node that is being expanded.
    scores: Ints
    tally: Ints


def new_stack(n: int, depths: int) -> Stack:
    sizes, scores = np.zeros((2, n + 1), np.int64)
    return Stack(np.zeros((depths, n), np.int64), sizes, scores, np.zeros(2, np.int64))


@kernel
def push(stack: Stack, depth: int, job: int, score: int) -> None:
    """Add a child, to be tried before those with a lower score."""
    jobs, scores, slot = stack.jobs[depth], stack.scores, stack.sizes[depth]
    while slot > 0 and scores[slot - 1] >= score:
        jobs[slot], scores[slot] = jobs[slot - 1], scores[slot - 1]
        slot -= 1
    jobs[slot], scores[slot] = job, score
    stack.sizes[depth] += 1


@kernel
def job_on_path(stack: Stack, depth: int) -> int:
    job: int = stack.jobs[depth, stack.sizes[depth]]
    return job


class Nogoods(NamedTuple):
    """A hash table of nodes that were searched to the end and held no solution.

    A node is a *key*, and some *numbers* for which less is never worse. Keys are stored whole, and
    a full table is emptied, so it forgets but never errs.
    """

    heads: Ints
    #: An entry is the index of the next one in its chain, a key and the numbers.
    entries: Ints
    #: The number of entries in use. Entry 0 ends a chain.
    used: Ints


def new_nogoods(entries: int, width: int, memory: MemoryBudget) -> Nogoods:
    """A table for so many nodes of `width` words each, or for as many as the memory holds."""
    entries = max(2, min(entries, memory.bytes // (8 * (width + 2))))
    heads = np.zeros(entries, np.int64)
    return Nogoods(heads, np.empty((entries, 1 + width), np.int64), np.ones(1, np.int64))


@kernel
def compare(entry: Ints, key: Ints, numbers: Ints) -> tuple[bool, bool]:
    """Whether the entry is at least as good as this node, and whether it is at least as bad."""
    for k in range(len(key)):
        if entry[1 + k] != key[k]:
            return False, False
    is_better = is_worse = True
    for k in range(len(numbers)):
        is_better &= entry[1 + len(key) + k] <= numbers[k]
        is_worse &= entry[1 + len(key) + k] >= numbers[k]
    return is_better, is_worse


@kernel
def is_dominated(table: Nogoods, key: Ints, numbers: Ints) -> bool:
    """Whether a node that is at least as good as this one has failed."""
    index: int = table.heads[bucket_of(table.heads, key)]
    while index and not compare(table.entries[index], key, numbers)[0]:
        index = table.entries[index, 0]
    return index > 0


@kernel
def remember(table: Nogoods, key: Ints, numbers: Ints) -> None:
    """Add a nogood, and take those that it dominates out of its chain."""
    heads, entries, new = table.heads, table.entries, table.used[0]
    if new == len(entries):
        new = 1
        for bucket in range(len(heads)):
            heads[bucket] = 0
    bucket = bucket_of(heads, key)
    entries[new, 0], heads[bucket], table.used[0] = heads[bucket], new, new + 1
    copy_into(entries[new, 1:], key)
    copy_into(entries[new, 1 + len(key) :], numbers)
    kept, index = new, entries[new, 0]
    while index:
        if compare(entries[index], key, numbers)[1]:
            entries[kept, 0] = entries[index, 0]
        else:
            kept = index
        index = entries[index, 0]
