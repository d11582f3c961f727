"""Refines the graph of walks until its cheapest walk is a sequence, or it is empty."""

import itertools
from collections.abc import Generator, Iterator

import numpy as np

from ..evaluator import Floats
from ..shop_context import ShopContext
from .dual import STEP_WORK, new_bundle
from .graph import Graph, GraphTooLarge, Room, cheapest_walk, first_graph, has_fixed_end, refined
from .walks import Walks

#: The first target lies this share of the gap above the bound. Each next one is this much farther.
FIRST_MARGIN, MARGIN_GROWTH = 0.25, 1.4
#: If a graph was less than this much larger than the one before, some targets are skipped.
SLIGHT_GROWTH = 1.25
#: The first graph is pruned this often before any job is remembered. A graph gets so many steps.
PRUNINGS, STEPS = 4, 13
#: The bundle method's stride, in mean operations.
STRIDE = 0.05
JOBS_PER_REFINEMENT = 3


class Sublimation:
    """Starts from the walks of one or two machines, once their multipliers are good."""

    def __init__(self, context: ShopContext, walks: Walks) -> None:
        self._context, self._walks, self._rewards = context, walks, walks.rewards[0]
        shop = context.shop
        self._most_steps = (
            context.latest // int(shop.u.min()) if has_fixed_end(shop) else len(shop.u)
        )

    def proofs(self) -> Iterator[int]:
        """Decide rising targets, since the graph grows steeply with the distance from the bound."""
        context, walks = self._context, self._walks
        costs = (context.instance.cost_of(job, context.latest) for job in range(len(self._rewards)))
        dearest = max(int(abs(walks.rewards).max()), walks.scale * max(costs))
        if self._most_steps * dearest >= 2**60:
            return  # The cost of a walk might overflow.
        root = max(0, int(walks.values[0, 0, 0] + walks.rewards[0].sum()) // walks.scale)
        margin = max(1, FIRST_MARGIN * (context.highest_target - root))
        too_high, size = context.ceiling + 1, 0
        while (lowest := context.incumbent.bound) < too_high:
            target = max(lowest, root + int(margin))
            if root + margin * MARGIN_GROWTH**0.5 > context.highest_target:
                target = context.highest_target
            if target >= too_high:
                target = (lowest + too_high - 1) // 2
            try:
                last_size, size = (
                    size,
                    (yield from self._decide(min(target, context.highest_target))),
                )
                if size < SLIGHT_GROWTH * last_size:
                    margin *= MARGIN_GROWTH**3
            except GraphTooLarge:
                too_high = min(target, context.highest_target)
                yield context.memory.bytes
            margin = min(margin * MARGIN_GROWTH, context.ceiling)

    def _decide(self, target: int) -> Generator[int, None, int]:
        """Find the optimum if it is no higher than the target, or else raise the bound past it.

        Returns the size of the first graph.
        """
        context, n = self._context, len(self._context.shop.u)
        room = Room.within(context.memory.share(0.5))
        self._rewards = np.append(self._walks.rewards[0], 0)
        graph: Graph | None
        graph = yield from first_graph(context.shop, self._walks, target, room)
        jobs, is_open, size = [n], np.ones(n, bool), graph.size
        for number in itertools.count(1):
            for job in jobs:
                target = min(target, context.highest_target)
                if graph is not None:
                    yield 5 * graph.size
                    graph = refined(graph, self._rewards, job, self._walks.scale * target, room)
            if graph is None:
                context.incumbent.raise_bound(target + 1)
                break
            misses = yield from self._optimise(graph, target)
            if context.incumbent.bound > target:
                break
            if number >= PRUNINGS:
                # A job that has few nodes splits few.
                scores = (1 + misses) / (1 + np.bincount(graph.jobs)[:n])
                ranked = np.argsort(-scores, kind="stable")
                jobs = ranked[is_open[ranked]][:JOBS_PER_REFINEMENT].tolist()
                is_open[jobs] = False
        return size

    def _optimise(self, graph: Graph, target: int) -> Generator[int, None, Floats]:
        """Improve the multipliers. Returns how often each job was missed or repeated."""
        context, n = self._context, len(self._context.shop.u)
        bundle, best = (
            new_bundle(context.shop, self._rewards[:n] / self._walks.scale, STRIDE),
            -np.inf,
        )
        path, misses = np.zeros(n, np.int64), np.zeros(n)
        reach, most = np.empty(len(graph.jobs), np.int64), 2**60 // self._most_steps
        for _ in range(STEPS):
            rewards = np.append(np.clip(self._walks.scale * bundle.trial, -most, most), 0).astype(
                np.int64
            )
            visits = np.zeros(n, np.int64)
            bound = int(cheapest_walk(graph, rewards, reach, visits, path) + rewards.sum())
            slope = (1 - visits).astype(np.float64)
            if not slope.any():
                context.incumbent.offer(path)
            if bound > best:
                best, self._rewards = bound, rewards
                context.incumbent.raise_bound(min(-(-bound // self._walks.scale), target + 1))
            if context.incumbent.bound > target:
                break
            misses += abs(slope)
            bundle.add_cut((bound - float(rewards[:n] @ slope)) / self._walks.scale, slope)
            yield STEP_WORK + graph.size
        return misses
