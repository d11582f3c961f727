"""The tables of docs/benchmark.md that compare exact methods and formulations on equal terms.

    python benchmarks/methods.py --out DIR [--long] [--only methods|formulations]

All rows of one size are on the same instances, drawn in equal numbers from the paper's nine cells.
It is a study like any other, so it resumes, and `stepshop report DIR/methods` gives its intervals,
tests and plots. It fails if a run fails or if two methods contradict each other.
"""

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from stepshop.comparison.report import wording
from stepshop.comparison.report.ranking import proofs_of
from stepshop.comparison.report.scoring import percent, score, typical_seconds
from stepshop.comparison.study.agreement import contradictions
from stepshop.comparison.study.execution.machine import busy_machine
from stepshop.comparison.study.execution.runner import run_study
from stepshop.comparison.study.sources import grid
from stepshop.comparison.study.task import STARTS, RunSettings
from stepshop.models.formulations.catalog import FORMULATIONS
from stepshop.models.generator import PAPER_WEIGHTS
from stepshop.solvers.mip.backends.table import SOLVERS

METHODS = ("bnb", "bnb-basic", "cpsat", "tight-pyomo-highs", "bigm-pyomo-highs")
FREE_SOLVERS = [solver for solver in SOLVERS.values() if not solver.commercial]


class Design(NamedTuple):
    """The sizes, the instances in each of the nine cells, and the time limit of one table."""

    sizes: Sequence[int]
    per_cell: int
    seconds: float


#: The designs of the two tables. If every run of the first pair reached its limit, they would
#: take 21 minutes of one core; the second pair would take 36 hours.
SHORT = Design([12, 20], 1, 4), Design([7], 1, 4)
LONG = Design([12, 20, 30], 4, 60), Design([7, 10], 4, 60)


def run(
    name: str,
    design: Design,
    methods: Sequence[str],
    starts: Iterable[str],
    arguments: argparse.Namespace,
) -> pd.DataFrame:
    """Run what the folder lacks, and return the scored runs."""
    sizes, seconds = arguments.jobs or design.sizes, arguments.time_limit or design.seconds
    instances = grid(sizes, PAPER_WEIGHTS, PAPER_WEIGHTS, design.per_cell, arguments.seed)
    frames = [
        run_study(
            [(instances, methods)],
            RunSettings(seconds, start=start),
            out=arguments.out / name,
            workers=arguments.workers,
        )
        for start in starts
    ]
    rows = pd.concat(frames, ignore_index=True)
    if faults := contradictions(rows) + wording.reasons(
        rows[rows["status"] == "error"], "failed on"
    ):
        sys.exit("\n".join(faults))
    if caution := busy_machine(rows):
        print(caution, file=sys.stderr)
    runs = score(rows)
    print(
        f"There are {len(instances) // len(sizes)} instances of each size, and the limit is "
        f"{seconds:g} s. Seconds are shifted geometric means (shift {runs['shift'].iloc[0]:g} s).\n"
    )
    return runs


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    alignment = ["--:", "---", *["--:"] * (len(header) - 2)]
    for row in (header, alignment, *rows):
        print("|", " | ".join(map(str, row)), "|")
    print()


def proofs_and_time(runs: pd.DataFrame) -> list[str]:
    if runs["refused"].all():
        return ["refused", ""]
    return [proofs_of(runs), wording.three_digits(typical_seconds(runs))]


def mean_of(values: pd.Series, pattern: str) -> str:
    """The mean, with a count if some of the values are unknown."""
    if values.isna().all():
        return ""
    known = f" ({values.count()} known)" if values.isna().any() else ""
    return pattern.format(values.mean()) + known


def print_methods(runs: pd.DataFrame) -> None:
    """Each method from a cold start, and from the common warm start."""
    rows = []
    for (jobs, method), both in runs.groupby(["n", "name"], sort=False):
        row = [jobs, f"`{method}`"]
        for start in STARTS:
            own = both[both["start"] == start]
            gaps = percent(own["makespan"] - own["lower_bound"], own["makespan"])
            row += [*proofs_and_time(own), mean_of(gaps[~own["proved"]], "{:.1f}%")]
        rows.append(row)
    columns = [f"{start}: {x}" for start in STARTS for x in ("proved", "seconds", "gap left")]
    print_table(["jobs", "method", *columns], rows)
    for jobs, own in runs[runs["start_seconds"].notna()].drop_duplicates("digest").groupby("n"):
        start = own["start_value"]
        print(
            f"At {jobs} jobs the warm start took a median of "
            f"{wording.three_digits(own['start_seconds'].median())} s, which is not counted. Its "
            f"schedule was the best known on {(start == own['best']).sum()} of {len(own)} "
            f"instances, and it was a proof by itself on {(start == own['start_bound']).sum()}."
        )
    print()


def print_formulations(runs: pd.DataFrame) -> None:
    """Each formulation's size and LP gap, and its proofs and time on each solver."""
    counts = ("variables", "binaries", "constraints", "nonzeros")
    sizes, times = [], []
    for jobs, at_size in runs.groupby("n"):
        for formulation in FORMULATIONS:
            routes = [at_size[at_size["name"] == route(formulation, x.name)] for x in FREE_SOLVERS]
            model = pd.concat(routes).groupby("digest")[[*counts, "root_bound", "best"]].first()
            lp_gaps = percent(model["best"] - model["root_bound"], model["best"])
            figures = [mean_of(model[count], "{:,.0f}") for count in counts]
            sizes.append([jobs, f"`{formulation}`", *figures, mean_of(lp_gaps, "{:.1f}%")])
            cells = [cell for own in routes for cell in proofs_and_time(own)]
            times.append([jobs, f"`{formulation}`", *cells])
    print_table(["jobs", "formulation", *counts, "LP gap"], sizes)
    columns = [f"{solver.title}: {x}" for solver in FREE_SOLVERS for x in ("proved", "seconds")]
    print_table(["jobs", "formulation", *columns], times)


def route(formulation: str, solver: str) -> str:
    return f"{formulation}-pyomo-{solver}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--out", type=Path, required=True, help="the folder for the two studies")
    parser.add_argument("--long", action="store_true", help="more sizes and instances, and 60 s")
    parser.add_argument("--only", choices=["methods", "formulations"])
    parser.add_argument("--jobs", type=int, nargs="+", help="other sizes")
    parser.add_argument("--time-limit", type=float, help="another limit, in seconds")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=2026, help="seeds the instances")
    arguments = parser.parse_args()
    of_methods, of_formulations = LONG if arguments.long else SHORT
    if arguments.only != "formulations":
        print_methods(run("methods", of_methods, METHODS, STARTS, arguments))
    if arguments.only != "methods":
        routes = [route(name, solver.name) for name in FORMULATIONS for solver in FREE_SOLVERS]
        # bnb supplies the optima, against which the LP gaps are measured.
        runs = run("formulations", of_formulations, [*routes, "bnb"], ["cold"], arguments)
        print_formulations(runs)


if __name__ == "__main__":
    main()
