"""What `relax` returns."""

from __future__ import annotations

import html
import json
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import pandas as pd

from .measured import Measured
from .tables import tables_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TABLES = ("groups", "solution", "order", "operations")


class Relaxation(Measured):
    """One model's LP relaxation on one instance. All but `solution` is in the user's units.

    Attributes
    ----------
    lp_bound
        The LP's optimum, which is not rounded up.
    best_value, best_is_optimal
        The best value that `auto` found, and whether it proved it.
    lp_gap
        How far the bound lies below that value, as a share of it. It is 0 if both are 0.
    fractional
        How many integer variables are not whole in the LP's solution.
    message
        Says so if the bound is above the value of a schedule, which shows the model to be wrong.
    groups
        For each group of rows: `rows`, `binding`, `bound_without` and `gap_without`.
    solution
        Each `variable` that is not 0, its `value`, and whether that is `fractional`.
    order
        The shares of the jobs in the positions, or the precedences or successors; or None.
    operations
        The LP's `start` and `time` of each operation, and its `true_time` at that start; or None.
    """

    def to_frame(self) -> pd.DataFrame:
        """One row with all but the tables."""
        return pd.DataFrame([self._facts()])

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. A number that is unknown or infinite is None."""
        tables = {
            "groups": self.groups.reset_index(),
            "solution": self.solution,
            "operations": None if self.operations is None else self.operations.reset_index(),
        }
        records = {
            name: None if table is None else json.loads(table.to_json(orient="records"))
            for name, table in tables.items()
        }
        order = None if self.order is None else self.order.to_numpy().tolist()
        return self._facts() | records | {"order": order}

    def plot(self) -> Figure:
        """Draw the fractional solution on a new figure."""
        return Relaxations([self]).plot()

    def _facts(self) -> dict[str, Any]:
        facts = {x.name: getattr(self, x.name) for x in fields(self) if x.name not in TABLES}
        problem = self.instance.problem.settings | {"machines": self.instance.machines}
        return facts | {"instance": self.instance.name} | problem

    def __repr__(self) -> str:
        return repr(Relaxations([self]))

    def _repr_html_(self) -> str:
        return Relaxations([self])._repr_html_()


class Relaxations(list[Relaxation]):
    """A `Relaxation` for each instance and, within that, for each method."""

    @property
    def lp_bound(self) -> pd.Series[float]:
        """The bounds, by instance and method."""
        return self.to_frame().set_index(["instance", "method"])["lp_bound"]

    @property
    def groups(self) -> pd.DataFrame:
        """All the tables `groups`, one below another."""
        return self._stacked("groups")

    @property
    def solution(self) -> pd.DataFrame:
        """All the tables `solution`, one below another."""
        return self._stacked("solution")

    def to_frame(self) -> pd.DataFrame:
        """One row for each relaxation."""
        return pd.DataFrame([x._facts() for x in self])

    def plot(self) -> Figure:
        """Draw the fractional solutions, one below another, on a new figure."""
        import matplotlib.pyplot as plt

        from .picture import draw

        figure = draw(self, plt.figure())
        plt.close(figure)  # Or a notebook would show it twice.
        return figure

    def _stacked(self, table: str) -> pd.DataFrame:
        keys, tables = (
            [(x.instance.name, x.method) for x in self],
            [getattr(x, table) for x in self],
        )
        stacked: pd.DataFrame = pd.concat(tables, keys=keys, names=["instance", "method"])
        return stacked.reset_index().drop(columns="level_2", errors="ignore")

    def __repr__(self) -> str:
        parts = [f"{title}\n{table.to_string(index=False)}" for title, table in tables_of(self)]
        return "\n\n".join([*parts, *(x.message for x in self if x.message)])

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{html.escape(x.message)}</b></p>" for x in self if x.message]
        for title, table in tables_of(self):
            parts.append(f"<p>{html.escape(title)}</p>{table.to_html(index=False)}")
        return "".join(parts)
