"""The course of the heuristic: rounds of doubling length, each of three phases.

A descent on a widely smoothed makespan finds the right mix of jobs for each stretch of time.
Iterated greedy on a narrowly smoothed one settles the details. Both let the machines wait, so
annealing then fits the sequence to the paper's idle rule.

Nothing here reads the clock or the run's idle rule. So a longer search passes through all the
sequences of a shorter one, and a search with waiting through all those of a search without.
"""

import itertools
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..runtime.run import FOREVER
from ..sequencing.evaluator import Ints, Jobs, makespan_of
from ..sequencing.random_numbers import Stream
from .annealing import anneal, new_chain
from .iterated_greedy import Records, iterate, record
from .parameters import Cooling, HeuristicParameters
from .smoothing import MAX_WIDTHS, MODES, new_paths


def first_plan(jobs: Jobs, horizons: int) -> Ints:
    """Let the dates before some horizon count, and sort the jobs by them. The best horizon wins."""
    least = max(jobs["v1"].sum(), jobs["v2"].sum())
    most = max(jobs["u1"].sum(), jobs["u2"].sum())
    plans: list[Ints] = []
    for horizon in np.linspace(least, most, horizons):
        learns1, learns2 = jobs["ld1"] < horizon, jobs["ld2"] < horizon
        order = np.argsort(np.maximum(learns1 * jobs["ld1"], learns2 * jobs["ld2"]), kind="stable")
        plans.append(MODES * order + (learns1 + 2 * learns2)[order])
    return min(plans, key=lambda plan: makespan_of(jobs, plan // MODES, True))


class Rounds:
    """An endless search that is run one short stage at a time."""

    def __init__(
        self, jobs: Jobs, order: Ints, stream: Stream, parameters: HeuristicParameters
    ) -> None:
        self._jobs, self._stream, self._parameters = jobs, stream, parameters
        self.records = Records(np.full(2, FOREVER), np.empty((2, len(jobs)), np.int64))
        record(self.records, jobs, order)

    def stages(self) -> Iterator[int]:
        """Run the next stage, and yield the work that it took."""
        tuning, n = self._parameters, len(self._jobs)
        sweep_work = n * min(n, 2 * tuning.descent.moves.free_jobs) * tuning.gap_work
        sweeps = tuning.first_sweeps
        for number in itertools.count():
            work = sweeps * sweep_work
            if work < tuning.min_smoothed_work:
                yield from self._anneal(self.records.orders[0], work, tuning.hot_annealing)
            else:
                # A mode that is too late for one idle rule may suit the other, so they take turns.
                yield from self._smoothed_round(work, rule=number % 2)
            if sweeps < tuning.max_sweeps or work < tuning.min_smoothed_work:
                sweeps *= 2

    @cached_property
    def _plan(self) -> Ints:
        """The jobs in order, with their modes. A small instance is often solved without it."""
        plan = first_plan(self._jobs, self._parameters.first_horizons)
        record(self.records, self._jobs, plan // MODES)
        return plan

    @property
    def _unit(self) -> float:
        """The makespan per job, which makes every width and temperature independent of scale."""
        return max(1, int(self.records.makespans[1])) / len(self._jobs)

    def _smoothed_round(self, work: int, rule: int) -> Iterator[int]:
        """The three phases. Modes too late for the best makespan under `rule` are ruled out."""
        jobs, tuning, plan = self._jobs, self._parameters, self._plan
        narrowest = len(jobs) / MAX_WIDTHS
        narrow = Cooling(*(max(width, narrowest) for width in tuning.greedy_width))
        wide = Cooling(max(tuning.descent_width * math.sqrt(len(jobs)), narrow.first), narrow.first)
        leeway = tuning.leeway if rule == 1 and narrow.first == narrow.last else 0

        for phase, widths in ((tuning.descent, wide), (tuning.greedy, narrow)):
            for progress, units in self._divide(phase.share * work):
                target, unit = self.records.makespans[rule] - 1, self._unit
                with np.errstate(all="ignore"):  # A weight that overflows is never chosen.
                    paths, width = new_paths(jobs, plan, target, unit * widths.at(progress), leeway)
                    tolerance = phase.tolerance.at(progress) * unit / width
                    temperature = phase.temperature.at(progress) * unit / width
                    settings = (phase.moves, units // tuning.gap_work, tolerance, temperature)
                    iterate(jobs, paths, plan, *settings, self.records, self._stream)
                yield units
        rest = (1 - tuning.descent.share - tuning.greedy.share) * work
        yield from self._anneal(plan // MODES, rest, tuning.cool_annealing)

    def _anneal(self, order: Ints, work: float, temperature: Cooling) -> Iterator[int]:
        chain, tuning = new_chain(self._jobs, order), self._parameters
        move_work = tuning.move_work + tuning.move_work_per_job * len(order)
        for progress, units in self._divide(work):
            anneal(chain, units // move_work, self._unit * temperature.at(progress), self._stream)
            record(self.records, self._jobs, chain.best_order)
            yield units

    def _divide(self, work: float) -> Iterator[tuple[float, int]]:
        """Divide a phase into stages: how far each one is through the phase, and its work."""
        tuning = self._parameters
        usual = min(tuning.usual_stages, work // tuning.min_stage_work)
        count = int(max(tuning.min_stages, usual, work // tuning.max_stage_work))
        return ((stage / (count - 1), int(work / count)) for stage in range(count))
