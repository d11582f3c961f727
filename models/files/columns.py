"""Which columns are used. One that would change the problem is refused, and the rest ignored."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import count

from ..constants import DUE, MAX_MACHINES, QUANTITIES, WEIGHT
from .grid import cited, over_limit
from .header import ROWS_ADVICE, Column, Header
from .headings import JOB, MACHINE, STEP, UNIT, squeezed
from .numerals import ANY_UNIT, UNITS, is_number, unit_named
from .summaries import LABEL

_NOT_0, _NOT_1 = r".*[1-9].*", r"(?!1([.,]0*)?$)\W*\d.*"
#: What a column may hold that changes the problem: its headings, and the cell that makes it count.
NOT_MODELLED = {
    "release dates": (
        r"release|reldate|ready|arriv|availab|earliest|notbefore|^(rj?|start(date|time|after|from)?)$"
        r"|freigabe|ankunft|disponib|libera|rilascio|llegada|chegada|поступлен|到[达達着]|释放",
        _NOT_0,
    ),
    "deadlines": (r"deadline|latest", r".*\d.*"),
    "quantities": (
        r"quanti|qty|(lot|batch|order)size|multiplicity|repetitions|^(no|number)of(parts|items)"
        r"|^((no|number)of)?(units|pieces|pcs|stk|runs|copies)(per.*)?$"
        r"|^(batch(es)?|count|amount|demand|repeats?|qté|qtde?)$"
        r"|menge|anzahl|stück|losgrö|cantidad|aantal|ilość|количество|数量|수량",
        _NOT_1,
    ),
    "set-up times": (
        r"setup|changeover|toolchange|cleaning|^prep.*time|^s\d*j?$|rüst|réglage|наладк|段取",
        _NOT_0,
    ),
    "times between machines": (
        r"transport|transfer|travel|(cooling|drying)time|^wait|^(time|min|max)?lag|^delay",
        _NOT_0,
    ),
    "precedences": (
        r"predecess|preced|prerequisite|successor|depends|vorgänger|^(after|(must)?follows?)$",
        r"(?!(0([.,]0*)?|none)$).*\w.*",
    ),
    "another route": (r"rout(e|ing)|machineorder|sequence$", r".*([2-9]\D+1|3\D+2)\b.*"),
    "units of time that no heading states": (r"unit|uom|einheit", ANY_UNIT),
}
#: Headings of columns that change the problem if they put the jobs into several groups.
_GROUPINGS = {
    "several instances": (
        r"(inst(ance|anz|ancia)?|scenario|problem|(test)?case|run|replicat(e|ion)|seed|dataset)"
        r"(id|no|number|name)?"
    ),
    "different routes": r"machines?|rout(e|ing)",
}
_NO_TIME = re.compile(r"(cost|price|revenue|margin|profit|priority|temp(erature)?|volume)s?$")
#: A column under one of these headings that has no such cell is something else: a Unit of pieces.
_EXPECTED = {
    UNIT: rf"^({ANY_UNIT})$",
    "shop": "flow|assembl|job|open|parallel",
    "u": r"^\W*\d|^[#=]",
}


def choose_columns(header: Header, ignore: Iterable[str]) -> None:
    """Keep the header's columns that hold something. Those that are not used get no role."""
    grid = header.grid
    for name in ignore:
        kept = [column for column in header.columns if not column.is_called(name)]
        if len(kept) == len(header.columns):
            grid.warn(f"there is no {grid.column} {cited(name)} to ignore")
        header.columns = kept
    body = [row for row in header.below if header.has_times(row) and not row.is_comment]
    for column in header.columns:
        column.cells = [row.at(column.position) for row in body]
        if _belies_its_heading(column):
            column.ignore()
    header.columns = [
        x for x in header.columns if x.role in (*QUANTITIES, JOB, DUE) or any(x.cells)
    ]
    if not _is_long(header):
        _number_machines(header)
    _ignore_repeats(header)
    _refuse_changes(header)
    _find_names(header)
    if not any(x.role in ("v", "ld", MACHINE) and x.label != "V" for x in header.columns):
        _find_named_machines(header)
    _require_whole_machines(header)
    if ignored := [column.title for column in header.having("") if not column.counts]:
        grid.warn(f"these {grid.column}s are ignored: {', '.join(ignored)}", header.row)


def _belies_its_heading(column: Column) -> bool:
    if column.role not in _EXPECTED or column.words == column.name != column.role:
        return False
    values = map(unit_named if column.role == UNIT else str.lower, column.cells)
    return any(column.cells) and not any(re.search(_EXPECTED[column.role], x) for x in values)


def _is_long(header: Header) -> bool:
    """Whether there is a row for each job and machine. If so, one column becomes the machine's."""
    place = next(iter(header.having(MACHINE) + header.having(STEP)), None)
    has_one_time = len(header.having("u")) == 1 and not any(x.machine for x in header.columns)
    if not (has_one_time and place and len(place.values) > 1):
        return False
    if place.role == STEP and (header.having(JOB) or header.columns)[0].is_distinct:
        return False
    place.role = MACHINE
    for column in header.having(STEP):  # Steps with names alone, such as Cut and Sew, say no more.
        if not any(re.search(r"(?i)\d|^(first|i|a)$", step) for step in column.values):
            column.ignore()
    return True


def _number_machines(header: Header) -> None:
    """Columns u, v and ld with no number are those of the next machine, from left to right."""
    bare = [x for x in header.times if x.machine is None]
    last = max((column.machine or 0 for column in header.columns), default=0)
    are_times = (len(bare) == 1 and not last) or any(column.role != "u" for column in bare)
    seen: Counter[str] = Counter()
    for column in bare + header.having(MACHINE, STEP):
        if column in bare and are_times:
            seen[column.role] += 1
            column.machine = last + seen[column.role]
        else:
            column.ignore()
    # A template may have headings for more machines than are in use.
    in_use = max([2, *(column.machine or 0 for column in header.columns if any(column.cells))])
    header.columns = [column for column in header.columns if (column.machine or 0) <= in_use]


def _ignore_repeats(header: Header) -> None:
    """Of two columns with one meaning, one that has exactly our heading is meant."""
    meant: dict[str, Column] = {}
    for column in sorted(header.columns, key=lambda x: squeezed(x.label) != x.name):
        if (first := meant.setdefault(column.name, column)) is not column:
            is_clear = squeezed(first.label) == first.name != squeezed(column.label)
            if column.role in (*QUANTITIES, WEIGHT, DUE) and not is_clear:
                fault = f"it is repeated, as {first.title} and {column.title}; keep one"
                header.grid.fault(fault, header.row, column.name)
            column.ignore()


def _refuse_changes(header: Header) -> None:
    """Refuse the unused columns that would change the problem."""
    for x in (x for x in header.having("") if x.label not in ("R", "S")):
        may_name_jobs = x is header.columns[0] and x.is_distinct and x.words != "instance"
        values = x.values
        groupings = _GROUPINGS if len(values) > 1 and not may_name_jobs else {}
        changes = [what for what, words in groupings.items() if re.fullmatch(words, x.words)]
        for what, (words, cell) in NOT_MODELLED.items():
            if re.search(words, x.words) and any(re.fullmatch(cell, v.lower()) for v in values):
                changes.append(what)
        units = set(map(unit_named, values))
        if changes:
            fault = f"this looks like {changes[0]}, which would change the problem"
            header.doubt(x, f"{fault}; remove it")
        elif len(units) > 1 and units <= UNITS.keys() and max(map(len, values)) > 1:
            header.doubt(x, f"this may give each {header.grid.row}'s unit; head it {UNIT}")
    header.grid.raise_faults()


def _find_names(header: Header) -> None:
    """If no column is headed job, a first one of distinct values may name the jobs."""
    if header.having(JOB) or not header.having(""):
        return
    first, *others = header.having("")
    # Beside plain times, whole numbers could be a machine's.
    has_machine_1 = any(x.role == "ld" or "1" in x.words for x in header.columns if x.role)
    is_label = has_machine_1 or first.is_label
    is_index = first.counts and first.words in ("", "index", "unnamed0")
    are_ids = is_label and not is_index and "".join(first.cells).isdecimal()
    has_rival = any(x.is_distinct and not any(map(is_number, x.cells)) for x in others)
    are_names = first.is_distinct and (are_ids or not all(map(is_number, first.cells)))
    is_first = all(first.position < column.position for column in header.having("u"))
    if is_first and ((are_names and not has_rival) or header.having(MACHINE)):
        first.role = JOB


def _find_named_machines(header: Header) -> None:
    """Beside plain times, any column of numbers may be a machine. Only `rows` says that it is."""
    named = []
    for x in header.having(""):
        is_first, numbers = x is header.columns[0], sum(map(is_number, x.cells))
        is_label = x.is_label or (header.row and x.counts and not x.label)
        is_total = LABEL.fullmatch(x.label) or LABEL.fullmatch(x.label.partition(" ")[0])
        is_no_time = _NO_TIME.search(x.words)
        if is_label or is_total or (is_no_time and header.times):
            continue
        if 2 * numbers > is_first * len(x.cells):
            named.append(x)
            if is_first and x.counts and numbers > 2:
                header.doubt(x, f"this may only count the jobs; head it {JOB} or Machine 1")
            elif is_no_time:
                header.doubt(x, "these may be no times; if they are, rename it")
            elif not header.is_told:
                header.doubt(x, f"these may be a machine's times; {ROWS_ADVICE}")
    header.grid.raise_faults()
    machines = [x for x in header.columns if x in named or x.role == "u" or x.label in ("V", "W")]
    for number, column in enumerate(machines if named else (), start=1):
        column.role, column.machine = "u", number


def _require_whole_machines(header: Header) -> None:
    """Refuse a machine that is out of turn, lacks a column, or hides under other headings."""
    grid, unused = header.grid, header.having("")
    last = next(m for m in count() if all(x.machine != m + 1 for x in header.columns))
    if last > MAX_MACHINES:
        raise over_limit(grid.source, f"{MAX_MACHINES} machines")
    numeric = [x for x in unused if all(map(is_number, x.cells)) and not x.counts]
    for x in header.columns:
        if x.machine is not None and not 1 <= x.machine <= last:
            header.doubt(x, f"machine {x.machine} is out of turn; number them from 1 with no gap")
        is_next = re.search(rf"^\D+{last + 1}$|assembl", x.words)
        if x in numeric and (is_next or (last == 1 and len(numeric) > 2)):
            fix = f"head its times u{last + 1} and so on"
            header.doubt(x, f"this may be of machine {last + 1}; {fix}")
    if last == 1 and unused[1:] and not unused[0].is_distinct and not header.having(JOB):
        fault = f"{unused[0].title} and {unused[1].title} may name jobs and machines"
        grid.fault(f"{fault}; head them so, or add a column job", header.row)
    grid.raise_faults()
    quantities = QUANTITIES if header.having("v", "ld") else ("u",)
    expected = [f"{x}{m}" for m in range(1, last + 1) or [""] for x in quantities]
    if missing := [name for name in expected if all(x.name != name for x in header.columns)]:
        seen = cited(",".join(column.label for column in header.columns), 120)
        fault = f"the header is {seen}, but the expected header has {','.join(expected)}"
        raise grid.refusal(f"{fault} (missing: {', '.join(missing)})", header.row)
