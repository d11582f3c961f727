"""The Lagrangian dual: a search for multipliers that give a high bound.

Any multipliers are valid, so the search may cut corners. It looks only at states with a small lag,
and mostly at a *core* of their arcs (Caprara, Fischetti and Toth, 1999). What it finds is then
checked on the whole state space.
"""

import math

import numpy as np

from ..sequencing.evaluator import Floats, Jobs
from ..sequencing.memory import MemoryBudget
from .bundle import Bundle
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

    def __init__(
        self,
        jobs: Jobs,
        allow_idle: bool,
        bound: int,
        parameters: BoundParameters,
        memory: MemoryBudget,
    ) -> None:
        self.bound = self.work = self._steps_on_core = 0
        self._jobs, self._allow_idle = jobs, allow_idle
        self._parameters, self._memory = parameters, memory
        self._known_bound = bound
        self._begin_at(bound)

    def aim_above(self, bound: int) -> None:
        """Raise the target if this lower bound has passed it."""
        self._known_bound = bound
        if bound > self._target:
            self._move_target_above(bound)

    def _move_target_above(self, makespan: int) -> None:
        self._target = makespan + self._margin
        self._forget_band()
        if not has_room(self._jobs, self._target, self.multipliers.divisor, self._memory):
            self._begin_at(makespan)

    def refine(self) -> None:
        """Go on with smaller cells, if they are coarse and there is memory for it."""
        values, coarse = self.multipliers
        divisor = self._cell_size(coarse // self._parameters.refinement)
        if 2 * divisor <= coarse:
            self._start(values * coarse, divisor)

    def _begin_at(self, makespan: int) -> None:
        """Start from the mean of each job's two times, in cells so large that a step is quick."""
        jobs, tuning = self._jobs, self._parameters
        times1, times2 = times = least_times(jobs, makespan)
        self._margin = math.ceil(tuning.first_margin * np.mean(times))
        self._target, self._tolerance = (
            makespan + self._margin,
            tuning.band_tolerance * self._margin,
        )
        longest2 = int(np.where(jobs["u2"] <= makespan, jobs["u2"], times2).max())
        self._max_lag = max(tuning.lag_in_jobs * longest2, int(times2.sum() - times1.sum()), 1)
        # Times that share a factor lose nothing if they are divided by it.
        factor = max(1, int(np.gcd.reduce([jobs[time] for time in ("u1", "v1", "u2", "v2")], None)))
        wanted = factor * math.ceil(makespan / (tuning.first_side_per_job * len(jobs) * factor))
        # A date that a job must reach may be out of reach. That shows only on exact cells, since
        # coarse ones let a machine wait, and only if no walk may stop before the bound.
        stalls = (
            not self._allow_idle and must_learn(jobs, makespan).any() and self._cell_size(1) == 1
        )
        self._lowest, wanted = (self._known_bound, 1) if stalls else (0, wanted)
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
        self._forget_band()

    def _forget_band(self) -> None:
        self._band: StateSpace | None = None
        self._core: StateSpace | None = None
        self.converged = False
        self._steps_left = self._parameters.max_steps_per_job * len(self._jobs)

    def _space_for_step(self) -> StateSpace:
        if self._core is not None:
            return self._core
        if self._band is None:
            divisor = self.multipliers.divisor
            lag = self._max_lag // divisor + 1
            self._band = StateSpace(self._jobs, self._allow_idle, self._target, divisor, lag)
            self._bundle.forget_cuts_above(self._band.horizon)
            self.work += self._band.work
        self._bundle.return_to_centre()
        return self._band

    def step(self, highest_target: int) -> None:
        """Try one more set of multipliers. No makespan above `highest_target` is of interest."""
        if highest_target < self._target:
            self._target = highest_target
            self._forget_band()
        bundle, is_first, space = self._bundle, self._core is None, self._space_for_step()
        lengths, resolution = whole_lengths(bundle.trial, space.horizon)
        rewards = resolution * np.arange(space.horizon, -1, -1.0)
        ahead = space.ahead(lengths, rewards, self._lowest)
        self.work += space.work + self._parameters.step_work
        if ahead[0, 0] == -np.inf:
            self._after_refuting(highest_target)
            return
        uses, end = space.longest_walk(lengths, ahead)
        bundle.add_cut(end, 1 - uses.sum(axis=1))
        self.multipliers = self.multipliers._replace(values=bundle.centre)
        is_refuted = bundle.value > space.horizon
        self._steps_left -= 1
        is_flat = bundle.predicted_gain < self._parameters.dual_precision or self._steps_left < 0
        if is_first and is_refuted:
            self._after_refuting(highest_target)
        elif is_first and is_flat:
            self._after_converging(space.allowance)
        elif is_first:
            self._core, self._steps_on_core = space.core(lengths, ahead, float(lengths.sum())), 1
            self.work += 2 * space.work
        elif is_refuted or is_flat or self._steps_on_core >= self._parameters.steps_per_core:
            self._core = None  # Only the whole band can confirm what the core showed.
        else:
            self._steps_on_core += 1

    def _check(self) -> int:
        """The bound in ticks that the best multipliers prove."""
        bound, work = root_lagrangian_bound(
            self._jobs, self._allow_idle, self.multipliers, self._lowest, self._target
        )
        self.bound, self.work = max(self.bound, bound), self.work + work
        return bound

    def _after_refuting(self, highest_target: int) -> None:
        """The band holds no schedule: either the target is too low, or the band too narrow."""
        bound = self._check()
        is_close = bound > self._target - self._tolerance and self._target < highest_target
        if bound > self._target or is_close:
            self._move_target_above(max(bound, self._target + 1))
            self._margin += self._margin // 2 + 1
        else:
            self._widen_band()

    def _after_converging(self, allowance: int) -> None:
        expected = (self._bundle.value - allowance - 1) * self.multipliers.divisor
        if self._check() >= expected - self._tolerance:
            self.converged = True
        else:
            self._widen_band()

    def _widen_band(self) -> None:
        if self._max_lag >= self._target:  # The band is the whole state space already.
            self.converged = True
        else:
            self._max_lag *= 2
            self._forget_band()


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
