"""Rows that sum up the others. One is left out only if its label says so and its numbers agree.

A row that only might be a summary is refused. A label can be in any language, and a job can equal
the others' mean by chance, so both the name and the numbers are looked at.
"""

import re
from collections import Counter
from typing import Any

import numpy as np

from ..arrays import Floats
from .grid import EMPTY, Cell, Entry, Table, cited
from .header import Header
from .headings import JOB, role_of
from .numerals import ANY_UNIT, readings

_SUM = (
    r"(?:grand |sub-?)?tota(?:l[set]?|al)|sum|summ?[ae]|somme|somm?a|gesamt\w*"
    r"|razem|celkem|toplam|σ|∑|итого|всего|合计|合計|总计|합계"  # noqa: RUF001
)
_MEAN = (
    r"average|avg|mean|mittel(?:wert)?|durchschnitt|moyenne|promedio|gemiddelde?"
    r"|średnia|průměr|ortalama|среднее|平均[值値]?|평균"
)
#: A plain label. The group that matches says which statistic it announces.
LABEL = re.compile(
    rf"(?i)\W*((?P<sum>{_SUM})|(?P<mean>{_MEAN}))(\W*(times?|hours|\(.*)|\W+({ANY_UNIT}))?\W*"
)
#: For each statistic: its function, the words that hint at it, and in how many columns it must hold
#: to be beyond chance in a first or last row that has no hint.
_STATISTICS: dict[str, tuple[Any, str, float]] = {
    "sum": (np.sum, _SUM, 1),
    "mean": (np.mean, rf"{_MEAN}|m[eé]dia", 2),
    "least": (np.min, "min(imum)?|shortest|lowest", 3),
    "largest": (np.max, "max(imum)?|longest|highest", 3),
    "median": (np.median, "m[eé]dian", np.inf),
    "count": (np.size, "count", np.inf),
    "deviation": (lambda x, axis: x.std(axis, ddof=len(x) > 1), r"sd|std?\W*dev\w*", np.inf),
}
_WORDS = "|".join(words for _, words, _ in _STATISTICS.values())
_RESOURCES = r"capacity|available|(of|de) (m[aá](chines|quinas)|operators|workers)"
_HINT = re.compile(rf"(?i)\b({_WORDS}|{_RESOURCES})\b")
_MOST_AT_THE_END = 4  # As in a sum, a mean, a least and a largest below the jobs.
_MOST_SUSPECTS = 200


def without_summaries(table: Table, header: Header) -> Table:
    """The table without its plain summaries."""
    grid, rows = header.grid, [entry.row for entry in table["u1"]]
    labels = (next(filter(_HINT.search, row.cells), EMPTY) for row in rows)
    names = [entry.cell for entry in table[JOB]] if JOB in table else list(labels)
    is_odd = _are_odd(names) if JOB in table else [True] * len(rows)
    if grid.is_published or not (suspects := _suspects(names, is_odd, _numbers(table["u1"]))):
        return table
    columns = [column for column in table if re.fullmatch(r"(u|v|ld)\d+", column)]
    times = np.array([_numbers(table[column]) for column in columns]).T
    is_date = np.array([column.startswith("ld") for column in columns])
    is_marked = np.array([grid.is_ours and name.is_exact for name in names])
    is_job = is_marked | [not LABEL.fullmatch(name) for name in names]
    has_our_headings = all(role_of(column.label) for column in header.times)
    left_out, everyone = [-1], np.arange(len(rows))
    for k in (k for k in suspects if not is_marked[k]):
        # It may sum up the jobs since the last summary, all those above it, or all the others.
        blocks = (everyone > left_out[-1]) & (everyone < k), everyone < k, everyone != k
        groups = [times[block & is_job] for block in blocks if (block & is_job).any()]
        label = LABEL.fullmatch(names[k])
        named = label and ("sum" if label["sum"] else "mean")
        # A summary need not cover the dates.
        row = np.where(is_date & (bool(label) | np.isin(times[k], (0, np.inf))), np.nan, times[k])
        held, has_twin = [], (times == times[k]).all(axis=1).sum() > 1
        for kind, (_, words, chance) in _STATISTICS.items():
            # In a file that we may have written, a job like all the others is no summary.
            is_hinted = kind == named or re.search(rf"(?i)\b({words})\b", names[k])
            beyond_chance = np.inf if has_twin else chance * (1 + (0 < k < len(rows) - 1))
            needed = grid.may_be_ours if is_hinted else beyond_chance
            numbers = np.where(is_date & (kind == "sum"), np.nan, row)
            held += [kind for peers in groups if _agreement(numbers, peers, kind) >= needed]
        if named in held:
            grid.warn(f"this holds the {named} of other jobs, and was left out", rows[k])
            left_out.append(k)
            continue
        is_job[k] = True
        is_alone = _HINT.search(names[k]) or (JOB in table and not any(is_odd[:k]))
        is_resource = re.search(rf"(?i)\b({_RESOURCES})\b", names[k])
        if held:
            doubt = f"holds the {held[0]} of other jobs"
        elif named and any(not grid.may_be_ours or _is_near(row, x, named) for x in groups):
            doubt = "is named like a summary, though its numbers differ"
        elif is_alone and k >= len(rows) - _MOST_AT_THE_END and header.is_set_apart(rows[k]):
            doubt = "is set apart from the jobs"
        elif is_resource and not grid.may_be_ours:
            doubt = "may describe the machines"
        else:
            continue
        # Where --rows had to say how the table lies, it has said nothing of a row called Total.
        if not header.is_told or ((named or is_resource) and not has_our_headings):
            option = f"give --rows {'jobs' if grid.row == 'row' else 'machines'}"
            fix = f"delete it, or if it is a job, {'rename it' if header.is_told else option}"
            grid.fault(f"{cited(names[k]) if names[k] else 'this'} {doubt}; {fix}", rows[k])
    grid.raise_faults()
    return {c: [x for k, x in enumerate(table[c]) if k not in left_out] for c in table}


def _numbers(entries: list[Entry]) -> Floats:
    return np.array(np.fmax.reduce([readings(entry.cell) for entry in entries], axis=1))


def _are_odd(names: list[Cell]) -> list[bool]:
    """Which names are not part of a series such as J1, J2 or A, B."""
    forms = [re.sub(r"\d+|\b[A-Za-z]$", "#", name) for name in names]
    usual, members = Counter(forms).most_common(1)[0]
    return [form != usual or 2 * members <= len(names) for form in forms]


def _suspects(names: list[Cell], is_odd: list[bool], times: Floats) -> list[int]:
    """The rows with a hint in their name, and odd ones that stand where a summary would."""
    subtotals = np.flatnonzero(times[1:] == np.cumsum(times[:-1])) + 1
    places = (0, *subtotals.tolist(), *range(len(names))[-_MOST_AT_THE_END:])
    hinted = {k for k, name in enumerate(names) if _HINT.search(name) or LABEL.fullmatch(name)}
    return sorted(hinted | {k for k in places if is_odd[k]})[-_MOST_SUSPECTS:]


def _is_near(row: Floats, peers: Floats, kind: str) -> bool:
    """Whether the row could be a sum or a mean that is out of date."""
    row, peers = row[~np.isnan(row)], peers[:, ~np.isnan(row)]
    if kind == "sum":
        return bool((row > peers.max(axis=0)).all())
    return bool((peers != peers[0]).any() and (abs(row - peers.mean(axis=0)) <= row / 4).all())


def _agreement(row: Floats, peers: Floats, kind: str) -> int:
    """In how many columns the row holds that statistic of unequal times; -1 if one differs."""
    with np.errstate(all="ignore"):
        # A mean is often rounded, but to no fewer places than its column has.
        places = sum((abs(peers.round(p) - peers) > 1e-9).any(axis=0) * 1 for p in range(6))
        rounding = 0.501 / 10.0**places
        tolerance = {"sum": 1e-3 * row, "mean": rounding, "deviation": rounding}.get(kind, 0)
        agrees = abs(row - _STATISTICS[kind][0](peers, axis=0)) <= tolerance
    if not (agrees.any() and (agrees | np.isnan(row)).all()):
        return -1
    low, high = peers.min(axis=0), peers.max(axis=0)
    is_telling = (kind in ("least", "largest")) | ((low != row) & (row != high))
    return int((agrees & (low < high) & is_telling).sum())
