"""The report's figures. Each is None if there is nothing to draw."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..study.storage.traces import gap_changes
from ..style import BLUE, GREY, LIGHT_GREY, plain
from .charts import LONGEST_LABEL, WIDTH, Chart, SizeAxis, Styles, label_powers, styles_of
from .columns import FORMATS
from .scoring import SHORTEST_SECONDS, performance_ratios, shared_instances
from .tables import Truth, shown_rows
from .wording import count, mark_of

CURVE_POINTS = 400
ROW_HEIGHT = 0.26
MOST_GROUPS = 12


def by_size(
    table: pd.DataFrame, column: str, styles: Styles, label: str, log: bool = False
) -> Figure | None:
    """One column of a table against the number of jobs, with a line for each method."""
    if table.empty or table[column].isna().all():
        return None
    table = table[table[column].notna()]
    chart, _ = _size_chart(table, column, styles, label)
    if not log:
        top = 100 if column == "proved (%)" else max(table[column].max(), 1)
        chart.ax.set_ylim(min(table[column].min(), 0) - 0.05 * top, 1.05 * top)
    elif table[column].min() > 0:
        _logarithmic(chart)
    else:
        _logarithmic_above_one(chart, 2 * max(table[column].max(), 1))
    return chart.finish()


def run_times(runs: pd.DataFrame, table: pd.DataFrame, styles: Styles) -> Figure | None:
    """Every run as a dot or a cross, under the line of its method's means."""
    if table.empty:
        return None
    chart, sizes = _size_chart(table, "SGM (s)", styles, "seconds (lines: SGM)")
    timed = runs[runs["exact"] & ~runs["refused"] & runs["charged"].notna()]
    for (method, proved), own in timed.groupby(["method", "proved"]):
        # Dots that would cover each other are drawn once, which keeps a large study's file small.
        height = 10 ** np.log10(own["charged"].clip(lower=SHORTEST_SECONDS)).round(2)
        points = own[["n"]].assign(y=height).drop_duplicates()
        look = {"marker": ".", "alpha": 0.35, "mew": 0} if proved else {"marker": "x"}
        x = sizes.places(points["n"], str(method))
        chart.marks(str(method), x, points["y"], markersize=7, zorder=2, **look)
    _logarithmic(chart)
    keys: dict[str, Any] = {"one proof": {"marker": "."}}
    if not timed["proved"].all():
        keys["no proof, drawn at the limit"] = {"marker": "x"}
        keys["the mean is at least this"] = {"marker": "o", "mfc": "white"}
    return chart.finish(Line2D([], [], c=GREY, ls="", label=x, **look) for x, look in keys.items())


def profiles(runs: pd.DataFrame, styles: Styles) -> Figure | None:
    """Dolan-Moré performance profiles. A run with no proof never raises its method's curve."""
    shared = shared_instances(runs[runs["exact"]])
    if not shared["proved"].any():
        return None
    ratios = performance_ratios(shared)
    factors = np.geomspace(1, 2 * ratios[ratios < math.inf].max(), CURVE_POINTS)
    chart = Chart(shared["method"].unique(), styles, "runs proved (%)")
    for index, (method, own) in enumerate(ratios.groupby(shared["method"], sort=False)):
        within = 100 * np.searchsorted(np.sort(own), factors, side="right") / len(own)
        chart.line(str(method), factors, within, **_steps(index))
    chart.ax.set(xscale="log", xlim=(1, factors[-1]), ylim=(-5, 105))
    chart.ax.set_xlabel("within this factor of the fastest proof")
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
    long = table.melt(["n", "model"], ["Pyomo", "PuLP"], "library", "seconds")
    long["method"] = long["model"] + " in " + long["library"]
    styles = styles_of(long["method"].unique())
    return by_size(long, "seconds", styles, "median seconds to build", log=True)


def intervals(table: pd.DataFrame, column: str, label: str, log: bool) -> Figure | None:
    """A forest plot: each method's contrast with the best one, and its 95% interval."""
    if column not in table or table["95% from"].isna().all():
        return None
    figure = Figure((WIDTH, 0.8 + ROW_HEIGHT * len(table)), layout="constrained")
    ax, rows = figure.subplots(), range(len(table))
    ax.axvline(1 if log else 0, color=GREY, linewidth=0.8)
    values = table[[column, "95% from", "95% to"]].astype(float)
    ax.hlines(rows, values["95% from"], values["95% to"], color=BLUE)
    ax.plot(values[column], rows, "o", color=BLUE, markersize=4)
    names = [
        f"{plain(method, LONGEST_LABEL)} {mark_of(value)}".rstrip()
        for method, value in zip(table["method"], table[column], strict=True)
    ]
    ax.set_yticks(rows, names, fontsize=9)
    ax.set(ylim=(len(table) - 0.5, -0.5), xlabel=label, xscale="log" if log else "linear")
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.grid(color=LIGHT_GREY, linewidth=0.5, linestyle=":")
    if log:
        label_powers(ax.xaxis)
    return figure


def heat_map(table: pd.DataFrame, column: str, label: str, log: bool) -> Figure | None:
    """One value for each method and group. The groups are in the table's first column."""
    group = table.columns[0]
    table = table[table[column].notna()]
    methods, groups = list(table["method"].unique()), list(table[group].unique())
    if not 0 < len(groups) <= MOST_GROUPS:
        return None
    places = table["method"].map(methods.index), table[group].map(groups.index)
    values = np.full((len(methods), len(groups)), math.nan)
    values[places] = table[column]
    scale = LogNorm() if log else Normalize(vmin=0)
    scale.autoscale_None(np.ma.masked_invalid(values))
    figure = Figure((WIDTH, 1.1 + ROW_HEIGHT * len(methods)), layout="constrained")
    ax = figure.subplots()
    ax.pcolormesh(values, cmap="Blues", norm=scale, edgecolors="white")
    size = min(9, 60 / len(groups))
    for row, place, (text,) in zip(*places, shown_rows(table[[column]], FORMATS), strict=True):
        colour = "white" if scale(values[row, place]) > 0.6 else "black"
        ax.text(place + 0.5, row + 0.5, text, ha="center", va="center", fontsize=size, color=colour)
    ax.set_xticks(
        np.arange(len(groups)) + 0.5, [x.replace(", ", ",\n") for x in groups], fontsize=8
    )
    ax.set_yticks(
        np.arange(len(methods)) + 0.5, [plain(x, LONGEST_LABEL) for x in methods], fontsize=9
    )
    ax.set(ylim=(len(methods), 0), xlabel=group)
    ax.set_title(label, fontsize=10)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    return figure


def _size_chart(
    table: pd.DataFrame, column: str, styles: Styles, label: str
) -> tuple[Chart, SizeAxis]:
    chart = Chart(table["method"], styles, label)
    sizes = SizeAxis(chart, table)
    for method, own in table.groupby("method", sort=False):
        x, y = sizes.places(own["n"], str(method)), own[column].to_numpy(dtype=float)
        chart.line(str(method), x, y)
        floors = [getattr(value, "truth", None) == Truth.AT_LEAST for value in own[column]]
        chart.marks(str(method), x[floors], y[floors], markerfacecolor="white")
    return chart, sizes


def _steps(index: int) -> dict[str, Any]:
    """Markers are staggered, since curves often coincide."""
    return {"drawstyle": "steps-post", "markevery": (13 * index % 80, 80)}


def _logarithmic(chart: Chart) -> None:
    chart.ax.set_yscale("log")
    label_powers(chart.ax.yaxis)


def _logarithmic_above_one(chart: Chart, top: float) -> None:
    chart.ax.set_yscale("symlog", linthresh=1, linscale=0.6)
    chart.ax.set_ylim(-0.25, top)
    label_powers(chart.ax.yaxis)
