"""What a worker process does: load methods and run them, as its study asks over a pipe."""

import gc
import inspect
import logging
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ....models.errors import InputError
from ....solvers.method import Method
from ....solvers.runtime.failures import describe, log_traceback
from ....solvers.runtime.run import Run
from ....solvers.runtime.worker_process import Parent
from ....solvers.solve import execute, prepare
from ....solvers.user.answer import AmbiguousNumbers
from ....solvers.user.method import UserMethod
from ..starts import START_FINDER
from ..storage import records
from ..task import Task
from .leftovers import Leftovers


class _Loaded(NamedTuple):
    method: Method
    #: Whether its option `warm_start` is on, by default or because the user set it.
    starts_itself: bool


def serve(study: Parent) -> None:
    """Answer requests until the study closes the pipe."""
    with suppress(OSError):
        # Short of memory, Linux should kill this process and not the study.
        Path("/proc/self/oom_score_adj").write_text("1000")
    log = logging.getLogger("stepshop")
    log.addHandler(study)
    methods: dict[str, _Loaded] = {}
    leftovers = Leftovers()
    for topic, content in study:
        if topic == "run":
            leftovers.before_run()
            record = _run(content, methods[content.method.identity], study)
            is_spoiled = content.method.is_users and leftovers.exist()
            study.send("spoiled" if is_spoiled else "done", record)
            gc.collect()  # One run's garbage must not cost the next run time.
        else:
            task, level = content
            log.setLevel(level)
            study.send("loaded", _load(task, methods))


def _load(task: Task, methods: dict[str, _Loaded]) -> str | None:
    """Add the task's method to `methods`, or return why that failed."""
    try:
        known = methods.get(task.method.identity)
        method = task.method.unpack() if known is None else known.method
        solver = prepare(method, len(task.instance), task.instance.problem)
        option = inspect.signature(solver).parameters.get("warm_start")
        if task.start is not None:
            # A method may load this code only once it is given a start.
            prepare(START_FINDER, problem=task.instance.problem)
    except Exception as error:
        return _describe(error)
    starts_itself = method.arguments.get("warm_start", option and option.default) is True
    methods[task.method.identity] = _Loaded(method, starts_itself)
    # Libraries bring a million objects. Collecting among them would delay whichever run came next.
    gc.collect()
    gc.freeze()
    return None


def _run(task: Task, loaded: _Loaded, study: Parent) -> records.Record | None:
    """The run's record, or None if it has to be made again with the jobs in their given order."""
    settings, method, last = task.settings, loaded.method, task.last_report
    parameters = method.run_parameters if isinstance(method, UserMethod) else frozenset()

    def pass_on(run: Run) -> None:
        study.send("reported", (run.best, run.trace[-1]))

    try:
        instance, start = task.inputs()
        if last is not None:  # It goes through the evaluator and the second opinion like any other.
            method = replace(method, target=lambda *_, **options: last.claim)
            start = start if "initial_sequence" in parameters else None
        execution = execute(
            instance,
            method,
            time_limit=settings.time_limit,
            seed=settings.seed,
            allow_idle=settings.allow_idle,
            start=start,
            on_change=pass_on if last is None and "report_progress" in parameters else None,
            on_end=lambda: study.send("ended"),
        )
    except AmbiguousNumbers:
        return None
    except Exception as error:
        is_refusal = isinstance(error, InputError) and not task.method.is_users
        return records.failed(task, "refused" if is_refusal else "error", _describe(error))
    if last is not None:
        result = replace(execution.result, seconds=last.seconds)
        execution = execution._replace(result=result, trace=last.trace)
    record = records.finished(task, execution, loaded.starts_itself)
    if (measure := execution.claim.measure_model) is not None:
        study.send("measuring", record)
        with suppress(Exception):  # The run stands without these figures.
            record |= records.model_fields(measure(), instance)
    return record


def _describe(error: Exception) -> str:
    log_traceback(error)
    return str(error) if isinstance(error, InputError) else describe(error)
