"""A hash table of nogoods: nodes that were searched to the end and held no solution.

A node is a *key*, and some *numbers* for which less is never worse. A nogood dominates each node
that has its key and no lower number. This is nogood recording (Dechter, 1990), known in scheduling
as branch, bound and remember (Sewell and Jacobson, 2012).
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import kernel
from .evaluator import Ints, copy_into
from .memory import MemoryBudget

GOLDEN_RATIO = 0x1E3779B97F4A7C15
#: A table that is too small is swapped for one with this many times the entries that it needs.
GROWTH = 16


class Nogoods(NamedTuple):
    """Keys are stored whole, and a full table is emptied, so it forgets but never errs."""

    heads: Ints
    #: An entry is the index of the next one in its chain, a key and the numbers.
    entries: Ints
    #: The number of entries in use. Entry 0 ends a chain.
    used: Ints


def _most_entries(width: int, memory: MemoryBudget) -> int:
    return memory.bytes // (8 * (width + 2))


def new_nogoods(entries: int, width: int, memory: MemoryBudget) -> Nogoods:
    """A table for so many nodes of `width` words each, or for as many as the memory holds."""
    entries = max(2, min(entries, _most_entries(width, memory)))
    heads = np.zeros(entries, np.int64)
    return Nogoods(heads, np.empty((entries, 1 + width), np.int64), np.ones(1, np.int64))


def grown(table: Nogoods, entries: int, memory: MemoryBudget) -> Nogoods:
    """The table, or an empty and larger one if it cannot hold so many nodes."""
    width = table.entries.shape[1] - 1
    if len(table.heads) >= min(entries, _most_entries(width, memory)):
        return table
    return new_nogoods(GROWTH * entries, width, memory)


@kernel
def bucket_of(heads: Ints, key: Ints) -> int:
    """A multiplicative hash. `np.multiply` wraps around by definition, compiled or not."""
    mixed = np.uint64(0)
    for word in key:
        mixed = np.multiply(mixed ^ np.uint64(word), np.uint64(GOLDEN_RATIO))
        mixed ^= mixed >> np.uint64(31)
    mixed = np.multiply(mixed, np.uint64(GOLDEN_RATIO))
    return (int(np.int64(mixed >> np.uint64(32))) * len(heads)) >> 32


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
