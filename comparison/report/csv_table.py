"""A table as programs read it: plain numbers, under column names and in an order that stay."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

#: The CSV name of each column whose heading on a page says more.
NAMES = {
    "SGM ratio": "time ratio",
    "virtual best's SGM (s)": "virtual best (s)",
    "fewest proofs": "proved",
    **{f"mean {size}": size for size in ("variables", "binaries", "constraints", "nonzeros")},
    "mean variables left": "variables left",
    "mean constraints left": "constraints left",
    "mean difference (points)": "difference (points)",
    "mean primal integral (s)": "primal integral (s)",
    "mean dual integral (s)": "dual integral (s)",
    "mean gap to optimum (%)": "gap to optimum (%)",
    "mean gap to best known (%)": "gap to best known (%)",
    "mean gap after cuts (%)": "gap after cuts (%)",
    "median time to best (s)": "time to best (s)",
    "median build (s)": "build (s)",
    "median solve (s)": "solve (s)",
    "median Pyomo (s)": "Pyomo (s)",
    "median PuLP (s)": "PuLP (s)",
    "median Pyomo / PuLP": "Pyomo / PuLP",
    "median slowest / fastest": "slowest / fastest",
}


def csv_table(table: pd.DataFrame, last: Sequence[str] = ()) -> pd.DataFrame:
    """The table under its CSV names. The `last` columns, and what cells say on a page, follow."""
    order = sorted(table.columns, key=lambda column: column in last)
    table = table[order].rename(columns=NAMES)
    for name, cells in list(table.items()):
        for attribute, heading in (("truth", f"{name} is"), ("runs", f"runs in {name}")):
            values = [getattr(cell, attribute, None) for cell in cells]
            if any(value is not None for value in values):
                table[heading] = values
    return table
