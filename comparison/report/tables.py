"""Tables as CSV and LaTeX. Whatever a name holds, it stays text."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...models.files.output import replacing, write_csv
from ...models.files.text import visible

if TYPE_CHECKING:
    import pandas as pd

#: For some columns, how to show a value: a pattern such as "{:.2f}", or a function.
Formats = Mapping[str, str | Callable[[Any], str]]

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these two would be read as options of the line break before it.
    "[": "{[}",
    "*": "{*}",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
}


def write_table(table: pd.DataFrame, stem: Path, formats: Formats | None = None) -> None:
    """Write STEM.csv with the values in full, and STEM.tex with them as `formats` shows them."""
    values = table.astype(object).where(table.notna(), None)
    rows = values.itertuples(index=False, name=None)
    write_csv(stem.with_name(f"{stem.name}.csv"), map(str, table.columns), rows)
    with replacing(stem.with_name(f"{stem.name}.tex")) as draft:
        draft.write_text(latex_table(table, formats), encoding="utf-8")


def latex_table(table: pd.DataFrame, formats: Formats | None = None) -> str:
    """A tabular for the booktabs package."""
    alignment = "".join("r" if numeric else "l" for numeric in numeric_columns(table, formats))
    header, *rows = (
        " & ".join(map(latex_text, row)) + r" \\"
        for row in [list(map(str, table.columns)), *shown_rows(table, formats)]
    )
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule", *rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def latex_text(text: str) -> str:
    """`text` as LaTeX prints it literally."""
    escaped = "".join(_LATEX.get(character, character) for character in visible(text))
    return re.sub(r"-(?=-)", "-{}", escaped)


def shown_rows(table: pd.DataFrame, formats: Formats | None = None) -> list[list[str]]:
    """Every cell as text. An unknown value is left empty."""
    styles = [(formats or {}).get(column, _plain) for column in table.columns]
    show = [style.format if isinstance(style, str) else style for style in styles]
    values = table.astype(object).where(table.notna(), None)
    return [
        ["" if value is None else style(value) for style, value in zip(show, row, strict=True)]
        for row in values.itertuples(index=False, name=None)
    ]


def numeric_columns(table: pd.DataFrame, formats: Formats | None = None) -> list[bool]:
    """Which columns align to the right."""
    return [kind.kind in "iuf" or name in (formats or {}) for name, kind in table.dtypes.items()]


def _plain(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)
