"""Solve a program, and confirm any answer that would blame it.

An answer better than the evaluator's needs a solution that still holds once its
integers are rounded and fixed. An answer worse than the evaluator's has no such solution, so it
needs several solver settings to agree, and none of them to find better.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import highspy
import numpy as np

from ....models.errors import InputError
from ....solvers.mip.backends.driver import solve_matrix
from ....solvers.mip.backends.highs import loaded, run_alone
from ....solvers.mip.backends.task import Outcome, SolverFailure
from ....solvers.mip.matrix import Matrix, Vector
from ....solvers.runtime.run import Run
from .checked_model import CheckedModel
from .epsilons import undivided
from .subject import WorkBudget
from .true_answers import Undecided

Status = highspy.HighsModelStatus
SOLVE_SECONDS = 20.0  # A guard against a hang; ordinary solves take milliseconds.
#: A solve may explore this many nodes, divided by the number of nonzeros.
NODES_TIMES_NONZEROS = 1_000_000
#: Work units for a solve, for each nonzero, and for each simplex iteration.
SOLVE_WORK, NONZERO_WORK, ITERATION_WORK = 8e-4, 1.3e-6, 1e-4
#: Heuristics only cost time on programs this small.
_QUICK = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
}


class Answer(NamedTuple):
    """The value at a program's optimum: `inf` if infeasible, `-inf` if unbounded."""

    value: float
    point: Vector | None = None
    #: Whether HiGHS, left to its usual tolerances, was a tick or more off.
    misled: bool = False


def agree(found: float, expected: float) -> bool:
    """Whether two values differ by no more than a solver's noise."""
    return math.isclose(found, expected, rel_tol=1e-7, abs_tol=5e-4)


class ConfirmedSolver:
    """Solves thousands of small programs on one HiGHS, and counts their work."""

    def __init__(self, budget: WorkBudget) -> None:
        self.budget = budget
        self._highs = highspy.Highs()
        for name, value in _QUICK.items():
            self._highs.setOptionValue(name, value)

    def settle(
        self, program: CheckedModel, expected: float, sign: int = 1, sure: bool = True
    ) -> Answer:
        """The confirmed answer; `sign` is -1 for a maximum. Raises Undecided if there is none.

        Unless we must be `sure`, an answer worse than expected is taken at its word.
        """
        outcomes, exact = [], []
        for outcome in self._opinions(program.matrix):
            outcomes.append(outcome)
            if len(outcomes) == 1 and (first := _answer(program, outcome)):
                is_worse = sign * first.value > sign * expected
                if agree(first.value, expected) or (is_worse and not sure):
                    return first
            if (point := self.polished(program.matrix, outcome.values)) is not None:
                found = program.objective.at(point)
                if sign * found < sign * expected and not agree(found, expected):
                    return Answer(found, point)
                exact.append(point)
            if outcomes[0].status == "stopped":
                raise Undecided  # It is too hard to be worth another opinion.
        cost = program.matrix.cost
        best = min(exact, key=lambda point: round(float(cost @ point), 4), default=None)
        if best is not None and agree(program.objective.at(best), expected):
            return Answer(expected, best, first is None or abs(first.value - expected) >= 0.5)
        return _agreed(program, outcomes, best)

    def confirmed_point(self, matrix: Matrix) -> Vector | None:
        """The best solution that HiGHS finds, if it holds exactly."""
        return self.polished(matrix, self.solve(matrix).values)

    def polished(self, matrix: Matrix, point: Vector | None) -> Vector | None:
        """The best solution with the point's integers rounded and fixed, so that no M can leak."""
        if point is None:
            return None
        whole = {int(i): float(np.rint(point[i])) for i in np.flatnonzero(matrix.integer)}
        return self.solve(undivided(matrix).fixed(whole).relaxed()).values

    def solve(self, matrix: Matrix, presolve: str = "on", tolerance: float = 1e-6) -> Outcome:
        """Minimise with HiGHS. Unlike the drivers, this reports whatever it is told."""
        rows, highs = matrix.rows, self._highs
        self.budget.work += SOLVE_WORK + NONZERO_WORK * rows.nnz
        if (matrix.lower > matrix.upper).any():
            return Outcome("infeasible")
        if not len(matrix.cost):
            is_feasible = matrix.admits(matrix.cost)
            return Outcome("optimal", 0.0, values=matrix.cost) if is_feasible else _INFEASIBLE
        highs.setOptionValue("presolve", presolve)
        highs.setOptionValue("mip_feasibility_tolerance", tolerance)
        highs.setOptionValue("mip_max_nodes", 50 + NODES_TIMES_NONZEROS // (1 + rows.nnz))
        highs.setOptionValue("time_limit", highs.getRunTime() + SOLVE_SECONDS)
        loaded(matrix, highs)
        with self.budget.timing():
            run_alone(highs)
        self.budget.work += ITERATION_WORK * max(0, highs.getInfo().simplex_iteration_count)
        status, solution = highs.getModelStatus(), highs.getSolution()
        if status in (Status.kUnbounded, Status.kUnboundedOrInfeasible) and matrix.cost.any():
            feasible = self.solve(replace(matrix, cost=0 * matrix.cost), presolve, tolerance).status
            return Outcome("unbounded" if feasible == "optimal" else feasible)
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
            return _INFEASIBLE
        values = np.array(solution.col_value) if solution.value_valid else None
        if status != Status.kOptimal or values is None:
            return Outcome("stopped", values=values)
        return Outcome("optimal", float(matrix.cost @ values), values=values)

    def _opinions(self, matrix: Matrix) -> Iterator[Outcome]:
        """From the usual settings to the strictest. CBC runs only if two runs of HiGHS disagree."""
        first = self.solve(matrix)
        yield first
        second = self.solve(matrix, "off")
        yield second
        if first.status != second.status or not agree(first.objective or 0, second.objective or 0):
            try:
                yield solve_matrix(matrix, "cbc", Run(time_limit=SOLVE_SECONDS))
            except (SolverFailure, InputError):
                yield Outcome("stopped")
        yield self.solve(matrix, "off", 1e-9)


_INFEASIBLE = Outcome("infeasible")


def _agreed(program: CheckedModel, outcomes: list[Outcome], best: Vector | None) -> Answer:
    """What the strictest setting found, if another says so too and no exact point beats it."""
    strictest = outcomes[-1]
    if best is None:
        same = sum(outcome.status == strictest.status for outcome in outcomes)
        if strictest.values is None and same > 1 and (answer := _answer(program, strictest)):
            return answer
        raise Undecided
    cost = float(program.matrix.cost @ best)
    same_cost = [x.status == "optimal" and agree(x.objective or 0, cost) for x in outcomes]
    if same_cost[-1] and sum(same_cost) > 1:
        return Answer(program.objective.at(best), best)
    raise Undecided


def _answer(program: CheckedModel, outcome: Outcome) -> Answer | None:
    if outcome.status == "optimal" and outcome.values is not None:
        return Answer(program.objective.at(outcome.values), outcome.values)
    return {"infeasible": Answer(math.inf), "unbounded": Answer(-math.inf)}.get(outcome.status)
