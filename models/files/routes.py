"""One entry for each job and column. A job that has a row for each machine follows its route."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import repeat

from ..constants import DUE, QUANTITIES, WEIGHT
from .grid import EMPTY, Cell, Entry, Grid, Row, Table, cited
from .header import Column, Header
from .headings import JOB, MACHINE, SETTINGS, STEP, UNIT
from .numerals import readings
from .summaries import LABEL

#: For each job, its row on each machine.
Visits = dict[Cell, dict[Cell, Row]]


def table_of(rows: list[Row], header: Header) -> Table:
    """For each of our columns, one entry a job."""
    grid, named = header.grid, {column.name: column for column in header.columns}
    kept = header.having(JOB, *QUANTITIES, WEIGHT, DUE, *SETTINGS)

    def entries(rows: list[Row], column: Column) -> list[Entry]:
        units = map(named[UNIT].cell, rows) if UNIT in named and not column.unit else None
        cells = (row.at(column.position) for row in rows)
        return list(map(Entry, rows, repeat(column.name), cells, units or repeat(column.unit)))

    if MACHINE not in named:
        return {column.name: entries(rows, column) for column in kept}
    if JOB not in named:
        raise grid.refusal(f"no {grid.column} names the jobs; head one {JOB}", header.row)
    jobs = _visits(rows, named[JOB], named[MACHINE], grid)
    route = _route(jobs, header)
    grid.facts.append(f"route {', '.join(map(cited, route))}")
    table = {JOB: [Entry(visits[route[0]], JOB, name) for name, visits in jobs.items()]}
    for column in (column for column in kept if column.role != JOB):
        by_machine = [entries([x[machine] for x in jobs.values()], column) for machine in route]
        if column.role in QUANTITIES:
            table |= {f"{column.role}{m}": x for m, x in enumerate(by_machine, start=1)}
        else:
            table[column.name] = [_one_of(job, grid) for job in zip(*by_machine, strict=True)]
    return table


def _one_of(entries: Sequence[Entry], grid: Grid) -> Entry:
    """What belongs to a whole job, such as its weight, may stand in any of its rows."""
    one, *others = {x.cell: x for x in entries if x.cell}.values() or entries[:1]
    differ = Cell("?").but(fault=f"the job's {grid.row}s differ here; give it one value")
    return one._replace(cell=differ) if others else one


def _visits(rows: list[Row], job: Column, machine: Column, grid: Grid) -> Visits:
    if LABEL.fullmatch(job.cell(rows[-1])) and not machine.cell(rows[-1]):
        grid.warn("this is on no machine, and was left out as a total", rows.pop())
    jobs: Visits = {}
    name = place = EMPTY
    spellings: dict[str, Cell] = {}  # macOS stores an accent apart from its letter.
    for row in rows:  # An empty cell repeats the one above it, as if the two were merged.
        cells = job.cell(row) or name, machine.cell(row) or place
        name, place = (spellings.setdefault(unicodedata.normalize("NFC", x), x) for x in cells)
        if jobs.setdefault(name, {}).setdefault(place, row) is not row:
            grid.fault(f"the job {cited(name)} has this machine twice; keep one {grid.row}", row)
    machines = dict.fromkeys(place for visits in jobs.values() for place in visits)
    for name, visits in jobs.items():
        if (lacking := next((x for x in machines if x not in visits), None)) is not None:
            fault = f"the job {cited(name)} lacks the machine {cited(lacking)}"
            grid.fault(f"{fault}; give it a time there, if only 0", next(iter(visits.values())))
    grid.raise_faults()
    return jobs


def _route(jobs: Visits, header: Header) -> tuple[Cell, ...]:
    """The steps give the route, or else the machines' numbers, or else the order of the rows."""

    def routes_by(column: Column) -> set[tuple[Cell, ...]]:
        """The jobs' routes if this column numbers all their steps alike, and else none."""
        steps = [{_number(column.cell(row)): x for x, row in v.items()} for v in jobs.values()]
        if any(len(x) < len(machines) or -1 in x or x.keys() != steps[0].keys() for x in steps):
            return set()
        return {tuple(x[step] for step in sorted(x)) for x in steps}

    grid, steps = header.grid, header.having(STEP)
    for row in (row for visits in jobs.values() for row in visits.values() if steps):
        if _number(cell := steps[0].cell(row)) < 0:
            grid.fault_in(Entry(row, STEP, cell), "is no step's number", "number the steps from 1")
    grid.raise_faults()
    machines = tuple(sorted(next(iter(jobs.values())), key=_number))
    numbers = list(map(_number, machines))
    is_series = len({re.sub(r"\d+|\b[A-Za-z]$", "", x) for x in machines}) == 1
    is_series &= numbers[0] in (0, 1)
    if is_series and not steps and numbers != list(range(numbers[0], numbers[0] + len(numbers))):
        fix = f"number the machines from 1, or add a {grid.column} {STEP}"
        raise grid.refusal(f"machine {numbers[-1]} is out of turn; {fix}")
    as_listed = {machines} if is_series else set(map(tuple, jobs.values()))
    if len(routes := routes_by(steps[0]) if steps else as_listed) != 1:
        fix = f"in a flow shop they do, and a {grid.column} {STEP} numbers every job's steps alike"
        raise grid.refusal(f"the jobs do not all visit the machines in one order; {fix}")
    for column in (x for x in header.having("") if not steps and routes_by(x) - routes):
        header.doubt(column, f"this may give the route; head it {STEP}")
    return routes.pop()


def _number(cell: Cell) -> int:
    """The number in "2", "Op 20" or "Machine B", or else -1."""
    if (value := readings(cell)[0]).is_integer():
        return int(value)
    if letter := re.fullmatch(r"(?:machine\W)?([a-z])", cell.lower()):
        return ord(letter[1]) - ord("a") + 1
    digits = re.fullmatch(r"\D*(\d{1,9})", cell)
    return int(digits[1]) if digits else -1
