"""Rows that sum up the others. One is left out only if its label says so and its numbers agree.

A row that only might be a summary is refused. A label can be in any language, and a job can equal
the others' mean by chance, so both the name and the numbers are looked at.
"""

import re
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .grid import Cell, Grid, Row, Table, cited
from .headings import JOB
from .numerals import readings

_SUM = (
    r"(?:grand |sub-?)?tota(?:l[set]?|al)|sum|summ?[ae]|somme|somm?a|gesamt\w*"
    r"|razem|celkem|toplam|σ|∑|итого|всего|合计|合計|总计|합계"  # noqa: RUF001
)
_MEAN = (
    r"average|avg|mean|mittel(?:wert)?|durchschnitt|moyenne|promedio|gemiddelde?"
    r"|średnia|průměr|ortalama|среднее|平均[值値]?|평균"
)
#: A plain label. The group that matches says which statistic it announces.
LABEL = re.compile(rf"(?i)\W*(?:(?P<sum>{_SUM})|(?P<mean>{_MEAN}))\W*(?:times?|hours|\(.*\))?")
#: For each statistic: its function, the words that hint at it, and in how many columns it must hold
#: to be beyond chance in a first or last row that has no hint.
_STATISTICS: dict[str, tuple[Any, str, float]] = {
    "sum": (np.sum, _SUM, 1),
    "mean": (np.mean, rf"{_MEAN}|m[eé]dia", 2),
    "least": (np.min, "min(imum)?", 3),
    "largest": (np.max, "max(imum)?", 3),
    "median": (np.median, "m[eé]dian", np.inf),
    "count": (np.size, "count", np.inf),
    "deviation": (lambda x, axis: x.std(axis, ddof=len(x) > 1), r"sd|std?\W*dev\w*", np.inf),
}
_WORDS = "|".join(words for _, words, _ in _STATISTICS.values())
_HINT = re.compile(rf"(?i)\b({_WORDS}|capacity|available)\b")
_MOST_AT_THE_END = 4  # As in a sum, a mean, a least and a largest below the jobs.
_MOST_SUSPECTS = 200

Times = NDArray[np.float64]


def without_summaries(table: Table, grid: Grid, are_jobs: bool, has_our_headings: bool) -> Table:
    """The table without its plain summaries. `are_jobs` says that a doubtful row is a job."""
    rows = [entry.row for entry in table["u1"]]
    labels = (next(filter(_HINT.search, row.cells), Cell()) for row in rows)
    names = [entry.cell for entry in table[JOB]] if JOB in table else list(labels)
    columns = [column for column in table if re.fullmatch(r"(u|v|ld)\d+", column)]
    times = np.fmax.reduce([[readings(x.cell) for x in table[c]] for c in columns], axis=2).T
    is_date = np.array([column.startswith("ld") for column in columns])
    is_marked = np.array([grid.is_ours and name.is_exact for name in names])
    is_job = is_marked | [not LABEL.fullmatch(name) for name in names]
    is_odd = _are_odd(names) if JOB in table else [True] * len(rows)
    left_out, everyone = [-1], np.arange(len(rows))
    for k in (k for k in _suspects(names, is_odd, times[:, 0]) if not is_marked[k]):
        # It may sum up the jobs since the last summary, all those above it, or all the others.
        blocks = (everyone > left_out[-1]) & (everyone < k), everyone < k, everyone != k
        groups = [times[block & is_job] for block in blocks if (block & is_job).any()]
        undated = np.where(is_date, np.nan, times[k])  # A summary need not cover the dates.
        if label := LABEL.fullmatch(names[k]):
            kind = str(label.lastgroup)
            # In a file that we may have written, a job like all the others is no summary.
            least = grid.may_be_ours and (kind == "mean" or len(rows) < 3 or not times[k, 0])
            if any(_agreement(undated, peers, kind) >= least for peers in groups):
                grid.warn(f"this holds the {kind} of other jobs, and was left out", rows[k])
                left_out.append(k)
                continue
        is_job[k] = True
        dated = np.where(is_date & np.isin(times[k], (0, np.inf)), np.nan, times[k])
        is_alone = _HINT.search(names[k]) or (JOB in table and not any(is_odd[:k]))
        is_at_an_end = k in (0, len(rows) - 1)
        if held := _held(
            names[k], undated if label else dated, undated, groups, is_at_an_end, grid
        ):
            doubt = f"holds the {held} of other jobs"
        elif label and any(not grid.may_be_ours or _is_near(undated, x, kind) for x in groups):
            doubt = "is named like a summary, though its numbers differ"
        elif is_alone and _is_set_apart(k, rows):
            doubt = "is set apart from the jobs"
        else:
            continue
        # Where --rows had to say how the table lies, it has said nothing of a row called Total.
        if not are_jobs or (label and not has_our_headings):
            option = f"give --rows {'jobs' if grid.row == 'row' else 'machines'}"
            fix = f"delete it, or if it is a job, {'rename it' if are_jobs else option}"
            grid.fault(f"{cited(names[k]) if names[k] else 'this'} {doubt}; {fix}", rows[k])
    grid.raise_faults()
    return {c: [x for k, x in enumerate(table[c]) if k not in left_out] for c in table}


def _are_odd(names: list[Cell]) -> list[bool]:
    """Which names are not part of a series such as J1, J2 or A, B."""
    forms = [re.sub(r"\d+|\b[A-Za-z]$", "#", name) for name in names]
    usual, members = Counter(forms).most_common(1)[0]
    return [form != usual or 2 * members <= len(names) for form in forms]


def _suspects(names: list[Cell], is_odd: list[bool], times: Times) -> list[int]:
    """The rows with a hint in their name, and odd ones that stand where a summary would."""
    subtotals = np.flatnonzero(times[1:] == np.cumsum(times[:-1])) + 1
    places = (0, *subtotals.tolist(), *range(len(names))[-_MOST_AT_THE_END:])
    hinted = {k for k, name in enumerate(names) if _HINT.search(name) or LABEL.fullmatch(name)}
    return sorted(hinted | {k for k in places if is_odd[k]})[-_MOST_SUSPECTS:]


def _is_set_apart(k: int, rows: list[Row]) -> bool:
    """Whether this is one of the last rows, with a wider gap above it than others have."""
    gaps = np.diff([row.number if isinstance(row.number, int) else 0 for row in rows])
    return k >= max(len(rows) - _MOST_AT_THE_END, 1) and bool(gaps[k - 1] > gaps.min())


def _held(
    name: str, row: Times, undated: Times, groups: list[Times], is_at_an_end: bool, grid: Grid
) -> str:
    """The statistic of one of these groups of jobs that the row holds beyond chance, or else ""."""
    for kind, (_, words, columns) in _STATISTICS.items():
        needed = columns if is_at_an_end else 2 * columns
        if re.search(rf"(?i)\b({words})\b", name) and (columns == np.inf or not grid.may_be_ours):
            needed = 1
        numbers = undated if kind == "sum" else row
        if needed < np.inf and any(_agreement(numbers, x, kind) >= needed for x in groups):
            return kind
    return ""


def _is_near(row: Times, peers: Times, kind: str) -> bool:
    """Whether the row could be a sum or a mean that is out of date."""
    row, peers = row[~np.isnan(row)], peers[:, ~np.isnan(row)]
    if kind == "sum":
        return bool((row > peers.max(axis=0)).all())
    return bool((peers != peers[0]).any() and (abs(row - peers.mean(axis=0)) <= row / 4).all())


def _agreement(row: Times, peers: Times, kind: str) -> int:
    """In how many columns the row holds that statistic of unequal times; -1 if one differs."""
    statistic, _, _ = _STATISTICS[kind]
    with np.errstate(all="ignore"):
        # A mean is often rounded, but to no fewer places than its column has.
        places = sum((abs(peers.round(p) - peers) > 1e-9).any(axis=0) * 1 for p in range(6))
        rounding = 0.501 / 10.0**places
        tolerance = {"sum": 1e-3 * row, "mean": rounding, "deviation": rounding}.get(kind, 0)
        agrees = abs(row - statistic(peers, axis=0)) <= tolerance
    has_twin = kind in ("least", "largest") and (peers == row).all(axis=1).any()
    if has_twin or not (agrees.any() and (agrees | np.isnan(row)).all()):
        return -1
    low, high = peers.min(axis=0), peers.max(axis=0)
    is_telling = {"sum": (low < high) & (high < row), "mean": (low < row) & (row < high)}
    return int((agrees & is_telling.get(kind, low < high)).sum())
