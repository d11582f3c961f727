"""A table's cells as text, its columns in blocks that fit a width, and the table as CSV.

A column is named by its heading or, in the summary, by a method and a heading.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from enum import StrEnum
from itertools import groupby, takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from ...models.files.output import write_csv

if TYPE_CHECKING:
    import pandas as pd

#: How to show a value: a pattern such as "{:.2f}", or a function.
Format = str | Callable[[Any], str]
Formats = Mapping[str, Format]

LONGEST_LINE = 40
#: The columns that say which row this is. Every block repeats them.
_KEYS = {"n", "group", "instance", "method", "against", "model", "w1", "w2", "source"}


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
    is_best = False

    def __new__(cls, value: float, runs: int | None = None, truth: Truth | None = None) -> Self:
        statistic = super().__new__(cls, value)
        statistic.runs, statistic.truth = runs, truth
        return statistic


class Column(NamedTuple):
    """A column as it is shown. `best` holds the rows that are set in bold."""

    method: str
    heading: str
    cells: list[str]
    best: set[int]
    is_numeric: bool

    @property
    def width(self) -> int:
        """In letters, if the heading is broken between words."""
        return min(LONGEST_LINE, max(map(len, [*self.cells, *self.heading.split(), "-" * 5])))


def shown_columns(table: pd.DataFrame, formats: Formats) -> list[Column]:
    """Every cell as text. A statistic of fewer runs than its row has says so."""
    totals = table.get("runs", table.get("instances", [None] * len(table)))
    columns = []
    for name, cells in table.items():
        method, heading = name if isinstance(name, tuple) else ("", str(name))
        values, style = cells.astype(object).where(cells.notna(), None), formats.get(heading)
        texts = [_cell(value, style, total) for value, total in zip(values, totals, strict=True)]
        best = {row for row, value in enumerate(values) if getattr(value, "is_best", False)}
        is_numeric = cells.dtype.kind in "iuf" or style is not None
        columns.append(Column(method, heading, texts, best, is_numeric))
    return columns


def shown_rows(table: pd.DataFrame, formats: Formats) -> list[list[str]]:
    """The texts of `shown_columns`, row by row."""
    return list(map(list, zip(*(x.cells for x in shown_columns(table, formats)), strict=True)))


def shown(value: object, style: Format | None) -> str:
    """A value as text."""
    if style is None:
        return f"{value:.15g}" if isinstance(value, float) else str(value)
    return style.format(value) if isinstance(style, str) else style(value)


def blocks(columns: list[Column], width: float) -> Iterator[list[Column]]:
    """The columns in blocks of at most about `width` letters. A method's columns stay together."""
    keys = [columns[0], *takewhile(lambda column: column.heading in _KEYS, columns[1:])]
    block = keys
    for _, together in groupby(columns[len(keys) :], lambda x: x.method or [x.heading]):
        added = list(together)
        if not columns[-1].method:
            is_full = block != keys and _width_of([*block, *added]) > width
        else:  # In the summary, the heuristics have blocks of their own.
            first = next((column for column in block if column.method), None)
            is_alike = first is not None and first.heading == added[0].heading
            is_full = first is not None and (not is_alike or _width_of([*block, *added]) > width)
        if is_full:
            yield block
            block = keys
        block = [*block, *added]
    yield block


def write_as_csv(table: pd.DataFrame, path: Path) -> None:
    """Write the values in full. What a page says beside a figure follows in further columns."""
    full = table.set_axis([": ".join(x) if isinstance(x, tuple) else x for x in table], axis=1)
    notes = {}
    for name, cells in full.items():
        for attribute, heading in (("truth", f"{name} is"), ("runs", f"runs in {name}")):
            values = [getattr(cell, attribute, None) for cell in cells]
            if any(value is not None for value in values):
                notes[heading] = values
    values = [[_as_number(x) for x in cells] for _, cells in full.astype(object).items()]
    write_csv(path, [*map(str, full.columns), *notes], zip(*values, *notes.values(), strict=True))


def _as_number(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _width_of(columns: list[Column]) -> float:
    return sum(
        max(sum(column.width + 1.5 for column in own), min(len(method), LONGEST_LINE))
        for method, own in groupby(columns, lambda column: column.method)
    )


def _cell(value: object, style: Format | None, runs_of_row: int | None) -> str:
    if value is None:
        return ""
    if isinstance(value, Statistic) and value.runs and runs_of_row not in (None, value.runs):
        return f"{shown(value, style)} ({value.runs:,} {'run' if value.runs == 1 else 'runs'})"
    return shown(value, style)
