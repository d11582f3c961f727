"""The tables of docs/benchmark.md on the other shops and objectives.

    python benchmarks/shops.py --out DIR [--only TABLE] [--rule RULE] [--taillard FILE]

Each row has 18 instances with the paper's times: six each with w = 0.25, 0.5 and 0.75 on all
machines. It is a study like any other, so it resumes.

Taillard's instances are not part of the project. FILE has a line of JSON for each, with its `name`,
its `times` for each machine, and its published `makespan`, `total-completion`, or both.
"""

import argparse
import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from journal import print_table
from proofs import RULES, Benchmark

from stepshop import Instance, generate
from stepshop.models.generator import PAPER_WEIGHTS
from stepshop.models.problem import Problem

PER_W, SUM = 6, "total-completion"


class Kind(NamedTuple):
    problem: Problem
    weights: bool = False

    def __str__(self) -> str:
        return f"{self.problem}, weighted" if self.weights else str(self.problem)


ONE, ONE_SUM = Kind(Problem("flow", 1)), Kind(Problem("flow", 1, SUM))
ONE_WEIGHTED, TWO_SUM = Kind(ONE_SUM.problem, weights=True), Kind(Problem("flow", 2, SUM))
FLOW, ASSEMBLY = Kind(Problem("flow", 3)), Kind(Problem("assembly", 3))
ASSEMBLY_SUM = Kind(Problem("assembly", 3, SUM))
KINDS = [ONE, ONE_SUM, ONE_WEIGHTED, TWO_SUM, FLOW, ASSEMBLY, ASSEMBLY_SUM]

#: For each row of the table of proofs, its kind, jobs and seconds.
PROOFS = [
    (ONE, 200, 10),
    (ONE_SUM, 30, 10),
    (ONE_WEIGHTED, 30, 10),
    (ONE_SUM, 50, 60),
    (ONE_WEIGHTED, 50, 60),
    (TWO_SUM, 20, 10),
    (TWO_SUM, 30, 60),
    (FLOW, 30, 10),
    (ASSEMBLY, 30, 10),
    (ASSEMBLY_SUM, 16, 60),
]
GAP_JOBS, GAP_SECONDS = 100, 10


class ShopBenchmark(Benchmark):
    def draw(self, kind: Kind, jobs: int) -> list[Instance]:
        settings: dict[str, Any] = {"seed": self._arguments.seed, "weights": kind.weights}
        settings |= {key: getattr(kind.problem, key) for key in ("shop", "machines", "objective")}
        return [
            generate(jobs, w, w, index=i, **settings) for w in PAPER_WEIGHTS for i in range(PER_W)
        ]

    @property
    def rules(self) -> list[bool]:
        return {"paper": [False], "wait": [True], "both": [False, True]}[self._arguments.rule]

    def proofs(self) -> None:
        rows = []
        for kind, jobs, seconds in PROOFS:
            for rule in self.rules:
                runs = self.run(self.draw(kind, jobs), ["bnb"], seconds, rule)
                times = [f"{x:.3g}" for x in (runs["seconds"].median(), runs["seconds"].max())]
                gap = "" if runs["proved"].all() else f"{gaps(runs).max():.2f}%"
                rows.append([kind, jobs, RULES[rule], f"{seconds} s", proved(runs), *times, gap])
        header = ["problem", "jobs", "idle rule", "limit", "proved", "median (s)", "longest (s)"]
        print_table([*header, "largest gap left"], rows)

    def taillard(self) -> None:
        """`bnb` for each published makespan, and `auto` for each total completion time."""
        lines = (
            self._arguments.taillard.read_text().splitlines() if self._arguments.taillard else []
        )
        rows = []
        for objective, method, seconds in (("makespan", "bnb", 60), (SUM, "auto", 10)):
            for record in map(json.loads, lines):
                if objective in record:
                    times, name = np.array(record["times"]), record["name"]
                    instance = Instance.from_arrays(
                        times, times, 0 * times, objective=objective, name=name
                    )
                    run = self.run([instance], [method], seconds).iloc[0]
                    found = [f"{run[column]:.0f}" for column in ("value", "lower_bound")]
                    rows.append(
                        [name, objective, record[objective], *found, f"{run['seconds']:.3g}"]
                    )
        print_table(["instance", "objective", "published", "value", "bound", "seconds"], rows)

    def gaps(self) -> None:
        rows = []
        for kind in [each for each in KINDS if each != ASSEMBLY_SUM]:
            for rule in self.rules:
                runs = self.run(self.draw(kind, GAP_JOBS), ["auto"], GAP_SECONDS, rule)
                figures = [f"{x:.2f}%" for x in (gaps(runs).mean(), gaps(runs).max())]
                rows.append([kind, GAP_JOBS, RULES[rule], proved(runs), *figures])
        print_table(["problem", "jobs", "idle rule", "proved", "mean gap", "largest gap"], rows)


def proved(runs: pd.DataFrame) -> str:
    return f"{runs['proved'].sum()} of {len(runs)}"


def gaps(runs: pd.DataFrame) -> "pd.Series[float]":
    return 100 * (1 - runs["lower_bound"] / runs["value"])


def main() -> None:
    tables = ["proofs", "taillard", "gaps"]
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--out", required=True, help="the study's folder")
    parser.add_argument("--only", choices=tables)
    parser.add_argument("--rule", choices=["paper", "wait", "both"], default="both")
    parser.add_argument("--taillard", type=Path, help="a file of instances with published values")
    parser.add_argument("--time-limit", type=float, default=60, help="cap every limit, for a trial")
    parser.add_argument("--seed", type=int, default=2032, help="seeds the instances")
    parser.add_argument("--workers", type=int, default=1, help="how many runs at a time")
    arguments = parser.parse_args()
    for table in [arguments.only] if arguments.only else tables:
        getattr(ShopBenchmark(arguments), table)()


if __name__ == "__main__":
    main()
