"""How the report's tables are put together, and how each column is shown."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from . import wording
from .tables import Statistic

Row = dict[str, Any]

PROFILE_FACTORS = (2, 10, 100, 1000)
_THREE_DIGITS = (
    *("SGM (s)", "runner-up's SGM (s)", "virtual best's SGM (s)", "mean SGM (s)", "sd (s)"),
    *("median proof (s)", "longest proof (s)", "median build (s)", "median solve (s)"),
    *("median Pyomo (s)", "median PuLP (s)", "median time to best (s)"),
    *("mean primal integral (s)", "mean dual integral (s)", "median slowest / fastest"),
    *("SGM ratio", "mean difference (points)", "95% from", "95% to"),
)
_TWO_PLACES = (
    *("mean error (%)", "largest error (%)", "sd of error", "median Pyomo / PuLP"),
    *("mean gap to optimum (%)", "mean gap to best known (%)", "mean gap after cuts (%)"),
    *("mean gap (%)", "mean when unproved (%)", "largest gap (%)"),
)
_WHOLE = (
    *("runs", "proved", "proofs", "fewest proofs", "most proofs"),
    *("mean nodes", "most nodes", "mean nodes when stopped"),
    *("mean variables", "mean binaries", "mean constraints", "mean nonzeros"),
    *("mean variables left", "mean constraints left", "start was a proof", "start was optimal"),
    *("proved (%)", "fastest (%)", *(f"within {factor}x (%)" for factor in PROFILE_FACTORS)),
)
FORMATS: dict[str, str | Callable[[Any], str]] = {
    **dict.fromkeys(_TWO_PLACES, "{:.2f}"),
    **dict.fromkeys(_WHOLE, "{:,.0f}"),
    **dict.fromkeys(_THREE_DIGITS, wording.three_digits),
    "p (Holm)": "{:.2g}",
}


def mean(values: pd.Series) -> Statistic:
    """The mean of those runs' values that are known."""
    return Statistic(values.mean(), int(values.count()))


def median(values: pd.Series) -> Statistic:
    """The median of those runs' values that are known."""
    return Statistic(values.dropna().median(), int(values.count()))


def table_of(rows: list[Row]) -> pd.DataFrame:
    """A table that keeps each `Statistic`, which a column of floats would not."""
    table = pd.DataFrame(rows)
    for column in table.columns:
        cells = [row.get(column) for row in rows]
        if any(isinstance(cell, Statistic) for cell in cells):
            table[column] = pd.Series(cells, dtype=object)
    return table


def by_method(
    runs: pd.DataFrame, summarise: Callable[[pd.DataFrame], Row], column: str = "n"
) -> pd.DataFrame:
    """A row for each method and each size, or each value of another column."""
    rank = {method: index for index, method in enumerate(runs["method"].unique())}
    groups = runs.groupby([column, runs["method"].map(rank)], observed=True)
    return table_of(
        [{column: x, "method": own["method"].iloc[0]} | summarise(own) for (x, _), own in groups]
    )
