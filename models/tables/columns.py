"""Which column names the jobs, what the unused columns may mean, and which units there are."""

import re
from collections import defaultdict

from .grid import Figure, Grid, Row, cited
from .header import JOB, UNIT, Header, column_of
from .numerals import NEVER, readings

_PARTS_OF_A_PROBLEM = {
    "another machine": r"^((u|v|ld)(0|[2-9]|\d\d+)|machine)$|assembl",
    "release or due dates": r"release|ready|arriv|\bdue|deadline|^[rd][\W_]*j?\W*$",
    "data that the model lacks": r"set.?up|weight|priorit|quantit|qty|batch|pre[cd]e",
    "the order of the machines": r"operation|step|rout",
    "units, which are not converted": r"^units?$",
    "learning, with no machine's number": r"^(v|ld)$",
    "several instances, which are read as one": r"instance|scenario|problem|\b(case|run|seed)\b",
}
_INDEX = re.compile(r"(machine|[\Wijm])*\d[\W\dij]*")  # In brackets, but no unit: (2,j).


def unused_columns(rows: list[Row], header: Header) -> dict[int, list[str]]:
    """The cells of each column that holds something, and is not used. They go by position."""
    used = set().union(*header.positions.values())
    columns = defaultdict(list)
    for row in rows:
        for k, cell in enumerate(row.cells):
            if k not in used:
                columns[k].append(cell.strip())
    return {k: cells for k, cells in columns.items() if any(cells)}


def column_of_names(rows: list[Row], header: Header) -> int | None:
    """The first column, if its values are distinct and no other column could name the jobs."""
    unused = unused_columns(rows, header)
    first = min(unused, default=None)
    if first is None or first > min(min(header.positions.values())):
        return None
    label, cells = _label(header, first), unused.pop(first)
    if not _are_distinct(cells, len(rows)) or _are_row_numbers(cells, label):
        return None
    if all(map(readings, cells)) and (_meanings(label) or not all(map(str.isalnum, cells))):
        return None  # These are quantities or times.
    words = (x for x in unused.values() if not any(map(readings, x)))
    has_rival = any(_are_distinct(x, len(rows)) for x in words)
    return None if has_rival or (column_of(label) or [JOB])[0] != JOB else first


def _are_distinct(cells: list[str], count: int) -> bool:
    return len(set(cells) - {""}) == count


def _are_row_numbers(cells: list[str], label: str) -> bool:
    """Whether the cells count from 1, or from 0 as pandas writes its index."""
    numbers = [str(k) for k in range(len(cells) + 1)]
    is_index = cells == numbers[:-1] and label in ("", "index", "Unnamed: 0")
    return is_index or cells == numbers[1:]


def _label(header: Header, position: int) -> str:
    return "".join(header.labels[position : position + 1])


def _meanings(label: str) -> list[str]:
    text = (column_of(label) or [label.lower()])[0]
    return [kind for kind, words in _PARTS_OF_A_PROBLEM.items() if re.search(words, text)]


def mention_ignored(rows: list[Row], header: Header, grid: Grid) -> None:
    """Name, in one warning, every column that is not used and holds more than row numbers."""
    names, meanings, numbering = [], {}, "in the table's order"
    for order, (k, cells) in enumerate(unused_columns(rows, header).items()):
        label = _label(header, k)
        if order or _meanings(label) or not _are_row_numbers(cells, label):
            sample = next(filter(None, cells))
            names.append(cited(label) if label else f"one with no heading ({cited(sample)})")
            meanings.update(dict.fromkeys(_meanings(label)))
        elif label and cells[0] == "1":
            numbering = f"as in {cited(label)}"
    if names:
        text = f"these {grid.column}s are ignored: {', '.join(names)}"
        if meanings:
            text += f"; this looks like {' and like '.join(meanings)}"
            text += ", so the problem that is solved may not be yours"
        if JOB not in header.positions:
            text += f"; the jobs are numbered {numbering}, as no {grid.column} is headed job"
        grid.warn(text, header.row)


def mention_units(jobs: list[Row], units: Row | None, header: Header, grid: Grid) -> None:
    """Warn unless the headings, the row of units and all the cells show one unit throughout."""
    if units:
        grid.warn("this has no times, and was left out as a line of units", units)
    places: dict[str, list[str]] = {}
    for column in header.times:
        k = header.positions[column][0]
        marks = [
            x[0] for x in UNIT.finditer(header.labels[k]) if not _INDEX.fullmatch(x[0].lower())
        ]
        stated = (units and units.at(k)) or "".join(marks[-1:])
        rows: dict[str, list[Row]] = {}
        for job in jobs[:1] if grid.delimiter else jobs:  # In text, no cell has a unit.
            cell = job.at(k)
            if type(cell) is Figure or cell.strip().lower() not in ("", *NEVER):
                shown = cell.unit if type(cell) is Figure else ""
                rows.setdefault(shown or stated, []).append(job)
        usual = max(rows, key=lambda unit: len(rows[unit]), default=None)
        for unit, (first, *_) in rows.items():
            where = "" if unit == usual else f" of {grid.row} {first.number}"
            places.setdefault(_plain_unit(unit), []).append(column + where)
    if len(places) > 1:
        each = [
            f"{', '.join(c)} in {cited(u) if u else 'no stated unit'}" for u, c in places.items()
        ]
        grid.warn(
            f"the units differ ({'; '.join(each)}), but nothing is converted; give every time in "
            "one unit, and none as a percentage"
        )


def _plain_unit(unit: str) -> str:
    return unit.lower().strip(" -.()[]").removeprefix("in ")
