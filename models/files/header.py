"""Finding the header among title rows, however its names are spelled."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from ..instance import COLUMNS
from .grid import MAX_TITLE_ROWS, Cell, Findings, Row, cited

JOB = "job"
CLEAN_HEADER = ",".join((JOB, *COLUMNS))

_JOB_SYNONYMS = ("jobs", "jobname", "jobid", "jobno", "jobnumber")
_REMARK = re.compile(r"(.+?)[(\[]([^()\[\]]*)[)\]]\s*")
_LONGEST_HEADING = 60


class Header(NamedTuple):
    """How many rows lie above the header, its row, and where it names each of our columns."""

    depth: int
    row: Row
    positions: dict[str, list[int]]

    @property
    def score(self) -> int:
        """How many of the six number columns it has."""
        return sum(column in self.positions for column in COLUMNS)


def find_header(rows: Iterable[Row]) -> Header | None:
    """The first row with all six columns, or else the one that comes closest."""
    best = None
    for index, row in enumerate(islice(rows, MAX_TITLE_ROWS + 1)):
        header = Header(index, row, positions_in(row.cells))
        if header.score > (best.score if best else 0):
            best = header
        if header.score == len(COLUMNS):
            break
    return best


def positions_in(cells: Sequence[Cell]) -> dict[str, list[int]]:
    """Where each column is named. "u1" goes before "u1 (old)", and "job" before "job name"."""
    plain: dict[str, list[int]] = {}
    loose: dict[str, list[int]] = {}
    known = {cell: reading for cell in set(cells) if (reading := _reading(cell))}
    for position, cell in enumerate(cells if known else ()):
        if cell in known:
            column, remark = known[cell]
            (plain if remark is None else loose).setdefault(column, []).append(position)
    return loose | plain


def check_header(header: Header, findings: Findings) -> None:
    """Report missing and repeated columns, and units that differ."""
    for column in COLUMNS:
        if column not in header.positions:
            findings.fault(f"the column is missing; give {CLEAN_HEADER}", header.row, column)
    for column, positions in header.positions.items():
        if len(positions) > 1:
            where = " and ".join(str(position + 1) for position in positions[:5])
            fault = f"the column is repeated, as columns {where}; delete or rename all but one"
            findings.fault(fault, header.row, column)
    headings = [header.row.cells[header.positions[c][0]] for c in COLUMNS if c in header.positions]
    remarks = sorted({reading[1] for reading in map(_reading, headings) if reading and reading[1]})
    if len(remarks) > 1:
        both = " and ".join(map(cited, remarks[:2]))
        findings.warn(f"the header mentions {both}; all times are taken in one unit", header.row)


def squeezed(heading: str) -> str:
    """A heading without case, spaces or punctuation: "LD_1" is "ld1"."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading).casefold())


@lru_cache(maxsize=4096)
def _reading(cell: Cell) -> tuple[str, str | None] | None:
    """The column that a heading names, and what it adds in brackets if it is not the plain name."""
    if not isinstance(cell, str) or len(heading := cell.strip()) > _LONGEST_HEADING:
        return None
    if (name := squeezed(heading)) in (JOB, *COLUMNS):
        return name, None
    remark = ""
    if match := _REMARK.fullmatch(heading):
        name, remark = squeezed(match[1]), match[2].strip().casefold()
    if name in (JOB, *_JOB_SYNONYMS):
        return JOB, ""
    return (name, remark) if name in COLUMNS else None
