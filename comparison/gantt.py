"""The Gantt chart: a lane for each machine, then a row for each job with its dates."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray

from ..models.errors import InputError
from ..models.problem import PAPER, Problem
from ..models.schedule import Schedule
from .style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    LIGHT_GREY,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    new_axes,
    plain,
)

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

FONT_POINTS = 9.0
SMALLEST_FONT_POINTS = 6.0
LONGEST_NAME = 24
LATE = "#F3B9B0"
RIGHT_EDGE = 1.025  # Of the makespan; later dates are drawn here.
#: For the machines in turn: a bar that takes v, one that takes u, text on the former, and a date.
LOOKS = (
    (BLUE, "#E3F0F8", "white", "v"),
    (ORANGE, "#FDF6E5", BLACK, "o"),
    (GREEN, "#E2F5EF", "white", "s"),
    (PURPLE, "#FAEFF5", BLACK, "D"),
    (VERMILION, "#FBECE0", "white", "^"),
    (SKY, "#EDF7FD", BLACK, "P"),
)


class _Machine(NamedTuple):
    """One machine's operations, first to last, and how they look."""

    number: int
    colour: str
    pale: str
    ink: str
    marker: str
    start: NDArray[np.float64]
    end: NDArray[np.float64]
    takes_v: NDArray[np.bool_]
    date: NDArray[np.float64]


class _Layout(NamedTuple):
    """Sizes that follow from the number of jobs and the room. Job k's row is at y = k."""

    span: float
    axis_end: float
    lane: float
    row_points: float
    points_per_time: float
    legend_lines: int
    machines: int

    def lane_centre(self, machine: int) -> float:
        return -0.5 - self.lane * (self.machines + 0.75 - machine)

    @property
    def track(self) -> float:
        """The share of a job's row that each machine has."""
        return 0.8 / self.machines

    @property
    def detail_points(self) -> float:
        """The height by which marks in a row are sized. Past two machines they must be smaller."""
        return self.row_points * min(1, 2 / self.machines)


def plot_gantt(schedule: Schedule, ax: Axes | None = None) -> Axes:
    """Draw a schedule, with each job's dates, which of its times it took, and whether it is late.

    Parameters
    ----------
    schedule
        From `evaluate`, or a result's `schedule`.
    ax
        Where to draw. By default, a new figure of the size that the jobs need.

    Returns
    -------
    Axes
        The axes that were drawn on. Their `figure` can be saved.

    Examples
    --------
    >>> import stepshop
    >>> shop = stepshop.example()
    >>> stepshop.plot_gantt(stepshop.evaluate(shop, shop.names)).get_xlabel()
    'Time'
    """
    if not isinstance(schedule, Schedule):
        kind = type(schedule).__name__
        raise InputError(f"expected a Schedule, not a {kind}; pass the result's schedule")
    if ax is None:
        ax = new_axes(*figure_size(len(schedule.jobs), schedule.instance.machines))
    if len(ax.get_shared_y_axes().get_siblings(ax)) > 1:
        raise InputError("each chart names its own rows; make the axes without sharey")
    layout, machines = _layout(schedule, ax), _machines(schedule)
    for machine in machines:
        _draw_lane(ax, machine, layout, schedule.sequence)
        _draw_rows(ax, machine, layout)
    _draw_frame(ax, schedule, layout)
    due_keys = _draw_due_dates(ax, schedule, layout)
    _draw_legend(ax, machines, layout, schedule.instance.problem, due_keys)
    return ax


def figure_size(jobs: int, machines: int = 2) -> tuple[float, float]:
    """The width and height, in inches, at which a chart of this size reads well."""
    more = max(0, machines - 2)
    height = min(2.0 + 0.3 * jobs, 5.0 + 0.1 * jobs) + more * (0.35 + 0.1 * min(jobs, 10))
    return min(12.0, 8.0 + jobs / 10), min(height, 15.0)


def _machines(schedule: Schedule) -> list[_Machine]:
    order = list(schedule.order)
    dates = schedule.instance.ld[:, order]
    times = np.array([job[1 : 1 + 3 * len(dates)] for job in schedule.jobs], dtype=float).T
    return [
        _Machine(m + 1, *LOOKS[m % len(LOOKS)], start, end, takes_v > 0, dates[m])
        for m, (start, end, takes_v) in enumerate(times.reshape(len(dates), 3, -1))
    ]


def _layout(schedule: Schedule, ax: Axes) -> _Layout:
    jobs, span = len(schedule.jobs), float(schedule.makespan) or 1.0
    width, height = (72 * side / ax.figure.dpi for side in ax.bbox.size)
    has_long_legend = (
        schedule.instance.problem.goal.has_due_dates or not schedule.instance.problem.learns
    )
    legend_lines = (1 if width > 430 else 3) + has_long_legend
    height = max(height - _legend_points(legend_lines), 20)
    machines = schedule.instance.machines
    lane = (
        max(1.1, jobs * min(0.2, 26 / height)) if machines <= 2 else _lane(jobs, machines, height)
    )
    axis_end = max((RIGHT_EDGE + 0.015) * span, _shared_axis_end(ax))
    row_points = height / (jobs + (machines + 0.25) * lane)
    points_per_time = 0.99 * width / axis_end
    return _Layout(span, axis_end, lane, row_points, points_per_time, legend_lines, machines)


def _lane(jobs: int, machines: int, height: float) -> float:
    """The height of a lane, in rows, at which it is 24 points or all lanes fill half the chart."""
    share = min(24 * (machines + 0.25) / height, 0.5)
    return jobs * share / (1 - share) / (machines + 0.25)


def _shared_axis_end(ax: Axes) -> float:
    """Under `sharex`, a shorter time axis would cut off the charts that are already drawn."""
    in_use = any(other.has_data() for other in ax.get_shared_x_axes().get_siblings(ax))
    return ax.get_xlim()[1] if in_use else 0.0


def _legend_points(lines: int) -> float:
    """The legend lies inside the axes, so that it fits whatever figure they are part of."""
    return 4 + 1.5 * FONT_POINTS * lines


def _draw_lane(ax: Axes, machine: _Machine, layout: _Layout, names: list[str]) -> None:
    y = layout.lane_centre(machine.number)
    outline = float(np.clip(layout.points_per_time * layout.span / len(names) / 12, 0.05, 0.8))
    _draw_bars(ax, machine, np.full(len(names), y), 0.8 * layout.lane, outline)
    for k, name in enumerate(names):
        room = (machine.end[k] - machine.start[k]) * layout.points_per_time
        label = plain(name, LONGEST_NAME)
        size = min(FONT_POINTS, room / (0.62 * len(label) + 0.3))
        if size >= SMALLEST_FONT_POINTS:
            middle = (machine.start[k] + machine.end[k]) / 2
            ink = machine.ink if machine.takes_v[k] else BLACK
            ax.text(middle, y, label, ha="center", va="center", size=size, color=ink)


def _draw_rows(ax: Axes, machine: _Machine, layout: _Layout) -> None:
    y = np.arange(len(machine.start)) + (machine.number - 0.5) * layout.track - 0.4
    outline = float(np.clip(layout.detail_points / 20, 0.2, 0.8))
    _draw_bars(ax, machine, y, layout.track * (1 if layout.row_points > 12 else 1.5), outline)
    late = machine.date > layout.span
    x = np.where(late, RIGHT_EDGE * layout.span, machine.date)
    if layout.detail_points > 4:
        nearest = np.clip(x, machine.start, machine.end)
        width = min(1.0, layout.detail_points / 14)
        ax.hlines(y, x, nearest, color=machine.colour, lw=width, linestyle=":", zorder=1)
    size = float(np.clip(0.55 * layout.detail_points, 1.5, 7))
    look: dict[str, Any] = {"ls": "", "ms": size, "mew": size / 12, "mec": BLACK}
    ax.plot(x[~late], y[~late], marker=machine.marker, color=machine.colour, **look)
    ax.plot(x[late], y[late], marker=">", color=machine.colour, **look)


def _draw_bars(ax: Axes, machine: _Machine, y: NDArray[Any], height: float, outline: float) -> None:
    """Operations that take v are solid and the others pale. A time of zero is a stroke."""
    left, right, low, high = machine.start, machine.end, y - height / 2, y + height / 2
    corners = np.array([(left, low), (right, low), (right, high), (left, high)]).transpose(2, 0, 1)
    faces = [machine.colour if takes_v else machine.pale for takes_v in machine.takes_v]
    ax.add_collection(PolyCollection(list(corners), facecolors=faces, edgecolors=BLACK, lw=outline))


def _draw_due_dates(ax: Axes, schedule: Schedule, layout: _Layout) -> list[Artist]:
    """Mark each due date, and shade a late job's row from there to its end. Return their keys."""
    if not schedule.instance.problem.goal.has_due_dates:
        return []
    due, tardiness = np.array([(job.due, job.tardiness) for job in schedule.jobs], dtype=float).T
    y, is_late = np.arange(len(due)), tardiness > 0
    width = float(np.clip(layout.row_points / 10, 0.5, 1.8))
    x = np.where(due > layout.span, RIGHT_EDGE * layout.span, due)
    ax.vlines(x, y - 0.48, y + 0.48, color=BLACK, lw=width, zorder=3)
    ax.barh(y[is_late], tardiness[is_late], 0.96, due[is_late], color=LATE, lw=0, zorder=0.5)
    return [
        Line2D([], [], ls="", marker="|", ms=9, mew=1.8, color=BLACK, label="due date"),
        Patch(facecolor=LATE, label=f"late ({is_late.sum()} of {len(due)} jobs)"),
    ]


def _draw_frame(ax: Axes, schedule: Schedule, layout: _Layout) -> None:
    jobs = len(schedule.jobs)
    step = math.ceil(SMALLEST_FONT_POINTS / layout.row_points)
    rows = range(0, jobs, 1 if step == 1 else 2 * step)
    names = [plain(schedule.jobs[k].job, LONGEST_NAME) for k in rows]
    machines = range(1, layout.machines + 1)
    lanes, titles = [layout.lane_centre(m) for m in machines], [f"Machine {m}" for m in machines]
    ax.set_yticks([*lanes, *rows], [*titles, *names], size=FONT_POINTS)
    for label in ax.get_yticklabels()[len(lanes) :]:
        label.set_fontsize(min(FONT_POINTS, layout.row_points * rows.step))
    if step == 1:
        for k in range(0, jobs, 2):
            ax.axhspan(k - 0.5, k + 0.5, color=LIGHT_GREY, alpha=0.35, lw=0, zorder=0)
    ax.axhline(-0.5, color=GREY, lw=0.6)
    ax.set_xlim(-0.012 * layout.axis_end, layout.axis_end)
    top = lanes[0] - layout.lane / 2
    ax.vlines(schedule.makespan, top, jobs, color=GREY, lw=0.8, linestyle="--", zorder=1)
    ax.set_ylim(jobs - 0.5, top - _legend_points(layout.legend_lines) / layout.row_points)
    ax.tick_params(axis="y", length=0)
    ax.tick_params(axis="x", labelsize=FONT_POINTS)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.set_xlabel("Time", size=FONT_POINTS)
    ax.set_title(_title(schedule))


def _title(schedule: Schedule) -> str:
    name, problem = plain(schedule.instance.name, 50), schedule.instance.problem
    rule = ", waiting allowed" if schedule.allow_idle else ""
    if problem == PAPER:
        return f"{name}: makespan {schedule.value}{rule}"
    return f"{name}\n{problem}{'' if problem.learns else ':'} {schedule.value}{rule}"


def _draw_legend(
    ax: Axes, machines: list[_Machine], layout: _Layout, problem: Problem, due_keys: list[Artist]
) -> None:
    def mark(marker: str, colour: str, label: str) -> Line2D:
        return Line2D([], [], ls="", marker=marker, color=colour, mec=BLACK, mew=0.5, label=label)

    keys: list[Artist] = [
        Patch(facecolor=GREY, edgecolor=BLACK, label=f"{problem.changed} (v)"),
        Patch(facecolor="#F4F4F4", edgecolor=BLACK, label=f"not {problem.changed} (u)"),
    ]
    if len(machines) <= 2:
        keys += [
            mark(m.marker, m.colour, f"{problem.effect} date, machine {m.number}") for m in machines
        ]
    else:
        keys.append(mark("o", GREY, f"{problem.effect} date, in its machine's colour"))
    if any((m.date > layout.span).any() for m in machines):
        keys.append(mark(">", GREY, "later or never"))
    ax.legend(
        handles=keys + due_keys,
        loc="upper center",
        ncols=math.ceil(len(keys + due_keys) / layout.legend_lines),
        frameon=False,
        fontsize=FONT_POINTS - 1,
        borderaxespad=0,
        borderpad=0.1,
        handlelength=1.2,
        handletextpad=0.4,
        columnspacing=1.0,
    ).set_in_layout(False)
