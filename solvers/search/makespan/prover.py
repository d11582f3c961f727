"""Decides targets for the makespan: first by the test at the root, and then by the tree."""

from collections.abc import Iterator

import numpy as np

from ..early_jobs import by_fractions, by_knapsack
from ..job_sets import all_jobs
from ..nogoods import new_nogoods
from ..shop_context import ShopContext
from ..stack import FOUND, REFUTED, WORK, new_stack
from .prices import fill_reduced_costs, new_market
from .tree import Tree, decide, expand
from .window import new_window

#: The subgradient steps for each test. Prices change little from a node to its children.
ROOT_STEPS, NODE_STEPS = 60, 2
#: Time is cut into as many cells as there are jobs, within these limits. More cells and steps
#: refute a low target sooner, but make a whole proof slower.
MIN_CELLS, MAX_CELLS = 32, 128
#: A target near the lower bound is tried too: this share of the gap above it, with this share of
#: the work.
LOW_TARGET, LOW_SHARE = 0.4, 0.15
#: The heuristic gets the reduced costs for this multiple of the bound at the root.
LIKELY_MAKESPAN = 1.02
#: A knapsack with this many cells takes a few tenths of a second.
MAX_KNAPSACK_CELLS = 150_000_000


class MakespanProver:
    """`bounds` and `proofs` each work a little at a time, and yield the work that it took."""

    def __init__(self, context: ShopContext) -> None:
        self._context, shop = context, context.shop
        n, machines = shop.u.shape
        depths = 1 + (n if context.has_tree else 1)
        cells = min(max(MIN_CELLS, n), MAX_CELLS)
        market = new_market(shop, cells, context.memory.share(0.2), context.clock)
        fronts, backs = np.zeros((2, depths, machines), np.int64)
        ways, order = np.zeros((2, n), np.int64)
        rises = np.zeros((depths, *market.trial.shape), np.int64)
        rises[0, :, 0] = market.total_rise // machines
        key = np.zeros(len(all_jobs(n)) + 2 * machines, np.int64)
        tables = (
            new_window(shop),
            market,
            new_stack(n, depths),
            new_nogoods(0, len(key), context.memory),
        )
        self._tree = Tree(*tables, NODE_STEPS, fronts, backs, ways, rises, key, order)
        context.incumbent.raise_bound(int(shop.shortest.sum(axis=0).max()))

    def bounds(self) -> Iterator[int]:
        """Find the least target that passes at the root, by bisection, and price the modes."""
        context = self._context
        if not context.shop.learns:
            yield from self._bounds_by_machine()
        passed = context.highest_target + 1
        while (lowest := context.incumbent.bound) < passed:
            target = (lowest + passed - 1) // 2
            if self._passes_at_root(target):
                passed = target
            else:
                context.incumbent.raise_bound(target + 1)
            yield int(self._tree.stack.tally[WORK])
        if self._passes_at_root(int(LIKELY_MAKESPAN * lowest)):
            fill_reduced_costs(context.shop, self._tree.market, context.reduced_costs)

    def proofs(self) -> Iterator[int]:
        """Look for a better sequence, which is the proof if there is none."""
        context = self._context
        yield from self.bounds()
        for work in context.tree_rounds():
            nogoods = context.grown(self._tree.nogoods, work, context.memory.share(0.6))
            self._tree = self._tree._replace(nogoods=nogoods)
            for height, share in ((1, 1), (LOW_TARGET, LOW_SHARE)):
                verdict = FOUND
                while verdict in (FOUND, REFUTED):
                    lowest = context.incumbent.bound
                    target = lowest + int(height * (context.highest_target - lowest))
                    verdict = self._decide(target, int(share * work))
                    yield int(self._tree.stack.tally[WORK])

    def warm_up(self) -> None:
        """Use each kernel."""
        list(self.bounds())
        self._passes_at_root(0)
        self._decide(0, 0)

    def _bounds_by_machine(self) -> Iterator[int]:
        """Under deterioration, a machine saves v - u on each job that it starts before its date."""
        context, shop = self._context, self._context.shop
        n, machines = shop.u.shape
        for u, v, dates in zip(shop.u.T, shop.v.T, shop.dates.T, strict=True):
            if machines == 1 and context.has_tree:
                cells = min(MAX_KNAPSACK_CELLS, context.memory.share(0.5).bytes)
                saving, is_early = by_knapsack(u, dates, v - u, 1 + cells // (n + 32))
            else:
                saving, is_early = by_fractions(u, dates, v - u)
            context.incumbent.raise_bound(int(v.sum()) - saving)
            context.incumbent.offer(np.lexsort([dates + u, ~is_early]))
            yield 2000 * n

    def _passes_at_root(self, target: int) -> bool:
        tree = self._aimed_at(target)._replace(steps=ROOT_STEPS)
        expand(self._context.shop, tree, all_jobs(len(tree.order)), 0, False)
        tree.rises[0] = tree.rises[1]
        return bool(tree.stack.sizes[0] > 0)

    def _decide(self, target: int, work: int) -> int:
        context, tree = self._context, self._aimed_at(target)
        left = all_jobs(len(tree.order))
        verdict = decide(context.shop, tree, left, context.nodes_left, work, *context.clock)
        context.record(verdict, target, tree.stack, tree.order)
        return verdict

    def _aimed_at(self, target: int) -> Tree:
        tree = self._tree
        tree.backs[0], tree.stack.tally[:] = target, 0
        shift = (int(target) // tree.rises.shape[2]).bit_length()
        self._tree = tree._replace(market=tree.market._replace(shift=shift))
        return self._tree
