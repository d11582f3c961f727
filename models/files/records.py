"""JSON: a list of jobs, a table by column or by job, or one job a line. Jobs count from row 1."""

import json
import re
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from ..constants import DUE, WEIGHT
from ..errors import InputError
from .columns import NOT_MODELLED
from .grid import MAX_CELLS, Grid, Row, cell_of, cited, over_limit
from .headings import CLEAN_HEADER, JOB, SETTINGS, role_of, squeezed

#: How a JSON table begins, and no title row does.
JSON_OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_OUR_OPENING = ('[\n{"job": ', '[\r\n{"job": ')  # Other programs indent, or break no line.


def grid_of_json(text: str, source: str) -> Grid:
    """The table in a JSON text. Keys beside it may state the problem."""
    if text.count(",") > MAX_CELLS:
        raise over_limit(source, f"{MAX_CELLS:,} values")
    if re.match(r"\s*\{[^\n]*\}\s*\n\{", text):
        text = "[" + re.sub(r"\}(\s*\n)(?=\{)", r"},\1", text) + "]"
    try:  # Decimal keeps a job's name 1.10 as it was typed.
        top = json.loads(text, object_pairs_hook=_object, parse_float=Decimal, parse_int=Decimal)
        rows = enumerate(_rows_of(top))
    except json.JSONDecodeError as error:
        place = f"{source}, row {error.lineno}, column {error.colno}"
        fix = "check brackets, commas and quotation marks, and remove comments"
        raise InputError(f"{place}: this is not valid JSON ({error.msg}); {fix}") from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except (RecursionError, ArithmeticError):
        raise InputError(f"{source}: it is nested too deeply, or has a huge exponent") from None
    grid = Grid(source, (Row(k, [*map(cell_of, x)], "" if k else "of headings") for k, x in rows))
    grid.is_ours = text.startswith(_OUR_OPENING)
    outer = top.items() if isinstance(top, dict) else ()
    grid.settings = {key: value for key, value in outer if key in SETTINGS and type(value) is str}
    return grid


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A plain dict would lose a repeated key without a word."""
    if len(fields := dict(pairs)) < len(pairs):
        keys = [key for key, _ in pairs]
        raise InputError(f"the key {cited(max(keys, key=keys.count))} is repeated; keep one")
    return fields


def _rows_of(table: Any) -> list[list[Any]]:
    """The rows, headings first. Whether they are jobs or machines is decided as for any table."""
    if isinstance(table, list) and all(isinstance(row, list) for row in table):
        return table
    if isinstance(table, list) and all(isinstance(job, dict) for job in table):
        headings = {squeezed(key): key for job in table for key in job}
        jobs = (_object([(squeezed(key), x) for key, x in job.items()]) for job in table)
        return [[*headings.values()], *([*map(job.get, headings)] for job in jobs)]
    if not isinstance(table, dict):
        raise InputError(f"the JSON holds no table; give a list of objects with {CLEAN_HEADER}")
    fields = {key.lower(): value for key, value in table.items()}
    if isinstance(fields.get("columns"), list) and isinstance(fields.get("data"), list):
        return _rows_of([fields["columns"], *fields["data"]])
    inner = fields.get("jobs", fields.get("data"))
    if isinstance(inner, list | dict) and not any(role_of(key) == "u" for key in table):
        _refuse_beside({key: value for key, value in table.items() if value is not inner})
        return _rows_of(inner)
    if objects := {key: value for key, value in table.items() if isinstance(value, dict)}:
        labels = list(dict.fromkeys(label for value in objects.values() for label in value))
        corner = "" if JOB in map(role_of, [*objects, *labels]) else JOB
        if all(map(str.isdecimal, labels)):  # These are pandas's row numbers.
            return _rows_of({key: [*map(x.get, labels)] for key, x in objects.items()})
        return [[corner, *labels], *([key, *map(x.get, labels)] for key, x in objects.items())]
    if lists := {key: value for key, value in table.items() if isinstance(value, list)}:
        _refuse_beside({key: value for key, value in table.items() if key not in lists})
        return [[*lists], *map(list, zip_longest(*lists.values()))]
    return _rows_of([table])


def _refuse_beside(fields: dict[str, Any]) -> None:
    """Keys beside the table are passed over, so none may say more of the jobs."""
    for key, value in fields.items():
        changes = any(re.search(words, squeezed(key)) for words, _ in NOT_MODELLED.values())
        has_numbers = value and not isinstance(value, str)
        if has_numbers and (changes or role_of(key) in ("v", "ld", WEIGHT, DUE)):
            fix = "give it for each job inside the table, or remove it"
            raise InputError(f"the key {cited(key)} would change the problem; {fix}")
