"""The course of the heuristic: rounds of doubling length, each of two phases.

Iterated greedy on the smoothed makespan finds the right mix of jobs for each stretch of time. It
lets the machines wait, so annealing then fits the sequence to the paper's idle rule.

Nothing here reads the clock or the run's idle rule. So a longer search passes through all the
sequences of a shorter one, and a search with waiting through all those of a search without.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from ....runtime.run import FOREVER
from ...evaluator import Ints, Jobs
from ...random_numbers import Stream
from ...shop import Shop
from ..annealing import anneal, new_chain
from .iterated_greedy import Records, iterate, record
from .parameters import Cooling, HeuristicParameters
from .smoothing import MAX_WIDTHS, MODES, new_paths


def first_plan(jobs: Jobs) -> Ints:
    """Sort the jobs by the dates that count: those within reach, or surely worth waiting for."""
    horizon = max(jobs["v1"].sum(), jobs["v2"].sum())
    learns1 = jobs["ld1"] < np.maximum(horizon, jobs["u1"] - jobs["v1"])
    learns2 = jobs["ld2"] < np.maximum(horizon, jobs["u2"] - jobs["v2"])
    order = np.argsort(np.maximum(learns1 * jobs["ld1"], learns2 * jobs["ld2"]), kind="stable")
    plan: Ints = MODES * order + (learns1 + 2 * learns2)[order]
    return plan


class Rounds:
    """An endless search that is run one short stage at a time."""

    def __init__(
        self, jobs: Jobs, shop: Shop, order: Ints, stream: Stream, parameters: HeuristicParameters
    ) -> None:
        self._jobs, self._stream, self._parameters = jobs, stream, parameters
        self.records = Records(np.full(2, FOREVER), np.empty((2, len(jobs)), np.int64))
        record(self.records, jobs, order)
        #: The jobs in order, with their modes.
        self._plan = first_plan(jobs)
        self._shop, self._penalties = shop, parameters.work_penalty * (shop.u - shop.v)
        # The rounds take turns at letting the outliers wait, if there are any.
        saving = int(parameters.outlier_saving * np.median(shop.u))
        has_outliers = (shop.u - shop.v).max() > saving
        self._outlier_savings = itertools.cycle((saving if has_outliers else FOREVER, FOREVER))

    def stages(self) -> Iterator[int]:
        """Run the next stage, and yield the work that it took."""
        tuning, n = self._parameters, len(self._jobs)
        sweep_work = n * min(n, 2 * tuning.moves.free_jobs) * tuning.gap_work
        sweeps = tuning.first_sweeps
        for number in itertools.count():
            work = sweeps * sweep_work
            if work < tuning.min_smoothed_work:
                yield from self._anneal(self.records.orders[0], work)
            else:
                # A mode that is too late for one idle rule may suit the other, so they take turns.
                yield from self._iterate(tuning.greedy_share * work, rule=number % 2)
                yield from self._anneal(self._plan // MODES, (1 - tuning.greedy_share) * work)
            if sweeps < tuning.max_sweeps or work < tuning.min_smoothed_work:
                sweeps *= 2

    @property
    def _unit(self) -> float:
        """The makespan per job, which makes every width and temperature independent of scale."""
        return max(1, int(self.records.makespans[1])) / len(self._jobs)

    def _iterate(self, work: float, rule: int) -> Iterator[int]:
        """Iterated greedy. Modes too late for the best makespan under `rule` are ruled out."""
        jobs, tuning, plan = self._jobs, self._parameters, self._plan
        widths = Cooling(*(max(width, len(jobs) / MAX_WIDTHS) for width in tuning.width))
        discount = tuning.discount if rule == 1 and widths.first == widths.last else 0
        for progress, units in self._divide(work):
            target, unit = self.records.makespans[rule] - 1, self._unit
            with np.errstate(all="ignore"):  # A weight that overflows is never chosen.
                paths, width = new_paths(jobs, plan, target, unit * widths.at(progress), discount)
                tolerance = tuning.tolerance * unit / width
                temperature = tuning.greedy_temperature.at(progress) * unit / width
                settings = (tuning.moves, units // tuning.gap_work, tolerance, temperature)
                iterate(jobs, paths, plan, *settings, self.records, self._stream)
            yield units

    def _anneal(self, order: Ints, work: float) -> Iterator[int]:
        shop, tuning, saving = self._shop, self._parameters, next(self._outlier_savings)
        chain = new_chain(shop, order, self._penalties, outlier_saving=saving)
        for progress, units in self._divide(work):
            temperature = self._unit * tuning.annealing_temperature.at(progress)
            anneal(shop, chain, 1 + units // tuning.timing_work, temperature, self._stream)
            record(self.records, self._jobs, chain.best_order)
            if saving < FOREVER:  # Its best sequence may still need a wait.
                record(self.records, self._jobs, chain.order)
            yield units

    def _divide(self, work: float) -> Iterator[tuple[float, int]]:
        """Divide a phase into stages: how far each one is through the phase, and its work."""
        count = int(max(self._parameters.stages, work // self._parameters.max_stage_work))
        return ((stage / (count - 1), int(work / count)) for stage in range(count))
