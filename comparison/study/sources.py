"""Where a study's instances come from: files, folders, or a grid of the generator."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ...models.errors import InputError, InputWarning
from ...models.files.locating import split_choice
from ...models.files.reading import SUFFIXES, readings_in
from ...models.generator import generate
from ...models.instance import Instance
from ...models.problem import PAPER, Problem
from .anonymous import anonymous, relative
from .storage.folder import MANIFEST, RESULTS, TRACES

Source = Instance | str | os.PathLike[str]
Sources = Source | Iterable[Source] | Mapping[Any, Source | Iterable[Source]]

MAX_GRID = 1_000_000


class InstanceSource(NamedTuple):
    """An instance, with the file that it was read from, the warnings about that, and its group."""

    instance: Instance
    file: str | None = None
    warnings: tuple[str, ...] = ()
    group: str | None = None


def gather(sources: Sources, **options: Any) -> list[InstanceSource]:
    """The instances, with the faults of all files reported at once.

    Each key of a mapping is a group, and so is each folder. Files are read with the `options` of
    `read`. An Instance has its own problem, which must not differ from them.
    """
    listed = [
        (item, label)
        for label, part in (sources.items() if isinstance(sources, Mapping) else [(None, sources)])
        for item in _listed(part)
    ]
    folders = _folder_names([Path(x) for x, _ in listed if not isinstance(x, Instance)])
    instances: list[InstanceSource] = []
    faults: list[str] = []
    for source, label in listed:
        group = ", ".join(map(str, label)) if isinstance(label, tuple) else label
        group = None if group is None else relative(str(group))
        if isinstance(source, Instance):
            _require_own_problem(source, options)
            instances.append(InstanceSource(source, group=group))
            continue
        for file in _files_of(Path(source)):
            try:
                instances += _read(file, group or folders.get(Path(source)), options)
            except InputError as error:
                faults += error.faults
    if faults:
        raise InputError(*dict.fromkeys(faults))
    return instances


def grid(
    sizes: Sequence[int],
    w1s: Sequence[float],
    w2s: Sequence[float],
    count: int,
    seed: int,
    families: Sequence[str] = ("paper",),
    due_dates: Mapping[str, Sequence[float]] = {},
    **problem: Any,
) -> list[Instance]:
    """`count` instances in each cell. Each depends only on its own cell, index and seed.

    `due_dates` may have lists of values for `tardiness_factor` and `due_range`, and `problem` holds
    the further keywords of `generate`.
    """
    if count < 1:
        raise InputError(f"the count must be 1 or more, not {count}")
    objective = problem.get("objective", PAPER.objective)
    if due_dates and not Problem(objective=objective).goal.has_due_dates:
        raise InputError(
            f"the objective {objective} has no due dates to draw; add --objective total-tardiness "
            "or --objective tardy-jobs"
        )
    combinations: Iterable[tuple[Any, ...]] = product(*due_dates.values())
    dues = [dict(zip(due_dates, values, strict=True)) for values in combinations]
    cells = list(product(families, sizes, w1s, w2s, dues))
    if len(cells) * count > MAX_GRID:
        raise InputError(f"a grid holds at most {MAX_GRID:,} instances; give a smaller count")
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        instances = [
            generate(jobs, w1, w2, seed, index=index, family=family, **due, **problem)
            for family, jobs, w1, w2, due in cells
            for index in range(count)
        ]
    if caught:  # Every instance would repeat it.
        warnings.warn(caught[0].message, stacklevel=2)
    return instances


def _listed(sources: Any) -> list[Source]:
    # A DataFrame would pass for a list of paths: those of its columns' names.
    is_one = isinstance(sources, str) or hasattr(sources, "columns")
    items = list(sources) if isinstance(sources, Iterable) and not is_one else [sources]
    for item in items:
        if not isinstance(item, Instance | str | os.PathLike):
            kind = type(item).__name__
            raise InputError(f"expected instances or paths, not a {kind}; see Instance.from_frame")
    return items


def _require_own_problem(instance: Instance, options: Mapping[str, Any]) -> None:
    for name, own in instance.problem.settings.items():
        if options.get(name) not in (None, own):
            raise InputError(
                f"{instance.name} has its own problem ({instance.problem}); {name}= is for files, "
                "so give it to generate, read or Instance.from_arrays"
            )


def _folder_names(paths: list[Path]) -> dict[Path, str]:
    """Each folder's name, with as many of its parents as it takes to tell them all apart."""
    parts = {path: path.resolve().parts[1:] for path in filter(os.path.isdir, paths)}
    depth = 1
    while len({own[-depth:] for own in parts.values()}) < len(set(parts.values())):
        depth += 1
    return {path: "/".join(own[-depth:]) for path, own in parts.items()}


def _read(path: Path, group: str | None, options: Mapping[str, Any]) -> list[InstanceSource]:
    file = Path(split_choice(path)[0])
    origin = str(file.resolve()) if file.is_file() else None  # It may be a pipe.
    return [
        InstanceSource(reading.instance, origin, tuple(map(anonymous, reading.warnings)), group)
        for reading in readings_in(path, **options)
    ]


def _files_of(path: Path) -> list[Path]:
    if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        return [path]
    try:
        names = {entry.name for entry in path.iterdir() if entry.is_file()}
    except OSError as error:
        raise InputError(f"cannot read the folder {path}: {error.strerror}") from error
    if MANIFEST in names:
        names -= {MANIFEST, RESULTS, TRACES}
    # Excel leaves "~$NAME" beside a workbook that is open.
    wanted = [x for x in names if x.lower().endswith(SUFFIXES) and not x.startswith((".", "~$"))]
    if not wanted:
        raise InputError(f"the folder {path} has no file that ends in {', '.join(SUFFIXES)}")
    return [path / name for name in sorted(wanted, key=_natural_order)]


def _natural_order(name: str) -> tuple[str, str]:
    """Puts "n8" before "n10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name), name
