"""A picture of one run's incumbent and lower bound over time."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from ..models.files.output import PathLike
from .study.storage.traces import BOUND, VALUE, Point, confirmed
from .style import BLUE, GREY, LIGHT_GREY, VERMILION, plain, save_figure


def plot_trace(
    points: Sequence[Point],
    title: str,
    path: PathLike,
    noun: str = "makespan",
    mark: str = "stepshop",
) -> None:
    """Draw (seconds, value, lower bound) points, of which the last is the run's result."""
    points = [*confirmed(points[:-1], points[-1]), points[-1]]
    figure = Figure((7, 4), layout="constrained")
    ax = figure.subplots()
    sides = (VALUE, f"best {noun}", BLUE, "-"), (BOUND, "lower bound", VERMILION, "--")
    for side, name, colour, dash in sides:
        if known := [(point[0], point[side]) for point in points if point[side] is not None]:
            label = f"{name}: {known[-1][1]:.15g}"
            ax.step(
                *zip(*known, strict=True), dash, where="post", c=colour, marker=".", label=label
            )
    if ax.lines:
        ax.legend(frameon=False)
    else:
        note = "The run found no schedule and no bound."
        ax.text(0.5, 0.5, note, ha="center", color=GREY, transform=ax.transAxes)
    # Most changes come early in a long run, where a linear axis would crowd them together.
    times = [point[0] for point in points]
    if 0 < 100 * min(filter(None, times), default=math.inf) < times[-1]:
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")
    else:
        ax.set_xlim(left=0)
    ax.set(title=plain(title), xlabel="seconds", ylabel=noun)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color=LIGHT_GREY, linewidth=0.6)
    save_figure(figure, path, mark)
