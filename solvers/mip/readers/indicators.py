"""Indicator constraints, and what can be written with them, as linear rows with a big M.

Each M is the most by which its row can be broken within the variables' bounds, so the rows admit
exactly what the constraints admit. Every row has the name of the constraint that it comes from.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import vstack

from ....models.formulations.formulation import InterfaceError
from ..matrix import Linear, Matrix, Names, sparse_rows
from .implied_bounds import Bounds, Case, Inequality, excesses
from .reading import Row, refuse

ZERO = Linear({})


class Indicators:
    """Collects constraints for a matrix. `auxiliary` holds the columns that its library added."""

    def __init__(self, matrix: Matrix, auxiliary: Collection[int] = ()) -> None:
        self._matrix, self._auxiliary = matrix, auxiliary
        self._new_binaries: list[str] = []
        self._inequalities: list[Inequality] = []

    def implication(self, case: Case | None, row: Row, name: str) -> None:
        """In this case, or with None in every case, the row holds."""
        self._inequalities += [Inequality(excess, case, name) for excess in excesses(row)]

    def equivalence(self, case: Case, row: Row, name: str) -> None:
        """The row holds in this case, and is broken in the other."""
        is_whole = all(self._matrix.integer[i] and w % 1 == 0 for i, w in row.terms.items())
        refuse({f"an equivalence, {name}, whose terms need not be whole numbers": not is_whole})
        self.implication(case, row, name)
        # A whole number that is above b is at least floor(b) + 1.
        breaches = [
            Row(terms, math.floor(-constant) + 1, None) for terms, constant in excesses(row)
        ]
        self._one_of(breaches, name, (case[0], 1 - case[1]))

    def maximum(self, result: Linear, arguments: Sequence[Linear], name: str) -> None:
        """`result` is the largest of the arguments."""
        gaps = [result.minus(argument) for argument in arguments]
        self._inequalities += [Inequality(ZERO.minus(gap), None, name) for gap in gaps]
        self._one_of([Row(terms, None, -constant) for terms, constant in gaps], name)

    def minimum(self, result: Linear, arguments: Sequence[Linear], name: str) -> None:
        """`result` is the least of the arguments."""
        self.maximum(ZERO.minus(result), [ZERO.minus(argument) for argument in arguments], name)

    def absolute(self, result: Linear, argument: Linear, name: str) -> None:
        """`result` is the argument's absolute value."""
        self.maximum(result, [argument, ZERO.minus(argument)], name)

    def linear(self) -> Matrix:
        """The matrix with these constraints. Its own columns and rows keep their places."""
        if not self._inequalities:
            return self._matrix
        conditional = [x for x in self._inequalities if x.case is not None]
        matrix = _with_binaries(self._matrix, self._new_binaries)
        matrix = _with_rows(matrix, [x for x in self._inequalities if x.case is None])
        bounds = Bounds(matrix, conditional)
        return _with_rows(matrix, [self._with_big_m(x, bounds) for x in conditional])

    def _one_of(self, options: Sequence[Row], name: str, case: Case | None = None) -> None:
        """In this case, at least one of the options holds."""
        if len(options) == 1:
            self.implication(case, options[0], name)
            return
        first = len(self._matrix.cost) + len(self._new_binaries)
        self._new_binaries += [f"{name}_case{k}" for k in range(len(options))]
        chosen = dict(enumerate(options, first))
        for binary, option in chosen.items():
            self.implication((binary, 1), option, name)
        other_case = _unless(case, 1)
        terms, total = {**dict.fromkeys(chosen, 1.0), **other_case.terms}, 1 - other_case.constant
        self.implication(None, Row(terms, total, total), name)

    def _with_big_m(self, inequality: Inequality, bounds: Bounds) -> Inequality:
        excess, case, name = inequality
        big_m = bounds.largest(excess)
        if big_m == math.inf:
            column, sign = bounds.cause(excess, self._auxiliary)
            raise InterfaceError(
                f"the variable {self._matrix.column_names[column]} has no "
                f"{'upper' if sign > 0 else 'lower'} bound, so the constraint {name} cannot be "
                "made linear; give bounds, as tight as you can, to every variable in an indicator "
                "constraint, a max or a min"
            )
        # Any larger M is as exact, and with an M of 0 the binary might be left unused.
        return Inequality(excess.minus(_unless(case, max(big_m, 1))), None, name)


def _unless(case: Case | None, value: float) -> Linear:
    """An expression that is 0 in this case, and has the value otherwise."""
    if case is None:
        return ZERO
    binary, is_one = case
    return Linear({binary: -value}, value) if is_one else Linear({binary: value})


def _with_binaries(matrix: Matrix, names: list[str]) -> Matrix:
    rows, zeros = matrix.rows.copy(), np.zeros(len(names))
    rows.resize((rows.shape[0], rows.shape[1] + len(names)))
    return replace(
        matrix,
        cost=np.append(matrix.cost, zeros),
        rows=rows,
        lower=np.append(matrix.lower, zeros),
        upper=np.append(matrix.upper, zeros + 1),
        integer=np.append(matrix.integer, zeros == 0),
        column_names=Names(lambda: [*matrix.column_names, *names]),
    )


def _with_rows(matrix: Matrix, added: Sequence[Inequality]) -> Matrix:
    rows = sparse_rows([row.excess.terms for row in added], len(matrix.cost))
    return replace(
        matrix,
        rows=vstack([matrix.rows, rows], format="csr"),
        row_lower=np.append(matrix.row_lower, np.full(len(added), -np.inf)),
        row_upper=np.append(matrix.row_upper, [-row.excess.constant for row in added]),
        row_names=Names(lambda: [*matrix.row_names, *(row.name for row in added)]),
    )
