"""The paper's 54 cells and its sweeps, run as a study."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...models.generator import PAPER_WEIGHTS, generate
from ...models.instance import Instance
from ...solvers.bounds.root import root_bound
from ...solvers.method import Method
from ...solvers.registry import MethodLike
from ...solvers.result import Claim
from ...solvers.runtime.run import Run
from ..study.agreement import contradictions
from ..study.execution.runner import run_study
from ..study.settings import Settings
from .design import Design
from .published import CELL, HEURISTICS, LARGE, SMALL
from .sweeps import SWEEP_WEIGHT, sweeps_of

EXACT, AS_PRINTED, BOUND = "bnb-basic", "bnb-paper", "root-bound"


class RunsFailed(Exception):
    """Some runs failed or contradict each other. Each argument describes one."""


class _Batch(NamedTuple):
    n: int
    w1: float
    w2: float
    instances: int
    methods: list[MethodLike]


def run_experiment(design: Design, out: Path, workers: int) -> pd.DataFrame:
    """Run what `out` lacks, and return one row for each (n, w1, w2, instance, method)."""
    parts = []
    cells: dict[str, tuple[int, float, float, int]] = {}
    for n, w1, w2, count, methods in _batches(design):
        instances = [generate(n, w1, w2, design.seed, index=index) for index in range(count)]
        cells |= {instance.name: (n, w1, w2, index) for index, instance in enumerate(instances)}
        parts.append((instances, methods))
    runs = run_study(parts, Settings(None, design.seed), out=out, workers=workers)
    if faults := _failures(runs) + contradictions(runs):
        raise RunsFailed(*faults)
    places = [cells[name] for name in runs["instance"]]
    runs.index = pd.MultiIndex.from_tuples(places, names=[*CELL, "index"])
    return runs[["method", "makespan", "lower_bound", "nodes", "cpu_seconds"]]


def _batches(design: Design) -> Iterator[_Batch]:
    five = [*map(str.lower, HEURISTICS), *(reading.ga for reading in design.ga_readings)]
    bound = Method(
        BOUND, "exact", "a valid bound, and no schedule", _claim_root_bound, rests_on="own code"
    )
    for n, w1, w2 in product(SMALL + LARGE, PAPER_WEIGHTS, PAPER_WEIGHTS):
        references: list[MethodLike] = [EXACT, AS_PRINTED] if n in SMALL else [bound]
        yield _Batch(n, w1, w2, design.count, [*five, *references])
    for sweep, count in sweeps_of(design):
        reference = EXACT if sweep.n in SMALL else bound
        methods: list[MethodLike] = [*sweep.methods(design).values(), reference]
        yield _Batch(sweep.n, SWEEP_WEIGHT, SWEEP_WEIGHT, count, methods)


def _claim_root_bound(instance: Instance, run: Run) -> Claim:
    return Claim(lower_bound=root_bound(instance, run.allow_idle))


def _failures(runs: pd.DataFrame) -> list[str]:
    failed = runs[runs["status"] == "error"].to_dict("records")
    return [f"{run['instance']}: {run['method']} failed: {run['message']}" for run in failed]
