"""The record of a run, as it is stored, and the row of results.csv that it becomes."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import asdict
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd

    from ...solvers.solve import Execution
    from .plan import Task

Record = dict[str, Any]
Failure = Literal["refused", "error", "hung", "crashed"]

#: Each column, with its type where pandas cannot be left to guess from values that may be missing.
COLUMNS = {
    "instance": None,
    "method": None,
    "status": None,
    "makespan": "number",
    "lower_bound": "number",
    "sequence": None,
    "nodes": "number",
    "seconds": "number",
    "message": None,
    "n": "number",
    "w1": "number",
    "w2": "number",
    "kind": None,
    "timed_out": "bool",
    "failure": None,
    "build_seconds": "number",
    "solve_seconds": "number",
    "cpu_seconds": "number",
    "variables": "number",
    "constraints": "number",
    "root_bound": "number",
    "time_limit": "number",
    "seed": "number",
    "allow_idle": "bool",
    "host": None,
    "digest": None,
}

#: Solvers stop a little short of a limit as often as a little past it.
NEARLY = 0.95
_GENERATED_NAME = re.compile(r"n(\d+)-w([\d.]+(?:e-\d+)?)-([\d.]+(?:e-\d+)?)-s\d+-\d+(\.\w+)?")


def finished(task: Task, execution: Execution) -> Record:
    """The record of a run that gave an answer, right or wrong."""
    result = execution.result
    limit = time_limit_of(task)
    unproved = result.status in ("feasible", "no_solution")
    # Nobody knows whether a user's function is exact until it hands over a model.
    is_users_model = task.entrant.is_users and result.build_seconds is not None
    return _asked(task) | {
        "kind": "exact" if is_users_model else task.entrant.kind,
        "status": result.status,
        "makespan": result.makespan,
        "lower_bound": result.lower_bound,
        "sequence": result.sequence,
        "nodes": result.nodes,
        "seconds": result.seconds,
        "message": result.message,
        "timed_out": unproved and limit is not None and result.seconds >= NEARLY * limit,
        "failure": "error" if result.status == "error" else None,
        "build_seconds": result.build_seconds,
        "cpu_seconds": execution.cpu_seconds,
    }


def failed(task: Task, failure: Failure, message: str, seconds: float | None = None) -> Record:
    """The record of a run that gave no answer. To refuse an instance is no error."""
    return _asked(task) | {
        "status": "no_solution" if failure == "refused" else "error",
        "seconds": seconds,
        "message": message,
        "timed_out": failure == "hung",
        "failure": failure,
    }


def time_limit_of(task: Task) -> float | None:
    """The limit that holds for this run."""
    return task.settings.time_limit or task.entrant.default_time_limit


def as_row(record: Record, instance: str, jobs: int, host: str | None) -> Record:
    """The record with the columns that are worked out and not stored."""
    w1, w2 = _weights(instance, jobs)
    build, seconds = record.get("build_seconds"), record.get("seconds")
    solve = None if build is None or seconds is None else seconds - build
    derived = {"instance": instance, "n": jobs, "w1": w1, "w2": w2, "solve_seconds": solve}
    return {column: record.get(column) for column in COLUMNS} | derived | {"host": host}


def to_frame(rows: Iterable[Record]) -> pd.DataFrame:
    """Rows as a DataFrame, with NaN for a number that is unknown."""
    import pandas as pd

    frame = pd.DataFrame(list(rows), columns=list(COLUMNS))
    for column, kind in COLUMNS.items():
        if kind == "number":
            frame[column] = pd.to_numeric(frame[column])
        elif kind == "bool":
            frame[column] = frame[column].astype(bool)
    return frame


def _asked(task: Task) -> Record:
    what = {"digest": task.instance.digest, "method": task.entrant.name, "kind": task.entrant.kind}
    return {"key": task.key, **what, **asdict(task.settings)}


@lru_cache(maxsize=1)
def _weights(name: str, jobs: int) -> tuple[float | None, float | None]:
    """The generator writes its weights into an instance's name, and a file's name keeps them."""
    match = _GENERATED_NAME.fullmatch(name)
    try:
        if match and int(match[1]) == jobs:
            return float(match[2]), float(match[3])
    except ValueError:
        pass
    return None, None
