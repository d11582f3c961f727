"""What a study costs beside its methods, as the number of runs grows.

    python benchmarks/harness.py [RUNS] [--only overhead|tracing]

Runs, resumes and reports studies of 1%, 10% and all of RUNS runs (default 100,000), with four quick
methods on instances of 4 to 8 jobs and one worker. Each step is a process of its own, start-up
included. The overhead is its wall time, less the methods' own seconds, for each run.

A second table has the share of a run's CPU time that goes into recording its trace.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any
from unittest.mock import patch

METHODS = ("bnb-basic", "j2u", "j2v", "j2uv-pi")
SIZES = (4, 5, 6, 7, 8)
#: Methods, each with a size that keeps it busy, for the cost of tracing.
TRACED = {"bnb-basic": 20, "search": 100, "ga": 400, "cpsat": 30, "bigm-pyomo-highs": 15}
TRACED_SECONDS = 5
RUNS_A_ROUND = len(METHODS) * len(SIZES)


def study(runs: int, folder: Path) -> float:
    """Run what the folder lacks, and return the seconds that the methods took."""
    from stepshop.comparison.study.execution.runner import run_study
    from stepshop.comparison.study.sources import grid
    from stepshop.comparison.study.task import RunSettings

    instances = grid(SIZES, [0.5], [0.5], runs // RUNS_A_ROUND, seed=0)
    rows = run_study([(instances, METHODS)], RunSettings(), out=folder)
    assert len(rows) == runs
    assert rows["failure"].isna().all()
    return float(rows["seconds"].sum())


def report(folder: Path) -> None:
    from stepshop.comparison.report.page import write_report
    from stepshop.comparison.study.storage.folder import StudyFolder

    write_report(StudyFolder(folder))


def step(name: str, runs: int, folder: Path) -> tuple[float, float, float]:
    """The methods' seconds, the CPU seconds with the worker's, and the peak megabytes."""
    method_seconds = 0.0
    if name == "run":
        method_seconds = study(runs, folder)
    elif name == "resume":
        study(runs, folder)
    else:
        report(folder)
    own, worker = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    cpu_seconds = sum(usage.ru_utime + usage.ru_stime for usage in (own, worker))
    return method_seconds, cpu_seconds, own.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(name: str, runs: int, folder: Path) -> str:
    """One line of the table."""
    started = time.perf_counter()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        method_seconds, cpu_seconds, megabytes = process.submit(step, name, runs, folder).result()
    seconds = time.perf_counter() - started
    overhead = 1000 * (seconds - method_seconds) / runs
    figures = f"{seconds:.1f} | {cpu_seconds:.1f} | {overhead:.2f} | {megabytes:.0f}"
    return f"| {runs:,} | {name} | {figures} |"


def print_overhead(largest: int) -> None:
    rounds = {max(1, largest // share // RUNS_A_ROUND) for share in (100, 10, 1)}
    with tempfile.TemporaryDirectory() as scratch:
        measure("run", RUNS_A_ROUND, Path(scratch, "compile"))
        print("| runs | step | wall (s) | CPU (s) | overhead (ms a run) | peak memory (MB) |")
        print("|--:|---|--:|--:|--:|--:|")
        for runs in sorted(count * RUNS_A_ROUND for count in rounds):
            for name in ("run", "resume", "report"):
                print(measure(name, runs, Path(scratch, str(runs))), flush=True)
    print()


def print_tracing() -> None:
    """Time the recording itself. Two whole runs differ by more than it costs."""
    from stepshop import generate
    from stepshop.solvers.registry import find_method
    from stepshop.solvers.runtime.run import Run
    from stepshop.solvers.solve import execute, prepare

    spent: list[float] = []

    def timed(function: Callable[..., None]) -> Callable[..., None]:
        def wrapper(*arguments: Any) -> None:
            began = time.thread_time()
            function(*arguments)
            spent.append(time.thread_time() - began)

        return wrapper

    print("| method | jobs | changes | CPU (s) | spent on the trace |")
    print("|---|--:|--:|--:|--:|")
    for name, jobs in TRACED.items():
        prepare(method := find_method(name))
        spent.clear()
        with patch.object(Run, "_extend_trace", timed(Run._extend_trace)):
            run = execute(generate(jobs), method, time_limit=TRACED_SECONDS)
        share = sum(spent) / run.cpu_seconds
        print(f"| `{name}` | {jobs} | {len(run.trace)} | {run.cpu_seconds:.1f} | {share:.2%} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("runs", nargs="?", type=int, default=100_000)
    parser.add_argument("--only", choices=["overhead", "tracing"])
    arguments = parser.parse_args()
    if arguments.only != "tracing":
        print_overhead(arguments.runs)
    if arguments.only != "overhead":
        print_tracing()


if __name__ == "__main__":
    main()
