"""`stepshop validate`."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from rich.text import Text

from ..models.errors import InputError
from . import common
from .common import Effect, Machines, Objective, Seed, Shop, Weights

#: Where standard error is no terminal, it gets a line of progress this often.
PROGRESS_SECONDS = 15.0

Assume = Annotated[
    str | None,
    typer.Option(
        "--assume",
        metavar="CASE",
        help="Check only a special case: no-learning, common-date or FILE.py:FUNCTION.",
    ),
]


def validate(
    method: Annotated[
        list[str] | None,
        typer.Option("--method", metavar="M", help="Check one of our methods. May be repeated."),
    ] = None,
    model: Annotated[
        list[str] | None,
        typer.Option(
            "--model",
            metavar="FILE.py:FUNCTION",
            help="Check your own model or algorithm. May be repeated.",
        ),
    ] = None,
    allow_idle: Annotated[
        bool, typer.Option("--allow-idle", help="Check the rule that lets a machine wait.")
    ] = False,
    shop: Shop = None,
    machines: Machines = None,
    objective: Objective = None,
    effect: Effect = None,
    weights: Weights = False,
    assume: Assume = None,
    cut_rows: Annotated[
        str | None,
        typer.Option(
            "--cut-rows",
            metavar="PATTERN",
            help='Let only these rows exclude sequences, as in "symmetry*|dominance*".',
        ),
    ] = None,
    cuts: Annotated[
        bool,
        typer.Option("--cuts", help="Let any row exclude sequences, if an optimal one is kept."),
    ] = False,
    heuristic: Annotated[
        bool, typer.Option("--heuristic", help="Do not ask an algorithm for the optimum.")
    ] = False,
    max_jobs: Annotated[
        int, typer.Option("--max-jobs", metavar="N", help="The size of the largest instances.")
    ] = 12,
    depth: Annotated[
        int, typer.Option("--depth", metavar="K", help="Check K times as many instances.")
    ] = 1,
    seed: Seed = 0,
    time_limit: Annotated[
        float | None,
        typer.Option("--time-limit", metavar="S", help="Seconds for each --model or --method."),
    ] = None,
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="Where a failing instance is saved.")
    ] = Path("counterexamples"),
    as_json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
) -> None:
    """Check formulations or methods against the true optima and schedules.

    With neither --method nor --model, checks every exact method that is installed. Our methods are
    checked under both idle rules unless --allow-idle is given. Exits 1 on a failure, and if the
    time limit comes before the last check.

    Example: stepshop validate --model my_model.py:build --cut-rows "symmetry*"
    """
    from ..comparison.validation.api import ValidationSettings, run_validation
    from ..comparison.validation.plan import require_known
    from ..models.problem import Problem

    if method and model:
        raise InputError("give --method or --model, not both")
    problem = Problem(**common.problem_given(shop, objective, machines, effect=effect))
    specs = list(dict.fromkeys(method or model or []))
    for spec in specs:  # A slip in the last one should not cost the time of all the others.
        require_known(spec, bool(model), problem)
    settings = ValidationSettings(
        allow_idle or None,
        cuts,
        max_jobs,
        depth,
        seed,
        time_limit,
        out,
        problem,
        weights,
        cut_rows,
        heuristic,
        assume=assume,
    )
    with _showing_progress() as on_progress:
        report = run_validation(specs, settings, on_progress)
    common.out.print(json.dumps(report.to_dict()) if as_json else str(report))
    if not report.passed:
        raise typer.Exit(common.FAILED)


@contextmanager
def _showing_progress() -> Iterator[Callable[[str], None]]:
    """One live line on a terminal, and occasional lines elsewhere."""
    if common.err.is_interactive:
        with common.err.status("Validating") as status:
            yield lambda text: status.update(Text(text))
        return
    due = time.monotonic() + PROGRESS_SECONDS

    def now_and_then(text: str) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + PROGRESS_SECONDS
            common.err.print(text)

    yield now_and_then
