"""`enumerate` for every problem. It prunes nothing, so that it can check the methods that do."""

import numpy as np

from ...models.generator import generate
from ...models.instance import Instance
from ..result import Claim
from ..runtime.compiled import allocating_kernel, expired
from ..runtime.run import FOREVER, VALUE, Run
from .evaluator import ZERO, Ints, copy_into
from .shop import Shop, advance, shop_of, with_job


def solve(instance: Instance, run: Run, node_limit: int = FOREVER) -> Claim:
    """Try every sequence."""
    shop, order = shop_of(instance, run.allow_idle), np.arange(len(instance))
    best, nodes, is_done = try_all(shop, order, node_limit, run.shared, run.deadline())
    if best == FOREVER:
        return Claim(nodes=nodes)
    bound = int(best) if is_done else None
    run.offer(order.tolist(), int(best))
    run.show(lower_bound=bound)
    return Claim(order.tolist(), int(best), bound, nodes)


@allocating_kernel
def try_all(
    shop: Shop, best_order: Ints, node_limit: int, shared: Ints, deadline: int
) -> tuple[int, int, bool]:
    """Returns the best value, the number of prefixes timed, and whether these were all of them."""
    n, machines = shop.u.shape
    # order[:depth] is the prefix, and order[depth:] the jobs left. The rest is indexed by depth.
    order, next_pick = best_order.copy(), np.zeros(n, np.int64)
    ends = np.zeros((n + 1, machines), np.int64)
    values: Ints = np.zeros(n + 1, np.int64)
    best, depth, nodes = FOREVER, ZERO, ZERO
    while depth > 0 or next_pick[0] < n:
        if next_pick[depth] == n:
            depth -= 1
        elif nodes >= node_limit or expired(shared, deadline):
            return best, nodes, False
        else:
            nodes += 1
            order[depth], order[next_pick[depth]] = order[next_pick[depth]], order[depth]
            end = advance(shop, order[depth], ends[depth], ends[depth + 1], shop.allow_idle)
            values[depth + 1] = with_job(shop, values[depth], order[depth], end)
            if depth + 1 < n:
                depth += 1
                next_pick[depth] = depth
                continue
            if values[n] < best:
                best = shared[VALUE] = int(values[n])
                copy_into(best_order, order)
        # This child is done with: put its job back, and move on to its sibling.
        order[depth], order[next_pick[depth]] = order[next_pick[depth]], order[depth]
        next_pick[depth] += 1
    return best, nodes, True


def warm_up() -> None:
    solve(generate(2), Run())
