"""Reading an instance from a file."""

import csv
from pathlib import Path

from ..errors import InputError
from ..instance import COLUMNS, Instance
from .output import PathLike


def read(path: PathLike) -> Instance:
    """Read an instance from a CSV file."""
    try:
        rows = list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))
        u1, v1, ld1, u2, v2, ld2 = ([float(row[c]) for row in rows] for c in COLUMNS)
    except (OSError, KeyError, ValueError, TypeError) as error:
        raise InputError(f"{path}: {error}") from error
    names = [row["job"] for row in rows] if rows and "job" in rows[0] else None
    return Instance(u1, v1, ld1, u2, v2, ld2, names, Path(path).stem)
