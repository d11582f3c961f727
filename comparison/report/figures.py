"""The report's figures. Each is None if there is nothing to draw."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..study.storage.traces import gap_changes
from ..style import BLUE, GREY, LIGHT_GREY
from .charts import (
    ROW_HEIGHT,
    WIDTH,
    Chart,
    GroupAxis,
    SizeAxis,
    Styles,
    label_powers,
    styles_of,
    tick_label,
)
from .scoring import SHORTEST_SECONDS, performance_ratios, shared_instances
from .tables import Truth
from .wording import count, mark_of

CURVE_POINTS = 400
#: A chart of more groups and sizes would be too tall to read, so only the summary has them.
MOST_ROWS = 120


def by_size(table: pd.DataFrame, column: str, styles: Styles, log: bool = False) -> Figure | None:
    """One column of a table at each size and group, with a mark for each method."""
    if column not in table or (drawn := _size_chart(table, column, styles, column)) is None:
        return None
    chart, values = drawn[0], table[column].astype(float)
    if not log:
        top = 100 if column == "proved (%)" else max(values.max(), 1)
        chart.scale("linear", (min(values.min(), 0) - 0.05 * top, 1.05 * top))
    elif values.min() > 0:
        chart.scale("log")
    else:
        _logarithmic_above_one(chart, 2 * max(values.max(), 1))
    return chart.finish()


def run_times(runs: pd.DataFrame, table: pd.DataFrame, styles: Styles) -> Figure | None:
    """Every run as a dot or a cross, under the marks of its method's means."""
    if (drawn := _size_chart(table, "time (s)", styles, "seconds")) is None:
        return None
    chart, axis = drawn
    timed = runs[~runs["refused"] & runs["charged"].notna()].explode("groups")
    for (method, finished), own in timed.groupby(["method", "finished"]):
        # Dots that would cover each other are drawn once, which keeps a large study's file small.
        height = 10 ** np.log10(own["charged"].clip(lower=SHORTEST_SECONDS)).round(2)
        points = own[["n"]].assign(group=own["groups"], y=height).drop_duplicates()
        look = {"marker": ".", "alpha": 0.35, "mew": 0} if finished else {"marker": "x"}
        x = axis.places(points, str(method))
        chart.marks(str(method), x, points["y"], markersize=7, zorder=2, **look)
    chart.scale("log")
    keys: dict[str, Any] = {"one run": {"marker": "."}}
    if not timed["finished"].all():
        keys["no proof, at the limit"] = {"marker": "x"}
        keys["mean is at least this"] = {"marker": "o", "mfc": "white"}
    return chart.finish(Line2D([], [], c=GREY, ls="", label=x, **look) for x, look in keys.items())


def profiles(runs: pd.DataFrame, styles: Styles) -> Figure | None:
    """Dolan-Moré performance profiles. A run with no proof never raises its method's curve."""
    shared = shared_instances(runs[runs["exact"]])
    if not shared["finished"].any() or shared["method"].nunique() < 2:
        return None
    ratios = performance_ratios(shared)
    factors = np.geomspace(1, 2 * ratios[ratios < math.inf].max(), CURVE_POINTS)
    chart = Chart(shared["method"].unique(), styles, "runs finished (%)")
    for index, (method, own) in enumerate(ratios.groupby(shared["method"], sort=False)):
        within = 100 * np.searchsorted(np.sort(own), factors, side="right") / len(own)
        chart.line(str(method), factors, within, **_steps(index))
    chart.ax.set(xscale="log", xlim=(1, factors[-1]), ylim=(-5, 105))
    chart.ax.set_xlabel("within this factor of the fastest")
    label_powers(chart.ax.xaxis)
    return chart.finish()


def gaps_over_time(runs: pd.DataFrame, side: int, styles: Styles, label: str) -> Figure | None:
    """Each method's mean gap to the best known value, from the traces of these runs."""
    changes = {
        str(method): sorted(
            (seconds, change / len(own))
            for trace, best in zip(own["trace"], own["reference"], strict=True)
            for seconds, change in gap_changes(trace, side, best)
        )
        for method, own in runs.groupby("method", sort=False)
    }
    if not any(changes.values()):
        return None
    first = min(own[0][0] for own in changes.values() if own)
    last = max(runs["seconds"].max(), 1e-3)
    times = np.geomspace(min(max(first / 2, 1e-4), last / 10), 1.5 * last, CURVE_POINTS)
    chart = Chart(changes, styles, label)
    for index, (method, own) in enumerate(changes.items()):
        gaps = 100 * np.cumsum([1, *(change for _, change in own)])
        reached = np.searchsorted([seconds for seconds, _ in own], times, side="right")
        chart.line(method, times, gaps[reached].round(6), **_steps(index))
    extent = count(runs["digest"].nunique(), "instance")
    chart.ax.set(xscale="log", xlim=(times[0], times[-1]), xlabel=f"seconds (means over {extent})")
    label_powers(chart.ax.xaxis)
    _logarithmic_above_one(chart, 140)
    return chart.finish()


def build_times(table: pd.DataFrame) -> Figure | None:
    """Each formulation's build time in each library."""
    if table.empty:
        return None
    table = table.rename(columns={"median Pyomo (s)": "Pyomo", "median PuLP (s)": "PuLP"})
    long = table.melt(["n", "model"], ["Pyomo", "PuLP"], "library", "median seconds")
    long["method"] = long["model"] + " in " + long["library"]
    styles = styles_of(long["method"].unique())
    return by_size(long, "median seconds", styles, log=True)


def intervals(table: pd.DataFrame, column: str, label: str, log: bool) -> Figure | None:
    """A forest plot: each method's contrast with the best one, and its 95% interval."""
    if column not in table or table["95% from"].isna().all():
        return None
    figure = Figure((WIDTH, 0.9 + ROW_HEIGHT * len(table)), layout="constrained")
    ax, rows = figure.subplots(), range(len(table))
    ax.axvline(1 if log else 0, color=GREY, linewidth=0.8)
    values = table[[column, "95% from", "95% to"]].astype(float)
    ax.hlines(rows, values["95% from"], values["95% to"], color=BLUE)
    ax.plot(values[column], rows, "o", color=BLUE, markersize=4)
    names = [
        tick_label(f"{method} {mark_of(value)}")
        for method, value in zip(table["method"], table[column], strict=True)
    ]
    ax.set_yticks(rows, names)
    ax.set(ylim=(len(table) - 0.5, -0.5), xlabel=label, xscale="log" if log else "linear")
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.grid(color=LIGHT_GREY, linewidth=0.5, linestyle=":")
    if log:
        label_powers(ax.xaxis)
    return figure


def _size_chart(
    table: pd.DataFrame, column: str, styles: Styles, label: str
) -> tuple[Chart, SizeAxis | GroupAxis] | None:
    """Lines against the number of jobs or, if there are groups, a row for each group and size."""
    table = table[table[column].notna()]
    cells: list[Any] = []
    if "group" in table:
        cells = [(x, n) for x, own in table.groupby("group", sort=False) for n in own["n"].unique()]
    if table.empty or len(cells) > MOST_ROWS:
        return None
    chart = Chart(table["method"], styles, label, len(cells))
    axis = GroupAxis(chart, cells) if cells else SizeAxis(chart, table)
    for method, own in table.groupby("method", sort=False):
        x, y = axis.places(own, str(method)), own[column].to_numpy(dtype=float)
        chart.line(str(method), x, y, **({"linestyle": ""} if cells else {}))
        floors = [getattr(value, "truth", None) == Truth.AT_LEAST for value in own[column]]
        chart.marks(str(method), x[floors], y[floors], markerfacecolor="white")
    return chart, axis


def _steps(index: int) -> dict[str, Any]:
    """Markers are staggered, since curves often coincide."""
    return {"drawstyle": "steps-post", "markevery": (13 * index % 80, 80)}


def _logarithmic_above_one(chart: Chart, top: float) -> None:
    chart.scale("symlog", (-0.25, top), linthresh=1, linscale=0.6)
