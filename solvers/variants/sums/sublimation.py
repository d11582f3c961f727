"""Refines the graph of walks until its cheapest walk is a sequence, or it is empty."""

from collections.abc import Generator, Iterator

import numpy as np

from ..task import Task
from .dual import STEP_WORK, new_bundle
from .graph import Graph, GraphTooLarge, Room, cheapest_path, first_graph, refined
from .walks import SCALE, Walks

#: The first target lies this share of the gap above the bound. Each next one is this much farther.
FIRST_MARGIN, MARGIN_GROWTH = 0.25, 1.4
#: The bundle method's steps on the first graph, between prunings, and on each later graph.
FIRST_STEPS, STEPS_PER_PRUNING, LATER_STEPS = 40, 10, 15
STRIDE = 0.05
JOBS_PER_REFINEMENT = 3


class Sublimation:
    def __init__(self, task: Task, walks: Walks) -> None:
        self._task, self._walks = task, walks

    def proofs(self) -> Iterator[int]:
        """Decide rising targets, since the graph grows steeply with the distance from the bound."""
        task, walks = self._task, self._walks
        dearest = max(int(walks.rewards.max()), SCALE * task.latest * int(task.shop.weights.max()))
        if len(task.shop.u) * dearest >= 2**60:
            return  # The cost of a walk might overflow.
        root = int(walks.values[0, 0, 0] + walks.rewards[0].sum()) // SCALE
        margin, too_high = max(1, FIRST_MARGIN * (task.highest_target - root)), task.ceiling + 1
        while (lowest := task.incumbent.bound) < too_high:
            target = max(lowest, root + int(margin))
            if root + margin * MARGIN_GROWTH**0.5 > task.highest_target:
                target = task.highest_target
            if target >= too_high:
                target = (lowest + too_high - 1) // 2
            try:
                yield from self._decide(min(target, task.highest_target))
            except GraphTooLarge:
                too_high = min(target, task.highest_target)
                yield task.budget.bytes
            margin = min(margin * MARGIN_GROWTH, task.ceiling)

    def _decide(self, target: int) -> Iterator[int]:
        """Find the optimum if it is no higher than the target, or else raise the bound past it."""
        task, n = self._task, len(self._task.shop.u)
        self._target, self._room = target, Room.within(task.budget.share(0.5))
        self._rewards = np.append(self._walks.rewards[0], 0)
        graph = yield from first_graph(task.shop, self._walks, target, self._room)
        is_open, steps = np.ones(n, bool), FIRST_STEPS
        while graph is not None:
            self._misses = np.zeros(n)
            graph = yield from self._optimise(graph, steps)
            if graph is None:
                break
            # A job that has few nodes splits few.
            scores = (1 + self._misses) / (1 + np.bincount(graph.jobs)[:n]) * is_open
            for job in np.argsort(-scores, kind="stable")[:JOBS_PER_REFINEMENT].tolist():
                if graph is not None and is_open[job]:
                    is_open[job] = False
                    graph = yield from self._refine(graph, job)
            steps = LATER_STEPS
        task.incumbent.raise_bound(min(self._target, task.highest_target) + 1)

    def _refine(self, graph: Graph, job: int) -> Generator[int, None, Graph | None]:
        self._target = min(self._target, self._task.highest_target)
        yield 5 * graph.size
        return refined(graph, self._rewards, job, self._target, self._room)

    def _optimise(self, graph: Graph, steps: int) -> Generator[int, None, Graph | None]:
        """Improve the multipliers, and count how often each job is missed or repeated."""
        task, n = self._task, len(self._misses)
        bundle, best = new_bundle(task.shop, self._rewards[:n] / SCALE, STRIDE), -np.inf
        path, most = np.zeros(n, np.int64), 2**60 // n
        for step in range(steps):
            if step % STEPS_PER_PRUNING == 0 and steps == FIRST_STEPS:
                if (pruned := (yield from self._refine(graph, n))) is None:
                    return None
                graph = pruned
            rewards = np.append(np.clip(SCALE * bundle.trial, -most, most), 0).astype(np.int64)
            reach = np.empty(len(graph.jobs), np.int64)
            bound = int(cheapest_path(graph, rewards, reach, path) + rewards.sum())
            slope = 1 - np.bincount(path, minlength=n)
            if not slope.any():
                task.incumbent.offer(path)
            if bound > best:
                best, self._rewards = bound, rewards
                task.incumbent.raise_bound(min(-(-bound // SCALE), self._target + 1))
            if task.incumbent.bound > self._target:
                return None
            self._misses += abs(slope)
            bundle.add_cut((bound - rewards[:n] @ slope) / SCALE, slope.astype(float))
            yield STEP_WORK + graph.size
        return graph
