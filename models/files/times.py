"""From cells to times in one unit. A number that has two plausible readings is refused."""

import math
import re
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from ..constants import DUE, MAX_DECIMALS, MAX_TICKS
from .grid import Entry, Grid, Table, cited
from .numerals import ANY_UNIT, PERCENT, UNITS, readings, split_unit, unit_named

_CALENDAR = re.compile(
    r"\d{1,4}([-/.]) ?\d\d?\1 ?\d{1,4}(\b|T).*|\d+:\d\d *[ap].*"
    r"|(\d{1,4}[-/. ]*)?(jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
    r"[-/., \d]*",
    re.IGNORECASE,
)
#: Calendar dates as numbers: a spreadsheet's days of 2000 to 2050, yyyymmdd, and Unix time.
_SERIAL_DATES = ((36_526, 55_153), (20_000_101, 20_501_231), (1.5e9, 2.1e9))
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
        _refuse_other_things(table, typed, grid)
    return dict(zip(table, np.split(_rounded(entries, values, grid), len(table)), strict=True))


def _is_date(column: str) -> bool:
    return column.startswith(("ld", DUE))


def _fault(entry: Entry, text: str, grid: Grid) -> None:
    grid.fault(f"{cited(entry.cell)} {text}", entry.row, entry.column)


def _numbers(entries: list[Entry], grid: Grid) -> Floats:
    """A number with one reading, such as 0.5 or 1.234,5, settles the decimal mark of its table."""
    point, comma = np.array([readings(entry.cell) for entry in entries]).T
    needs_point, needs_comma = (
        np.isnan(comma) & ~np.isnan(point),
        np.isnan(point) & ~np.isnan(comma),
    )
    values: Floats = comma if needs_comma.sum() > needs_point.sum() else point
    twofold = [entries[k] for k in np.flatnonzero((point < comma) | (comma < point))]
    if twofold and grid.delimiter == "," and not any("," in entry.cell for entry in twofold):
        # Between commas a point is a decimal point, unless it pads like 1.200 beside a plain 900.
        has_whole = any(entry.cell.isdecimal() and float(entry.cell) for entry in entries)
        twofold = [entry for entry in twofold if has_whole and entry.cell.endswith("0")]
    for entry in twofold[:1] if not (needs_point | needs_comma).any() else ():
        whole, decimal = re.sub("[.,]", "", split_unit(entry.cell)[0]), split_unit(entry.cell)[0]
        fix = f"write all such numbers as {whole} or as {decimal}0"
        _fault(entry, f"is ambiguous, a fraction or over a thousand; {fix}", grid)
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
    for entry in dates[:1]:
        _fault(
            entry, f"is a calendar date or a time of day; in all such cells, {_DATE_ADVICE}", grid
        )
    return values


def _in_one_unit(entries: list[Entry], values: Floats, grid: Grid) -> tuple[Floats, str]:
    """The times in the smallest of the stated units. 0 and never need no unit."""
    spelled: dict[tuple[bool, str], list[int]] = defaultdict(list)
    for k in np.flatnonzero((values > 0) & (values < math.inf)).tolist():
        cell = entries[k].cell
        spelled[":" in cell, split_unit(cell)[1] or entries[k].unit].append(k)
    durations = [k for (is_duration, _), ks in spelled.items() if is_duration for k in ks]
    places: dict[str, list[int]] = defaultdict(list)
    for (_, unit), ks in spelled.items():
        places[unit_named(unit)] += ks
    first = {unit: entries[ks[0]] for unit, ks in places.items()}
    for unit, (row, column, cell, _) in first.items():
        if re.search(PERCENT, unit):
            fix = "give the time itself, such as =B2*80%, in a cell that is formatted as a number"
            raise grid.refusal(f"{cited(cell)} is a percentage; {fix}", row, column)
    if durations:
        return _in_minutes(entries, values, durations, len(places), grid)
    if len(places) > 1 and places.keys() <= UNITS.keys():
        smallest = min(places, key=lambda unit: UNITS[unit][0])
        for unit, ks in places.items():
            values[ks] *= UNITS[unit][0] // UNITS[smallest][0]
        return values, smallest
    # Remarks that differ only from machine to machine, as in "Machine 1 (Saw)", are no units.
    remarks = {
        (entries[k].column.lstrip("uvld"), unit)
        for unit in places
        for k in places[unit]
        if entries[k].column != DUE
    }
    are_names = len(remarks) == len(dict(remarks)) and not any(
        re.fullmatch(ANY_UNIT, x) for x in places
    )
    if len(places) > 1 and not are_names:
        odd, *_, usual = sorted(places, key=lambda unit: (unit in UNITS, len(places[unit])))
        here, there = (f"is in {cited(x)}" if x else "states no unit" for x in (odd, usual))
        fix = f"state for every time one of {', '.join(UNITS)}, or the same unit for all"
        fault = f"this {here}, but {first[usual].column} {there}; {fix}"
        raise grid.refusal(fault, first[odd].row, first[odd].column)
    return values, ""


def _in_minutes(
    entries: list[Entry], values: Floats, durations: list[int], units: int, grid: Grid
) -> tuple[Floats, str]:
    """Durations such as 1:30 become minutes, or stay seconds if some are not whole minutes."""
    row, column, cell, _ = entries[durations[0]]
    plain = set(np.flatnonzero((values > 0) & (values < math.inf)).tolist()).difference(durations)
    if plain or units > 1:
        other = f"{cited(entries[min(plain)].cell)} is a plain number" if plain else "units differ"
        fix = "count from 0, and give all times as h:mm or all as numbers"
        raise grid.refusal(
            f"{cited(cell)} is a duration or a clock time, but {other}; {fix}", row, column
        )
    return (values, "seconds") if (values[durations] % 60).any() else (values / 60, "minutes")


def _refuse_other_things(table: Table, columns: dict[str, Floats], grid: Grid) -> None:
    """Refuse plain numbers that stand for calendar dates, percentages or clock times."""
    u, v = (np.array([x for name, x in columns.items() if name[0] == q]) for q in "uv")
    horizon = np.maximum(u, v).sum()
    for name, dates in columns.items():
        given = np.flatnonzero((dates > 0) & (dates < math.inf))
        if not (_is_date(name) and len(given)):
            continue
        early, late = dates[given].min(), dates[given].max()
        is_serial = any(low <= early and late <= high for low, high in _SERIAL_DATES)
        # A round number that is out of reach is a common way to say never.
        if is_serial and early > horizon and (dates[given] % 1000).any():
            fault = (
                f"looks like a calendar date, and cannot be reached; write never, or {_DATE_ADVICE}"
            )
            _fault(table[name][given[0]], fault, grid)
    first = table["v1"][0]
    are_shares = (
        u.shape[1] > 1 and u.min() >= 5 and v.min() >= 0.3 and v.max() <= 1 and (v % 1).any()
    )
    if are_shares and not (first.unit or split_unit(first.cell)[1]):
        fix = "give the time itself; if it is one, state the unit in every heading, as in v1 (min)"
        _fault(first, f"looks like a share of the normal time; {fix}", grid)
    seconds = 86_400 * u
    if (
        u.max() < 1
        and (abs(u.round(MAX_DECIMALS) - u) > 1e-12).any()
        and np.allclose(seconds, seconds.round(), rtol=0, atol=0.05)
    ):
        fix = "format the cells as [h]:mm, or multiply them by 1440 to get minutes"
        _fault(
            table["u1"][0], f"looks like a clock time, stored as a fraction of a day; {fix}", grid
        )
    grid.raise_faults()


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
