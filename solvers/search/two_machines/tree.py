"""Sets up the depth-first search, and keeps its nogoods between decision problems."""

import numpy as np

from ..context import SearchContext
from ..evaluator import Jobs
from ..job_sets import all_jobs
from ..memory import MemoryBudget
from ..nogoods import grown, new_nogoods
from ..stack import FOUND, UNDECIDED
from .bounds.lagrangian import (
    Multipliers,
    bound_after_prefix,
    bound_before_suffix,
    no_multipliers,
)
from .bounds.one_machine import new_knapsack
from .bounds.windows import PresortedJobs
from .branching import MAX_CHILDREN_PER_JOB, NODE, twins_of
from .depth_first import DEPTH, JOBS_LEFT, NODES, TESTS, TOP, WORK, Decision, Workspace, descend
from .parameters import BnbParameters


class Tree:
    """Decides "is there a makespan of T or less?", for any T and in either direction.

    It offers the sequences that it finds to the incumbent. `jobs` replace the presorted ones when
    a job is placed; those then serve only the bounds.
    """

    def __init__(
        self,
        presorted: PresortedJobs,
        context: SearchContext,
        parameters: BnbParameters,
        memory: MemoryBudget,
        jobs: Jobs | None = None,
    ) -> None:
        n, jobs = len(presorted.jobs), presorted.jobs if jobs is None else jobs
        # Trees may run side by side, so each has a knapsack of its own.
        self._presorted = presorted._replace(knapsack=new_knapsack(n))
        self._context, self._parameters, self._memory = context, parameters, memory
        width = JOBS_LEFT + len(all_jobs(n))
        self._workspace = Workspace(
            jobs=jobs,
            twins=twins_of(jobs),
            stack=np.empty(1 + MAX_CHILDREN_PER_JOB * (n * (n + 1) // 2 + 1), NODE),
            path=np.empty(n + 1, np.int64),
            nogood=np.empty(width, np.int64),
            nogoods=new_nogoods(n**2, width, memory),
            tally=np.zeros(5, np.int64),
        )

    @property
    def work(self) -> int:
        """All the work units spent so far."""
        return int(self._workspace.tally[WORK])

    def decide(
        self, backward: bool, target: int, work: int, multipliers: Multipliers | None
    ) -> int:
        """REFUTED, FOUND, or UNDECIDED if that much work is not enough."""
        decision = self._decision(backward, target, multipliers)
        self._start(decision)
        verdict = self._search(decision, self.work + work)
        if verdict == FOUND:
            order = self._workspace.stack["job"][self._workspace.path[1:]]
            self._context.incumbent.offer(order[::-1].copy() if backward else order)
        return verdict

    def _decision(self, backward: bool, target: int, multipliers: Multipliers | None) -> Decision:
        jobs, allow_idle = self._workspace.jobs, self._presorted.allow_idle
        if multipliers is None:
            bound, work = no_multipliers(len(jobs)), 0
        elif backward:
            bound, work = bound_before_suffix(jobs, allow_idle, multipliers, target)
        else:
            lowest = min(target, int(self._context.incumbent.bound))
            bound, work = bound_after_prefix(jobs, allow_idle, multipliers, lowest, target)
        self._workspace.tally[WORK] += work
        mean_time = np.mean(self._presorted.jobs["v1"] + self._presorted.jobs["v2"])
        scale = float(mean_time) * bound.resolution / bound.divisor if work else 1.0
        ranks = np.argsort(self._presorted.johnson) / len(jobs)
        preferences = self._parameters.preference * scale * (ranks if backward else -ranks)
        return Decision(target, backward, bound, preferences)

    def _search(self, decision: Decision, until: int) -> int:
        context, tally, verdict = self._context, self._workspace.tally, UNDECIDED
        while verdict == UNDECIDED and self.work < until and not context.should_stop():
            if decision.target > context.highest_target:
                break
            # Nearly every tested node is remembered.
            nogoods = grown(self._workspace.nogoods, 2 * int(tally[TESTS]), self._memory)
            self._workspace = self._workspace._replace(nogoods=nogoods)
            tally[NODES], pause = 0, min(until, self.work + self._parameters.work_between_pauses)
            verdict = descend(self._presorted, decision, self._workspace, context.nodes_left, pause)
            context.count_nodes(int(tally[NODES]))
        return verdict

    def _start(self, decision: Decision) -> None:
        """Put the empty prefix on the stack, or the empty suffix."""
        workspace, high = self._workspace, decision.target if decision.backward else 0
        workspace.stack[0] = (0, 0, high, 0, high, decision.lagrangian.lengths.sum(), 0)
        workspace.nogood[JOBS_LEFT:] = all_jobs(len(workspace.jobs))
        workspace.tally[TOP] = workspace.tally[DEPTH] = 0
