"""Numbers and units as people write them. "1,234" and "1.234" each have two readings."""

import math
import re
from functools import lru_cache

from .grid import Cell

#: For each unit that is converted, its seconds and its spellings.
UNITS = {
    "seconds": (1, r"s|sec(ond)?s?|sek(unden?)?|secondes|seg(undos)?|秒"),
    "minutes": (60, r"m|mins?|minut(es?|en|os|[iy])|мин|分钟?"),
    "hours": (3600, r"h|hrs?|hours?|std|stunden?|heures?|horas?|ore|ч|小时|時間"),
    "days": (86_400, r"d|days?|tage?|jours?|d[ií]as?|giorni|дн|天|日"),
}
PERCENT = r"%|percent(age)?|pct"
ANY_UNIT = "|".join([*(x for _, x in UNITS.values()), PERCENT, r"ms|(week|month|year|shift)s?"])

_NEVER = ("inf", "+inf", "infinity", "never", "∞")
_SPACERS = " '\u2019\xa0\u2009\u202f"
_DURATION = re.compile(r"(\d{1,15}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_WITH_UNIT = re.compile(rf"(.*\d)\s?({ANY_UNIT})\.?", re.IGNORECASE)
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


_NUMERALS = [(_numeral(a, b), str.maketrans(a, ".", b + _SPACERS)) for a, b in (".,", ",.")]


def readings(cell: Cell) -> tuple[float, float]:
    """The cell's value with a decimal point and with a decimal comma, or NaN. 1:30 is seconds."""
    if cell.value is not None or cell.isdecimal():
        value = float(cell) if cell.value is None else cell.value
        return value, value
    text, _ = split_unit(cell)
    if text.casefold() in _NEVER:
        return math.inf, math.inf
    if duration := _DURATION.fullmatch(text):
        hours, minutes, seconds = map(float, duration.groups("0"))
        return (3600 * hours + 60 * minutes + seconds,) * 2
    point, comma = (
        float(text.translate(ungrouped)) if numeral.fullmatch(text) else math.nan
        for numeral, ungrouped in _NUMERALS
    )
    return point, comma


def is_number(cell: Cell) -> bool:
    return cell.isdecimal() or (bool(cell) and not all(map(math.isnan, readings(cell))))


def split_unit(cell: Cell) -> tuple[str, str]:
    """The cell's numeral, and the unit that the cell itself shows, as in "90 min"."""
    if cell.value is not None or cell.isdecimal() or len(cell) > _LONGEST_NUMERAL:
        return cell if len(cell) <= _LONGEST_NUMERAL else "", cell.unit
    text = cell.translate(_PLAIN).strip()
    match = _WITH_UNIT.fullmatch(text)
    return (match[1], match[2]) if match else (text, "")


@lru_cache(maxsize=4096)
def unit_named(text: str) -> str:
    """The key in `UNITS` for a spelling such as "(in Std.)", or else the spelling made plain."""
    text = text.lower().strip(" -.()[]").removeprefix("in ")
    return next((unit for unit, (_, words) in UNITS.items() if re.fullmatch(words, text)), text)
