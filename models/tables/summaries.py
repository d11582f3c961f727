"""Rows that may be no jobs: those that sum up the others, and those that stand apart from them.

The numbers decide, since a label can be in any language. A job can equal the others' sum, mean,
least or largest by chance, so the more a row looks like a job, the more columns must agree.
"""

import math
import re
from bisect import bisect
from collections import Counter
from enum import IntEnum
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..constants import MAX_DECIMALS, MAX_TICKS, WEIGHT
from .grid import Grid, Row, Table, cited
from .header import JOB
from .numerals import decimal_mark, readings

TOTAL = re.compile(
    r"\s*((grand |sub-?)?tota(l|ls|le|al)|sum|summe|summa|suma|somme|soma|gesamt\w*|σ|∑"  # noqa: RUF001
    r"|итого|合计|合計|average|avg|mean|median|m(in|ax)imum)\W*",
    re.IGNORECASE,
)
_STATISTICS = ("sum", "mean", "least", "largest")
_MOST_AT_AN_END = 4  # As in a sum, a mean, a least and a largest below the jobs.
_MOST_SUSPECTS = 200  # Of the rows in the middle, those that look least like jobs are tried.
_TAKEN = "but was taken as a job; delete it if it is none"

Numbers = NDArray[np.float64]


class _Look(IntEnum):
    """How much a row's name looks like a job's, from least to most."""

    LABELLED = 0  # It is called Total or the like, or nothing.
    ODD = 1  # It breaks a series such as J1, J2 or A, B.
    PLAIN = 2  # There is no series.
    IN_SERIES = 3


#: The evidence (see `_Search._evidence`) at which a row gets a warning, and is left out.
_ENOUGH_TO_WARN = {_Look.LABELLED: 1, _Look.ODD: 1, _Look.PLAIN: 2, _Look.IN_SERIES: 4}
_BEYOND_CHANCE = 6


class _Summary(NamedTuple):
    statistic: str
    is_certain: bool


def without_summaries(table: Table, others: list[int], grid: Grid) -> Table:
    """Leave out what is surely a summary, and warn of every other row that may be no job.

    `others` numbers the rows among the jobs that are not empty, and so set nothing apart.
    """
    rows = rows_of(table)
    found = _Search(table, _set_apart(rows, others), grid).summaries() if len(rows) > 2 else {}
    kept = []
    for k, row in enumerate(rows):
        if k in found and found[k].is_certain:
            grid.warn(f"this holds the {found[k].statistic} of other jobs, and was left out", row)
            continue
        if k in found or _is_labelled(table, k):
            reason = f" (it holds the {found[k].statistic} of other jobs)" if k in found else ""
            grid.warn(f"this looks like a total or summary{reason}, {_TAKEN}", row)
        kept.append(k)
    apart = [kept[k] for k in sorted(_set_apart([rows[k] for k in kept], others))]
    if apart := [k for k in apart if k not in found]:
        first = cited(table[JOB][apart[0]].cell) if JOB in table else "this"
        more = f", like {len(apart) - 1:,} more" if len(apart) > 1 else ""
        grid.warn(f"{first} is set apart from the other jobs{more}, {_TAKEN}", rows[apart[0]])
    return {column: [entries[k] for k in kept] for column, entries in table.items()}


def rows_of(table: Table) -> list[Row]:
    """Each job's first row."""
    return [entry.row for entry in table.get(JOB) or table["u1"]]


def _set_apart(rows: list[Row], others: list[int]) -> set[int]:
    """The rows outside the largest block. Spacing that all rows have makes no blocks."""
    lines = [row.number - bisect(others, row.number) for row in rows if isinstance(row.number, int)]
    steps = [below - above for above, below in pairwise(lines)]
    usual = min(steps, default=1)
    blocks = [0, *accumulate(int(step > usual) for step in steps)]
    largest, _ = Counter(blocks).most_common(1)[0]
    return {k for k, block in enumerate(blocks) if block != largest}


def _is_labelled(table: Table, k: int) -> bool:
    cells = [table[JOB][k].cell] if JOB in table else table["u1"][k].row.cells
    return any(map(TOTAL.fullmatch, cells))


def _looks(table: Table) -> list[_Look]:
    names = [entry.cell.strip() for entry in table.get(JOB, ())] or ["1"] * len(table["u1"])
    forms = [re.sub(r"\d+|\b[A-Za-z]$", "#", name) for name in names]
    usual, members = Counter(forms).most_common(1)[0]

    def look(k: int) -> _Look:
        if _is_labelled(table, k) or not names[k]:
            return _Look.LABELLED
        if 2 * members <= len(names):
            return _Look.PLAIN
        return _Look.IN_SERIES if forms[k] == usual else _Look.ODD

    return list(map(look, range(len(names))))


class _Search:
    """The search of one table for its summaries."""

    def __init__(self, table: Table, apart: set[int], grid: Grid) -> None:
        columns = [column for column in table if column not in (JOB, WEIGHT)]
        options = [readings(entry.cell) for column in columns for entry in table[column]]
        mark = decimal_mark(options, grid)
        values = np.reshape([x.get(mark, math.nan) for x in options], (len(columns), -1)).T
        self.values = np.where(abs(values) < MAX_TICKS, values, math.nan)
        self.is_date = np.array([column.startswith("ld") for column in columns])
        # A mean is often rounded, but to no fewer places than its column has.
        errors = [abs(self.values.round(places) - self.values) for places in range(MAX_DECIMALS)]
        self.rounding = 0.501 / 10 ** (np.array(errors) > 1e-9).any(axis=1).sum(axis=0)
        self.looks, self.apart = _looks(table), apart

    def summaries(self) -> dict[int, _Summary]:
        found: dict[int, _Summary] = {}
        everyone = np.arange(len(self.values))
        suspects = [k for k, look in enumerate(self.looks) if look != _Look.IN_SERIES]
        suspects.sort(key=self.looks.__getitem__)
        start = 0
        for k in sorted(suspects[:_MOST_SUSPECTS]):  # It may be a subtotal, or have been sorted.
            for others in (everyone[start:k], np.delete(everyone, [k, *found])):
                if summary := self._summary(k, others, at_an_end=False):
                    found[k], start = summary, k + 1
                    break
        for step in (1, -1):
            order = np.delete(everyone, list(found))[::step]
            for size in range(_MOST_AT_AN_END, 0, -1):
                end = {int(k): self._summary(k, order[:-size], True) for k in order[-size:]}
                if all(end.values()):
                    found |= {k: summary for k, summary in end.items() if summary}
                    break
        return found

    def _summary(self, k: int, others: NDArray[np.intp], at_an_end: bool) -> _Summary | None:
        """How row k sums up the `others`, if that is more than chance."""
        if len(others) < 2:
            return None
        row, peers, look = self.values[k], self.values[others], self.looks[k]
        is_labelled, is_apart = look == _Look.LABELLED, at_an_end and k in self.apart
        needed = _ENOUGH_TO_WARN[min(look, _Look.ODD) if is_apart else look]
        if not (at_an_end or is_labelled):  # Many rows are tried, so more agree by chance.
            needed *= 2
        for statistic in _STATISTICS:
            any_dates = statistic == "sum" or is_labelled or is_apart
            if (evidence := self._evidence(row, peers, statistic, any_dates)) < needed:
                continue
            is_plain = evidence >= _BEYOND_CHANCE and len(others) > 2
            if statistic in ("sum", "mean"):
                may_go = is_apart or look != _Look.IN_SERIES
                return _Summary(statistic, is_labelled or (is_plain and may_go))
            # Honest jobs often tie for the least or largest, and some are alike.
            has_twin = (peers == row).all(axis=1).any()
            if at_an_end and not (has_twin and look == _Look.IN_SERIES):
                return _Summary(
                    statistic, not has_twin and (is_labelled or (is_plain and is_apart))
                )
        return None

    def _evidence(self, row: Numbers, peers: Numbers, statistic: str, any_dates: bool) -> int:
        """Count the columns that hold the statistic, or give 0 if one holds something else.

        A column counts only if its values differ. It counts thrice if chance would hardly give
        it: as a sum, or as a mean that is the only fraction.
        """
        low, high = peers.min(axis=0), peers.max(axis=0)
        if statistic == "sum":
            agrees, points = abs(row - peers.sum(axis=0)) <= 1e-3 * row, np.where(row > high, 3, 0)
        elif statistic == "mean":
            agrees = abs(row - peers.mean(axis=0)) <= self.rounding
            is_only_fraction = (row % 1 > 0) & (peers % 1 == 0).all(axis=0)
            points = np.where((low < row) & (row < high), np.where(is_only_fraction, 3, 1), 0)
        else:
            agrees = row == (low if statistic == "least" else high)
            points = np.where(low < high, 1, 0)
        no_date = self.is_date & (any_dates | (row == 0) | np.isnan(low))
        return int(points[agrees].sum()) if (agrees | no_date | np.isnan(row)).all() else 0
