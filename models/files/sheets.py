"""The cells of xlsx, xls and ods files, with their errors, their formats and what is hidden."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from .grid import MAX_CELLS, Cell, Row, cell_of, over_limit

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
            for k, cell in enumerate(row, start=1):
                if n in hidden[b"row"] or k in hidden[b"col"]:
                    cell.is_hidden = True
            yield Row(n, row)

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
        if stored.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return cell_of(
                str(stored.value == 1) if stored.ctype == xlrd.XL_CELL_BOOLEAN else stored.value,
                False,
            )
        form = book.format_map[book.xf_list[stored.xf_index].format_key].format_str or "General"
        if stored.ctype == xlrd.XL_CELL_NUMBER:
            return _formatted(cell_of(stored.value), form)
        epoch = MAC_EPOCH if book.datemode else WINDOWS_EPOCH
        return cell_of(from_excel(stored.value, epoch, is_timedelta_format(form)))

    def rows(sheet: Any) -> Iterator[Row]:
        for n in range(sheet.nrows):
            infos = ((sheet.rowinfo_map.get(n), sheet.colinfo_map.get(k)) for k in range(256))
            hidden = (any(info and info.hidden for info in pair) for pair in infos)
            yield Row(n + 1, [cell(x).but(is_hidden=next(hidden)) for x in sheet.row(n)])

    quiet = io.StringIO()
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=quiet
    )
    return [Sheet(x.name, not x.visibility, partial(rows, x)) for x in book.sheets()]


def ods_sheets(content: bytes, source: str) -> list[Sheet]:
    """The libraries for ods give no errors or formats, and unpack a million repeated rows."""
    tree, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = tree.start, tree.end
    parser.CharacterDataHandler = tree.data
    parser.Parse(content, True)
    root = tree.close()

    def repeats(element: Element, what: str) -> int:
        return min(int(element.get(f"table:number-{what}-repeated", 1)), _LAST_ROW)

    def is_hidden(element: Element) -> bool:
        return element.get("table:visibility", "visible") != "visible"

    def rows(table: Element) -> Iterator[Row]:
        hidden = [
            is_hidden(x)
            for x in table.iter("table:table-column")
            for _ in range(repeats(x, "columns"))
        ]
        number = 1
        for row in table.iter("table:table-row"):
            cells: list[Cell] = []
            end = 0
            for stored in row:
                start, end = end, end + repeats(stored, "columns")
                if _ods_cell(stored):
                    if end * number > MAX_CELLS:
                        raise over_limit(
                            f"{source}, row {number}, column {end}",
                            f"{MAX_CELLS:,} cells up to this filled one",
                        )
                    cell = _ods_cell(stored).but(is_hidden=is_hidden(row) or any(hidden[start:end]))
                    cells += [Cell()] * (start - len(cells)) + [cell] * (end - start)
            count = repeats(row, "rows")
            yield from (Row(n, cells) for n in range(number, number + count * bool(cells)))
            number += count

    unseen = {
        x.get("style:name")
        for x in root.iter("style:style")
        if any(y.get("table:display") == "false" for y in x)
    }
    return [
        Sheet(
            x.get("table:name", ""), x.get("table:style-name", "") not in unseen, partial(rows, x)
        )
        for x in root.iter("table:table")
    ]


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
