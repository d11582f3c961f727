"""`stepshop evaluate`."""

import sys
import time
from typing import Annotated

import typer

from .common import (
    AllowIdle,
    AsJson,
    Effect,
    Gantt,
    Ignore,
    InstanceFile,
    Objective,
    Overwrite,
    Rows,
    Shop,
    problem_given,
)


def evaluate(
    file: InstanceFile,
    sequence: Annotated[
        str,
        typer.Option(
            "--sequence",
            metavar="A,C,B",
            help='Every job once, first to last. Quote a name as in CSV: A,"B,2". '
            "A JSON list works too, and - reads the sequence from standard input.",
        ),
    ],
    shop: Shop = None,
    objective: Objective = None,
    effect: Effect = None,
    allow_idle: AllowIdle = False,
    as_json: AsJson = False,
    gantt: Gantt = None,
    rows: Rows = None,
    ignore: Ignore = None,
    overwrite: Overwrite = False,
) -> None:
    """Show the schedule that a sequence fixes.

    Example: stepshop evaluate jobs.csv --sequence A,C,B
    """
    from ..models.files.decoding import decode
    from ..models.files.locating import MAX_BYTES, STANDARD_INPUT
    from ..models.files.reading import readings_of
    from ..models.names import parsed
    from ..models.schedule import order_of
    from ..solvers.result import Claim, check
    from .results import announce, deliver, require_outputs

    require_outputs([file], overwrite, gantt)
    (reading,) = readings_of(
        [file], **problem_given(shop, objective, effect=effect, rows=rows, ignore=ignore)
    )
    instance = reading.instance
    if sequence == STANDARD_INPUT and instance.names != (sequence,):
        sequence, _ = decode(sys.stdin.buffer.read(MAX_BYTES), "standard input")
    started = time.perf_counter()
    claim = Claim(order_of(instance, parsed(sequence, instance.names)))
    result = check(claim, instance, "evaluate", allow_idle, time.perf_counter() - started)
    announce(reading, as_json)
    deliver(result, reading, as_json, gantt)
