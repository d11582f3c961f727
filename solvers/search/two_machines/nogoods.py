"""A hash table of nogoods: nodes that were searched to the end and held no solution.

Two nodes are comparable if they have the same *key*: the set of jobs left, and the times that must
be equal. The times for which more is never worse are the node's *room*, two numbers. A nogood
dominates each node with its key and no more room in either number.

    tree                   key, beside the jobs left     room
    forward                both machines' ends           the target
    forward, may wait      machine 1's end               the target, and minus machine 2's end
    backward               high1 and low2                high2, and minus low1

Keys are stored whole, so a full table forgets but never errs. This is nogood recording (Dechter,
1990), known in scheduling as branch, bound and remember (Sewell and Jacobson, 2012).
"""

import numpy as np

from ...runtime.compiled import kernel
from ..evaluator import Ints, copy_into

# An entry holds its room, what it cost to refute, and then its key.
ROOM1, ROOM2, COST, KEY = range(4)
GOLDEN_RATIO = 0x1E3779B97F4A7C15


def new_table(entries: int, key_length: int, max_bytes: int) -> Ints:
    """An empty table with about that many entries, in buckets of two."""
    width = KEY + key_length
    return np.zeros((max(1, min(entries, max_bytes // (8 * width)) // 2), 2, width), np.int64)


@kernel
def bucket_of(table: Ints, key: Ints) -> int:
    """A multiplicative hash. `np.multiply` wraps around by definition, compiled or not."""
    mixed = np.uint64(0)
    for word in key:
        mixed = np.multiply(mixed ^ np.uint64(word), np.uint64(GOLDEN_RATIO))
        mixed ^= mixed >> np.uint64(31)
    mixed = np.multiply(mixed, np.uint64(GOLDEN_RATIO))
    return (int(np.int64(mixed >> np.uint64(32))) * len(table)) >> 32


@kernel
def holds(entry: Ints, key: Ints) -> bool:
    for k in range(len(key)):  # noqa: SIM110
        if entry[KEY + k] != key[k]:
            return False
    return True


@kernel
def is_dominated(table: Ints, key: Ints, room: tuple[int, int]) -> bool:
    """Whether this key has failed before, with as much room or more. No key is all zeros."""
    bucket = table[bucket_of(table, key)]
    for entry in (bucket[0], bucket[1]):
        if entry[ROOM1] >= room[0] and entry[ROOM2] >= room[1] and holds(entry, key):
            return True
    return False


@kernel
def remember(table: Ints, key: Ints, room: tuple[int, int], cost: int) -> None:
    """A bucket keeps its costliest nogood first, and its newest second."""
    bucket = table[bucket_of(table, key)]
    entry = bucket[1]
    if cost >= bucket[0, COST]:
        copy_into(entry, bucket[0])
        entry = bucket[0]
    entry[ROOM1], entry[ROOM2], entry[COST] = room[0], room[1], cost
    copy_into(entry[KEY:], key)
