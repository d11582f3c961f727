"""Text tables, with commas, semicolons, tabs, bars or spaces between the cells, or in LaTeX."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from ..errors import InputError
from ..names import quoted
from .grid import EMPTY, MAX_TITLE_ROWS, Cell, Grid, Row, cell_of, counts_from
from .headings import role_of
from .numerals import is_number
from .output import FORMULA

#: How a file that we wrote begins. With quotation marks around "job", all its rows are jobs.
OUR_HEADER = re.compile(r'(?P<sure>"job"|job)(?P<gap>[,\t])u1(?P=gap)v1(?P=gap)ld1[a-z\d,\t]*\r?\n')
_SEP_LINE = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_CUT_HEADING = re.compile(r"(?<!\S)(u|v|ld|machine) ([1-9]|1\d|20|[a-h])\b", re.IGNORECASE)
_LATEX_SPAN = re.compile(r"\\multicolumn\{(\d\d?)\}\{[^{}]*\}\{([^&]*)\}")
_LATEX_MARKUP = re.compile(
    r"\\\\|\\(hline|(top|c?mid|bottom)rule|cline)\b(\(\w*\)|\[\w*\]|\{[\d-]*\})*"
    r"|\\(begin|end|caption|label|centering)\b[^\r\n]*|(?<!\\)\$"
)
_SAMPLE = 2**17


def grid_of_text(text: str, source: str) -> Grid:
    """Split the text in the way that makes most of its lines into rows of one table."""
    ours, declared = OUR_HEADER.match(text), _SEP_LINE.match(text)
    ways = [x for x in ("\t", ";", "|", ",", "&") if x in text] + ["  ", " "]
    ways = [ours["gap"], "  "] if ours else [declared[1]] if declared else ways
    try:
        way = max(ways, key=lambda way: _fit(text[:_SAMPLE], way))
        grid = Grid(source, _split(text, way))
    except csv.Error as error:
        raise InputError(f"{source}: {error}; look for a stray quotation mark") from None
    grid.delimiter, rows = way[0], grid.rows
    grid.may_be_ours = bool(ours) and rows[-1].number == len(rows)
    grid.is_ours = bool(ours and ours["sure"] != "job")
    for row in rows if not grid.is_ours else ():
        _refuse_stray_quotes(row, grid)
    if way.isspace() and rows[1:] and _has_row_labels(*rows):
        rows[0] = Row(rows[0].number, [EMPTY, *rows[0].cells])
    return grid


def _has_row_labels(header: Row, *rows: Row) -> bool:
    """The labels of rows have no heading. pandas counts from 0, and R quotes numbers or names."""
    is_r = all(row.first.is_exact for row in rows)
    count = counts_from(1 if is_r else 0, (row.first for row in rows))
    are_longer = all(len(row.cells) == len(header.cells) + 1 and row.cells[-1] for row in rows)
    return are_longer and (count or (is_r and role_of(header.first) == "u"))


def unpacked(grid: Grid) -> Grid:
    """Split again a table that lies in one column, as Excel leaves a CSV of another locale."""
    lines: list[str] = []
    for number, (first, *others), _ in grid.rows:
        if any(others) or first.value is not None or first.is_hidden:
            return grid
        lines += [""] * (number - 1 - len(lines)) + [first]  # Rows keep their numbers.
    return grid_of_text("\n".join(lines), grid.source)


def _fit(text: str, way: str) -> tuple[int, int]:
    """How many rows of one width are mostly numbers or our headings, and how many have any."""
    mostly: Counter[int] = Counter()
    partly: Counter[int] = Counter()
    for row in islice(_split(text, way), 2 * MAX_TITLE_ROWS):
        cells = [cell for cell in row.cells if cell and not cell.endswith((",", ";"))]
        known = sum(is_number(x) or bool(role_of(x)) for x in cells)
        if len(row.cells) > 1 and known and not row.is_comment:
            mostly[len(row.cells)] += 2 * known >= sum(map(bool, row.cells))
            partly[len(row.cells)] += 1
    return max(mostly.values(), default=0), max(partly.values(), default=0)


def _split(text: str, way: str) -> Iterator[Row]:
    """The rows, numbered as a spreadsheet would."""
    if way == "&":
        text = _LATEX_SPAN.sub(lambda span: span[2] + "&" * (int(span[1]) - 1), text)
        text = re.sub(r"(?m)^[ \t]*% ?", "# ", _LATEX_MARKUP.sub("", text))
    lines = io.StringIO(text, newline="").readlines()
    if way[0] == " ":
        lines = [_spaced(line.strip(), way) + "\n" for line in lines]
    reader = csv.reader(lines, delimiter="\t" if way == "  " else way, skipinitialspace=True)
    start = 0
    for number, texts in enumerate(reader, start=1):
        written, start = "".join(lines[start : reader.line_num]), reader.line_num
        if way == " " and texts[:1] == ["#"]:
            texts[:2] = [" ".join(texts[:2])]
        yield Row(number, [_cell(x, written) if '"' in written else Cell(x.strip()) for x in texts])


def _spaced(line: str, way: str) -> str:
    """A line whose cells stand apart by any space, or by at least two, with single delimiters."""
    if way == "  ":
        return re.sub(r"[ \t]{2,}", "\t", line)
    # Single spaces also cut the heading "LD 1" in two. A job's row has other numbers as well.
    line = line.replace("\t", " ")
    joined = _CUT_HEADING.sub(r"\1_\2", line)
    return line if re.search(r"(?<!\S)\d", joined) else joined


def _cell(text: str, written: str) -> Cell:
    """The csv module does not tell which cells were quoted, so they are looked up in their line."""
    if quoted(text) not in written:
        return Cell(text.strip())
    return cell_of(text[1:] if text.startswith("'") and FORMULA.match(text) else text)


def _refuse_stray_quotes(row: Row, grid: Grid) -> None:
    """Between two stray quotation marks, whole jobs become part of one cell."""
    for cell in (cell for cell in row.cells if "\n" in cell or "\r" in cell):
        inside = len(re.findall(rf"{re.escape(grid.delimiter)} *\d", cell))
        if not cell.is_exact or 0 < sum(map(is_number, row.cells)) <= inside:
            fault = "a quotation mark opens a cell that runs on over the next rows"
            raise grid.refusal(f'{fault}; remove it, or write a name such as 2" as "2"""', row)
