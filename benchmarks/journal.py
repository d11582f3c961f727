"""What the scripts that keep their own runs share."""

import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

Record = dict[str, Any]


class Journal:
    """A file with a line of JSON for each run, so that the same command resumes."""

    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        self._path = path
        self._records = dict(map(json.loads, path.read_text().splitlines()))

    def record(self, name: str, measure: Callable[[], Record]) -> Record:
        """The record of this name, which is measured if the file lacks it."""
        if name not in self._records:
            self._records[name] = measure()
            with self._path.open("a") as file:
                print(json.dumps([name, self._records[name]]), file=file)
        record: Record = self._records[name]
        return record


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is known."""
    print("|", " | ".join(header), "|\n|---|" + "--:|" * (len(header) - 1))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()
