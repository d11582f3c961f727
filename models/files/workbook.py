"""Excel workbooks, read and written with openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import chain
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL

from ..errors import InputError
from ..instance import COLUMNS
from .cells import cell_of
from .grid import MAX_CELLS, Cell, Exact, Figure, Grid, Row, Unusable, cited, is_blank, limited
from .header import find_header
from .output import PathLike, replacing

Place = tuple[int, int]

MAX_UNPACKED_BYTES = 100 * 2**20

_LAST_ROW = 2**20
_LONGEST_TEXT = 32_767
_UNCALCULATED = Unusable(
    "the formula has no stored result; recalculate and save the workbook in a spreadsheet program"
)
_PADDED_FORMAT = re.compile(r'((?:"[^"]*"|\\.|-)*)(0+)(?:\.(0+))?')
_UNSTORABLE = re.compile(r"[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|x005F_|_x000D_")


def grid_of_workbook(data: bytes, source: str) -> Grid:
    """The one sheet that holds jobs."""
    try:
        _require_workbook(data, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and other features of no concern here.
            return _read(data, source)
    except InputError:
        raise
    except Exception as error:  # Damage surfaces as a dozen kinds, from zip, XML and openpyxl.
        cause = cited(f"{type(error).__name__}: {error}")
        fault = f"the workbook is damaged ({cause}); save it again as xlsx or CSV"
        raise InputError(f"{source}: {fault}") from error


def _require_workbook(data: bytes, source: str) -> None:
    parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if not any(re.fullmatch(r"xl/workbook\w*\.xml", part.filename) for part in parts):
        raise InputError(f"{source}: this is an archive, but no xlsx workbook; save as xlsx or CSV")
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{source}: the workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB, which is "
            "the limit; copy the jobs to a new workbook"
        )


def _read(data: bytes, source: str) -> Grid:
    with closing(_load(data, results=True)) as book:
        sheet = _job_sheet(book.worksheets, source)
        if len(book.worksheets) > 1:
            source += f", sheet {cited(sheet.title)}"
        rows = _rows(sheet, source, _uncalculated(sheet, data, source))
        return Grid(source, limited(source, rows))


def _load(data: bytes, results: bool) -> Any:
    """openpyxl gives either the formulas or their stored results, never both."""
    stream = io.BytesIO(data)
    return openpyxl.load_workbook(stream, read_only=True, data_only=results, keep_links=False)


def _job_sheet(sheets: list[Any], source: str) -> Any:
    """The sheet with most of a header. A mistyped column must not send us to another sheet."""
    headers = {sheet: find_header(_rows(sheet, source, set())) for sheet in sheets}
    scores = {sheet: header.score if header else 0 for sheet, header in headers.items()}
    tables = [sheet for sheet in sheets if scores[sheet] >= len(COLUMNS) / 2]
    shown = [sheet for sheet in tables if sheet.sheet_state == "visible"] or tables
    if len(shown) > 1:
        titles = " and ".join(cited(sheet.title) for sheet in shown[:5])
        raise InputError(
            f"{source}: the sheets {titles} each hold jobs; hide or delete all but the one to use"
        )
    return shown[0] if shown else max(sheets, key=scores.__getitem__)


def _uncalculated(sheet: Any, data: bytes, source: str) -> set[Place]:
    """The formulas that no program has worked out. They would pass for empty cells, or for 0."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    markup = b"".join(archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
    if not re.search(rb"<(\w+:)?f[ >/]", markup):
        return set()
    with closing(_load(data, results=False)) as book:
        typed = _filled(book[sheet.title], source)
        formulas = {
            (cell.row, cell.column) for row in typed for cell in row if cell.data_type == "f"
        }
    cells = chain.from_iterable(_filled(sheet, source))
    results = {(c.row, c.column): c for c in cells if (c.row, c.column) in formulas}
    # Some libraries store 0 for every formula, and ask for a calculation on opening.
    asks = re.search(rb'fullCalcOnLoad="(1|true)"', markup)
    if asks and not any(cell.value for cell in results.values()):
        return formulas
    return {place for place, c in results.items() if c.value is None and c.data_type != "str"}


def _filled(sheet: Any, source: str) -> Iterator[list[Any]]:
    """Each row's cells that the file lists, for the rows that have any."""
    sheet.reset_dimensions()  # Some programs state the wrong size.
    count = 0
    for row in sheet.iter_rows(max_row=_LAST_ROW):
        count += len(row)
        if count > MAX_CELLS:
            raise InputError(
                f"{source}: a sheet spans more than {MAX_CELLS:,} cells, which is the limit; "
                "copy the jobs to a new workbook"
            )
        if cells := [cell for cell in row if cell is not EMPTY_CELL]:
            yield cells


def _rows(sheet: Any, source: str, uncalculated: set[Place]) -> Iterator[Row]:
    for filled in _filled(sheet, source):
        cells: list[Cell] = [""] * max(cell.column for cell in filled)
        for cell in filled:
            unknown = (cell.row, cell.column) in uncalculated
            cells[cell.column - 1] = _UNCALCULATED if unknown else _cell(cell)
        if not all(map(is_blank, cells)):
            yield Row(filled[0].row, cells)


def _cell(cell: Any) -> Cell:
    if isinstance(cell.value, str):  # Typing an apostrophe first marks a text as exact.
        text = cell.value.replace("_x000D_", "\r")  # Excel's spelling, which openpyxl leaves.
        return Exact(text) if cell.style_array.quotePrefix else text
    value = cell_of(cell.value)
    if isinstance(value, Figure) and (form := _PADDED_FORMAT.fullmatch(cell.number_format)):
        return _as_formatted(value, form)
    return value


def _as_formatted(figure: Figure, form: re.Match[str]) -> Figure:
    """The job that a sheet shows as 007 is often the number 7 in the format 000."""
    prefix, places = re.sub(r'["\\]', "", form[1]), len(form[3] or "")
    digits = f"{figure.value:0{len(form[2]) + places + bool(places)}.{places}f}"
    return Figure(figure.value, prefix + digits) if float(digits) == figure.value else figure


def write_workbook(path: PathLike, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Write one sheet, in which text is text whatever it looks like."""
    table = [list(row) for row in chain([header], rows)]
    for value in chain.from_iterable(table):
        if isinstance(value, str) and (_UNSTORABLE.search(value) or len(value) > _LONGEST_TEXT):
            raise InputError(f"cannot write {path}: xlsx cannot hold {cited(value)}; write CSV")
    book = openpyxl.Workbook()
    for row, values in enumerate(table, start=1):
        for column, value in enumerate(values, start=1):
            cell: Any = book.worksheets[0].cell(row, column)
            cell.value = value
            if isinstance(value, str):
                cell.data_type, cell.quotePrefix = "s", True
    with replacing(path) as draft:
        book.save(draft)
