"""The published flow-shop test sets: Taillard's, VRF and the OR-Library's. Nothing learns in them.

An instance begins with its numbers of jobs and machines. Taillard then gives a line for each
machine. The others give a line for each job, with a machine's number before each time.
"""

import re
from typing import NamedTuple

from ..errors import InputError
from ..tables.grid import Grid, Row

# The size, perhaps with Taillard's seed and bounds, and the lines of numbers below it.
_INSTANCE = re.compile(
    r"^(?P<jobs>\d{1,6}) (?P<machines>\d{1,6})(?P<more>( \d+){0,3})\n+"
    r"(?P<caption>processing times.*\n+)?(?P<times>(\d{1,15}( \d{1,15})*+\n+)++)",
    re.MULTILINE | re.IGNORECASE | re.ASCII,
)
_NAME = re.compile(r"^instance (\S+)$", re.MULTILINE | re.IGNORECASE)


class Listed(NamedTuple):
    """One instance of such a file. Its `lines` of times follow the size, which is in row `row`."""

    name: str
    row: int
    jobs: int
    machines: int
    lines: list[list[str]]


def instances_in(text: str) -> list[Listed]:
    """The instances in a text, or none if it is not such a file."""
    text = "".join(" ".join(line.split()) + "\n" for line in text.splitlines())
    found: list[Listed] = []
    row, start, end = 1, 0, 0
    for match in _INSTANCE.finditer(text):
        before = text[end : match.start()]
        jobs, machines = int(match["jobs"]), int(match["machines"])
        lines = [line.split() for line in match["times"].splitlines() if line]
        width = len(lines[0])
        if before.strip():  # This may be a table's header, so the numbers must leave no doubt.
            is_exact = (len(lines), width) in ((machines, jobs), (jobs, 2 * machines))
            is_size = is_exact and width != 2 + len(match["more"].split())
        else:
            is_size = width in (jobs, machines, 2 * machines)
        if not (found or match["caption"] or is_size):
            return []
        row += text.count("\n", start, match.start())
        names = _NAME.findall(before) or [str(len(found) + 1)]
        found.append(Listed(names[-1], row, jobs, machines, lines))
        start, end = match.span()
    return found


def grid_of_listed(listed: Listed, source: str) -> Grid:
    """The instance as a table with a row for each job."""
    _, row, jobs, machines, lines = listed
    place, shape = f"{source}, row {row}", (len(lines), *set(map(len, lines)))
    if shape == (machines, jobs):
        lines = [*map(list, zip(*lines, strict=True))]
    elif shape == (jobs, 2 * machines):
        route = {tuple(map(int, line[::2])) for line in lines}
        if route not in ({tuple(range(machines))}, {tuple(range(1, machines + 1))}):
            fault = "the jobs do not all visit the machines in the order of their numbers"
            raise InputError(f"{place}: {fault}, so this is a job shop; give a flow shop")
        lines = [line[1::2] for line in lines]
    elif shape != (jobs, machines):
        raise InputError(
            f"{place}: {jobs} jobs on {machines} machines need {machines} lines of {jobs} times "
            f"(Taillard) or {jobs} lines of {machines} pairs (VRF, OR-Library), but {len(lines)} "
            f"lines of {' or '.join(map(str, sorted(shape[1:])[:3]))} numbers follow; "
            "if this is a table of jobs, give it a header"
        )
    header = Row(row, [f"u{machine}" for machine in range(1, machines + 1)])
    grid = Grid(source, [header, *(Row(row, line) for line in lines)])
    grid.place = f"from row {row}"
    return grid
