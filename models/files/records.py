"""JSON: a list of jobs, a table by column or by job, or one job a line. Jobs count from row 1."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from ..errors import InputError
from ..generator import MAX_JOBS
from .cells import cell_of
from .grid import MAX_CELLS, Cell, Grid, Row, cited, is_blank, limited, too_many_jobs
from .header import CLEAN_HEADER, JOB, positions_in

MAX_NESTING = 20

_OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_ESCAPE = re.compile(r"\\.")
_STRING = re.compile(r'"[^"]*"?')
_USUAL_MEND = "check brackets, commas and quotation marks, and remove comments"
_NO_SPACE = re.compile(r"\S")


class _Object(tuple[tuple[str, Any], ...]):
    """An object's pairs. A dict would lose a repeated key without a word."""


def looks_like_json(text: str) -> bool:
    """Whether the text begins as a JSON table would, and as no title row does."""
    return _OPENING.match(text) is not None


def grid_of_json(text: str, source: str, code_page: str | None = None) -> Grid:
    """The table in a JSON text."""
    _require_within_limits(_STRING.sub("", _ESCAPE.sub("", text)), source)
    try:
        documents = list(_documents(text, source))
    except json.JSONDecodeError as error:
        place = f"{source}, row {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON ({error.msg}); {_USUAL_MEND}") from None
    except ArithmeticError:
        raise InputError(f"{source}: a number's exponent is too large; write never") from None
    document = documents[0] if len(documents) == 1 else documents
    return Grid(source, limited(source, _rows(document, source)), code_page=code_page)


def _require_within_limits(skeleton: str, source: str) -> None:
    """Judge by the commas and brackets outside strings, before any parsing."""
    mend = "which is the limit; give a list with one object a job"
    if skeleton.count(",") > MAX_CELLS:
        raise InputError(f"{source}: the JSON has more than {MAX_CELLS:,} values, {mend}")
    steps = np.zeros(256, dtype=np.int8)
    steps[list(b"[{")], steps[list(b"]}")] = 1, -1
    brackets = steps[np.frombuffer(skeleton.encode(), dtype=np.uint8)]
    if np.cumsum(brackets[brackets != 0], dtype=np.int32).max(initial=0) > MAX_NESTING:
        raise InputError(f"{source}: the JSON is nested more than {MAX_NESTING} deep, {mend}")


def _documents(text: str, source: str) -> Iterator[Any]:
    # Decimal keeps a job's name 1.10 as it was typed.
    decoder = json.JSONDecoder(object_pairs_hook=_Object, parse_float=Decimal, parse_int=Decimal)
    position = 0
    for _ in range(MAX_JOBS + 1):
        start = _NO_SPACE.search(text, position)
        if start is None:
            return
        document, position = decoder.raw_decode(text, start.start())
        yield document
    raise InputError(too_many_jobs(source))


def _rows(document: Any, source: str) -> Iterator[Row]:
    if isinstance(document, _Object):
        document = _as_list(document, source)
    if isinstance(document, list) and all(isinstance(job, _Object) for job in document):
        return _rows_of_objects(document, source)
    if isinstance(document, list) and all(isinstance(row, list) for row in document):
        return (Row(k or "of headings", list(map(cell_of, row))) for k, row in enumerate(document))
    raise InputError(
        f"{source}: the JSON holds no table of jobs; give a list with one object a job, each with "
        f"the keys {CLEAN_HEADER}"
    )


def _as_list(document: _Object, source: str) -> Any:
    """The list of jobs, or of rows, that an object stands for."""
    keys, values = [key for key, _ in document], [value for _, value in document]
    ours = [k for positions in positions_in(keys).values() for k in positions]
    if len(positions_in(keys)) >= 3:
        columns = _Object(document[k] for k in sorted(ours))
        nested = any(isinstance(value, list | _Object) for _, value in columns)
        return _transposed(columns) if nested else [document]
    if values and all(isinstance(job, _Object) and positions_in(_keys(job)) for job in values):
        return [job if JOB in positions_in(_keys(job)) else _named(job, k) for k, job in document]
    fields = {key.casefold(): value for key, value in document}
    if len(fields) < len(document):
        raise InputError(f"{source}: a key of the outer object is repeated; keep one")
    if isinstance(fields.get("columns"), list) and isinstance(fields.get("data"), list):
        return [fields["columns"], *fields["data"]]
    inner = fields.get("jobs", fields.get("data"))
    return _as_list(inner, source) if isinstance(inner, _Object) else inner


def _keys(job: _Object) -> list[str]:
    return [key for key, _ in job]


def _named(job: _Object, name: str) -> _Object:
    return _Object(((JOB, name), *job))


def _transposed(columns: _Object) -> Any:
    """Jobs from columns, which are lists or, as pandas writes them, objects with row labels."""
    keys, values = _keys(columns), [value for _, value in columns]
    if all(isinstance(value, list) for value in values):
        rows = zip_longest(*(value[: MAX_JOBS + 1] for value in values))
        return [keys, *map(list, rows)]
    if not all(isinstance(value, _Object) for value in values):
        return None
    jobs: dict[str, list[tuple[str, Any]]] = {}
    for key, column in columns:
        for label, value in column:
            jobs.setdefault(label, []).append((key, value))
    if JOB in positions_in(keys) or all(label.isdecimal() for label in jobs):
        return list(map(_Object, jobs.values()))
    return [_named(_Object(pairs), label) for label, pairs in jobs.items()]


def _rows_of_objects(jobs: list[_Object], source: str) -> Iterator[Row]:
    if len(jobs) > MAX_JOBS:
        raise InputError(too_many_jobs(source))
    cells = [_job_cells(job, f"{source}, row {k}") for k, job in enumerate(jobs, start=1)]
    headings = list(dict.fromkeys(chain.from_iterable(cells)))
    if jobs:
        yield Row(1, headings or _keys(jobs[0]))
    for k, job in enumerate(cells, start=1):
        row = [job.get(heading, "") for heading in headings]
        if headings and all(map(is_blank, row)):
            raise InputError(f"{source}, row {k}: the job is empty; give the keys {CLEAN_HEADER}")
        yield Row(k, row)


def _job_cells(job: _Object, place: str) -> dict[str, Cell]:
    cells = {}
    for column, (position, *others) in positions_in(_keys(job)).items():
        if others:
            key = cited(job[others[0]][0])
            raise InputError(f"{place}, column {column}: the key {key} is repeated; keep one")
        cells[column] = cell_of(job[position][1])
    return cells
