"""Bringing any layout to one plain table: for each of our columns, one entry a job."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate

from ..constants import MAX_MACHINES, QUANTITIES
from ..errors import InputError
from . import body
from .grid import MAX_TITLE_ROWS, Entry, Exact, Grid, Row, cited, over_limit, trimmed
from .header import JOB, MACHINE, Header, columns_of, find_header, squeezed, transposed
from .numerals import readings

Table = dict[str, list[Entry]]

_CORNER = re.compile("(jobs?|machines?)*")  # Empty, or as in "Machine / Job".
_SIZE, _PAIRS = r"^\d+ \d+\n", r"0 \d+ 1 \d+\b"
_BENCHMARKS = {
    "an OR-Library": rf"^instance \w+$(?s:.*){_SIZE}{_PAIRS}",
    "a VRF or OR-Library": _SIZE + _PAIRS,
    "a Taillard": r"^number of jobs\W+number of machines|\A\d+ \d+( \d{6,} \d+ \d+)?\n\d+( \d+){3}",
}


def plain_table(grid: Grid) -> Table:
    """The grid's jobs. What is wrong with them so far is recorded in the grid."""
    header, rows = find_header(grid.rows), grid.rows
    if header.across:
        rows, grid.row, grid.column = list(transposed(rows)), grid.column, grid.row
    titles, rows = rows[: header.depth], rows[header.depth + 1 :]
    _require_understood(grid, header, rows)
    for column, (first, *others) in header.positions.items():
        if others:
            both = f"{cited(header.labels[first])} and {cited(header.labels[others[0]])}"
            grid.fault(f"the column is repeated, as {both}; keep one", header.row, column)
    if header.unnumbered:
        grid.warn("the machines are not numbered, so the first u, v and ld were taken as machine 1")
    for row in titles:
        if all(readings(header.cell(row, column)) for column in header.times):
            grid.warn("this looks like a job, but comes before the header and was left out", row)
    corner = min(min(header.positions.values())) - 1
    if header.across and corner >= 0 and _CORNER.fullmatch(squeezed(header.labels[corner])):
        header.positions.setdefault(JOB, [corner])  # The names stand just above the times.
    units = rows.pop(0) if rows and body.is_units(rows[0], header) else None
    rows = list(body.without_notes(rows, header, grid))
    if grid.delimiter and not header.across:
        rows = list(body.lined_up(rows, header, grid))
    rows = list(body.without_totals(rows, header, grid))
    body.mention_ignored(rows, header, grid)
    body.mention_units(rows[:1], units, header, grid)
    if MACHINE in header.positions:
        return _by_job(rows, header, grid)
    columns = header.positions.items()
    return {c: [Entry(row, c, row.at(k)) for row in rows] for c, (k, *_) in columns}


def _require_understood(grid: Grid, header: Header, rows: list[Row]) -> None:
    if header.machines > MAX_MACHINES:
        raise over_limit(grid.source, f"{MAX_MACHINES} machines")
    columns = columns_of(header.machines) or list(QUANTITIES)
    spare = 3 if JOB in header.positions else 1
    if header.times == columns and (header.machines != 1 or _other_numbers(header, rows) < spare):
        return
    columns = columns_of(max(header.machines, 2))
    expected = f"the expected header is {','.join([JOB, *columns])}"
    if not grid.rows:
        raise InputError(f"{grid.source}: it is empty, so there are no jobs; {expected}")
    top = grid.rows[:MAX_TITLE_ROWS]
    text = "\n".join(" ".join(" ".join(row.cells[:9]).split()) for row in top)
    for kind, pattern in _BENCHMARKS.items():
        if re.search(pattern, text, re.MULTILINE):
            raise InputError(
                f"{grid.source}: this looks like {kind} flow-shop file, which has no learned times "
                f"and no learning dates; choose two machines and add them; {expected}"
            )
    if _is_textbook(header, rows):
        return
    row = header.row if header.times else max(top, key=lambda row: len(row.cells))
    seen = cited(",".join(map(str.strip, header.labels if header.times else row.cells)), 120)
    missing = [c for c in columns if c not in header.times and c[:-1] not in header.times]
    grid.fault(f"the header is {seen}, but {expected} (missing: {', '.join(missing)})", row)
    grid.raise_faults()


def _is_textbook(header: Header, rows: list[Row]) -> bool:
    """Whether each machine has one time, and there is no sign of more under unknown headings."""
    numbers = _columns_of_numbers(rows)
    unheaded = any(k and not any(header.labels[k : k + 1]) for k in numbers)
    normal_times = columns_of(header.machines)[::3] or ["u"]
    few_others = _other_numbers(header, rows) < (1 if header.machines == 1 else 4)
    return header.times == normal_times and bool(numbers) and few_others and not unheaded


def _columns_of_numbers(rows: list[Row]) -> set[int]:
    return {k for row in rows[:3] for k, cell in enumerate(row.cells) if readings(cell)}


def _other_numbers(header: Header, rows: list[Row]) -> int:
    """How many columns of numbers are not used. The first column may number the jobs."""
    return len(_columns_of_numbers(rows).difference([0], *header.positions.values()))


def _by_job(rows: list[Row], header: Header, grid: Grid) -> Table:
    """Join the rows of a table that has one for each job and machine."""
    names, places = (_filled_down(header.cell(row, c) for row in rows) for c in (JOB, MACHINE))
    machines = list(dict.fromkeys(places))
    if len({machine[:-1] for machine in machines}) == 1:  # As in M2, M1.
        machines.sort()
    if len(machines) == 1:
        grid.fault("there is one machine only; give each job two rows", header.row, MACHINE)
    elif rows and [re.sub(r"\D", "", machine).lstrip("0") for machine in machines] != ["1", "2"]:
        taken = f"{cited(machines[0])} was taken as machine 1 and {cited(machines[1])} as machine 2"
        grid.warn(taken + f"; the rest are ignored, {body.ANOTHER}" * (len(machines) > 2))
    jobs: dict[str, dict[str, Row]] = {}
    for row, name, machine in zip(rows, names, places, strict=True):
        if jobs.setdefault(name, {}).setdefault(machine, row) is not row:
            grid.fault(f"the job {cited(name)} has this machine twice; keep one row", row)
    table: Table = defaultdict(list)
    for name, visits in jobs.items():
        first = next(iter(visits.values()))
        table[JOB].append(Entry(first, JOB, Exact(name)))
        for number, machine in enumerate(machines[:2], start=1):
            if machine not in visits:
                grid.fault(f"the job {cited(name)} lacks the machine {cited(machine)}", first)
            for column in header.times if machine in visits else ():
                cell = header.cell(visits[machine], column)
                table[f"{column}{number}"].append(Entry(visits[machine], column, cell))
    grid.raise_faults()
    return table


def _filled_down(cells: Iterable[str]) -> list[str]:
    """An empty cell repeats the one above it, as if the two were merged."""
    return list(accumulate(cells, lambda above, cell: trimmed(cell) or above, initial=""))[1:]
