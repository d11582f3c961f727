"""The cells of xlsx, xls and ods files, with their errors, their formats and what is hidden."""

import io
import re
import zipfile
from collections.abc import Callable, Container, Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from .grid import EMPTY, MAX_CELLS, Cell, Row, cell_of, over_limit

_LAST_ROW = 2**20
_NO_RESULT = "the formula has no stored result; recalculate the workbook and save it"
_PADDED_FORMAT = re.compile(r'((?:"[^"]*"|\\.|-)*)(0+)(?:\.(0+))?')
# The text of a number format, as in 0.0 "min", 0\h or [$h]0. Padding, as in _), matches with none.
_FORMAT_TEXT = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)|([^\0-\x7f]|%)|[_*].')
_HIDDEN_TAG = re.compile(rb'<(?:\w+:)?(row|col)((?= )(?=[^<>]* hidden="(?:1|true)")[^<>]*)>')


class Sheet(NamedTuple):
    """One sheet of a workbook. Its `rows` are read only when they are asked for."""

    name: str
    is_visible: bool
    rows: Callable[[], Iterator[Row]]
    #: No spreadsheet has saved it, so its exact text is as stepshop wrote it.
    is_unedited: bool = False


def _error(text: str) -> Cell:
    return Cell(text).but(fault=f"the cell holds the error {text}; mend its formula")


def _row(number: int, cells: list[Cell], is_hidden: bool, hidden_columns: Container[int]) -> Row:
    for k, cell in enumerate(cells, start=1):
        if cell and (is_hidden or k in hidden_columns):
            cell.is_hidden = True
    return Row(number, cells)


def _formatted(cell: Cell, number_format: str) -> Cell:
    """The job that a sheet shows as 007 is often the number 7 in the format 000."""
    if cell.value is None or number_format == "General":
        return cell
    unit = "".join(chain.from_iterable(_FORMAT_TEXT.findall(number_format.partition(";")[0])))
    shown = f"{100 * cell.value:.12g}%" if "%" in unit else str(cell)
    if form := _PADDED_FORMAT.fullmatch(number_format):
        prefix, places = re.sub(r'["\\]', "", form[1]), len(form[3] or "")
        digits = f"{cell.value:0{len(form[2]) + places + bool(places)}.{places}f}"
        shown = prefix + digits if float(digits) == cell.value else shown
    return Cell(shown).but(value=cell.value, unit=unit.strip())


def xlsx_sheets(data: bytes, source: str) -> list[Sheet]:
    from openpyxl import load_workbook

    def load(results: bool) -> Any:
        """openpyxl gives either the formulas or their stored results, never both."""
        return load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)

    def cells(sheet: Any) -> Iterator[Any]:
        sheet.reset_dimensions()  # Some programs state the wrong size.
        count = 0
        for row in sheet.iter_rows(max_row=_LAST_ROW):
            if (count := count + len(row)) > MAX_CELLS:
                raise over_limit(source, f"{MAX_CELLS:,} cells in a sheet")
            yield row

    def uncalculated(sheet: Any) -> set[tuple[int, int]]:
        """The formulas that no program has worked out. They would pass for empty cells, or 0."""
        both = (chain.from_iterable(cells(x)) for x in (load(results=False)[sheet.title], sheet))
        results = [result for typed, result in zip(*both, strict=True) if typed.data_type == "f"]
        # Some libraries store 0 for every formula, and ask for a calculation on opening.
        if not book.calculation.fullCalcOnLoad or any(cell.value for cell in results):
            results = [cell for cell in results if cell.value is None and cell.data_type != "str"]
        return {(cell.row, cell.column) for cell in results}

    def rows(sheet: Any) -> Iterator[Row]:
        markup = zipfile.ZipFile(io.BytesIO(data)).read(sheet._worksheet_path)
        unknown = uncalculated(sheet) if re.search(rb"<(\w+:)?f[ >/]", markup) else set()
        hidden: dict[bytes, set[int]] = {b"row": set(), b"col": set()}
        for kind, attributes in _HIDDEN_TAG.findall(markup):  # openpyxl does not stream this.
            ends = [int(end) for end in re.findall(rb' (?:r|min|max)="(\d{1,7})"', attributes)]
            hidden[kind].update(range(min(ends, default=1), max(ends, default=0) + 1))
        for n, stored in enumerate(cells(sheet), start=1):
            row = [_xlsx_cell(x, (n, k) in unknown) for k, x in enumerate(stored, start=1)]
            yield _row(n, row, n in hidden[b"row"], hidden[b"col"])

    book = load(results=True)
    is_unedited = book.properties.lastModifiedBy is None
    return [
        Sheet(sheet.title, sheet.sheet_state == "visible", partial(rows, sheet), is_unedited)
        for sheet in book.worksheets
    ]


def _xlsx_cell(cell: Any, is_uncalculated: bool) -> Cell:
    if is_uncalculated:
        return Cell("=").but(fault=_NO_RESULT)
    if cell.data_type == "e":
        return _error(str(cell.value))
    if isinstance(cell.value, str):  # Typing an apostrophe first marks a text as exact.
        text = cell.value.replace("_x000D_", "\r")  # Excel's spelling, which openpyxl leaves.
        return cell_of(text, is_exact=bool(cell.style_array.quotePrefix))
    return Cell() if cell.value is None else _formatted(cell_of(cell.value), cell.number_format)


def xls_sheets(data: bytes) -> list[Sheet]:
    import xlrd
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    def cell(stored: Any) -> Cell:
        if stored.ctype == xlrd.XL_CELL_ERROR:
            return _error(xlrd.error_text_from_code[stored.value])
        if stored.ctype == xlrd.XL_CELL_BOOLEAN:
            return cell_of(stored.value == 1)
        if isinstance(stored.value, str):
            return Cell(stored.value.strip())
        form = book.format_map[book.xf_list[stored.xf_index].format_key].format_str or "General"
        if stored.ctype == xlrd.XL_CELL_NUMBER:
            return _formatted(cell_of(stored.value), form)
        epoch = MAC_EPOCH if book.datemode else WINDOWS_EPOCH
        return cell_of(from_excel(stored.value, epoch, is_timedelta_format(form)))

    def rows(sheet: Any) -> Iterator[Row]:
        hidden_rows = {n for n, info in sheet.rowinfo_map.items() if info.hidden}
        hidden_columns = {k + 1 for k, info in sheet.colinfo_map.items() if info.hidden}
        for n, stored in enumerate(sheet.get_rows()):
            yield _row(n + 1, list(map(cell, stored)), n in hidden_rows, hidden_columns)

    log = io.StringIO()
    book = xlrd.open_workbook(None, log, file_contents=data, formatting_info=True, ragged_rows=True)
    return [Sheet(x.name, not x.visibility, partial(rows, x)) for x in book.sheets()]


def ods_sheets(content: bytes, source: str) -> Iterator[Sheet]:
    """The libraries for ods give no errors or formats, and unpack a million repeated rows."""
    tree, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = tree.start, tree.end
    parser.CharacterDataHandler = tree.data
    parser.Parse(content, True)
    root = tree.close()
    styles = ((x.get("style:name"), part) for x in root.iter("style:style") for part in x)
    unseen = {name for name, part in styles if part.get("table:display") == "false"}
    for table in root.iter("table:table"):
        is_visible = table.get("table:style-name", "") not in unseen
        yield Sheet(table.get("table:name", ""), is_visible, partial(_ods_rows, table, source))


def _ods_rows(table: Element, source: str) -> Iterator[Row]:
    columns = _repeated(table.iter("table:table-column"), "columns")
    hidden = {k for column, numbers in columns if _is_hidden(column) for k in numbers}
    for row, numbers in _repeated(table.iter("table:table-row"), "rows"):
        cells: list[Cell] = []
        for stored, span in _repeated(row, "columns"):
            if cell := _ods_cell(stored):
                if numbers.start * span[-1] > MAX_CELLS:
                    place = f"{source}, row {numbers.start}, column {span[-1]}"
                    raise over_limit(place, f"{MAX_CELLS:,} cells up to this filled one")
                cells += [EMPTY] * (span.start - 1 - len(cells)) + [cell] * len(span)
        yield from (_row(n, cells, _is_hidden(row), hidden) for n in (numbers if cells else ()))


def _repeated(elements: Iterable[Element], what: str) -> Iterator[tuple[Element, range]]:
    """Each element, and the numbers of the equal rows or columns that it stands for."""
    end = 1
    for element in elements:
        count = min(int(element.get(f"table:number-{what}-repeated", 1)), _LAST_ROW)
        yield element, range(end, end + count)
        end += count


def _is_hidden(element: Element) -> bool:
    return element.get("table:visibility", "visible") != "visible"


def _ods_cell(cell: Element) -> Cell:
    for space in cell.iter("text:s"):
        space.text = " " * min(int(space.get("text:c", 1)), 100)
    shown = "\n".join("".join(x.itertext()) for x in cell if x.tag == "text:p").strip()
    kind = cell.get("office:value-type")
    if cell.get("calcext:value-type") == "error":
        return _error(shown)
    if kind in ("float", "percentage", "currency"):
        number = cell_of(float(cell.attrib["office:value"]))
        words = re.sub(r"(?<=\d)[eE](?=[-+\d])|[\d\s.,'\u2019+-]", "", shown)
        unit = "%" if kind == "percentage" else words
        return Cell(shown or number).but(value=number.value, unit=unit)
    if duration := re.fullmatch(r"PT(\d+)H(\d\d)M([\d.]+)S", cell.get("office:time-value", "")):
        return Cell(":".join(duration.groups()))
    if kind is None and not shown and "table:formula" in cell.attrib and not len(cell):
        return Cell("=").but(fault=_NO_RESULT)
    return Cell(cell.get("office:date-value") or shown or cell.get("office:string-value", ""))
