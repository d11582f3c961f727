"""Narrows the gap by branch and bound over the jobs' modes, and sequences the jobs afterwards.

A tree that grows sequences meets the same impossible choice of modes again behind every order of
the first jobs. Here each choice is met once, as a subproblem whose bounds are far tighter.

Two targets are searched by turns. The *high* one is just below the incumbent's makespan. The *low*
one climbs from the lower bound, and its small trees often hold the optimum. Each has two frontiers
that race: one decides both machines' modes together, and one begins with the busier machine.
"""

import math
import threading
from collections.abc import Sequence

import numpy as np

from ...context import SearchContext
from ..bounds.lagrangian import Multipliers
from ..bounds.modes import LEARNS
from ..bounds.state_space import least_times
from ..bounds.windows import PresortedJobs
from ..parameters import BnbParameters
from .frontier import Frontier, Piece
from .node import Node, expand
from .problem import ModeProblem, problem_of
from .subproblem import Subproblem, Subproblems


class Decomposition:
    """Keeps its frontiers between rounds. Several threads may call `narrow` at once."""

    def __init__(
        self, presorted: PresortedJobs, context: SearchContext, parameters: BnbParameters
    ) -> None:
        self._presorted, self._context, self._parameters = presorted, context, parameters
        self._tuning, bound = parameters.decomposition, int(context.incumbent.bound)
        self._subproblems = Subproblems(presorted, context, parameters)
        self._step = max(1, math.ceil(self._tuning.first_step * bound / len(presorted.jobs)))
        self._last_refutation_work = 0
        self._busier_machine = 1 + int(np.sum(least_times(presorted.jobs, bound), axis=1).argmax())
        self._frontiers: dict[int, list[Frontier]] = {}
        self._multipliers: Multipliers | None = None
        self._loser_began_relaxed: bool | None = None
        self._lock = threading.Lock()
        self._work_left = 0.0

    def allow(self, work: float) -> None:
        """Set the work that the next calls of `narrow` may spend together."""
        self._work_left = work

    def narrow(self, multipliers: Multipliers | None) -> None:
        """Raise the lower bound and improve the incumbent, while there is work left.

        The state space of the `multipliers` must fit into memory for the highest target.
        """
        with self._lock:
            if multipliers is not None and multipliers.divisor == 1 and self._multipliers is None:
                self._choose_targets()  # Those above the highest may have no room for a table.
                self._multipliers = multipliers
                for target, frontiers in self._frontiers.items():
                    self._aim(target, frontiers)
        while self._work_left > 0 and not self._context.should_stop():
            with self._lock:
                self._choose_targets()
                ready = [each for each in self._all_frontiers() if each.has_pieces]
                if not ready:
                    return  # The other threads have them all.
                frontier = min(ready, key=lambda each: each.turn)
                piece = frontier.take(self._subproblems.capacity // 4)
                problem, unrelaxed = frontier.problem_of(piece), frontier.problem
            if isinstance(piece, Node):
                work, left = self._expand(piece, problem)
            else:
                work, left = self._attempt(piece, problem, unrelaxed)
            with self._lock:
                frontier.give_back(piece, work, left)
                frontier.turn += work / self._share_of(frontier)
                self._work_left -= work
                self._note_if_refuted(frontier)

    def _expand(self, node: Node, problem: ModeProblem) -> tuple[int, Sequence[Piece]]:
        """The work spent on a node, and what is left of it."""
        self._context.count_nodes(1)
        is_refuted, spent = self._subproblems.try_at_best(node, problem)
        if is_refuted:
            return spent, []
        children, vectors, work = expand(node, problem, self._tuning, self._context.shares.worker)
        subproblems = [self._subproblems.of(vector, node.is_relaxed) for vector in vectors]
        if not children:
            return spent + work, subproblems
        if subproblems and subproblems[0].failures == 0 and not node.is_relaxed:
            spent += self._subproblems.attempt(subproblems[0], problem)
        return spent + work, children

    def _attempt(
        self, subproblem: Subproblem, problem: ModeProblem, unrelaxed: ModeProblem
    ) -> tuple[int, Sequence[Piece]]:
        """The same for a subproblem. If a relaxed one stands, the other machine's modes follow."""
        work = self._subproblems.attempt(subproblem, problem)
        if subproblem.is_relaxed and self._subproblems.cannot_refute(subproblem, problem.target):
            learns = LEARNS[self._busier_machine - 1]
            modes = unrelaxed.modes.only(learns == learns[subproblem.vector, None])
            return work, [Node(modes, is_relaxed=False)]
        return work, [subproblem]

    def _all_frontiers(self) -> list[Frontier]:
        return [each for frontiers in self._frontiers.values() for each in frontiers]

    def _share_of(self, frontier: Frontier) -> float:
        tuning = self._tuning
        share = tuning.high_share if frontier.problem.target >= self._context.highest_target else 1
        share *= tuning.one_machine_share if frontier.begins_relaxed else 1
        share *= tuning.loser_share if frontier.begins_relaxed == self._loser_began_relaxed else 1
        return share / (1 + len(frontier.subproblems) / tuning.crowd)

    def _choose_targets(self) -> None:
        """Drop the targets that are settled, and open the two that should be."""
        lowest, highest = int(self._context.incumbent.bound), self._context.highest_target
        known = self._frontiers
        self._frontiers = {t: each for t, each in known.items() if lowest <= t <= highest}
        if lowest > highest:
            return
        if highest not in self._frontiers:  # The search that found the incumbent goes on.
            above = [target for target in known if target > highest]
            self._aim(highest, known[min(above)] if above else None)
        low = lowest - 1 + min(self._step, int(self._tuning.max_step * (highest + 1 - lowest)))
        if len(self._frontiers) == 1 and low >= lowest:
            self._aim(low, None)

    def _aim(self, target: int, frontiers: list[Frontier] | None) -> None:
        """Open a target, with new frontiers or with those of one that was no lower."""
        lowest, tuning = int(self._context.incumbent.bound), self._parameters.bounds
        problem = problem_of(self._presorted, lowest, target, self._multipliers, tuning)
        relaxed = problem.at_best(3 - self._busier_machine)
        now = min((each.turn for each in self._all_frontiers()), default=0)
        self._frontiers[target] = frontiers or [
            Frontier(problem, relaxed, begins_relaxed=False, turn=now),
            Frontier(problem, relaxed, begins_relaxed=True, turn=now + self._tuning.head_start),
        ]
        for frontier in frontiers or []:
            frontier.tighten(problem, relaxed)
            self._note_if_refuted(frontier)

    def _note_if_refuted(self, frontier: Frontier) -> None:
        if frontier.is_refuted:
            self._context.incumbent.raise_bound(frontier.problem.target + 1)
            if frontier.work < self._tuning.slow_growth * self._last_refutation_work:
                self._step *= 2
            self._last_refutation_work = frontier.work
            if frontier.work > 2 * self._tuning.head_start:
                self._loser_began_relaxed = not frontier.begins_relaxed
