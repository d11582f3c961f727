"""The paper's 54 cells, and the sweeps behind its Figure 1, run as a study."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...models.generator import PAPER_WEIGHTS, generate
from ...models.instance import Instance
from ...solvers.method import Method
from ...solvers.registry import MethodLike, find_method
from ...solvers.result import Claim
from ...solvers.runtime.run import Run
from ...solvers.search.two_machines.bounds.root import root_bound
from ..study.agreement import contradictions
from ..study.execution.runner import run_study
from ..study.task import RunSettings
from .design import Design
from .published import CELL, HEURISTICS, LARGE, SMALL

EXACT, AS_PRINTED, BOUND = "bnb-basic", "bnb-paper", "root-bound"
SWEEP_WEIGHT = 0.5


class Sweep(NamedTuple):
    """One parameter varied, the other two fixed, and the value that the paper chose."""

    panel: str
    n: int
    parameter: str
    values: Sequence[float]
    fixed: dict[str, float]
    chosen: float

    def methods(self, design: Design) -> dict[float, str]:
        """For each value, the GA's name with all of its options."""
        options = self.fixed | {"fitness": design.fitness, "start": design.start}
        ga = find_method("ga")
        return {x: ga.with_options(options | {self.parameter: x}).name for x in self.values}


_RATES = [percent / 100 for percent in range(1, 21)]
_SIZES = [50, 100, 200, 300, *range(400, 4001, 400)]
_RARE = {"mutation_rate": 0.02}

SWEEPS = (
    Sweep("a", 10, "generations", range(20, 361, 20), {"population": 500, **_RARE}, 240),
    Sweep("b", 10, "population", range(10, 201, 10), {"generations": 240, **_RARE}, 180),
    Sweep("c", 10, "mutation_rate", _RATES, {"generations": 240, "population": 180}, 0.16),
    Sweep("d", 400, "generations", range(100, 2001, 100), {"population": 2000, **_RARE}, 1500),
    Sweep("e", 400, "mutation_rate", _RATES, {"generations": 1500, "population": 2000}, 0.16),
    Sweep("f", 400, "population", _SIZES, {"generations": 1500, "mutation_rate": 0.16}, 200),
)


def sweeps_of(design: Design) -> list[tuple[Sweep, int]]:
    """The sweeps that a design asks for, each with its number of instances."""
    counts = [design.count if sweep.n in SMALL else design.large_sweep_count for sweep in SWEEPS]
    return [(x, count) for x, count in zip(SWEEPS, counts, strict=True) if design.sweeps and count]


class RunsFailed(Exception):
    """Some runs failed or contradict each other. Each argument describes one."""


class _Batch(NamedTuple):
    n: int
    w1: float
    w2: float
    instances: int
    methods: list[MethodLike]


def run_experiment(
    design: Design, out: Path, workers: int, overwrite: bool = False
) -> pd.DataFrame:
    """Run what `out` lacks, and return one row for each (n, w1, w2, instance, method)."""
    parts = []
    cells: dict[str, tuple[int, float, float, int]] = {}
    for n, w1, w2, count, methods in _batches(design):
        instances = [generate(n, w1, w2, design.seed, index=index) for index in range(count)]
        cells |= {instance.name: (n, w1, w2, index) for index, instance in enumerate(instances)}
        parts.append((instances, methods))
    settings = RunSettings(None, design.seed)
    runs = run_study(parts, settings, out=out, workers=workers, overwrite=overwrite)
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
