"""A table as LaTeX that stands alone: with a caption, and in blocks that fit a page.

It needs only the package booktabs, and compiles whatever a name holds.
"""

import re
import textwrap
import unicodedata
from collections.abc import Iterator
from itertools import groupby

from ...models.names import visible
from .tables import LONGEST_LINE, Column, blocks

#: What a page holds at the size that we set, in digits and in lines.
PAGE_WIDTH, PAGE_LINES = 100, 55
HEADING_LINES, CAPTION_LINES = 6, 15

_ESCAPES = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    # At the start of a row, these two would be read as options of the line break before it.
    "[": "{[}",
    "*": "{*}",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "†": r"$\dagger$",
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_IN_EVERY_FONT = re.compile(r"[ -~À-ÏÑ-Ýß-ïñ-ýÿ]")
_ANY_LETTER = r"""% pdfLaTeX shows a letter that it lacks by its code. Other engines take any.
\providecommand{\anyletter}[2]{\ifdefined\Umathchar#1\else\ifcsname u8:\detokenize{#1}\endcsname
  {\fontencoding{T1}\selectfont#1}\else{[U+#2]}\fi\fi}
"""


def latex_table(columns: list[Column], name: str, title: str, caption: str) -> str:
    """One `table`, or several if it is too long for a page."""
    pages: list[list[str]] = []
    room = 0
    for block in blocks(columns, PAGE_WIDTH):
        for rows, lines in _row_ranges(block):
            if lines > room:
                pages.append([])
                room = PAGE_LINES - (CAPTION_LINES if len(pages) == 1 else 0)
            pages[-1].append(_tabular(block, rows))
            room -= lines
    title = latex_text(title)
    first = rf"\caption[{title}]{{{title}. {latex_text(caption)}}}\label{{tab:{name}}}"
    later = rf"\addtocounter{{table}}{{-1}}\caption[]{{{title}, continued.}}"
    floats = (
        f"\\begin{{table}}[htbp]\n{later if index else first}\n"
        "\\footnotesize\\setlength{\\tabcolsep}{3pt}\n" + "".join(page) + "\\end{table}\n"
        for index, page in enumerate(pages)
    )
    text = "\\clearpage\n".join(floats)
    return f"% Needs \\usepackage{{booktabs}}.\n{_ANY_LETTER if 'anyletter' in text else ''}{text}"


def latex_text(text: str) -> str:
    """`text` as LaTeX prints it literally."""
    escaped = "".join(map(_escaped, unicodedata.normalize("NFC", visible(text))))
    return re.sub(r"([-',])(?=\1)", r"\1{}", escaped)  # Or a pair would merge into one sign.


def _escaped(character: str) -> str:
    if character in _ESCAPES or _IN_EVERY_FONT.match(character):
        return _ESCAPES.get(character, character)
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.title() if character.isupper() else name.lower()}$"
    return rf"\anyletter{{{character}}}{{{ord(character):04X}}}"


def _row_ranges(block: list[Column]) -> Iterator[tuple[range, int]]:
    """The rows that go on each page, and how many lines they take."""
    start, lines = 0, HEADING_LINES
    for row in range(len(block[0].cells)):
        height = max(len(_lines(column.cells[row], LONGEST_LINE)) for column in block)
        if lines + height > PAGE_LINES - CAPTION_LINES and row > start:
            yield range(start, row), lines
            start, lines = row, HEADING_LINES
        lines += height
    yield range(start, row + 1), lines


def _tabular(block: list[Column], rows: range) -> str:
    aligned = [(column, "r" if column.is_numeric else "l") for column in block]
    header = [_stacked(x.heading, x.width, "b", side) for x, side in aligned]
    body = [[_cell(x.cells[row], row in x.best, side) for x, side in aligned] for row in rows]
    lines = [
        r"\par\smallskip\noindent\makebox[\linewidth]{%",
        rf"\begin{{tabular}}{{{''.join(side for _, side in aligned)}}}",
        r"\toprule",
        *(_methods(block) if block[-1].method else []),
        _row(header),
        r"\midrule",
        *map(_row, body),
        r"\bottomrule",
        r"\end{tabular}}",
    ]
    return "\n".join(lines) + "\n"


def _methods(block: list[Column]) -> list[str]:
    """Each method's name above its columns, with a rule."""
    cells, rules, last = [], "", 0
    for method, columns in groupby(block, lambda column: column.method):
        first, last = last + 1, last + len(list(columns))
        name = _stacked(method, LONGEST_LINE, "b", "c")
        cells.append(rf"\multicolumn{{{last - first + 1}}}{{c}}{{{name}}}")
        rules += rf"\cmidrule(lr){{{first}-{last}}}" if method else ""
    return [_row(cells), rules]


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cell(text: str, is_best: bool, side: str) -> str:
    cell = _stacked(text, LONGEST_LINE, "t", side)
    return rf"\textbf{{{cell}}}" if is_best else cell


def _stacked(text: str, width: int, anchor: str, side: str) -> str:
    lines = r"\\".join(parts := [latex_text(line) for line in _lines(text, width)])
    if len(parts) < 2:
        return lines
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{lines}\end{{tabular}}"


def _lines(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_on_hyphens=False, max_lines=PAGE_LINES // 2)
