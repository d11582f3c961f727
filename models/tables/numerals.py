"""Numbers as people write them. "1,234" and "1.234" each have two readings, a thousandfold apart.

A number with a single reading, such as 0.5 or 1.234,5, settles the decimal mark of its whole
file. Failing that, the delimiter's custom is followed with a warning, and what goes against the
custom is refused.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .grid import Entry, Figure, Grid, Unusable, cited

#: A value under each decimal mark.
Readings = dict[str, float]

NEVER = ("inf", "+inf", "infinity", "never", "∞")
_DATE_ADVICE = (
    "subtract the start of the plan and multiply by the time units in a day, as in "
    "=(D2-start)*24 for hours, and format the result as a number"
)

_SPACERS = " '\u2019\xa0\u2009\u202f"
_CALENDAR = re.compile(
    r"\d{1,4}([-/.]) ?\d\d?\1 ?\d{1,4}\b.*|\d+:\d\d *[ap].*"
    r"|(\d{1,4}[-/. ]*)?(jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
    r"[-/., \d]*",
    re.IGNORECASE,
)
_DURATION = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
# Full-width marks become plain ones, and what is pasted unseen from a web page is dropped.
_PLAIN = str.maketrans(
    "\uff0e\uff0c\u2212", ".,-", "\u200b\u200e\u200f\u202a\u202c\u202d\u2060\ufeff"
)
_LONGEST_NUMERAL = 400


def _numeral(mark: str, separator: str) -> re.Pattern[str]:
    grouped = (
        rf"(?!0)\d{{1,3}}([{separator}{_SPACERS}])(\d{{3}}\2)*\d{{3}}"
        rf"|(?!0)\d\d?([{separator}]\d\d)+[{separator}]\d{{3}}"  # As in India: 12,34,567.
    )
    whole = rf"(?:({grouped})(?![^{mark}])|\d*)"
    return re.compile(rf"[-+]?(?=[{mark}]?\d){whole}([{mark}]\d*)?([eE][-+]?\d+)?")


_NUMERALS = {".": _numeral(".", ","), ",": _numeral(",", ".")}
_UNGROUPED = {a: str.maketrans(a, ".", b + _SPACERS) for a, b in (".,", ",.")}


def readings(cell: str) -> Readings:
    """The cell's value under each decimal mark with which it is a number. 1:30 gives seconds."""
    if type(cell) is Figure:
        return {".": cell.value, ",": cell.value}
    text = cell if cell.isdecimal() else _plain(cell)
    if text.isdecimal() or text.casefold() in NEVER:
        value = float(text) if text.isdecimal() else math.inf
        return {".": value, ",": value}
    if len(text) > _LONGEST_NUMERAL:
        return {}
    if duration := _DURATION.fullmatch(text):
        hours, minutes, seconds = map(float, duration.groups("0"))
        return dict.fromkeys(".,", 3600 * hours + 60 * minutes + seconds)
    marks = (mark for mark, numeral in _NUMERALS.items() if numeral.fullmatch(text))
    return {mark: float(text.translate(_UNGROUPED[mark])) for mark in marks}


def _plain(text: str) -> str:
    return (text if text.isascii() else text.translate(_PLAIN)).strip()


def numbers_in(cells: Sequence[str], grid: Grid) -> tuple[list[float], dict[int, Readings], str]:
    """The cells' numbers or NaN, the readings of those that are not just digits, and the mark.

    The decimal mark is that with which most cells are numbers, or else the delimiter's custom.
    """
    options = {k: readings(cell) for k, cell in enumerate(cells) if not cell.isdecimal()}
    votes = Counter(mark for option in options.values() if len(option) == 1 for mark in option)
    mark = max(_custom(grid) + ".,", key=votes.__getitem__)
    values = [
        options[k].get(mark, math.nan) if k in options else float(cell)
        for k, cell in enumerate(cells)
    ]
    return values, options, mark


def _custom(grid: Grid) -> str:
    return "," if grid.delimiter == ";" else "."


def values_of(entries: Sequence[Entry], grid: Grid) -> list[float]:
    """Each entry's number, or NaN where a fault was recorded."""
    values, options, mark = numbers_in([entry.cell for entry in entries], grid)
    witnesses = [entries[k] for k, option in options.items() if option.keys() == {mark}]
    custom, guesses, dates = _custom(grid), [], []
    for k, option in options.items():
        entry = entries[k]
        if len(option) == 2 and option["."] == option[","]:
            continue
        if not option and _CALENDAR.fullmatch(entry.cell.strip()):
            dates.append(entry)
        elif not option:
            grid.fault(_no_number(entry), entry.row, entry.column)
        elif mark not in option:
            fault = f"{cited(entry.cell)} does not fit {cited(witnesses[0].cell)}"
            grid.fault(f"{fault}; use one decimal mark throughout", entry.row, entry.column)
        elif len(option) == 2:
            grouped, settled = mark not in _plain(entry.cell), bool(witnesses)
            if grouped and not settled and grid.delimiter != ",":
                grid.fault(_ambiguity(entry.cell, mark), entry.row, entry.column)
                values[k] = math.nan
            elif (grouped and mark != custom) if settled else (grouped or grid.delimiter != ","):
                guesses.append((entry, values[k]))
    for (row, column, cell), value in guesses[:1]:
        grid.warn(f"{_ambiguity(cell, mark)} (it was read as {value:.15g})", row, column)
    for row, column, cell in dates[:1]:
        fault = f"{cited(cell)} is a calendar date or a time of day; in all such cells"
        grid.fault(f"{fault}, {_DATE_ADVICE}", row, column)
    return _in_minutes(entries, values, grid)


def _ambiguity(cell: str, mark: str) -> str:
    whole, decimal = (re.sub("[.,]", new, _plain(cell)) for new in ("", mark))
    return f"{cited(cell)} is ambiguous; write such numbers as {whole} or as {decimal}0"


def _in_minutes(entries: Sequence[Entry], values: list[float], grid: Grid) -> list[float]:
    """Durations such as 1:30 become minutes, or stay seconds if some are not whole minutes."""
    times = [k for k, value in enumerate(values) if 0 < value < math.inf]
    durations = [k for k in times if ":" in entries[k].cell]
    if not durations:
        return values
    row, column, cell = entries[durations[0]]
    if plain := next((entries[k].cell for k in times if ":" not in entries[k].cell), None):
        fault = f"{cited(cell)} is a duration or a clock time, but {cited(plain)} is a plain number"
        grid.fault(
            f"{fault}; count from 0, and give all times as h:mm or all as numbers", row, column
        )
        return [math.nan] * len(values)
    unit, size = ("seconds", 1) if any(values[k] % 60 for k in times) else ("minutes", 60)
    grid.warn(
        f"times such as {cited(cell)} are read as hours and minutes, counted from 0:00 when the "
        f"first job starts; all results are in {unit}"
    )
    return [value / size for value in values]


def _no_number(entry: Entry) -> str:
    if type(entry.cell) is Unusable:
        return entry.cell
    text = _plain(entry.cell)
    fix = "give a number" + (", or the word never" if entry.column.startswith("ld") else "")
    return f"{cited(text)} is not a number; {fix}" if text else f"the cell is empty; {fix}"


def mention_odd_values(values: NDArray[np.float64], grid: Grid) -> None:
    """Warn of numbers that look like percentages, clock times or calendar dates."""
    u, v, ld = values[0::3], values[1::3], values[2::3]
    if u.mean() >= 3 and v.max() <= 1 and (v % 1).any():
        grid.warn("the learned times look like percentages of u, but are read as times in its unit")
    seconds = 86_400 * values[values < math.inf]
    endless = (values.round(4) != values).any()
    if u.max() < 1 and endless and np.allclose(seconds, seconds.round(), rtol=0, atol=0.05):
        grid.warn(
            "the times look like clock times stored as fractions of a day, which are not exact; "
            "format the cells as [h]:mm, or multiply them by 1440 to get minutes"
        )
    dates = ld[(ld > 0) & (ld < math.inf)]
    if not dates.size:
        return
    # A spreadsheet's day numbers for the years 2000 to 2050, and dates written as yyyymmdd.
    spans = ((36_526, 55_153), (20_000_101, 20_501_231))
    calendar = any(low <= dates.min() and dates.max() <= high for low, high in spans)
    advice = f"the learning dates look like calendar dates; {_DATE_ADVICE}"
    # A critical path takes one time of each job, and one more at each change of machine.
    longest = np.maximum.accumulate(u)
    changes = np.minimum(longest[:-1], u[1:]).max(axis=1)
    latest_ends = longest.sum(axis=1) + np.cumsum([0, *changes])
    if (ld.min(axis=1) > latest_ends).all():
        advice = advice if calendar else "check that the dates count from 0, in the times' unit"
        grid.warn(f"no learning date can be reached, so nothing learns; {advice}")
    elif calendar and 0 < np.ptp(dates) <= 366:
        grid.warn(advice)
