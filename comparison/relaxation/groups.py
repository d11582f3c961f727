"""Sorts a model's rows into groups, and finds what each group adds to the LP bound."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...solvers.mip.lp import LpOptimum, solve_lp
from ...solvers.mip.matrix import Matrix, Vector
from ...solvers.runtime.run import Run

#: What the libraries and our readers put before the number of a row or variable that has no name.
UNNAMED = {"", "_C", "C", "c", "R", "r", "x", "GC", "indicator"}
BINDING_SLACK = 1e-6


class Group(NamedTuple):
    """`bound_without` is in ticks. It is infinite if there is no bound, and NaN if time ran out."""

    name: str
    rows: int
    binding: int
    bound_without: float


def measured_groups(
    matrix: Matrix, jobs: Sequence[str], lp: LpOptimum, run: Run
) -> Iterator[Group]:
    """The groups in the model's own order. All their LPs share the run's time."""
    assert lp.values is not None and lp.bound is not None
    binds = _binding(matrix, lp.values)
    for name, rows in groups_of(matrix, jobs).items():
        binding = int(binds[rows].sum())
        # Rows that all have slack can go without moving the optimum.
        bound = _bound_without(matrix, rows, run.remaining) if binding else lp.bound
        yield Group(name, len(rows), binding, bound)


def groups_of(matrix: Matrix, jobs: Sequence[str]) -> dict[str, list[int]]:
    """Rows whose names differ only in their indices form a group. Rows with no names, and those
    in a list of many kinds, are grouped by their shape."""
    by_name, groups = defaultdict(list), defaultdict(list)
    for row, stem in enumerate(stems_of(matrix.row_names, jobs)):
        by_name[stem].append(row)
    kinds = _kinds_of_variables(matrix, jobs)
    for stem, rows in by_name.items():
        if stem in UNNAMED or _is_a_mixed_list(matrix, rows, kinds):
            for row in rows:
                groups[_shape(matrix, row, kinds)].append(row)
        else:
            groups[stem] = rows
    return dict(groups)


def stems_of(names: Sequence[str], jobs: Sequence[str]) -> list[str]:
    """The names without their indices: cut[1,2], cut(1_2), cut_1_Hub and cut12 all give cut."""
    labels = [re.sub(r"\W", ".", job) for job in sorted(jobs, key=len, reverse=True)]
    index = re.compile(
        rf"\[.*?\]|\(.*?\)|(?<=.)[_ ,-](?:{'|'.join([*labels, '[0-9]+'])})(?![^\W_])"
    )
    stems = (index.subn("", name) for name in names)
    return [stem.rstrip("_") if found else stem.rstrip("0123456789") for stem, found in stems]


def _kinds_of_variables(matrix: Matrix, jobs: Sequence[str]) -> list[str]:
    """Each variable's stem or, if it has no name, its type."""
    kinds = stems_of(matrix.column_names, jobs)
    for i, name in enumerate(matrix.column_names):
        if name.rstrip("0123456789") in UNNAMED:
            kinds[i] = "integer" if matrix.integer[i] else "continuous"
    return kinds


def _terms(matrix: Matrix, row: int, kinds: list[str]) -> set[tuple[str, bool]]:
    """The kinds of variable in a row, each with whether its coefficient is positive."""
    cells = slice(*matrix.rows.indptr[row : row + 2])
    columns, is_positive = matrix.rows.indices[cells], (matrix.rows.data[cells] > 0).tolist()
    return set(zip((kinds[i] for i in columns), is_positive, strict=True))


def _is_a_mixed_list(matrix: Matrix, rows: list[int], kinds: list[str]) -> bool:
    """A list has one running index. In a group, one row has every kind of variable that any has."""
    if not re.fullmatch(r"\D+\d+\D?", matrix.row_names[rows[0]]):
        return False
    used = [{kind for kind, _ in _terms(matrix, row, kinds)} for row in rows]
    return set().union(*used) not in used


def _shape(matrix: Matrix, row: int, kinds: list[str]) -> str:
    """Such as "start >= end, x": the kinds of variable on each side, with no minus signs."""
    terms = sorted(_terms(matrix, row, kinds))
    left, right = (
        ", ".join(kind for kind, sign in terms if sign == side) for side in (True, False)
    )
    lower, upper = matrix.row_lower[row], matrix.row_upper[row]
    if lower == -np.inf or (lower == upper and left < right):
        left, right = right, left
    if lower == upper:
        return f"{left} = {right or 'constant'}"
    return f"{left} >= {right or 'constant'}" if left else f"{right} <= constant"


def _binding(matrix: Matrix, values: Vector) -> Vector:
    activity = matrix.rows @ values
    slack = np.minimum(activity - matrix.row_lower, matrix.row_upper - activity)
    return np.asarray(slack <= BINDING_SLACK * np.maximum(1, abs(activity)))


def _bound_without(matrix: Matrix, rows: list[int], seconds: float) -> float:
    lower, upper = matrix.row_lower.copy(), matrix.row_upper.copy()
    lower[rows], upper[rows] = -np.inf, np.inf
    lp = solve_lp(replace(matrix, row_lower=lower, row_upper=upper), seconds)
    if lp.bound is None:
        return -np.inf if lp.status == "unbounded" else np.nan
    return lp.bound
