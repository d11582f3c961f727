"""Text tables, with commas, semicolons, tabs, bars or spaces between the cells.

The csv module does not tell which cells were quoted. That is needed here, because quotes are
what sets the name " a" apart from a padded "a".
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from ..errors import InputError
from ..generator import MAX_JOBS
from .grid import MAX_COLUMNS, MAX_TITLE_ROWS, Exact, Grid, Row, limited
from .header import find_header
from .output import FORMULA

WIDE_GAP, SPACE = "  ", " "
_GAPS = {WIDE_GAP: r"[ \t]{2,}|\t", SPACE: r"[ \t]+"}
_SEP_LINE = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_CUT_HEADING = re.compile(r"\b(u|v|ld)\0([12])\b", re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]*")


def grid_of_text(text: str, source: str, code_page: str | None = None) -> Grid:
    """Split the text at the delimiter that reveals its header."""
    declared = _SEP_LINE.match(text)
    candidates = [declared[1]] if declared else []
    candidates += [delimiter for delimiter in ",;\t|" if delimiter in text]
    candidates += _GAPS
    delimiter = max(candidates, key=lambda d: _fit(text, d, source))
    return Grid(source, limited(source, split(text, delimiter, source)), delimiter, code_page)


def _fit(text: str, delimiter: str, source: str) -> tuple[int, bool]:
    """How many of the columns this delimiter finds, and whether it lines the rows up."""
    rows = split(text, delimiter, source)
    with suppress(InputError):
        top = list(islice(rows, MAX_TITLE_ROWS + 1))
        if header := find_header(top):
            table = chain(top[header.depth :], islice(rows, MAX_JOBS))
            return header.score, all(len(row.cells) == len(header.row.cells) for row in table)
    return 0, False


def split(text: str, delimiter: str, source: str) -> Iterator[Row]:
    """The rows that are not blank, numbered as a spreadsheet would."""
    splitter = _Splitter(delimiter)
    blank_lines = re.compile(rf"[ \t{re.escape(delimiter[0])}\r\n]*[\r\n]")
    number, position = 1, 0
    while position < len(text):
        if skipped := blank_lines.match(text, position):
            blank = skipped[0].replace("\r\r\n", "\n").replace("\r\n", "\n")
            number += blank.count("\n") + blank.count("\r")
            position = skipped.end()
        cells, position = splitter.record(text, position)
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
    def __init__(self, delimiter: str) -> None:
        self.spaced = delimiter in _GAPS
        gap = _GAPS.get(delimiter, re.escape(delimiter))
        padding = "" if self.spaced else " *"
        end = rf"(?={gap}| *(?:[\r\n]|\Z))"
        self.gap = re.compile(gap)
        self.quoted = re.compile(rf'{padding}"([^"]*(?:""[^"]*)*)"{padding}{end}')
        self.bare = re.compile(rf"[^\r\n]*?(?={gap}|[\r\n]|\Z)")

    def record(self, text: str, start: int) -> tuple[list[str], int]:
        """The cells of the record that begins at `start`, and where it ends."""
        line = _matched(_LINE, text, start)
        if '"' not in line:
            trimmed = line.strip(" \t") if self.spaced else line
            return self.gap.split(trimmed, MAX_COLUMNS), start + len(line)
        indent = len(line) - len(line.lstrip(" \t")) if self.spaced else 0
        cells, end = self._cells(text, start + indent)
        if self.spaced and cells[-1] == "":
            cells.pop()
        return cells, end + len(_matched(_LINE, text, end))

    def _cells(self, text: str, position: int) -> tuple[list[str], int]:
        cells = []
        while len(cells) <= MAX_COLUMNS:
            if quoted := self.quoted.match(text, position):
                cells.append(_unquoted(quoted[1]))
                position = quoted.end()
            else:  # A stray quotation mark, as in 5" pipe, is part of the text.
                cells.append(_matched(self.bare, text, position))
                position += len(cells[-1])
            gap = self.gap.match(text, position)
            if gap is None:
                break
            position = gap.end()
        return cells, position


def _matched(pattern: re.Pattern[str], text: str, position: int) -> str:
    match = pattern.match(text, position)
    return match[0] if match else ""


def _unquoted(content: str) -> str:
    """Undo `write_csv`, which doubles quotation marks and puts an apostrophe before a formula."""
    text = content.replace('""', '"')
    return Exact(text[1:] if text.startswith("'") and FORMULA.match(text) else text)
