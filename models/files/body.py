"""Which rows below the header are jobs. What is left out is reported, unless it is mere ruling."""

import math
import re
from collections import Counter
from collections.abc import Iterator

from ..instance import COLUMNS
from .grid import Cell, Exact, Findings, Grid, Row, cited, is_blank
from .header import JOB, Header, positions_in
from .numerals import readings

_RULING = re.compile(r"([-=:+]{2}[-=:+ ]*|```\w*)?")
_TOTAL = re.compile(
    r"((grand |sub-?)?tota(l|ls|le|al)|sum|summe|summa|suma|somme|soma|gesamt\w*|σ|∑"  # noqa: RUF001
    r"|итого|合计|合計|average|mean)\W*",
    re.IGNORECASE,
)
_SPLIT_NUMBER = re.compile(r"(?<![^,])\d{1,3},\d{3}(?![^,.])")
_TIMES = ("u1", "v1", "u2", "v2")


def job_rows(grid: Grid, header: Header, findings: Findings) -> list[Row]:
    """The rows that stand for jobs. One that cannot be read cell by cell becomes a fault."""
    rows = list(_without_notes(grid, header, findings))
    if grid.delimiter is not None:
        rows = list(_lined_up(rows, header, grid.delimiter, findings))
    return list(_without_totals(rows, header, findings))


def cell_at(row: Row, header: Header, column: str) -> Cell:
    """The row's cell in this column, which is empty if the row or the header lacks it."""
    position = header.positions.get(column, [len(row.cells)])[0]
    return row.cells[position] if position < len(row.cells) else ""


def _without_notes(grid: Grid, header: Header, findings: Findings) -> Iterator[Row]:
    rows = grid.rows[header.depth + 1 :]
    footer = _footer_start(rows, header)
    for k, row in enumerate(rows):
        if all(isinstance(cell, str) and _RULING.fullmatch(cell.strip()) for cell in row.cells):
            continue
        if _has_times(row, header):
            yield row
        elif _may_be_a_job(row):
            findings.fault("the cells are not separated as in the header; use one delimiter", row)
        elif all(is_blank(cell_at(row, header, c)) for c in (JOB, *COLUMNS)):
            continue
        elif k >= footer or str(row.cells[0]).startswith("#") or (k == 0 and _units(row, header)):
            first = next(cell for cell in row.cells if not is_blank(cell))
            findings.warn(f"{cited(str(first))} has no times, and was left out as a note", row)
        elif len(positions_in(row.cells)) >= len(COLUMNS):
            findings.fault("the header comes again; keep one table in a file", row)
        else:
            yield row


def _has_times(row: Row, header: Header) -> bool:
    cells = (cell_at(row, header, column) for column in COLUMNS)
    return any(not isinstance(cell, str) or readings(cell) for cell in cells)


def _may_be_a_job(row: Row) -> bool:
    """Whether the first cell holds a whole row's worth of numbers."""
    first = row.cells[0]
    return isinstance(first, str) and len(re.findall(r"[,;|\s]\d", first)) >= len(COLUMNS)


def _units(row: Row, header: Header) -> bool:
    """Whether the row has words under the times but names no job."""
    name = str(cell_at(row, header, JOB)).strip(" -()[]").casefold()
    return JOB in header.positions and name in ("", "unit", "units", "name", "text")


def _footer_start(rows: list[Row], header: Header) -> int:
    """The index of the first row that a blank row sets apart from the last job."""
    last = next((k for k in reversed(range(len(rows))) if _has_times(rows[k], header)), len(rows))
    for k in range(last + 1, len(rows)):
        above, below = rows[k - 1].number, rows[k].number
        if isinstance(above, int) and below != above + 1:
            return k
    return len(rows)


def _lined_up(rows: list[Row], header: Header, delimiter: str, findings: Findings) -> Iterator[Row]:
    """A cell too many or too few would shift numbers into the wrong columns."""
    width = len(header.row.cells)
    named = max(k + 1 for k, cell in enumerate(header.row.cells) if not is_blank(cell))
    used = max(positions[0] + 1 for positions in header.positions.values())
    widths = Counter(len(row.cells) for row in rows)
    usual = min(widths, key=lambda size: (-widths[size], size), default=width)
    short = [row for row in rows if used <= len(row.cells) < named]
    if short:
        counts = f"there are {len(short[0].cells)} cells under a header of {named}"
        findings.warn(f"{counts}; the last ones were taken to be the empty ones", short[0])
    if delimiter == "," and used < named:
        _mention_split_numbers([row for row in rows if len(row.cells) <= width], used, findings)
    for row in rows:
        size = len(row.cells)
        spills = not all(map(is_blank, row.cells[width:]))
        pushed = size > max(width, usual) and not all(map(is_blank, row.cells[used:]))
        if spills or pushed or (size < used and delimiter.startswith(" ")):
            mend = f"put quotation marks around a name or number with {cited(delimiter)} in it"
            mend = mend if size > width else "fill in every cell"
            findings.fault(f"there are {size} cells under a header of {width}; {mend}", row)
            continue
        if any(_swallows_a_row(cell, delimiter) for cell in row.cells if type(cell) is Exact):
            doubt = "a quoted cell runs on over what looks like another job"
            findings.warn(f"{doubt}; if it is one, remove the stray quotation marks", row)
        yield row


def _mention_split_numbers(rows: list[Row], used: int, findings: Findings) -> None:
    """An unquoted 1,200 pushes the row's last number into the first column that is not used."""
    pushed = [row for row in rows if any(readings(str(x)) for x in row.cells[used : used + 1])]
    for row in pushed if len(pushed) < len(rows) else ():
        if split := _SPLIT_NUMBER.search(",".join(map(str, row.cells[: used + 1]))):
            doubt = f"{cited(split[0])} was read as two cells"
            findings.warn(f"{doubt}; if it is one number, write it without the comma", row)
            return


def _swallows_a_row(cell: str, delimiter: str) -> bool:
    broken = "\n" in cell or "\r" in cell
    return broken and len(re.findall(rf"{re.escape(delimiter)} ?\d", cell)) >= len(COLUMNS)


def _without_totals(rows: list[Row], header: Header, findings: Findings) -> Iterator[Row]:
    """A row is left out only if both its label and its sums say that it is a total."""
    for k, row in enumerate(rows):
        last = k == len(rows) - 1 and k >= 2
        cells = row.cells if last else [cell_at(row, header, JOB)]
        labelled = any(isinstance(cell, str) and _TOTAL.fullmatch(cell.strip()) for cell in cells)
        nameless = JOB in header.positions and is_blank(cell_at(row, header, JOB))
        if last and (labelled or nameless) and _adds_up(rows, header, _TIMES):
            findings.warn("this row adds up the rows above, and was left out as their total", row)
            continue
        if labelled or (last and _adds_up(rows, header, COLUMNS)):
            findings.warn("this looks like a total but was taken as a job; delete a total", row)
        yield row


def _adds_up(rows: list[Row], header: Header, columns: tuple[str, ...]) -> bool:
    """Whether the last row holds these columns' sums, under either decimal mark."""

    def is_sum(column: str, mark: str) -> bool:
        *above, last = (readings(cell_at(row, header, column)).get(mark, math.nan) for row in rows)
        return math.isclose(last, sum(above), rel_tol=1e-3) and (last > 0 or column != "u1")

    return any(all(is_sum(column, mark) for column in columns) for mark in ".,")
