"""Cells from the values that workbooks, JSON and DataFrames hold."""

import datetime
import math
from decimal import Decimal
from numbers import Integral, Real

from .grid import Cell, Exact, Figure, Unusable
from .numerals import calendar_fault


def cell_of(value: object) -> Cell:
    """A Python value as a cell. None and NaN are empty, and text is exact."""
    if isinstance(value, str):
        return Exact(value)
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, Real | Decimal):
        return _figure(value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unusable(calendar_fault(str(value).removesuffix(" 00:00:00")))
    if isinstance(value, list | tuple | dict):
        return Unusable("the cell holds several values; give one")
    return "" if value is None else str(value)


def _figure(number: Real | Decimal) -> Cell:
    try:
        value = float(number)
    except OverflowError:
        value = -math.inf if number < 0 else math.inf
    if math.isnan(value):
        return ""
    as_typed = isinstance(number, Decimal) or (
        isinstance(number, Integral) and math.isfinite(value)
    )
    return Figure(value, str(number) if as_typed else repr(value).removesuffix(".0"))
