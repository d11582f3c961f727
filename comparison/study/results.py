"""results.csv: one row for each run in a study folder."""

import csv
import io

from ...models.files.output import write_csv
from .folder import RESULTS, StudyFolder
from .records import COLUMNS


def write_results(study: StudyFolder) -> None:
    """Write the file afresh."""
    rows = (row | {"sequence": _one_cell(row["sequence"])} for row in study.rows())
    write_csv(study.path / RESULTS, COLUMNS, (row.values() for row in rows))


def _one_cell(sequence: list[str] | None) -> str | None:
    """The sequence as `stepshop evaluate --sequence` takes it."""
    if sequence is None:
        return None
    text = io.StringIO()
    csv.writer(text).writerow(sequence)
    return text.getvalue().removesuffix("\r\n")
