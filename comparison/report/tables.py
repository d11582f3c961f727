"""Tables as CSV and LaTeX. Whatever a name holds, it stays text."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ...models.files.output import replacing, write_csv
from ...models.files.text import visible
from .csv_table import csv_table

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
    "†": r"$\dagger$",
}


class Truth(StrEnum):
    """What is known of a figure that may count unfinished runs at their time limit."""

    AS_GIVEN = "as given"
    AT_LEAST = "at least"
    AT_MOST = "at most"
    #: It is the ratio of two figures that are both too low.
    UNKNOWN = "unknown"


class Statistic(float):
    """A mean, a median or a ratio that knows how many runs it covers, and what its truth is."""

    runs: int | None
    truth: Truth | None

    def __new__(cls, value: float, runs: int | None = None, truth: Truth | None = None) -> Self:
        statistic = super().__new__(cls, value)
        statistic.runs, statistic.truth = runs, truth
        return statistic


def write_table(
    table: pd.DataFrame, stem: Path, formats: Formats | None = None, last_in_csv: Sequence[str] = ()
) -> None:
    """Write STEM.csv with the values in full, and STEM.tex with them as `formats` shows them."""
    full = csv_table(table, last_in_csv)
    rows = full.astype(object).where(full.notna(), None).itertuples(index=False, name=None)
    write_csv(stem.with_name(f"{stem.name}.csv"), map(str, full.columns), rows)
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
    """Every cell as text. A statistic of fewer runs than its row has says so."""
    styles = [(formats or {}).get(column, _plain) for column in table.columns]
    show = [style.format if isinstance(style, str) else style for style in styles]
    values = table.astype(object).where(table.notna(), None)
    runs = table["runs"] if "runs" in table else [None] * len(table)
    return [
        [_cell(value, style, total) for style, value in zip(show, row, strict=True)]
        for row, total in zip(values.itertuples(index=False, name=None), runs, strict=True)
    ]


def numeric_columns(table: pd.DataFrame, formats: Formats | None = None) -> list[bool]:
    """Which columns align to the right."""
    return [kind.kind in "iuf" or name in (formats or {}) for name, kind in table.dtypes.items()]


def _cell(value: object, style: Callable[[Any], str], runs_of_row: int | None) -> str:
    if value is None:
        return ""
    if isinstance(value, Statistic) and value.runs and runs_of_row not in (None, value.runs):
        return f"{style(value)} ({value.runs:,} {'run' if value.runs == 1 else 'runs'})"
    return style(value)


def _plain(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)
