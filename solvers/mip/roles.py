"""What part a model's variables play, judged by the constraints in which they appear.

This tells a depot from a job, and shows when variables were given under the wrong keyword.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable

import numpy as np

from .matrix import Linear, Matrix

Key = tuple[Hashable, ...]
#: The index, from 0, for which each of the user's labels stands.
Numbering = dict[Hashable, int]
#: By the user's own keys. None stands for a variable that the model does not use.
Given = dict[Key, Linear | None]
ZERO, ONE = Linear({}, 0.0), Linear({}, 1.0)


def relates_jobs(given: Given, matrix: Matrix) -> bool:
    """Precedences and arcs have no x[i, i], or fill one triangle, or have x[i, j] + x[j, i] = 1."""
    if not given or (len(given) > 1 and not {a for a, _ in given} & {b for _, b in given}):
        return False  # The two indices are of different kinds, such as names and positions.
    if not any(entry for (a, b), entry in given.items() if a == b):
        return True
    in_use = [key for key, entry in given.items() if entry and entry != ZERO]
    if all(a != b for a, b in in_use) and {a for a, _ in in_use} != {b for _, b in in_use}:
        return True
    return _are_complements(given, matrix)


def chooses_one_each(given: Given, matrix: Matrix, n: int) -> bool:
    """Whether the x[i, j] add up to 1 for all n jobs i, as positions do, and arcs with a depot."""
    choices = defaultdict(list)
    for (a, _), entry in _variables(given).items():
        choices[a].append(entry)
    is_a_choice = len(choices) >= n and any(len(entries) > 1 for entries in choices.values())
    return is_a_choice and all(_sum_is_one(entries, matrix) for entries in choices.values())


def orders_pairs(given: Given, matrix: Matrix, n: int) -> bool:
    """Whether there is one free choice for each pair of three or more jobs, as in precedences."""
    variables = _variables(given)
    if n < 3 or len({label for key in variables for label in key}) != n:
        return False
    if any((b, a) in variables for a, b in variables if a != b):
        return _are_complements(given, matrix)
    # Arcs may fill one triangle too, but then an equation counts them.
    equations = matrix.rows[np.flatnonzero(matrix.row_lower == matrix.row_upper)]
    is_counted = not _columns(variables.values()).isdisjoint(equations.indices)
    return len(variables) == n * (n - 1) // 2 and not is_counted


def unevenness(given: Given, jobs: Numbering, matrix: Matrix) -> float:
    """How much arcs of one kind differ in the number of constraints in which they appear.

    The kinds are arcs between jobs, from a depot, and to a depot. Taking the depot for a job mixes
    them up, and makes this sum of squared deviations large.
    """
    uses = np.bincount(matrix.rows.indices, minlength=len(matrix.cost))
    counts = defaultdict(list)
    for (a, b), entry in _variables(given).items():
        if a != b:
            ends = tuple(None if label in jobs else label for label in (a, b))
            counts[ends].append(uses[list(entry.terms)].sum())
    return float(sum(len(alike) * np.var(alike) for alike in counts.values()))


def _variables(given: Given) -> dict[Key, Linear]:
    return {key: entry for key, entry in given.items() if entry and entry.terms}


def _columns(entries: Iterable[Linear]) -> set[int]:
    return {i for entry in entries for i in entry.terms}


def _are_complements(given: Given, matrix: Matrix) -> bool:
    """Whether x[i, j] + x[j, i] = 1, judged by the first pair that has a variable."""
    for (a, b), forth in _variables(given).items():
        if a != b and (back := given.get((b, a))):
            return ONE.minus(forth) == back or _sum_is_one([forth, back], matrix)
    return False


def _sum_is_one(entries: list[Linear], matrix: Matrix) -> bool:
    """Whether the model has the constraint that these variables add up to 1."""
    columns = _columns(entries)
    starts, is_one = matrix.rows.indptr, (matrix.row_lower == 1) & (matrix.row_upper == 1)
    candidates = np.flatnonzero(is_one & (np.diff(starts) == len(entries)))
    return any(set(matrix.rows.indices[starts[i] : starts[i + 1]]) == columns for i in candidates)
