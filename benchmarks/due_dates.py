"""The table of docs/benchmark.md on due dates and deterioration.

    python benchmarks/due_dates.py --out DIR [--or-library FILE] [--row N ...] [--workers N]

A generated row has instances with the paper's times and idle rule, as many for each of w = 0.25,
0.5 and 0.75. Its sums are weighted, and its due dates have T = R = 0.6. It is a study like any
other, so it resumes. It fails if a bound is above a published value.

OR-Library's instances of weighted tardiness (Crauwels, Potts and Van Wassenhove, 1998) are not part
of the project. FILE has a line of JSON for each, with its `name`, its lists of `times`, `weights`
and `due` dates, and its published `best` value. Without it, their rows are left out.
"""

import argparse
import json
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from journal import print_table
from proofs import Benchmark

from stepshop import Instance, generate
from stepshop.models.generator import PAPER_WEIGHTS
from stepshop.models.problem import EFFECTS, OBJECTIVES, Problem


class Row(NamedTuple):
    #: None stands for OR-Library's instances.
    problem: Problem | None
    jobs: int
    seconds: float
    method: str = "bnb"


def problems(machines: int) -> list[Problem]:
    """Those with due dates, deterioration or both."""
    every = [Problem("flow", machines, name, effect) for effect in EFFECTS for name in OBJECTIVES]
    return [problem for problem in every if problem.goal.has_due_dates or not problem.learns]


ROWS = [
    Row(None, 40, 10),
    Row(None, 50, 10),
    Row(None, 100, 60),
    Row(None, 100, 10, "auto"),
    *(Row(x, 200, 10) if x.goal.is_makespan else Row(x, 40, 60) for x in problems(1)),
    *(Row(x, 16, 60) for x in problems(2)),
]


class DueDateBenchmark(Benchmark):
    def generated(self, problem: Problem, jobs: int) -> list[Instance]:
        settings = {"machines": problem.machines, "weights": problem.goal.is_weighted}
        return [
            generate(jobs, w, w, self._arguments.seed, index=index, **settings, **problem.settings)
            for w in PAPER_WEIGHTS
            for index in range(self._arguments.per_w)
        ]

    def published(self, jobs: int) -> dict[Instance, int]:
        records = map(json.loads, self._arguments.or_library.read_text().splitlines())
        values = {}
        for record in [x for x in records if len(x["times"]) == jobs][:: self._arguments.every]:
            times = np.array([record["times"]])
            columns = {"weight": record["weights"], "due": record["due"], "name": record["name"]}
            instance = Instance.from_arrays(
                times, times, 0 * times, objective="total-tardiness", **columns
            )
            values[instance] = record["best"]
        return values

    def cells(self, number: int) -> list[object]:
        problem, jobs, seconds, method = ROWS[number - 1]
        published = {} if problem else self.published(jobs)
        instances = self.generated(problem, jobs) if problem else list(published)
        runs, reached = self.run(instances, [method], seconds), ""
        if published:
            best = runs["instance"].map({x.name: value for x, value in published.items()})
            if (runs["lower_bound"] > best).any():
                sys.exit(f"row {number} has a bound above a published value")
            reached = f"{(runs['value'] <= best).sum()} of {len(runs)}"
        proved = f"{runs['proved'].sum()} of {len(runs)}"
        times = [f"{x:.3g}" for x in (runs["seconds"].median(), runs["seconds"].max())]
        title = problem or "OR-Library, weighted tardiness"
        return [title, jobs, f"`{method}`, {seconds} s", proved, reached, *times]


def main() -> None:
    numbers = range(1, len(ROWS) + 1)
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--out", required=True, help="the study's folder")
    parser.add_argument("--or-library", type=Path, help="a file of instances with published values")
    parser.add_argument("--row", type=int, nargs="+", choices=numbers, default=numbers)
    parser.add_argument("--per-w", type=int, default=6, help="generated instances for each w")
    parser.add_argument("--every", type=int, default=1, help="take every k-th published instance")
    parser.add_argument("--time-limit", type=float, default=60, help="cap every limit, for a trial")
    parser.add_argument("--seed", type=int, default=2036, help="seeds the instances")
    parser.add_argument("--workers", type=int, default=1, help="how many runs at a time")
    arguments = parser.parse_args()
    chosen = [
        number for number in arguments.row if ROWS[number - 1].problem or arguments.or_library
    ]
    header = ["problem", "jobs", "run", "proved", "published value reached"]
    rows = map(DueDateBenchmark(arguments).cells, chosen)
    print_table([*header, "median (s)", "longest (s)"], rows)


if __name__ == "__main__":
    main()
