"""Reading an instance from a DataFrame."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..instance import COLUMNS, Instance

if TYPE_CHECKING:
    import pandas as pd


def instance_from_frame(frame: pd.DataFrame, name: str = "instance") -> Instance:
    """Build an instance from a DataFrame with the columns of an instance file."""
    u1, v1, ld1, u2, v2, ld2 = (frame[column] for column in COLUMNS)
    return Instance(u1, v1, ld1, u2, v2, ld2, frame.get("job"), name)
