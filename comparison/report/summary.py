"""The table that a paper prints: a row for each size and group, and columns for each method."""

import math
from collections import defaultdict
from typing import Any

import pandas as pd

from .columns import FORMATS, Row, by_method, cells_of, mean, table_of
from .scoring import lp_gap, percent, truth_of, typical_seconds
from .tables import Statistic, Truth, shown

#: For each measure in which a method can be the best, whether more is better. Each method counts
#: its own kind of node, so nodes are not among them.
_MORE_IS_BETTER = {"proved": True} | dict.fromkeys(
    ("time (s)", "LP gap (%)", "final gap (%)", "mean error (%)", "largest error (%)"), False
)
_EXACT = ("proved", "claimed", "time (s)", "nodes", "LP gap (%)", "final gap (%)")
_HEURISTIC = ("mean error (%)", "largest error (%)", "time (s)")


def measures(runs: pd.DataFrame) -> pd.DataFrame:
    """The summary's figures, with a row for each size, group and method. The charts draw these."""
    return by_method(runs, _measures)


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """A method's columns are named (method, measure), and the exact methods come first."""
    methods = runs.sort_values("exact", ascending=False, kind="stable").drop_duplicates("method")
    columns = [
        (method, measure)
        for method, is_exact in methods[["method", "exact"]].to_numpy()
        for measure in (_EXACT if is_exact else _HEURISTIC)
        if measure != "claimed" or runs.loc[runs["method"] == method, "claimed"].any()
    ]
    rows = []
    for cell, here in cells_of(runs):
        figures = {method: _measures(own) for method, own in here.groupby("method")}
        most = int(here.groupby("method").size().max())
        row: dict[Any, Any] = cell | {"instances": here["digest"].nunique()}
        if runs["repeat"].any():
            row["runs"] = most
        if runs["proven"].any() and not runs["proven"].all():
            row["optima"] = here.loc[here["proven"], "digest"].nunique()
        rivals = defaultdict(list)
        for method, measure in columns:
            row[method, measure] = figure = figures.get(method, {}).get(measure)
            if figure is not None and figure.runs == row.get("runs", row["instances"]):
                figure.runs = None
                if measure != "time (s)" or "proved" in figures[method]:  # Exact methods race.
                    rivals[measure].append(figure)
        for measure, own in rivals.items():
            _mark_best(own, measure)
        rows.append(row)
    return table_of(rows).dropna(axis="columns", how="all")


def _measures(own: pd.DataFrame) -> Row:
    answered = own[~own["refused"]]
    row: Row = {"time (s)": typical_seconds(answered)}
    if not own["exact"].any():
        largest = Statistic(own["error"].max(), int(own["error"].count()))
        return row | {"mean error (%)": mean(own["error"]), "largest error (%)": largest}
    searched = own[own["nodes"].notna() & ~own["failed"]]
    return row | {
        "proved": Statistic(own["proved"].sum(), len(own)),
        "claimed": Statistic(own["claimed"].sum(), len(own)),
        "proved (%)": 100 * own["proved"].mean(),
        "nodes": Statistic(searched["nodes"].mean(), len(searched), truth_of(searched)),
        "LP gap (%)": mean(lp_gap(own, "root_bound")),
        "final gap (%)": mean(percent(own["found"] - own["lower_bound"], own["found"])),
    }


def _mark_best(figures: list[Statistic], measure: str) -> None:
    """Figures that look alike are tied. If all are, none is the best."""
    figures = [figure for figure in figures if not math.isnan(figure)]
    looks = [shown(figure, FORMATS[measure]) for figure in figures]
    if measure not in _MORE_IS_BETTER or len(set(looks)) < 2:
        return
    best = (max if _MORE_IS_BETTER[measure] else min)(figures)
    for figure, look in zip(figures, looks, strict=True):
        # A time that was cut short is not known to be the least.
        figure.is_best = look == shown(best, FORMATS[measure]) and best.truth != Truth.AT_LEAST
