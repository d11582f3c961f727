"""The tables of docs/benchmark.md on how much `bnb` can prove, and how quickly.

    python benchmarks/proofs.py --out DIR [--times K] [--only TABLE] [--workers N]

Instances are drawn in equal numbers from the paper's nine cells. It is a study like any other, so
it resumes. It fails if a run fails or if two runs contradict each other.
"""

import argparse
import sys
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd
from journal import print_table

from stepshop import Instance
from stepshop.comparison.report import wording
from stepshop.comparison.study.agreement import contradictions
from stepshop.comparison.study.execution.runner import run_study
from stepshop.comparison.study.sources import grid
from stepshop.comparison.study.task import RunSettings
from stepshop.models.generator import FAMILIES, PAPER_WEIGHTS


class Design(NamedTuple):
    """One row: its instances, how many of them in each cell, and the time limit."""

    family: str
    jobs: int
    per_cell: int
    seconds: float


SIZES = [Design("paper", 50, 5, 60), Design("paper", 100, 4, 10), Design("paper", 200, 2, 60)]
OTHER_FAMILIES = [Design(family, 40, 3, 10) for family in FAMILIES if family != "paper"]
SCALED, FACTOR = Design("paper", 40, 1, 10), 60
AGAINST_CPSAT = Design("paper", 30, 2, 60)
#: Two threads are tried on the first few proofs that took one thread longer than this.
LONG_PROOF_SECONDS, LONG_PROOFS = 5, 6
RULES = {False: "the paper's", True: "may wait"}


class Benchmark:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments

    def instances(self, design: Design) -> list[Instance]:
        count, seed = design.per_cell * self._arguments.times, self._arguments.seed
        return grid([design.jobs], PAPER_WEIGHTS, PAPER_WEIGHTS, count, seed, [design.family])

    def run(
        self,
        instances: Sequence[Instance],
        methods: Sequence[str],
        seconds: float,
        allow_idle: bool = False,
        workers: int | None = None,
    ) -> pd.DataFrame:
        """Run what the folder lacks, and return these runs."""
        settings = RunSettings(min(seconds, self._arguments.time_limit), allow_idle=allow_idle)
        workers = workers or self._arguments.workers
        rows = run_study([(instances, methods)], settings, out=self._arguments.out, workers=workers)
        failures = wording.reasons(rows[rows["status"] == "error"], "failed on")
        if faults := contradictions(rows) + failures:
            sys.exit("\n".join(faults))
        return rows.assign(proved=rows["status"] == "optimal")

    def proofs(self) -> None:
        """Each size and family, under both idle rules."""
        rows = []
        for design in SIZES + OTHER_FAMILIES:
            for allow_idle, rule in RULES.items():
                runs = self.run(self.instances(design), ["bnb"], design.seconds, allow_idle)
                proved, unproved = runs[runs["proved"]], runs[~runs["proved"]]
                gaps = 100 * (1 - unproved["lower_bound"] / unproved["makespan"])
                rows.append(
                    [
                        f"`{design.family}`",
                        design.jobs,
                        rule,
                        f"{design.seconds:g} s",
                        f"{len(proved)} of {len(runs)}",
                        (proved["seconds"] <= 10).sum(),
                        f"{runs['seconds'].median():.3g}",
                        f"{gaps.max():.2f}%" if len(gaps) else "",
                    ]
                )
        header = ["family", "jobs", "idle rule", "limit", "proved", "within 10 s", "median (s)"]
        print_table([*header, "largest gap left"], rows)

    def scaling(self) -> None:
        """The same instances with every time and date multiplied by 60."""
        plain, rows = self.instances(SCALED), []
        scaled = [
            Instance(*(FACTOR * column for column in x.columns), name=f"{x.name}-x{FACTOR}")
            for x in plain
        ]
        for allow_idle, rule in RULES.items():
            both = self.run(plain + scaled, ["bnb"], SCALED.seconds, allow_idle)
            both = both.set_index("instance")
            halves = [both.loc[[x.name for x in half]] for half in (plain, scaled)]
            common = halves[0]["proved"].to_numpy() & halves[1]["proved"].to_numpy()
            for times, runs in zip(("as drawn", f"times {FACTOR}"), halves, strict=True):
                nodes, seconds = runs.loc[common, ["nodes", "seconds"]].sum()
                proved = f"{runs['proved'].sum()} of {len(runs)}"
                rows.append([rule, times, proved, f"{nodes:,.0f}", f"{seconds:.3g}"])
        header = ["idle rule", "times", "proved", "nodes, where both were proved", "seconds"]
        print_table(header, rows)

    def threads(self) -> None:
        """Two threads, one run at a time, on long proofs of the first table."""
        rows: list[tuple[str, str, float, float]] = []
        for design in SIZES + OTHER_FAMILIES:
            instances = {instance.name: instance for instance in self.instances(design)}
            for allow_idle, rule in RULES.items():
                runs = self.run(list(instances.values()), ["bnb"], design.seconds, allow_idle)
                long = runs[runs["proved"] & (runs["seconds"] > LONG_PROOF_SECONDS)]
                for name, one in zip(long["instance"], long["seconds"], strict=True):
                    if len(rows) < LONG_PROOFS * self._arguments.times:
                        again = self.run([instances[name]], ["bnb+threads=2"], 60, allow_idle, 1)
                        rows.append((name, rule, one, again["seconds"].sum()))
        if rows:
            rows.append(("total", "", sum(row[2] for row in rows), sum(row[3] for row in rows)))
        print_table(
            ["instance", "idle rule", "one thread (s)", "two threads (s)", "speed-up"],
            [[*row, f"{one:.3g}", f"{two:.3g}", f"{one / two:.2f}"] for *row, one, two in rows],
        )

    def cpsat(self) -> None:
        """`bnb` and `cpsat` in one run. A run that reaches the limit counts as the limit."""
        runs = self.run(self.instances(AGAINST_CPSAT), ["bnb", "cpsat"], AGAINST_CPSAT.seconds)
        ours, rows = runs.loc[runs["method"] == "bnb", "seconds"].sum(), []
        for method, own in runs.groupby("method"):
            proved, total = f"{own['proved'].sum()} of {len(own)}", own["seconds"].sum()
            rows.append(
                [f"`{method}`", AGAINST_CPSAT.jobs, proved, f"{total:.3g}", f"{total / ours:.0f}"]
            )
        print_table(["method", "jobs", "proved", "total (s)", "times that of `bnb`"], rows)


def main() -> None:
    tables = ["proofs", "scaling", "cpsat", "threads"]
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--out", required=True, help="the study's folder")
    parser.add_argument("--times", type=int, default=1, help="this many times the instances")
    parser.add_argument("--only", choices=tables)
    parser.add_argument("--time-limit", type=float, default=60, help="cap every limit, for a trial")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=2027, help="seeds the instances")
    arguments = parser.parse_args()
    for table in [arguments.only] if arguments.only else tables:
        getattr(Benchmark(arguments), table)()


if __name__ == "__main__":
    main()
