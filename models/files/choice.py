"""Choosing among a workbook's sheets or a file's instances. FILE:NAME says which is meant."""

import warnings
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from ..errors import InputError, InputWarning
from ..tables.grid import MAX_TITLE_ROWS, Grid, Row, cited, filled
from ..tables.header import find_header, transposed
from ..tables.numerals import readings
from .delimited import unpacked

_MOST_NAMED = 12


class Sheet(NamedTuple):
    """One sheet of a workbook. Its rows may be read only once."""

    name: str
    is_visible: bool
    rows: Iterable[Row]


class _Merit(NamedTuple):
    holds_jobs: bool
    is_visible: bool
    has_numbers: bool
    fit: tuple[int, int]


def index_of(choice: str, names: Sequence[str], source: str) -> int:
    """Which of the names is chosen: by itself in any case, or else by its number from 1."""
    numbers = [str(number) for number in range(1, len(names) + 1)]
    for text, options in ((choice.lower(), [name.lower() for name in names]), (choice, numbers)):
        if text in options:
            return options.index(text)
    raise InputError(f"{source}: it holds nothing called {cited(choice)}; {how_to(names, source)}")


def how_to(names: Sequence[str], source: str) -> str:
    """The advice on choosing one of these."""
    listed = ", ".join(names[:_MOST_NAMED]) + (", ..." if len(names) > _MOST_NAMED else "")
    return f'pick one of {listed} with a colon, as in "{source}:{names[0]}"'


def job_sheet(sheets: Sequence[Sheet], source: str, choice: str | None) -> tuple[int, str]:
    """The index of the sheet to read, and what messages call it."""
    if choice is not None:
        best = index_of(choice, [sheet.name for sheet in sheets], source)
    else:
        best = _only_sheet_of_jobs(sheets, source) if len(sheets) > 1 else 0
    return best, f"{source}, sheet {cited(sheets[best].name)}" if len(sheets) > 1 else source


def _only_sheet_of_jobs(sheets: Sequence[Sheet], source: str) -> int:
    merits = [_merit(sheet, source) for sheet in sheets]
    best = merits.index(max(merits))
    rivals = [
        x.name for x, merit in zip(sheets, merits, strict=True) if merit[:2] == merits[best][:2]
    ]
    if merits[best].holds_jobs and len(rivals) > 1:
        fault = f"the sheets {' and '.join(map(cited, rivals[:5]))} each hold jobs"
        raise InputError(f"{source}: {fault}; hide all but one, or {how_to(rivals, source)}")
    for k, merit in enumerate(merits):
        if k != best and merit.is_visible and merit.has_numbers:
            note = f"the sheet {cited(sheets[k].name)} has numbers too, but was not read"
            warnings.warn(f"{source}: {note}", InputWarning, stacklevel=2)
    return best


def _merit(sheet: Sheet, source: str) -> _Merit:
    """A mistyped heading must not change the sheet, so a sheet need not be free of faults."""
    rows = unpacked(Grid(source, islice(filled(sheet.rows), MAX_TITLE_ROWS + 3))).rows
    header = find_header(rows)
    below = (list(transposed(rows)) if header.across else rows)[header.depth + 1 :]
    has_times = any(readings(header.cell(row, column)) for row in below for column in header.times)
    count, doubt = header.fit
    # A sheet that explains the columns, one to a row, has no times. Nor has one of new formulas.
    holds_jobs = count >= 2 if has_times else count >= 3 and not (doubt or header.across)
    lines = sum(sum(1 for cell in row.cells if readings(cell)) >= 2 for row in rows)
    return _Merit(holds_jobs, sheet.is_visible, has_times or lines >= 2, header.fit)
