"""Where a study's instances come from: files, folders, or a grid of the generator."""

import os
import re
import warnings
from collections.abc import Iterable, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ...models.errors import InputError, InputWarning
from ...models.files.locating import split_choice
from ...models.files.reading import SUFFIXES, reading_of
from ...models.generator import generate
from ...models.instance import Instance
from ...models.problem import PAPER
from .storage.folder import MANIFEST, RESULTS, TRACES

Source = Instance | str | os.PathLike[str]

MAX_GRID = 1_000_000


class InstanceSource(NamedTuple):
    """An instance, with the file that it was read from and the warnings about that file."""

    instance: Instance
    file: str | None = None
    warnings: tuple[str, ...] = ()


def gather(
    sources: Source | Iterable[Source], shop: str | None = None, objective: str | None = None
) -> list[InstanceSource]:
    """The instances, with the faults of all files reported at once.

    Files are read with this shop and objective. An Instance has its own, which must not differ.
    """
    # A DataFrame would pass for a list of paths: those of its columns' names.
    if isinstance(sources, str) or not isinstance(sources, Iterable) or hasattr(sources, "columns"):
        return gather([sources], shop, objective)  # type: ignore[list-item]
    instances: list[InstanceSource] = []
    faults: list[str] = []
    for source in sources:
        if isinstance(source, Instance):
            if shop not in (None, source.shop) or objective not in (None, source.objective):
                raise InputError(
                    f"{source.name} has its own problem ({source.problem}); shop= and objective= "
                    "are for files, so give them to generate, read or Instance.from_arrays"
                )
            instances.append(InstanceSource(source))
        elif isinstance(source, str | os.PathLike):
            for file in _files_of(Path(source)):
                try:
                    instances.append(_read(file, shop or PAPER.shop, objective or PAPER.objective))
                except InputError as error:
                    faults += error.faults
        else:
            kind = type(source).__name__
            raise InputError(f"expected instances or paths, not a {kind}; see Instance.from_frame")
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
    **problem: Any,
) -> list[Instance]:
    """`count` instances in each cell. Each depends only on its own cell, index and seed.

    `problem` holds the further keywords of `generate`.
    """
    if count < 1:
        raise InputError(f"the count must be 1 or more, not {count}")
    cells = list(product(families, sizes, w1s, w2s))
    if len(cells) * count > MAX_GRID:
        raise InputError(f"a grid holds at most {MAX_GRID:,} instances; give a smaller count")
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        instances = [
            generate(jobs, w1, w2, seed, index=index, family=family, **problem)
            for family, jobs, w1, w2 in cells
            for index in range(count)
        ]
    if caught:  # Every instance would repeat it.
        warnings.warn(caught[0].message, stacklevel=2)
    return instances


def _read(path: Path, shop: str, objective: str) -> InstanceSource:
    reading, file = reading_of(path, shop=shop, objective=objective), Path(split_choice(path)[0])
    origin = str(file.resolve()) if file.is_file() else None  # It may be a pipe.
    return InstanceSource(reading.instance, origin, reading.warnings)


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
