"""The bounds that a model's constraints imply, where the declared ones are missing or loose."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ..matrix import TOLERANCE, Linear, Matrix
from .reading import INFINITY, Row

#: A binary variable's column, and its value.
Case = tuple[int, int]
#: A column and a sign. The bound of this side is the most that the sign times the variable can be.
Side = tuple[int, int]


class Inequality(NamedTuple):
    """`excess <= 0`, which holds always or only in one case."""

    excess: Linear
    case: Case | None = None
    name: str = ""


def excesses(row: Row) -> list[Linear]:
    """For each side of the row, an expression that must be at most 0."""
    return [
        Linear({i: sign * weight for i, weight in row.terms.items() if weight}, -sign * side)
        for sign, side in ((1, row.upper), (-1, row.lower))
        if side is not None and sign * side < INFINITY
    ]


class Bounds:
    """The declared bounds, tightened by the constraints."""

    def __init__(self, matrix: Matrix, conditional: Sequence[Inequality]) -> None:
        self._most = {(i, 1): upper for i, upper in enumerate(matrix.upper.tolist())}
        self._most |= {(i, -1): -lower for i, lower in enumerate(matrix.lower.tolist())}
        #: The expressions that a side cannot exceed, each with its case.
        self._ceilings: dict[Side, list[tuple[Linear, Case | None]]] = defaultdict(list)
        if conditional:
            self._propagate(matrix, [*_rows_of(matrix), *conditional])

    def largest(self, expression: Linear) -> float:
        """The most that the expression can be, which is infinite if it needs a missing bound."""
        parts = (abs(w) * self._most[i, 1 if w > 0 else -1] for i, w in expression.terms.items())
        return expression.constant + sum(parts)

    def cause(self, expression: Linear, auxiliary: Collection[int]) -> Side:
        """A missing bound that the expression needs, if possible of a variable of the user's."""
        sides = self._missing(expression)
        for side in sides:  # The list grows, so that this is a breadth-first search.
            if side[0] not in auxiliary:
                return side
            for ceiling, _ in self._ceilings[side]:
                sides += [other for other in self._missing(ceiling) if other not in sides]
        return sides[0]

    def _missing(self, expression: Linear) -> list[Side]:
        sides = [(i, 1 if weight > 0 else -1) for i, weight in expression.terms.items()]
        return [side for side in sides if self._most[side] == math.inf]

    def _propagate(self, matrix: Matrix, inequalities: list[Inequality]) -> None:
        """Go round until no bound is halved, since a cycle of rows can creep down for ever."""
        is_binary = matrix.binaries
        for (terms, constant), case, _ in inequalities:
            for i in (i for i in terms if not is_binary[i]):
                size, sign = abs(terms[i]), 1 if terms[i] > 0 else -1
                rest = {k: -weight / size for k, weight in terms.items() if k != i}
                self._ceilings[i, sign].append((Linear(rest, -constant / size), case))
        choices, has_halved = _choices(matrix, inequalities), True
        while has_halved:
            has_halved = False
            for side in self._ceilings:
                before = self._most[side]
                self._most[side] = min(before, self._implied(side, choices))
                has_halved |= before > 1 and self._most[side] < before / 2

    def _implied(self, side: Side, choices: dict[Case | None, list[list[Case]]]) -> float:
        """A bound that holds always, or the loosest over cases of which at least one holds."""
        most: dict[Case | None, float] = defaultdict(lambda: math.inf)
        for ceiling, case in self._ceilings[side]:
            most[case] = min(most[case], self.largest(ceiling))
        relevant = [choice for case in most for choice in choices[case]]
        return min([most[None], *(max(most[case] for case in choice) for choice in relevant)])


def _rows_of(matrix: Matrix) -> Iterator[Inequality]:
    rows = matrix.rows.tolil()
    for columns, weights, lower, upper in zip(
        rows.rows, rows.data, matrix.row_lower.tolist(), matrix.row_upper.tolist(), strict=True
    ):
        row = Row(dict(zip(columns, weights, strict=True)), lower, upper)
        yield from map(Inequality, excesses(row))


def _choices(matrix: Matrix, inequalities: list[Inequality]) -> dict[Case | None, list[list[Case]]]:
    """Lists of cases of which at least one holds, each filed under its first case."""
    binaries = set(matrix.binaries.nonzero()[0].tolist())
    choices: dict[Case | None, list[list[Case]]] = defaultdict(list)
    for i in binaries:
        choices[i, 0].append([(i, 0), (i, 1)])
    for (terms, constant), case, _ in inequalities:
        ones = [(i, 1) for i, weight in terms.items() if weight < 0]
        if ones and case is None and constant > TOLERANCE and binaries.issuperset(terms):
            choices[ones[0]].append(ones)
    return choices
