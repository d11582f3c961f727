"""results.csv: one row for each run in a study folder."""

from ...models.files.output import write_csv
from ...models.files.sequences import spelled
from .folder import RESULTS, StudyFolder
from .records import COLUMNS


def write_results(study: StudyFolder) -> None:
    """Write the file afresh, with each sequence as `stepshop evaluate --sequence` takes it."""
    rows = (
        row | {"sequence": row["sequence"] and spelled(row["sequence"])} for row in study.rows()
    )
    write_csv(study.path / RESULTS, COLUMNS, (row.values() for row in rows))
