"""What is left to search for one target: a stack of nodes, and the undecided subproblems."""

from bisect import insort_left
from collections.abc import Sequence

import numpy as np

from .node import Node
from .problem import ModeProblem
from .subproblem import Subproblem

Piece = Node | Subproblem


class Frontier:
    """Hands out pieces of work. Together they hold every schedule that meets the target.

    Attributes
    ----------
    relaxed
        The problem with each job at its best on one machine. A frontier that `begins_relaxed` fixes
        the other machine's modes first.
    turn
        Among frontiers, the one with the lowest turn works next.
    """

    def __init__(
        self, problem: ModeProblem, relaxed: ModeProblem, begins_relaxed: bool, turn: float
    ) -> None:
        self.problem, self.relaxed, self.begins_relaxed = problem, relaxed, begins_relaxed
        self.nodes = [Node((relaxed if begins_relaxed else problem).modes, begins_relaxed)]
        self.subproblems: list[Subproblem] = []
        self.turn, self.work, self._pieces_out = turn, 0, 0
        #: By how much the work on nodes is ahead of that on subproblems, while there are both.
        self._lead = 0

    @property
    def has_pieces(self) -> bool:
        return bool(self.nodes or self.subproblems)

    @property
    def is_refuted(self) -> bool:
        return not self.has_pieces and self._pieces_out == 0

    def problem_of(self, piece: Piece) -> ModeProblem:
        return self.relaxed if piece.is_relaxed else self.problem

    def tighten(self, problem: ModeProblem, relaxed: ModeProblem) -> None:
        """Go on with a lower target, or with reduced costs. What was refuted stays refuted."""
        self.problem, self.relaxed = problem, relaxed
        undecided, self.subproblems = self.subproblems, []
        self._keep(undecided[::-1])

    def take(self, max_undecided: int) -> Piece:
        """The newest node, or the subproblem that has failed least. They get equal work."""
        self._pieces_out += 1
        nodes_are_due = self._lead <= 0 and len(self.subproblems) < max_undecided
        if self.nodes and (nodes_are_due or not self.subproblems):
            return self.nodes.pop()
        return self.subproblems.pop()

    def give_back(self, piece: Piece, work: int, left: Sequence[Piece]) -> None:
        """Replace a piece by what is left of it after that much work."""
        self._keep(left)
        if self.nodes and self.subproblems:
            self._lead += work if isinstance(piece, Node) else -work
        self.work, self._pieces_out = self.work + work, self._pieces_out - 1

    def _keep(self, pieces: Sequence[Piece]) -> None:
        for piece in pieces:
            if isinstance(piece, Node):
                self.nodes.append(piece)
                continue
            problem, jobs = self.problem_of(piece), np.arange(len(piece.vector))
            if piece.bound <= problem.target and problem.modes.possible[jobs, piece.vector].all():
                insort_left(self.subproblems, piece, key=lambda each: -each.failures)
