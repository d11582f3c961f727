"""The row of results.csv that a stored run becomes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from ....models.generator import FAMILIES
from ....models.problem import Problem
from .records import Record, trace_of, value_of
from .traces import BOUND, VALUE, gap_integral, seconds_to_best

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = (
    *("instance", "method", "status", "makespan", "lower_bound", "sequence", "nodes", "seconds"),
    *("message", "value", "n", "group", "family", "w1", "w2", "tardiness_factor", "due_range"),
    *("shop", "machines", "objective", "effect", "weighted", "allow_idle"),
    *("time_limit", "seed", "repeat", "start", "kind", "timed_out", "failure"),
    *("bound_unconfirmed", "claimed_value", "solver_finished", "seed_withheld"),
    *("build_seconds", "solve_seconds", "cpu_seconds"),
    *("seconds_to_best", "primal_integral", "dual_integral"),
    *("warm_start", "start_value", "start_bound", "start_seconds"),
    *("variables", "binaries", "constraints", "nonzeros", "root_bound"),
    *("presolved_variables", "presolved_constraints", "bound_after_cuts"),
    *("solver", "solver_version", "machine", "file", "warnings", "digest"),
)
TRACE_COLUMNS = (
    *("instance", "method", "repeat", "seconds", "makespan", "lower_bound", "value"),
    *("time_limit", "seed", "allow_idle", "start"),
)
_SWITCHES = {
    *("timed_out", "allow_idle", "weighted"),
    *("bound_unconfirmed", "solver_finished", "seed_withheld"),
}
#: Every other column holds numbers. `warm_start` is true, false or unknown.
_OBJECTS = {
    *("instance", "method", "status", "sequence", "message", "kind", "failure", "group", "digest"),
    *("start", "warm_start", "solver", "solver_version", "family", "file", "machine", "trace"),
    *("objective", "shop", "effect", "warnings"),
}

#: The generator's parameters, and how a group's label shows each.
_PARAMETERS = {"w1": "w1", "w2": "w2", "tardiness_factor": "T", "due_range": "R"}
_NUMBER = r"\d+(?:\.\d+)?(?:e-\d+)?"
_GENERATED_NAME = re.compile(
    rf"(?:(?P<family>{'|'.join(FAMILIES)})-)?(?:deterioration-)?(?:weighted-)?n\d+(?:-m\d+)?"
    rf"-w(?P<w1>{_NUMBER})-(?P<w2>{_NUMBER})"
    rf"(?:-T(?P<tardiness_factor>{_NUMBER})-R(?P<due_range>{_NUMBER}))?"
    r"-s\d+-\d+(?:\.\w+)?(?: \(\d+\))?"
)


class StoredInstance(NamedTuple):
    """What a study needs to know of an instance that it is not going to run."""

    names: list[str]
    jobs: int
    problem: Problem
    #: Whether its jobs have weights that count.
    is_weighted: bool


class Reference(NamedTuple):
    """What all the runs of one instance under one idle rule are measured against."""

    best: float | None
    longest_seconds: float

    @classmethod
    def of(cls, runs: list[Record]) -> Reference:
        """The best value is that of a schedule. Only if there is none does a model's count."""
        checked = [x for run in runs if (x := run.get("value")) is not None]
        values = checked or [x for run in runs if (x := value_of(run)) is not None]
        longest = max((run.get("seconds") or 0 for run in runs), default=0)
        return cls(min(values, default=None), longest)


def as_row(record: Record, name: str, instance: StoredInstance, reference: Reference) -> Record:
    """The record with the columns that are worked out and not stored, and with its whole trace."""
    row = {"repeat": 0, "solver_finished": False, **record, "instance": name}
    row |= {**instance.problem.settings, "machines": instance.problem.machines}
    row |= {"n": instance.jobs, "weighted": instance.is_weighted, **design_of(name, instance.jobs)}
    if row.get("build_seconds") is not None and row.get("seconds") is not None:
        row["solve_seconds"] = row["seconds"] - row["build_seconds"]
    row["trace"] = trace = trace_of(record)
    if "trace" in record:  # Format version 1 has only the end of a run.
        row["seconds_to_best"] = seconds_to_best(trace)
    if "trace" in record and reference.best is not None:
        horizon = record["time_limit"] or reference.longest_seconds
        row["primal_integral"] = gap_integral(trace, VALUE, reference.best, horizon)
        if record["kind"] == "exact" or record["lower_bound"] is not None:
            row["dual_integral"] = gap_integral(trace, BOUND, reference.best, horizon)
    return row


def to_frame(rows: Iterable[Record], with_traces: bool = False) -> pd.DataFrame:
    """Rows as a DataFrame, with NaN for a number that is unknown."""
    import pandas as pd

    columns = [*COLUMNS, "trace"] if with_traces else list(COLUMNS)
    frame = pd.DataFrame([tuple(map(row.get, columns)) for row in rows], columns=columns)
    for column in set(columns) - _OBJECTS:
        values = frame[column]
        frame[column] = values.eq(True) if column in _SWITCHES else pd.to_numeric(values)
    return frame


def withheld_seeds(runs: pd.DataFrame) -> Iterator[str]:
    """A caution for each method with runs that never got their seeds."""
    for method, own in runs[runs["seed_withheld"]].groupby("method", sort=False):
        yield (
            f"{len(own):,} {'run' if len(own) == 1 else 'runs'} of {method} never got the seeds "
            "and time limits that results.csv shows: an earlier release passed neither to a "
            "function of your own. If it uses them, run it again in a new folder."
        )


@lru_cache(maxsize=1)
def design_of(name: str, jobs: int) -> Record:
    """The generator writes its parameters into a name, and a file's name keeps them."""
    match = _GENERATED_NAME.fullmatch(name)
    if match is None or f"n{jobs}-" not in name:
        return {}
    family = match["family"] or "paper"
    numbers = {key: float(match[key]) for key in _PARAMETERS if match[key]}
    group = ", ".join([family, *(f"{_PARAMETERS[key]}={match[key]}" for key in numbers)])
    return {"family": family, **numbers, "group": group}
