"""Which rows are used. What is left out is reported, unless it is mere ruling."""

import re
from collections import Counter
from collections.abc import Iterator

from ..constants import COLUMNS
from .grid import Exact, Grid, Row, Unusable, cited
from .header import JOB, Header, header_in, transposed
from .numerals import readings

ERRORS_ARE_EMPTY = (
    "in an ods or xls file, an error such as #N/A reads as an empty cell, so check the sheet or "
    "save it as xlsx"
)

_RULING = re.compile(r"\s*+([-=:+]{2}[-=:+ ]*+|```\w*)?\s*")
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?])")  # But no spreadsheet's error, such as #REF!.
_SPLIT_NUMBER = re.compile(r"(?<![^,])\d{1,3},\d{3}(?![^,.])")


def without_notes(rows: list[Row], header: Header, grid: Grid) -> Iterator[Row]:
    """Leave out ruling, comments, and the notes that an empty row sets apart from the last job."""
    timed = {k: row for k, row in enumerate(rows) if _has_times(row, header)}
    last, comments, in_footer = max(timed, default=len(rows)), _comments(timed), False
    for k, row in enumerate(rows):
        if k > last and isinstance(above := rows[k - 1].number, int):
            in_footer |= row.number != above + 1
        if k in comments:
            fix = "if it is a job, remove the # or quote the name"
            grid.warn(f"{cited(row.cells[0])} was left out as a comment; {fix}", row)
        elif k in timed:
            yield row
        elif len(re.findall(r"[,;|\s]\d", row.cells[0])) >= len(COLUMNS):
            grid.fault("the cells are not separated as in the header; use one delimiter", row)
        elif is_ruling(row, header):
            continue
        elif in_footer or row.cells[0].lstrip().startswith("#"):
            first = next(filter(str.strip, row.cells))
            grid.warn(f"{cited(first)} has no times, and was left out as a note", row)
        elif header_in(row).fit >= header.fit:
            grid.fault("the header comes again; keep one table in a file", row)
        else:
            yield row


def _comments(jobs: dict[int, Row]) -> set[int]:
    """The jobs that a # takes out. It does not if all have it, or as in "#7" among words."""
    firsts = {k: row.cells[0] for k, row in jobs.items()}
    marked = {k for k, x in firsts.items() if type(x) is str and _COMMENT.match(x)}
    others = [x for k, x in firsts.items() if k not in marked]
    if marked and not all(map(readings, others)):
        return {k for k in marked if not re.match(r"\s*#\d", firsts[k])}
    return marked if others else set()


def is_units(row: Row, header: Header) -> bool:
    """Whether the first row below the header has words in it, but names no job."""
    name = header.cell(row, JOB).strip(" -()[]").lower()
    nameless = name in ("", "unit", "units", "name", "text")
    return nameless and not is_ruling(row, header) and not _has_times(row, header)


def is_ruling(row: Row, header: Header) -> bool:
    """Whether the columns that are used hold nothing but dashes and the like."""
    return all(_RULING.fullmatch(header.cell(row, column)) for column in header.positions)


def _has_times(row: Row, header: Header) -> bool:
    """Whether a row has numbers in the columns for them. A lone 12:30 may be part of a note."""
    cells = (header.cell(row, column) for column in header.times)
    times = (cell for cell in cells if readings(cell) or type(cell) is Unusable)
    return any(k or ":" not in cell for k, cell in enumerate(times))


def lined_up(rows: list[Row], header: Header, grid: Grid) -> Iterator[Row]:
    """Refuse a row of text whose numbers may have slipped into the wrong columns."""
    delimiter = str(grid.delimiter)
    named = max(k + 1 for k, cell in enumerate(header.row.cells) if cell.strip())
    used = max(positions[0] + 1 for positions in header.positions.values())
    width = max(used, len(header.row.cells))
    widths = Counter(len(row.cells) for row in rows)
    usual = min(widths, key=lambda size: (-widths[size], size), default=width)
    if short := [row for row in rows if used <= len(row.cells) < named]:
        counts = f"there are {len(short[0].cells)} cells under a header of {named}"
        grid.warn(f"{counts}; the last columns were taken to be empty", short[0])
    if delimiter == "," and used < named:
        _mention_split_numbers([row for row in rows if len(row.cells) <= width], used, grid)
    swallowed = re.compile(rf"(?=.*[\r\n])(?>.*?{re.escape(delimiter)} ?\d){{6}}", re.DOTALL)
    for row in rows:
        size = len(row.cells)
        beyond = row.cells[used if size > usual else width :] if size > width else ()
        if any(map(str.strip, beyond)) or (size < used and delimiter.startswith(" ")):
            fix = f"put quotation marks around a name or number with {delimiter!r} in it"
            fix = fix if size > width else "fill in every cell"
            grid.fault(f"there are {size} cells under a header of {width}; {fix}", row)
            continue
        if any(swallowed.match(cell) for cell in row.cells if type(cell) is Exact):
            doubt = "a quoted cell runs on over what looks like another job"
            grid.warn(f"{doubt}; if it is one, remove the stray quotation marks", row)
        yield row


def _mention_split_numbers(rows: list[Row], used: int, grid: Grid) -> None:
    """An unquoted 1,200 pushes the row's last number into the first column that is not used."""
    pushed = [row for row in rows if readings(row.at(used))]
    for row in pushed if len(pushed) < len(rows) else ():
        if split := _SPLIT_NUMBER.search(",".join(row.cells[: used + 1])):
            doubt = f"{cited(split[0])} was read as two cells"
            grid.warn(f"{doubt}; if it is one number, write it without the comma", row)
            return


def mention_unseen(jobs: list[Row], header: Header, grid: Grid) -> None:
    """Warn of jobs that a sheet hides, and of empty lines that may be lines of errors."""
    spans = grid.hidden[grid.row] if grid.hidden else []
    if hidden := [job for job in jobs if any(job.number in span for span in spans)]:
        count = f"{len(hidden):,} hidden or filtered {grid.row}{'s' if len(hidden) > 1 else ''}"
        grid.warn(f"the jobs include {count}, from here on; delete what is no job", hidden[0])
    if grid.unsure_up_to is None:
        return
    lines = {"row": grid.rows, "column": list(transposed(grid.rows))}
    for kind, last in zip(lines, grid.unsure_up_to, strict=True):
        numbers = [int(str(line.number)) for line in lines[kind]]
        first = int(str(header.row.number)) if kind == grid.row else numbers[0]
        if empty := set(range(first, last + 1)).difference(numbers):
            doubt = f"{kind} {min(empty)} is empty or holds only errors, and was left out"
            grid.warn(f"{doubt}; {ERRORS_ARE_EMPTY}")
