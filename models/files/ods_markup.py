"""What calamine does not tell of an ods file: its hidden lines, and where its last cell is."""

import io
import math
import re
import zipfile
from typing import NamedTuple

from ..tables.grid import Hidden

_TAG = re.compile(r"<table:(?:covered-)?table-(row|column|cell)( [^<>]*+)?>")
_REPEATS = re.compile(r'-repeated="(\d{1,9})"')
_INVISIBLE = re.compile(r'visibility="(filter|collapse)"')


class Outline(NamedTuple):
    """A sheet's hidden lines, and the row and column of its filled cell farthest from A1."""

    hidden: Hidden
    far_cell: tuple[int, int]


def outlines_of(data: bytes) -> list[Outline]:
    """One outline for each sheet of an ods file, and none for another kind of file."""
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    if archive is None or "content.xml" not in archive.namelist():
        return []
    markup = archive.read("content.xml").decode(errors="replace")
    return [_outline(sheet) for sheet in markup.split("<table:table ")[1:]]


def _outline(markup: str) -> Outline:
    hidden: Hidden = {"row": [], "column": []}
    count = {"row": 0, "column": 0, "cell": 0}
    far_cell = (1, 1)
    for kind, attributes in _TAG.findall(markup):
        repeats = _REPEATS.search(attributes)
        first = count[kind] + 1
        count[kind] += int(repeats[1]) if repeats else 1
        if kind == "row":
            count["cell"] = 0
        if kind != "cell" and _INVISIBLE.search(attributes):
            hidden[kind].append(range(first, count[kind] + 1))
        if kind == "cell" and "value-type" in attributes:
            far_cell = max(far_cell, (count["row"], count["cell"]), key=math.prod)
    return Outline(hidden, far_cell)
