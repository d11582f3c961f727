"""From rows of cells to an instance, with every fault named by its row and column."""

import math

import numpy as np

from ..errors import InputError
from ..generator import MAX_JOBS
from ..instance import COLUMNS, MAX_DECIMALS, MAX_TICKS, Instance
from . import decoding
from .body import cell_at, job_rows
from .grid import Cell, Exact, Figure, Findings, Grid, Row, Unusable, cited, is_blank, too_many_jobs
from .header import CLEAN_HEADER, JOB, Header, check_header, find_header
from .numerals import Entry, readings, values_of


def instance_of(grid: Grid, name: str) -> Instance:
    """The instance that a table holds, or InputError with all of its faults."""
    header, findings = _header_of(grid), Findings(grid.source)
    check_header(header, findings)
    rows = job_rows(grid, header, findings)
    if len(rows) > MAX_JOBS:
        raise InputError(too_many_jobs(grid.source))
    names = _names(rows, header, findings)
    _mention_code_page(grid, rows, header, findings)
    columns = [column for column in COLUMNS if column in header.positions]
    entries = [Entry(row, c, cell_at(row, header, c)) for row in rows for c in columns]
    values = _rounded(entries, values_of(entries, grid.delimiter, findings), findings)
    _check_times(entries, values, findings)
    findings.raise_faults()
    if not rows:
        raise InputError(f"{grid.source}: there are no jobs below the header; give one row a job")
    u1, v1, ld1, u2, v2, ld2 = np.reshape(values, (len(rows), len(COLUMNS))).T
    try:
        return Instance(u1, v1, ld1, u2, v2, ld2, names, name)
    except InputError as error:
        raise InputError(*(f"{grid.source}: {fault}" for fault in error.faults)) from None


def _header_of(grid: Grid) -> Header:
    mend = f"give the header {CLEAN_HEADER} and then one row a job"
    if not grid.rows:
        raise InputError(f"{grid.source}: it is empty, so there are no jobs; {mend}")
    header = find_header(grid.rows)
    if header is None:
        first = grid.rows[0]
        begins = cited(", ".join(map(_shown, first.cells[:20])))
        fault = f"{begins} is no header, and none follows; {mend}"
        raise InputError(f"{grid.source}, row {first.number}: {fault}")
    return header


def _shown(cell: Cell) -> str:
    if isinstance(cell, str):
        return str(cell) if isinstance(cell, Exact) else cell.strip()
    return cell.shown if isinstance(cell, Figure) else "?"


def _names(rows: list[Row], header: Header, findings: Findings) -> list[str] | None:
    if JOB not in header.positions:
        _mention_unused_names(rows, header, findings)
        return None
    names = []
    first_use: dict[str, Row] = {}
    for row in rows:
        cell = cell_at(row, header, JOB)
        names.append(name := _shown(cell))
        if isinstance(cell, Unusable):
            findings.fault(cell.fault, row, JOB)
        elif is_blank(name):
            findings.fault("the cell is empty; give the job a name", row, JOB)
        elif (first := first_use.setdefault(name, row)) is not row:
            fault = f"the name {cited(name)} is repeated from row {first.number}"
            findings.fault(f"{fault}; give each job its own", row, JOB)
    return names


def _mention_unused_names(rows: list[Row], header: Header, findings: Findings) -> None:
    """A first column of distinct cells was probably meant to name the jobs.

    Numbers count too: beside the IDs 3, 1, 2, a sequence of our own numbers would mislead.
    """
    first = next(k for k, cell in enumerate(header.row.cells) if not is_blank(cell))
    headed = [first] not in header.positions.values()
    position = first if headed else 0
    cells = [_shown(cell) for row in rows for cell in row.cells[position : position + 1]]
    # With no heading, numbers are the row labels that pandas or R wrote.
    names = {cell for cell in cells if cell and (headed or not readings(cell))}
    ours = [str(k + 1) for k in range(len(rows))]
    if len(names) == len(rows) and cells != ours and [position] not in header.positions.values():
        mend = "to use the names in the first column, head it job"
        findings.warn(f"there is no column job, so the jobs are numbered; {mend}", header.row)


def _mention_code_page(grid: Grid, rows: list[Row], header: Header, findings: Findings) -> None:
    """The cell counts before it is trimmed: one code page's letter is another's no-break space."""
    for row in rows if grid.code_page else ():
        cell = cell_at(row, header, JOB)
        if isinstance(cell, str) and not cell.isascii():
            guess = f"the file is not UTF-8, so its encoding was taken to be {grid.code_page}"
            mend = f"if {cited(_shown(cell))} or another name is misspelt, {decoding.MEND}"
            findings.warn(f"{guess}; {mend}", row, JOB)
            return


def _rounded(entries: list[Entry], values: list[float], findings: Findings) -> list[float]:
    rounded = [round(value, MAX_DECIMALS) for value in values]
    # Float noise, as from a formula 0.1 + 0.2, is not worth a warning.
    changed = [
        k for k, value in enumerate(values) if abs(value - rounded[k]) > 1e-13 * max(abs(value), 1)
    ]
    if changed:
        (row, column, cell), value = entries[changed[0]], rounded[changed[0]]
        others = f", and so were {len(changed) - 1:,} more" if len(changed) > 1 else ""
        text = f"{cited(_shown(cell))} was rounded to {MAX_DECIMALS} decimal places ({value:.15g})"
        findings.warn(text + others, row, column)
    return rounded


def _check_times(entries: list[Entry], values: list[float], findings: Findings) -> None:
    left_column, left_value = "", math.nan
    for (row, column, cell), value in zip(entries, values, strict=True):
        fault = None
        if value < 0:
            fault = "is negative; give a time of 0 or more"
        elif value == math.inf and not column.startswith("ld"):
            fault = "is no finite time; only a learning date can be never"
        elif value >= MAX_TICKS and not column.startswith("ld"):
            fault = "has more than 15 digits; use a larger unit"
        elif (left_column, column) in (("u1", "v1"), ("u2", "v2")) and 0 <= left_value < value:
            fault = f"is above {left_column} ({left_value:.15g}); a learned time is at most that"
        if fault:
            findings.fault(f"{cited(_shown(cell))} {fault}", row, column)
        left_column, left_value = column, value
