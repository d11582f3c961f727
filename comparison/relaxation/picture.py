"""Draws a fractional solution: the jobs spread over positions, and the time that the LP saves."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure, SubFigure

from ...models.errors import InputError
from ..style import BLACK, BLUE, LIGHT_GREY, VERMILION, plain
from .measured import Measured
from .tables import MOST_JOBS_SHOWN, MOST_MACHINES_SHOWN

MOST_PANELS = 12
SHADES = LinearSegmentedColormap.from_list("shares", ["white", BLUE])
HATCHED: Any = {"facecolor": "white", "edgecolor": VERMILION, "hatch": "/////", "linewidth": 0}
DIAMONDS: Any = {"marker": "d", "edgecolors": "white", "linewidths": 0.5, "clip_on": False}


def require_room(relaxations: int) -> None:
    """Raise InputError if one picture cannot hold so many."""
    if relaxations > MOST_PANELS:
        raise InputError(f"a picture holds at most {MOST_PANELS} relaxations; draw fewer at a time")


def draw(relaxations: Sequence[Measured], figure: Figure) -> Figure:
    """Fill the figure, with a row of panels for each relaxation."""
    require_room(len(relaxations))
    rows = min(max(len(x.instance) for x in relaxations), MOST_JOBS_SHOWN)
    machines = min(max(x.instance.machines for x in relaxations), MOST_MACHINES_SHOWN)
    width, height = 2 + 0.3 * rows + 3.2 * max(machines, 1.5), 2 + 0.27 * rows
    figure.set_size_inches(width, height * len(relaxations))
    figure.set_layout_engine("constrained")
    bands = figure.subfigures(len(relaxations), squeeze=False)[:, 0]
    for relaxation, band in zip(relaxations, bands, strict=True):
        best = "optimum" if relaxation.best_is_optimal else "best known"
        band.suptitle(
            f"{plain(relaxation.method, 40)} on {plain(relaxation.instance.name, 40)}: LP bound "
            f"{relaxation.lp_bound:,.2f}, {best} {relaxation.best_value:,}",
            fontweight="bold",
        )
        alike = [x for x in relaxations if x.instance is relaxation.instance]
        _draw_band(relaxation, band, (0.3 * rows + 1) / 3.2, 1.04 * max(map(_last_time, alike)))
    return figure


def _last_time(relaxation: Measured) -> float:
    """All relaxations of one instance share a time axis, which must reach this far."""
    instance, times = relaxation.instance, relaxation.operations
    last = relaxation.best_value if instance.problem.goal.is_makespan else 0
    if times is not None:
        last = max(last, (times["start"] + times[["time", "true_time"]].max(axis=1)).max())
    return last or 1


def _draw_band(relaxation: Measured, band: SubFigure, first_width: float, last: float) -> None:
    order, operations = relaxation.order, relaxation.operations
    machines = 0 if operations is None else min(relaxation.instance.machines, MOST_MACHINES_SHOWN)
    widths = [first_width, *[1] * machines]
    first, *others = band.subplots(1, len(widths), squeeze=False, width_ratios=widths)[0]
    if order is None:
        _draw_fractions(relaxation.solution, first)
    else:
        _draw_order(order, first)
    if operations is not None:
        for machine, ax in enumerate(others, start=1):
            _draw_machine(relaxation, machine, operations.xs(machine), last, ax)
            ax.tick_params(labelleft=order is None and machine == 1)
        entries = others[0].get_legend_handles_labels()
        band.legend(*entries, loc="outside lower center", ncols=3, frameon=False)


def _ticks(labels: Any) -> tuple[range, list[str]]:
    """As many of the labels as can be read, and their places."""
    places = range(0, len(labels), math.ceil(len(labels) / MOST_JOBS_SHOWN))
    return places, [plain(labels[i], 12) for i in places]


def _draw_order(order: pd.DataFrame, ax: Axes) -> None:
    shares, n = order.to_numpy(), len(order)
    ax.imshow(shares, cmap=SHADES, vmin=0, vmax=1, aspect="auto")
    ax.set(xlabel="job", ylabel=order.index.name, title="Order")
    places, jobs = _ticks(order.columns)
    ax.set_xticks(places, jobs, rotation=90 if max(map(len, jobs)) > 4 else 0)
    ax.set_yticks(*_ticks(order.index))
    for row, job in zip(*np.nonzero(shares >= 0.005), strict=True) if n <= MOST_JOBS_SHOWN else ():
        share = shares[row, job]
        text = "1" if share >= 0.995 else f"{share:.2f}".lstrip("0")
        colour = "white" if share > 0.6 else BLACK
        ax.text(job, row, text, ha="center", va="center", color=colour, fontsize=8)


def _draw_machine(relaxation: Measured, machine: int, times: Any, last: float, ax: Axes) -> None:
    instance, order, rows = relaxation.instance, relaxation.order, np.arange(len(times))
    end, saved = times["start"] + times["time"], (times["true_time"] - times["time"]).clip(lower=0)
    cause = "learning before the date" if instance.problem.learns else "ignoring the date"
    ax.barh(rows, times["time"], 0.6, times["start"], color=BLUE, label="time in the LP")
    ax.barh(rows, saved, 0.6, end, label=f"saved by {cause}", **HATCHED)
    by_position = order is not None and order.index.name == "position"
    shares = order.to_numpy() if order is not None and by_position else np.eye(len(rows))
    row, job = np.nonzero(shares >= 0.005)
    dates, sizes = instance.ld[machine - 1][job].clip(max=last), 10 + 40 * shares[row, job]
    ax.scatter(dates, row, sizes, BLACK, label="date (at the edge, if later)", **DIAMONDS)
    ax.set(xlim=(0, last), ylim=(len(rows) - 0.5, -0.5), xlabel="time", title=f"Machine {machine}")
    ax.set_yticks(*_ticks(times.index))
    ax.set_axisbelow(True)
    ax.grid(axis="y", color=LIGHT_GREY)
    ax.spines[["top", "right"]].set_visible(False)


def _draw_fractions(solution: pd.DataFrame, ax: Axes) -> None:
    """For a model whose binaries give no order."""
    fractions = solution.query("fractional")
    shown = fractions.head(MOST_JOBS_SHOWN)
    ax.barh(range(len(shown)), shown["value"] % 1, color=BLUE)
    ax.set_yticks(range(len(shown)), [plain(x, 20) for x in shown["variable"]], fontsize=7)
    ax.set(
        xlim=(0, 1), xlabel="fractional part", title=f"{len(shown)} of {len(fractions):,} fractions"
    )
    ax.invert_yaxis()
    ax.spines[["top", "right"]].set_visible(False)
