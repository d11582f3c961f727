"""Writing instances and schedules, in the format that the path's suffix names."""

import csv
import io
import json
import math
import re
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..instance import Instance
from ..schedule import Schedule
from .delimited import grid_of_text
from .grid import Cell, cited
from .headings import JOB
from .numerals import readings
from .output import JOBS, Kind, PathLike, Quoted, csv_text, replacing, require_writable, write_csv
from .table import arrays_of

_MISLEADING_SUFFIXES = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers", ".parquet", ".gz", ".zip")
_UNSTORABLE = re.compile(r"[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|x005F_|_x000D_")
_LONGEST_TEXT = 32_767
_SCHEDULE_HEADER = re.compile(r"job(,start\d+,end\d+,(learned|deteriorated)\d+)+(,due,tardiness)?")

Rows = Iterable[Sequence[Any]]


def _is_schedule(path: Path) -> bool:
    """A schedule of ours is known by its header. One with a further sheet or cell is not ours."""
    try:
        header, *rows = _rows_written_to(path)
    except Exception:  # Whatever keeps a library from reading it, we did not write it.
        return False
    has_our_header = _SCHEDULE_HEADER.fullmatch(",".join(map(str, header)))
    return bool(has_our_header) and all(len(row) == len(header) for row in rows)


def _rows_written_to(path: Path) -> list[list[Any]]:
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        from openpyxl import load_workbook

        book = load_workbook(path)
        (name,) = book.sheetnames
        return [list(row) for row in book[name].values]
    text = path.read_text(encoding="utf-8-sig")
    if suffix == ".json":
        records = json.loads(text)
        return [list(records[0]), *(list(record.values()) for record in records)]
    return list(csv.reader(io.StringIO(text), delimiter="\t" if suffix == ".tsv" else ","))


SCHEDULE = Kind("schedule", _is_schedule)


def write(instance: Instance, path: PathLike, *, overwrite: bool = False) -> None:
    """Write an instance so that `read` gives it back unchanged.

    Parameters
    ----------
    instance
        The jobs.
    path
        Ends in .tsv, .xlsx or .json for those formats; anything else gets CSV.
    overwrite
        Replace a file that holds something else. It goes only once the new one is complete.

    Examples
    --------
    >>> import stepshop
    >>> stepshop.write(stepshop.example(), "jobs.xlsx")
    """
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not a {type(instance).__name__}, and then a path")
    _write_table(path, *_table_of(instance), JOBS, overwrite)


def write_schedule(schedule: Schedule, path: PathLike, overwrite: bool = False) -> None:
    """Write one row a job, first to last."""
    _write_table(path, schedule.jobs[0]._fields, schedule.jobs, SCHEDULE, overwrite)


def csv_of(instance: Instance) -> str:
    """The text of an instance's CSV file."""
    return csv_text(*_table_of(instance))


def require_table(path: PathLike) -> None:
    """Raise InputError unless a table can be written to `path`."""
    if Path(path).suffix.lower() in _MISLEADING_SUFFIXES:
        raise InputError(f"cannot write {path}: end its name in .csv, .tsv, .xlsx or .json")
    require_writable(path)


def _table_of(instance: Instance) -> tuple[list[str], Rows]:
    """The header and the rows. Where the reader would doubt them, quotation marks mark the jobs."""
    settings = instance.own_settings
    header = [JOB, *instance.named_columns, *settings]
    columns = (map(_tidy, column.tolist()) for column in instance.named_columns.values())
    rows = [(*row, *settings.values()) for row in zip(instance.names, *columns, strict=True)]
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        grid = grid_of_text(csv_text(header, rows), "")
        again = Instance.from_arrays(**arrays_of(grid))
        if again == instance and (again.due is None) == (instance.due is None):
            return header, rows
    return [Quoted(JOB), *header[1:]], [(Quoted(name), *row) for name, *row in rows]


def _tidy(time: float) -> object:
    if math.isinf(time):
        return "inf"
    return int(time) if time == int(time) else time


def _write_table(
    path: PathLike, header: Sequence[str], rows: Rows, kind: Kind, overwrite: bool
) -> None:
    """Write rows in the format that the suffix names. Text stays text in a spreadsheet."""
    require_table(path)
    suffix = Path(path).suffix.lower()
    with replacing(path, kind, overwrite) as draft:
        if suffix == ".xlsx":
            _workbook_of([header, *rows], path).save(draft)
        elif suffix == ".json":
            records = ",\n".join(json.dumps(dict(zip(header, row, strict=True))) for row in rows)
            draft.write_text(f"[\n{records}\n]\n", encoding="ascii")
        elif suffix == ".tsv":
            write_csv(draft, header, (map(_unambiguous, row) for row in rows), "\t")
        else:
            write_csv(draft, header, rows)


def _workbook_of(rows: Rows, path: PathLike) -> Any:
    """One sheet, in which text is text whatever it looks like."""
    from openpyxl import Workbook

    book = Workbook()
    for row, values in enumerate(rows, start=1):
        for column, value in enumerate(values, start=1):
            if isinstance(value, str) and (_UNSTORABLE.search(value) or len(value) > _LONGEST_TEXT):
                raise InputError(f"cannot write {path}: xlsx cannot hold {cited(value)}; write CSV")
            cell = book.worksheets[0].cell(row, column, value)
            if isinstance(value, str):
                cell.data_type, cell.quotePrefix = "s", True
    return book


def _unambiguous(value: object) -> object:
    """Between tabs, 1.234 could be over a thousand. 1.2340 cannot."""
    point, comma = readings(Cell(value)) if isinstance(value, float) else (0, 0)
    return f"{value}0" if point < comma else value
