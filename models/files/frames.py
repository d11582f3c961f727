"""Reading an instance from a DataFrame, with the same checks as from a file."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..instance import Instance
from .cells import cell_of
from .grid import Cell, Grid, Row, is_blank, limited
from .header import JOB, positions_in
from .table import instance_of


def instance_from_frame(frame: pd.DataFrame, name: str = "instance") -> Instance:
    """Build an instance from a DataFrame. Faults name a row by its label in the index."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a DataFrame, not a {type(frame).__name__}")
    source = "the DataFrame"
    return instance_of(Grid(source, limited(source, _rows(frame))), name)


def _rows(frame: pd.DataFrame) -> Iterator[Row]:
    headings = [str(heading) for heading in frame.columns]
    columns = [_cells(frame.iloc[:, k]) for k in range(len(headings))]
    if JOB not in positions_in(headings) and _index_names_jobs(frame):
        headings, columns = [JOB, *headings], [_cells(frame.index), *columns]
    yield Row("of headings", headings)
    for label, *cells in zip(frame.index, *columns, strict=True):
        if not all(map(is_blank, cells)):
            yield Row(label, cells)


def _index_names_jobs(frame: pd.DataFrame) -> bool:
    return JOB in positions_in([str(frame.index.name)]) or frame.index.inferred_type == "string"


def _cells(column: Any) -> list[Cell]:
    values = column.tolist()
    if column.dtype == np.float32:  # Widening 0.1 directly would give 0.100000001.
        values = column.to_numpy().astype(str).astype(float).tolist()
    return ["" if value is pd.NA or value is pd.NaT else cell_of(value) for value in values]
