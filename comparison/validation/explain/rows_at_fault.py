"""The rows of a model that cut off a valid schedule: an irreducible infeasible subset (IIS)."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy.sparse import eye_array, vstack

from ....solvers.mip.matrix import Matrix, Names, Restriction
from ..checks.checked_model import CheckedModel
from ..checks.confirmed_solve import ConfirmedSolver
from ..checks.true_answers import Order, Undecided
from ..instances.case import Case
from .failure import wrapped
from .times import Times

MOST_WORK = 5.0
MOST_TERMS_SHOWN = 12
MOST_ROWS_SHOWN = 12


def rows_at_fault(
    program: CheckedModel,
    case: Case,
    order: Order,
    times: Times,
    solver: ConfirmedSolver,
    is_suspect: Callable[[str], bool],
) -> tuple[tuple[str, ...], str]:
    """The names of the rows that cut off the schedule of this sequence, and their text.

    The suspects come first, since the other rows only say what a schedule is.
    """
    own = replace(program, matrix=with_bounds_as_rows(program.matrix))
    schedule = case.schedule(order)
    facts = [(program.objective, schedule.value)] + [
        (entry, getattr(schedule.jobs[k], name))
        for name, entries in times.items()
        for k, entry in entries.items()
    ]
    known = own.with_sequence(order, case.allow_idle).subject_to(
        [Restriction(x, true, true) for x, true in facts]
    )
    rows = irreducible_rows(known.matrix, len(own.matrix.row_lower), solver)
    if not rows:
        return (), ""
    rows.sort(key=lambda row: not is_suspect(own.matrix.row_names[row]))
    title = (
        "This row of the model cuts that schedule off:"
        if len(rows) == 1
        else "Together, these rows of the model cut that schedule off, and each of them is needed:"
    )
    names = tuple(own.matrix.row_names[row] for row in rows)
    return names, f"{title}\n{_shown(known.matrix, rows)}"


def with_bounds_as_rows(matrix: Matrix) -> Matrix:
    """The same model, in which a bound can be blamed as a row can. A binary keeps its 0 and 1."""
    is_binary = matrix.integer & (matrix.lower >= 0) & (matrix.upper <= 1)
    lower, upper = np.where(is_binary, 0, -np.inf), np.where(is_binary, 1, np.inf)
    bounded = np.flatnonzero((matrix.lower > lower) | (matrix.upper < upper)).tolist()
    names = matrix.column_names
    return replace(
        matrix,
        rows=vstack([matrix.rows, eye_array(len(lower), format="csr")[bounded]], format="csr"),
        row_lower=np.append(matrix.row_lower, matrix.lower[bounded]),
        row_upper=np.append(matrix.row_upper, matrix.upper[bounded]),
        lower=lower,
        upper=upper,
        row_names=Names(lambda: [*matrix.row_names, *(f"bounds of {names[i]}" for i in bounded)]),
    )


def irreducible_rows(matrix: Matrix, own_rows: int, solver: ConfirmedSolver) -> list[int]:
    """Some of the first `own_rows` rows that no solution satisfies, although any fewer allow one.

    The later rows, which say what the schedule is, always hold. This is QuickXplain (Junker, 2004).
    Raises Undecided if the matrix is feasible, or the search too costly.
    """
    is_spent = solver.budget.allowance(MOST_WORK)

    def is_infeasible(rows: list[int]) -> bool:
        kept = [*rows, *range(own_rows, len(matrix.row_lower))]
        lower, upper = matrix.row_lower[kept], matrix.row_upper[kept]
        part = replace(matrix, rows=matrix.rows[kept], row_lower=lower, row_upper=upper)
        status = solver.solve(replace(part, cost=0 * part.cost), tolerance=1e-9).status
        if status == "stopped" or is_spent():
            raise Undecided
        return status == "infeasible"

    def needed(given: list[int], candidates: list[int], given_grew: bool) -> list[int]:
        if given_grew and is_infeasible(given):
            return []
        if len(candidates) <= 1:
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        of_second = needed(given + first, second, True)
        return needed(given + of_second, first, bool(of_second)) + of_second

    if not is_infeasible(list(range(own_rows))):
        raise Undecided
    return needed([], list(range(own_rows)), True)


def _shown(matrix: Matrix, rows: list[int]) -> str:
    """Each row by name as it is written, and again with the schedule's numbers put in."""
    fixed = np.flatnonzero(matrix.lower == matrix.upper).tolist()
    values = {column: float(matrix.lower[column]) for column in fixed}
    lines = [line for row in rows[:MOST_ROWS_SHOWN] for line in _lines(matrix, row, values)]
    if len(rows) > MOST_ROWS_SHOWN:
        lines.append(f"  and {len(rows) - MOST_ROWS_SHOWN} more")
    return "\n".join(lines)


def _lines(matrix: Matrix, row: int, values: Mapping[int, float]) -> Iterator[str]:
    entries, names = matrix.rows[[row]], matrix.column_names
    terms = dict(zip(entries.indices.tolist(), entries.data.tolist(), strict=True))
    lower, upper = matrix.row_lower[row], matrix.row_upper[row]
    written = _relation({names[i]: weight for i, weight in terms.items()}, 0, lower, upper)
    yield wrapped(f"{matrix.row_names[row]}: {written}", "  ")
    if known := [i for i in terms if i in values]:
        given = [f"{names[i]} = {values[i]:.10g}" for i in known if values[i] or len(known) <= 4]
        if len(given) < len(known):
            given.append("the other known ones 0")
        free = {names[i]: weight for i, weight in terms.items() if i not in values}
        filled = _relation(free, sum(terms[i] * values[i] for i in known), lower, upper)
        yield wrapped(f"with {', '.join(given)}: {filled}", "      ")


def _relation(terms: Mapping[str, float], constant: float, lower: float, upper: float) -> str:
    parts = [
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):.10g} '}{name}"
        for name, weight in terms.items()
    ]
    if len(parts) > MOST_TERMS_SHOWN:
        parts[MOST_TERMS_SHOWN - 1 : -1] = ["+ ..."]
    if constant or not parts:
        parts.append(f"{'-' if constant < 0 else '+'} {abs(constant):.10g}")
    total = " ".join(parts).removeprefix("+ ")
    total = f"-{total[2:]}" if total.startswith("- ") else total
    low, high = f"{lower + 0.0:.10g}", f"{upper + 0.0:.10g}"
    if lower == upper:
        return f"{total} = {high}"
    if np.isfinite(lower) and np.isfinite(upper):
        return f"{low} <= {total} <= {high}"
    return f"{total} >= {low}" if np.isfinite(lower) else f"{total} <= {high}"
