"""The frame that the report's figures share. It uses no pyplot, so it needs no display."""

import math
import textwrap
from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from ..style import LIGHT_GREY, plain, series_style

#: For each method, the colour, marker and dash that it has in every figure.
Styles = dict[str, dict[str, Any]]

#: In inches. At this width the labels can be read on a phone, and in one column of a paper.
WIDTH, HEIGHT, PANEL_HEIGHT, ROW_HEIGHT, LINE_HEIGHT = 4.5, 2.9, 2.1, 0.34, 0.21
MOST_IN_A_PANEL = 6
LONGEST_LABEL, LONGEST_TICK_LABEL, LEGEND_LETTERS = 44, 22, 56
MOST_TICKS = 7


def styles_of(methods: Iterable[str]) -> Styles:
    """A style for each method."""
    return {
        method: {**series_style(index), "markersize": 5, "linewidth": 1.3, "zorder": 3}
        for index, method in enumerate(methods)
    }


class Chart:
    """A line for each method. Many methods are shared out among panels with the same scales.

    Each panel shows the lines of the other panels in grey, so that all can still be compared.
    With `rows`, the chart lies on its side: it has that many rows, and the values run across.
    """

    def __init__(self, methods: Iterable[str], styles: Styles, label: str, rows: int = 0) -> None:
        present = set(methods)
        ordered = [method for method in styles if method in present]
        count = math.ceil(len(ordered) / MOST_IN_A_PANEL)
        height = 0.7 + count * rows * ROW_HEIGHT if rows else max(HEIGHT, count * PANEL_HEIGHT)
        self.figure = Figure((WIDTH, height), layout="constrained")
        self.panels = list(
            self.figure.subplots(count, sharex=True, sharey=True, squeeze=False).flat
        )
        self.shares = [part.tolist() for part in np.array_split(np.array(ordered, object), count)]
        #: The lowest panel. What is set on its axes holds for all.
        self.ax: Axes = self.panels[-1]
        #: The letter of the axis of values.
        self.side = "x" if rows else "y"
        self._styles = styles
        self._lines: dict[str, Line2D] = {}
        for ax in self.panels:
            ax.spines[["top", "right"]].set_visible(False)
            ax.grid(axis=self.side, color=LIGHT_GREY, linewidth=0.5, linestyle=":")
        (self.ax.set_xlabel if rows else self.figure.supylabel)(label, fontsize="medium")

    def scale(self, name: str, limits: tuple[float, float] | None = None, **options: Any) -> None:
        """Set the scale of the values, and perhaps its limits."""
        getattr(self.ax, f"set_{self.side}scale")(name, **options)
        if limits:
            self.ax.set(**{f"{self.side}lim": limits})
        if name != "linear":
            label_powers(getattr(self.ax, f"{self.side}axis"))

    def line(self, method: str, x: Any, y: Any, **look: Any) -> None:
        """Draw a method's line."""
        look = self._styles[method] | look
        x, y = (y, x) if self.side == "x" else (x, y)
        for ax, share in zip(self.panels, self.shares, strict=True):
            if method in share:
                (self._lines[method],) = ax.plot(x, y, label=plain(method, LONGEST_LABEL), **look)
            else:
                grey: Any = {"color": "#CCCCCC", "lw": 0.8, "marker": "." if len(x) == 1 else ""}
                grey |= {"marker": ".", "ls": ""} if self.side == "x" else {}
                ax.plot(x, y, drawstyle=look.get("drawstyle"), zorder=1, **grey)

    def marks(self, method: str, x: Any, y: Any, **look: Any) -> None:
        """Draw points in a method's own panel and colour."""
        panel = next(index for index, share in enumerate(self.shares) if method in share)
        x, y = (y, x) if self.side == "x" else (x, y)
        self.panels[panel].plot(x, y, **(self._styles[method] | {"linestyle": ""} | look))

    def finish(self, keys: Iterable[Line2D] = ()) -> Figure:
        """Put the methods' legend above the panels, and one for the `keys` below them."""
        lines = [self._lines[method] for share in self.shares for method in share]
        for handles, place in ((lines, "upper"), (list(keys), "lower")):
            if handles:
                longest = max(len(str(handle.get_label())) for handle in handles)
                across = max(1, LEGEND_LETTERS // (longest + 7))
                where: Any = f"outside {place} center"
                self.figure.legend(handles=handles, loc=where, ncols=across, frameon=False)
                more = 0.1 + LINE_HEIGHT * math.ceil(len(handles) / across)
                self.figure.set_figheight(self.figure.get_figheight() + more)
        return self.figure


class SizeAxis:
    """The number of jobs across. Methods stand a little apart, so that none hides another."""

    def __init__(self, chart: Chart, table: pd.DataFrame) -> None:
        sizes = np.sort(table["n"].unique())
        self._is_log = sizes[-1] > 5 * sizes[0]
        ticks = np.log(sizes) if self._is_log else sizes.astype(float)
        step = np.diff(ticks).min() if len(ticks) > 1 else 1.0
        self._offsets = _offsets(chart, 0.06 * step)
        labelled = [0]
        for index, tick in enumerate(ticks):
            if tick - ticks[labelled[-1]] > (ticks[-1] - ticks[0]) / (2 * MOST_TICKS):
                labelled.append(index)
        chart.ax.set_xticks(ticks[labelled], map(str, sizes[labelled]))
        margin = max(step / 4, (ticks[-1] - ticks[0]) / 30)
        chart.ax.set_xlim(ticks[0] - margin, ticks[-1] + margin)
        chart.ax.set_xlabel("jobs (log scale)" if self._is_log else "jobs")

    def places(self, rows: pd.DataFrame, method: str) -> Any:
        """Where this method's points for these rows stand."""
        values = rows["n"].to_numpy(dtype=float)
        return (np.log(values) if self._is_log else values) + self._offsets[method]


class GroupAxis:
    """A row for each group and size, from the top down."""

    def __init__(self, chart: Chart, cells: list[tuple[str, int]]) -> None:
        self._rows = {cell: row for row, cell in enumerate(cells)}
        self._offsets = _offsets(chart, 0.7 / MOST_IN_A_PANEL)
        labels = [tick_label(f"{group}, n={n}") for group, n in cells]
        chart.ax.set_yticks(range(len(cells)), labels)
        chart.ax.set_ylim(len(cells) - 0.5, -0.5)
        for ax, row in product(chart.panels, range(0, len(cells), 2)):
            ax.axhspan(row - 0.5, row + 0.5, color="#F3F3F3", linewidth=0, zorder=0)

    def places(self, rows: pd.DataFrame, method: str) -> Any:
        """Where this method's points for these rows stand."""
        cells = zip(rows["group"], rows["n"], strict=True)
        return np.array([self._rows[cell] for cell in cells]) + self._offsets[method]


def tick_label(text: str) -> str:
    """A row's label on at most two lines, so that it leaves room for the chart."""
    first = textwrap.wrap(text, LONGEST_TICK_LABEL)[0]
    rest = text[text.find(first) + len(first) :].strip()
    return "\n".join(plain(line, LONGEST_TICK_LABEL) for line in (first, rest) if line)


def _offsets(chart: Chart, step: float) -> dict[str, float]:
    return {
        method: step * (place - (len(share) - 1) / 2)
        for share in chart.shares
        for place, method in enumerate(share)
    }


def label_powers(axis: Any) -> None:
    """Give a logarithmic axis plain numbers, and more of them if it is short."""
    low, high = axis.get_view_interval()
    is_across = axis.axis_name == "x"  # There, numbers need more room.
    if 0 < high < (20 if is_across else 100) * low:
        few = high > (2 if is_across else 3) * low
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if few else MaxNLocator(4))
    elif is_across and axis.get_scale() == "log":
        axis.set_major_locator(LogLocator(numticks=5))
    axis.set_major_formatter(FuncFormatter(_tick))
    axis.set_minor_locator(NullLocator())  # Minor ticks would take most of the time to draw.


def _tick(value: float, position: int) -> str:
    if value >= 1e6:
        return f"{value / 1e6:,g} M"
    return f"{value:,.0f}" if value >= 1000 else np.format_float_positional(value, 9, trim="-")
