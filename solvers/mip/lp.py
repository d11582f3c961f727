"""The LP relaxation of a model. `relax`, studies and the lesson all take their bounds from here."""

from typing import NamedTuple

from ..runtime.run import Run
from .backends.driver import solve_matrix
from .backends.task import Ending
from .matrix import Matrix, Vector


class LpOptimum(NamedTuple):
    """`bound`, in ticks, and `values` are None unless the status is "optimal"."""

    status: Ending
    bound: float | None = None
    values: Vector | None = None


def solve_lp(matrix: Matrix, time_limit: float | None = None) -> LpOptimum:
    """Solve on HiGHS with every variable continuous. No solver's cut adds to the bound."""
    outcome = solve_matrix(matrix.relaxed(), "highs", Run(time_limit=time_limit))
    if outcome.status != "optimal":
        return LpOptimum(outcome.status)
    return LpOptimum(outcome.status, outcome.objective, outcome.values)
