"""The Lagrangian dual: a search for multipliers that give a high bound.

Any multipliers are valid, so the search may cut corners. It looks mostly at a *core* of the arcs
(Caprara, Fischetti and Toth, 1999), and what it finds is then checked on the whole state space.
"""

import math

import numpy as np

from ...bundle import Bundle
from ...evaluator import Floats, Jobs
from ...memory import MemoryBudget
from .lagrangian import Multipliers, root_lagrangian_bound, whole_lengths
from .modes import Mask
from .parameters import BoundParameters
from .state_space import StateSpace, has_room, least_times


class LagrangianDual:
    """Maximises the Lagrangian bound, among walks that end by a target just above that bound.

    A low target matters, since it rules out the learning dates that come too late. The cells
    are always so large that the state space for that target fits into `memory`. The `bound` that
    it is given must be valid.

    Attributes
    ----------
    bound
        A valid lower bound on the makespan, in ticks.
    multipliers
        The best so far. They are replaced whole, so other threads may read them.
    converged
        Whether more steps would gain next to nothing.
    work
        The work units spent.
    """

    multipliers: Multipliers
    _bundle: Bundle
    _whole: StateSpace | None
    _core: StateSpace | None

    def __init__(
        self,
        jobs: Jobs,
        allow_idle: bool,
        bound: int,
        parameters: BoundParameters,
        memory: MemoryBudget,
    ) -> None:
        self.bound = self.work = 0
        self._jobs, self._allow_idle = jobs, allow_idle
        self._parameters, self._memory = parameters, memory
        self._begin_at(bound)

    def aim_above(self, bound: int) -> None:
        """Raise the target if this lower bound has passed it. Past the memory, begin afresh."""
        if bound > self._target:
            self._aim_at(bound + self._margin)
            if not has_room(self._jobs, self._target, self.multipliers.divisor, self._memory):
                self._begin_at(bound)

    def refine(self) -> None:
        """Go on with smaller cells, if they are coarse and there is memory for it."""
        values, coarse = self.multipliers
        divisor = self._cell_size(coarse // self._parameters.refinement)
        if 2 * divisor <= coarse:
            self._start(values * coarse, divisor)

    def step(self, highest_target: int) -> None:
        """Try one more set of multipliers. No makespan above `highest_target` is of interest."""
        if highest_target < self._target:
            self._aim_at(highest_target)
        bundle, is_whole, space = self._bundle, self._core is None, self._space_for_step()
        lengths, resolution = whole_lengths(bundle.trial, space.horizon)
        ahead = space.ahead(lengths, resolution * np.arange(space.horizon, -1, -1.0), self._lowest)
        self.work += space.work + self._parameters.step_work
        if ahead[0, 0] == -np.inf:
            self._check()
            return
        uses, end = space.longest_walk(lengths, ahead)
        bundle.add_cut(end, 1 - uses.sum(axis=1))
        self.multipliers = self.multipliers._replace(values=bundle.centre)
        self._steps += 1
        is_flat = bundle.predicted_gain < self._parameters.dual_precision
        is_late = self._steps > self._parameters.max_steps_per_job * len(self._jobs)
        is_done = is_flat or is_late or bundle.value > space.horizon
        if is_whole and is_done:
            self._check()
        elif is_whole:
            self._core = space.core(lengths, ahead, float(lengths.sum()))
            self.work += 2 * space.work
        elif is_done or self._steps % self._parameters.steps_per_core == 0:
            self._core = None  # Only the whole state space can confirm what the core showed.

    def _check(self) -> None:
        """Take the bound that the best multipliers prove. If it passes the target, aim higher."""
        assert self._whole is not None
        bound = root_lagrangian_bound(self._whole, self.multipliers.values, self._lowest)
        self.bound, self.work = max(self.bound, bound), self.work + 2 * self._whole.work
        self.converged = bound <= self._target
        if not self.converged:
            self.aim_above(bound)
            self._margin += self._margin // 2 + 1

    def _begin_at(self, bound: int) -> None:
        """Start from the mean of each job's two times, in cells so large that a step is quick."""
        jobs, tuning, times = self._jobs, self._parameters, least_times(self._jobs, bound)
        self._margin = math.ceil(tuning.first_margin * np.mean(times))
        self._target = bound + self._margin
        # Times that share a factor lose nothing if they are divided by it.
        factor = max(1, int(np.gcd.reduce([jobs[time] for time in ("u1", "v1", "u2", "v2")], None)))
        wanted = factor * math.ceil(bound / (tuning.first_side_per_job * len(jobs) * factor))
        # A date that a job must reach may be out of reach. That shows only on exact cells, since
        # coarse ones let a machine wait, and only if no walk may stop before the bound.
        must_last = (
            not self._allow_idle and must_learn(jobs, bound).any() and self._cell_size(1) == 1
        )
        self._lowest, wanted = (bound, 1) if must_last else (0, wanted)
        self._start(np.mean(times, axis=0), self._cell_size(wanted))

    def _cell_size(self, wanted: int) -> int:
        """The size that is wanted, or a larger one if the state space needs that to fit."""
        divisor, target = max(1, wanted), self._target
        while divisor <= target and not has_room(self._jobs, target, divisor, self._memory):
            divisor += 1 + divisor // 8
        return divisor

    def _start(self, values_in_ticks: Floats, divisor: int) -> None:
        self.multipliers = Multipliers(values_in_ticks / divisor, divisor)
        spread = likely_spread(self._jobs, self._target, self._parameters.shared_spread)
        self._bundle = Bundle(self.multipliers.values, spread, self._parameters)
        self._aim_at(self._target)

    def _aim_at(self, target: int) -> None:
        self._target, self._steps, self.converged = target, 0, False
        self._whole = self._core = None

    def _space_for_step(self) -> StateSpace:
        if self._core is not None:
            return self._core
        if self._whole is None:
            divisor = self.multipliers.divisor
            self._whole = StateSpace(self._jobs, self._allow_idle, self._target, divisor)
            self._bundle.forget_cuts_above(self._whole.horizon)
            self.work += self._whole.work
        self._bundle.return_to_centre()
        return self._whole


def must_learn(jobs: Jobs, horizon: int) -> Mask:
    return np.asarray(np.maximum(jobs["u1"], jobs["u2"]) > horizon)


def likely_spread(jobs: Jobs, horizon: int, shared: float) -> Floats:
    """How the multipliers are likely to vary together, which is the bundle method's metric.

    A good multiplier is roughly a weighted sum of the job's two times, with weights that drift
    with its dates. So jobs with like times and dates should move together. A job that must learn
    may need all the others to fill the time until its date, and be worth as much as they all.
    """
    times = np.array(least_times(jobs, horizon))
    learns = times != [jobs["u1"], jobs["u2"]]
    dates = learns * np.array([jobs["ld1"], jobs["ld2"]]) / (horizon + 1)
    later = dates.max(axis=0)
    spread = np.diag(np.where(must_learn(jobs, horizon), len(jobs) ** 2, 1.0))
    for time, date in zip(times / max(1, times.mean()), dates, strict=True):
        drift = 1 + np.minimum.outer(later, later) + np.minimum.outer(date, date)
        spread += shared * np.outer(time, time) * drift
    return spread
