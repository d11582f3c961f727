"""Finding the header, and which way the table lies. Our headings settle that, or else `rows`."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from ..constants import QUANTITIES
from .grid import MAX_TITLE_ROWS, Cell, Grid, Row, cited, transposed
from .headings import CLEAN_HEADER, JOB, MACHINE, meaning_of, role_of, split_heading, squeezed
from .numerals import ANY_UNIT, is_number, unit_named
from .output import quoted
from .text import visible

ROWS_ADVICE = "give --rows jobs if each row is a job, or --rows machines if each is a machine"
#: The heading above the names, in a table whose other headings are not ours.
CORNER = re.compile(
    r"((job|machine|part|task|order|item|product|ticket|name|id|no|nr|number|index)s?)*"
)
_JOB_NAME = re.compile(r"(j|job)?\W?(\d+|[a-z])", re.IGNORECASE)
_ERROR = re.compile(r"#(N/?[ADV]|\S+[!?]|#+)|Err:\d+")
_NO_ROW = Row(0, ())
_COULD_BE_A_NAME = re.compile(r"[mpt]\d*|u")


@dataclass(eq=False)
class Column:
    """A column and its heading. `words` are those of the `label`, squeezed and with no unit."""

    position: int
    label: str
    words: str = ""
    unit: str = ""
    role: str = ""
    machine: int | None = None
    cells: Sequence[Cell] = ()  # Those of the rows that have times.

    @property
    def name(self) -> str:
        """What we call it: "job", "u1", or "u" if it names no machine."""
        return self.role + ("" if self.machine is None else str(self.machine))

    @property
    def title(self) -> str:
        return cited(self.label) if self.label else str(self.position + 1)

    @property
    def how_to_ignore(self) -> str:
        name = " ".join(self.label.split()) or self.title
        return f"give --ignore {name if name.isalnum() else quoted(visible(name))}"

    @property
    def values(self) -> set[Cell]:
        return set(filter(None, self.cells))

    @property
    def is_distinct(self) -> bool:
        return len(self.values) == len(self.cells)

    @property
    def is_numeric(self) -> bool:
        return all(map(is_number, self.cells))

    @property
    def counts(self) -> bool:
        """Whether it numbers the rows, from 0 or 1."""
        return any(all(x == str(k) for k, x in enumerate(self.cells, start)) for start in (0, 1))

    def is_called(self, name: str) -> bool:
        return squeezed(name) in {squeezed(self.label or self.title), self.words, self.name} - {""}

    def ignore(self) -> None:
        self.role, self.machine = "", None

    def cell(self, row: Row) -> Cell:
        return row.at(self.position)


@dataclass
class Header:
    """A table's columns, and its rows above and below the `row` of headings."""

    columns: list[Column]
    row: Row | None = None
    above: Sequence[Row] = ()
    below: Sequence[Row] = ()

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    @cached_property
    def times(self) -> list[Column]:
        return self.having(*QUANTITIES)

    @property
    def last_machine(self) -> int:
        """Up to which number the machines have no gap."""
        machines = {column.machine for column in self.columns}
        return next(m for m in count() if m + 1 not in machines)

    @property
    def fit(self) -> int:
        """How many of our columns of times it names, the dates counting most."""
        return len({x.name for x in self.times}) + 2 * len(self.having("ld"))

    @property
    def is_unmistakable(self) -> bool:
        """Whether it has dates, or is that of a table with a row for each job and machine."""
        is_long = {JOB, MACHINE, "u"} <= {column.name for column in self.columns}
        return is_long or {column.role for column in self.times} == set(QUANTITIES)

    def has_times(self, row: Row) -> bool:
        """Whether a row has numbers, or errors in their place. A lone 12:30 may be in a note."""
        cells = (column.cell(row) for column in self.times or self.columns)
        times = (cell for cell in cells if is_number(cell) or cell.fault or _ERROR.fullmatch(cell))
        return any(k or ":" not in cell for k, cell in enumerate(times))


def header_of(grid: Grid, rows: str | None) -> Header:
    """The header. If the jobs run across the grid, its rows are the grid's columns."""
    if not grid.rows:
        raise grid.refusal(f"there are no jobs; give a table with the header {CLEAN_HEADER}")
    is_short = rows == "machines" or len(grid.rows) <= 2 * MAX_TITLE_ROWS
    across = transposed(row for row in grid.rows if is_short and not row.is_comment)
    lines = {"jobs": grid.rows, "machines": across}
    headers = {way: best_header(lines[way]) for way in lines}
    certain = next((way for way, header in headers.items() if header.is_unmistakable), None)
    if rows and certain not in (None, rows):
        raise grid.refusal(f"its headings say otherwise than --rows {rows}; give --rows {certain}")
    settled = [way for way, header in headers.items() if _settles(header, way)]
    if not (rows := certain or rows or (settled[0] if len(settled) == 1 else None)):
        row = headers["jobs"].row or _plain_header(grid.rows).row or grid.rows[0]
        raise grid.refusal(
            f"the header is {cited(','.join(row.cells), 120)}, but the expected header is "
            f"{CLEAN_HEADER}; for a table of plain times, {ROWS_ADVICE}",
            row,
        )
    if rows == "machines":
        grid.row, grid.column = grid.column, grid.row
    header = headers[rows] if headers[rows].times else _plain_header(lines[rows])
    width = max((len(row.cells) for row in header.below), default=0)
    unnamed = [Column(k, "") for k in range(len(header.columns), width)]
    return _with_units(replace(header, columns=header.columns + unnamed))


def best_header(rows: Sequence[Row]) -> Header:
    """The first row, or pair of rows, that names most of our columns of times."""
    best, depth, most, upper = Header([]), 0, (0, True, 0), _NO_ROW
    is_one_column = all(sum(map(bool, row.cells)) == 1 for row in rows[:MAX_TITLE_ROWS])
    for k, row in enumerate(rows[: MAX_TITLE_ROWS + 1]):
        numbers, filled = sum(map(is_number, row.cells)), sum(map(bool, row.cells))
        times = 0 if _numbers_machines(row, upper) else numbers  # Times mean a job, even job M1.
        if (filled > 1 or is_one_column or upper is not _NO_ROW) and 2 * times < filled:
            header = Header(_columns(row, _NO_ROW if times else upper), row)
            clarity = sum((x.machine is not None) * (1 + (x.label == x.name)) for x in header.times)
            score = header.fit, not row.is_comment, clarity
            if header.fit > row.is_comment + 2 * times and score > most:
                best, depth, most = header, k, score
        is_title = filled == 1 and split_heading(row.first)[0] not in (JOB, MACHINE, "machine1")
        is_lower = best.row is row and upper is not _NO_ROW
        upper = _NO_ROW if numbers or is_title or is_lower or row.is_comment else row
    return replace(best, above=rows[:depth], below=rows[depth + 1 :])


def _numbers_machines(row: Row, upper: Row) -> bool:
    """Whether the row has 1 and 2 below one heading, such as "Machine", and no job's name."""
    return any(
        (row.at(p), row.at(p + 1)) == ("1", "2") and upper.at(p + 1) in ("", heading)
        for p, heading in enumerate(upper.cells)
        if heading and (not row.at(p - 1) or role_of(row.at(p - 1)))
    )


def _columns(row: Row, upper: Row) -> list[Column]:
    """A heading of the upper row spans the empty cells to its right, as if they were merged."""
    columns, span = [], ""
    for k in range(max(len(row.cells), len(upper.cells))):
        span = upper.at(k) or span
        lower = row.at(k) or upper.at(k)
        (words, unit), (span_words, span_unit) = split_heading(lower), split_heading(span)
        if re.fullmatch(ANY_UNIT, unit_named(span)) and not meaning_of(span_words).role:
            span_words, span_unit = "", unit_named(span)
        label, meaning = str(lower), meaning_of(words)
        # "Machine 1" says more of "u", but a heading that is complete, such as "u1", needs no more.
        is_complete = meaning.machine is not None and not words.startswith(("m", "stage"))
        if row.at(k) and not is_complete and (joined := meaning_of(span_words + words)).machine:
            label, words, meaning = f"{span} {lower}".strip(), span_words + words, joined
        elif (not row.at(k) and meaning.role in QUANTITIES) or (words == "d" and "d" not in label):
            meaning = meaning_of("")  # It has no heading of its own, or is one of machines A to D.
        is_known = re.fullmatch(ANY_UNIT, span_unit) or meaning_of(span_words).machine
        columns.append(Column(k, label, words, unit or (span_unit if is_known else ""), *meaning))
    return columns


def _settles(header: Header, rows: str) -> bool:
    """Whether headings without dates are surely ours. M1, P1 and T1 might be names."""
    times = header.times
    if not times or not (any(map(header.has_times, header.below)) or header.fit > 1):
        return False
    if not all(_COULD_BE_A_NAME.fullmatch(column.words) for column in times):
        return True
    beside = times[0].position - 1
    corner = header.columns[beside].words if beside >= 0 else ""
    names = [row.at(beside) for row in header.below if is_number(times[0].cell(row))]
    is_series = 2 * sum(bool(_JOB_NAME.fullmatch(name)) for name in names) > len(names)
    says_machine = times[0].words.startswith("m")
    if not any(names):
        return True
    if MACHINE in corner and JOB not in corner:
        return rows == "machines"
    if rows == "machines":
        are_jobs = is_series and corner in ("", JOB, "jobs") and len(names) >= len(times)
        return says_machine and (are_jobs or MACHINE in corner)
    names_machines = any(re.fullmatch(r"m(achine)?\d+", squeezed(name)) for name in names)
    is_lettered = times[0].label.islower() or times[0].machine is None
    return says_machine or ((is_series or is_lettered) and not names_machines)


def _plain_header(rows: Sequence[Row]) -> Header:
    """The header of a table whose headings are not ours: the row above its numbers, if any."""
    numbers = [{p for p, x in enumerate(row.cells) if is_number(x)} for row in rows]
    counts = Counter(position for found in numbers for position in found)
    usual = {position for position in counts if 2 * counts[position] > max(counts.values())}
    start = 0
    for k, row in ((k, row) for k, row in enumerate(rows) if usual and not row.is_comment):
        # Machines may have numbers for names, beside a corner that is empty or says "Job".
        corner = min(usual - {0}, default=0) - 1
        is_above_names = any(below.at(corner) for below in rows[k + 1 :])
        is_corner = is_above_names and CORNER.fullmatch(squeezed(row.at(corner)))
        is_full = all(map(row.at, usual - {0} or usual))
        if is_full and (is_corner or not usual & numbers[k]):
            return Header(_columns(row, _NO_ROW), row, rows[:k], rows[k + 1 :])
        start = start or (k + 1 if usual & numbers[k] else 0)
        if is_full:
            break
    return Header([], None, rows[: max(start - 1, 0)], rows[max(start - 1, 0) :])


def _with_units(header: Header) -> Header:
    """The header with the units of the row below it, if that has words but names no job."""
    k, row = next(((k, x) for k, x in enumerate(header.below) if "--" not in x.first), (0, None))
    if row is None or row.is_comment or header.has_times(row):
        return header
    names = (x.cell(row) for x in header.having(JOB, "") if x.role or x.position == 0)
    if any(squeezed(name) not in ("", "unit", "units", "name", "text") for name in names):
        return header
    for column in header.columns:
        column.unit = unit_named(column.cell(row)) or column.unit
    return replace(header, below=header.below[k + 1 :])
