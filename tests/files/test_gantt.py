import math

import pytest
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from stepshop import InputError, InputWarning, Instance, evaluate, example, generate, plot_gantt
from stepshop.comparison.gantt import figure_size
from stepshop.comparison.style import BLUE, ORANGE, save_figure

pytestmark = pytest.mark.filterwarnings("error")


def chart(instance, allow_idle=False):
    schedule = evaluate(instance, instance.names, allow_idle=allow_idle)
    ax = Figure(figure_size(len(instance)), layout="constrained").subplots()
    assert plot_gantt(schedule, ax) is ax
    return schedule, ax


@pytest.mark.parametrize("allow_idle", [False, True])
def test_the_bars_are_the_schedule_and_solid_means_learned(allow_idle):
    schedule, ax = chart(example(), allow_idle)
    drawn = [
        [
            (path.get_extents().x0, path.get_extents().x1, to_hex(face).upper() in (BLUE, ORANGE))
            for path, face in zip(bars.get_paths(), bars.get_facecolor(), strict=True)
        ]
        for bars in ax.collections
        if isinstance(bars, PolyCollection)
    ]
    first, second = [job[1:4] for job in schedule.jobs], [job[4:] for job in schedule.jobs]
    assert drawn == [first, first, second, second]


def test_each_date_is_marked_in_its_jobs_row():
    schedule, ax = chart(Instance([4, 4], [1, 1], [3, math.inf], [2, 2], [1, 1], [900, 0]))
    marks = {
        (line.get_marker(), round(y), x if x <= schedule.makespan else "later")
        for line in ax.lines
        if line.get_linestyle() == "None"
        for x, y in line.get_xydata()
    }
    assert marks == {("v", 0, 3), (">", 1, "later"), (">", 0, "later"), ("o", 1, 0)}


@pytest.mark.parametrize(("jobs", "least"), [(100, 100), (4000, 50)])
def test_labels_never_overlap_and_at_100_jobs_none_is_left_out(jobs, least):
    _, ax = chart(generate(jobs))
    ax.figure.draw_without_rendering()
    labels = ax.get_yticklabels()[2:]
    pitch = ax.transData.transform([(0, y) for y in ax.get_yticks()[2:4]])[:, 1]
    assert len(labels) >= least
    assert 6 <= labels[0].get_fontsize() <= (pitch[0] - pitch[1]) * 72 / ax.figure.dpi


def test_stacked_charts_keep_their_room():
    figure = Figure((8, 6), layout="constrained")
    for ax in figure.subplots(2):
        plot_gantt(evaluate(example(), example().names), ax)
    figure.draw_without_rendering()
    assert all(ax.get_position().height > 0.3 for ax in figure.axes)


@pytest.mark.parametrize("times", [(0.1, 0.01), (0.01, 0.1), (50, 5)])
def test_a_shared_time_axis_holds_the_longest_chart(times):
    axes = Figure().subplots(2, sharex=True)
    for ax, time in zip(axes, times, strict=True):
        plot_gantt(evaluate(Instance(*[[time]] * 6), ["1"]), ax)
    assert 2 * max(times) < axes[0].get_xlim()[1] < 2.2 * max(times)


def test_shared_rows_are_refused_since_they_would_bear_another_charts_names():
    left, _ = Figure().subplots(1, 2, sharey=True)
    with pytest.raises(InputError, match="sharey"):
        plot_gantt(evaluate(example(), example().names), left)


def test_odd_names_and_zero_times_are_drawn(tmp_path):
    names = [r"$\bad{$", "\x1b\0\n", "x" * 500, r"\$a$"]
    _, ax = chart(Instance(*[[0] * 4] * 6, names, name="$^$"))
    save_figure(ax.figure, path := tmp_path / "chart.png")
    assert path.read_bytes().startswith(b"\x89PNG")


def test_letters_that_the_font_lacks_survive_in_svg(tmp_path):
    _, ax = chart(Instance(*[[1]] * 6, ["歯車"]))
    with pytest.warns(InputWarning, match="svg"):
        save_figure(ax.figure, tmp_path / "chart.png")
    save_figure(ax.figure, path := tmp_path / "chart.svg")
    assert "歯車</text>" in path.read_text(encoding="utf-8")


def test_only_a_schedule_can_be_drawn():
    with pytest.raises(InputError, match="expected a Schedule"):
        plot_gantt(None)


@pytest.mark.parametrize(("machines", "shop"), [(1, "flow"), (3, "assembly"), (20, "flow")])
def test_every_machine_has_a_lane_and_the_title_names_the_problem(machines, shop):
    schedule, ax = chart(generate(4, machines=machines, shop=shop, objective="total-completion"))
    lanes = [bars for bars in ax.collections if isinstance(bars, PolyCollection)][::2]
    drawn = [[tuple(path.get_extents().intervalx) for path in bars.get_paths()] for bars in lanes]
    assert drawn == [[job[m][:2] for job in schedule.operations] for m in range(machines)]
    assert ax.get_yticklabels()[machines - 1].get_text() == f"Machine {machines}"
    assert ax.get_title().endswith(f"total completion time {schedule.value}")


def test_a_late_job_is_shaded_from_its_due_date_to_its_end():
    jobs = Instance.from_arrays(
        [4, 3, 2],
        [5, 6, 2],
        [0, 9, 0],
        due=[5, 6, math.inf],
        objective="tardy-jobs",
        effect="deterioration",
    )
    ax = plot_gantt(evaluate(jobs, "123"), Figure().subplots())
    (bar,) = ax.containers[0]
    assert (bar.get_x(), bar.get_width(), round(bar.get_center()[1])) == (6, 2, 1)
    keys = [text.get_text() for text in ax.get_legend().get_texts()]
    assert "late (1 of 3 jobs)" in keys and "deteriorated (v)" in keys
