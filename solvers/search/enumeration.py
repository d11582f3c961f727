"""`enumerate` for every problem. It prunes nothing, so that it can check the methods that do."""

from collections.abc import Iterator

import numpy as np

from ...models.generator import generate
from ...models.instance import Instance
from ...models.problem import Problem
from ..result import Claim
from ..runtime.compiled import allocating_kernel, expired
from ..runtime.run import FOREVER, VALUE, Run
from .sequencing.evaluator import ZERO, Ints, copy_into
from .shop import Shop, advance, shop_of, with_job
from .task import Task

NODE_WORK = 10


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


class PlainProver:
    """Enumerates, for an objective that has no bounds of its own: the largest weighted end."""

    def __init__(self, task: Task) -> None:
        self._task = task

    def bounds(self) -> Iterator[int]:
        return iter(())

    def proofs(self) -> Iterator[int]:
        task, order = self._task, np.arange(len(self._task.instance))
        for work in task.tree_rounds():
            limit = min(task.nodes_left, work // NODE_WORK)
            best, nodes, is_done = try_all(task.shop, order, limit, *task.clock)
            task.count_nodes(nodes)
            if best < FOREVER:
                task.incumbent.offer(order)
            task.incumbent.raise_bound(best if is_done else 0)
            yield NODE_WORK * nodes

    def warm_up(self) -> None:
        next(self.proofs())


def warm_up(problem: Problem) -> None:
    solve(generate(2, machines=problem.machines), Run())
