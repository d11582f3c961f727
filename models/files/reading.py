"""Reading an instance from a file, whose content says what format it is in."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError
from ..instance import Instance
from .decoding import decode
from .delimited import grid_of_text, unpacked
from .grid import Grid
from .output import PathLike
from .records import grid_of_json, looks_like_json
from .table import instance_of
from .text import visible

MAX_BYTES = 32 * 2**20
STANDARD_INPUT = "-"
#: The files of a folder that are taken for instances.
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".json")

_FOREIGN_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old xls workbook, or one with a password",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"PAR1": "a Parquet file",
    b"{\\rtf": "a rich text document",
}


def read(path: PathLike) -> Instance:
    """Read an instance from CSV, TSV, text in columns, xlsx or JSON.

    Parameters
    ----------
    path
        A file with the columns job (optional), u1, v1, ld1, u2, v2 and ld2, or "-" for standard
        input. The instance is named after it.

    Raises
    ------
    InputError
        With the row, column and mend of each fault.

    Warns
    -----
    InputWarning
        If something was assumed, rounded or left out.
    """
    if not isinstance(path, str | os.PathLike):
        kind = type(path).__name__
        raise InputError(f"expected a path, not a {kind}; for a DataFrame use Instance.from_frame")
    piped = os.fspath(path) == STANDARD_INPUT
    source = "standard input" if piped else visible(os.fspath(path))
    data = _bytes_of(None if piped else Path(path), source)
    grid = _grid_of(data, source, Path(path).suffix.lower())
    return instance_of(grid, "stdin" if piped else Path(path).stem)


def read_all(paths: Iterable[PathLike]) -> list[Instance]:
    """Read several files, or raise InputError with the faults of all of them."""
    instances: list[Instance] = []
    faults: list[str] = []
    for path in paths:
        try:
            instances.append(read(path))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return instances


def _bytes_of(path: Path | None, source: str) -> bytes:
    try:
        if path is None:
            data = sys.stdin.buffer.read(MAX_BYTES + 1) if sys.stdin else b""
        else:
            with path.open("rb") as stream:
                data = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{source}: there is no such file; check the path") from None
    except IsADirectoryError:
        raise InputError(f"{source}: this is a folder; name a file in it") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"{source}: the file cannot be read: {cause.lower()}") from None
    if len(data) > MAX_BYTES:
        fault = f"the file is larger than {MAX_BYTES >> 20} MB, which is the limit"
        raise InputError(f"{source}: {fault}; delete the columns that are not needed")
    return data


def _grid_of(data: bytes, source: str, suffix: str) -> Grid:
    if data.startswith(b"PK\x03\x04"):
        from .workbook import grid_of_workbook

        return unpacked(grid_of_workbook(data, source))
    for signature, kind in _FOREIGN_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"{source}: this is {kind}; save the jobs as plain xlsx or CSV")
    text, code_page = decode(data, source)
    if looks_like_json(text) or (suffix == ".json" and text.strip()):
        return grid_of_json(text, source, code_page)
    return unpacked(grid_of_text(text, source, code_page))
