"""The record of a run, as runs.jsonl stores it."""

from __future__ import annotations

import platform
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

from ....solvers.method import parse_options, split_options
from ....solvers.mip.backends.table import SOLVERS
from ....solvers.registry import METHODS
from ..anonymous import anonymous
from ..keys import identity_of, run_key
from .traces import Point, confirmed, thinned

if TYPE_CHECKING:
    from ....models.instance import Instance
    from ....solvers.result import ModelFacts
    from ....solvers.solve import Execution
    from ..task import Task

Record = dict[str, Any]
Failure = Literal["refused", "error", "hung", "crashed"]

VERSION = 4
#: Solvers stop a little short of a limit as often as a little past it.
NEARLY = 0.95
#: Format versions 1 and 2 knew no other objective, and had these names for the fields.
AS_MAKESPAN = {
    "value": "makespan",
    "claimed_value": "claimed_makespan",
    "start_value": "start_makespan",
}
IN_GIVEN_ORDER = (
    "the function answers with numbers, which may be names or positions, so the jobs were not "
    "shuffled; take the answer's items from instance.names to have them shuffled"
)


def finished(task: Task, execution: Execution, starts_itself: bool) -> Record:
    """The record of a run that gave an answer, right or wrong.

    `starts_itself` says whether the method, left to its defaults, begins with a heuristic.
    """
    result, claim = execution.result, execution.claim
    is_error = result.status == "error"
    ran_to_its_end = claim.finished and not is_error
    cut_short = result.status in ("feasible", "no_solution") and not ran_to_its_end
    limit = task.time_limit
    # Nobody knows whether a user's function is exact until it hands over a model or a bound.
    is_model = result.build_seconds is not None
    proves = task.method.is_users and (is_model or claim.lower_bound is not None)
    notes = filter(None, [result.message, IN_GIVEN_ORDER if task.keeps_order else None])
    record = _asked(task) | {
        "kind": "exact" if proves else task.method.kind,
        "status": result.status,
        "value": result.value,
        "makespan": result.makespan,
        "lower_bound": result.lower_bound,
        # A name may be a MovedNumber, which this makes a plain string.
        "sequence": result.sequence and list(map(str.__str__, result.sequence)),
        "nodes": result.nodes,
        "seconds": result.seconds,
        "message": anonymous("; ".join(notes), [platform.node()]) or None,
        "timed_out": cut_short and limit is not None and result.seconds >= NEARLY * limit,
        "failure": "error" if is_error else None,
        "build_seconds": result.build_seconds,
        "cpu_seconds": execution.cpu_seconds,
    }
    if result.value is None and claim.value is not None:
        record["claimed_value"] = task.instance.value_from_ticks(int(claim.value))
    if not claim.is_trusted:
        record["bound_unconfirmed"] = True
    if ran_to_its_end:
        record["solver_finished"] = True
    if claim.solver is not None:
        record |= {"solver": claim.solver, "solver_version": _version_of(claim.solver)}
    record["warm_start"] = False
    if task.method.takes_start:
        record |= _start_fields(task, execution, starts_itself)
    if task.method.is_users and not is_model:  # An algorithm gets only the start's sequence.
        record.pop("start_bound", None)
    if not is_error:
        record["trace"] = _trace(task, execution, record)
    return record


def failed(task: Task, failure: Failure, message: str, seconds: float | None = None) -> Record:
    """The record of a run that gave no answer. To refuse an instance is no error."""
    return _asked(task) | {
        "status": "no_solution" if failure == "refused" else "error",
        "value": None,
        "seconds": seconds,
        "message": anonymous(message, [platform.node()]),
        "timed_out": failure == "hung",
        "failure": failure,
    }


def model_fields(facts: ModelFacts, instance: Instance) -> Record:
    """A model's statistics, with its bounds in the user's units."""
    fields: Record = {name: value for name, value in facts._asdict().items() if value is not None}
    for bound in fields.keys() & {"root_bound", "bound_after_cuts"}:
        fields[bound] = instance.value_from_ticks(fields[bound])
    return fields


def upgraded(record: Record) -> Record:
    """A run of an earlier format version, as this version would have stored it."""
    record = record | {"version": VERSION}
    if "value" not in record:
        record |= {new: record.get(old) for new, old in AS_MAKESPAN.items()} | {"upgraded": True}
    message = record.get("message") or ""
    if "the bound rests on your " in message:  # Nothing stored says that our search confirmed it.
        record["bound_unconfirmed"] = True
    # Version 1 told only in its message that a model gave no order. It had no option for a gap, so
    # a solver that ended before the time limit had proved a value equal to its bound.
    is_unscheduled = message.startswith("the model has no x, so")
    if is_unscheduled and "repeat" not in record and not record.get("timed_out"):
        record |= {"claimed_value": record.get("lower_bound"), "solver_finished": True}
    return record | _as_once_warm(record)


def _as_once_warm(record: Record) -> Record:
    """Up to version 3, `tight` and `cpsat` were warm by default. Such a run gets that option."""
    name, *settings = split_options(record["method"])
    if name not in METHODS or not name.startswith(("tight-", "cpsat")):
        return {}
    options, changes = parse_options(settings), {}
    if record.get("start") is None and "warm_start" not in options:
        options["warm_start"] = changes["warm_start"] = True
    # Checking the options would need the solver, which may not be installed here.
    method = replace(METHODS[name], check_options=lambda _: None).with_options(options)
    key = run_key(record["digest"], identity_of(method.name, method.arguments), record)
    return changes | {"method": method.name, "key": key}


def value_of(record: Record) -> float | None:
    """The value of the run's schedule or, if a model gave none and no error, the model's own."""
    if record.get("value") is None and record["status"] != "error":
        return record.get("claimed_value")
    return record.get("value")


def trace_of(record: Record) -> list[Point]:
    """The stored changes of a run, and its end. A run that gave no answer has none."""
    return [] if record.get("failure") else [*record.get("trace", ()), _end_of(record)]


def _end_of(record: Record) -> Point:
    return record.get("seconds"), value_of(record), record.get("lower_bound")


def _asked(task: Task) -> Record:
    what = {"digest": task.instance.digest, "method": task.method.name, "kind": task.method.kind}
    return {"key": task.key, "version": VERSION, **what, **vars(task.settings)}


def _start_fields(task: Task, execution: Execution, starts_itself: bool) -> Record:
    start = execution.start
    if start is None:
        return {"warm_start": starts_itself and task.settings.start != "cold"}
    return {
        "warm_start": True,
        "start_value": task.instance.value_from_ticks(int(start.value)),
        "start_bound": task.instance.value_from_ticks(int(start.lower_bound)),
        "start_seconds": task.start and task.start.seconds,
    }


def _trace(task: Task, execution: Execution, record: Record) -> list[Point]:
    def in_units(ticks: int | None) -> float | None:
        return None if ticks is None else task.instance.value_from_ticks(ticks)

    points = [
        (seconds, in_units(upper), in_units(lower)) for seconds, upper, lower in execution.trace
    ]
    if task.start is not None and record["warm_start"]:
        points.insert(0, (0.0, record["start_value"], record.get("start_bound")))
    return thinned(confirmed(points, _end_of(record)), _end_of(record))


@cache
def _version_of(solver: str) -> str | None:
    return SOLVERS[solver].version()
