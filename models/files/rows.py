"""Which rows are jobs. One that may have been cut, hidden or commented out is refused."""

import re
from collections import Counter

from .grid import Row, cited, counts_from
from .header import Header
from .numerals import ANY_UNIT, is_number, unit_named

_RULING = re.compile(r"([-=:+]{2}[-=:+ ]*|```\w*)?")
_MAY_BE_COMMENT = re.compile(r"#(?!\d|N/A|\S+[!?]$)|//|% ")
_UNIT = re.compile(
    rf"(?i)(^(?=(min|h)$)|\bin (?=\w\w)|: (?=\w+s\b|min))(?P<unit>{ANY_UNIT})\b(?! \d)"
)
_SPLIT_NUMBER = re.compile(r"(?<![^,])(?=([1-9]\d{0,2},\d{3})(?![^,.]))")


def job_rows(header: Header) -> list[Row]:
    """The rows that are not ruling, comments, or notes that an empty row sets apart at the end."""
    grid, below = header.grid, header.below
    timed = {k for k, row in enumerate(below) if header.has_times(row)}
    last, rows = max(timed, default=len(below) - 1), []
    # If every job's name begins with #, none of them is a comment.
    are_names = all(below[k].first.startswith("#") for k in timed)
    is_sure = header.is_told or are_names or grid.may_be_ours
    for k, row in enumerate(below):
        is_footer = row.number - below[last].number > k - last > 0
        if k in timed and row.is_comment and not are_names:
            grid.warn(f"{cited(row.first)} was left out as a comment", row)
        elif k in timed or _is_unfinished_job(row, header, is_footer):
            rows.append(row)
            if _MAY_BE_COMMENT.match(row.first) and not (is_sure or row.first.is_exact):
                fix = "begin it with # and a space if it is one, or give --rows jobs if it is a job"
                grid.fault(f"{cited(row.first)} may be a comment; {fix}", row)
    if rows[1:] and _numbers_columns(rows, header):
        fix = "delete it, or if it is a job, put it lower down"
        grid.fault(f"this may only number the {grid.column}s; {fix}", rows[0])
    _check_other_rows(rows, header)
    _require_shown(rows, header)
    if grid.delimiter and grid.row == "row":
        _require_lined_up(rows, header)
    grid.raise_faults()
    if not rows:
        raise grid.refusal(f"there are no jobs below the header; add a {grid.row} for each")
    return rows


def _is_unfinished_job(row: Row, header: Header, is_footer: bool) -> bool:
    """Whether a row with no times is a job all the same, so that its cells are faults."""
    if row.is_comment or all(_RULING.fullmatch(x.cell(row)) for x in header.columns if x.role):
        return False
    grid, cells = header.grid, [column.cell(row) for column in header.times]
    has_placeholders = len(cells) > 1 and all(cells) and len(set(cells)) == 1  # Such as tbd.
    if re.search(rf"(?i)([,;|\s\"]+([\d.:]+|inf|never)){{{max(len(cells), 2)}}}", row.first):
        grid.fault("the cells are not separated as in the header; use one delimiter", row)
    elif header.row and cells == [column.cell(header.row) for column in header.times]:
        grid.fault("the header comes again; keep one table in a file", row)
    elif (is_footer or row.first.startswith("#")) and not has_placeholders:
        grid.warn(f"{cited(row.first)} has no times, and was left out as a note", row)
    else:
        return True
    return False


def _numbers_columns(rows: list[Row], header: Header) -> bool:
    """Whether the first row is pandas's 0, 1, 2, or is 1, 2, 3 above jobs that have names."""
    start = 1 if header.row else 0
    counts = counts_from(start, filter(None, rows[0].cells))
    return counts and not header.grid.may_be_ours and not (start and is_number(rows[1].first))


def _check_other_rows(jobs: list[Row], header: Header) -> None:
    """Titles and notes must hold no job, and no units that would have to be converted."""
    grid, taken = header.grid, {id(row) for row in jobs}
    for row in header.above if len(header.times) > 1 else ():
        if not row.is_comment and all(is_number(x.cell(row)) for x in header.times):
            grid.fault("this looks like a job, but is above the header; move or delete it", row)
    texts = (x for row in (*header.above, *header.below) if id(row) not in taken for x in row.cells)
    units = {unit_named(found["unit"]) for x in texts for found in _UNIT.finditer(x)}
    if len(units) > 1 and not all(column.unit for column in header.times):
        grid.fault("a title or a note names several units; put each in its heading, as in u1 (min)")


def _require_shown(rows: list[Row], header: Header) -> None:
    """What a sheet hides may have been cancelled, or may only be out of sight."""
    grid, fix = header.grid, "delete it if it does not count, or else show it"
    for row in rows:
        if all(cell.is_hidden for cell in row.cells if cell):
            grid.fault(f"this {grid.row} is hidden or filtered out; {fix}", row)
    for column in header.having("u") if rows and not grid.faults else ():
        if all(column.cell(row).is_hidden for row in rows):
            grid.fault(f"this {grid.column} is hidden; {fix}", column=column.title)


def _require_lined_up(rows: list[Row], header: Header) -> None:
    """Refuse a row of text whose numbers may have slipped into the wrong columns."""
    grid, used = header.grid, 1 + max(column.position for column in header.columns if column.role)
    widths = Counter(len(row.cells) for row in rows)
    usual = min(widths, key=lambda size: (-widths[size], size), default=used)
    width = max(used, len(header.row.cells) if header.row else usual)
    # An unquoted 1,200 pushes a number into the first spare column. A lost cell pulls one out.
    spare = next((column for column in header.columns if column.position == used), None)
    numbers = sum(map(is_number, spare.cells)) if spare else 0
    for row in rows:
        size = len(row.cells)
        is_long = size > width and any(row.cells[used if size > usual else width :])
        is_short = (
            size < used if grid.delimiter == " " else size == used and 2 * numbers > len(rows)
        )
        line = ",".join(row.cells[: used + 1]) if grid.delimiter == "," else ""
        split = min(_SPLIT_NUMBER.findall(line), key=len, default="")
        is_pushed = numbers < len(rows) and is_number(row.at(used)) and len(split) < len("100,000")
        if spare and split and (is_long or is_pushed):
            fault = f"{cited(split)} may be one number that its comma cuts in two"
            header.doubt(spare, f"{fault}; write it without", row)
        elif is_long or is_short:
            fix = f"put quotation marks around a name or number with {grid.delimiter!r} in it"
            fix = fix if is_long else "fill in every cell"
            grid.fault(f"there are {size} cells under a header of {width}; {fix}", row)
