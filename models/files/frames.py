"""A DataFrame as a table of jobs."""

from typing import Any

from ..errors import InputError
from .grid import Cell, Grid, Row, cell_of
from .headings import JOB, role_of


def grid_of_frame(frame: object) -> Grid:
    """A DataFrame's cells, with its index if that holds names. A row is known by its label."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a DataFrame, not a {type(frame).__name__}")
    headings = [" ".join(map(str, x)) if isinstance(x, tuple) else str(x) for x in frame.columns]
    columns: list[Any] = [column for _, column in frame.items()]
    has_names = JOB in map(role_of, headings)
    if frame.index.inferred_type == "string" and not has_names:
        headings, columns = [JOB, *headings], [frame.index, *columns]
    elif frame.index.name is not None and frame.index.name not in headings:
        headings, columns = [str(frame.index.name), *headings], [frame.index, *columns]
    elif frame.columns.inferred_type == "integer":  # They would pass for a row of times.
        headings = [f"column {heading}" for heading in headings]
    # Widening the float32 0.1 directly would give 0.100000001.
    exact = (x.to_numpy().astype(str).astype(float) if x.dtype == "float32" else x for x in columns)
    cells = ([cell_of(None if x is pd.NA or x is pd.NaT else x) for x in c.tolist()] for c in exact)
    jobs = enumerate(zip(frame.index, *cells, strict=True), start=1)
    rows = (Row(number, row, str(label)) for number, (label, *row) in jobs)
    grid = Grid("the DataFrame", [Row(0, list(map(Cell, headings)), "of headings"), *rows])
    grid.may_be_ours = headings[:4] == [JOB, "u1", "v1", "ld1"]
    return grid
