"""A formulation as a matrix in which the makespan and each x[j, k] is a column."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from ...models.errors import InputError
from ...solvers.mip.matrix import Matrix, Vector, library_of, matrix_of
from .cases import Order
from .margins import without_lost_margins


@dataclass(frozen=True)
class Program:
    """`matrix` is to be minimised. `makespan` and the values of `x` are its columns."""

    matrix: Matrix
    x: dict[tuple[int, int], int] | None
    makespan: int
    #: Whether an epsilon was taken out because a solver may ignore it.
    lost_a_margin: bool

    def with_sequence(self, order: Order) -> "Program":
        """The program with its sequence fixed."""
        return self.with_x({(j, k): float(order[k] == j) for j, k in self.x or ()})

    def with_x(self, values: dict[tuple[int, int], float]) -> "Program":
        """The program with some of x fixed."""
        fixed = {(self.x or {})[cell]: value for cell, value in values.items()}
        return replace(self, matrix=self.matrix.fixed(fixed))

    def minimizing(self) -> "Program":
        """The program with the makespan in place of its own objective."""
        cost = np.zeros_like(self.matrix.cost)
        cost[self.makespan] = 1
        return replace(self, matrix=replace(self.matrix, cost=cost))

    def maximizing(self, up_to: int) -> "Program":
        """The program that seeks the largest makespan, as far as a cap."""
        upper = self.matrix.upper.copy()
        upper[self.makespan] = min(upper[self.makespan], up_to)
        cost = -self.minimizing().matrix.cost
        return replace(self, matrix=replace(self.matrix, cost=cost, upper=upper))

    def order_at(self, point: Vector) -> Order | None:
        """The sequence that x spells at this point, or None if it spells none."""
        x = self.x or {}
        n = round(len(x) ** 0.5)
        order = tuple(max(range(n), key=lambda j: point[x[j, k]]) for k in range(n))
        is_binary = all(abs(point[column] - (order[k] == j)) < 1e-3 for (j, k), column in x.items())
        return order if x and is_binary and len(set(order)) == n else None


def program_of(model: Any, x: Any, makespan: Any, jobs: int) -> Program:
    """Compile a formulation, and leave its model as it is."""
    matrix = matrix_of(model)
    columns = _Columns(replace(matrix, cost=-matrix.cost) if matrix.maximize else matrix)
    cells = [(j, k) for j in range(jobs) for k in range(jobs)]
    positions = None if x is None else {cell: columns.holding(x[cell]) for cell in cells}
    last = columns.holding(makespan)
    whole = replace(columns.matrix(), maximize=False, offset=0.0)
    blunted = without_lost_margins(whole)
    return Program(blunted or whole, positions, last, lost_a_margin=blunted is not None)


class _Columns:
    """Adds a column for each expression that is more than one of the matrix's variables."""

    def __init__(self, matrix: Matrix) -> None:
        self._base = matrix
        self._index = dict(matrix.column)
        self._added: list[tuple[float, float, bool]] = []
        self._links: list[tuple[dict[int, float], float]] = []

    def holding(self, expression: Any) -> int:
        if getattr(expression, "name", None) in self._index and _is_variable(expression):
            return self._index[expression.name]
        terms, constant = _linear(expression)
        link = {self._of_variable(variable): -weight for variable, weight in terms}
        column = self._add(-np.inf, np.inf, False)
        self._links.append(({**link, column: 1.0}, constant))
        return column

    def matrix(self) -> Matrix:
        base = self._base
        if not self._links:
            return base
        lower, upper, integer = zip(*self._added, strict=True)
        links = np.zeros((len(self._links), len(base.cost) + len(self._added)))
        for row, (terms, _) in zip(links, self._links, strict=True):
            row[list(terms)] = list(terms.values())
        rows = base.rows.copy()
        rows.resize(rows.shape[0], links.shape[1])
        constants = [constant for _, constant in self._links]
        return replace(
            base,
            cost=np.append(base.cost, np.zeros(len(lower))),
            rows=vstack([rows, csr_array(links)], format="csr"),
            row_lower=np.append(base.row_lower, constants),
            row_upper=np.append(base.row_upper, constants),
            lower=np.append(base.lower, lower),
            upper=np.append(base.upper, upper),
            integer=np.append(base.integer, integer),
            variables=[*base.variables, *[None] * len(lower)],
        )

    def _of_variable(self, variable: Any) -> int:
        if variable.name not in self._index:  # No constraint uses it.
            if library_of(variable) == "pulp":
                low, high, whole = variable.lowBound, variable.upBound, variable.cat == "Integer"
            else:
                low, high, whole = variable.lb, variable.ub, variable.is_integer()
            bounds = -np.inf if low is None else low, np.inf if high is None else high
            self._index[variable.name] = self._add(*bounds, whole)
        return self._index[variable.name]

    def _add(self, lower: float, upper: float, integer: bool) -> int:
        self._added.append((lower, upper, integer))
        return len(self._base.cost) + len(self._added) - 1


def _is_variable(expression: Any) -> bool:
    return hasattr(expression, "lowBound") or hasattr(expression, "domain")


def _linear(expression: Any) -> tuple[list[tuple[Any, float]], float]:
    """An expression's variables with their weights, and its constant."""
    if library_of(expression) == "pulp":
        import pulp

        total = pulp.lpSum([expression])
        return list(total.items()), float(total.constant)
    if library_of(expression) == "pyomo":
        from pyomo.repn import generate_standard_repn

        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise InputError("x and the makespan must be linear expressions")
        return list(zip(form.linear_vars, form.linear_coefs, strict=True)), float(form.constant)
    return [], float(expression)
