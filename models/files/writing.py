"""Writing instances and schedules, in the format that the path's suffix names."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..instance import Instance
from ..schedule import Schedule
from ..tables.grid import cited
from ..tables.header import JOB
from ..tables.numerals import readings
from ..tables.summaries import may_hold_summaries
from .output import PathLike, Quoted, csv_text, replacing, require_writable, write_csv

_MISLEADING_SUFFIXES = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers", ".parquet", ".gz", ".zip")
_UNSTORABLE = re.compile(r"[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|x005F_|_x000D_")
_LONGEST_TEXT = 32_767


def write(instance: Instance, path: PathLike) -> None:
    """Write an instance so that `read` gives it back unchanged.

    Parameters
    ----------
    instance
        The jobs.
    path
        Ends in .tsv, .xlsx or .json for those formats; anything else gets CSV. An existing file
        is replaced only once the new one is complete.

    Examples
    --------
    >>> import stepshop
    >>> stepshop.write(stepshop.example(), "jobs.xlsx")
    """
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not a {type(instance).__name__}, and then a path")
    write_table(path, *_table_of(instance))


def write_schedule(schedule: Schedule, path: PathLike) -> None:
    """Write one row a job, first to last."""
    write_table(path, schedule.jobs[0]._fields, schedule.jobs)


def csv_of(instance: Instance) -> str:
    """The text of an instance's CSV file."""
    return csv_text(*_table_of(instance))


def require_table(path: PathLike) -> None:
    """Raise InputError unless a table can be written to `path`."""
    if Path(path).suffix.lower() in _MISLEADING_SUFFIXES:
        raise InputError(f"cannot write {path}: end its name in .csv, .tsv, .xlsx or .json")
    require_writable(path)


def _table_of(instance: Instance) -> tuple[Sequence[str], Iterator[tuple[object, ...]]]:
    """The header and the rows. Quotation marks tell the reader that no job is a total."""
    names = [JOB, *instance.names]
    if may_hold_summaries(instance.names, instance.named_columns):
        names = list(map(Quoted, names))
    columns = (map(_tidy, column.tolist()) for column in instance.named_columns.values())
    return (names[0], *instance.named_columns), zip(names[1:], *columns, strict=True)


def _tidy(time: float) -> object:
    if math.isinf(time):
        return "inf"
    return int(time) if time == int(time) else time


def write_table(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write rows in the format that the suffix names. Text stays text in a spreadsheet."""
    require_table(path)
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        _write_workbook(path, [header, *rows])
    elif suffix == ".json":
        records = ",\n".join(json.dumps(dict(zip(header, row, strict=True))) for row in rows)
        with replacing(path) as draft:
            draft.write_text(f"[\n{records}\n]\n", encoding="ascii")
    elif suffix == ".tsv":
        write_csv(path, header, (map(_unambiguous, row) for row in rows), "\t")
    else:
        write_csv(path, header, rows)


def _write_workbook(path: PathLike, rows: Iterable[Sequence[Any]]) -> None:
    """Write one sheet, in which text is text whatever it looks like."""
    from openpyxl import Workbook

    book = Workbook()
    for row, values in enumerate(rows, start=1):
        for column, value in enumerate(values, start=1):
            if isinstance(value, str) and (_UNSTORABLE.search(value) or len(value) > _LONGEST_TEXT):
                raise InputError(f"cannot write {path}: xlsx cannot hold {cited(value)}; write CSV")
            cell = book.worksheets[0].cell(row, column, value)
            if isinstance(value, str):
                cell.data_type, cell.quotePrefix = "s", True
    with replacing(path) as draft:
        book.save(draft)


def _unambiguous(value: object) -> object:
    """Between tabs, 1.234 could be over a thousand. 1.2340 cannot."""
    twofold = isinstance(value, float) and len(set(readings(str(value)).values())) > 1
    return f"{value}0" if twofold else value
