"""Printing and saving a result, for `solve` and `evaluate`."""

import json
from pathlib import Path

from ..comparison.style import require_picture, save_figure
from ..models.errors import InputError
from ..models.files.output import LOG, marked, require_replaceable
from ..models.files.reading import Reading
from ..models.files.writing import SCHEDULE, require_table, write_schedule
from ..models.names import spelled, visible
from ..models.problem import PAPER, Problem
from ..models.schedule import Operation, Schedule
from ..solvers.result import Result
from .common import err, out, require_not_input, table

GANTT, TRACE = marked("Gantt chart"), marked("trace")
MOST_ROWS = 50
_STATUSES = {"claimed": "claimed (optimal by the method's own bound, which is not confirmed)"}
_MACHINE_WIDTH = 22  # The characters of a machine's three columns, but for the effect's word.


def require_outputs(
    files: list[Path],
    overwrite: bool,
    gantt: Path | None,
    schedule: Path | None = None,
    trace: Path | None = None,
    log: Path | None = None,
) -> None:
    """Raise InputError now for what could not be saved later."""
    if len(files) > 1 and (gantt or schedule):
        raise InputError("--gantt and --out hold one schedule; give one FILE, or use --json")
    if len(files) > 1 and trace:
        raise InputError("--trace draws one run; give one FILE, or use `stepshop compare`")
    flags: dict[Path, str] = {}
    for flag, path, kind in (
        ("--gantt", gantt, GANTT),
        ("--out", schedule, SCHEDULE),
        ("--trace", trace, TRACE),
        ("--log", log, LOG),
    ):
        if path:
            if kind is not LOG:
                (require_table if kind is SCHEDULE else require_picture)(path)
            require_not_input(path, files)
            require_replaceable(path, kind, overwrite)
            if (other := flags.setdefault(path.resolve(), flag)) != flag:
                raise InputError(f"{other} and {flag} both name {path}; give each its own file")


def announce(reading: Reading, as_json: bool) -> None:
    """Say what was read, before a long solve rather than after it."""
    if not as_json:
        _print_fact("Read", reading.summary)


def deliver(
    result: Result, reading: Reading, as_json: bool, gantt: Path | None, path: Path | None = None
) -> None:
    """Print a result and save its files. A failure of the one does not lose the other."""
    try:
        if as_json:
            _print_json(result, reading)
        else:
            _print_text(result, reading.instance.problem)
    finally:
        _save(result, gantt, path)


def has_failed(result: Result, *outputs: Path | None) -> bool:
    """Whether the run failed, or left an older schedule where its own was to go."""
    is_stale = result.schedule is None and any(path and path.is_file() for path in outputs)
    return result.status == "error" or is_stale


def _print_json(result: Result, reading: Reading) -> None:
    about_file = {"read": reading.summary, "warnings": reading.warnings}
    print(json.dumps(result.to_dict() | about_file), flush=True)
    if result.message:
        err.print(f"{visible(result.instance)}: {result.message}")


def _print_fact(label: str, value: object) -> None:
    out.print(f"{label:<12} {value}")


def _print_text(result: Result, problem: Problem) -> None:
    timed, is_makespan = result.method != "evaluate", problem.goal == PAPER.goal
    facts = {
        "Instance": visible(result.instance),
        "Problem": problem,
        "Method": result.method if timed else None,
        "Status": _STATUSES.get(result.status, result.status) if timed else None,
        "Makespan" if is_makespan else "Value": result.value,
        "Lower bound": result.lower_bound,
        "Gap": f"{result.gap:.2%}" if result.gap else None,
        **({} if is_makespan else {"Makespan": result.makespan}),
        "Nodes": None if result.nodes is None else f"{result.nodes:,}",
        "Seconds": f"{result.seconds:.3f}" if timed else None,
        "Sequence": result.sequence and spelled(result.sequence),
    }
    for label, value in facts.items():
        if value is not None:
            _print_fact(label, value)
    if result.message:
        err.print(f"{'error' if result.status == 'error' else 'note'}: {result.message}")
    if result.schedule:
        out.print()
        _print_schedule(result.schedule)


def _print_schedule(schedule: Schedule) -> None:
    """The machines that do not fit side by side go into a further table below."""
    job, *fields = schedule.jobs[0]._fields
    machine_width = _MACHINE_WIDTH + len(schedule.instance.problem.changed)
    width = len(Operation._fields) * max(2, (out.width - 12) // machine_width)
    changed = schedule.instance.problem.changed
    for first in range(0, len(fields), width):
        shown = fields[first : first + width]
        rows = table(job, *shown, numeric=tuple(x for x in shown if not x.startswith(changed)))
        for timed in schedule.jobs[:MOST_ROWS]:
            rows.add_row(*(_cell(getattr(timed, field)) for field in (job, *shown)))
        if first:
            out.print()
        out.print(rows)
    if len(schedule.jobs) > MOST_ROWS:
        out.print(f"... and {len(schedule.jobs) - MOST_ROWS:,} more jobs; --json gives them all")


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return visible(str(value))


def _save(result: Result, gantt: Path | None, path: Path | None) -> None:
    if result.schedule is None:
        for unwritten in filter(None, (path, gantt)):
            older = ", and still holds an older one" if unwritten.is_file() else ""
            level = "error" if older else "warning"
            err.print(f"{level}: there is no schedule, so {unwritten} was not written{older}")
        return
    if path:
        write_schedule(result.schedule, path, overwrite=True)  # `require_outputs` has allowed it.
    if gantt:
        _draw(result.schedule, gantt)


def _draw(schedule: Schedule, path: Path) -> None:
    from matplotlib.figure import Figure  # Without pyplot, no window system is looked for.

    from ..comparison.gantt import figure_size, plot_gantt

    figure = Figure(
        figure_size(len(schedule.jobs), schedule.instance.machines), layout="constrained"
    )
    plot_gantt(schedule, figure.subplots())
    save_figure(figure, path, GANTT.mark)
