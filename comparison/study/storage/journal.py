"""A file of JSON records, one a line, that only grows. It survives being cut off at any byte."""

import json
import os
import time
import warnings
from collections.abc import Iterator, Set
from contextlib import suppress
from pathlib import Path
from typing import Any

from ....models.errors import InputError, InputWarning

SYNC_SECONDS = 1.0


def read_journal(path: Path, required: Set[str]) -> Iterator[dict[str, Any]]:
    """Every whole record. A half-written last line is expected; other damage gets a warning."""
    if not path.exists():
        return
    damaged = []
    with path.open("rb") as file:
        for number, line in enumerate(file, start=1):
            record = _parse(line)
            if record is not None and required <= record.keys():
                yield record
            elif line.endswith(b"\n") and line.strip():
                damaged.append(number)
    if damaged:
        message = f"{path}: skipped {len(damaged)} damaged line(s), the first at line {damaged[0]}"
        warnings.warn(message, InputWarning, stacklevel=2)


class JournalWriter:
    """Appends records. Each reaches the operating system at once, so kill -9 cannot lose it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file = path.open("a+b")
        self._synced = 0.0
        self._repair_last_line()

    def append(self, record: dict[str, Any]) -> None:
        """Add one record."""
        try:
            self._file.write(json.dumps(record, separators=(",", ":")).encode() + b"\n")
            self._file.flush()
            # This guards against a power cut. After every run it could take longer than the run.
            if time.monotonic() - self._synced >= SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise InputError(
                f"cannot write to {self._path}: {error.strerror}; fix that, and the same "
                "command resumes the study"
            ) from error

    def close(self) -> None:
        """Close the file. All that could be written has been."""
        with suppress(OSError):
            os.fsync(self._file.fileno())
            self._file.close()

    def _repair_last_line(self) -> None:
        self._file.seek(0)
        last = b"\n"
        for last in self._file:  # noqa: B007
            pass
        if last.endswith(b"\n"):
            return
        if _parse(last) is None:
            self._file.truncate(self._file.tell() - len(last))
        else:
            self._file.write(b"\n")


def _parse(line: bytes) -> dict[str, Any] | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) else None
