"""From cells to times in one unit. A number that has two plausible readings is refused."""

import math
import re
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from ..constants import DUE, MAX_DECIMALS, MAX_TICKS
from .grid import Entry, Grid, Table, cited
from .numerals import PERCENT, UNITS, readings, split_unit, unit_named

_CALENDAR = re.compile(
    r"\d{1,4}([-/.]) ?\d\d?\1 ?\d{1,4}(\b|T).*|\d+:\d\d *[ap].*"
    r"|(\d{1,4}[-/. ]*)?(jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
    r"[-/., \d]*",
    re.IGNORECASE,
)
#: Calendar dates as numbers: the first, the last, and about three years' worth.
_SERIAL_DATES = (
    (36_526, 55_153, 1100),  # A spreadsheet's days of 2000 to 2050.
    (20_000_101, 20_501_231, 30_000),
    (1.5e9, 2.1e9, 1e8),  # Unix time.
)
_DURATION = "h:mm"
_DATE_ADVICE = (
    "subtract the start of the plan and multiply by the time units in a day, as in "
    "=(D2-start)*24 for hours, and format the result as a number"
)

Floats = NDArray[np.float64]


def times_of(table: Table, grid: Grid) -> dict[str, Floats]:
    """Each column's numbers, all in one unit."""
    entries = [entry for column in table.values() for entry in column]
    values = _numbers(entries, grid)
    for k in np.flatnonzero((values < 0) | (values >= MAX_TICKS)):
        if values[k] < 0:
            _fault(entries[k], "is negative; give a time of 0 or more", grid)
        elif not _is_date(entries[k].column):
            too_large = "has more than 15 digits; use a larger unit"
            infinite = "is not finite; only a date can be never"
            _fault(entries[k], infinite if values[k] == math.inf else too_large, grid)
    grid.raise_faults()
    typed = dict(zip(table, np.split(values, len(table)), strict=True))
    values, unit = _in_one_unit(entries, values.copy(), grid)
    grid.facts += [f"in {unit}"] if unit else []
    if not (grid.is_ours or any(":" in entry.cell for entry in table["u1"])):
        _refuse_serial_dates(table, typed, grid)
        _refuse_fractions(table, typed, grid)
    grid.raise_faults()
    return dict(zip(table, np.split(_rounded(entries, values, grid), len(table)), strict=True))


def _is_date(column: str) -> bool:
    return column.startswith(("ld", DUE))


def _fault(entry: Entry, text: str, grid: Grid) -> None:
    grid.fault(f"{cited(entry.cell)} {text}", entry.row, entry.column)


def _numbers(entries: list[Entry], grid: Grid) -> Floats:
    """A number with one reading, such as 0.5 or 1.234,5, settles the decimal mark of its table."""
    point, comma = np.array([readings(entry.cell) for entry in entries]).T
    needs_point = np.isnan(comma) & ~np.isnan(point)
    needs_comma = np.isnan(point) & ~np.isnan(comma)
    values: Floats = comma if needs_comma.sum() > needs_point.sum() else point
    twofold = [entries[k] for k in np.flatnonzero((point < comma) | (comma < point))]
    if twofold and grid.delimiter == "," and not any("," in entry.cell for entry in twofold):
        # Between commas a point is a decimal point, unless it pads like 1.200 beside a plain 900.
        has_whole = any(entry.cell.isdecimal() and float(entry.cell) for entry in entries)
        twofold = [entry for entry in twofold if has_whole and entry.cell.endswith("0")]
    if twofold and not (needs_point | needs_comma).any():
        numeral, _ = split_unit(twofold[0].cell)
        fix = f"write all such numbers as {re.sub('[.,]', '', numeral)} or as {numeral}0"
        _fault(twofold[0], f"is ambiguous, a fraction or over a thousand; {fix}", grid)
    dates = []
    for k in np.flatnonzero(np.isnan(values)):
        row, column, cell, _ = entry = entries[k]
        fix = "give a number" + (", or the word never" if _is_date(column) else "")
        if cell.fault or not cell:
            grid.fault(cell.fault or f"the cell is empty; {fix}", row, column)
        elif needs_point[k] or needs_comma[k]:
            _fault(entry, "does not go with the other numbers; use one decimal mark", grid)
        elif _CALENDAR.fullmatch(cell):
            dates.append(entry)
        else:
            _fault(entry, f"is not a number; {fix}", grid)
    if dates:
        fix = f"in all such cells, {_DATE_ADVICE}"
        _fault(dates[0], f"is a calendar date or a time of day; {fix}", grid)
    return values


def _in_one_unit(entries: list[Entry], values: Floats, grid: Grid) -> tuple[Floats, str]:
    """The times in the smallest of the stated units. 0 and never need no unit."""
    places: dict[str, list[int]] = defaultdict(list)
    for k in np.flatnonzero((values > 0) & (values < math.inf)).tolist():
        _, _, cell, stated = entries[k]
        unit = unit_named(split_unit(cell)[1] or stated)
        if cell.count(":") == 1 and re.match(r"minutes|seconds|m+(in)?:s", unit):
            _fault(entries[k], "may be minutes and seconds; write it as h:mm:ss", grid)
        places[f"{_DURATION} {unit}".strip() if ":" in cell else unit].append(k)
    first = {unit: entries[ks[0]] for unit, ks in places.items()}
    for unit, (row, column, cell, _) in first.items():
        if re.search(PERCENT, unit):
            fix = "give the time itself, such as =B2*80%, in a cell that is formatted as a number"
            raise grid.refusal(f"{cited(cell)} is a percentage; {fix}", row, column)
    if len(places) <= 1:
        if not any(unit.startswith(_DURATION) for unit in places):
            return values, ""
        seconds = values[values < math.inf]
        return (values, "seconds") if (seconds % 60).any() else (values / 60, "minutes")
    if not places.keys() <= UNITS.keys():
        odd, *_, usual = sorted(places, key=lambda unit: (unit in UNITS, len(places[unit])))
        here, there = (f"is in {cited(x)}" if x else "states no unit" for x in (odd, usual))
        fix = f"give each time in one of {', '.join(UNITS)}, or all as plain numbers or as h:mm"
        fault = f"this {here}, but {first[usual].column} {there}; {fix}"
        raise grid.refusal(fault, first[odd].row, first[odd].column)
    smallest = min(places, key=lambda unit: UNITS[unit][0])
    for unit, ks in places.items():
        values[ks] *= UNITS[unit][0] // UNITS[smallest][0]
    return values, smallest


def _refuse_serial_dates(table: Table, columns: dict[str, Floats], grid: Grid) -> None:
    """Refuse a column of dates that all lie out of reach, just where calendar dates would."""
    horizon = np.maximum(_all_of("u", columns), _all_of("v", columns)).sum()
    can_be_marked = grid.may_be_ours and grid.delimiter
    as_times = 'put quotation marks around the heading "job"' if can_be_marked else "write never"
    for name in filter(_is_date, columns):
        given = np.flatnonzero((columns[name] > 0) & (columns[name] < math.inf))
        dates = columns[name][given]
        # A round number that is out of reach is a common way to say never.
        if not (dates % 1000).any() or dates.min() <= horizon:
            continue
        for first, last, span in _SERIAL_DATES:
            is_one_plan = np.ptp(dates) <= span or not grid.may_be_ours
            if first <= dates.min() and dates.max() <= last and is_one_plan:
                fault = "looks like a calendar date, and cannot be reached"
                fix = f"if it is a time, {as_times}; otherwise {_DATE_ADVICE}"
                _fault(table[name][given[0]], f"{fault}; {fix}", grid)


def _refuse_fractions(table: Table, columns: dict[str, Floats], grid: Grid) -> None:
    """Refuse percentages and clock times that have lost their number format."""
    u, v, first = _all_of("u", columns), _all_of("v", columns), table["v1"][0]
    are_shares = u.shape[1] > 1 and u.min() >= 5 and 0.3 <= v.min() <= v.max() <= 1
    is_stated = grid.may_be_ours or first.unit or split_unit(first.cell)[1]
    if are_shares and (v % 1).any() and not is_stated:
        fix = "give the time itself; if it is one, state the unit in every heading, as in v1 (min)"
        _fault(first, f"looks like a share of the normal time; {fix}", grid)
    are_whole_seconds = np.allclose(86_400 * u, (86_400 * u).round(), rtol=0, atol=0.05)
    if u.max() < 1 and are_whole_seconds and (abs(u.round(MAX_DECIMALS) - u) > 1e-12).any():
        fix = "format the cells as [h]:mm, or multiply them by 1440 to get minutes"
        _fault(table["u1"][0], f"looks like a clock time, as a fraction of a day; {fix}", grid)


def _all_of(quantity: str, columns: dict[str, Floats]) -> Floats:
    return np.array([times for name, times in columns.items() if name.startswith(quantity)])


def _rounded(entries: list[Entry], values: Floats, grid: Grid) -> Floats:
    rounded = np.array([x if x.is_integer() else round(x, MAX_DECIMALS) for x in values.tolist()])
    # Float noise, as from a formula 0.1 + 0.2, is not worth a warning.
    changed = np.flatnonzero(~np.isclose(values, rounded, rtol=1e-13, atol=1e-13))
    if changed.size:
        (row, column, cell, _), value = entries[changed[0]], rounded[changed[0]]
        others = f", and so were {len(changed) - 1:,} more" if len(changed) > 1 else ""
        text = f"{cited(cell)} was rounded to {MAX_DECIMALS} decimal places ({value:.15g})"
        grid.warn(text + others, row, column)
    return rounded
