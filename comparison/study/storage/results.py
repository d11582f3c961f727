"""results.csv, with a row for each run of a study, and traces.csv, with their progress."""

from collections.abc import Iterator

from ....models.files.output import write_csv
from ....models.files.sequences import spelled
from .folder import RESULTS, TRACES, StudyFolder
from .rows import COLUMNS

TRACE_COLUMNS = ("instance", "method", "repeat", "seconds", "makespan", "lower_bound")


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
