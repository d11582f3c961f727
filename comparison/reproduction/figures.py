"""The paper's Figures 1 to 5 from our runs, each with what the paper published."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FormatStrFormatter

from ..report.charts import WIDTH
from ..style import BLACK, BLUE, LIGHT_GREY, ORANGE
from . import published
from .experiment import SWEEPS

OURS: dict[str, Any] = {"facecolor": BLUE, "edgecolor": BLACK, "alpha": 0.6}
PAPERS: dict[str, Any] = {"facecolor": "white", "edgecolor": ORANGE, "hatch": "////"}

#: Draws one shape for each column, at the given places and in the given look.
Shapes = Callable[[Axes, pd.DataFrame, Any, dict[str, Any]], None]


def violins(ax: Axes, values: pd.DataFrame, places: Any, look: dict[str, Any]) -> None:
    """A violin for each column, with a bar at its mean."""
    parts: Any = ax.violinplot(values.to_numpy(), places, widths=0.36, showmeans=True)
    for name, part in parts.items():
        if name != "bodies":
            part.set(color=BLACK, linewidth=1.5 if name == "cmeans" else 0.6)
    for body in parts["bodies"]:
        body.set(**{"alpha": 1} | look)


def boxes(ax: Axes, values: pd.DataFrame, places: Any, look: dict[str, Any]) -> None:
    """A box plot for each column."""
    ax.boxplot(
        values.to_numpy(),
        positions=places,
        widths=0.32,
        patch_artist=True,
        manage_ticks=False,
        boxprops=dict(look),
        medianprops={"color": BLACK, "linewidth": 1.5},
        flierprops={"markersize": 3},
    )


def errors(shapes: Shapes, ours: pd.DataFrame, papers: pd.DataFrame, label: str) -> Figure:
    """Figure 2 or 4: our cell means beside the paper's."""
    figure, ax = _by_method(ours, label)
    places = np.arange(ours.shape[1])
    shapes(ax, ours, places - 0.2, OURS)
    shapes(ax, papers, places + 0.2, PAPERS)
    return _with_legend(figure, Patch(label="the paper's cells", **PAPERS))


def small_times(seconds: pd.DataFrame) -> Figure:
    """Figure 3, under the ceiling that the paper's text gives."""
    figure, ax = _times(violins, seconds)
    ceiling = published.SMALL_SECONDS_AT_MOST
    line = ax.axhline(ceiling, color=ORANGE, ls="--", label="the paper's times lie under this")
    return _with_legend(figure, line)


def large_times(seconds: pd.DataFrame) -> Figure:
    """Figure 5, with the means that the paper's text gives."""
    figure, ax = _times(boxes, seconds)
    means = [published.LARGE_MEAN_SECONDS[method] for method in seconds.columns]
    (marks,) = ax.plot(means, "D", color=ORANGE, mec=BLACK, label="the paper's mean")
    return _with_legend(figure, marks)


def bound_distances(percents: pd.DataFrame) -> Figure:
    """How far each method lies above the valid bound."""
    figure, ax = _by_method(percents, "above a valid lower bound (%)")
    boxes(ax, percents, np.arange(percents.shape[1]), OURS)
    ax.set_ylim(bottom=0)
    return figure


def sweeps(points: pd.DataFrame) -> Figure | None:
    """Figure 1: a panel for each sweep, with a line at the paper's choice."""
    run = [sweep for sweep in SWEEPS if sweep.panel in set(points["panel"])]
    if not run:
        return None
    rows = len(run) // 3
    figure = Figure(figsize=(8, 0.4 + 2.4 * rows), layout="constrained")
    for ax, sweep in zip(figure.subplots(rows, 3, squeeze=False).flat, run, strict=True):
        own = points[points["panel"] == sweep.panel]
        ax.plot(own["value"], own["mean error (%)"], "o-", color=BLUE, ms=3, label="ours")
        ax.axvline(sweep.chosen, color=ORANGE, ls="--", label="the paper's choice")
        ax.set_title(f"({sweep.panel}) {sweep.n} jobs", fontsize=10)
        ax.set_xlabel(sweep.parameter.replace("_", " "))
        _tidy(ax, "AEP (%)" if sweep.n in published.SMALL else "above the bound (%)")
    figure.legend(handles=ax.lines, loc="outside lower center", ncols=2, frameon=False)
    return figure


def _times(shapes: Shapes, seconds: pd.DataFrame) -> tuple[Figure, Axes]:
    figure, ax = _by_method(seconds, "CPU time (s)")
    shapes(ax, seconds, np.arange(seconds.shape[1]), OURS)
    ax.set_yscale("log")
    ax.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    return figure, ax


def _by_method(values: pd.DataFrame, label: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(WIDTH, 3.2), layout="constrained")
    ax = figure.subplots()
    ax.set_xticks(range(values.shape[1]), list(values.columns))
    ax.set_xlim(-0.5, values.shape[1] - 0.5)
    _tidy(ax, label)
    return figure, ax


def _tidy(ax: Axes, label: str) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color=LIGHT_GREY, linewidth=0.6)
    ax.set(ylabel=label, axisbelow=True)


def _with_legend(figure: Figure, papers: Any) -> Figure:
    handles = [Patch(label="ours", **OURS), papers]
    figure.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False)
    return figure
