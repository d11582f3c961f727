"""Finding the header, and which way the table lies. Our headings settle that, or else `rows`."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..constants import QUANTITIES
from ..names import quoted, visible
from .grid import MAX_TITLE_ROWS, Cell, Grid, Row, cited, counts_from, transposed
from .headings import CLEAN_HEADER, JOB, MACHINE, meaning_of, role_of, split_heading, squeezed
from .numerals import ANY_UNIT, is_number, unit_named

ROWS_ADVICE = "give --rows jobs if each row is a job, or --rows machines if each is a machine"
#: The heading above the names, in a table whose other headings are not ours.
_CORNER = re.compile(
    r"((job|machine|part|task|order|item|product|ticket|name|id|no|nr|number|index)s?)*"
)
_ID = re.compile(r"(?i)((\b|_)(id|no|nr|number)\.?|#)$")
_JOB_NAME = re.compile(r"(j|job)?\W?(\d+|[a-z])", re.IGNORECASE)
_ERROR = re.compile(r"#(N/?[ADV]|\S+[!?]|#+)|Err:\d+")
_COULD_BE_A_NAME = re.compile(r"[mpt]\d*|u")
_NO_ROW = Row(0, ())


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
    def values(self) -> set[Cell]:
        return set(filter(None, self.cells))

    @property
    def is_distinct(self) -> bool:
        return len(self.values) == len(self.cells)

    @property
    def is_label(self) -> bool:
        """Whether its heading, such as Part or Sample ID, says that its numbers are names."""
        return bool(self.label and (_CORNER.fullmatch(self.words) or _ID.search(self.label)))

    @property
    def counts(self) -> bool:
        """Whether it numbers the rows, from 0 or 1."""
        return counts_from(0, self.cells) or counts_from(1, self.cells)

    def is_called(self, name: str) -> bool:
        return squeezed(name) in {squeezed(self.label or self.title), self.words, self.name} - {""}

    def ignore(self) -> None:
        self.role, self.machine = "", None

    def cell(self, row: Row) -> Cell:
        return row.at(self.position)


@dataclass
class Header:
    """A table's columns, and its rows above and below the `row` of headings."""

    grid: Grid
    columns: list[Column]
    row: Row | None = None
    above: Sequence[Row] = ()
    below: Sequence[Row] = ()
    is_told: bool = False  # The user has said what the rows are.

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    @property
    def times(self) -> list[Column]:
        return self.having(*QUANTITIES)

    @property
    def fit(self) -> int:
        """How many of our columns of times it names, the dates counting most."""
        return len({x.name for x in self.times}) + 2 * len(self.having("ld"))

    def has_times(self, row: Row) -> bool:
        """Whether a row has numbers, or errors in their place. A lone 12:30 may be in a note."""
        cells = (column.cell(row) for column in self.times or self.columns)
        times = (cell for cell in cells if is_number(cell) or cell.fault or _ERROR.fullmatch(cell))
        return any(k or ":" not in cell for k, cell in enumerate(times))

    def is_set_apart(self, row: Row) -> bool:
        """Whether it has more empty rows above it than others have."""
        gaps = {lower.number: lower.number - upper.number for upper, lower in pairwise(self.below)}
        return gaps.get(row.number, 0) > min(gaps.values(), default=0)

    def doubt(self, column: Column, fault: str, row: Row | None = None) -> None:
        """Record a fault that leaving the column out would mend."""
        name = " ".join(column.label.split()) or column.title
        fix = f"give --ignore {name if name.isalnum() else quoted(visible(name))}"
        self.grid.fault(f"{fault}, or {fix}", row or self.row, "" if row else column.title)


def header_of(grid: Grid, rows: str | None) -> Header:
    """The header. If the jobs run across the grid, its rows are the grid's columns."""
    if not grid.rows:
        raise grid.refusal(f"there are no jobs; give a table with the header {CLEAN_HEADER}")
    is_short = rows == "machines" or len(grid.rows) <= 2 * MAX_TITLE_ROWS
    across = transposed(row for row in grid.rows if is_short and not row.is_comment)
    headers = {"jobs": best_header(grid, grid.rows), "machines": best_header(grid, across)}
    certain = next((way for way, header in headers.items() if _is_unmistakable(header)), None)
    if rows and certain not in (None, rows):
        raise grid.refusal(f"its headings say otherwise than --rows {rows}; give --rows {certain}")
    settled = [way for way, header in headers.items() if _settles(header, way)]
    if not (way := certain or rows or (len(settled) == 1 and settled[0])):
        row = headers["jobs"].row or grid.rows[0]
        fault = f"the header is {cited(','.join(row.cells), 120)}, but the expected header is"
        raise grid.refusal(f"{fault} {CLEAN_HEADER}; for plain times, {ROWS_ADVICE}", row)
    if way == "machines":
        grid.row, grid.column = grid.column, grid.row
    header = headers[way]
    header.is_told = bool(rows)
    width = max((len(row.cells) for row in header.below), default=0)
    header.columns += [Column(k, "") for k in range(len(header.columns), width)]
    _take_row_of_units(header)
    return header


def best_header(grid: Grid, rows: Sequence[Row]) -> Header:
    """The first row, or pair of rows, that names most of our columns of times."""
    best, most, upper = None, (0, True, 0), _NO_ROW
    is_one_column = all(sum(map(bool, row.cells)) == 1 for row in rows[:MAX_TITLE_ROWS])
    for k, row in enumerate(rows[: MAX_TITLE_ROWS + 1]):
        numbers, filled = sum(map(is_number, row.cells)), sum(map(bool, row.cells))
        times = 0 if _numbers_machines(row, upper) else numbers  # Times mean a job, even job M1.
        if (filled > 1 or is_one_column or upper is not _NO_ROW) and 2 * times < filled:
            columns = _columns(row, _NO_ROW if times else upper)
            header = Header(grid, columns, row, rows[:k], rows[k + 1 :])
            clarity = sum((x.machine is not None) * (1 + (x.label == x.name)) for x in header.times)
            score = header.fit, not row.is_comment, clarity
            if header.fit > row.is_comment + 2 * times and score > most:
                best, most = header, score
        is_title = filled == 1 and split_heading(row.first)[0] not in (JOB, MACHINE, "machine1")
        is_lower = best and best.row is row and upper is not _NO_ROW
        upper = _NO_ROW if numbers or is_title or is_lower or row.is_comment else row
    return best or _plain_header(grid, rows)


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


def _plain_header(grid: Grid, rows: Sequence[Row]) -> Header:
    """The header of a table whose headings are not ours: the row above its numbers, if any."""
    numbers = [{p for p, x in enumerate(row.cells) if is_number(x)} for row in rows]
    counts = Counter(position for found in numbers for position in found)
    most = max(counts.values(), default=0)
    usual = {position for position, count in counts.items() if 2 * count > most}
    lines = [k for k, row in enumerate(rows) if not row.is_comment]
    start = next((k for k in lines if usual & numbers[k]), 0)
    k = next((k for k in lines if all(map(rows[k].at, usual - {0} or usual))), None)
    if usual and k is not None:
        # Machines may have numbers for names, beside a corner that is empty or says "Job".
        corner, below = min(usual - {0}, default=0) - 1, rows[k + 1 :]
        is_above_names = any(row.at(corner) for row in below)
        if not usual & numbers[k] or (
            is_above_names and _CORNER.fullmatch(squeezed(rows[k].at(corner)))
        ):
            return Header(grid, _columns(rows[k], _NO_ROW), rows[k], rows[:k], below)
    return Header(grid, [], None, rows[:start], rows[start:])


def _is_unmistakable(header: Header) -> bool:
    """Whether it has dates, or is that of a table with a row for each job and machine."""
    is_long = {JOB, MACHINE, "u"} <= {column.name for column in header.columns}
    return is_long or {column.role for column in header.times} == set(QUANTITIES)


def _settles(header: Header, rows: str) -> bool:
    """Whether headings without dates are surely ours. M1, P1 and T1 might be names."""
    times = header.times
    if not header.having("u") or not (header.fit > 1 or any(map(header.has_times, header.below))):
        return False
    if not all(_COULD_BE_A_NAME.fullmatch(column.words) for column in times):
        return True
    beside = times[0].position - 1
    names = [row.at(beside) for row in header.below if is_number(times[0].cell(row))]
    if not any(names):
        return True
    corner, says_machine = header.columns[beside].words, times[0].words.startswith("m")
    if MACHINE in corner and JOB not in corner:
        return rows == "machines"
    is_series = 2 * sum(bool(_JOB_NAME.fullmatch(name)) for name in names) > len(names)
    if rows == "machines":
        are_jobs = is_series and corner in ("", JOB, "jobs") and len(names) >= len(times)
        return says_machine and (are_jobs or MACHINE in corner)
    names_machines = any(re.fullmatch(r"m(achine)?\d+", squeezed(name)) for name in names)
    is_lettered = times[0].label.islower() or times[0].machine is None
    return says_machine or ((is_series or is_lettered) and not names_machines)


def _take_row_of_units(header: Header) -> None:
    """The row below the header gives units if it has words but names no job."""
    k, row = next(((k, x) for k, x in enumerate(header.below) if "--" not in x.first), (0, None))
    if row is None or row.is_comment or header.has_times(row):
        return
    names = (x.cell(row) for x in header.having(JOB, "") if x.role or x.position == 0)
    is_index_name = [role_of(cell) for cell in row.cells if cell] == [JOB]  # As pandas has it.
    if is_index_name or all(squeezed(x) in ("", "unit", "units", "name", "text") for x in names):
        for column in header.columns:
            column.unit = unit_named(column.cell(row)) or column.unit
        header.below = header.below[k + 1 :]
