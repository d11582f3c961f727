"""One entry for each job and column. A job that has a row for each machine follows its route."""

import re
import unicodedata
from collections import defaultdict

from ..constants import DUE, QUANTITIES, WEIGHT
from .grid import EMPTY, Cell, Entry, Grid, Row, Table, cited
from .header import Column, Header
from .headings import JOB, MACHINE, SETTINGS, STEP, UNIT
from .summaries import LABEL

#: For each job, its row on each machine.
Visits = dict[Cell, dict[Cell, Row]]
Route = tuple[Cell, ...]


def table_of(rows: list[Row], header: Header, grid: Grid) -> Table:
    """For each of our columns, one entry a job."""
    named = {column.name: column for column in header.columns if column.role}
    kept = header.having(JOB, *QUANTITIES, WEIGHT, DUE, *SETTINGS)

    def entry(row: Row, column: Column) -> Entry:
        unit = column.unit or (named[UNIT].cell(row) if UNIT in named else "")
        return Entry(row, column.name, column.cell(row), unit)

    if MACHINE not in named:
        return {column.name: [entry(row, column) for row in rows] for column in kept}
    if JOB not in named:
        raise grid.refusal(f"no {grid.column} names the jobs; head one {JOB}", header.row)
    jobs = _visits(rows, named[JOB], named[MACHINE], grid)
    route = _route(jobs, header, grid)
    grid.facts.append(f"route {', '.join(map(cited, route))}")
    table: Table = defaultdict(list)
    for visits in jobs.values():
        for column in kept:
            entries = [entry(visits[machine], column) for machine in route]
            if column.role in QUANTITIES:
                for number, time in enumerate(entries, start=1):
                    table[f"{column.role}{number}"].append(time)
                continue
            one, *others = {x.cell: x for x in entries if x.cell}.values() or entries[:1]
            differ = Cell("?").but(fault=f"the job's {grid.row}s differ here; give it one value")
            table[column.name].append(one._replace(cell=differ) if others else one)
    table[JOB] = [x._replace(cell=name) for x, name in zip(table[JOB], jobs, strict=True)]
    return dict(table)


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


def _route(jobs: Visits, header: Header, grid: Grid) -> Route:
    """The steps give the route, or else the machines' numbers, or else the order of the rows."""

    def routes_by(column: Column) -> set[Route]:
        """The jobs' routes if this column numbers all their steps alike, and else none."""
        steps = [{_number(column.cell(row)): x for x, row in v.items()} for v in jobs.values()]
        if any(len(x) < len(machines) or -1 in x or x.keys() != steps[0].keys() for x in steps):
            return set()
        return {tuple(x[step] for step in sorted(x)) for x in steps}

    machines = list(next(iter(jobs.values())))
    step = header.having(STEP)
    numbers = sorted(map(_number, machines))
    is_series = len({re.sub(r"\d+|\b[A-Za-z]$", "", x) for x in machines}) == 1
    if step:
        routes = routes_by(step[0])
    elif is_series and numbers[0] in (0, 1):
        if numbers != list(range(numbers[0], numbers[0] + len(numbers))):
            fix = f"number the machines from 1, or add a {grid.column} {STEP}"
            raise grid.refusal(f"machine {numbers[-1]} is out of turn; {fix}")
        routes = {tuple(sorted(machines, key=_number))}
    else:
        routes = set(map(tuple, jobs.values()))
    if len(routes) != 1:
        fix = f"in a flow shop they do, and a {grid.column} {STEP} numbers every job's steps alike"
        raise grid.refusal(f"the jobs do not all visit the machines in one order; {fix}")
    for column in (x for x in header.having("") if not step and routes_by(x) - routes):
        fault = f"this may give the route; head it {STEP}, or {column.how_to_ignore}"
        raise grid.refusal(fault, header.row, cited(column.label))
    return routes.pop()


def _number(cell: Cell) -> int:
    """The number in "2", "Op 20" or "Machine B", or else -1."""
    if letter := re.fullmatch(r"(?:machine\W)?([a-z])", cell.lower()):
        return ord(letter[1]) - ord("a") + 1
    digits = re.fullmatch(r"\D*(\d{1,9})(\.0*)?", cell)
    return int(digits[1]) if digits else -1
