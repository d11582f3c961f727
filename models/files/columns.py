"""Which columns are used. One that would change the problem is refused, and the rest ignored."""

import re
from collections import Counter
from dataclasses import replace

from ..constants import DUE, MAX_MACHINES, QUANTITIES, WEIGHT
from .grid import Grid, cited, over_limit
from .header import CORNER, ROWS_ADVICE, Column, Header
from .headings import JOB, MACHINE, STEP, UNIT, squeezed
from .numerals import ANY_UNIT, is_number, unit_named
from .summaries import LABEL

_NOT_0, _NOT_1 = r".*[1-9].*", r"(?!1([.,]0*)?$)\W*\d.*"
#: What a column may hold that changes the problem: its headings, and a cell that makes it count.
NOT_MODELLED = {
    "release dates": (
        r"release|reldate|ready|arriv|availab|earliest|notbefore|freigabe"
        r"|^(rj?|start(date|time|after|from)?)$",
        _NOT_0,
    ),
    "deadlines": (r"deadline|latest", r".*\d.*"),
    "quantities": (
        r"quanti|qty|(lot|batch|order)size|menge|anzahl|stück|cantidad|multiplicity|repetitions"
        r"|^((no|number)of)?(units|pieces|pcs|stk|runs|copies)(per.*)?$|^(no|number)of(parts|items)"
        r"|^(batch(es)?|count|amount|demand|repeats?)$",
        _NOT_1,
    ),
    "set-up times": (r"setup|changeover|toolchange|cleaning|rüst|^prep.*time|^s\d*j?$", _NOT_0),
    "times between machines": (
        r"transport|transfer|travel|(cooling|drying)time|^wait|^(time|min|max)?lag|^delay",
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
    for column in header.columns:
        column.cells = [column.cell(row) for row in body]
        if _belies_its_heading(column):
            column.ignore()
    columns = [x for x in header.columns if x.role in (*QUANTITIES, JOB, DUE) or any(x.cells)]
    header = replace(header, columns=columns if _is_long(columns) else _numbered(columns))
    _ignore_repeats(header, grid)
    _refuse_changes(header, grid)
    _find_names(header)
    if not any(x.role in ("v", "ld", MACHINE) and x.label != "V" for x in header.columns):
        _find_named_machines(header, grid, rows)
    _refuse_other_machines(header, grid)
    _require_complete(header, grid)
    if ignored := [column.title for column in header.having("") if not column.counts]:
        grid.warn(f"these {grid.column}s are ignored: {', '.join(ignored)}", header.row)
    return replace(header)  # It must find its columns of times afresh.


def _belies_its_heading(column: Column) -> bool:
    """Whether the cells show that it is something else, such as a Unit of pieces."""
    expected = {
        UNIT: rf"^({ANY_UNIT})$",
        "shop": "flow|assembl|job|open|parallel",
        "u": r"^\W*\d|^[#=]",
    }
    if column.role not in expected or column.words == column.name != column.role:
        return False
    values = map(unit_named if column.role == UNIT else str.lower, column.cells)
    return any(column.cells) and not any(re.search(expected[column.role], x) for x in values)


def _is_long(columns: list[Column]) -> bool:
    """Whether there is a row for each job and machine. If so, one column becomes the machine's."""
    times = [x for x in columns if x.role == "u"]
    place = next((x for role in (MACHINE, STEP) for x in columns if x.role == role), None)
    if len(times) != 1 or any(x.machine for x in columns) or not place or len(place.values) < 2:
        return False
    job = next((x for x in columns if x.role == JOB), columns[0])
    if place.role == STEP and job.is_distinct:
        return False
    place.role = MACHINE
    for column in columns:  # Steps with names alone, such as Cut and Sew, say no more.
        if column.role == STEP and not re.search(r"\d", "".join(column.cells)):
            column.ignore()
    return True


def _numbered(columns: list[Column]) -> list[Column]:
    """Columns u, v and ld with no number are those of the next machine, from left to right."""
    bare = [x for x in columns if x.role in QUANTITIES and x.machine is None]
    last = max((column.machine or 0 for column in columns), default=0)
    are_times = (len(bare) == 1 and not last) or any(column.role != "u" for column in bare)
    seen: Counter[str] = Counter()
    for column in columns:
        if column in bare and are_times:
            seen[column.role] += 1
            column.machine = last + seen[column.role]
        elif column in bare or column.role in (MACHINE, STEP):
            column.ignore()
    # A template may have headings for more machines than are in use.
    in_use = max((column.machine or 0 for column in columns if any(column.cells)), default=0)
    return [column for column in columns if (column.machine or 0) <= max(in_use, 2)]


def _ignore_repeats(header: Header, grid: Grid) -> None:
    """Of two columns with one meaning, one that has exactly our heading is meant."""
    meant: dict[str, Column] = {}
    for column in sorted(header.columns, key=lambda x: squeezed(x.label) != x.name):
        if (first := meant.setdefault(column.name, column)) is column:
            continue
        is_clear = squeezed(first.label) == first.name != squeezed(column.label)
        if column.role in (*QUANTITIES, WEIGHT, DUE) and not is_clear:
            fault = f"the {grid.column} is repeated, as {first.title} and {column.title}; keep one"
            grid.fault(fault, header.row, column.name)
        column.ignore()


def _refuse_changes(header: Header, grid: Grid) -> None:
    """Refuse the unused columns that would change the problem."""
    for x in header.having(""):
        may_name_jobs = x is header.columns[0] and x.is_distinct and x.words != "instance"
        groups = _GROUPINGS if len(x.values) > 1 and not may_name_jobs else {}
        changes = [what for what, words in groups.items() if re.fullmatch(words, x.words)]
        for what, (words, cell) in NOT_MODELLED.items():
            is_headed_so = re.search(words, x.words) and x.label not in ("R", "S")
            if is_headed_so and any(re.fullmatch(cell, value.lower()) for value in x.values):
                changes.append(what)
        if changes:
            fault = f"this looks like {changes[0]}, which would change the problem"
            grid.fault(f"{fault}; {x.how_to_ignore} to solve without", header.row, x.title)
    grid.raise_faults()


def _find_names(header: Header) -> None:
    """If no column is headed job, a first one of distinct values may name the jobs."""
    if header.having(JOB) or not header.having(""):
        return
    first, *others = header.having("")
    if any(column.position < first.position for column in header.having("u")):
        return
    # Beside plain times, whole numbers could be a machine's.
    has_machine_1 = any(x.role == "ld" or "1" in x.words for x in header.columns if x.role)
    is_label = has_machine_1 or (first.label and CORNER.fullmatch(first.words))
    is_index = first.counts and first.words in ("", "index", "unnamed0")
    are_ids = is_label and not is_index and "".join(first.cells).isdecimal()
    has_rival = any(x.is_distinct and not any(map(is_number, x.cells)) for x in others)
    are_names = first.is_distinct and (are_ids or not first.is_numeric) and not has_rival
    if are_names or header.having(MACHINE):
        first.role = JOB


def _find_named_machines(header: Header, grid: Grid, rows: str | None) -> None:
    """Beside plain times, any column of numbers may be a machine. Only `rows` says that it is."""
    named = []
    for x in header.having(""):
        is_first, numbers = x is header.columns[0], sum(map(is_number, x.cells))
        is_label = CORNER.fullmatch(x.words) and (x.label or (header.row and x.counts))
        is_total = LABEL.fullmatch(x.label) or LABEL.fullmatch(x.label.partition(" ")[0])
        if is_label or is_total or 2 * numbers <= is_first * len(x.cells):
            continue
        named.append(x)
        if is_first and x.counts and numbers > 2:
            fault = f"this may only count the jobs; head it {JOB} or Machine 1"
            grid.fault(f"{fault}, or {x.how_to_ignore}", header.row, x.title)
        elif rows is None:
            fault = f"these may be a machine's times; {ROWS_ADVICE}"
            grid.fault(f"{fault}, or else {x.how_to_ignore}", header.row, x.title)
    grid.raise_faults()
    machines = [x for x in header.columns if x in named or x.role == "u" or x.label in ("V", "W")]
    for number, column in enumerate(machines if named else (), start=1):
        column.role, column.machine = "u", number


def _refuse_other_machines(header: Header, grid: Grid) -> None:
    """Refuse a machine that is out of turn, or that hides under other headings than ours."""
    last, unused = header.last_machine, header.having("")
    if last > MAX_MACHINES:
        raise over_limit(grid.source, f"{MAX_MACHINES} machines")
    numeric = [x for x in unused if x.is_numeric and not x.counts]
    for x in header.columns:
        if x.machine is not None and not 1 <= x.machine <= last:
            fault = f"machine {x.machine} is out of turn; number the machines from 1 with no gap"
            grid.fault(f"{fault}, or {x.how_to_ignore}", header.row, x.title)
        is_next = re.search(rf"^\D+{last + 1}$|assembl", x.words)
        if x in numeric and (is_next or (last == 1 and len(numeric) > 2)):
            fault = f"this may be of machine {last + 1}; head its times u{last + 1} and so on"
            grid.fault(f"{fault}, or {x.how_to_ignore}", header.row, x.title)
    if last == 1 and unused[1:] and not unused[0].is_distinct and not header.having(JOB):
        fault = f"{unused[0].title} and {unused[1].title} may name jobs and machines"
        grid.fault(f"{fault}; head them so, or add a column job", header.row)
    grid.raise_faults()


def _require_complete(header: Header, grid: Grid) -> None:
    quantities = QUANTITIES if header.having("v", "ld") else ("u",)
    expected = [f"{x}{m}" for m in range(1, header.last_machine + 1) or [""] for x in quantities]
    if missing := [name for name in expected if all(x.name != name for x in header.columns)]:
        seen = cited(",".join(column.label for column in header.columns), 120)
        fault = f"the header is {seen}, but the expected header has {','.join(expected)}"
        raise grid.refusal(f"{fault} (missing: {', '.join(missing)})", header.row)
