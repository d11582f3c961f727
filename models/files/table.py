"""From a grid to an instance's arrays, with every fault named by its row and column."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from ..arrays import Floats, wrong_side
from ..constants import DUE, MAX_JOBS, MAX_TICKS, QUANTITIES, WEIGHT
from ..errors import InputError
from ..problem import Problem
from .columns import choose_columns
from .grid import Cell, Entry, Grid, Row, Table, cited, over_limit
from .header import header_of
from .headings import JOB, SETTINGS
from .numerals import readings
from .routes import table_of
from .rows import job_rows
from .summaries import without_summaries
from .times import times_of


def arrays_of(
    grid: Grid, rows: str | None = None, ignore: str | Iterable[str] = (), **given: Any
) -> dict[str, Any]:
    """The arguments of `Instance.from_arrays` that a grid holds. The options are `read`'s."""
    settings = {key: value for key, value in given.items() if value is not None}
    Problem(**settings)  # A mistyped option is no fault of the file.
    if rows not in (None, "jobs", "machines"):
        raise InputError(f"the rows are jobs or machines, not {rows!r}")
    header = header_of(grid, "jobs" if grid.is_published else rows)
    choose_columns(header, [ignore] if isinstance(ignore, str) else ignore or ())
    table = without_summaries(table_of(job_rows(header), header), header)
    if len(table["u1"]) > MAX_JOBS:
        raise over_limit(grid.source, f"{MAX_JOBS:,} jobs")
    used = {
        x.row.number: x.row for column in table if column.startswith("u") for x in table[column]
    }
    first, last = used[min(used)].title, used[max(used)].title
    grid.facts.append(f"{grid.row}s {first} to {last}" if len(used) > 1 else f"{grid.row} {first}")
    problem = _problem(table, settings, grid)
    for column in header.columns if problem.goal.is_weighted and WEIGHT not in table else ():
        if re.search("weight|priorit|penalt|importan|gewicht", column.words):
            header.doubt(column, f"this may hold the weights; head it {WEIGHT}")
    names = _names(table[JOB], grid) if JOB in table else None
    weights = _weights(table[WEIGHT], problem, grid) if WEIGHT in table else None
    times = _times(table, problem, grid)
    arrays = {x: [times[f"{x}{m + 1}"] for m in range(problem.machines)] for x in QUANTITIES}
    return {**arrays, WEIGHT: weights, DUE: times.get(DUE), "names": names, **problem.settings}


def _problem(table: Table, settings: dict[str, Any], grid: Grid) -> Problem:
    """The problem that the table states, as far as the user's `settings` leave it open."""
    stated: dict[str, Any] = {}
    for key in (key for key in SETTINGS if key not in settings):
        # "Flow shop" is flow, and "Total tardiness" is total-tardiness.
        for cell in filter(None, (entry.cell for entry in table.get(key, ()))):
            value = re.sub(r"[\s_]+", "-", cell.lower()).removesuffix("-shop")
            if stated.setdefault(key, value) != value:
                fault = f"the jobs differ here; make them agree, or give --{key}"
                raise grid.refusal(fault, column=key)
    try:
        return Problem(
            machines=sum(x.startswith("u") for x in table), **grid.settings | stated | settings
        )
    except InputError as error:
        fix = ", or leave that column out with --ignore" if stated else ""
        raise grid.refusal(f"{error}{fix}") from None


def _names(entries: list[Entry], grid: Grid) -> list[str]:
    first_use: dict[str, Row] = {}
    for entry in entries:
        first = first_use.setdefault(entry.cell, entry.row)
        if entry.cell.fault or not entry.cell or first is not entry.row:
            fault = f"is repeated from {grid.row} {first.title}"
            grid.fault_in(entry, fault, "give each job its own name")
    if grid.code_page and (odd := next((x for x in entries if not x.cell.isascii()), None)):
        doubt = f"the file is not UTF-8, so its encoding was taken to be {grid.code_page}"
        fix = f"if {cited(odd.cell)} or another name is misspelt, save the file as 'CSV UTF-8'"
        grid.warn(f"{doubt}; {fix}", odd.row, JOB)
    return [str(entry.cell) for entry in entries]


def _weights(entries: list[Entry], problem: Problem, grid: Grid) -> list[float] | None:
    """Where weights do not count, a column of other things, such as kilograms, is no fault."""
    weights = []
    for entry in entries:
        values = {x for x in readings(entry.cell) if not math.isnan(x)}
        is_plain = len(values) == 1 and ":" not in entry.cell and entry.cell[-1:].isdecimal()
        weights.append(weight := values.pop() if is_plain else math.nan)
        if 1 <= weight < MAX_TICKS and weight.is_integer():
            continue
        if not problem.goal.is_weighted:
            grid.warn(f"this {grid.column} is ignored, as no weights count", column=WEIGHT)
            return None
        grid.fault_in(entry, "is not a whole number from 1", "give a weight such as 1 or 25")
    return weights


def _times(table: Table, problem: Problem, grid: Grid) -> dict[str, Floats]:
    """The times and the dates, checked. Due dates that do not count are kept if they can be."""
    if problem.goal.has_due_dates and DUE not in table:
        fault = f"the objective {problem.objective} needs each job's due date"
        raise grid.refusal(f"{fault}; add a {grid.column} {DUE}")
    _fill_in_dates(table, problem, grid)
    columns, times = {column: table[column] for column in problem.columns}, None
    if DUE in table and not grid.faults:
        with suppress(*[] if problem.goal.has_due_dates else [InputError]):
            times = times_of(columns | {DUE: table[DUE]}, grid)
    times = times or times_of(columns, grid)
    if DUE in table and DUE not in times:
        grid.warn(f"the due dates are not all times, but the {problem.goal.noun} needs none")
    for u, v in ((f"u{m + 1}", f"v{m + 1}") for m in range(problem.machines)):
        for k in np.flatnonzero(times[v] > times[u] if problem.learns else times[v] < times[u]):
            normal, (row, column, cell, _) = table[u][k], table[v][k]
            fault = wrong_side(f"{normal.column} ({normal.cell})", problem)
            grid.fault(f"{cited(cell)} {fault}", row, column)
    grid.raise_faults()
    return times


def _fill_in_dates(table: Table, problem: Problem, grid: Grid) -> None:
    """Where whole columns are missing or empty, v becomes u and the dates become never."""
    empty = {x for x in problem.columns if not any(entry.cell for entry in table.get(x, ()))}
    everyone = [str(machine) for machine in range(1, problem.machines + 1)]
    has_none = all(f"ld{m}" in empty for m in everyone)
    machines = [m for m in everyone if has_none or {f"v{m}", f"ld{m}"} <= empty]
    for m in machines:
        table[f"v{m}"] = table[f"u{m}" if f"v{m}" in empty else f"v{m}"]
        table[f"ld{m}"] = [Entry(x.row, f"ld{m}", Cell("never")) for x in table[f"u{m}"]]
    if machines:
        where = "" if has_none else f" on machine {' or '.join(machines)}"
        verb = "learns" if problem.learns else "deteriorates"
        grid.warn(f"the table has no {problem.effect} dates{where}, so nothing {verb}{where}")
