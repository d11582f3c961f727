"""The gap that `auto` leaves on large instances, and what the warm start does for `tight`.

    python benchmarks/large.py --out FILE [--only TABLE [--row N]] [--taillard FILE] [--count N]
                               [--larger] [--workers N] [--seed N]

| table | holds | minutes on two cores |
|---|---|--:|
| `gaps` | the paper's problem | 10 |
| `tight` | `tight` with and without a warm start | 2 |
| `others` | other shops and objectives, under both idle rules | 5 |
| `growth` | ten times the jobs in ten times the time | 3 |
| `taillard` | the excess over the best known values | 10 |

Each run is appended to FILE as a line of JSON, so the same command resumes. `--larger` takes five
times the instances, and more rows. A run that ends with no schedule counts as a gap of 100%.

Taillard's instances are not part of the project. Their file has a line of JSON for each, with its
`name`, its `times` for each machine, and its best known `makespan` and `total-completion`.
"""

import argparse
import itertools
import json
import multiprocessing
import resource
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from journal import print_table

import stepshop
from stepshop.models.generator import FAMILIES, PAPER_WEIGHTS
from stepshop.models.problem import PAPER, Problem

Record = dict[str, Any]


class Row(NamedTuple):
    """A row of a table: `count` instances in each of the paper's nine cells.

    Other problems have the three cells with w1 = w2. The family `taillard` has one cell.
    """

    jobs: int
    seconds: float
    method: str
    count: int = 1
    allow_idle: bool = False
    family: str = "paper"
    problem: Problem = PAPER


class Case(NamedTuple):
    """One run, with the best known value if there is one."""

    row: Row
    instance: stepshop.Instance
    best_known: int | None = None

    @property
    def key(self) -> str:
        row = self.row
        return f"{self.instance.name}, {row.problem}, {row.method}, {row.seconds}, {row.allow_idle}"


GAPS = [
    Row(400, 10, "auto", count=2),
    Row(400, 10, "auto", count=2, allow_idle=True),
    Row(400, 10, "search", count=2),
    Row(400, 2, "auto", count=2),
    Row(4000, 30, "auto"),
    Row(10_000, 30, "auto"),
]
MORE_GAPS = [
    Row(400, 30, "auto", count=2),
    Row(400, 10, "auto+threads=2", count=2),
    *(Row(400, 10, "auto", family=family) for family in FAMILIES if family != "paper"),
    Row(10_000, 30, "auto", allow_idle=True),
]
TIGHT = [Row(30, 10, f"tight-pyomo-highs+warm_start={switch}") for switch in ("false", "true")]
SUM = "total-completion"
OTHERS = [
    Row(jobs, 10, "auto", count=2, allow_idle=allow_idle, problem=problem)
    for jobs, problem in [
        (500, Problem("flow", 2, SUM)),
        (2000, Problem("flow", 2, SUM)),
        (500, Problem("flow", 5, SUM)),
        (2000, Problem("assembly", 3, SUM)),
        (2000, Problem("flow", 3)),
    ]
    for allow_idle in (False, True)
]
GROWTH = [
    Row(jobs, jobs / 600, "auto", problem=problem)
    for problem in (Problem("flow", 2, SUM), Problem("flow", 20, SUM), Problem("flow", 3))
    for jobs in (2000, 20_000)
]
TAILLARD = [
    Row(jobs, 10, "auto", count=10, family="taillard", problem=Problem("flow", machines, objective))
    for objective in ("makespan", SUM)
    for jobs, machines in ((50, 10), (50, 20), (100, 10), (100, 20), (200, 20), (500, 20))
]
TABLES = {"gaps": GAPS, "tight": TIGHT, "others": OTHERS, "growth": GROWTH, "taillard": TAILLARD}
HEADER = [
    *("problem", "jobs", "family", "waiting", "limit", "method", "proved", "mean gap"),
    *("largest gap", "above the best known", "mean time", "longest", "peak memory"),
]
LARGER_SAMPLE = 5
PAPERS_SEED, OTHERS_SEED = 2027, 2041


def cases_of(row: Row, arguments: argparse.Namespace) -> list[Case]:
    if row.family == "taillard":
        return taillards_cases(row, arguments.taillard)[: row.count]
    is_papers, problem = row.problem == PAPER, row.problem
    seed = arguments.seed or (PAPERS_SEED if is_papers else OTHERS_SEED)
    settings = {"family": row.family, "machines": problem.machines, **problem.settings}
    return [
        Case(row, stepshop.generate(row.jobs, w1, w2, seed, index=index, **settings))
        for index, w1, w2 in itertools.product(range(row.count), PAPER_WEIGHTS, PAPER_WEIGHTS)
        if is_papers or w1 == w2
    ]


def taillards_cases(row: Row, file: Path) -> list[Case]:
    """They have no dates, so the two idle rules agree."""
    cases, objective = [], row.problem.objective
    for record in map(json.loads, file.read_text().splitlines()):
        times, name = np.array(record["times"]), record["name"]
        if times.shape == (row.problem.machines, row.jobs):
            arrays = (times, times, 0 * times)
            instance = stepshop.Instance.from_arrays(*arrays, objective=objective, name=name)
            cases.append(Case(row, instance, record[objective]))
    return cases


def measure(case: Case) -> Record:
    """Solve one instance. The peak memory is that of the worker, which serves a single row."""
    row, instance = case.row, case.instance
    result = stepshop.solve(instance, row.method, time_limit=row.seconds, allow_idle=row.allow_idle)
    if result.status == "error":
        raise RuntimeError(f"{row.method} failed on {instance.name}: {result.message}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "key": case.key,
        "value": result.value,
        "lower_bound": result.lower_bound,
        "best_known": case.best_known,
        "seconds": result.seconds,
        "megabytes": peak / (1e6 if sys.platform == "darwin" else 1e3),
    }


def run_row(row: Row, arguments: argparse.Namespace) -> list[Record]:
    """The row's records, from the file where it has them."""
    lines = arguments.out.read_text().splitlines() if arguments.out.exists() else []
    records = {record["key"]: record for record in map(json.loads, lines)}
    cases = cases_of(row, arguments)
    measure(Case(row, cases[0].instance.with_jobs([0])))  # Or each worker would compile for itself.
    with ProcessPoolExecutor(arguments.workers, multiprocessing.get_context("spawn")) as pool:
        for record in pool.map(measure, [case for case in cases if case.key not in records]):
            records[record["key"]] = record
            with arguments.out.open("a") as file:
                print(json.dumps(record), file=file)
    return [records[case.key] for case in cases]


def gap_of(record: Record) -> float:
    """The gap in percent."""
    if record["value"] is None or record["lower_bound"] is None:
        return 100
    return float(100 * (1 - record["lower_bound"] / record["value"]))


def excess_of(records: list[Record]) -> str:
    """How far the values lie above the best known ones, on average."""
    ratios = [each["value"] / each["best_known"] for each in records if each["best_known"]]
    return f"{statistics.mean(ratios) - 1:.2%}" if ratios else ""


def cells_of(row: Row, records: list[Record]) -> list[str]:
    gaps, seconds = [gap_of(r) for r in records], [r["seconds"] for r in records]
    return [
        str(row.problem),
        f"{row.jobs:,}",
        row.family,
        "yes" if row.allow_idle else "no",
        f"{row.seconds:.3g} s",
        f"`{row.method}`",
        f"{gaps.count(0)} of {len(gaps)}",
        f"{statistics.mean(gaps):.2f}%",
        f"{max(gaps):.2f}%",
        excess_of(records),
        f"{statistics.mean(seconds):.1f} s",
        f"{max(seconds):.1f} s",
        f"{max(r['megabytes'] for r in records):,.0f} MB",
    ]


def print_comparison(row: Row, other: Row, name: str, arguments: argparse.Namespace) -> None:
    """Say how often `row` has the better schedule, on the same instances."""
    pairs = zip(run_row(row, arguments), run_row(other, arguments), strict=True)
    changes = [first["value"] - second["value"] for first, second in pairs]
    better, worse = sum(change < 0 for change in changes), sum(change > 0 for change in changes)
    print(f"At {row.jobs} jobs, {name}: better on {better} and worse on {worse} of {len(changes)},")
    print(f"and the makespan changes by {statistics.mean(changes):+.1f} on average.\n")


def rows_of(table: str, arguments: argparse.Namespace) -> list[Row]:
    rows = TABLES[table] + (MORE_GAPS if table == "gaps" and arguments.larger else [])
    factor = LARGER_SAMPLE if arguments.larger else 1
    rows = [row._replace(count=arguments.count or factor * row.count) for row in rows]
    return [rows[arguments.row - 1]] if arguments.row else rows


def report(table: str, arguments: argparse.Namespace) -> None:
    rows = rows_of(table, arguments)
    print_table(HEADER, (cells_of(row, run_row(row, arguments)) for row in rows))
    if table == "gaps" and not arguments.row:
        auto, waiting, search, hurried = rows[:4]
        print_comparison(waiting, auto, "`auto` with waiting against without", arguments)
        print_comparison(auto, search, "`auto` against `search`", arguments)
        print_comparison(auto, hurried, "`auto` in 10 s against 2 s", arguments)
    if table == "taillard" and not arguments.row:
        for objective in ("makespan", SUM):
            own = [row for row in rows if row.problem.objective == objective]
            records = [record for row in own for record in run_row(row, arguments)]
            print(f"In all, {objective}: {excess_of(records)} above the best known.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, required=True, help="the file that keeps the runs")
    parser.add_argument("--only", choices=TABLES)
    parser.add_argument("--row", type=int, help="only this row of that table, counted from 1")
    parser.add_argument("--taillard", type=Path, help="a file of instances with best known values")
    parser.add_argument("--count", type=int, help="how many instances in each cell")
    parser.add_argument("--larger", action="store_true", help="more instances, and more rows")
    parser.add_argument("--workers", type=int, default=2, help="how many runs at a time")
    parser.add_argument("--seed", type=int, help="seeds the instances, from 1")
    arguments = parser.parse_args()
    if arguments.only == "taillard" and not arguments.taillard:
        parser.error("the table taillard needs --taillard FILE")
    if arguments.row and not arguments.only:
        parser.error("--row needs --only TABLE")
    arguments.out.parent.mkdir(parents=True, exist_ok=True)
    for table in [arguments.only] if arguments.only else TABLES:
        if table != "taillard" or arguments.taillard:
            report(table, arguments)


if __name__ == "__main__":
    main()
