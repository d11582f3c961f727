"""Which rows are jobs. One that may have been cut, hidden or commented out is refused."""

import re
from collections import Counter

from .grid import Grid, Row, cited
from .header import Header
from .numerals import ANY_UNIT, is_number, unit_named

_RULING = re.compile(r"([-=:+]{2}[-=:+ ]*|```\w*)?")
_MAY_BE_COMMENT = re.compile(r"#(?!\d|N/A|\S+[!?]$)|//|% ")
_UNIT = re.compile(
    rf"(?i)(^(?=(min|h)$)|\bin (?=\w\w)|: (?=\w+s\b|min))(?P<unit>{ANY_UNIT})\b(?! \d)"
)
_SPLIT_NUMBER = re.compile(r"(?<![^,])(?=([1-9]\d{0,2},\d{3})(?![^,.]))")


def job_rows(header: Header, grid: Grid, are_jobs: bool) -> list[Row]:
    """The rows that are not ruling, comments, or notes that an empty row sets apart at the end."""
    timed = {k for k, row in enumerate(header.below) if header.has_times(row)}
    last, rows, is_footer = max(timed, default=len(header.below)), [], False
    # If every job's name begins with #, none of them is a comment.
    are_names = all(header.below[k].first.startswith("#") for k in timed)
    is_sure = are_jobs or are_names or grid.may_be_ours
    for k, row in enumerate(header.below):
        if k > last and isinstance(above := header.below[k - 1].number, int):
            is_footer |= row.number != above + 1
        if k in timed and row.is_comment and not are_names:
            grid.warn(f"{cited(row.first)} was left out as a comment", row)
        elif k in timed:
            rows.append(row)
            if _MAY_BE_COMMENT.match(row.first) and not (is_sure or row.first.is_exact):
                fix = "begin it with # and a space if it is one, or give --rows jobs if it is a job"
                grid.fault(f"{cited(row.first)} may be a comment; {fix}", row)
        elif _is_unfinished_job(row, header, grid, is_footer):
            rows.append(row)
    _check_other_rows(rows, header, grid)
    _require_shown(rows, header, grid)
    if grid.delimiter and grid.row == "row":
        _require_lined_up(rows, header, grid)
    grid.raise_faults()
    if not rows:
        raise grid.refusal(f"there are no jobs below the header; add a {grid.row} for each")
    return rows


def _is_unfinished_job(row: Row, header: Header, grid: Grid, is_footer: bool) -> bool:
    """Whether a row with no times is a job all the same, so that its cells are faults."""
    if row.is_comment or all(_RULING.fullmatch(x.cell(row)) for x in header.columns if x.role):
        return False
    cells = [column.cell(row) for column in header.times]
    has_placeholders = len(cells) > 1 and all(cells) and len(set(cells)) == 1  # Such as tbd.
    if len(re.findall(r"[,;|\s]\d", row.first)) >= max(len(cells), 2):
        grid.fault("the cells are not separated as in the header; use one delimiter", row)
    elif header.row and cells == [column.cell(header.row) for column in header.times]:
        grid.fault("the header comes again; keep one table in a file", row)
    elif (is_footer or row.first.startswith("#")) and not has_placeholders:
        grid.warn(f"{cited(row.first)} has no times, and was left out as a note", row)
    else:
        return True
    return False


def _check_other_rows(jobs: list[Row], header: Header, grid: Grid) -> None:
    """Titles and notes must hold no job, and no units that would have to be converted."""
    for row in header.above if len(header.times) > 1 else ():
        if not row.is_comment and all(is_number(x.cell(row)) for x in header.times):
            grid.fault("this looks like a job, but is above the header; move or delete it", row)
    taken = {id(row) for row in jobs}
    texts = (x for row in (*header.above, *header.below) if id(row) not in taken for x in row.cells)
    units = {unit_named(found["unit"]) for x in texts for found in _UNIT.finditer(x)}
    if len(units) > 1 and not all(column.unit for column in header.times):
        grid.fault("a title or a note names several units; put each in its heading, as in u1 (min)")


def _require_shown(rows: list[Row], header: Header, grid: Grid) -> None:
    """What a sheet hides may have been cancelled, or may only be out of sight."""
    fix = "delete it if it does not count, or else show it"
    for row in rows:
        if all(cell.is_hidden for cell in row.cells if cell):
            grid.fault(f"this {grid.row} is hidden or filtered out; {fix}", row)
    for column in header.times if rows and not grid.faults else ():
        if column.role == "u" and all(column.cell(row).is_hidden for row in rows):
            grid.fault(f"this {grid.column} is hidden; {fix}", None, cited(column.label))


def _require_lined_up(rows: list[Row], header: Header, grid: Grid) -> None:
    """Refuse a row of text whose numbers may have slipped into the wrong columns."""
    used = 1 + max(column.position for column in header.columns if column.role)
    widths = Counter(len(row.cells) for row in rows)
    usual = min(widths, key=lambda size: (-widths[size], size), default=used)
    width = max(used, len(header.row.cells) if header.row else usual)
    # An unquoted 1,200 pushes a number into the first spare column. A lost cell pulls one out.
    spare = next((column for column in header.columns if column.position == used), None)
    numbers = sum(is_number(spare.cell(row)) for row in rows) if spare else 0
    for row in rows:
        size = len(row.cells)
        is_long = size > width and any(row.cells[used if size > usual else width :])
        is_short = size < used if grid.delimiter == " " else size == used
        is_short &= grid.delimiter == " " or 2 * numbers > len(rows)
        is_pushed = spare and numbers < len(rows) and is_number(spare.cell(row))
        line = ",".join(row.cells[: used + 1]) if grid.delimiter == "," else ""
        split = min(_SPLIT_NUMBER.findall(line), key=len, default="")
        if split and (is_long or (is_pushed and len(split) < len("100,000"))):
            fix = "write it without" + (f", or {spare.how_to_ignore}" if spare else "")
            grid.fault(f"{cited(split)} may be one number that its comma cuts in two; {fix}", row)
        elif is_long or is_short:
            fix = f"put quotation marks around a name or number with {grid.delimiter!r} in it"
            fix = fix if is_long else "fill in every cell"
            grid.fault(f"there are {size} cells under a header of {width}; {fix}", row)
