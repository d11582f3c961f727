"""How the report's tables are put together, and how each column is shown."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from . import wording

Row = dict[str, Any]

PROFILE_FACTORS = (2, 10, 100, 1000)
_SECONDS = (
    *("SGM (s)", "runner-up's SGM (s)", "median proof (s)", "longest proof (s)"),
    *("build (s)", "solve (s)", "Pyomo (s)", "PuLP (s)"),
)
_TWO_PLACES = (
    *("mean error (%)", "largest error (%)", "Pyomo / PuLP"),
    *("gap to optimum (%)", "gap to best known (%)"),
    *("mean gap (%)", "mean when unproved (%)", "largest gap (%)"),
)
_WHOLE = (
    *("mean nodes", "most nodes", "mean nodes when stopped", "variables", "constraints"),
    *("proved (%)", "fastest (%)", *(f"within {factor}x (%)" for factor in PROFILE_FACTORS)),
)
FORMATS: dict[str, str | Callable[[Any], str]] = {
    **dict.fromkeys(_SECONDS, wording.seconds),
    **dict.fromkeys(_TWO_PLACES, "{:.2f}"),
    **dict.fromkeys(_WHOLE, "{:,.0f}"),
}


def table_of(rows: list[Row]) -> pd.DataFrame:
    """A table whose times keep their `AtLeast` marks, which a column of floats would lose."""
    table = pd.DataFrame(rows)
    for column in set(table.columns) & set(_SECONDS):
        table[column] = pd.Series([row.get(column) for row in rows], dtype=object)
    return table


def by_size(runs: pd.DataFrame, summarise: Callable[[pd.DataFrame], Row]) -> pd.DataFrame:
    """A row for each size and method."""
    rank = {method: index for index, method in enumerate(runs["method"].unique())}
    groups = runs.groupby(["n", runs["method"].map(rank)])
    return table_of(
        [{"n": n, "method": own["method"].iloc[0]} | summarise(own) for (n, _), own in groups]
    )
