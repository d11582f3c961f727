"""From a grid to an instance, with every fault named by its row and column."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from ..constants import MAX_DECIMALS, MAX_JOBS, MAX_TICKS, WEIGHT
from ..errors import InputError
from ..problem import Problem
from .body import ERRORS_ARE_EMPTY
from .grid import Entry, Grid, Row, Table, Unusable, cell_of, cited, over_limit, trimmed
from .header import JOB, header_in
from .layout import plain_table
from .numerals import mention_odd_values, readings, values_of

Built = TypeVar("Built")


def instance_of(
    grid: Grid, build: Callable[..., Built], name: str, shop: str, objective: str
) -> Built:
    """The instance that a grid holds, made by `build`, or InputError with all of its faults."""
    table = plain_table(grid)
    if len(table["u1"]) > MAX_JOBS:
        raise over_limit(grid.source, f"{MAX_JOBS:,} jobs")
    try:
        problem = Problem(shop, sum(column.startswith("u") for column in table), objective)
    except InputError as error:
        raise InputError(f"{grid.source}: {error}") from None
    names = _names(table[JOB], grid) if JOB in table else None
    weights = _weights(table[WEIGHT], problem, grid) if WEIGHT in table else None
    _fill_in_learning(table, problem, grid)
    jobs = zip(*(table[column] for column in problem.columns), strict=True)
    entries = [entry for job in jobs for entry in job]
    values = _rounded(entries, values_of(entries, grid), grid)
    _check_times(entries, values, grid)
    grid.raise_faults()
    columns = np.reshape(values, (-1, len(problem.columns))).T
    u, v, ld = columns[0::3], columns[1::3], columns[2::3]
    try:
        instance = build(
            u, v, ld, weight=weights, shop=shop, objective=objective, names=names, name=name
        )
    except InputError as error:
        raise InputError(*(f"{grid.source}: {fault}" for fault in error.faults)) from None
    mention_odd_values(np.where(columns > MAX_TICKS, math.inf, columns), grid)
    return instance


def grid_of_frame(frame: object) -> Grid:
    """A DataFrame's cells, with its index if that holds names. A row's number is its label."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a DataFrame, not a {type(frame).__name__}")
    headings = [" ".join(map(str, x)) if isinstance(x, tuple) else str(x) for x in frame.columns]
    columns: list[Any] = [column for _, column in frame.items()]
    if frame.index.inferred_type == "string" and JOB not in header_in(Row(0, headings)).positions:
        headings, columns = [JOB, *headings], [frame.index, *columns]
    elif frame.index.name is not None and frame.index.name not in headings:
        headings, columns = [str(frame.index.name), *headings], [frame.index, *columns]
    # Widening the float32 0.1 directly would give 0.100000001.
    exact = (x.to_numpy().astype(str).astype(float) if x.dtype == "float32" else x for x in columns)
    cells = (["" if x is pd.NA or x is pd.NaT else cell_of(x) for x in c.tolist()] for c in exact)
    # Only in the default index does a missing number mean that a row was empty.
    labels = frame.index if isinstance(frame.index, pd.RangeIndex) else map(str, frame.index)
    rows = (Row(label, row) for label, *row in zip(labels, *cells, strict=True))
    return Grid("the DataFrame", [Row("of headings", headings), *rows])


def _names(entries: list[Entry], grid: Grid) -> list[str]:
    names = [trimmed(entry.cell) for entry in entries]
    first_use: dict[str, Row] = {}
    for name, (row, _, cell) in zip(names, entries, strict=True):
        if type(cell) is Unusable:
            grid.fault(cell, row, JOB)
        elif not name.strip():
            grid.fault("the cell is empty; give the job a name", row, JOB)
        elif (first := first_use.setdefault(name, row)) is not row:
            fault = f"the name {cited(name)} is repeated from {grid.row} {first.number}"
            grid.fault(f"{fault}; give each job its own name", row, JOB)
    # The cell counts before it is trimmed: one code page's letter is another's no-break space.
    if grid.code_pages and (odd := next((x for x in entries if not x.cell.isascii()), None)):
        guess, *others = grid.code_pages
        raw = odd.cell.encode(guess, errors="replace")
        spellings = [f"{cited(raw.decode(page, errors='replace'))} in {page}" for page in others]
        name = cited(odd.cell) + (f" (which is {', '.join(spellings)})" if others else "")
        fix = f"if {name} or another name is misspelt, save the file as 'CSV UTF-8'"
        doubt = f"the file is not UTF-8, so its encoding was taken to be {guess}"
        grid.warn(f"{doubt}; {fix}", odd.row, JOB)
    return names


def _weights(entries: list[Entry], problem: Problem, grid: Grid) -> list[float] | None:
    """Where weights do not count, a column of other things, such as kilograms, is no fault."""
    if not (problem.goal.is_weighted or any(entry.cell.strip() for entry in entries)):
        return None
    weights = []
    for row, column, cell in entries:
        values = set(readings(cell).values()) if ":" not in cell else set()
        weights.append(weight := values.pop() if len(values) == 1 else math.nan)
        if 1 <= weight < MAX_TICKS and weight.is_integer():
            continue
        fault = (
            f"{cited(cell)} is not a whole number from 1" if cell.strip() else "the cell is empty"
        )
        fault = cell if type(cell) is Unusable else fault
        if not problem.goal.is_weighted:
            unused = f"this {grid.column} is ignored, as the {problem.goal.noun} has no weights"
            grid.warn(f"{fault}; {unused}", row, column)
            return None
        grid.fault(f"{fault}; give each job one weight, such as 1 or 25", row, column)
    return weights


def _fill_in_learning(table: Table, problem: Problem, grid: Grid) -> None:
    """Where whole columns are empty, v becomes u and the dates become never."""
    empty = {c for c in problem.columns if not any(e.cell.strip() for e in table.get(c, ()))}
    everyone = [str(machine) for machine in range(1, problem.machines + 1)]
    has_dates = "ld1" in table
    no_dates = all(f"ld{m}" in empty for m in everyone)
    machines = [m for m in everyone if no_dates or {f"v{m}", f"ld{m}"} <= empty]
    for m in machines:
        table[f"v{m}"] = table[f"u{m}" if f"v{m}" in empty else f"v{m}"]
        table[f"ld{m}"] = [Entry(entry.row, f"ld{m}", "never") for entry in table[f"u{m}"]]
    if machines:
        where = "" if no_dates else f" on machine {' or '.join(machines)}"
        text = f"the table has no learning dates{where}, so nothing learns{where}"
        grid.warn(f"{text}; {ERRORS_ARE_EMPTY}" if grid.unsure_up_to and has_dates else text)


def _rounded(entries: list[Entry], values: list[float], grid: Grid) -> list[float]:
    rounded = [value if value.is_integer() else round(value, MAX_DECIMALS) for value in values]
    # Float noise, as from a formula 0.1 + 0.2, is not worth a warning.
    changed = np.flatnonzero(~np.isclose(values, rounded, rtol=1e-13, atol=1e-13, equal_nan=True))
    if changed.size:
        (row, column, cell), value = entries[changed[0]], rounded[changed[0]]
        others = f", and so were {len(changed) - 1:,} more" if len(changed) > 1 else ""
        text = f"{cited(cell)} was rounded to {MAX_DECIMALS} decimal places ({value:.15g})"
        grid.warn(text + others, row, column)
    return rounded


def _check_times(entries: list[Entry], values: list[float], grid: Grid) -> None:
    for k, ((row, column, cell), value) in enumerate(zip(entries, values, strict=True)):
        if value < 0:
            fault = "is negative; give a time of 0 or more"
        elif value == math.inf and not column.startswith("ld"):
            fault = "is not finite; only a learning date can be never"
        elif value >= MAX_TICKS and not column.startswith("ld"):
            fault = "has more than 15 digits; use a larger unit"
        elif column[0] == "v" and 0 <= values[k - 1] < value:
            normal = f"{entries[k - 1].column} ({entries[k - 1].cell.strip()})"
            fault = f"is above {normal}; a learned time cannot exceed the normal time"
        else:
            continue
        grid.fault(f"{cited(cell)} {fault}", row, column)
