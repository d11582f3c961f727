"""Workbooks: xlsx through openpyxl, which shows formats and formulas, and others by calamine."""

import io
import os
import pickle
import re
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

from ..errors import InputError, InputWarning
from ..tables.grid import (
    MAX_CELLS,
    Exact,
    Figure,
    Grid,
    Hidden,
    Row,
    Unusable,
    cell_of,
    cited,
    over_limit,
)
from .choice import Sheet, job_sheet
from .delimited import unpacked
from .ods_markup import outlines_of

MAX_UNPACKED_BYTES = 100 * 2**20
MAX_MEGABYTES, MAX_SECONDS = 600, 60  # For calamine's process.

_LAST_ROW = 2**20
_NO_RESULT = Unusable("the formula has no stored result; recalculate the workbook and save it")
_PADDED_FORMAT = re.compile(r'((?:"[^"]*"|\\.|-)*)(0+)(?:\.(0+))?')
# The text of a number format, as in 0.0 "min", 0\h or [$h]0. Padding, as in _), matches with none.
_FORMAT_TEXT = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)|([^\0-\x7f])|[_*].')
_HIDDEN_TAG = re.compile(rb'<(?:\w+:)?(row|col)((?= )(?=[^<>]* hidden="(?:1|true)")[^<>]*)>')
_LONG_DURATION = re.compile(r"^PT(\d+)H(\d\d)M([\d.]+)S$")  # calamine leaves 24 hours or more so.


def grid_of_workbook(data: bytes, source: str, choice: str | None) -> Grid:
    """The chosen sheet of an xlsx, ods or xls file, or else the one sheet that holds jobs."""
    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist() if data.startswith(b"PK") else []
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise over_limit(source, f"{MAX_UNPACKED_BYTES >> 20} MB when unpacked")
        is_xlsx = any(Path(part.filename).match("xl/workbook*.xml") for part in parts)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles and the like.
            return (_read_xlsx if is_xlsx else _read_other)(data, source, choice)
    except (InputError, InputWarning):
        raise
    except Exception as error:  # Damage surfaces as a dozen kinds, from zip, XML and openpyxl.
        fault = f"this is no workbook, or is damaged, or has a password ({cited(str(error), 80)})"
        raise InputError(f"{source}: {fault}; save the jobs as plain xlsx or CSV") from error


def _read_other(data: bytes, source: str, choice: str | None) -> Grid:
    def cell(x: object) -> str:
        return _LONG_DURATION.sub(r"\1:\2:\3", x) if isinstance(x, str) else cell_of(x)

    outlines = outlines_of(data)
    script = Path(__file__).with_name("calamine_process.py")
    arguments = map(str, (script, os.getpid(), MAX_CELLS, MAX_MEGABYTES, MAX_SECONDS))
    for row, column in (outline.far_cell for outline in outlines):
        if row * column > MAX_CELLS:  # calamine would hold every empty cell before this one.
            place = f"{source}, row {row}, column {column}"
            raise over_limit(place, f"{MAX_CELLS:,} cells up to this filled one")
    child = subprocess.run([sys.executable, "-P", *arguments], input=data, capture_output=True)
    if child.returncode == 3:
        effort = f"can be read in {MAX_MEGABYTES} MB of memory and {MAX_SECONDS} s"
        raise over_limit(source, f"{MAX_CELLS:,} cells in a sheet, or than {effort}")
    if child.returncode:
        raise ValueError(child.stderr.decode(errors="replace").strip().rpartition("\n")[2])
    contents = pickle.loads(child.stdout)
    sheets = [
        Sheet(name, is_visible, [Row(number, list(map(cell, row))) for number, row in rows])
        for name, is_visible, _, rows in contents
    ]
    k, place = job_sheet(sheets, source, choice)
    grid = unpacked(Grid(place, sheets[k].rows))
    grid.sheet, grid.unsure_up_to = sheets[k].name, contents[k][2]
    grid.hidden = outlines[k].hidden if len(outlines) == len(sheets) else None
    return grid


def _read_xlsx(data: bytes, source: str, choice: str | None) -> Grid:
    sheets = _load(data, results=True).worksheets
    previews = [Sheet(x.title, x.sheet_state == "visible", _rows(x, set(), source)) for x in sheets]
    k, place = job_sheet(previews, source, choice)
    grid = unpacked(Grid(place, _rows(sheets[k], _uncalculated(sheets[k], data, place), place)))
    grid.sheet, grid.vouches_for_names = sheets[k].title, True
    grid.hidden = _hidden_in(zipfile.ZipFile(io.BytesIO(data)).read(sheets[k]._worksheet_path))
    return grid


def _hidden_in(markup: bytes) -> Hidden:
    """openpyxl does not tell this of a sheet that it streams."""
    hidden: Hidden = {"row": [], "column": []}
    for kind, attributes in _HIDDEN_TAG.findall(markup):
        if ends := [int(end) for end in re.findall(rb' (?:r|min|max)="(\d+)"', attributes)]:
            hidden["row" if kind == b"row" else "column"].append(range(min(ends), max(ends) + 1))
    return hidden


def _load(data: bytes, results: bool) -> Any:
    """The workbook. openpyxl gives either the formulas or their stored results, never both."""
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)


def _rows(sheet: Any, unknown: set[tuple[int, int]], source: str) -> Iterator[Row]:
    for n, row in enumerate(_cells(sheet, source), start=1):
        if row:
            yield Row(n, [_NO_RESULT if (n, k) in unknown else _cell(x) for k, x in enumerate(row)])


def _uncalculated(sheet: Any, data: bytes, source: str) -> set[tuple[int, int]]:
    """The formulas that no program has worked out. They would pass for empty cells, or for 0."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    markup = b"".join(archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
    if not re.search(rb"<(\w+:)?f[ >/]", markup):
        return set()
    books = _load(data, results=False)[sheet.title], sheet
    pairs = zip(*(chain.from_iterable(_cells(book, source)) for book in books), strict=True)
    results = [result for typed, result in pairs if typed.data_type == "f"]
    # Some libraries store 0 for every formula, and ask for a calculation on opening.
    if not re.search(rb'fullCalcOnLoad="(1|true)"', markup) or any(c.value for c in results):
        results = [cell for cell in results if cell.value is None and cell.data_type != "str"]
    return {(cell.row, cell.column - 1) for cell in results}


def _cells(sheet: Any, source: str) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some programs state the wrong size.
    count = 0
    for row in sheet.iter_rows(max_row=_LAST_ROW):
        if (count := count + len(row)) > MAX_CELLS:
            raise over_limit(source, f"{MAX_CELLS:,} cells in a sheet")
        yield row


def _cell(cell: Any) -> str:
    if isinstance(cell.value, str):  # Typing an apostrophe first marks a text as exact.
        text = cell.value.replace("_x000D_", "\r")  # Excel's spelling, which openpyxl leaves.
        return Exact(text) if cell.style_array.quotePrefix else text
    shown = "" if cell.value is None else cell_of(cell.value)
    if isinstance(shown, Figure) and (form := cell.number_format) != "General":
        return _as_formatted(shown, form)
    return shown


def _as_formatted(figure: Figure, number_format: str) -> Figure:
    """The job that a sheet shows as 007 is often the number 7 in the format 000."""
    if number_format.endswith("%"):
        return Figure(f"{100 * figure.value:.12g}%", figure.value, "%")
    unit = "".join(chain.from_iterable(_FORMAT_TEXT.findall(number_format.partition(";")[0])))
    figure = Figure(figure, figure.value, unit.strip())
    if not (form := _PADDED_FORMAT.fullmatch(number_format)):
        return figure
    prefix, places = re.sub(r'["\\]', "", form[1]), len(form[3] or "")
    digits = f"{figure.value:0{len(form[2]) + places + bool(places)}.{places}f}"
    shown = prefix + digits if float(digits) == figure.value else figure
    return Figure(shown, figure.value, figure.unit)
