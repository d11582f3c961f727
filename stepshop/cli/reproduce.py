"""`stepshop reproduce`: rerun the paper's experiments, and set the results beside its own."""

from pathlib import Path
from typing import Annotated

import typer

from ..comparison.reproduction.design import DEFAULT_COUNT, Design, Fitness, Reference, Start
from ..models.files.output import require_writable_folder
from . import common
from .common import FAILED, Overwrite, err, table

MOST_FAULTS = 10


def reproduce(
    count: Annotated[
        int, typer.Option(metavar="K", help="Instances in each of the 54 cells. The paper has 100.")
    ] = DEFAULT_COUNT,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The study's folder. Runs in it are not repeated.")
    ] = Path("reproduction"),
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the generator and the GA.")] = 0,
    workers: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="How many runs go on at a time.  [default: 2, given 2 cores]"
        ),
    ] = None,
    fitness: Annotated[
        Fitness,
        typer.Option(
            metavar="inverse|worst", help="The GA's fitness: 1 / makespan, or worst - makespan."
        ),
    ] = Fitness.INVERSE,
    start: Annotated[
        Start,
        typer.Option(
            metavar="random|heuristics",
            help="Whether the GA starts from the heuristics' sequences.",
        ),
    ] = Start.RANDOM,
    reference: Annotated[
        Reference,
        typer.Option(
            metavar="optimum|bnb-paper", help="What the errors for small n are measured against."
        ),
    ] = Reference.OPTIMUM,
    all_readings: Annotated[
        bool,
        typer.Option(
            "--all-readings", help="Also run the GA's other three readings: 3 times the cost."
        ),
    ] = False,
    sweeps: Annotated[
        bool, typer.Option("--sweeps", help="Also sweep the GA's parameters, as in Figure 1.")
    ] = False,
    large_sweep_count: Annotated[
        int,
        typer.Option(
            metavar="K",
            help="Instances in the sweeps at 400 jobs, at 136 million schedules each; "
            "0 leaves these sweeps out.",
        ),
    ] = 1,
    overwrite: Overwrite = False,
) -> None:
    """Rerun the paper's experiments, and say which of its findings reproduce.

    Example: stepshop reproduce --count 2 --out reproduction
    """
    design = Design(count, seed, fitness, start, reference, all_readings, sweeps, large_sweep_count)

    from ..comparison.reproduction import page, tables
    from ..comparison.reproduction.experiment import RunsFailed, run_experiment
    from ..comparison.reproduction.findings import judge
    from ..comparison.reproduction.outcome import Outcome
    from ..comparison.study.execution.machine import usable_cores
    from ..comparison.study.storage.outputs import require_outputs

    out = out.expanduser()
    require_writable_folder(out / page.FILES)
    require_outputs(out, [page.PAGE, page.SUMMARY], overwrite)
    workers = min(2, usable_cores()) if workers is None else workers
    try:
        runs = run_experiment(design, out, workers, overwrite)
    except KeyboardInterrupt:
        err.print(f"The finished runs are in {out}; the same command resumes.")
        raise
    except RunsFailed as failure:
        err.print(*failure.args[:MOST_FAULTS], sep="\n")
        err.print(f"No tables were written. Every run is in {out / 'results.csv'}.")
        raise typer.Exit(FAILED) from None
    outcome = Outcome(runs, design)
    verdicts = judge(outcome)
    page.write_reproduction(outcome, verdicts, out, overwrite)
    shown = table("finding", "reproduces")
    for row in tables.findings(verdicts)[["finding", "reproduces"]].to_numpy():
        shown.add_row(*row)
    common.out.print(f"{page.tally(verdicts)}\n{page.extent(design)}\n")
    common.out.print(shown)
    common.out.print(f"\nPage: {out / page.PAGE}\nSummary: {out / page.SUMMARY}")
    common.out.print(f"Files: {out / page.FILES}")
