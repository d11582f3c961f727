"""Rows of cells, which every format is turned into, and how a message says where it applies."""

import reprlib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import NamedTuple, Self

from ..constants import MAX_JOBS
from ..errors import InputError, InputWarning

MAX_TITLE_ROWS = 200
MAX_ROWS = 2 * (MAX_JOBS + MAX_TITLE_ROWS)  # A job may have a row for each of two machines.
MAX_CELLS = 5_000_000  # For workbooks and JSON, where each is costly to parse.
MAX_FAULTS = 20


class Exact(str):
    """Text that its file marks as literal, so that its spaces are not padding."""


class Unusable(str):
    """Stands for a cell that is neither a time nor a name. Its text says why."""


class Figure(str):
    """A number that its file stores as a number. The file shows its text, and then its unit."""

    __slots__ = ("unit", "value")
    value: float
    unit: str

    def __new__(cls, shown: str, value: float, unit: str = "") -> Self:
        figure = str.__new__(cls, shown)
        figure.value, figure.unit = value, unit
        return figure


class Row(NamedTuple):
    """A row's cells, under the number that its user sees."""

    number: object
    cells: Sequence[str]

    def at(self, position: int) -> str:
        """The cell in this position, which is empty if the row is too short."""
        return self.cells[position] if position < len(self.cells) else ""


class Entry(NamedTuple):
    """A cell that is used, and where it stands."""

    row: Row
    column: str
    cell: str


#: For each of our columns, one entry a job.
Table = dict[str, list[Entry]]
#: The numbers of what a sheet hides, under "row" and "column".
Hidden = dict[str, list[range]]


class Grid:
    """The rows of one table that are not blank, and its faults, so that all are told at once."""

    code_pages: Sequence[str] = ()  # If the encoding had to be guessed: the guess, and others.
    sheet: str | None = None
    hidden: Hidden | None = None
    #: The last row and column in use, for a format in which an error passes for an empty cell.
    unsure_up_to: tuple[int, int] | None = None
    place: str | None = None  # Where the jobs stand, as in "rows 2 to 7".
    #: Whether a name that is `Exact` marks its row as a job, as in the files that we write.
    vouches_for_names = False
    row, column = "row", "column"  # The words change places if the jobs run across.

    def __init__(self, source: str, rows: Iterable[Row], delimiter: str | None = None) -> None:
        self.source, self.delimiter = source, delimiter
        self.rows = list(islice(filled(rows), MAX_ROWS + 1))
        self._faults: dict[str, int] = {}
        if len(self.rows) > MAX_ROWS:
            raise over_limit(source, f"{MAX_JOBS:,} jobs or {MAX_ROWS:,} rows")

    def fault(self, text: str, row: Row, column: str | None = None) -> None:
        """Record why the table cannot be used."""
        rank = row.number if isinstance(row.number, int) else 0
        self._faults[self._placed(text, row, column)] = rank

    def warn(self, text: str, row: Row | None = None, column: str | None = None) -> None:
        """Tell the user what was assumed or left out."""
        warnings.warn(self._placed(text, row, column), InputWarning, stacklevel=2)

    def raise_faults(self) -> None:
        """Raise InputError with the first faults, from the top down, if there are any."""
        faults = sorted(self._faults, key=self._faults.__getitem__)
        if len(faults) > MAX_FAULTS:
            faults[MAX_FAULTS:] = [f"{self.source}: and {len(faults) - MAX_FAULTS:,} more faults"]
        if faults:
            raise InputError(*faults)

    def _placed(self, text: str, row: Row | None, column: str | None) -> str:
        place = self.source + (f", {self.row} {row.number}" if row else "")
        return place + (f", {self.column} {column}" if column else "") + f": {text}"


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows that are not blank."""
    return (row for row in rows if any(map(str.strip, row.cells)))


def cell_of(value: object) -> str:
    """A Python value as a cell. None and NaN are empty, and text is exact."""
    if isinstance(value, str):
        return Exact(value)
    if isinstance(value, (Decimal, Real)) and not isinstance(value, bool):
        as_typed = isinstance(value, (Decimal, Integral))
        shown = str(value) if as_typed else str(float(value)).removesuffix(".0")
        return Figure(shown, float(shown)) if value == value else ""
    # Excel's 24 hours or more arrive as a date, but its 29 February 1900 spoils later ones.
    if isinstance(value, date) and "1900" < str(value) < "1900-02-28":
        value = datetime.fromisoformat(str(value)).replace(tzinfo=None) - datetime(1899, 12, 31)
    if isinstance(value, timedelta):
        hours, rest = divmod(value, timedelta(hours=1))
        return f"{hours}:{str(rest).partition(':')[2]}"
    if isinstance(value, list | tuple | dict):
        return Unusable("the cell holds several values; give one")
    return "" if value is None else str(value).removesuffix(" 00:00:00")


def trimmed(cell: str) -> str:
    """The cell without its padding."""
    return cell if type(cell) is Exact else cell.strip()


def cited(text: str, most: int = 40) -> str:
    """A user's text as a message quotes it: on one line, and cut in the middle if it is long."""
    shortener = reprlib.Repr()
    shortener.maxstring = most
    return shortener.repr(text.strip())


def over_limit(place: str, limit: str) -> InputError:
    """The error for an input that is too large."""
    fault = f"it holds more than {limit}, which is the limit"
    return InputError(f"{place}: {fault}; remove what is not needed")
