"""Proves a sum: by the tree alone if that is quick, and else with the walks and their graph."""

from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np

from ...runtime.run import FOREVER
from ..heuristics.any_shop import first_order
from ..job_sets import all_jobs
from ..shop import Shop
from ..shop_context import ShopContext, interleaved
from ..stack import FOUND, WORK
from .dual import Dual
from .sublimation import Sublimation
from .tree import decide, new_tree, simple_bound

#: The rounds that the tree gets before the walks are worked out, up to this many jobs.
QUICK_ROUNDS, MAX_JOBS_FOR_QUICK_ROUNDS = 6, 12
#: The tree's work, as a share of the graph's.
TREE_SHARE = 0.15
#: From this size on the walks may be slow or out of reach, so `backlog_bound` goes first.
MIN_JOBS_FOR_BACKLOG, BACKLOG_TIMES = 100, 200


def backlog_bound(shop: Shop, machine: int) -> int:
    """The sum is the weight not yet done, added up over time. A knapsack limits what is done."""
    u, v, dates, weights = (
        shop.u[:, machine],
        shop.v[:, machine],
        shop.dates[:, machine],
        shop.weights,
    )
    bound = 0
    for start, end in pairwise(
        np.linspace(0, np.maximum(u, v).sum(), BACKLOG_TIMES).astype(np.int64).tolist()
    ):
        times = np.where(dates + v <= end, shop.shortest[:, machine], u)
        order = np.argsort(times / weights)
        fitting = np.searchsorted(times[order].cumsum(), end, side="right")
        if fitting == len(order):
            break
        # Any job's weight per time gives a valid limit, and that of the first to miss out the best.
        weight, time = weights[order[fitting]], times[order[fitting]]
        done = (weight * end + np.maximum(0, weights * time - weight * times).sum()) // time
        bound += (end - start) * int(weights.sum() - done)
    return bound


class SumProver:
    """`bounds` and `proofs` each work a little at a time, and yield the work that it took."""

    def __init__(self, context: ShopContext) -> None:
        self._context = context
        self._tree = new_tree(context.shop, len(context.shop.u) * context.has_tree, context.memory)
        self._dual = Dual(context)
        left = all_jobs(len(context.shop.u))
        context.incumbent.raise_bound(int(simple_bound(context.shop, self._tree, left, 0)))

    def bounds(self) -> Iterator[int]:
        context, (n, machines) = self._context, self._context.shop.u.shape
        for machine in range(machines if n >= MIN_JOBS_FOR_BACKLOG and self._tree.is_linear else 0):
            context.incumbent.raise_bound(backlog_bound(context.shop, machine))
            yield 50 * n * BACKLOG_TIMES
        has_order = context.incumbent.value < FOREVER
        yield from self._dual.improve(
            context.incumbent.order if has_order else first_order(context)
        )

    def proofs(self) -> Iterator[int]:
        context, rounds = self._context, self._context.tree_rounds()
        n, machines = context.shop.u.shape
        yield from self._branch(
            islice(rounds, QUICK_ROUNDS * (n <= MAX_JOBS_FOR_QUICK_ROUNDS)), 0.1
        )
        yield from self.bounds()
        if machines <= 2 and context.has_tree and len(self._dual.walks.machines):
            graphs = Sublimation(context, self._dual.walks).proofs()
            yield from interleaved({graphs: 1, self._branch(rounds, 0.1): TREE_SHARE}, until=graphs)
        yield from self._branch(rounds, 0.5)

    def warm_up(self) -> None:
        """Use each kernel, for a context that has no incumbent yet."""
        list(self.bounds())
        for _ in Sublimation(self._context, self._dual.walks).proofs():
            if self._context.is_closed:
                break
        next(self._branch(self._context.tree_rounds(), 0))

    def _branch(self, rounds: Iterator[int], memory_share: float) -> Iterator[int]:
        context, left = self._context, all_jobs(len(self._context.shop.u))
        for work in rounds:
            nogoods = context.grown(self._tree.nogoods, work, context.memory.share(memory_share))
            tree = self._tree = self._tree._replace(nogoods=nogoods)
            verdict = FOUND
            while verdict == FOUND:
                target, tree.stack.tally[:] = context.highest_target, 0
                limits = (context.nodes_left, work, *context.clock)
                verdict = decide(context.shop, tree, self._dual.walks, left.copy(), target, *limits)
                context.record(verdict, target, tree.stack, tree.order)
                yield int(tree.stack.tally[WORK])
