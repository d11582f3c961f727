"""Proves a sum: by the tree alone if that is quick, and else with the walks and their graph."""

from collections.abc import Iterator
from itertools import islice

from ...runtime.run import FOREVER
from ..heuristics.any_shop import first_order, horizon_of
from ..job_sets import all_jobs
from ..shop_context import ShopContext, interleaved
from ..stack import FOUND, WORK
from ..time_prices import TimePrices
from .dual import Dual
from .sublimation import Sublimation
from .tree import decide, new_tree, simple_bound

#: The rounds that the tree gets before the walks are worked out, up to this many jobs.
QUICK_ROUNDS, MAX_JOBS_FOR_QUICK_ROUNDS = 6, 12
#: The tree's work, as a share of the graph's.
TREE_SHARE = 0.15
#: From this size on the walks may be slow or weak, so prices on the machines' time go first.
MIN_JOBS_FOR_PRICES = 30


class SumProver:
    """`bounds` and `proofs` each work a little at a time, and yield the work that it took."""

    def __init__(self, context: ShopContext) -> None:
        self._context = context
        self._tree = new_tree(context.shop, len(context.shop.u) * context.has_tree, context.memory)
        self._dual = Dual(context)
        left = all_jobs(len(context.shop.u))
        context.incumbent.raise_bound(int(simple_bound(context.shop, self._tree, left, 0)))

    def bounds(self) -> Iterator[int]:
        context, best = self._context, self._context.incumbent
        order = best.order if best.value < FOREVER else first_order(context)
        if len(order) >= MIN_JOBS_FOR_PRICES:
            priced = TimePrices(context.shop, horizon_of(context, order))
            for work in priced.improve(context.memory.share(0.1).bytes):
                best.raise_bound(priced.bound)
                yield work
        yield from self._dual.improve(best.order if best.value < FOREVER else order)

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
