"""Rows that may be no jobs: those that sum up the others, and those that stand apart from them.

The numbers decide which rows get a warning, since a label can be in any language. A job can equal
the others' sum, mean, least or largest by chance, so the more a row looks like a job, the more
columns must agree. A row is left out only if its label agrees, it stands apart or it has a gap.
"""

import math
import re
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..constants import MAX_DECIMALS, MAX_TICKS, WEIGHT
from .grid import Exact, Grid, Row, Table, cited
from .header import JOB
from .numerals import numbers_in

#: A label of a summary. The group that matches says which statistic it announces.
LABEL = re.compile(
    r"[\s*]*(?:(?P<sum>(?:grand |sub-?)?tota(?:l[set]?|al)|sum|summ?[ae]|somme|somm?a|gesamt\w*"
    r"|razem|celkem|toplam|σ|∑|итого|всего|合计|合計|总计|합계)"  # noqa: RUF001
    r"|(?P<mean>average|avg|mean|mittel(?:wert)?|durchschnitt|moyenne|promedio|m[eé]dia|gemiddelde?"
    r"|średnia|průměr|ortalama|среднее|平均[值値]?|평균)"
    r"|(?P<least>minimum)|(?P<largest>maximum)|(?P<median>median))\W*",
    re.IGNORECASE,
)
_SERIAL = re.compile(r"\d+|\b[A-Za-z]$")
_STATISTICS: dict[str, Callable[..., Any]] = {
    "sum": np.sum,
    "mean": np.mean,
    "least": np.min,
    "largest": np.max,
}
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
    statistic: str | None  # None if only its label makes the row look like a summary.
    is_certain: bool = False


def without_summaries(table: Table, others: list[int], grid: Grid) -> Table:
    """Leave out what is surely a summary, and warn of every other row that may be no job.

    `others` numbers the rows among the jobs that are not empty, and so set nothing apart.
    """
    rows, names = rows_of(table), _names_of(table)
    times = [column for column in table if column not in (JOB, WEIGHT)]
    values, *_ = numbers_in([entry.cell for column in times for entry in table[column]], grid)
    columns = dict(zip(times, np.reshape(values, (len(times), -1)), strict=True))
    found = _Search(names, columns, _set_apart(rows, others)).summaries()
    if grid.vouches_for_names:
        found = {k: summary for k, summary in found.items() if type(names[k]) is not Exact}
    for k, (statistic, is_certain) in sorted(found.items()):
        if is_certain:
            grid.warn(f"this holds the {statistic} of other jobs, and was left out", rows[k])
        else:
            reason = f" (it holds the {statistic} of other jobs)" if statistic else ""
            grid.warn(f"this looks like a total or summary{reason}, {_TAKEN}", rows[k])
    kept = [k for k in range(len(rows)) if k not in found or not found[k].is_certain]
    apart = [kept[k] for k in sorted(_set_apart([rows[k] for k in kept], others))]
    if apart := [k for k in apart if k not in found]:
        first = cited(names[apart[0]]) if JOB in table else "this"
        more = f", like {len(apart) - 1:,} more" if len(apart) > 1 else ""
        grid.warn(f"{first} is set apart from the other jobs{more}, {_TAKEN}", rows[apart[0]])
    return {column: [entries[k] for k in kept] for column, entries in table.items()}


def may_hold_summaries(names: Sequence[str], columns: Mapping[str, ArrayLike]) -> bool:
    """Whether a table of these jobs would have a row that is doubted."""
    times = {column: values for column, values in columns.items() if column != WEIGHT}
    return bool(_Search(names, times, set()).summaries())


def rows_of(table: Table) -> list[Row]:
    """Each job's first row."""
    return [entry.row for entry in table.get(JOB) or table["u1"]]


def _names_of(table: Table) -> list[str]:
    """With no column of names, a label may stand anywhere in its row."""
    if JOB in table:
        return [entry.cell for entry in table[JOB]]
    return [next(filter(LABEL.fullmatch, row.cells), "1") for row in rows_of(table)]


def _set_apart(rows: list[Row], others: list[int]) -> set[int]:
    """The rows outside the largest block. Spacing that all rows have makes no blocks."""
    lines = [row.number - bisect(others, row.number) for row in rows if isinstance(row.number, int)]
    steps = [below - above for above, below in pairwise(lines)]
    usual = min(steps, default=1)
    blocks = [0, *accumulate(int(step > usual) for step in steps)]
    largest, _ = Counter(blocks).most_common(1)[0]
    return {k for k, block in enumerate(blocks) if block != largest}


def _looks(names: Sequence[str], labels: Mapping[int, object]) -> list[_Look]:
    forms = [_SERIAL.sub("#", name.strip()) for name in names]
    usual, members = Counter(forms).most_common(1)[0]
    if 2 * members <= len(names):
        looks = [_Look.PLAIN] * len(names)
    else:
        looks = [_Look.IN_SERIES if form == usual else _Look.ODD for form in forms]
    return [_Look.LABELLED if k in labels or not forms[k] else x for k, x in enumerate(looks)]


class _Search:
    """The search of one table for its summaries."""

    def __init__(
        self, names: Sequence[str], columns: Mapping[str, ArrayLike], apart: set[int]
    ) -> None:
        values = np.array(list(columns.values()), dtype=float).T
        self.values = np.where(abs(values) < MAX_TICKS, values, math.nan)
        self.has_gap = np.isnan(values).any(axis=1)  # Such a row cannot be a job.
        self.is_date = np.array([column.startswith("ld") for column in columns])
        # A mean is often rounded, but to no fewer places than its column has.
        errors = [abs(self.values.round(places) - self.values) for places in range(MAX_DECIMALS)]
        self.rounding = 0.501 / 10 ** (np.array(errors) > 1e-9).any(axis=1).sum(axis=0)
        self.labels = {k: x.lastgroup for k, x in enumerate(map(LABEL.fullmatch, names)) if x}
        self.looks, self.apart = _looks(names, self.labels), apart

    def summaries(self) -> dict[int, _Summary]:
        found: dict[int, _Summary] = {}
        everyone = np.arange(len(self.values))
        suspects = [k for k, look in enumerate(self.looks) if look != _Look.IN_SERIES]
        suspects.sort(key=self.looks.__getitem__)
        start = 0
        for k in sorted(suspects[:_MOST_SUSPECTS]):  # It may be a subtotal, or have been sorted.
            above = everyone[start:k]  # The last of these may be no job either, but a count.
            for others in (above, np.delete(everyone, [k, *found]), above[:-1]):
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
        return dict.fromkeys(self.labels, _Summary(None)) | found

    def _summary(self, k: int, others: NDArray[np.intp], at_an_end: bool) -> _Summary | None:
        """How row k sums up the `others`, if that is more than chance."""
        if len(others) < 2:
            return None
        row, look = self.values[k], self.looks[k]
        is_labelled, is_apart = look == _Look.LABELLED, at_an_end and k in self.apart
        needed = _ENOUGH_TO_WARN[min(look, _Look.ODD) if is_apart else look]
        if not (at_an_end or is_labelled):  # Many rows are tried, so more agree by chance.
            needed *= 2
        first_column = self.values[:, 0][others]
        for statistic in _STATISTICS:
            # The first column rules out most rows, at a fraction of the cost.
            if not (np.isnan(row[0]) or self._agrees(row[0], first_column, statistic)[0]):
                continue
            peers = self.values[others]
            any_dates = statistic == "sum" or is_labelled or is_apart
            if (evidence := self._evidence(row, peers, statistic, any_dates)) < needed:
                continue
            is_announced = is_labelled and self.labels.get(k, statistic) == statistic
            is_plain = evidence >= _BEYOND_CHANCE and len(others) > 2
            may_go = is_announced or (is_plain and (is_apart or self.has_gap[k]))
            if statistic in ("sum", "mean"):
                return _Summary(statistic, may_go)
            # Honest jobs often tie for the least or largest, and some are alike.
            has_twin = (peers == row).all(axis=1).any()
            if at_an_end and not (has_twin and look == _Look.IN_SERIES):
                return _Summary(statistic, may_go and not has_twin)
            if not (has_twin or k in self.apart):  # What stands apart is tried again, as an end.
                return _Summary(statistic, may_go)
        return None

    def _agrees(self, row: Numbers, peers: Numbers, statistic: str) -> NDArray[np.bool_]:
        """For each column, whether the row holds that statistic of its peers."""
        tolerance = {"sum": 1e-3 * row, "mean": self.rounding}.get(statistic, 0)
        return np.atleast_1d(abs(row - _STATISTICS[statistic](peers, axis=0)) <= tolerance)

    def _evidence(self, row: Numbers, peers: Numbers, statistic: str, any_dates: bool) -> int:
        """Count the columns that hold the statistic, or give 0 if one holds something else.

        A column counts only if its values differ. It counts thrice if chance would hardly give
        it: as a sum of unequal values, or as a mean that is the only fraction.
        """
        low, high = peers.min(axis=0), peers.max(axis=0)
        if statistic == "sum":
            counts, is_rare = row > high, low < high
        elif statistic == "mean":
            counts = (low < row) & (row < high)
            is_rare = (row % 1 > 0) & (peers % 1 == 0).all(axis=0)
        else:
            counts, is_rare = low < high, False
        agrees = self._agrees(row, peers, statistic)
        no_date = self.is_date & (any_dates | (row == 0) | np.isnan(low))
        if not (agrees | no_date | np.isnan(row)).all():
            return 0
        return int(np.sum((agrees & counts) * np.where(is_rare, 3, 1)))
