"""Bringing any layout to one plain table: for each of our columns, one entry a job."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate

from ..constants import MAX_MACHINES, QUANTITIES, WEIGHT
from ..errors import InputError
from . import body
from .columns import column_of_names, mention_ignored, mention_units, unused_columns
from .grid import (
    MAX_TITLE_ROWS,
    Entry,
    Exact,
    Grid,
    Row,
    Table,
    Unusable,
    cited,
    over_limit,
    trimmed,
)
from .header import (
    CLEAN_HEADER,
    JOB,
    MACHINE,
    Header,
    column_of,
    columns_of,
    find_header,
    is_like_a_name,
    squeezed,
    transposed,
)
from .numerals import readings
from .summaries import LABEL, rows_of, without_summaries

_CORNER = re.compile("(jobs?|machines?)*")  # Empty, or as in "Machine / Job".


def plain_table(grid: Grid) -> Table:
    """The grid's jobs. What is wrong with them so far is recorded in the grid."""
    header, rows = find_header(grid.rows), grid.rows
    if header.across:
        rows, grid.row, grid.column = list(transposed(rows)), grid.column, grid.row
    titles, below = rows[: header.depth], rows[header.depth + 1 :]
    header = _without_empty_machines(header, below, grid)
    _require_understood(grid, header, below)
    _mention_doubts(grid, header, titles, below)
    units = below.pop(0) if below and body.is_units(below[0], header) else None
    rows = list(body.without_notes(below, header, grid))
    if grid.delimiter and not header.across:
        rows = list(body.lined_up(rows, header, grid))
    _find_names(rows, header, grid)
    if MACHINE in header.positions:
        table = _by_job(rows, header, grid)
    else:
        columns = header.positions.items()
        table = {c: [Entry(row, c, row.at(k)) for row in rows] for c, (k, *_) in columns}
    if not rows:
        grid.raise_faults()
        raise InputError(f"{grid.source}: there are no jobs below the header; add a row for each")
    if len(header.positions.get(WEIGHT, ())) > 1:
        twice = Unusable(f"there are two {grid.column}s of weights")
        table[WEIGHT] = [entry._replace(cell=twice) for entry in table[WEIGHT]]
    if grid.place is None:  # Or else the format is one that has nothing but jobs.
        table = without_summaries(table, _other_rows(below, rows_of(table), header), grid)
        used = {id(entry.row) for c in table if c.startswith("u") for entry in table[c]}
        rows = [row for row in rows if id(row) in used]
        span = f"s {rows[0].number} to " if len(rows) > 1 else " "
        grid.place = f"{grid.row}{span}{rows[-1].number}"
    mention_ignored(rows, header, grid)
    mention_units(rows, units, header, grid)
    body.mention_unseen(rows, header, grid)
    return table


def _other_rows(below: list[Row], jobs: list[Row], header: Header) -> list[int]:
    """The numbers of the rows that begin no job and are not ruling, such as comments."""
    used = set(map(id, jobs))
    others = (row for row in below if id(row) not in used and not body.is_ruling(row, header))
    return [row.number for row in others if isinstance(row.number, int)]


def _without_empty_machines(header: Header, rows: list[Row], grid: Grid) -> Header:
    """A template may have headings for more machines than are in use."""
    while 2 < header.machines <= MAX_MACHINES and rows:
        last = set(columns_of(header.machines)[-len(QUANTITIES) :]).intersection(header.times)
        if not last or any(readings(header.cell(row, column)) for row in rows for column in last):
            break
        grid.warn(f"machine {header.machines} has no times, and was left out", header.row)
        header = header._replace(
            positions={c: places for c, places in header.positions.items() if c not in last},
            times=[column for column in header.times if column not in last],
            machines=header.machines - 1,
        )
    return header


def _require_understood(grid: Grid, header: Header, rows: list[Row]) -> None:
    if not grid.rows:
        fix = f"the expected header is {CLEAN_HEADER}"
        raise InputError(f"{grid.source}: it is empty, so there are no jobs; {fix}")
    if header.machines > MAX_MACHINES:
        raise over_limit(grid.source, f"{MAX_MACHINES} machines")
    ranks = dict(filter(None, map(column_of, header.labels)))
    if "u0" in ranks and ranks["u0"] == ranks.get("u1"):
        grid.fault("there is a machine 0; number the machines from 1", header.row)
        grid.raise_faults()
    numbers = {k for row in rows[:3] for k, cell in enumerate(row.cells) if readings(cell)}
    # Other columns of numbers may be our own, under unknown headings. The first may name the jobs.
    others = numbers.difference([0], *header.positions.values())
    columns = columns_of(header.machines) or list(QUANTITIES)
    if header.times == columns and (header.machines != 1 or len(others) < len(QUANTITIES)):
        return
    is_textbook = header.times == columns[::3] and len(others) < (1 if header.machines == 1 else 4)
    if is_textbook and numbers and all(any(header.labels[k : k + 1]) for k in numbers - {0}):
        return
    if header.machines == 0:
        columns.insert(0, MACHINE)
    elif header.machines == 1 and (others or not header.times):
        columns = columns_of(2)
    row = (
        header.row if header.times else max(grid.rows[:MAX_TITLE_ROWS], key=lambda x: len(x.cells))
    )
    seen = cited(",".join(map(str.strip, header.labels if header.times else row.cells)), 120)
    missing = ", ".join(column for column in columns if column not in header.positions)
    expected = f"the expected header is {','.join([JOB, *columns])} (missing: {missing})"
    grid.fault(f"the header is {seen}, but {expected}", row)
    grid.raise_faults()


def _mention_doubts(grid: Grid, header: Header, titles: list[Row], below: list[Row]) -> None:
    for column, (first, *others) in header.positions.items():
        if others and column != WEIGHT:
            both = f"{cited(header.labels[first])} and {cited(header.labels[others[0]])}"
            grid.fault(f"the column is repeated, as {both}; keep one", header.row, column)
    if header.unnumbered:
        grid.warn("some machines are not numbered, so the first was taken as machine 1, and so on")
    label = header.labels[header.positions[header.times[0]][0]]
    has_few_jobs = len(below) < len(header.times) == header.machines
    if header.across and (is_like_a_name(label) or (has_few_jobs and len(label) <= len("M 1"))):
        taken = f"{cited(label)} was taken for a machine, and each column for a job"
        grid.warn(f"{taken}; if it is a job, head the columns Machine 1, Machine 2 and so on")
    for row in titles:
        if all(readings(header.cell(row, column)) for column in header.times):
            grid.warn("this looks like a job, but comes before the header and was left out", row)


def _find_names(rows: list[Row], header: Header, grid: Grid) -> None:
    """If no column is headed job, give the header the one that names the jobs, if there is one."""
    if JOB in header.positions or not rows:
        return
    corner = min(min(header.positions.values())) - 1
    named = rows if any(map(str.strip, rows[-1].cells[: corner + 1])) else rows[:-1]  # Or a total.
    if header.across and corner >= 0 and _CORNER.fullmatch(squeezed(header.labels[corner])):
        header.positions[JOB] = [corner]  # The names stand just above the times.
    elif (position := column_of_names(named, header)) is not None:
        header.positions[JOB] = [position]
    elif header.machines == 1 and any(
        len(set(cells)) < len(cells) for cells in unused_columns(rows, header).values()
    ):
        fix = f"head them {JOB} and {MACHINE}, or for one machine add a {grid.column} {JOB}"
        grid.fault(f"other {grid.column}s may name jobs and machines; {fix}", header.row)


def _by_job(rows: list[Row], header: Header, grid: Grid) -> Table:
    """Join the rows of a table that has one for each job and machine."""
    if len(rows) > 2 and _is_total(rows, header):
        grid.warn("this is on no job or machine, and was left out as a total", rows[-1])
        rows = rows[:-1]
    names, places = (_filled_down(header.cell(row, c) for row in rows) for c in (JOB, MACHINE))
    machines = _machines_in_order(places, grid)
    jobs: dict[str, dict[str, Row]] = {}
    for row, name, machine in zip(rows, names, places, strict=True):
        if jobs.setdefault(name, {}).setdefault(machine, row) is not row:
            grid.fault(f"the job {cited(name)} has this machine twice; keep one row", row)
    table: Table = defaultdict(list)
    for name, visits in jobs.items():
        first = next(iter(visits.values()))
        table[JOB].append(Entry(first, JOB, Exact(name)))
        if WEIGHT in header.positions:
            weights = {header.cell(row, WEIGHT).strip() for row in visits.values()} - {""} or {""}
            weight = weights.pop() if len(weights) == 1 else Unusable("the job's weights differ")
            table[WEIGHT].append(Entry(first, WEIGHT, weight))
        for number, machine in enumerate(machines, start=1):
            if machine not in visits:
                grid.fault(f"the job {cited(name)} lacks the machine {cited(machine)}", first)
            for column in header.times if machine in visits else ():
                cell = header.cell(visits[machine], column)
                table[f"{column}{number}"].append(Entry(visits[machine], column, cell))
    grid.raise_faults()
    return table


def _is_total(rows: list[Row], header: Header) -> bool:
    """Whether the last row names neither job nor machine, or is the only one called Total."""
    *others, name = (header.cell(row, JOB).strip() for row in rows)
    if not name:
        return not header.cell(rows[-1], MACHINE).strip()
    return LABEL.fullmatch(name) is not None and name not in others


def _machines_in_order(places: list[str], grid: Grid) -> list[str]:
    """Machines that differ only in a number or a last letter go by it, and others in turn."""
    machines = list(dict.fromkeys(places))
    if len(machines) > MAX_MACHINES:
        raise over_limit(grid.source, f"{MAX_MACHINES} machines")
    expected = [str(number) for number in range(1, len(machines) + 1)]
    digits = {machine: re.sub(r"\D", "", machine).lstrip("0") for machine in machines}
    is_series = len({re.sub(r"\d+", "", machine) for machine in machines}) == 1
    if is_series and set(digits.values()) in (set(expected), {"", *expected[:-1]}):
        machines.sort(key=lambda machine: int(digits[machine] or 0))
    elif len({machine[:-1] for machine in machines}) == 1:
        machines.sort()
    if len(machines) > 1 and [digits[machine] for machine in machines] != expected:
        later = (f"{cited(name)} as machine {k}" for k, name in enumerate(machines[1:], start=2))
        grid.warn(f"{cited(machines[0])} was taken as machine 1 and {', '.join(later)}")
    return machines


def _filled_down(cells: Iterable[str]) -> list[str]:
    """An empty cell repeats the one above it, as if the two were merged."""
    return list(accumulate(cells, lambda above, cell: trimmed(cell) or above, initial=""))[1:]
