"""A depth-first search over prefixes, with a bound from each machine's least times."""

import numpy as np

from ..runtime.compiled import allocating_kernel, expired, kernel
from ..sequencing.evaluator import ZERO, Ints, copy_into
from ..sequencing.random_numbers import Stream, random_below
from .shop import Shop, advance, value_of, with_job


@kernel
def bound_of(shop: Shop, by_ratio: Ints, is_left: Ints, ends: Ints, value: int) -> int:
    """Each machine alone runs the jobs left in their learned times, in Smith's order."""
    bound = value
    for machine in range(len(ends)):
        clock, total = ends[machine], value
        for job in by_ratio[machine]:
            if is_left[job]:
                clock += shop.v[job, machine]
                total = with_job(shop, total, job, clock)
        bound = max(bound, total)
    return bound


@allocating_kernel
def search_tree(
    shop: Shop,
    by_ratio: Ints,
    best: int,
    best_order: Ints,
    node_limit: int,
    shared: Ints,
    deadline: int,
) -> tuple[int, int]:
    """Look for a value under `best`. Returns a lower bound and the number of nodes."""
    n, machines = shop.u.shape
    order, is_left = np.zeros(n + 1, np.int64) - 1, np.ones(n, np.int64)
    ends, values = np.zeros((n + 1, machines), np.int64), np.zeros(n + 1, np.int64)
    depth = nodes = ZERO
    root_bound = bound_of(shop, by_ratio, is_left, ends[0], depth)
    while depth >= 0:
        if nodes >= node_limit or expired(shared, deadline):
            return root_bound, nodes
        order[depth] += 1
        job = order[depth]
        if job == n:
            depth -= 1
            is_left[order[max(0, depth)] % n] = 1
        elif is_left[job]:
            nodes += 1
            is_left[job] = 0
            end = advance(shop, job, ends[depth], ends[depth + 1])
            values[depth + 1] = value = with_job(shop, values[depth], job, end)
            if bound_of(shop, by_ratio, is_left, ends[depth + 1], value) < best:
                if depth + 1 < n:
                    depth += 1
                    order[depth] = -1
                    continue
                best = value
                copy_into(best_order, order[:n])
            is_left[job] = 1
    return best, nodes


@kernel
def descend(
    shop: Shop, order: Ints, free: Ints, swaps: int, stream: Stream, shared: Ints, deadline: int
) -> None:
    """Keep each random swap that does no harm."""
    best = value_of(shop, order, free)
    for _ in range(swaps):
        if expired(shared, deadline):
            return
        a, b = random_below(stream, len(order)), random_below(stream, len(order))
        order[a], order[b] = order[b], order[a]
        value = value_of(shop, order, free)
        if value <= best:
            best = value
        else:
            order[a], order[b] = order[b], order[a]
