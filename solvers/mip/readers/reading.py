"""What every reader returns, and the steps that they share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ....models.errors import InputError
from ..matrix import Linear, Matrix, Names, PlainlyInfeasible, Vector, sparse_rows

#: Solvers take a bound of this size for no bound at all.
INFINITY = 1e20
#: A row without variables may miss its bound by this much, as 3 * 0.1 misses 0.3.
CONSTANT_ROW_TOLERANCE = 1e-9
#: The column of a variable that no constraint uses.
UNUSED = -1
CLOSED = (
    "the model has been closed; do not build it in a `with` block, which frees it on return, and "
    "do not end or dispose of it"
)


class NotLinear(Exception):
    """The object is no linear expression of the model's library."""


class Column(NamedTuple):
    """A variable. A missing bound is None or infinite."""

    lower: float | None
    upper: float | None
    integer: bool


class Row(NamedTuple):
    """A constraint, with any constant moved into its bounds."""

    terms: Mapping[int, float]
    lower: float | None
    upper: float | None


class Reading(NamedTuple):
    """A model's matrix, and the function that writes its expressions in the matrix's columns."""

    matrix: Matrix
    #: Raises NotLinear. A variable that the reader has not met gets the column UNUSED.
    translate: Callable[[Any], Linear]

    def linear(self, expression: Any) -> Linear | None:
        """A number, variable, name or expression; None if the model uses none of its variables."""
        if isinstance(expression, Real):
            return Linear({}, float(expression))
        if isinstance(expression, str):
            found = Linear({self.matrix.column.get(expression, UNUSED): 1.0})
        else:
            found = self.translate(expression)
        # A variable can cancel out of every row of a tiny model. It is then free, and counts as 0.
        used = {i: weight for i, weight in found.terms.items() if i != UNUSED}
        return Linear(used, found.constant) if used or not found.terms else None

    def without_unused(self) -> Reading:
        """Drop the variables that appear nowhere, and the rows that have no variables."""
        full = self.matrix
        full.rows.eliminate_zeros()
        _require_numbers(full)
        has_terms = np.diff(full.rows.indptr) > 0
        _require_constant_rows_to_hold(full, ~has_terms)
        is_used = (full.cost != 0) | (np.bincount(full.rows.indices, minlength=len(full.cost)) > 0)
        rows, columns = np.flatnonzero(has_terms), np.flatnonzero(is_used)
        matrix = replace(
            full,
            cost=full.cost[columns],
            rows=full.rows[rows][:, columns],
            row_lower=full.row_lower[rows],
            row_upper=full.row_upper[rows],
            lower=full.lower[columns],
            upper=full.upper[columns],
            integer=full.integer[columns],
            column_names=Names(lambda: [full.column_names[i] for i in columns.tolist()]),
            row_names=Names(lambda: [full.row_names[i] for i in rows.tolist()]),
        )
        renumbered = dict(zip(columns.tolist(), range(len(columns)), strict=True))

        def translate(expression: Any) -> Linear:
            terms, constant = self.translate(expression)
            return linear_of(terms.items(), constant, renumbered)

        return Reading(matrix, translate)


def linear_of(
    pairs: Iterable[tuple[Hashable, float]], constant: float, column: Mapping[Any, int]
) -> Linear:
    """An expression from (variable's key, coefficient) pairs, among which a key may repeat."""
    terms: dict[int, float] = {}
    for key, weight in pairs:
        if weight:
            i = column.get(key, UNUSED)
            terms[i] = terms.get(i, 0.0) + weight
    return Linear({i: w for i, w in terms.items() if w or i == UNUSED}, float(constant))


def assemble(
    objective: Linear,
    maximize: bool,
    columns: Sequence[Column],
    rows: Sequence[Row],
    column_names: Sequence[str],
    row_names: Sequence[str],
) -> Matrix:
    """The matrix of a model that was read row by row."""
    cost = np.zeros(len(columns))
    cost[list(objective.terms)] = list(objective.terms.values())
    return Matrix(
        cost=cost,
        offset=objective.constant,
        maximize=maximize,
        rows=sparse_rows([row.terms for row in rows], len(columns)),
        row_lower=bounds_of([row.lower for row in rows], -np.inf),
        row_upper=bounds_of([row.upper for row in rows], np.inf),
        lower=bounds_of([column.lower for column in columns], -np.inf),
        upper=bounds_of([column.upper for column in columns], np.inf),
        integer=np.array([column.integer for column in columns], dtype=bool),
        column_names=column_names,
        row_names=row_names,
    )


def bounds_of(values: Iterable[float | None], missing: float) -> Vector:
    """Bounds as an array, with None and each library's own infinity made infinite."""
    bounds = np.array([missing if value is None else value for value in values], dtype=float)
    return np.where(abs(bounds) >= INFINITY, np.copysign(np.inf, bounds), bounds)


def named(names: Iterable[str | None], prefix: str) -> list[str]:
    """The names, with one such as "c3" for each that is missing."""
    return [name or f"{prefix}{i}" for i, name in enumerate(names)]


def refuse(features: Mapping[str, object]) -> None:
    """Raise InputError, naming each of these features that the model has."""
    if found := [feature for feature, is_present in features.items() if is_present]:
        raise InputError(
            f"the model has {' and '.join(found)}, which stepshop cannot pass on to a solver; "
            "write it with one linear objective, ordinary linear constraints, and variables that "
            "are continuous, integer or binary"
        )


def _require_numbers(matrix: Matrix) -> None:
    coefficients = (matrix.cost, matrix.rows.data, matrix.offset)
    bounds = (matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper)
    if not all(np.isfinite(x).all() for x in coefficients) or any(
        np.isnan(x).any() for x in bounds
    ):
        raise InputError("the model has a coefficient that is infinite, or a value that is NaN")


def _require_constant_rows_to_hold(matrix: Matrix, is_constant: Any) -> None:
    excess = np.maximum(matrix.row_lower, -matrix.row_upper)
    for i in np.flatnonzero(is_constant & (excess > CONSTANT_ROW_TOLERANCE)).tolist():
        raise PlainlyInfeasible(
            f"the constraint {matrix.row_names[i]} has no free variable, and does not hold"
        )
