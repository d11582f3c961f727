"""The gap that `auto` leaves on badly scaled instances, and its peak memory on hard ones.

    python benchmarks/extremes.py --out FILE [--only scaled|memory] [--seconds S] [--seed N]

It runs one solve at a time, takes about ten minutes, and resumes.
"""

import argparse
import itertools
import multiprocessing
import resource
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from journal import Journal, Record, print_table

import stepshop
from stepshop import Instance, generate
from stepshop.models.generator import PAPER_WEIGHTS

CELLS = list(itertools.product(PAPER_WEIGHTS, repeat=2))
BARELY = "u, with a date that is barely in reach"
#: For each kind of bad scaling, what is multiplied.
KINDS = {
    "u": ["u"],
    BARELY: ["u"],
    "u and v": ["u", "v"],
    "date": ["ld"],
    "u and date": ["u", "ld"],
}
SIZES, CHANGED_JOBS = (25, 100), 3
#: A run gets the whole time limit only if this share of it leaves a gap above the goal, in percent.
FIRST_TRY, GOAL = 1 / 12, 1


def badly_scaled(instance: Instance, kind: str, seed: Sequence[int]) -> Instance:
    """A few jobs are changed, each on one machine and by a factor from 1e3 to 1e7."""
    random = np.random.default_rng(seed)
    columns = {"u": instance.u.copy(), "v": instance.v.copy(), "ld": instance.ld.copy()}
    for job in random.choice(len(instance), CHANGED_JOBS, replace=False):
        machine, factor = random.integers(2), int(10 ** random.uniform(3, 7))
        for name in KINDS[kind]:
            columns[name][machine, job] *= factor
        if kind == BARELY:
            work = instance.u[machine].sum()
            columns["ld"][machine, job] = int(random.uniform(0.6, 1) * work)
    return Instance.from_arrays(*columns.values(), name=f"{instance.name}, {kind}")


def with_decimals(instance: Instance, seed: int) -> Instance:
    """Each job's times and dates get two random decimal places on each machine."""
    extra = np.random.default_rng(seed).integers(100, size=instance.u.shape) / 100
    tables = (instance.u + extra, instance.v + extra, instance.ld + extra)
    return Instance.from_arrays(*tables, name=f"{instance.name}, with decimals")


def measure(instance: Instance, method: str, seconds: float, allow_idle: bool = False) -> Record:
    result = stepshop.solve(instance, method, time_limit=seconds, allow_idle=allow_idle)
    if result.cause is not None or result.value is None or result.lower_bound is None:
        raise RuntimeError(f"{method} failed on {instance.name}: {result.message}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "gap": 100 * (1 - result.lower_bound / result.value),
        "seconds": result.seconds,
        "megabytes": peak / (1e6 if sys.platform == "darwin" else 1e3),
    }


def measure_alone(instance: Instance, method: str, seconds: float) -> Record:
    """`measure` in a process of its own, so that the peak memory is this run's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(measure, instance, method, seconds).result()


def scaled_rows(journal: Journal, limit: float, seed: int) -> Iterator[list[object]]:
    """Each instance under the paper's rule, and those of one cell also with waiting."""
    for kind, jobs in itertools.product(KINDS, SIZES):
        gaps = []
        for cell, allow_idle in [*((cell, False) for cell in range(9)), (4, True)]:
            instance = badly_scaled(generate(jobs, *CELLS[cell], seed), kind, [seed, jobs, cell])
            for seconds in (FIRST_TRY * limit, limit):
                run = partial(measure, instance, "auto", seconds, allow_idle)
                gap = journal.record(f"{instance.name}, {allow_idle}, {seconds:g} s", run)["gap"]
                if gap <= GOAL:
                    break
            gaps.append(gap)
        within = f"{sum(gap <= GOAL for gap in gaps)} of {len(gaps)}"
        yield [kind, jobs, within, gaps.count(0), f"{max(gaps):.2f}%"]


def memory_rows(journal: Journal, limit: float, seed: int) -> Iterator[list[object]]:
    correlated = with_decimals(generate(40, 0.75, 0.75, seed, family="correlated"), seed)
    for name, instance, method in (
        ("`correlated`, with decimals", correlated, "auto"),
        ("`correlated`, with decimals", correlated, "auto+memory=50"),
        ("`correlated`", generate(100, 0.5, 0.5, seed, family="correlated"), "auto+threads=16"),
        ("`paper`", generate(500, 0.25, 0.25, seed), "bnb+threads=16"),
        ("`paper`", generate(20_000, 0.25, 0.25, seed), "auto+threads=16"),
    ):
        run = partial(measure_alone, instance, method, limit)
        record = journal.record(f"{instance.name}, {method}, {limit:g} s", run)
        figures = [f"{record['seconds']:.0f}", f"{record['megabytes']:,.0f} MB"]
        yield [name, f"{len(instance):,}", f"`{method}`", *figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, required=True, help="the file that keeps the runs")
    parser.add_argument("--only", choices=["scaled", "memory"])
    parser.add_argument("--seconds", type=float, default=60, help="the time limit")
    parser.add_argument("--seed", type=int, default=2034, help="seeds the instances")
    arguments = parser.parse_args()
    settings = (Journal(arguments.out), arguments.seconds, arguments.seed)
    # A process inherits its parent's peak memory, so this one solves nothing before those rows.
    measure_alone(generate(30), "auto", 1)  # It compiles, for all that follow.
    if arguments.only != "scaled":
        print_table(["family", "jobs", "method", "seconds", "peak memory"], memory_rows(*settings))
    if arguments.only != "memory":
        header = ["multiplied", "jobs", f"within {GOAL}%", "proved", "largest gap"]
        print_table(header, scaled_rows(*settings))


if __name__ == "__main__":
    main()
