"""The published flow-shop test sets: Taillard's, VRF and the OR-Library's. Nothing learns in them.

An instance begins with its numbers of jobs and machines. Taillard then gives a line for each
machine. VRF and the OR-Library give a line for each job, with a machine's number before each time.
Where the two numbers have a line each, a line of plain times for each job follows.
"""

import re
from itertools import groupby

from .grid import Cell, Grid, Row
from .header import ROWS_ADVICE

_NUMBER = re.compile(r"-?\d[\d.,]*")
_NAME = re.compile(r"^\s*instance (\S+)\s*$", re.IGNORECASE | re.MULTILINE)
_CAPTION = re.compile(r"^[ \t]*processing times[^\w\n]*$", re.IGNORECASE | re.MULTILINE)

Lines = list[list[str]]


def grids_of_test_set(text: str, source: str, rows: str | None) -> list[Grid]:
    """A grid for each instance in a text, or none if it is no such file."""
    text = "\n".join(text.splitlines())
    lines = [(k, x.split()) for k, x in enumerate(_CAPTION.sub("", text).splitlines(), start=1)]
    runs = groupby((line for line in lines if line[1]), lambda line: _is_numbers(line[1]))
    blocks = [list(block) for is_numbers, block in runs if is_numbers]
    names, grids = _NAME.findall(text), list[Grid]()
    for k, block in enumerate(blocks):
        row, (size, *times) = Row(block[0][0], ()), [words for _, words in block]
        if is_split := len(size) == 1 and bool(times) and len(times[0]) == 1:
            size += times.pop(0)
        is_size = 2 <= len(size) <= 5 and all(x.isdecimal() and len(x) < 15 for x in size)
        n, m = map(int, size[:2]) if is_size else (0, 0)
        shape = (len(times), *set(map(len, times)))
        fits = shape in ((m, n), (n, 2 * m), (n, m))
        width = len(times[0]) if times else 0
        begins_so = fits or (row.number == 1 and width in {n, 2 * m} - {0, len(size)})
        # The line is rather a job if it is below a header, or as long as the lines below it.
        has_header = any(words for _, words in lines[: block[0][0] - 1])
        is_job = has_header + (len(size) > 2) + (shape[1:] == (len(size),) and not is_split) > 1
        if not grids and not (is_size and _CAPTION.search(text)) and (is_job or not begins_so):
            return []
        name = names[k] if len(names) == len(blocks) else str(k + 1)
        grids.append(grid := Grid(source, []))
        grid.name, grid.is_published = name, True
        if not fits:
            raise grid.refusal(
                "these numbers are no instance, which is n and m, and then m lines of n times "
                "(Taillard) or n lines of m pairs (VRF, OR-Library); for weights or due dates, "
                "give a table with a header",
                row,
            )
        if shape == (n, 2 * m):
            jobs = _without_machine_numbers(times, grid, row)
        else:
            is_by_job = (rows or _lines_are(n, m, len(times), is_split, grid, row, text)) == "jobs"
            jobs = times if is_by_job else list(map(list, zip(*times, strict=True)))
        header = [f"u{machine}" for machine in range(1, len(jobs[0]) + 1)]
        grid.rows = [Row(row.number, list(map(Cell, line))) for line in (header, *jobs)]
    return grids


def _is_numbers(words: list[str]) -> bool:
    """A label does not hide a line of numbers, as in "weights: 3 1 2"."""
    is_labelled = re.fullmatch(r"\D+:( \d+){2,}", " ".join(words))
    return bool(is_labelled) or 2 * sum(bool(_NUMBER.fullmatch(x)) for x in words) > len(words)


def _without_machine_numbers(pairs: Lines, grid: Grid, row: Row) -> Lines:
    route, machines = {tuple(line[::2]) for line in pairs}, len(pairs[0]) // 2
    if route not in ({tuple(map(str, range(first, first + machines)))} for first in (0, 1)):
        fault = "the jobs do not all visit the machines in the order of their numbers"
        raise grid.refusal(f"{fault}, so this is a job shop; give a flow shop", row)
    return [line[1::2] for line in pairs]


def _lines_are(n: int, m: int, count: int, is_split: bool, grid: Grid, row: Row, text: str) -> str:
    """What the format makes of `count` lines of plain times: "jobs" or "machines"."""
    if not is_split and count != m:
        fault = f"this may mean {n} jobs on {m} machines, or {n} machines and {m} jobs"
        raise grid.refusal(f"{fault}; for the times below it, {ROWS_ADVICE}", row)
    rows, other = ("jobs", "machines") if is_split and count == n else ("machines", "jobs")
    if n == m > 1 and not _CAPTION.search(text):
        reason = "as the size has two lines" if is_split else "as in Taillard's format"
        grid.warn(f"{reason}, the rows are {rows}; if they are {other}, give --rows {other}", row)
    return rows
