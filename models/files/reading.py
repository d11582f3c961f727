"""Reading an instance from a file, whose content says what format it is in."""

import os
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path

from ...data import FOLDER
from ..errors import InputError, InputWarning
from ..instance import Instance
from ..tables.grid import Grid, over_limit
from ..tables.table import instance_of
from .decoding import decode
from .delimited import grid_of_text, unpacked
from .output import PathLike
from .records import JSON_OPENING, grid_of_json
from .text import visible

MAX_BYTES = 32 * 2**20
STANDARD_INPUT = "-"
#: The files of a folder that are taken for instances.
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".json")
EXAMPLES = {path.stem: path for path in sorted(FOLDER.glob("*examples/*.csv"), reverse=True)}

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FOREIGN_FORMATS = {
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"PAR1": "a Parquet file",
    b"{\\rtf": "a rich text document",
}


def read(path: PathLike, *, shop: str = "flow", objective: str = "makespan") -> Instance:
    """Read an instance from CSV, TSV, text in columns, JSON, xlsx, ods or xls.

    Parameters
    ----------
    path
        A file with the columns u1, v1 and ld1, the same for each further machine, and perhaps job
        and weight; or "-" for standard input. If there is no such file, a shipped example of that
        name is read, with a warning.
    shop, objective
        The problem: "flow" or "assembly", and "makespan" or "total-completion".

    Returns
    -------
    Instance
        Named after the file. What was assumed or left out is told by an `InputWarning`.

    Raises
    ------
    InputError
        With the row, the column and the fix for each fault.

    Examples
    --------
    >>> import stepshop
    >>> stepshop.write(stepshop.example(), "jobs.csv")
    >>> stepshop.read("jobs.csv")
    <Instance 'jobs' of 6 jobs>
    """
    if not isinstance(path, str | os.PathLike):
        kind = type(path).__name__
        raise InputError(f"expected a path, not a {kind}; for a DataFrame use Instance.from_frame")
    file = None if os.fspath(path) == STANDARD_INPUT else Path(path)
    source = visible(os.fspath(path)) if file else "standard input"
    grid = _grid_of(_bytes_of(file, source), source, Path(path).suffix.lower())
    return instance_of(grid, Instance.from_arrays, file.stem if file else "stdin", shop, objective)


def read_all(
    paths: Iterable[PathLike], *, shop: str = "flow", objective: str = "makespan"
) -> list[Instance]:
    """Read several files, or raise InputError with the faults of all of them."""
    instances: list[Instance] = []
    faults: list[str] = []
    for path in paths:
        try:
            instances.append(read(path, shop=shop, objective=objective))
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
        data = _example_for(path or Path(), source).read_bytes()
    except IsADirectoryError:
        raise InputError(f"{source}: this is a folder; name a file in it") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"{source}: the file cannot be read: {cause.lower()}") from None
    if len(data) > MAX_BYTES:
        raise over_limit(source, f"{MAX_BYTES >> 20} MB")
    return data


def _example_for(path: Path, source: str) -> Path:
    """The shipped example that a missing path names exactly, unless it may mean a user's file."""
    fix = "check the path"
    if example := EXAMPLES.get(path.stem):
        spellings = (Path(example.stem), Path(example.name), example.relative_to(FOLDER.parent))
        namesakes = [file for file in path.parent.glob("*") if file.stem.lower() == path.stem]
        if namesakes:
            fix = f"did you mean {visible(str(namesakes[0]))}?"
        elif path in spellings:
            note = f"{source}: there is no such file here, so the shipped example was read"
            warnings.warn(note, InputWarning, stacklevel=4)
            return example
        else:
            fix += f", or give just {path.stem} for the shipped example"
    elif path.parent.name.endswith("examples"):
        fix += "; `stepshop course DIR` writes the shipped examples"
    raise InputError(f"{source}: there is no such file; {fix}") from None


def _grid_of(data: bytes, source: str, suffix: str) -> Grid:
    if data.startswith(_WORKBOOKS):
        from .workbook import grid_of_workbook

        return unpacked(grid_of_workbook(data, source))
    for signature, kind in _FOREIGN_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"{source}: this is {kind}; save the jobs as plain xlsx or CSV")
    text, code_page = decode(data, source)
    is_json = JSON_OPENING.match(text) or (suffix == ".json" and text.strip())
    grid = grid_of_json(text, source) if is_json else unpacked(grid_of_text(text, source))
    grid.code_page = code_page
    return grid
