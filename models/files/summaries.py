"""Rows that sum up the others. One is left out only if its label says so and its numbers agree.

A row that only might be a summary is refused. A label can be in any language, and a job can equal
the others' mean by chance, so both the name and the numbers are looked at.
"""

import re
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .grid import Cell, Grid, Table, cited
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
_HINT = re.compile(rf"(?i)\b({_SUM}|{_MEAN}|m[eé]dian?|m(in|ax)(imum)?|count|capacity|available)\b")
_STATISTICS: dict[str, Any] = {
    "sum": np.sum,
    "mean": np.mean,
    "least": np.min,
    "largest": np.max,
    "median": np.median,
}
#: In how many columns a statistic must hold in the first or last row to be more than chance.
_BEYOND_CHANCE = {"sum": 1, "mean": 2, "least": 3, "largest": 3, "median": 99}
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
    is_job = np.array([(grid.is_ours and x.is_exact) or not LABEL.fullmatch(x) for x in names])
    is_odd = _are_odd(names) if JOB in table else [True] * len(rows)
    steps = np.diff([row.number if isinstance(row.number, int) else 0 for row in rows])
    gaps = np.flatnonzero(steps > steps.min(initial=len(rows))) + 1
    at_the_end = range(max(len(rows) - _MOST_AT_THE_END, 0), len(rows))
    subtotals = np.flatnonzero(times[1:, 0] == np.cumsum(times[:-1, 0])) + 1
    suspects = {k for k in (0, *subtotals.tolist(), *at_the_end) if is_odd[k]}
    suspects |= {k for k, name in enumerate(names) if _HINT.search(name) or not is_job[k]}
    left_out, everyone = [-1], np.arange(len(rows))
    for k in sorted(suspects)[-_MOST_SUSPECTS:]:
        if grid.is_ours and names[k].is_exact:
            continue
        blocks = (everyone > left_out[-1]) & (everyone < k), everyone < k, everyone != k
        groups = [times[block & is_job] for block in blocks if (block & is_job).any()]
        label = LABEL.fullmatch(names[k])
        # A summary need not cover the dates. Without a label, those that it has must agree too.
        undated = np.where(is_date, np.nan, times[k])
        row = (
            undated
            if label
            else np.where(is_date & np.isin(times[k], (0, np.inf)), np.nan, times[k])
        )
        statistic = str(label and label.lastgroup)
        # In a file that we may have written, a job like all the others is no mean.
        least = int(grid.may_be_ours and (statistic == "mean" or len(rows) < 3 or not times[k, 0]))
        if label and any(_agreement(row, x, statistic) >= least for x in groups):
            grid.warn(f"this holds the {statistic} of other jobs, and was left out", rows[k])
            left_out.append(k)
            continue
        is_job[k] = True
        doubt = _doubt(names[k], row, undated, groups, k in (0, len(rows) - 1), grid)
        is_alone = _HINT.search(names[k]) or (JOB in table and not any(is_odd[:k]))
        if k in at_the_end and k in gaps and is_alone:
            doubt = doubt or "is set apart from the jobs"
        # Where --rows had to say how the table lies, it has said nothing of a row called Total.
        if doubt and not (are_jobs and (has_our_headings or not label)):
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


def _doubt(
    name: str, row: Times, undated: Times, groups: list[Times], is_at_an_end: bool, grid: Grid
) -> str:
    """Why the row might sum up one of these groups of jobs, or else ""."""
    for statistic, needed in _BEYOND_CHANCE.items():
        is_hinted = _HINT.search(name) and (
            not grid.may_be_ours or name.lower() == statistic == "median"
        )
        needed = 1 if is_hinted else needed if is_at_an_end else 2 * needed
        numbers = undated if statistic == "sum" else row
        if any(_agreement(numbers, peers, statistic) >= needed for peers in groups):
            return f"holds the {statistic} of other jobs"
    # A summary may be out of date. In a file that we may have written, it must come close.
    for peers in groups if (label := LABEL.fullmatch(name)) else ():
        is_near = (abs(row - peers.mean(axis=0)) <= row / 4) & (peers != peers[0])[
            :, ~np.isnan(row)
        ].any()
        is_like = is_near if label and label["mean"] else row > peers.max(axis=0)
        if (is_like | np.isnan(row)).all() or not grid.may_be_ours:
            return "is named like a summary, though its numbers differ"
    return ""


def _agreement(row: Times, peers: Times, statistic: str) -> int:
    """In how many columns the row holds that statistic of unequal times; -1 if one differs."""
    with np.errstate(all="ignore"):
        # A mean is often rounded, but to no fewer places than its column has.
        places = sum((abs(peers.round(p) - peers) > 1e-9).any(axis=0) * 1 for p in range(6))
        tolerance = {"sum": 1e-3 * row, "mean": 0.501 / 10.0**places}.get(statistic, 0)
        agrees = abs(row - _STATISTICS[statistic](peers, axis=0)) <= tolerance
    has_twin = statistic in ("least", "largest") and (peers == row).all(axis=1).any()
    if has_twin or not (agrees.any() and (agrees | np.isnan(row)).all()):
        return -1
    low, high = peers.min(axis=0), peers.max(axis=0)
    is_telling = {"sum": (low < high) & (high < row), "mean": (low < row) & (row < high)}
    return int((agrees & is_telling.get(statistic, low < high)).sum())
