"""From a grid to an instance, with every fault named by its row and column."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ..arrays import wrong_side
from ..constants import DUE, MAX_JOBS, MAX_TICKS, QUANTITIES, WEIGHT
from ..errors import InputError
from ..problem import PAPER, Problem
from .columns import used_columns
from .grid import Cell, Entry, Grid, Row, Table, cited, over_limit
from .header import header_of
from .headings import JOB, SETTINGS, role_of
from .numerals import readings
from .routes import table_of
from .rows import job_rows
from .summaries import without_summaries
from .times import Floats, times_of

Built = TypeVar("Built")


@dataclass
class Options:
    """What the user says of a table. None leaves it to the table."""

    shop: str | None = None
    objective: str | None = None
    effect: str | None = None
    rows: str | None = None
    ignore: str | Iterable[str] = ()

    def __post_init__(self) -> None:
        Problem(**self.settings)  # A mistyped option is no fault of the file.
        if self.rows not in (None, "jobs", "machines"):
            raise InputError(f"the rows are jobs or machines, not {self.rows!r}")
        self.ignore = [self.ignore] if isinstance(self.ignore, str) else list(self.ignore or ())

    @property
    def settings(self) -> dict[str, Any]:
        return {key: value for key in SETTINGS if (value := getattr(self, key)) is not None}


def instance_of(grid: Grid, build: Callable[..., Built], name: str, options: Options) -> Built:
    """The instance that a grid holds, made by `build`, or InputError with its faults."""
    lines = "jobs" if grid.is_published else options.rows
    header = used_columns(header_of(grid, lines), grid, lines, list(options.ignore))
    rows = job_rows(header, grid, are_jobs=bool(lines))
    table = table_of(rows, header, grid)
    if not grid.is_published:
        has_our_headings = all(role_of(column.label) for column in header.times)
        table = without_summaries(table, grid, bool(lines), has_our_headings)
    if len(table["u1"]) > MAX_JOBS:
        raise over_limit(grid.source, f"{MAX_JOBS:,} jobs")
    problem = _problem(table, options, grid)
    machines = range(1, problem.machines + 1)
    used = {entry.row.number for m in machines for entry in table[f"u{m}"]}
    first, *others = (row.number for row in rows if row.number in used)
    span = f"{grid.row}s {first} to {others[-1]}" if others else f"{grid.row} {first}"
    grid.facts.append(f"from row {first}" if grid.is_published else span)
    for column in header.columns if problem.goal.is_weighted and WEIGHT not in table else ():
        if re.search("weight|priorit|penalt|importan|gewicht", column.words):
            fault = f"this may hold the weights; head it {WEIGHT}, or {column.how_to_ignore}"
            grid.fault(fault, header.row, cited(column.label))
    names = _names(table[JOB], grid) if JOB in table else None
    weights = _weights(table[WEIGHT], problem, grid) if WEIGHT in table else None
    times = _times(table, problem, grid)
    u, v, ld = ([times[f"{quantity}{m}"] for m in machines] for quantity in QUANTITIES)
    more = {"weight": weights, "due": times.get(DUE), "names": names, "name": name}
    try:
        return build(u, v, ld, **more, **problem.settings)
    except InputError as error:
        raise InputError(*(f"{grid.source}: {fault}" for fault in error.faults)) from None


def _problem(table: Table, options: Options, grid: Grid) -> Problem:
    """The problem that the table states, as far as the user's options leave it open."""
    settings = PAPER.settings | grid.settings
    for key in (key for key in SETTINGS if key not in options.settings):
        # "Flow shop" is flow, and "Total tardiness" is total-tardiness.
        cells = (entry.cell.lower() for entry in table.get(key, ()) if entry.cell)
        values = {re.sub(r"[\s_]+", "-", cell).removesuffix("-shop") for cell in cells}
        if len(values) > 1:
            raise grid.refusal(f"the jobs differ here; make them agree, or give --{key}", None, key)
        settings[key] = next(iter(values), settings[key])
    try:
        machines = sum(column.startswith("u") for column in table)
        return Problem(machines=machines, **settings | options.settings)
    except InputError as error:
        fix = ", or leave that column out with --ignore" if table.keys() & set(SETTINGS) else ""
        raise grid.refusal(f"{error}{fix}") from None


def _names(entries: list[Entry], grid: Grid) -> list[str]:
    first_use: dict[str, Row] = {}
    for row, _, name, _ in entries:
        if name.fault or not name:
            grid.fault(name.fault or "the cell is empty; give the job a name", row, JOB)
        elif (first := first_use.setdefault(name, row)) is not row:
            fault = f"the name {cited(name)} is repeated from {grid.row} {first.number}"
            grid.fault(f"{fault}; give each job its own name", row, JOB)
    if grid.code_page and (odd := next((x for x in entries if not x.cell.isascii()), None)):
        doubt = f"the file is not UTF-8, so its encoding was taken to be {grid.code_page}"
        fix = f"if {cited(odd.cell)} or another name is misspelt, save the file as 'CSV UTF-8'"
        grid.warn(f"{doubt}; {fix}", odd.row, JOB)
    return [str(entry.cell) for entry in entries]


def _weights(entries: list[Entry], problem: Problem, grid: Grid) -> list[float] | None:
    """Where weights do not count, a column of other things, such as kilograms, is no fault."""
    weights = []
    for row, column, cell, _ in entries:
        values = {x for x in readings(cell) if not math.isnan(x)}
        is_plain = len(values) == 1 and ":" not in cell and cell[-1:].isdecimal()
        weights.append(weight := values.pop() if is_plain else math.nan)
        if 1 <= weight < MAX_TICKS and weight.is_integer():
            continue
        fault = f"{cited(cell)} is not a whole number from 1" if cell else "the cell is empty"
        if not problem.goal.is_weighted:
            unused = f"this {grid.column} is ignored, as the {problem.goal.noun} has no weights"
            grid.warn(f"{cell.fault or fault}; {unused}", row, column)
            return None
        grid.fault(cell.fault or f"{fault}; give each job one weight, such as 1 or 25", row, column)
    return weights


def _times(table: Table, problem: Problem, grid: Grid) -> dict[str, Floats]:
    """The times and the dates, checked. Due dates that do not count are kept if they can be."""
    _fill_in_dates(table, problem, grid)
    columns = {column: table[column] for column in problem.columns}
    times = None
    if problem.goal.has_due_dates and DUE not in table:
        fault = f"the objective {problem.objective} needs each job's due date"
        raise grid.refusal(f"{fault}; add a {grid.column} {DUE}")
    if DUE in table and not grid.faults:
        with suppress(*[] if problem.goal.has_due_dates else [InputError]):
            times = times_of(columns | {DUE: table[DUE]}, grid)
    times = times or times_of(columns, grid)
    if DUE in table and DUE not in times:
        grid.warn(f"the due dates are not all times, but the {problem.goal.noun} needs none")
    for m in range(1, problem.machines + 1):
        u, v = times[f"u{m}"], times[f"v{m}"]
        for k in np.flatnonzero(v > u if problem.learns else v < u):
            normal, (row, column, cell, _) = table[f"u{m}"][k], table[f"v{m}"][k]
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
