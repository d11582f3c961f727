"""Text tables, with commas, semicolons, tabs, bars or spaces between the cells, or in LaTeX.

The csv module does not tell which cells were quoted. That is needed here, because quotes are
what sets the name " a" apart from a padded "a".
"""

import re
from collections.abc import Iterator
from functools import cache

from ..errors import InputError
from ..tables.grid import Exact, Grid, Row, over_limit
from ..tables.header import JOB, PERFECT_FIT, find_header
from .output import FORMULA, quoted

MAX_COLUMNS = 16_384  # As many as a spreadsheet has.

_GAPS = {"  ": r"[ \t]{2,}|\t", " ": r"[ \t]+"}
_SEP_LINE = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_CUT_HEADING = re.compile(r"\b(u|v|ld|machine)\0([1-9]|1\d|20|[a-h])\b", re.IGNORECASE)
_LATEX_TABLE = re.compile(
    r"\\begin\{(tabular|longtable|array)|&.*\\\\ *(\\hline *)?\r?$", re.MULTILINE
)
_LATEX_SPAN = re.compile(r"\\multicolumn\{(\d\d?)\}\{[^{}]*\}\{([^&]*)\}")
_LATEX_MARKUP = re.compile(
    r"\\\\|\\(hline|(top|c?mid|bottom)rule|cline)\b(\(\w*\)|\[\w*\]|\{[\d-]*\})*"
    r"|\\(begin|end|caption|label|centering)\b[^\r\n]*"
)
_LATEX_COMMENT = re.compile(r"^[ \t]*%", re.MULTILINE)


def grid_of_text(text: str, source: str) -> Grid:
    """Split the text at the delimiter that reveals its header and, if any does, lines it up."""
    declared = _SEP_LINE.match(text)
    candidates = [declared[1]] if declared else []
    if latex := _as_latex(text, source):
        text, candidates = latex, ["&"]
    candidates += [delimiter for delimiter in ",;\t|" if delimiter in text] + list(_GAPS)
    fit = cache(lambda delimiter: _fit(text, delimiter, source))
    best = PERFECT_FIT if PERFECT_FIT in map(fit, candidates) else max(map(fit, candidates))
    grids = []
    for delimiter in (candidate for candidate in candidates if fit(candidate) == best):
        grids.append(grid := Grid(source, _split(text, delimiter, source), delimiter))
        grid.vouches_for_names = text.startswith(f"{quoted(JOB)}{delimiter}u1")
        header = find_header(grid.rows)
        if not header.times or len({len(row.cells) for row in grid.rows[header.depth :]}) == 1:
            return grid
    return grids[0]


def unpacked(grid: Grid) -> Grid:
    """Split again a table that lies in one column, as Excel leaves a CSV of another locale."""
    lines: list[str] = []
    for number, (first, *others) in grid.rows:
        if not isinstance(number, int) or any(map(str.strip, others)):
            return grid
        lines += [""] * (number - 1 - len(lines)) + [first]  # Rows keep their numbers.
    return grid_of_text("\n".join(lines), grid.source)


def _as_latex(text: str, source: str) -> str | None:
    """The text without its markup, if it is a LaTeX table and not one with LaTeX in a name."""
    if not _LATEX_TABLE.search(text, 0, 2**14):
        return None
    bare = _LATEX_SPAN.sub(lambda span: span[2] + "&" * (int(span[1]) - 1), text)
    bare = _LATEX_COMMENT.sub("# ", _LATEX_MARKUP.sub("", bare))
    is_delimited = max(_fit(text, x, source) for x in ",;\t") > _fit(bare, "&", source)
    return None if is_delimited else bare


def _fit(text: str, delimiter: str, source: str) -> tuple[int, int]:
    try:
        return find_header(_split(text, delimiter, source)).fit
    except InputError:
        return 0, 0


def _split(text: str, delimiter: str, source: str) -> Iterator[Row]:
    """The rows, numbered as a spreadsheet would."""
    gap, spaced = _GAPS.get(delimiter, re.escape(delimiter)), delimiter in _GAPS
    indent = r"[ \t]*" if spaced else ""
    blank_lines = re.compile(rf"([\s{re.escape(delimiter[0])}]*[\r\n])?{indent}")
    # Quotation marks count only if they enclose the whole cell. A stray one is part of the text.
    in_quotes = r' *+"(?P<quoted>(?:[^"]++|"")*+)" *?'
    cell = re.compile(rf"(?:{in_quotes}|(?P<bare>[^\r\n]*?))(?:(?P<gap>{gap})|(?=[\r\n]|\Z))")
    number, position = 1, 0
    while position < len(text) and (blank := blank_lines.match(text, position)):
        breaks = blank[0].replace("\r\r\n", "\n").replace("\r\n", "\n")
        number += breaks.count("\n") + breaks.count("\r")
        cells: list[str] = []
        for match in cell.finditer(text, blank.end()):
            enclosed, bare, more = match.groups()
            cells.append(bare if enclosed is None else _unquoted(enclosed))
            if len(cells) > MAX_COLUMNS:
                raise over_limit(f"{source}, row {number}", f"{MAX_COLUMNS:,} columns")
            if more is None:
                position = match.end()
                break
        if spaced and cells[-1] == "":
            cells.pop()
        yield Row(number, _with_headings_joined(cells) if delimiter == " " else cells)


def _with_headings_joined(cells: list[str]) -> list[str]:
    """Single spaces also cut the heading "LD 1" in two. A job's row has other numbers as well."""
    joined, cuts = _CUT_HEADING.subn(r"\1 \2", "\0".join(cells))
    return joined.split("\0") if cuts and not re.search(r"(^|\0)\d", joined) else cells


def _unquoted(content: str) -> str:
    """Undo `write_csv`, which doubles quotation marks and puts an apostrophe before a formula."""
    text = content.replace('""', '"')
    return Exact(text[1:] if text.startswith("'") and FORMULA.match(text) else text)
