"""Reading an instance from a file, whose content says what format it is in."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError, InputWarning
from ..instance import Instance
from ..problem import Problem
from ..tables.grid import Grid, cited
from ..tables.table import instance_of
from .choice import how_to, index_of
from .decoding import decode
from .delimited import grid_of_text, unpacked
from .locating import EXAMPLES, STANDARD_INPUT, bytes_of, split_choice
from .output import PathLike
from .published import grid_of_listed, instances_in
from .records import JSON_OPENING, grid_of_json
from .text import visible

#: The files of a folder that are taken for instances.
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".json")

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FOREIGN_FORMATS = {
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"PAR1": "a Parquet file",
    b"{\\rtf": "a rich text document",
}


class Reading(NamedTuple):
    """An instance, one line on what was read, and the warnings about its file."""

    instance: Instance
    summary: str
    warnings: tuple[str, ...]


def read(path: PathLike, *, shop: str = "flow", objective: str = "makespan") -> Instance:
    """Read an instance from CSV, TSV, text in columns, JSON, a workbook, or a flow-shop test set.

    Parameters
    ----------
    path
        A file with the columns u1, v1 and ld1, the same for each further machine, and perhaps job
        and weight; or "-" for standard input. "FILE:NAME" picks one of several sheets or
        instances. If there is no such file, a shipped example of that name is read.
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
    return _read(path, shop, objective)[0]


def example(name: str = "workshop", *, shop: str = "flow", objective: str = "makespan") -> Instance:
    """Load an instance that ships with stepshop.

    Parameters
    ----------
    name
        The name of a file in data/examples or data/counterexamples, without ".csv".
    shop, objective
        The problem, as in `read`.

    Returns
    -------
    Instance

    Examples
    --------
    >>> import stepshop
    >>> stepshop.example("paper-7")
    <Instance 'paper-7' of 7 jobs>
    """
    if name not in EXAMPLES:
        raise InputError(f"there is no example {name!r}; choose from: {', '.join(EXAMPLES)}")
    return read(EXAMPLES[name], shop=shop, objective=objective)


def reading_of(path: PathLike, *, shop: str = "flow", objective: str = "makespan") -> Reading:
    """Like `read`, but the warnings are kept as well as issued."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
            instance, grid = _read(path, shop, objective)
    finally:
        for warning in caught:
            warnings.warn(warning.message, stacklevel=2)
    ours = (str(warning.message) for warning in caught if warning.category is InputWarning)
    return Reading(instance, _summary(instance, grid), tuple(ours))


def read_all(path: PathLike, **options: Any) -> list[Instance]:
    """All the instances of a file, or the one that FILE:NAME picks. The options are `read`'s."""
    return [read(path, **options)]


def readings_of(
    paths: Iterable[PathLike], *, shop: str = "flow", objective: str = "makespan"
) -> list[Reading]:
    """Read several files, or raise InputError with the faults of all of them."""
    readings: list[Reading] = []
    faults: list[str] = []
    for path in paths:
        try:
            readings.append(reading_of(path, shop=shop, objective=objective))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*dict.fromkeys(faults))
    return readings


def _read(path: PathLike, shop: str, objective: str) -> tuple[Instance, Grid]:
    if not isinstance(path, str | os.PathLike):
        kind = type(path).__name__
        raise InputError(f"expected a path, not a {kind}; for a DataFrame use Instance.from_frame")
    Problem(shop, objective=objective)  # A mistyped option is no fault of the file.
    path, choice = split_choice(path)
    file = None if path == STANDARD_INPUT else Path(path)
    source = visible(path) if file else "standard input"
    grid = _grid_of(bytes_of(file, source), source, Path(path).suffix.lower(), choice)
    name = (file.stem if file else "stdin") + ("" if choice is None else f"-{choice}")
    return instance_of(grid, Instance.from_arrays, name, shop, objective), grid


def _grid_of(data: bytes, source: str, suffix: str, choice: str | None) -> Grid:
    if data.startswith(_WORKBOOKS):
        from .workbook import grid_of_workbook

        return grid_of_workbook(data, source, choice)
    for signature, kind in _FOREIGN_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"{source}: this is {kind}; save the jobs as plain xlsx or CSV")
    text, code_pages = decode(data, source)
    if listed := instances_in(text):
        names = [instance.name for instance in listed]
        if choice is None and len(listed) > 1:
            raise InputError(f"{source}: it holds {len(listed)} instances; {how_to(names, source)}")
        return grid_of_listed(listed[index_of(choice or "1", names, source)], source)
    if choice is not None:
        raise InputError(f"{source}: it holds one table, so leave out {cited(':' + choice)}")
    is_json = JSON_OPENING.match(text) or (suffix == ".json" and text.strip())
    grid = grid_of_json(text, source) if is_json else unpacked(grid_of_text(text, source))
    grid.code_pages = code_pages
    return grid


def _summary(instance: Instance, grid: Grid) -> str:
    sheet = "" if grid.sheet is None else f"sheet {cited(grid.sheet)}, "
    first, last = cited(instance.names[0]), cited(instance.names[-1])
    jobs = (
        f"1 job ({first})" if len(instance) == 1 else f"{len(instance):,} jobs ({first} to {last})"
    )
    machines = "1 machine" if instance.machines == 1 else f"{instance.machines} machines"
    weights = ", with weights" if instance.has_weights else ""
    return f"{sheet}{grid.place}: {jobs} on {machines}{weights}"
