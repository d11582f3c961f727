"""What every format is turned into, rows of cells, and how a fault says where it lies."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ..errors import InputError, InputWarning
from ..generator import MAX_JOBS
from .text import shortened, visible

MAX_TITLE_ROWS = 200
MAX_COLUMNS = 16_384  # As many as a spreadsheet has.
MAX_CELLS = 5_000_000  # For workbooks and JSON, where each is costly to parse.
MAX_FAULTS = 20


class Exact(str):
    """Text that its file marks as meant to the letter, so that its spaces are not padding."""


class Figure(NamedTuple):
    """A number that its file stores as a number, with the way that it is shown there."""

    value: float
    shown: str


class Unusable(NamedTuple):
    """A cell that can be neither a time nor a name, with the cause and the mend."""

    fault: str


Cell = str | Figure | Unusable


class Row(NamedTuple):
    """A row's cells, under the number that its user sees."""

    number: object
    cells: Sequence[Cell]


@dataclass(frozen=True)
class Grid:
    """The rows of one table that are not blank.

    Attributes
    ----------
    source
        The file, and the sheet if it has several, as messages name them.
    delimiter
        What separates the cells of a text file. In other formats no cell can slip sideways.
    code_page
        The encoding, if it had to be guessed.
    """

    source: str
    rows: list[Row]
    delimiter: str | None = None
    code_page: str | None = None


def limited(source: str, rows: Iterable[Row]) -> list[Row]:
    """The rows, or a refusal as soon as there are too many."""
    most = MAX_JOBS + 2 * MAX_TITLE_ROWS
    taken = list(islice(rows, most + 1))
    if len(taken) > most:
        raise InputError(too_many_jobs(source))
    return taken


def too_many_jobs(source: str) -> str:
    """The fault of a file past the limit."""
    return f"{source}: there are more than {MAX_JOBS:,} jobs, which is the limit; split the file"


def is_blank(cell: Cell) -> bool:
    """Whether a cell holds nothing but spaces."""
    return isinstance(cell, str) and not cell.strip()


def cited(text: str) -> str:
    """A cell's text as a message quotes it."""
    return f"'{visible(shortened(text, 40))}'"


class Findings:
    """Gathers the faults of one table, so that its user can mend them all at once."""

    def __init__(self, source: str) -> None:
        self.source = source
        self._faults: list[tuple[int, str]] = []

    def fault(self, text: str, row: Row | None = None, column: str | None = None) -> None:
        """Record why the table cannot be used."""
        rank = row.number if row and isinstance(row.number, int) else 0
        self._faults.append((rank, self._placed(text, row, column)))

    def warn(self, text: str, row: Row | None = None, column: str | None = None) -> None:
        """Tell the user what was assumed or left out."""
        warnings.warn(self._placed(text, row, column), InputWarning, stacklevel=2)

    def raise_faults(self) -> None:
        """Raise InputError with the first faults, from the top down, if there are any."""
        faults = [text for _, text in sorted(self._faults, key=lambda fault: fault[0])]
        if len(faults) > MAX_FAULTS:
            faults[MAX_FAULTS:] = [f"{self.source}: and {len(faults) - MAX_FAULTS:,} more faults"]
        if faults:
            raise InputError(*faults)

    def _placed(self, text: str, row: Row | None, column: str | None) -> str:
        place = self.source + (f", row {row.number}" if row else "")
        return place + (f", column {column}" if column else "") + f": {text}"
