"""Text tables, with commas, semicolons, tabs, bars or spaces between the cells.

The csv module does not tell which cells were quoted. That is needed here, because quotes are
what sets the name " a" apart from a padded "a".
"""

import re
from collections.abc import Iterator

from ..errors import InputError
from .grid import MAX_COLUMNS, Exact, Grid, Row, is_blank, limited
from .header import find_header
from .output import FORMULA

WIDE_GAP, SPACE = "  ", " "

_GAPS = {WIDE_GAP: r"[ \t]{2,}|\t", SPACE: r"[ \t]+"}
_SEP_LINE = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_CUT_HEADING = re.compile(r"\b(u|v|ld)\0([12])\b", re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]*")
_OPENING_QUOTE = re.compile(r' *+"')
_QUOTES = re.compile(r'"+')


def grid_of_text(text: str, source: str, code_page: str | None = None) -> Grid:
    """Split the text at the delimiter that reveals its header and, if any does, lines it up."""
    declared = _SEP_LINE.match(text)
    candidates = [declared[1]] if declared else []
    candidates += [delimiter for delimiter in ",;\t|" if delimiter in text] + list(_GAPS)
    scores = {delimiter: _columns_found(text, delimiter, source) for delimiter in candidates}
    grids = []
    for delimiter in (d for d, score in scores.items() if score == max(scores.values())):
        rows = limited(source, split(text, delimiter, source))
        grids.append(Grid(source, rows, delimiter, code_page))
        header = find_header(rows)
        if header is None or len({len(row.cells) for row in rows[header.depth :]}) == 1:
            return grids[-1]
    return grids[0]


def unpacked(grid: Grid) -> Grid:
    """Split again a table that lies in one column, as Excel leaves a CSV of another locale."""
    if find_header(grid.rows):
        return grid
    lines: list[str] = []
    for number, (first, *others) in grid.rows:
        if not (isinstance(number, int) and isinstance(first, str) and all(map(is_blank, others))):
            return grid
        lines += [""] * (number - 1 - len(lines)) + [first]  # Rows keep their numbers.
    return grid_of_text("\n".join(lines), grid.source, grid.code_page)


def _columns_found(text: str, delimiter: str, source: str) -> int:
    try:
        header = find_header(split(text, delimiter, source))
    except InputError:
        return 0
    return header.score if header else 0


def split(text: str, delimiter: str, source: str) -> Iterator[Row]:
    """The rows that are not blank, numbered as a spreadsheet would."""
    splitter = _Splitter(text, delimiter)
    blank_lines = re.compile(rf"[\s{re.escape(delimiter[0])}]*[\r\n]")
    number, position = 1, 0
    while position < len(text):
        if skipped := blank_lines.match(text, position):
            blank = skipped[0].replace("\r\r\n", "\n").replace("\r\n", "\n")
            number += blank.count("\n") + blank.count("\r")
            position = skipped.end()
        cells, position = splitter.record(position)
        if len(cells) > MAX_COLUMNS:
            raise InputError(
                f"{source}, row {number}: there are more than {MAX_COLUMNS:,} columns, which is "
                "the limit; give one row a job"
            )
        if any(map(str.strip, cells)):
            yield Row(number, _with_headings_joined(cells) if delimiter == SPACE else cells)


def _with_headings_joined(cells: list[str]) -> list[str]:
    """Single spaces also cut the heading "LD 1" in two. A job's row has other numbers as well."""
    if not any(cell.lower() in ("u", "v", "ld") for cell in cells):
        return cells
    joined = _CUT_HEADING.sub(r"\1\2", "\0".join(cells)).split("\0")
    return cells if any(cell[:1].isdecimal() for cell in joined) else joined


class _Splitter:
    def __init__(self, text: str, delimiter: str) -> None:
        self.text, self.spaced = text, delimiter in _GAPS
        gap = _GAPS.get(delimiter, re.escape(delimiter))
        self.gap = re.compile(gap)
        self.cell_end = re.compile(rf"{gap}|[\r\n]")
        self.after_quote = re.compile(rf"(?={gap})| *+(?={gap}|[\r\n]|\Z)")

    def record(self, start: int) -> tuple[list[str], int]:
        """The cells of the record that begins at `start`, and where it ends."""
        line = self.text[start : self._line_end(start)]
        trimmed = line.lstrip(" \t") if self.spaced else line
        if '"' in line:
            cells, end = self._cells(start + len(line) - len(trimmed))
        else:
            cells, end = self.gap.split(trimmed, MAX_COLUMNS), start + len(line)
        if self.spaced and cells[-1] == "":
            cells.pop()
        return cells, self._line_end(end)

    def _line_end(self, position: int) -> int:
        line = _LINE.match(self.text, position)
        return line.end() if line else position

    def _cells(self, position: int) -> tuple[list[str], int]:
        cells: list[str] = []
        while len(cells) <= MAX_COLUMNS:
            cell, position = self._quoted(position) or self._bare(position)
            cells.append(cell)
            gap = self.gap.match(self.text, position)
            if gap is None:
                break
            position = gap.end()
        return cells, position

    def _quoted(self, start: int) -> tuple[str, int] | None:
        """None unless quotation marks enclose the whole cell. A stray one is part of the text."""
        opening = _OPENING_QUOTE.match(self.text, start)
        if opening is None:
            return None
        for marks in _QUOTES.finditer(self.text, opening.end()):
            if len(marks[0]) % 2:  # A pair stands for one mark within the text.
                rest = self.after_quote.match(self.text, marks.end())
                return rest and (_unquoted(self.text[opening.end() : marks.end() - 1]), rest.end())
        return None

    def _bare(self, start: int) -> tuple[str, int]:
        boundary = self.cell_end.search(self.text, start)
        end = boundary.start() if boundary else len(self.text)
        return self.text[start:end], end


def _unquoted(content: str) -> str:
    """Undo `write_csv`, which doubles quotation marks and puts an apostrophe before a formula."""
    text = content.replace('""', '"')
    return Exact(text[1:] if text.startswith("'") and FORMULA.match(text) else text)
