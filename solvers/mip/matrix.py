"""A linear model as plain arrays: what a solver is given, and is held to."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

Vector = NDArray[np.float64]
TOLERANCE = 1e-5  # Looser than either solver's own, and than the 8 digits that CBC prints.


class PlainlyInfeasible(Exception):
    """A constraint is broken although none of its variables is free."""


class Names(Sequence[str]):
    """Names that are worked out on first use: a solve needs none, and Pyomo's are slow to get."""

    def __init__(self, work_out: Callable[[], list[str]]) -> None:
        self._names = cache(work_out)

    def __len__(self) -> int:
        return len(self._names())

    def __getitem__(self, index: Any) -> Any:
        return self._names()[index]

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self._names(),)


class Linear(NamedTuple):
    """A linear expression: the coefficient of each column in it, and a constant."""

    terms: Mapping[int, float]
    constant: float = 0.0

    def at(self, x: Vector) -> float:
        """Its value at the point `x`."""
        return float(self.constant + sum(weight * x[i] for i, weight in self.terms.items()))

    def minus(self, other: Linear) -> Linear:
        """The difference of two expressions."""
        columns = {**self.terms, **other.terms}
        terms = {i: self.terms.get(i, 0) - other.terms.get(i, 0) for i in columns}
        return Linear({i: w for i, w in terms.items() if w}, self.constant - other.constant)


class Restriction(NamedTuple):
    """A constraint that we add to a model: `lower <= expression <= upper`."""

    expression: Linear
    lower: float = -np.inf
    upper: float = np.inf


@dataclass(frozen=True)
class Matrix:
    """Optimise `cost @ x + offset` with `rows @ x` and `x` between their lower and upper bounds."""

    cost: Vector
    offset: float
    maximize: bool
    rows: Any
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    integer: NDArray[np.bool_]
    #: As the model's own library spells them.
    column_names: Sequence[str] = ()
    row_names: Sequence[str] = ()
    #: By how much the objective can change if every time is off by one tick: 1 for a makespan,
    #: and the sum of the weights for a sum.
    sensitivity: float = 1.0

    @property
    def binaries(self) -> NDArray[np.bool_]:
        """Which variables can only be 0 or 1."""
        return self.integer & (self.lower >= 0) & (self.upper <= 1)

    @cached_property
    def column(self) -> dict[str, int]:
        """Each variable's column, by its name. One that the model does not use has none."""
        return {name: i for i, name in enumerate(self.column_names)}

    def restricted(self, restrictions: Sequence[Restriction], name: str) -> Matrix:
        """A copy with more constraints: bounds where one variable is involved, else new rows."""
        lower, upper, added = self.lower.copy(), self.upper.copy(), []
        for (terms, constant), low, high in restrictions:
            if len(terms) == 1:
                [(i, weight)] = terms.items()
                low, high = sorted(((low - constant) / weight, (high - constant) / weight))
                lower[i], upper[i] = max(lower[i], low), min(upper[i], high)
            elif terms or not low - TOLERANCE <= constant <= high + TOLERANCE:
                added.append((terms, low - constant, high - constant))
        if not added:
            return replace(self, lower=lower, upper=upper)
        new_rows, new_lower, new_upper = zip(*added, strict=True)
        return replace(
            self,
            rows=vstack([self.rows, sparse_rows(new_rows, len(self.cost))], format="csr"),
            row_lower=np.append(self.row_lower, new_lower),
            row_upper=np.append(self.row_upper, new_upper),
            lower=lower,
            upper=upper,
            row_names=Names(lambda: [*self.row_names, *(f"{name}_{i}" for i in range(len(added)))]),
        )

    def fixed(self, values: Mapping[int, float]) -> Matrix:
        """A copy with these columns fixed. A value outside its bounds makes the copy infeasible."""
        lower, upper = self.lower.copy(), self.upper.copy()
        for i, value in values.items():
            lower[i], upper[i] = max(lower[i], value), min(upper[i], value)
        return replace(self, lower=lower, upper=upper)

    def relaxed(self) -> Matrix:
        """The LP relaxation."""
        return replace(self, integer=np.zeros_like(self.integer))

    def one_sided(self, senses: str) -> tuple[Any, NDArray[np.str_], Vector]:
        """The rows, their senses and their right-hand sides. A row with two sides stands twice.

        `senses` holds a solver's three letters for <=, = and >=.
        """
        lower, upper = self.row_lower, self.row_upper
        sides = [np.isfinite(upper) & (lower != upper), lower == upper]
        sides.append(np.isfinite(lower) & (lower != upper))
        row, sense = np.nonzero(np.column_stack(sides))
        rhs = np.where(sense == 0, upper[row], lower[row])
        return self.rows[row], np.array(list(senses))[sense], rhs

    def admits(self, x: Vector) -> bool:
        """Whether `x` is a solution, within rounding."""
        activity, slack = self.rows @ x, TOLERANCE * (1 + abs(self.rows) @ np.maximum(abs(x), 1))
        margin = TOLERANCE * (1 + abs(x))
        return bool(
            (abs(x - np.rint(x))[self.integer] <= TOLERANCE).all()
            and ((self.lower - margin <= x) & (x <= self.upper + margin)).all()
            and ((self.row_lower - slack <= activity) & (activity <= self.row_upper + slack)).all()
        )


def sparse_rows(rows: Sequence[Mapping[int, float]], columns: int) -> Any:
    """A CSR array from each row's coefficients by column."""
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    indices = np.fromiter(chain.from_iterable(rows), np.int32, starts[-1])
    values = np.fromiter(chain.from_iterable(row.values() for row in rows), float, starts[-1])
    return csr_array((values, indices, starts), shape=(len(rows), columns))
