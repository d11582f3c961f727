"""Rows of cells, which every format is turned into, and how a message says where it applies."""

import warnings
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import zip_longest
from numbers import Integral, Real
from typing import NamedTuple, Self

from ..constants import MAX_JOBS
from ..errors import InputError, InputWarning
from ..names import shortened

MAX_TITLE_ROWS = 200
MAX_ROWS = 2 * (MAX_JOBS + MAX_TITLE_ROWS)  # A job may have a row for each of two machines.
MAX_CELLS = 5_000_000
MAX_FAULTS = 20


class Cell(str):
    """A cell's text as its user sees it, without padding, and what else its file knows of it."""

    value: float | None = None  # If it is stored as a number.
    unit = ""  # As its number format shows it.
    fault = ""  # Why it is neither a number nor a name.
    is_exact = False  # It is quoted text, so it keeps its spaces and is no comment.
    is_hidden = False

    def but(self, **facts: object) -> Self:
        vars(self).update(facts)
        return self


EMPTY = Cell()


class Row(NamedTuple):
    """A row's cells. Its user knows it by its label, or else by its number."""

    number: int
    cells: Sequence[Cell]
    label: str = ""

    def at(self, position: int) -> Cell:
        return self.cells[position] if 0 <= position < len(self.cells) else EMPTY

    @property
    def title(self) -> str:
        return self.label or str(self.number)

    @property
    def first(self) -> Cell:
        """The first cell that is filled."""
        return next(filter(None, self.cells), EMPTY)

    @property
    def is_comment(self) -> bool:
        return self.first.startswith("# ") and not self.first.is_exact


class Entry(NamedTuple):
    """A cell that is used, where it stands, and the unit that its row or its heading states."""

    row: Row
    column: str
    cell: Cell
    unit: str = ""


#: For each of our columns, such as "job" or "u1", one entry a job.
Table = dict[str, list[Entry]]


class Grid:
    """The rows of one table that are not blank, and its faults, so that all are told at once."""

    name = ""  # Of the sheet, or of the instance in a test set.
    delimiter = ""
    code_page: str | None = None  # If the encoding is no Unicode, and so was guessed.
    is_published = False  # It was made from a test set, and holds nothing but jobs.
    may_be_ours = False  # It has the form that stepshop writes, so a job may have any name.
    is_ours = False  # It has a sign that only stepshop writes, so what is exact raises no doubt.
    row, column = "row", "column"  # These two words change places if the jobs run across.

    def __init__(self, source: str, rows: Iterable[Row]) -> None:
        self.source, self.rows = source, list[Row]()
        self.facts: list[str] = []  # For the line that says what was read.
        self.settings: dict[str, str] = {}  # The problem, if the file states it beside the table.
        self.faults: dict[str, int] = {}
        width = 0
        for row in (row for row in rows if any(row.cells)):
            self.rows.append(row)
            if len(self.rows) > MAX_ROWS:
                raise over_limit(source, f"{MAX_JOBS:,} jobs or {MAX_ROWS:,} rows")
            if len(self.rows) * (width := max(width, len(row.cells))) > MAX_CELLS:
                raise over_limit(source, f"{MAX_CELLS:,} cells")

    def fault(self, text: str, row: Row | None = None, column: str = "") -> None:
        """Record why the table cannot be used."""
        self.faults[self._placed(text, row, column)] = row.number if row else 0

    def fault_in(self, entry: Entry, fault: str, fix: str) -> None:
        """Record what is wrong with a cell, unless it is empty or its file knows better."""
        row, column, cell, _ = entry
        text = f"{cited(cell)} {fault}" if cell else "the cell is empty"
        self.fault(cell.fault or f"{text}; {fix}", row, column)

    def refusal(self, text: str, row: Row | None = None, column: str = "") -> InputError:
        """The error for a fault past which nothing can be read."""
        return InputError(self._placed(text, row, column))

    def warn(self, text: str, row: Row | None = None, column: str = "") -> None:
        """Tell the user something without which the result is right too."""
        warnings.warn(self._placed(text, row, column), InputWarning, stacklevel=2)

    def raise_faults(self) -> None:
        """Raise InputError with the first faults, from the top down, if there are any."""
        faults, self.faults = sorted(self.faults, key=self.faults.__getitem__), {}
        if len(faults) > MAX_FAULTS:
            faults[MAX_FAULTS:] = [f"{self.source}: and {len(faults) - MAX_FAULTS:,} more faults"]
        if faults:
            raise InputError(*faults)

    def _placed(self, text: str, row: Row | None, column: str) -> str:
        place = self.source + (f", {self.row} {row.title}" if row else "")
        return place + (f", {self.column} {column}" if column else "") + f": {text}"


def transposed(rows: Iterable[Row]) -> list[Row]:
    """The columns that are not blank, as rows."""
    columns = enumerate(zip_longest(*(row.cells for row in rows), fillvalue=EMPTY), start=1)
    return [Row(number, cells) for number, cells in columns if any(cells)]


def counts_from(start: int, cells: Iterable[Cell]) -> bool:
    """Whether the cells hold `start` and the whole numbers that follow it."""
    return all(cell == str(number) for number, cell in enumerate(cells, start))


def cell_of(value: object, is_exact: bool = True) -> Cell:
    """A Python value as a cell. None and NaN are empty."""
    if isinstance(value, str):
        return Cell(value).but(is_exact=True) if is_exact and value.strip() else Cell(value.strip())
    if isinstance(value, (Decimal, Real)) and not isinstance(value, bool):
        as_typed = isinstance(value, (Decimal, Integral))
        shown = str(value) if as_typed else str(float(value)).removesuffix(".0")
        return Cell(shown).but(value=float(shown)) if value == value else Cell()
    # Excel's 24 hours or more arrive as a date, but its 29 February 1900 spoils later ones.
    if isinstance(value, date) and "1900" < str(value) < "1900-02-28":
        value = datetime.fromisoformat(str(value)).replace(tzinfo=None) - datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        hours, rest = divmod(value, timedelta(hours=1))
        return Cell(f"{hours}:{str(rest).partition(':')[2]}")
    if isinstance(value, list | tuple | dict) and value:
        return Cell(f"[{len(value)} values]").but(fault="the cell holds several values; give one")
    return Cell("" if value is None else str(value).removesuffix(" 00:00:00"))


def cited(text: str, most: int = 40) -> str:
    """A user's text as a message quotes it."""
    return repr(shortened(text.strip(), most))


def over_limit(place: str, limit: str) -> InputError:
    """The error for an input that is too large."""
    return InputError(f"{place}: it holds more than {limit}; remove what is not needed")
