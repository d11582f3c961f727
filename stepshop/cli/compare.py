"""`stepshop compare`: run several methods on several instances, and check that they agree."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from ..models.errors import InputError
from .common import FAILED, AllowIdle, Machines, Objective, Shop, Weights, err, problem_given
from .generate import FAMILY_NAMES
from .report import items_of, print_files, print_summaries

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
    count: Annotated[
        int | None,
        typer.Option(metavar="K", help="Instances for each family, size, w1 and w2.  [default: 1]"),
    ] = None,
    shop: Shop = None,
    objective: Objective = None,
    machines: Machines = None,
    weights: Weights = False,
    methods: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Names from `stepshop methods`, or FILE.py:FUNCTION.  [default: bigm in Pyomo and "
            "PuLP on HiGHS and CBC, tight-pyomo-highs, bnb and the paper's five heuristics, as far "
            "as they support the problem]",
        ),
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="Seconds for each run; inf for no limit.")
    ] = 60,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the generator and methods.")] = 0,
    allow_idle: AllowIdle = False,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="cold|warm",
            help="Give no method a schedule or bound from outside, or give all exact methods the "
            "same ones.  [default: each method's own]",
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
) -> None:
    """Time several methods on several instances, and check that they agree.

    Example: stepshop compare --jobs 8,10 --count 5 --methods bnb,bnb-basic --start cold
    """
    from ..comparison.study.execution.runner import run_study
    from ..comparison.study.plan import parts_of
    from ..comparison.study.sources import InstanceSource, gather
    from ..comparison.study.storage.folder import StudyFolder
    from ..comparison.study.task import RunSettings

    if not files and jobs is None:
        raise InputError("give instance files, or sizes to generate, such as --jobs 6,8")
    settings, out = RunSettings(time_limit, seed, allow_idle, start), out.expanduser()
    if jobs is None and (weights or any(x is not None for x in (family, w1, w2, count, machines))):
        options = "--family, --w1, --w2, --count, --machines and --weights"
        raise InputError(f"{options} shape generated instances; give --jobs too")
    sources = gather(files or [], shop, objective)
    if jobs is not None:
        problem = problem_given(shop, objective, machines) | {"weights": weights}
        sources += map(InstanceSource, _generated(jobs, family, w1, w2, count, seed, problem))
    try:
        rows = run_study(
            parts_of(sources, None if methods is None else items_of(methods)),
            settings,
            repeats=repeats,
            out=out,
            workers=workers,
            scheduler=scheduler,
        )
    except KeyboardInterrupt:
        err.print(f"The finished runs are in {out}; the same command resumes the study.")
        raise

    from ..comparison.report.findings import findings_of
    from ..comparison.report.page import write_report

    study = StudyFolder(out)
    found = findings_of(rows, study.machines)
    print_summaries(found)
    write_report(study)
    print_files(out)
    if any(x.runs["disputed"].any() or x.runs["failed"].any() for x in found):
        raise typer.Exit(FAILED)


def _generated(
    jobs: str,
    family: str | None,
    w1: str | None,
    w2: str | None,
    count: int | None,
    seed: int,
    problem: dict[str, object],
) -> list["Instance"]:
    from ..comparison.study.sources import grid

    sizes = _numbers(jobs, int, "--jobs", "6,8")
    w1s = _numbers("0.5" if w1 is None else w1, float, "--w1", "0.25,0.5")
    w2s = _numbers("0.5" if w2 is None else w2, float, "--w2", "0.25,0.5")
    families = ["paper"] if family is None else items_of(family) or [family]
    return grid(sizes, w1s, w2s, 1 if count is None else count, seed, families, **problem)


def _numbers(text: str, kind: Callable[[str], Number], option: str, example: str) -> list[Number]:
    try:
        return [kind(item) for item in items_of(text) or [text]]
    except ValueError:
        raise InputError(f"{option} takes numbers such as {example}, not {text!r}") from None
