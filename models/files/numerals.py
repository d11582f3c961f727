"""Numbers as people write them. "1,234" and "1.234" each have two readings, a thousandfold apart.

A number with a single reading, such as 0.5 or 1.234,5, settles the decimal mark of its whole
file. Failing that, the delimiter's custom is followed with a warning, and what goes against the
custom is refused.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from .grid import Cell, Figure, Findings, Row, Unusable, cited

NEVER = ("inf", "+inf", "infinity", "never", "∞")

_SPACERS = " '\u2019\xa0\u2009\u202f"
_CALENDAR = re.compile(
    r"\d{1,4}([-/.]) ?\d\d?\1 ?\d{1,4}\b.*|\d+:\d\d.*"
    r"|(\d{1,4}[-/. ]*)?(jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])[a-z]*"
    r"[-/., \d]*",
    re.IGNORECASE,
)
_MARK_NAMES = {".": "point", ",": "comma"}
# Full-width marks become plain ones, and what is pasted unseen from a web page is dropped.
_PLAIN = str.maketrans("\uff0e\uff0c", ".,", "\u200b\u200e\u200f\u202a\u202c\u202d\u2060\ufeff")
_LONGEST_NUMERAL = 400


def _numeral(mark: str, separator: str) -> re.Pattern[str]:
    grouped = (
        rf"(?!0)\d{{1,3}}(?P<gap>[{separator}{_SPACERS}])(?:\d{{3}}(?P=gap))*\d{{3}}"
        rf"|(?!0)\d\d?(?:[{separator}]\d\d)+[{separator}]\d{{3}}"  # As in India: 12,34,567.
    )
    return re.compile(
        rf"(?P<sign>[-+\u2212]?)(?=[{mark}]?\d)"
        rf"(?:(?P<grouped>{grouped})(?![^{mark}])|(?P<whole>\d*))"
        rf"(?:[{mark}](?P<fraction>\d*))?(?P<exponent>[eE][-+]?\d+)?"
    )


_NUMERALS = {".": _numeral(".", ","), ",": _numeral(",", ".")}


class Entry(NamedTuple):
    """A cell of a number column, and where it stands."""

    row: Row
    column: str
    cell: Cell


def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark with which it is a number."""
    if not isinstance(cell, str):
        return dict.fromkeys(_NUMERALS, cell.value) if isinstance(cell, Figure) else {}
    text = _plain(cell)
    if text.isdecimal() or text.casefold() in NEVER:
        return dict.fromkeys(_NUMERALS, float(text) if text.isdecimal() else math.inf)
    if len(text) > _LONGEST_NUMERAL:
        return {}
    matches = {mark: pattern.fullmatch(text) for mark, pattern in _NUMERALS.items()}
    return {mark: _value(match) for mark, match in matches.items() if match}


def _plain(text: str) -> str:
    return (text if text.isascii() else text.translate(_PLAIN)).strip()


def _value(match: re.Match[str]) -> float:
    whole = match["whole"] or re.sub(r"\D", "", match["grouped"] or "0")
    value = float(f"{whole}.{match['fraction'] or 0}{match['exponent'] or ''}")
    return value if match["sign"] in "+" else -value


def values_of(entries: Sequence[Entry], delimiter: str | None, findings: Findings) -> list[float]:
    """Each entry's number, or NaN where a fault was recorded."""
    options = [readings(entry.cell) for entry in entries]
    pairs = list(zip(entries, options, strict=True))
    witnesses = [(entry, mark) for entry, option in pairs if len(option) == 1 for mark in option]
    custom = "," if delimiter == ";" else "."
    marks = [mark for _, mark in witnesses]
    mark = max((custom, *_NUMERALS), key=marks.count)
    values = [option.get(mark, math.nan) for option in options]

    for entry, option in pairs:
        if mark not in option:
            fault = _other_mark(entry, mark, witnesses) if option else _no_number(entry)
            findings.fault(fault, entry.row, entry.column)
    twofold = [k for k, option in enumerate(options) if len(set(option.values())) > 1]
    decimals = [k for k in twofold if mark in _text(entries[k])]
    thousands = [k for k in twofold if mark not in _text(entries[k])]
    if decimals and not witnesses and delimiter != ",":
        _warn_of_guess(entries[decimals[0]], mark, findings)
    if thousands and not witnesses and delimiter != ",":
        for k in thousands:
            _refuse_as_ambiguous(entries[k], findings)
            values[k] = math.nan
    elif thousands and (not witnesses or mark != custom):
        _warn_of_guess(entries[thousands[0]], mark, findings)
    return values


def _text(entry: Entry) -> str:
    return _plain(str(entry.cell))


def _warn_of_guess(entry: Entry, mark: str, findings: Findings) -> None:
    text = _text(entry)
    whole, decimal = re.sub("[.,]", "", text), re.sub("[.,]", mark, text) + "0"
    taken, other = (decimal, whole) if mark in text else (whole, decimal)
    kind = "a decimal mark" if mark in text else "a thousands separator"
    doubt = f"{cited(text)} is ambiguous; in it and others like it, the mark was taken as {kind}"
    findings.warn(f"{doubt}; write {taken} to confirm, or else {other}", entry.row, entry.column)


def _refuse_as_ambiguous(entry: Entry, findings: Findings) -> None:
    text = _text(entry)
    doubt = "is ambiguous: its mark may be a thousands separator or a decimal mark"
    mend = f"write {re.sub('[.,]', '', text)} or {text}0, or use xlsx with number cells"
    findings.fault(f"{cited(text)} {doubt}; {mend}", entry.row, entry.column)


def _other_mark(entry: Entry, mark: str, witnesses: Sequence[tuple[Entry, str]]) -> str:
    witness = next(other for other, its_mark in witnesses if its_mark == mark)
    return (
        f"{cited(str(entry.cell))} does not fit the decimal {_MARK_NAMES[mark]} of "
        f"{cited(str(witness.cell))} in row {witness.row.number}; use one decimal mark throughout"
    )


def _no_number(entry: Entry) -> str:
    if isinstance(entry.cell, Unusable):
        return entry.cell.fault
    text = _text(entry)
    mend = "give a number" + (", or the word never" if entry.column.startswith("ld") else "")
    if not text:
        return f"the cell is empty; {mend}"
    if _CALENDAR.fullmatch(text):
        return calendar_fault(text)
    return f"{cited(text)} is not a number; {mend}"


def calendar_fault(shown: str) -> str:
    """The fault of a date or a time of day."""
    return (
        f"{cited(shown)} is a calendar date or a clock time; give times as plain numbers counted "
        "from the start at 0, and format the cell as a number or as text"
    )
