"""From cells to times in one unit. A number that has two plausible readings is refused."""

import math
import re
from collections import defaultdict

import numpy as np

from ..arrays import Floats
from ..constants import DUE, MAX_DECIMALS, MAX_TICKS
from .grid import Entry, Grid, Table, cited
from .numerals import ANY_UNIT, PERCENT, UNITS, readings, split_unit, unit_named

_CALENDAR = re.compile(
    r"(?i)\d{1,4}([-/.]) ?\d\d?\1 ?\d{1,4}(\b|T).*|\d+:\d\d *[ap].*|(\d{1,4}[-/. ]*)?"
    r"(jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])[a-z]*[-/., \d]*"
)
#: Calendar dates as numbers: a spreadsheet's days of 2000 to 2050, YYYYMMDD, and Unix time.
_SERIAL_DATES = ((36_526, 55_153), (20_000_101, 20_501_231), (1.5e9, 2.1e9), (1.5e12, 2.1e12))
_NO_TIMES = {"a percentage": PERCENT, "a rate": rf"(/ ?|\bp(er|ro) )({ANY_UNIT})\b"}
_DURATION = "h:mm"
_DATE_ADVICE = (
    "subtract the start of the plan and multiply by the time units in a day, as in "
    "=(D2-start)*24 for hours, and format the result as a number"
)


def times_of(table: Table, grid: Grid) -> dict[str, Floats]:
    """Each column's numbers, all in one unit."""
    entries = [entry for column in table.values() for entry in column]
    typed = _numbers(entries, grid)
    grid.raise_faults()
    values, unit = _in_one_unit(entries, typed.copy(), grid)
    if not (grid.is_ours or any(":" in entry.cell for entry in table["u1"])):
        _refuse_lost_formats(table, typed.reshape(len(table), -1), grid)
    grid.raise_faults()
    grid.facts += [f"in {unit}"] if unit else []
    return dict(zip(table, np.split(_rounded(entries, values, grid), len(table)), strict=True))


def _numbers(entries: list[Entry], grid: Grid) -> Floats:
    """A number with one reading, such as 0.5 or 1.234,5, settles the decimal mark of its table."""
    point, comma = np.array([readings(entry.cell) for entry in entries]).T
    values: Floats = comma if np.isnan(comma).sum() < np.isnan(point).sum() else point
    has_one_reading = np.isnan(point) != np.isnan(comma)
    twofold = [entries[k] for k in np.flatnonzero((point < comma) | (comma < point))]
    if twofold and grid.delimiter == "," and not any("," in entry.cell for entry in twofold):
        # Between commas a point is a decimal point, unless it pads like 1.200 beside a plain 900.
        has_whole = any(entry.cell.isdecimal() and float(entry.cell) for entry in entries)
        twofold = [entry for entry in twofold if has_whole and entry.cell.endswith("0")]
    if twofold and not has_one_reading.any():
        numeral, _ = split_unit(twofold[0].cell)
        fix = f"write all such numbers as {re.sub('[.,]', '', numeral)} or as {numeral}0"
        grid.fault_in(twofold[0], "is ambiguous, a fraction or over a thousand", fix)
    calendar = []
    for k in np.flatnonzero(~((values >= 0) & (values < MAX_TICKS))):
        entry, is_date = entries[k], entries[k].column.startswith(("ld", DUE))
        if is_date and values[k] > 0:
            continue
        if values[k] < 0:
            grid.fault_in(entry, "is negative", "give a time of 0 or more")
        elif values[k] == math.inf:
            grid.fault_in(entry, "is not finite", "only a date can be never")
        elif values[k] > 0:
            grid.fault_in(entry, "has more than 15 digits", "use a larger unit")
        elif has_one_reading[k]:
            grid.fault_in(entry, "does not go with the other numbers", "use one decimal mark")
        elif _CALENDAR.fullmatch(entry.cell):
            calendar.append(entry)
        else:
            grid.fault_in(entry, "is not a number", "give a number" + ", or never" * is_date)
    if calendar:
        fix = f"in all such cells, {_DATE_ADVICE}"
        grid.fault_in(calendar[0], "is a calendar date or a time of day", fix)
    return values


def _in_one_unit(entries: list[Entry], values: Floats, grid: Grid) -> tuple[Floats, str]:
    """The times in the smallest of the stated units. 0 and never need no unit."""
    places: dict[str, list[int]] = defaultdict(list)
    for k in np.flatnonzero((values > 0) & (values < math.inf)).tolist():
        _, _, cell, stated = entries[k]
        unit = unit_named((cell.unit if cell.isdecimal() else split_unit(cell)[1]) or stated)
        if unit and cell.count(":") == 1 and re.match(r"minutes|seconds|m+(in)?:s", unit):
            grid.fault_in(entries[k], "may be minutes and seconds", "write it as h:mm:ss")
        places[_DURATION if ":" in cell else unit].append(k)
    first = {unit: entries[ks[0]] for unit, ks in places.items()}
    for unit, (row, column, cell, _) in first.items():
        if what := next((what for what, sign in _NO_TIMES.items() if re.search(sign, unit)), None):
            fix = "give the time itself, in a cell that is formatted as a number"
            raise grid.refusal(f"{cited(cell)} is {what}; {fix}", row, column)
    if places.keys() == {_DURATION}:
        has_seconds = (values[values < math.inf] % 60).any()
        return (values, "seconds") if has_seconds else (values / 60, "minutes")
    if len(places) <= 1:
        return values, ""
    if not places.keys() <= UNITS.keys():
        odd, *_, usual = sorted(places, key=lambda unit: (unit in UNITS, len(places[unit])))
        here, there = (f"is in {cited(x)}" if x else "states no unit" for x in (odd, usual))
        fix = f"give each time in one of {', '.join(UNITS)}, or all as plain numbers or as h:mm"
        fault = f"this {here}, but {first[usual].column} {there}; {fix}"
        raise grid.refusal(fault, first[odd].row, first[odd].column)
    smallest = min(places, key=UNITS.__getitem__)
    for unit, ks in places.items():
        values[ks] *= UNITS[unit][0] // UNITS[smallest][0]
    return values, smallest


def _refuse_lost_formats(table: Table, numbers: Floats, grid: Grid) -> None:
    """Refuse percentages, clock times and calendar dates that have lost their number format."""
    u, v = (numbers[[column.startswith(quantity) for column in table]] for quantity in "uv")
    first = table["v1"][0]
    are_shares = u.shape[1] > 1 and u.min() >= 5 and 0.3 <= v.min() <= v.max() <= 1
    is_stated = grid.may_be_ours or first.unit or split_unit(first.cell)[1]
    if are_shares and (v % 1).any() and not is_stated:
        fix = "give the time itself; if it is one, state the unit in every heading, as in v1 (min)"
        grid.fault_in(first, "looks like a share of the normal time", fix)
    are_whole_seconds = np.allclose(86_400 * u, (86_400 * u).round(), rtol=0, atol=0.05)
    if u.max() < 1 and are_whole_seconds and (abs(u.round(MAX_DECIMALS) - u) > 1e-12).any():
        fix = "format the cells as [h]:mm, or multiply them by 1440 to get minutes"
        grid.fault_in(table["u1"][0], "looks like a clock time, as a fraction of a day", fix)
    _refuse_serial_dates(table, numbers, np.maximum(u, v).sum(), grid)


def _refuse_serial_dates(table: Table, numbers: Floats, horizon: float, grid: Grid) -> None:
    """Refuse a column of dates that all lie out of reach, just where calendar dates would."""
    can_be_marked = grid.may_be_ours and grid.delimiter
    as_times = 'put quotation marks around the heading "job"' if can_be_marked else "write never"
    for entries, values in zip(table.values(), numbers, strict=True):
        dates = values[given := np.flatnonzero((values > 0) & (values < math.inf))]
        # A round number that is out of reach is a common way to say never.
        if (dates <= horizon).any() or all(float(f"{date:.2g}") == date for date in dates):
            continue
        for start, end in _SERIAL_DATES:
            is_one_plan = np.ptp(dates) < (end - start) / 16 or not grid.may_be_ours
            if start <= dates.min() and dates.max() <= end and is_one_plan:
                fix = f"if it is a time, {as_times}; otherwise {_DATE_ADVICE}"
                fault = "looks like a calendar date, and cannot be reached"
                grid.fault_in(entries[given[0]], fault, fix)


def _rounded(entries: list[Entry], values: Floats, grid: Grid) -> Floats:
    rounded = np.array([x if x.is_integer() else round(x, MAX_DECIMALS) for x in values.tolist()])
    # Float noise, as from a formula 0.1 + 0.2, is not worth a warning.
    if (changed := np.flatnonzero(~np.isclose(values, rounded, rtol=1e-13, atol=1e-13))).size:
        row, column, cell, _ = entries[changed[0]]
        others = f", and so were {len(changed) - 1:,} more" if len(changed) > 1 else ""
        grid.warn(
            f"{cited(cell)} was rounded to {MAX_DECIMALS} decimal places{others}", row, column
        )
    return rounded
