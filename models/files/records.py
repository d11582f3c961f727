"""JSON: a list of jobs, a table by column or by job, or one job a line. Jobs count from row 1."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice, zip_longest
from typing import Any

from ..errors import InputError
from ..tables.grid import MAX_CELLS, MAX_ROWS, Grid, Row, cell_of, cited, over_limit
from ..tables.header import CLEAN_HEADER, JOB, Header, column_of, header_in, squeezed

#: How a JSON table begins, and no title row does.
JSON_OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_OUR_OPENING = ('[\n{"job": ', '[\r\n{"job": ')  # Other programs indent, or break no line.
_NO_SPACE = re.compile(r"\S")


class _Object(tuple[tuple[str, Any], ...]):
    """An object's pairs. A dict would lose a repeated key without a word."""

    def header(self) -> Header:
        return header_in(Row(0, [key for key, _ in self]))


def grid_of_json(text: str, source: str) -> Grid:
    """The table in a JSON text."""
    _require_few_cells(text.count(","), source)
    try:
        documents = list(islice(_documents(text), MAX_ROWS + 1))
        table = _as_list(documents[0] if len(documents) == 1 else documents, source)
    except json.JSONDecodeError as error:
        place = f"{source}, row {error.lineno}, column {error.colno}"
        fix = "check brackets, commas and quotation marks, and remove comments"
        raise InputError(f"{place}: this is not valid JSON ({error.msg}); {fix}") from None
    except RecursionError:
        raise InputError(f"{source}: the JSON is nested too deeply; give a list of jobs") from None
    except ArithmeticError:
        raise InputError(f"{source}: a number's exponent is too large; write never") from None
    if _all(table, _Object):
        grid = Grid(source, _rows_of_objects(table, source))
        grid.vouches_for_names = text.startswith(_OUR_OPENING)
        return grid
    if _all(table, list):
        rows = enumerate(table)
        return Grid(source, (Row(k or "of headings", [*map(cell_of, row)]) for k, row in rows))
    fix = f"give a list of objects with the keys {CLEAN_HEADER}"
    raise InputError(f"{source}: the JSON holds no table of jobs; {fix}")


def _require_few_cells(count: int, source: str) -> None:
    if count > MAX_CELLS:
        raise over_limit(source, f"{MAX_CELLS:,} values")


def _documents(text: str) -> Iterator[Any]:
    # Decimal keeps a job's name 1.10 as it was typed.
    decoder = json.JSONDecoder(object_pairs_hook=_Object, parse_float=Decimal, parse_int=Decimal)
    position = 0
    while start := _NO_SPACE.search(text, position):
        document, position = decoder.raw_decode(text, start.start())
        yield document


def _all(values: Any, kind: type) -> bool:
    return isinstance(values, list) and all(isinstance(value, kind) for value in values)


def _as_list(document: Any, source: str) -> Any:
    """The list of jobs, or of rows, that a document stands for."""
    if not isinstance(document, _Object):
        return document
    header, values = document.header(), [value for _, value in document]
    inner = values[0].header().fit if values and _all(values, _Object) else (0, 0)
    wrapped = any(key.lower() in ("jobs", "data") for key, _ in document)
    least = 3 if wrapped else 1  # How many of our columns make a table of it.
    if inner > header.fit and inner[0] >= least:
        return [_named(job, name) for name, job in document]
    if header.fit[0] >= least:
        return _by_column(document, type(values[header.positions[header.times[0]][0]]), source)
    if len({key.lower() for key, _ in document}) < len(document):
        raise InputError(f"{source}: a key of the outer object is repeated; keep one")
    fields = {key.lower(): value for key, value in document}
    if _all([fields.get("columns"), fields.get("data")], list):
        return [fields["columns"], *fields["data"]]
    return _as_list(fields.get("jobs", fields.get("data")), source)


def _named(job: _Object, name: str) -> _Object:
    return job if JOB in job.header().positions else _Object(((JOB, name), *job))


def _by_column(document: _Object, kind: type, source: str) -> Any:
    """Jobs from columns, which are lists or, as pandas writes them, objects with row labels."""
    columns: list[tuple[str, Any]] = [pair for pair in document if type(pair[1]) is kind]
    if kind is list:
        _require_few_cells(len(columns) * max(len(cells) for _, cells in columns), source)
        return [*map(list, zip_longest(*([key, *cells] for key, cells in columns)))]
    if kind is not _Object:
        return [document]
    jobs: dict[str, list[tuple[str, Any]]] = {}
    for key, column in columns:
        for label, value in column:
            jobs.setdefault(label, []).append((key, value))
    numbered = all(map(str.isdecimal, jobs))
    return [_Object(job) if numbered else _named(_Object(job), x) for x, job in jobs.items()]


def _rows_of_objects(jobs: list[_Object], source: str) -> Iterator[Row]:
    columns = {key: squeezed(key) for key in dict.fromkeys(key for job in jobs for key, _ in job)}
    headings = {column: key for key, column in columns.items()}
    ours = [column for column, key in headings.items() if column_of(key)]
    _require_few_cells(len(jobs) * len(headings), source)
    yield Row(1, list(headings.values()))
    for k, job in enumerate(jobs, start=1):
        cells: dict[str, str] = {}
        for key, value in job:
            if columns[key] in cells and columns[key] in ours:
                raise InputError(f"{source}, row {k}: the key {cited(key)} is repeated; keep one")
            cells[columns[key]] = cell_of(value)
        if ours and not any(map(cells.get, ours)):
            raise InputError(f"{source}, row {k}: the job is empty; give the keys {CLEAN_HEADER}")
        yield Row(k, [cells.get(column, "") for column in headings])
