"""Which columns are used. One that would change the problem is refused, and the rest ignored."""

import re
from collections import Counter
from dataclasses import replace

from ..constants import DUE, MAX_MACHINES, QUANTITIES, WEIGHT
from .grid import Grid, Row, cited, over_limit
from .header import CORNER, ROWS_ADVICE, Column, Header
from .headings import JOB, MACHINE, STEP, UNIT, squeezed
from .numerals import ANY_UNIT, is_number, unit_named
from .summaries import LABEL

_NOT_0, _NOT_1 = r".*[1-9].*", r"(?!1([.,]0*)?$).*\d.*"
#: What a column may hold that changes the problem: its headings, and a cell that makes it count.
_NOT_MODELLED = {
    "release dates": (
        r"release|reldate|ready|arriv|availab|earliest|notbefore|freigabe"
        r"|^(rj?|start(date|time|after|from)?)$",
        _NOT_0,
    ),
    "deadlines": (r"deadline|latest", r".*\d.*"),
    "quantities": (
        r"quanti|qty|(lot|batch|order)size|menge|anzahl|stück|cantidad|multiplicity|repetitions"
        r"|^((no|number)of)?(units|pieces|parts|items|pcs|stk|lots|runs|copies)(per.*)?$"
        r"|^(batch(es)?|count|amount|demand|volume|repeats?)$",
        _NOT_1,
    ),
    "set-up times": (r"setup|changeover|toolchange|cleaning|rüst|^prep|^s\d*j?$", _NOT_0),
    "times between machines": (
        r"transport|transfer|travel|^(cooling|drying|wait|waiting)|^(time|min|max)?lag|^delay",
        _NOT_0,
    ),
    "precedences": (
        r"predecess|preced|prerequisite|successor|depends|^(after|(must)?follows?)$",
        r"(?!(0([.,]0*)?|none)$).*\w.*",
    ),
    "another route": (r"rout(e|ing)|machineorder|sequence$", r".*([2-9]\D+1|3\D+2)\b.*"),
    "units of time that no heading states": (r"unit|uom|einheit", ANY_UNIT),
}
#: Headings of columns that change the problem if they put the jobs into several groups.
_GROUPINGS = {
    "several instances": (
        r"(inst(ance)?|scenario|problem|(test)?case|run|replication|seed|dataset)(id|no|number|name)?"
    ),
    "different routes": r"machines?|rout(e|ing)",
}


def used_columns(header: Header, grid: Grid, rows: str | None, ignore: list[str]) -> Header:
    """The header with every column that holds something. Those that are ignored have no role."""
    for name in ignore:
        kept = [column for column in header.columns if not column.is_called(name)]
        if len(kept) == len(header.columns):
            grid.warn(f"there is no {grid.column} {cited(name)} to ignore")
        header = replace(header, columns=kept)
    body = [row for row in header.below if header.has_times(row) and not row.is_comment]
    columns = [_checked(x._replace(cells=[x.cell(row) for row in body])) for x in header.columns]
    columns = [x for x in columns if x.role in (*QUANTITIES, JOB, DUE) or any(x.cells)]
    columns = _without_repeats(_with_machines(columns), header.row, grid)
    for column in columns:
        if not column.role and (what := _change(column, is_first=column is columns[0])):
            fault = f"this looks like {what}, which would change the problem"
            fix = f"{column.how_to_ignore} to solve without"
            grid.fault(f"{fault}; {fix}", header.row, column.title)
    grid.raise_faults()
    columns = _with_names(columns)
    if not any(x.role in ("v", "ld", MACHINE) and x.label != "V" for x in columns):
        columns = _with_other_machines(columns, header.row, grid, rows)
    _require_complete(columns, header.row, grid)
    if ignored := [column.title for column in columns if not (column.role or column.counts)]:
        grid.warn(f"these {grid.column}s are ignored: {', '.join(ignored)}", header.row)
    return replace(header, columns=columns)


def _checked(column: Column) -> Column:
    """The column, with no role if its cells show that its heading means something else."""
    wanted = {
        UNIT: f"^({ANY_UNIT})$",
        "shop": "flow|assembl|job|open|parallel",
        "u": r"^\W*\d|^[#=]",
    }
    values = map(unit_named if column.role == UNIT else str.lower, column.cells)
    is_clear = column.role not in wanted or column.words == column.name != column.role
    if is_clear or not any(column.cells) or any(re.search(wanted[column.role], x) for x in values):
        return column
    return column.without_role()


def _with_machines(columns: list[Column]) -> list[Column]:
    """Tell a row for each job and machine from a row for each job, and number the machines."""
    bare = Counter(x.role for x in columns if x.role in QUANTITIES and x.machine is None)
    last = max((column.machine or 0 for column in columns), default=0)
    places = [x for role in (MACHINE, STEP) for x in columns if x.role == role]
    names = next((x.cells for x in columns if x.role == JOB), columns[0].cells if columns else [])
    if bare["u"] == 1 and not last and places and len(set(places[0].cells) - {""}) > 1:
        if places[0].role == MACHINE:  # Steps with names alone, such as Cut and Sew, say no more.
            named = [x for x in places if x.role == STEP and not re.search(r"\d", "".join(x.cells))]
            return [x.without_role() if x in named else x for x in columns]
        if len(set(names) - {""}) < len(names):
            return [x._replace(role=MACHINE) if x is places[0] else x for x in columns]
    # Columns u, v and ld with no number are those of the next machine, from left to right.
    are_times = (bare["u"] == 1 and not last) or "v" in bare or "ld" in bare
    seen: Counter[str] = Counter()
    for k, column in enumerate(columns):
        if column.role in bare and column.machine is None and are_times:
            seen[column.role] += 1
            columns[k] = column._replace(machine=last + seen[column.role])
        elif column.name in (*bare, MACHINE, STEP):
            columns[k] = column.without_role()
    # A template may have headings for more machines than are in use.
    in_use = max((column.machine or 0 for column in columns if any(column.cells)), default=0)
    return [column for column in columns if (column.machine or 0) <= max(in_use, 2)]


def _without_repeats(columns: list[Column], row: Row | None, grid: Grid) -> list[Column]:
    """Of two columns with one meaning, one that has exactly our heading is meant."""
    meant: dict[str, Column] = {}
    for column in sorted(columns, key=lambda x: squeezed(x.label) != x.name):
        first = meant.setdefault(column.name, column)
        is_clear = squeezed(first.label) == first.name != squeezed(column.label)
        if first is not column and column.role in (*QUANTITIES, WEIGHT, DUE) and not is_clear:
            fault = f"the {grid.column} is repeated, as {first.title} and {column.title}; keep one"
            grid.fault(fault, row, column.name)
    return [column if meant[column.name] is column else column.without_role() for column in columns]


def _change(column: Column, is_first: bool) -> str | None:
    """What an unused column holds, if that would change the problem."""
    values = set(column.cells) - {""}
    may_name_jobs = is_first and len(values) == len(column.cells) and column.words != "instance"
    for what, words in _GROUPINGS.items():
        if re.fullmatch(words, column.words) and len(values) > 1 and not may_name_jobs:
            return what
    for what, (words, cell) in _NOT_MODELLED.items():
        is_headed_so = re.search(words, column.words) and column.label not in ("R", "S")
        if is_headed_so and any(re.fullmatch(cell, value.lower()) for value in values):
            return what
    return None


def _with_names(columns: list[Column]) -> list[Column]:
    """If no column is headed job, a first one of distinct values may name the jobs."""
    spare = [column for column in columns if not column.role]
    before = columns[: columns.index(spare[0])] if spare else []
    if not spare or any(x.role == JOB for x in columns) or any(x.role == "u" for x in before):
        return columns
    first = spare[0]
    if all(column.role != MACHINE for column in columns):
        is_before_machine_1 = any(x.role == "ld" or "1" in x.words for x in columns if x.role)
        is_id = is_before_machine_1 or (first.label and CORNER.fullmatch(first.words))
        is_index = first.counts and first.words in ("", "index", "unnamed0")
        are_ids = is_id and not is_index and "".join(first.cells).isdecimal()
        words = [x for x in spare[1:] if x.is_distinct and not any(map(is_number, x.cells))]
        if words or not first.is_distinct or (all(map(is_number, first.cells)) and not are_ids):
            return columns
    return [column._replace(role=JOB) if column is first else column for column in columns]


def _with_other_machines(
    columns: list[Column], row: Row | None, grid: Grid, rows: str | None
) -> list[Column]:
    """Beside plain times, any column of numbers may be a machine. Only `rows` says that it is."""
    others = []
    for x in columns:
        is_first, numbers = x is columns[0], sum(map(is_number, x.cells))
        is_label = CORNER.fullmatch(x.words) and (x.label or (row and x.counts))
        if x.role or is_label or LABEL.fullmatch(x.label) or 2 * numbers <= is_first * len(x.cells):
            continue
        others.append(x)
        if is_first and x.counts and numbers > 2:
            fault = f"this may only count the jobs; head it {JOB} or Machine 1"
            grid.fault(f"{fault}, or {x.how_to_ignore}", row, x.title)
        elif rows is None:
            fault = f"these may be a machine's times; {ROWS_ADVICE}"
            grid.fault(f"{fault}, or else {x.how_to_ignore}", row, x.title)
    grid.raise_faults()
    machines = [
        x.position for x in columns if x in others or x.role == "u" or x.label in ("V", "W")
    ]
    numbered = {position: m for m, position in enumerate(machines, start=1) if others}
    return [
        x._replace(role="u", machine=numbered[x.position]) if x.position in numbered else x
        for x in columns
    ]


def _require_complete(columns: list[Column], row: Row | None, grid: Grid) -> None:
    times = [column for column in columns if column.role in QUANTITIES]
    machines = {column.machine for column in times}
    last = next(m for m in range(len(machines) + 1) if m + 1 not in machines)
    if last > MAX_MACHINES:
        raise over_limit(grid.source, f"{MAX_MACHINES} machines")
    for x in times:
        if x.machine is not None and not 1 <= x.machine <= last:
            fault = f"machine {x.machine} is out of turn; number the machines from 1 with no gap"
            grid.fault(f"{fault}, or {x.how_to_ignore}", row, x.title)
    # Other headings may hide a further machine, or a row for each job and machine.
    spare = [x for x in columns if not x.role and all(map(is_number, x.cells)) and not x.counts]
    for x in spare:
        if re.search(rf"^\D+{last + 1}$|assembl", x.words) or (last == 1 and len(spare) > 2):
            fault = f"this may be of machine {last + 1}; head its times u{last + 1} and so on"
            grid.fault(f"{fault}, or {x.how_to_ignore}", row, x.title)
    unused = [x for x in columns if not x.role]
    if (
        last == 1
        and unused[1:]
        and not unused[0].is_distinct
        and all(x.role != JOB for x in columns)
    ):
        both = f"{unused[0].title} and {unused[1].title}"
        grid.fault(f"{both} may name jobs and machines; head them so, or add a column job", row)
    grid.raise_faults()
    quantities = QUANTITIES if any(column.role != "u" for column in times) else ("u",)
    expected = [f"{x}{m}" for m in range(1, last + 1) or [""] for x in quantities]
    if missing := [name for name in expected if all(x.name != name for x in times)]:
        seen = cited(",".join(column.label for column in columns), 120)
        fault = f"the header is {seen}, but the expected header has {','.join(expected)}"
        raise grid.refusal(f"{fault} (missing: {', '.join(missing)})", row)
