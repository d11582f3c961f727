"""How the report's tables are put together, and how each column is shown."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from . import wording
from .tables import Format, Statistic

Row = dict[str, Any]

_THREE_DIGITS = (
    *("time (s)", "SGM (s)", "mean SGM (s)", "sd (s)", "median build (s)", "median solve (s)"),
    *("median Pyomo (s)", "median PuLP (s)", "median time to best (s)"),
    *("mean primal integral (s)", "mean dual integral (s)", "median slowest / fastest"),
    *("SGM ratio", "mean difference (points)", "95% from", "95% to"),
)
_TWO_PLACES = (
    *("mean error (%)", "largest error (%)", "sd of error", "median Pyomo / PuLP"),
    *("LP gap (%)", "final gap (%)", "mean gap after cuts (%)"),
)
_WHOLE = (
    *("runs", "proved", "claimed", "proofs", "fewest proofs", "most proofs"),
    *("variables", "binaries", "constraints", "nonzeros", "variables left", "constraints left"),
    *("start was a proof", "start was optimal"),
)
FORMATS: dict[str, Format] = {
    **dict.fromkeys(_TWO_PLACES, "{:.2f}"),
    **dict.fromkeys(_WHOLE, "{:,.0f}"),
    **dict.fromkeys(_THREE_DIGITS, wording.three_digits),
    "nodes": lambda nodes: f"{wording.mark_of(nodes)}{nodes:,.0f}",
    "p (Holm)": "{:.2g}",
}


def mean(values: pd.Series) -> Statistic:
    """The mean of those runs' values that are known."""
    return Statistic(values.mean(), int(values.count()))


def median(values: pd.Series) -> Statistic:
    """The median of those runs' values that are known."""
    return Statistic(values.dropna().median(), int(values.count()))


def table_of(rows: Sequence[Mapping[Any, Any]]) -> pd.DataFrame:
    """A table that keeps each `Statistic`, which a column of floats would not."""
    columns = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        cells = [row.get(name) for row in rows]
        has_statistics = any(isinstance(cell, Statistic) for cell in cells)
        columns[name] = pd.Series(cells, dtype=object if has_statistics else None)
    table = pd.DataFrame(dict(enumerate(columns.values())))
    return table.set_axis(pd.Index(list(columns), tupleize_cols=False), axis="columns")


def cells_of(runs: pd.DataFrame) -> Iterator[tuple[Row, pd.DataFrame]]:
    """Each size and group, with its runs. If there is only one group, it goes unnamed."""
    runs = runs.explode("groups")
    order = runs["groups"].unique()
    rank = runs["groups"].map({group: index for index, group in enumerate(order)})
    for (n, index), own in runs.groupby([runs["n"].to_numpy(), rank.to_numpy()]):
        yield {"n": n} | ({"group": order[index]} if any(order) else {}), own


def by_method(runs: pd.DataFrame, summarise: Callable[[pd.DataFrame], Row]) -> pd.DataFrame:
    """A row for each size, group and method."""
    rows = []
    for cell, here in cells_of(runs):
        own = dict(list(here.groupby("method")))
        methods = (method for method in runs["method"].unique() if method in own)
        rows += [cell | {"method": method} | summarise(own[method]) for method in methods]
    return table_of(rows)
