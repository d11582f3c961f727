"""The gradebook's file, in which the lecturer may have sorted rows and added columns or sheets."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from openpyxl import Workbook, load_workbook

from ...models.files.decoding import decode
from ...models.files.output import FORMULA
from ...models.names import quoted

#: The headings by which a gradebook is known.
HEADINGS = {"submission", "verdict", "reason", "feedback"}


class Sheet:
    """The table of marks in a CSV file or a workbook. It is empty if the file has none."""

    def __init__(self, path: Path, start_anew: bool = False) -> None:
        self._path, self._is_csv = path, path.suffix.lower() == ".csv"
        self._delimiter = ","
        self._cells: Any = Workbook().worksheets[0]
        with suppress(Exception):  # Whatever keeps a library from reading it, it is no gradebook.
            for delimiter, cells in () if start_anew else self._readings():
                if {cell.value for cell in cells[1]} >= HEADINGS:
                    self._delimiter, self._cells = delimiter, cells
                    break
        self.header, *rows = [list(row) for row in self._cells.values] or [[]]
        #: Each row's cells that are not empty, as text, by their headings.
        self.records = [
            {key: _unescaped(str(x)) for key, x in zip(self.header, row, strict=True) if x}
            for row in rows
        ]

    def _readings(self) -> Iterator[tuple[str, Any]]:
        if not self._is_csv:
            yield from (("", x) for x in load_workbook(self._path, rich_text=True).worksheets)
            return
        text = decode(self._path.read_bytes(), self._path.name)[0]
        for delimiter in ",;\t":
            cells = Workbook().worksheets[0]
            for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter):
                cells.append(row)
            yield delimiter, cells

    def put(self, index: int | None, values: Mapping[str, object]) -> None:
        """Set these cells of a record, or with None of a new one. Text stays text."""
        if index is None:
            index = max((k + 1 for k, x in enumerate(self.records) if x), default=0)
            self.records[index:] = [{key: str(x) for key, x in values.items()}]
        self.header += [key for key in values if key not in self.header]
        for key, value in values.items():
            column = self.header.index(key) + 1
            self._cells.cell(1, column, key)
            is_formula = self._is_csv and FORMULA.match(str(value))
            cell = self._cells.cell(index + 2, column, f"'{value}" if is_formula else value)
            if isinstance(value, str):
                cell.data_type, cell.quotePrefix = "s", True

    def save(self, path: Path) -> None:
        """Write the file, with the lecturer's cells as they were."""
        if self._is_csv:
            text = "".join(self._delimiter.join(map(_in_csv, x)) + "\n" for x in self._cells.values)
            path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
        else:
            self._cells.parent.save(path)


def _in_csv(value: object) -> str:
    text = "" if value is None else str(value)
    return quoted(text) if re.search(r"""^'|[",;\t\r\n]""", text) else text


def _unescaped(text: str) -> str:
    return text.removeprefix("'") if FORMULA.match(text) else text
