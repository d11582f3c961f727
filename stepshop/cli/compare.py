"""`stepshop compare`: run several methods on several instances, and check that they agree."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from ..models.errors import InputError
from .common import FAILED, AllowIdle, err
from .report import print_files, print_summary

if TYPE_CHECKING:
    from ..models.instance import Instance

Number = TypeVar("Number", int, float)


def compare(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE...]", help="Instance files, or folders of them."),
    ] = None,
    jobs: Annotated[
        str | None, typer.Option(metavar="6,8", help="Generate instances of these sizes.")
    ] = None,
    w1: Annotated[
        str | None,
        typer.Option(metavar="W,W", help="Spreads of machine 1's dates.  [default: 0.5]"),
    ] = None,
    w2: Annotated[
        str | None,
        typer.Option(metavar="W,W", help="Spreads of machine 2's dates.  [default: 0.5]"),
    ] = None,
    count: Annotated[
        int | None,
        typer.Option(metavar="K", help="Instances for each size, w1 and w2.  [default: 1]"),
    ] = None,
    methods: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Names from `stepshop methods`, or FILE.py:FUNCTION.  [default: the four bigm "
            "routes, tight-pyomo-highs, bnb and the paper's five heuristics]",
        ),
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="Seconds for each run; inf for no limit.")
    ] = 60,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the generator and methods.")] = 0,
    allow_idle: AllowIdle = False,
    workers: Annotated[int, typer.Option(metavar="N", help="How many runs go on at a time.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The study's folder. The same command resumes it.")
    ] = Path("study"),
) -> None:
    """Time several methods on several instances, and check that they agree."""
    from ..comparison.study.api import DEFAULT_METHODS
    from ..comparison.study.folder import StudyFolder
    from ..comparison.study.plan import Settings
    from ..comparison.study.runner import run_study
    from ..comparison.study.sources import gather

    if not files and jobs is None:
        raise InputError("give instance files, or sizes to generate, such as --jobs 6,8")
    settings, out = Settings(time_limit, seed, allow_idle), out.expanduser()
    instances = gather(files or []) + _generated(jobs, w1, w2, count, seed)
    chosen = DEFAULT_METHODS if methods is None else _items(methods)
    try:
        rows = run_study(
            [(instances, chosen)], settings, out=out, workers=workers, scheduler=scheduler
        )
    except KeyboardInterrupt:
        err.print(f"The finished runs are in {out}; the same command resumes the study.")
        raise

    from ..comparison.report.page import write_report
    from ..comparison.report.scoring import score

    runs = score(rows)
    print_summary(runs)
    write_report(StudyFolder(out))
    print_files(out)
    if runs["disputed"].any() or runs["failed"].any():
        raise typer.Exit(FAILED)


def _generated(
    jobs: str | None, w1: str | None, w2: str | None, count: int | None, seed: int
) -> list["Instance"]:
    from ..comparison.study.sources import grid

    if jobs is None:
        if (w1, w2, count) != (None, None, None):
            raise InputError("--w1, --w2 and --count shape generated instances; give --jobs too")
        return []
    sizes = _numbers(jobs, int, "--jobs", "6,8")
    w1s = _numbers("0.5" if w1 is None else w1, float, "--w1", "0.25,0.5")
    w2s = _numbers("0.5" if w2 is None else w2, float, "--w2", "0.25,0.5")
    return grid(sizes, w1s, w2s, 1 if count is None else count, seed)


def _numbers(text: str, kind: Callable[[str], Number], option: str, example: str) -> list[Number]:
    try:
        return [kind(item) for item in _items(text) or [text]]
    except ValueError:
        raise InputError(f"{option} takes numbers such as {example}, not {text!r}") from None


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]
