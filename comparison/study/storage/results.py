"""The tables made from the stored runs: results.csv, its DataFrame, and traces.csv."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from ....models.files.output import write_csv
from ....models.files.sequences import spelled
from ....models.generator import FAMILIES
from .records import Record, trace_of, value_of
from .traces import BOUND, MAKESPAN, gap_integral, seconds_to_best

if TYPE_CHECKING:
    import pandas as pd

    from .folder import StudyFolder

RESULTS, TRACES = "results.csv", "traces.csv"

#: New columns go at the end, where they do not disturb a program that counts columns.
COLUMNS = (
    *("instance", "method", "status", "makespan", "lower_bound", "sequence", "nodes", "seconds"),
    *("message", "n", "w1", "w2", "kind", "timed_out", "failure"),
    *("build_seconds", "solve_seconds", "cpu_seconds", "variables", "constraints", "root_bound"),
    *("time_limit", "seed", "allow_idle", "host", "digest"),
    *("repeat", "seconds_to_best", "primal_integral", "dual_integral"),
    *("start", "warm_start", "start_makespan", "start_bound", "start_seconds"),
    *("binaries", "nonzeros", "presolved_variables", "presolved_constraints", "bound_after_cuts"),
    *("claimed_makespan", "solver_finished", "solver", "solver_version"),
    *("family", "file", "machine"),
)
TRACE_COLUMNS = ("instance", "method", "repeat", "seconds", "makespan", "lower_bound")
_SWITCHES = {"timed_out", "allow_idle", "solver_finished"}
#: Every other column holds numbers. `warm_start` is true, false or unknown.
_OBJECTS = {
    *("instance", "method", "status", "sequence", "message", "kind", "failure", "host", "digest"),
    *("start", "warm_start", "solver", "solver_version", "family", "file", "machine", "trace"),
}

_WEIGHT = r"([\d.]+(?:e-\d+)?)"
_GENERATED_NAME = re.compile(
    rf"(?:({'|'.join(FAMILIES)})-)?n(\d+)-w{_WEIGHT}-{_WEIGHT}-s\d+-\d+(?:\.\w+)?(?: \(\d+\))?"
)


class Reference(NamedTuple):
    """What all the runs of one problem are measured against."""

    best: float | None
    longest_seconds: float

    @classmethod
    def of(cls, runs: list[Record]) -> Reference:
        """The best makespan is that of a schedule. Only if there is none does a value count."""
        makespans = [x for run in runs if (x := run.get("makespan")) is not None]
        values = makespans or [x for run in runs if (x := value_of(run)) is not None]
        longest = max((run.get("seconds") or 0 for run in runs), default=0)
        return cls(min(values, default=None), longest)


def as_row(record: Record, instance: str, jobs: int, reference: Reference) -> Record:
    """The record with the columns that are worked out and not stored, and with its whole trace."""
    row = {"repeat": 0, "solver_finished": False, **record, "instance": instance, "n": jobs}
    row["family"], row["w1"], row["w2"] = _origin(instance, jobs)
    if row.get("build_seconds") is not None and row.get("seconds") is not None:
        row["solve_seconds"] = row["seconds"] - row["build_seconds"]
    row["trace"] = trace = trace_of(record)
    if "trace" in record:  # Format version 1 has only the end of a run.
        row["seconds_to_best"] = seconds_to_best(trace)
    if "trace" in record and reference.best is not None:
        horizon = record["time_limit"] or reference.longest_seconds
        row["primal_integral"] = gap_integral(trace, MAKESPAN, reference.best, horizon)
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


@lru_cache(maxsize=1)
def _origin(name: str, jobs: int) -> tuple[str | None, float | None, float | None]:
    """The generator writes the family and the weights into a name, and a file's name keeps them."""
    match = _GENERATED_NAME.fullmatch(name)
    try:
        if match and int(match[2]) == jobs:
            return match[1] or "paper", float(match[3]), float(match[4])
    except ValueError:
        pass
    return None, None, None


def write_results(study: StudyFolder) -> None:
    """Write both files afresh. A sequence is spelled as `stepshop evaluate --sequence` takes it."""
    settings = _settings_that_differ(study)
    traces: list[tuple[object, ...]] = []

    def results() -> Iterator[list[object]]:
        for row in study.rows():
            run = row["instance"], row["method"], row["repeat"]
            traces.extend((*run, *point, *map(row.get, settings)) for point in row["trace"])
            row["sequence"] = row.get("sequence") and spelled(row["sequence"])
            yield [row.get(column) for column in COLUMNS]

    write_csv(study.path / RESULTS, COLUMNS, results())
    write_csv(study.path / TRACES, [*TRACE_COLUMNS, *settings], traces)


def _settings_that_differ(study: StudyFolder) -> list[str]:
    """The further columns that it takes to tell apart the runs in traces.csv."""
    needed = []
    for setting in ("time_limit", "seed", "allow_idle", "start"):
        first: dict[tuple[object, ...], object] = {}
        for run in study.runs.values():
            place, value = (run["digest"], run["method"], run.get("repeat", 0)), run.get(setting)
            if first.setdefault(place, value) != value:
                needed.append(setting)
                break
    return needed
