"""`stepshop compare`: run several methods on several instances, and check that they agree."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from ..models.errors import InputError
from . import common
from .generate import FAMILY_NAMES
from .report import items_of, print_files, print_summaries

if TYPE_CHECKING:
    from ..models.instance import Instance

Number = TypeVar("Number", int, float)


def compare(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE...]", help="Instance files, or folders: each is a group."),
    ] = None,
    jobs: Annotated[
        str | None, typer.Option(metavar="6,8", help="Generate instances of these sizes.")
    ] = None,
    family: Annotated[
        str | None,
        typer.Option(
            metavar="F,G", help=f"Families to generate: {FAMILY_NAMES}.  [default: paper]"
        ),
    ] = None,
    w1: Annotated[
        str | None,
        typer.Option(metavar="W,W", help="Spreads of machine 1's dates.  [default: 0.5]"),
    ] = None,
    w2: Annotated[
        str | None,
        typer.Option(metavar="W,W", help="Spreads of later machines' dates.  [default: 0.5]"),
    ] = None,
    tardiness_factor: Annotated[
        str | None,
        typer.Option(metavar="T,T", help="How early the due dates lie, 0 to 1.  [default: 0.6]"),
    ] = None,
    due_range: Annotated[
        str | None,
        typer.Option(metavar="R,R", help="How far the due dates spread, 0 to 2.  [default: 0.6]"),
    ] = None,
    count: Annotated[
        int | None,
        typer.Option(metavar="K", help="Instances for each size and each setting.  [default: 1]"),
    ] = None,
    shop: common.Shop = None,
    objective: common.Objective = None,
    effect: common.Effect = None,
    machines: common.Machines = None,
    weights: common.Weights = False,
    rows: common.Rows = None,
    ignore: common.Ignore = None,
    methods: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Names from `stepshop methods`, or FILE.py:FUNCTION.  [default: bigm in Pyomo and "
            "PuLP on HiGHS and CBC, tight, our strongest model, bnb and the paper's five "
            "heuristics, as far as they support the problem]",
        ),
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="Seconds for each run; inf for no limit.")
    ] = 60,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the generator and methods.")] = 0,
    allow_idle: common.AllowIdle = False,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="cold|warm",
            help="cold also turns off the heuristic within bnb and auto; warm gives all exact "
            "methods the same schedule and bound.  [default: no start from outside]",
        ),
    ] = None,
    repeats: Annotated[
        int,
        typer.Option(metavar="K", help="Run everything K times, with other seeds and job orders."),
    ] = 1,
    workers: Annotated[int, typer.Option(metavar="N", help="How many runs go on at a time.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The study's folder. The same command resumes it.")
    ] = Path("study"),
    overwrite: common.Overwrite = False,
) -> None:
    """Time several methods on several instances, and check that they agree.

    Example: stepshop compare --jobs 8,10 --count 5 --methods bnb,bnb-basic
    """
    from ..comparison.study.execution.runner import run_study
    from ..comparison.study.plan import parts_of
    from ..comparison.study.sources import InstanceSource, gather
    from ..comparison.study.storage.folder import StudyFolder
    from ..comparison.study.task import RunSettings

    if not files and jobs is None:
        raise InputError("give instance files, or sizes to generate, such as --jobs 6,8")
    settings, out = RunSettings(time_limit, seed, allow_idle, start), out.expanduser()
    lists = {"w1": w1, "w2": w2, "tardiness_factor": tardiness_factor, "due_range": due_range}
    shaping = common.problem_given(None, None, machines, family=family, count=count, **lists)
    if jobs is None and (given := [*shaping, *["weights"] * weights]):
        raise InputError(f"{_option(given[0])} shapes generated instances; give --jobs too")
    reading = common.problem_given(shop, objective, effect=effect, rows=rows, ignore=ignore)
    sources = gather(files or [], **reading)
    if jobs is not None:
        problem = common.problem_given(shop, objective, machines, effect=effect, weights=weights)
        sources += map(InstanceSource, _generated(jobs, family, lists, count, seed, problem))
    try:
        runs = run_study(
            parts_of(sources, None if methods is None else items_of(methods)),
            settings,
            repeats=repeats,
            out=out,
            workers=workers,
            scheduler=scheduler,
            overwrite=overwrite,
        )
    except KeyboardInterrupt:
        common.err.print(f"The finished runs are in {out}; the same command resumes the study.")
        raise

    from ..comparison.report.findings import findings_of
    from ..comparison.report.page import write_report

    study = StudyFolder(out)
    found = findings_of(runs, study.machines)
    print_summaries(found)
    write_report(study, overwrite=overwrite)
    print_files(out)
    if any(x.runs["disputed"].any() or x.runs["failed"].any() for x in found):
        raise typer.Exit(common.FAILED)


def _generated(
    jobs: str,
    family: str | None,
    lists: dict[str, str | None],
    count: int | None,
    seed: int,
    problem: dict[str, object],
) -> list["Instance"]:
    from ..comparison.study.sources import grid

    sizes = _numbers(jobs, int, "--jobs", "6,8")
    values = {
        name: _numbers(text, float, _option(name), "0.25,0.5")
        for name, text in lists.items()
        if text is not None
    }
    families = ["paper"] if family is None else items_of(family) or [family]
    w1s, w2s = values.pop("w1", [0.5]), values.pop("w2", [0.5])
    return grid(sizes, w1s, w2s, 1 if count is None else count, seed, families, values, **problem)


def _option(name: str) -> str:
    return "--" + name.replace("_", "-")


def _numbers(text: str, kind: Callable[[str], Number], option: str, example: str) -> list[Number]:
    try:
        return [kind(item) for item in items_of(text) or [text]]
    except ValueError:
        raise InputError(f"{option} takes numbers such as {example}, not {text!r}") from None
