"""The paper's measures, worked out from the runs under one reading."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from .design import Design, Reference
from .experiment import AS_PRINTED, BOUND, EXACT, Sweep
from .published import CELL, GA, HEURISTICS, LARGE, SMALL, Cells


@dataclass(frozen=True)
class Outcome:
    """Each measure has a row for each instance, unless it says otherwise. Errors are in percent."""

    runs: pd.DataFrame
    design: Design

    @cached_property
    def aep(self) -> pd.DataFrame:
        """The five methods' errors against the reference optimum, for small n."""
        return percent_above(self.of_five("makespan", SMALL), self._reference)

    @cached_property
    def rpd(self) -> pd.DataFrame:
        """Their deviations from the best of the five, for large n."""
        makespans = self.of_five("makespan", LARGE)
        return percent_above(makespans, makespans.min(axis="columns"))

    @cached_property
    def above_bound(self) -> pd.DataFrame:
        """Their distances from a valid lower bound, for large n, and that of the best of them."""
        makespans = self.of_five("makespan", LARGE)
        makespans["best of five"] = makespans.min(axis="columns")
        return percent_above(makespans, self.of(BOUND, "lower_bound"))

    @cached_property
    def search_errors(self) -> "pd.Series[float]":
        """The error of the search as printed, against the true optimum."""
        optimum = self.of(EXACT, "makespan")
        return 100 * (self.of(AS_PRINTED, "makespan") - optimum) / optimum

    @cached_property
    def cells(self) -> Cells:
        """Our Tables 2 and 3."""
        nodes = self.of(AS_PRINTED, "nodes").groupby(CELL).agg(["mean", "max"])
        aep, rpd = self.aep.groupby(CELL), self.rpd.groupby(CELL)
        return Cells(self.design.count, nodes, aep.mean(), aep.std(), rpd.mean(), rpd.std())

    def sweep_errors(self, sweep: Sweep) -> "pd.Series[float]":
        """For each value, the mean error: against the reference, or at 400 jobs the valid bound."""
        methods = sweep.methods(self.design)
        makespans = pd.DataFrame({x: self.of(name, "makespan") for x, name in methods.items()})
        makespans = _of_sizes(makespans, [sweep.n])
        baseline = self._reference if sweep.n in SMALL else self.of(BOUND, "lower_bound")
        return percent_above(makespans, baseline).mean()

    def of(self, method: str, column: str) -> "pd.Series[float]":
        """One column of one method's runs."""
        return self.runs[column][self.runs["method"] == method].astype(float)

    def of_five(self, column: str, sizes: Sequence[int]) -> pd.DataFrame:
        """One column of the runs at these sizes, for each of the paper's five methods."""
        methods = {label: label.lower() for label in HEURISTICS} | {GA: self.design.ga}
        wide = pd.DataFrame({label: self.of(name, column) for label, name in methods.items()})
        return _of_sizes(wide, sizes)

    @property
    def _reference(self) -> "pd.Series[float]":
        method = EXACT if self.design.reference == Reference.OPTIMUM else AS_PRINTED
        return self.of(method, "makespan")


def percent_above(values: pd.DataFrame, baseline: "pd.Series[float]") -> pd.DataFrame:
    """How far each value lies above its row's baseline."""
    baseline = baseline.reindex(values.index)
    return 100 * values.sub(baseline, axis="index").div(baseline, axis="index")


def _of_sizes(frame: pd.DataFrame, sizes: Sequence[int]) -> pd.DataFrame:
    return frame[frame.index.isin(sizes, level="n")].copy()
