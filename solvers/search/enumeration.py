"""Tries the sequences one by one: the method `enumerate`, and the last resort of `bnb`."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...models.generator import generate
from ...models.instance import Instance
from ..result import Claim
from ..runtime.compiled import expired, kernel
from ..runtime.run import FOREVER, VALUE, Run
from .evaluator import ZERO, Ints, copy_into
from .shop import Shop, advance, shop_of, with_job
from .shop_context import ShopContext

#: The last resort takes in a better incumbent after so many nodes.
NODES_A_TURN = 1_000_000


class Enumeration(NamedTuple):
    """`order[:depth]` is the prefix, and `order[depth:]` the jobs left."""

    order: Ints
    best_order: Ints
    #: These three are indexed by depth.
    next_pick: Ints
    ends: Ints
    values: Ints
    #: The depth at which to go on, in an array of one.
    depth: Ints


def new_enumeration(shop: Shop) -> Enumeration:
    n, machines = shop.u.shape
    next_pick, values = np.zeros((2, n + 1), np.int64)
    ends, depth = np.zeros((n + 1, machines), np.int64), np.zeros(1, np.int64)
    return Enumeration(np.arange(n), np.arange(n), next_pick, ends, values, depth)


@kernel
def try_more(
    shop: Shop, state: Enumeration, best: int, prunes: bool, limit: int, shared: Ints, deadline: int
) -> tuple[int, int, bool]:
    """Returns the best value, the number of prefixes timed, and whether these were the last.

    If it `prunes`, it does not extend a prefix that already costs as much as the best.
    """
    order, next_pick, ends, values = state.order, state.next_pick, state.ends, state.values
    n, depth, nodes = len(order), state.depth[0], ZERO
    while depth > 0 or next_pick[0] < n:
        if next_pick[depth] == n:
            depth -= 1
        elif nodes >= limit or expired(shared, deadline):
            state.depth[0] = depth
            return best, nodes, False
        else:
            nodes += 1
            order[depth], order[next_pick[depth]] = order[next_pick[depth]], order[depth]
            end = advance(shop, order[depth], ends[depth], ends[depth + 1], shop.allow_idle)
            value = values[depth + 1] = with_job(shop, values[depth], order[depth], end)
            if depth + 1 < n and (value < best or not prunes):
                depth += 1
                next_pick[depth] = depth
                continue
            if value < best:
                best = shared[VALUE] = value
                copy_into(state.best_order, order)
        # This child is done with: put its job back, and move on to its sibling.
        order[depth], order[next_pick[depth]] = order[next_pick[depth]], order[depth]
        next_pick[depth] += 1
    return best, nodes, True


def solve(instance: Instance, run: Run, node_limit: int = FOREVER) -> Claim:
    """Try every sequence. It prunes nothing, so that it can check the methods that do."""
    shop = shop_of(instance, run.allow_idle)
    state, clock = new_enumeration(shop), (run.shared, run.deadline())
    best, nodes, is_done = try_more(shop, state, FOREVER, False, node_limit, *clock)
    busiest = int(shop.shortest.sum(axis=0).max()) if instance.problem.goal.is_makespan else None
    bound = int(best) if is_done else busiest
    run.show(lower_bound=bound)
    if best == FOREVER:
        return Claim(lower_bound=bound, nodes=int(nodes))
    run.offer(state.best_order.tolist(), int(best))
    return Claim(state.best_order.tolist(), int(best), bound, int(nodes))


def proofs(context: ShopContext) -> Iterator[int]:
    """A proof that needs no bound, and so cannot be misled by one. Yields the work of each turn."""
    state, is_done = new_enumeration(context.shop), False
    while not is_done:
        cutoff, limit = context.highest_target + 1, min(NODES_A_TURN, context.nodes_left)
        best, nodes, is_done = try_more(context.shop, state, cutoff, True, limit, *context.clock)
        context.count_nodes(int(nodes))
        if best < cutoff:
            context.incumbent.offer(state.best_order)
        if is_done:
            context.incumbent.raise_bound(int(best))
        yield int(nodes) * (6 + 2 * context.instance.machines)


def warm_up() -> None:
    solve(generate(2), Run())
