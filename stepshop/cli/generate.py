"""`stepshop generate`."""

import os
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ..models.errors import InputError
from .common import (
    Effect,
    Machines,
    Objective,
    Overwrite,
    Seed,
    Shop,
    Weights,
    out,
    problem_given,
)

# Importing the generator for these names would load NumPy, and slow down --help.
FAMILY_NAMES = "paper, mild, correlated, common, batches or fine"
SPREAD_HELP = "How far the dates of {} spread, as a share of the machine's work."


def generate(
    jobs: Annotated[int, typer.Option("--jobs", metavar="N", help="How many jobs.")],
    w1: Annotated[
        float, typer.Option("--w1", metavar="W", help=SPREAD_HELP.format("machine 1"))
    ] = 0.5,
    w2: Annotated[
        float, typer.Option("--w2", metavar="W", help=SPREAD_HELP.format("later machines"))
    ] = 0.5,
    family: Annotated[
        str, typer.Option("--family", metavar="F", help=f"The family: {FAMILY_NAMES}.")
    ] = "paper",
    machines: Machines = None,
    weights: Weights = False,
    shop: Shop = None,
    objective: Objective = None,
    effect: Effect = None,
    tardiness_factor: Annotated[
        float | None,
        typer.Option(
            "--tardiness-factor",
            metavar="T",
            help="How early the due dates are, from 0 to 1.  [default: 0.6]",
        ),
    ] = None,
    due_range: Annotated[
        float | None,
        typer.Option(
            "--due-range", metavar="R", help="How far the due dates spread.  [default: 0.6]"
        ),
    ] = None,
    seed: Seed = 0,
    count: Annotated[
        int | None, typer.Option("--count", metavar="K", help="How many instances.  [default: 1]")
    ] = None,
    path: Annotated[
        str | None,
        typer.Option(
            "--out",
            metavar="PATH",
            help="A .csv, .tsv, .xlsx or .json file, or with --count a folder.  "
            "[default: standard output]",
        ),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Draw random instances, from the paper's family or another.

    Example: stepshop generate --jobs 20 --family correlated --count 3 --out instances
    """
    from ..models import generator
    from ..models.files.output import require_writable_folder
    from ..models.files.writing import csv_of, write

    if count is not None and count < 1:
        raise InputError(f"the count must be 1 or more, not {count}")
    due_dates = problem_given(None, None, tardiness_factor=tardiness_factor, due_range=due_range)
    options = problem_given(shop, objective, machines, effect=effect) | due_dates
    draw = partial(
        generator.generate, jobs, w1, w2, seed, family=family, weights=weights, **options
    )
    first = draw()
    if due_dates and first.due is None:
        raise InputError("due dates need --objective total-tardiness or tardy-jobs")
    if path is not None and _is_folder(path, count):
        require_writable_folder(path)
        Path(path).mkdir(parents=True, exist_ok=True)
        for index in range(count or 1):
            instance = draw(index=index)
            write(instance, file := Path(path, f"{instance.name}.csv"), overwrite=overwrite)
            out.print(str(file))
    elif count not in (None, 1):
        raise InputError(f"{count} instances need a file each; give --out FOLDER")
    elif path in (None, "-"):
        print(csv_of(first), end="", flush=True)
    else:
        write(first, str(path), overwrite=overwrite)
        out.print(path)


def _is_folder(path: str, count: int | None) -> bool:
    from ..models.files.reading import SUFFIXES

    if path.endswith(("/", os.sep)) or os.path.isdir(path):  # noqa: PTH112 (it never raises)
        return True
    return count is not None and path != "-" and Path(path).suffix.lower() not in SUFFIXES
