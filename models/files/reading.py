"""Reading an instance from a file, whose content says what format it is in."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError, InputWarning
from ..instance import Instance
from ..names import visible
from .decoding import decode
from .delimited import OUR_HEADER, grid_of_text, unpacked
from .grid import Grid, cited
from .locating import EXAMPLES, STANDARD_INPUT, bytes_of, how_to, index_of, split_choice
from .output import PathLike
from .published import grids_of_test_set
from .records import JSON_OPENING, grid_of_json
from .table import arrays_of
from .workbook import grids_of_workbook

#: The files of a folder that are taken for instances.
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".json")

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Reading(NamedTuple):
    """An instance, one line on what was read, and the warnings about its file."""

    instance: Instance
    summary: str
    warnings: tuple[str, ...]


def read(
    path: PathLike,
    *,
    shop: str | None = None,
    objective: str | None = None,
    effect: str | None = None,
    rows: str | None = None,
    ignore: str | Iterable[str] = (),
) -> Instance:
    """Read an instance from CSV, TSV, text in columns, JSON, a workbook, or a flow-shop test set.

    Parameters
    ----------
    path
        A file with the columns u1, v1 and ld1, the same for each further machine, and perhaps job,
        weight and due; or "-" for standard input. "FILE:NAME" picks one of several sheets or
        instances. The bare name of a shipped example reads that, unless you have such a file.
    shop, objective, effect
        The problem, as in `Instance.from_arrays`. Each overrides the file's column of that name.
    rows
        "jobs" or "machines": what the rows are, where the headings do not say. It also says that
        a row which might be a summary or a comment is a job.
    ignore
        The headings of columns to leave out, although they would change the problem.

    Returns
    -------
    Instance
        Named after the file. What was left out is told by an `InputWarning`.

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
    problem = {"shop": shop, "objective": objective, "effect": effect}
    return readings_in(path, only_one=True, rows=rows, ignore=ignore, **problem)[0].instance


def example(
    name: str = "workshop",
    *,
    shop: str | None = None,
    objective: str | None = None,
    effect: str | None = None,
) -> Instance:
    """Load an instance that ships with stepshop.

    Parameters
    ----------
    name
        The name of a file in data/examples or data/counterexamples, without ".csv".
    shop, objective, effect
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
    return read(EXAMPLES[name], shop=shop, objective=objective, effect=effect)


def readings_of(paths: Iterable[PathLike], **options: Any) -> list[Reading]:
    """Read one instance from each file, or raise InputError with the faults of all of them."""
    readings, faults = list[Reading](), list[str]()
    for path in paths:
        try:
            readings += readings_in(path, only_one=True, **options)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*dict.fromkeys(faults))
    return readings


def readings_in(path: PathLike, only_one: bool = False, **options: Any) -> list[Reading]:
    """All the instances of a file, or the one that FILE:NAME picks. The options are `read`'s."""
    if not isinstance(path, str | os.PathLike):
        kind = type(path).__name__
        raise InputError(f"expected a path, not a {kind}; for a DataFrame use Instance.from_frame")
    path, choice = split_choice(path)
    source = "standard input" if path == STANDARD_INPUT else visible(path)
    stem = "stdin" if path == STANDARD_INPUT else Path(path).stem
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        grids = _grids_of(path, source, choice, options.get("rows"))
        if only_one and len(grids) > 1:
            advice = how_to([grid.name for grid in grids], source)
            raise InputError(f"{source}: it holds {len(grids)} instances; {advice}")
        parts = (grid.name if len(grids) > 1 else choice for grid in grids)
        names = (f"{stem}-{part}" if part else stem for part in parts)
        instances = [_instance_of(*x, options) for x in zip(grids, names, strict=True)]
    said = {str(warning.message): warning for warning in caught}
    for warning in said.values():
        warnings.warn(warning.message, stacklevel=3)
    ours = tuple(text for text, warning in said.items() if warning.category is InputWarning)
    return [Reading(x, _summary(x, grid), ours) for x, grid in zip(instances, grids, strict=True)]


def _grids_of(path: str, source: str, choice: str | None, rows: str | None) -> list[Grid]:
    """A grid for each instance in a file, or for the one that is chosen."""
    if (data := bytes_of(path, source)).startswith(_WORKBOOKS):
        return grids_of_workbook(data, source, choice)
    text, code_page = decode(data, source)
    if not OUR_HEADER.match(text) and (grids := grids_of_test_set(text, source, rows)):
        return [grids[index_of(choice, [x.name for x in grids], source)]] if choice else grids
    if choice is not None:
        raise InputError(f"{source}: it holds one table, so leave out {cited(':' + choice)}")
    is_json = JSON_OPENING.match(text) or (path.lower().endswith(".json") and text.strip())
    grid = grid_of_json(text, source) if is_json else unpacked(grid_of_text(text, source))
    grid.code_page = code_page
    return [grid]


def _instance_of(grid: Grid, name: str, options: dict[str, Any]) -> Instance:
    arrays = arrays_of(grid, **options)
    try:
        return Instance.from_arrays(name=name, **arrays)
    except InputError as error:
        raise InputError(*(f"{grid.source}: {fault}" for fault in error.faults)) from None


def _summary(instance: Instance, grid: Grid) -> str:
    count, first, last = len(instance), cited(instance.names[0]), cited(instance.names[-1])
    jobs = f"{count:,} jobs ({first} to {last})" if count > 1 else f"1 job ({first})"
    machines = "1 machine" if instance.machines == 1 else f"{instance.machines} machines"
    extras = ["weights"] * instance.has_weights + ["due dates"] * (instance.due is not None)
    more = f", with {' and '.join(extras)}" if extras else ""
    return f"{', '.join(grid.facts)}: {jobs} on {machines}{more}"
