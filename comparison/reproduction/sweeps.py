"""The six sweeps of the GA's parameters behind the paper's Figure 1."""

from collections.abc import Sequence
from typing import NamedTuple

from ...solvers.registry import find_method
from .design import Design
from .published import SMALL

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
