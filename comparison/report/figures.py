"""The report's figures. They use no pyplot, so they need no display and leave no state."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ..style import GREY, LIGHT_GREY, plain, series_style
from .scoring import AtLeast, performance_ratios, shared_instances

#: For each method, the colour, marker and dash that it has in every figure.
Styles = dict[str, dict[str, Any]]

WIDTH, HEIGHT, LEGEND_ROW = 5.6, 3.1, 0.22
MOST_TICKS = 10


def styles_of(methods: Iterable[str]) -> Styles:
    """A style for each method."""
    return {
        method: {**series_style(index), "markersize": 5, "linewidth": 1.3, "zorder": 3}
        for index, method in enumerate(methods)
    }


def by_size(
    table: pd.DataFrame, column: str, styles: Styles, label: str, log: bool = False
) -> Figure | None:
    """One column of a table against the number of jobs, with a line for each method."""
    if table.empty or table[column].isna().all():
        return None
    ax = _axes(label)
    table = table[table[column].notna()]
    _draw_lines(ax, table, column, styles, _SizeAxis(ax, table))
    if log:
        _logarithmic(ax, linear_below=1 if table[column].min() <= 0 else None)
    else:
        top = 100 if column == "proved (%)" else max(table[column].max(), 1)
        ax.set_ylim(min(table[column].min(), 0) - 0.04 * top, 1.05 * top)
    return _with_legend(ax)


def run_times(runs: pd.DataFrame, table: pd.DataFrame, styles: Styles) -> Figure | None:
    """Every run as a dot or a cross, under the line of its method's means."""
    if table.empty:
        return None
    ax = _axes("seconds")
    sizes = _SizeAxis(ax, table)
    _draw_lines(ax, table, "SGM (s)", styles, sizes)
    timed = runs[runs["exact"] & runs["charged"].notna()]
    for (method, proved), own in timed.groupby(["method", "proved"]):
        # Dots that would cover each other are drawn once, which keeps a large study's file small.
        height = 10 ** np.log10(own["charged"].clip(lower=1e-6)).round(2)
        points = own[["n"]].assign(y=height).drop_duplicates()
        look: dict[str, Any] = {"marker": ".", "alpha": 0.35, "mew": 0}
        look = look if proved else {"marker": "x", "ms": 8}
        x = sizes.places(points["n"], str(method))
        ax.plot(x, points["y"], ls="", color=styles[str(method)]["color"], **look)
    _logarithmic(ax)
    keys = [Line2D([], [], color=GREY, ls="", marker=".", label="one proof")]
    if not timed["proved"].all():
        keys += [
            Line2D([], [], color=GREY, ls="", marker="x", label="no proof; put at the limit"),
            Line2D(
                [], [], color=GREY, ls="", marker="o", mfc="white", label="mean is at least this"
            ),
        ]
    return _with_legend(ax, keys)


def profiles(runs: pd.DataFrame, styles: Styles) -> Figure | None:
    """Dolan-Moré performance profiles. A run with no proof never raises its method's curve."""
    shared = shared_instances(runs[runs["exact"]])
    if not shared["proved"].any():
        return None
    ratios = performance_ratios(shared)
    factors = np.geomspace(1, 2 * ratios[ratios < math.inf].max(), 600)
    ax = _axes("instances proved (%)")
    for index, (method, own) in enumerate(ratios.groupby(shared["method"], sort=False)):
        within = 100 * np.searchsorted(np.sort(own), factors, side="right") / len(own)
        look = dict(styles[str(method)])
        look["markevery"] = 17 * index % 120, 120  # Staggered, since curves often coincide.
        ax.step(factors, within, where="post", label=plain(method, 34), **look)
    ax.set(xscale="log", xlim=(1, factors[-1]), ylim=(-4, 104))
    ax.set_xlabel("within this factor of the fastest proof")
    _label_powers(ax.xaxis)
    return _with_legend(ax)


def build_times(table: pd.DataFrame) -> Figure | None:
    """Each formulation's build time in each library."""
    if table.empty:
        return None
    long = table.melt(["n", "model"], ["Pyomo (s)", "PuLP (s)"], "library", "seconds")
    long["method"] = long["model"] + " in " + long["library"].str.removesuffix(" (s)")
    return by_size(long, "seconds", styles_of(long["method"].unique()), "seconds to build", True)


class _SizeAxis:
    """The number of jobs across. Methods stand a little apart, so that none hides another."""

    def __init__(self, ax: Axes, table: pd.DataFrame) -> None:
        sizes = np.sort(table["n"].unique())
        self._is_log = sizes[-1] > 5 * sizes[0]
        ticks = np.log(sizes) if self._is_log else sizes.astype(float)
        step = np.diff(ticks).min() if len(ticks) > 1 else 1.0
        methods = table["method"].unique()
        spread = step * min(0.5, 0.07 * len(methods)) * (len(methods) > 1)
        self._offsets = dict(
            zip(methods, np.linspace(-0.5, 0.5, len(methods)) * spread, strict=True)
        )
        labelled = [0]
        for index, tick in enumerate(ticks):
            if tick - ticks[labelled[-1]] > (ticks[-1] - ticks[0]) / (2 * MOST_TICKS):
                labelled.append(index)
        ax.set_xticks(ticks[labelled], map(str, sizes[labelled]))
        margin = max(step / 2, (ticks[-1] - ticks[0]) / 30)
        ax.set_xlim(ticks[0] - margin, ticks[-1] + margin)
        ax.set_xlabel("jobs (log scale)" if self._is_log else "jobs")

    def places(self, sizes: pd.Series, method: str) -> Any:
        values = sizes.to_numpy(dtype=float)
        return (np.log(values) if self._is_log else values) + self._offsets[method]


def _axes(label: str) -> Axes:
    ax = Figure(figsize=(WIDTH, HEIGHT), layout="constrained").subplots()
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color=LIGHT_GREY, linewidth=0.6)
    ax.set_ylabel(label)
    return ax


def _draw_lines(
    ax: Axes, table: pd.DataFrame, column: str, styles: Styles, sizes: _SizeAxis
) -> None:
    for method, own in table.groupby("method", sort=False):
        x, y = sizes.places(own["n"], str(method)), own[column].to_numpy(dtype=float)
        look = styles[str(method)]
        ax.plot(x, y, label=plain(method, 34), **look)
        floors = [isinstance(value, AtLeast) for value in own[column]]
        (hollow,) = ax.plot(x[floors], y[floors], markerfacecolor="white", **look)
        hollow.set_linestyle("none")


def _logarithmic(ax: Axes, linear_below: float | None = None) -> None:
    if linear_below is None:
        ax.set_yscale("log")
        _label_powers(ax.yaxis)
    else:
        ax.set_yscale("symlog", linthresh=linear_below)
        ax.yaxis.set_major_formatter(FuncFormatter(_tick))
        ax.set_ylim(-0.3, 2 * max(ax.dataLim.y1, 1))


def _label_powers(axis: Any) -> None:
    low, high = axis.get_view_interval()
    if high < 100 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(_tick))
    axis.set_minor_formatter(NullFormatter())


def _tick(value: float, position: int) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:g}"


def _with_legend(ax: Axes, keys: Iterable[Line2D] = ()) -> Figure:
    figure = ax.figure
    assert isinstance(figure, Figure)
    handles = [*ax.get_legend_handles_labels()[0], *keys]
    columns = 3 if max(len(str(handle.get_label())) for handle in handles) <= 17 else 2
    figure.legend(
        handles=handles, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
    )
    figure.set_figheight(HEIGHT + LEGEND_ROW * math.ceil(len(handles) / columns))
    return figure
