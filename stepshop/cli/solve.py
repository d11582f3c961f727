"""`stepshop solve`."""

from __future__ import annotations

import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .common import (
    FAILED,
    FORMATS,
    AllowIdle,
    AsJson,
    Effect,
    Gantt,
    Ignore,
    Objective,
    Overwrite,
    Rows,
    Seed,
    Shop,
    TimeLimit,
    err,
    out,
    problem_given,
)

if TYPE_CHECKING:
    from ..models.instance import Instance, Time
    from ..solvers.method import Method, Option
    from ..solvers.result import Progress, Result


def solve(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help=FORMATS)],
    method: Annotated[
        str,
        typer.Option(
            "--method", metavar="M", help="One of `stepshop methods`, or FILE.py:FUNCTION."
        ),
    ] = "auto",
    shop: Shop = None,
    objective: Objective = None,
    effect: Effect = None,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    allow_idle: AllowIdle = False,
    node_limit: Annotated[
        int | None, typer.Option("--node-limit", metavar="N", help="Stop after this many nodes.")
    ] = None,
    warm_start: Annotated[
        bool, typer.Option("--warm-start", help="Start from a heuristic's schedule.")
    ] = False,
    as_json: AsJson = False,
    gantt: Gantt = None,
    schedule: Annotated[
        Path | None,
        typer.Option(
            "--out", metavar="SCHEDULE.csv", help="Save the schedule as .csv, .tsv, .xlsx or .json."
        ),
    ] = None,
    log: Annotated[
        Path | None, typer.Option("--log", metavar="FILE", help="Save the solver's own log.")
    ] = None,
    trace: Annotated[
        Path | None,
        typer.Option("--trace", metavar="PICTURE", help="Draw the value and bound over time."),
    ] = None,
    rows: Rows = None,
    ignore: Ignore = None,
    overwrite: Overwrite = False,
) -> None:
    """Find a sequence with the smallest makespan, or the best value of another objective.

    Example: stepshop solve jobs.csv --method bnb --time-limit 60 --gantt chart.png
    """
    from ..models.files.output import LOG_HEADING, new_log
    from ..models.files.reading import readings_of
    from ..solvers.result import Interrupted
    from ..solvers.solve import execute, first_answer, require_settings
    from .progress import showing_progress
    from .results import announce, deliver, has_failed, require_outputs

    chosen = _method_with(method, node_limit, warm_start)
    require_settings(time_limit, seed)
    require_outputs(files, overwrite, gantt, schedule, trace, log)
    readings = readings_of(
        files, **problem_given(shop, objective, effect=effect, rows=rows, ignore=ignore)
    )
    instances = [reading.instance for reading in readings]
    for instance in instances:
        chosen.require_fits(instance)
    settings: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "allow_idle": allow_idle}
    is_plain = len(instances) == 1 and not (trace or log)
    if is_plain and (result := first_answer(instances[0], chosen, **settings)):
        announce(readings[0], as_json)
        deliver(result, readings[0], as_json, gantt, schedule)
        raise typer.Exit(FAILED if has_failed(result, gantt, schedule) else 0)
    _load_interruptibly(chosen, instances, draws=bool(gantt or trace))
    log = log and new_log(log, overwrite)

    failed = False
    for k, (instance, reading) in enumerate(zip(instances, readings, strict=True)):
        if k and not as_json:
            out.print()
        announce(reading, as_json)
        try:
            with showing_progress(instance) as show:
                done = execute(instance, chosen, log=log, on_progress=show, **settings)
        except Interrupted as stop:
            deliver(stop.result, reading, as_json, gantt, schedule)
            _draw_trace(stop.trace, stop.result, instance, trace)
            raise
        deliver(done.result, reading, as_json, gantt, schedule)
        _draw_trace(done.trace, done.result, instance, trace)
        failed |= has_failed(done.result, gantt, schedule)
    if log and log.is_file() and log.read_text(errors="replace") == LOG_HEADING:
        err.print(f"warning: {chosen.name} wrote no log, so {log} holds only its heading")
    if failed:
        raise typer.Exit(FAILED)


def _draw_trace(
    trace: Sequence[Progress], result: Result, instance: Instance, path: Path | None
) -> None:
    if path is None:
        return
    if result.status == "error":
        err.print(f"warning: the run failed, so {path} was not written")
        return
    from ..comparison.trace_plot import plot_trace
    from .results import TRACE

    def in_units(ticks: int | None) -> Time | None:
        return None if ticks is None else instance.value_from_ticks(ticks)

    points = [(now.seconds, in_units(now.value), in_units(now.lower_bound)) for now in trace]
    points.append((result.seconds, result.value, result.lower_bound))
    title = f"{result.method} on {result.instance} ({instance.problem})"
    plot_trace(points, title, path, instance.problem.goal.noun, TRACE.mark)


def _method_with(name: str, node_limit: int | None, warm_start: bool) -> Method:
    from ..solvers.registry import find_method

    options: dict[str, Option] = {} if node_limit is None else {"node_limit": node_limit}
    if warm_start:
        options["warm_start"] = True
    method = find_method(name).with_options(options)
    method.require_installed()
    return method


def _load_interruptibly(method: Method, instances: list[Instance], draws: bool) -> None:
    """Load in a thread, since the compiler is deaf to Ctrl-C for seconds at a time."""
    from ..solvers.solve import prepare

    errors: list[BaseException] = []

    def load() -> None:
        try:
            for instance in instances:
                prepare(method, len(instance), instance.problem)
            if draws:  # Importing Matplotlib after Ctrl-C would delay the exit.
                from ..comparison import gantt  # noqa: F401
        except BaseException as error:
            errors.append(error)

    loader = threading.Thread(target=load, name="stepshop-load", daemon=True)
    loader.start()
    while loader.is_alive():
        time.sleep(0.01)
    if errors:
        raise errors[0]
