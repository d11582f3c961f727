"""The subproblems of the decomposition: the same jobs, with their modes fixed."""

from dataclasses import dataclass

import numpy as np

from ....runtime.run import FOREVER
from ...context import SearchContext
from ...evaluator import Ints, Jobs
from ...heuristics.two_machines.first_jobs import vary_first_jobs
from ...random_numbers import random_stream
from ...stack import FOUND, REFUTED, UNDECIDED
from ..bounds.modes import LEARNS
from ..bounds.windows import PresortedJobs, presort
from ..parameters import BnbParameters
from ..tree import Tree
from .knapsack import passes_knapsack
from .listing import Vectors
from .node import Node
from .preemptive import fixed_job_list
from .problem import ModeProblem
from .sequencing import sequence

#: The work units to set up an attempt, each of its sequencings, and its tree.
ATTEMPT_WORK, SEQUENCING_WORK, TREE_WORK = 250_000, 250_000, 1_000_000
#: The most memory that a subproblem takes.
BYTES, BYTES_PER_JOB = 600, 10


@dataclass
class Subproblem:
    """The schedules with one mode vector, of the problem itself or of its relaxation."""

    vector: Vectors
    is_relaxed: bool
    #: A lower bound on their makespans.
    bound: int = 0
    #: How often it has been left undecided. Each time, the next attempt gets more work.
    failures: int = 0
    #: An order that `sequence` has found, and the target that it met there.
    order: Ints | None = None
    sequenced_for: int = FOREVER


class Subproblems:
    """Tries to decide subproblems, and keeps what it learns for other nodes and targets."""

    def __init__(
        self, presorted: PresortedJobs, context: SearchContext, parameters: BnbParameters
    ) -> None:
        self._jobs, self._allow_idle = presorted.jobs, presorted.allow_idle
        self._context, self._parameters = context, parameters
        self._tuning = parameters.decomposition
        self._suffixes, self._stream = self._tuning.suffixes, random_stream(context.seed)
        self._known: dict[tuple[bytes, bool], Subproblem] = {}
        #: How many are remembered at most. As many again may wait in the frontiers.
        self.capacity = context.shares.subproblems.bytes // (
            2 * (BYTES + BYTES_PER_JOB * len(self._jobs))
        )

    def of(self, vector: Vectors, is_relaxed: bool) -> Subproblem:
        if len(self._known) >= self.capacity:
            self._known = {}
        key = vector.tobytes(), is_relaxed
        return self._known.setdefault(key, Subproblem(vector.copy(), is_relaxed))

    def attempt(self, subproblem: Subproblem, problem: ModeProblem) -> int:
        """Use costlier means after each failure. Returns the work spent."""
        target, work, spent = problem.target, self._work_for(subproblem), ATTEMPT_WORK
        if self._is_open(subproblem, target) and not self.cannot_refute(subproblem, target):
            spent += self._sequence(subproblem, problem, work)
        order = subproblem.order if subproblem.sequenced_for <= target else None
        if self._is_open(subproblem, target) and order is not None and not self._allow_idle:
            spent += self._repair(order, work)
        if self._is_open(subproblem, target) and subproblem.failures and not subproblem.is_relaxed:
            spent += self._search_trees(subproblem, target, work)
        subproblem.failures += self._is_open(subproblem, target)
        return spent

    def cannot_refute(self, subproblem: Subproblem, target: int) -> bool:
        """Whether `sequence` has met this target, or has failed with all the work it may have."""
        is_too_hard = self._work_for(subproblem) > self._tuning.max_unbroken_work
        return subproblem.sequenced_for <= target or is_too_hard

    def try_at_best(self, node: Node, problem: ModeProblem) -> tuple[bool, int]:
        """Whether a node is refuted with each job at its best, and the work spent.

        That is only tried once the modes on one machine are all decided.
        """
        if node.is_relaxed:
            return False, 0
        modes = node.modes.only(problem.modes.possible).ending_by(problem.target)
        is_open = modes.open_operations.any(axis=0)
        if is_open.sum() != 1 or not modes.possible.any(axis=1).all():
            return False, 0
        relaxed = problem._replace(modes=modes, reduced=None).at_best(1 + int(is_open.argmax()))
        vector = relaxed.modes.possible.argmax(axis=1).astype(np.int8)
        subproblem = Subproblem(vector, is_relaxed=True)
        spent = self.attempt(subproblem, relaxed)
        return subproblem.bound > problem.target, spent

    def _work_for(self, subproblem: Subproblem) -> int:
        growth: int = self._tuning.growth**subproblem.failures
        return min(self._tuning.first_work * len(subproblem.vector) ** 2 * growth, FOREVER // 1024)

    def _is_open(self, subproblem: Subproblem, target: int) -> bool:
        return subproblem.bound <= target and self._context.is_open(target)

    def _sequence(self, subproblem: Subproblem, problem: ModeProblem, work: int) -> int:
        """Try each length of suffix, beginning with the one that last decided a subproblem."""
        target, may_wait, context = problem.target, problem.may_wait, self._context
        modes = problem.modes.only(subproblem.vector[:, None] == np.arange(4))
        listed, spent = fixed_job_list(modes if may_wait else modes.without_gaps(), target), 0
        if target <= self._tuning.max_knapsack_ticks * len(subproblem.vector):
            passes, spent = passes_knapsack(listed.tasks, target, may_wait)
            if not passes:
                subproblem.bound = target + 1
        memory = context.shares.worker
        for suffix in self._suffixes:
            if not self._is_open(subproblem, target):
                break
            found = sequence(listed, target, may_wait, suffix, context.nodes_left, work, memory)
            spent += SEQUENCING_WORK + found.work
            context.count_nodes(found.nodes)
            if found.verdict == REFUTED:
                subproblem.bound = target + 1
            elif found.verdict == FOUND:
                subproblem.order, subproblem.sequenced_for = found.order, target
                context.incumbent.offer(found.order)
            if found.verdict != UNDECIDED:
                self._suffixes = (suffix, *(each for each in self._suffixes if each != suffix))
                break
        return spent

    def _repair(self, order: Ints, work: int) -> int:
        """Fit an order that needs waiting to the paper's rule. The incumbent may be closer."""
        incumbent, tuning = self._context.incumbent, self._tuning
        work = min(tuning.repair_share * work, tuning.max_unbroken_work // 2)
        for start in (order.copy(), incumbent.order.copy()):
            vary_first_jobs(self._jobs, start, start.copy(), work, self._stream)
            incumbent.offer(start)
        return 2 * work

    def _search_trees(self, subproblem: Subproblem, target: int, work: int) -> int:
        """Search in both directions under the real idle rule, which `sequence` relaxes."""
        jobs, for_bounds = restricted(self._jobs, subproblem.vector, target)
        presorted, memory = presort(for_bounds, self._allow_idle), self._context.shares.worker
        tree = Tree(presorted, self._context, self._parameters, memory, jobs)
        for backward in (False, True):
            if not self._is_open(subproblem, target):
                break
            if tree.decide(backward, target, work, None) == REFUTED:
                subproblem.bound = target + 1
        return TREE_WORK + tree.work


def restricted(jobs: Jobs, vector: Vectors, target: int) -> tuple[Jobs, Jobs]:
    """The jobs as the tree places them, and as the window bounds see them.

    For the tree, the time that a job may not take becomes too long for `target`. That makes v > u
    where a job may not learn. The window bounds need v <= u, so for them each operation has one
    time, and is too long before its release.
    """
    for_tree, for_bounds, too_long = jobs.copy(), jobs.copy(), target + 1
    arrivals = np.zeros(len(jobs), np.int64)
    for machine in (1, 2):
        u, v, date = (f"{name}{machine}" for name in ("u", "v", "ld"))
        learns = LEARNS[machine - 1, vector]
        needs_date, times = learns & (jobs[v] < jobs[u]), np.where(learns, jobs[v], jobs[u])
        for_tree[u][needs_date] = too_long
        for_tree[v][~learns] = too_long
        releases = np.maximum(arrivals, np.where(needs_date, jobs[date], 0))
        for_bounds[u] = np.where(releases > 0, too_long, times)
        for_bounds[v], for_bounds[date] = times, releases
        arrivals = releases + times
    return for_tree, for_bounds
