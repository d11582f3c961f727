"""When a solver's bound cannot be believed, whatever the solver says of it.

docs/solvers.md gives the reasons for the limits.
"""

from collections.abc import Mapping

import numpy as np

from ..matrix import Matrix
from .task import ParameterNames, Value

#: A solver takes 1 - tolerance for 1, so a binary times M can be off by the tolerance times M.
#: At each of these ranges, that is a quarter of a tick.
USUAL_TOLERANCE, USUAL_RANGE = 1e-6, 250_001
TIGHT_TOLERANCE, MAX_RANGE = 1e-7, 2_500_000
NEGLIGIBLE = 1e-9  # Solvers take a smaller coefficient for 0.


def coefficient_range(matrix: Matrix) -> float:
    """The largest M in any row, in ticks. It is 1 for an LP, which has no integrality to lose.

    A tick is the row's smallest coefficient of a variable that is not binary, so a row counts the
    same after it is divided by its M.
    """
    rows = matrix.rows
    if not (matrix.integer.any() and rows.nnz):
        return 1.0
    size = abs(rows.data)
    starts = rows.indptr[:-1][np.diff(rows.indptr) > 0]
    is_binary = matrix.integer & (matrix.upper - matrix.lower <= 1)
    counted = np.where(size > NEGLIGIBLE, size, np.inf)
    smallest = np.minimum.reduceat(counted, starts)
    tick = np.minimum.reduceat(np.where(is_binary[rows.indices], np.inf, counted), starts)
    tick = np.where(np.isfinite(tick), tick, np.minimum(smallest, 1))
    return float((np.maximum.reduceat(size, starts) / tick).max())


def tolerance_for(span: float) -> float:
    """The integrality tolerance that a model with this coefficient range needs."""
    return USUAL_TOLERANCE if span <= USUAL_RANGE else TIGHT_TOLERANCE


def too_wide(matrix: Matrix) -> str | None:
    """Why no solver proves a bound on this model, if its coefficients are the reason."""
    return doubt_about_range(coefficient_range(matrix))


def doubt_about_range(span: float) -> str | None:
    """The same, given the model's coefficient range."""
    if span <= MAX_RANGE:
        return None
    return (
        f"the model has a coefficient (a big M) of {span:,.0f} ticks, and above {MAX_RANGE:,} "
        "a solver's tolerance can hide the optimum, so no bound is reported; use a smaller M, "
        "such as the sum of all normal times"
    )


def doubt_about_parameters(
    params: Mapping[str, Value], names: ParameterNames, tolerance: float
) -> str | None:
    """Why the solver proves no bound with a user's parameters, if it does not."""
    for name, value in params.items():
        is_tolerance = name in (*names.integrality, *names.tolerances)
        if name in names.unsafe or (is_tolerance and float(value) > tolerance):
            return f"with {name} = {value} the solver can miss the optimum, so no bound is reported"
    return None
