"""What `relax` returns, and the tables in which the terminal and a notebook show it."""

from __future__ import annotations

import html
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...models.instance import Instance, Time

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_JOBS_SHOWN, MOST_MACHINES_SHOWN, MOST_VARIABLES_SHOWN = 16, 4, 20
TABLES = ("groups", "solution", "order", "operations")


@dataclass(frozen=True, eq=False, repr=False)
class Relaxation:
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

    instance: Instance
    method: str
    allow_idle: bool
    lp_bound: float
    best_value: Time
    best_is_optimal: bool
    lp_gap: float
    variables: int
    binaries: int
    constraints: int
    nonzeros: int
    fractional: int
    message: str | None
    groups: pd.DataFrame
    solution: pd.DataFrame
    order: pd.DataFrame | None
    operations: pd.DataFrame | None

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

    def tables(self) -> Iterator[tuple[str, pd.DataFrame]]:
        """Titles, and tables of text. With several instances, they are means and no solutions."""
        is_single = len({id(x.instance) for x in self}) == 1
        yield _heading(self, is_single), _summary(self, is_single)
        if not is_single:
            means = self.to_frame().groupby("method", sort=False)["lp_gap"].mean()
            yield "Means", means.map(_percent).rename("LP gap").reset_index()
        yield _groups_side_by_side(self, is_single)
        for relaxation in self if is_single else ():
            yield from _solution_tables(relaxation)

    def _stacked(self, table: str) -> pd.DataFrame:
        keys, tables = (
            [(x.instance.name, x.method) for x in self],
            [getattr(x, table) for x in self],
        )
        stacked = pd.concat(tables, keys=keys, names=["instance", "method"])
        return stacked.reset_index().drop(columns="level_2", errors="ignore")

    def __repr__(self) -> str:
        parts = [f"{title}\n{table.to_string(index=False)}" for title, table in self.tables()]
        return "\n\n".join([*parts, *(x.message for x in self if x.message)])

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{html.escape(x.message)}</b></p>" for x in self if x.message]
        for title, table in self.tables():
            parts.append(f"<p>{html.escape(title)}</p>{table.to_html(index=False)}")
        return "".join(parts)


def _heading(relaxations: Sequence[Relaxation], is_single: bool) -> str:
    first = relaxations[0]
    problems = "; ".join(dict.fromkeys(str(x.instance.problem) for x in relaxations))
    waiting = ", with waiting" if first.allow_idle else ""
    return (
        f"LP relaxation{f' of {first.instance.name}' if is_single else 's'} ({problems}{waiting})"
    )


def _summary(relaxations: Sequence[Relaxation], is_single: bool) -> pd.DataFrame:
    best = "optimum" if all(x.best_is_optimal for x in relaxations) else "best known"
    sizes = ("variables", "binaries", "constraints", "nonzeros", "fractional")
    return pd.DataFrame(
        ({} if is_single else {"instance": x.instance.name})
        | {"method": x.method, "LP bound": _number(x.lp_bound), best: f"{x.best_value:,}"}
        | {"LP gap": _percent(x.lp_gap)}
        | {size: f"{getattr(x, size):,}" for size in sizes}
        for x in relaxations
    )


def _groups_side_by_side(relaxations: Relaxations, is_single: bool) -> tuple[str, pd.DataFrame]:
    """One method has two columns. Each of several has one, so that the table stays narrow."""
    noun, spell = ("bound", _number) if is_single else ("gap", _percent)
    columns = {}
    for method, groups in relaxations.groups.groupby("method", sort=False):
        numbers = groups.drop(columns=["instance", "method"]).groupby("group", sort=False)
        means = numbers.agg(lambda x: x.mean(skipna=False))
        binding = means.apply(lambda x: f"{x['binding']:,.0f} of {x['rows']:,.0f}", axis="columns")
        without = means[f"{noun}_without"].map(spell)
        columns[method] = without + " (" + binding + ")"
    title = (
        f"The {'' if is_single else 'mean '}{noun} without each group of rows (and how many bind)"
    )
    if len(columns) == 1:
        columns = {f"{noun} without": without, "binding": binding}
    table = pd.concat(columns, axis="columns", sort=False).fillna("").rename_axis("group")
    return title, table.reset_index(allow_duplicates=True)


def _solution_tables(relaxation: Relaxation) -> Iterator[tuple[str, pd.DataFrame]]:
    method, order, operations = relaxation.method, relaxation.order, relaxation.operations
    if order is None or len(order) > MOST_JOBS_SHOWN:
        fractions = relaxation.solution.query("fractional").head(MOST_VARIABLES_SHOWN)
        table = fractions[["variable"]].assign(value=fractions["value"].map("{:.3f}".format))
        if len(table):
            yield f"{method}: {len(table)} of {relaxation.fractional:,} fractional variables", table
    else:
        shares = order.map(lambda share: f"{share:.2f}" if share >= 0.005 else "")
        yield f"{method}: the LP's order", shares.reset_index(allow_duplicates=True)
    if operations is not None and len(relaxation.instance) <= MOST_JOBS_SHOWN:
        columns = {
            f"{name.replace('_', ' ')} {machine}": times[name].droplevel("machine").map(_number)
            for machine, times in operations.groupby("machine")
            for name in times
            if machine in range(1, MOST_MACHINES_SHOWN + 1)
        }
        title = f"{method}: the LP's times on each machine, and the true time from such a start"
        yield title, pd.DataFrame(columns).reset_index()


def _number(value: float) -> str:
    if pd.isna(value):
        return "timed out"
    return f"{value:,.2f}" if abs(value) >= 1 or value == 0 else f"{value:.3g}"


def _percent(share: float) -> str:
    return "-" if pd.isna(share) else f"{share:.1%}"
