"""The proximal bundle method (Kiwiel, 1990), which maximises a concave function from its cuts."""

import numpy as np

from ..runtime.compiled import kernel
from .evaluator import Floats, Ints
from .two_machines.bounds.parameters import BoundParameters

MAX_EXCHANGES = 3000
TINY = 1e-9


@kernel
def minimise_on_simplex(hessian: Floats, weights: Floats, gradient: Floats, gap: float) -> None:
    """Minimise a quadratic to within `gap`, over weights that add up to 1.

    This is sequential minimal optimisation (Platt, 1998): each step moves weight between two cuts.
    """
    for _ in range(MAX_EXCHANGES):
        taker = giver = 0
        for k in range(len(weights)):
            taker = k if gradient[k] < gradient[taker] else taker
        excess = best_gain = shift = 0.0
        for k in range(len(weights)):
            if weights[k] > 0:
                slope = gradient[k] - gradient[taker]
                curvature = hessian[k, k] + hessian[taker, taker] - 2 * hessian[taker, k]
                step = slope / max(curvature, TINY)
                excess += weights[k] * slope
                if slope * step > best_gain:
                    giver, best_gain, shift = k, slope * step, min(weights[k], step)
        if excess <= gap:
            return
        weights[giver] -= shift
        weights[taker] += shift
        for k in range(len(weights)):
            gradient[k] += shift * (hessian[taker, k] - hessian[giver, k])


class Bundle:
    """Cuts f(x) <= constant + slope @ x, and the best point so far, which is called the *centre*.

    The next point to try maximises the lowest cut, less a penalty on its distance from the centre.
    The penalty is small in the directions in which the matrix `spread` is large.
    """

    def __init__(self, start: Floats, spread: Floats, parameters: BoundParameters) -> None:
        self.centre, self.value = start, -np.inf
        self.trial, self.predicted_gain = start, np.inf
        self._spread, self._parameters = spread, parameters
        self._step = parameters.first_step
        self._slopes, self._products = np.zeros((0, len(start))), np.zeros((0, 0))
        self._constants, self._weights, self._idle_steps = np.zeros((3, 0))

    def return_to_centre(self) -> None:
        """Try the centre again, since the function has changed. The cuts must still hold."""
        self.trial, self.value = self.centre, -np.inf

    def forget_cuts_above(self, constant: float) -> None:
        """Drop the cuts whose constant is larger than this."""
        self._keep(np.flatnonzero(self._constants <= constant))
        if self._weights.sum() < 1 - TINY:
            self._weights[:] = 1 / max(1, len(self._weights))

    def add_cut(self, constant: float, slope: Floats) -> None:
        """Take the cut that touches the function at `trial`, and choose the next trial."""
        tuning, value = self._parameters, constant + float(slope @ self.trial)
        if value > self.value:
            if tuning.good_gain * self.predicted_gain < value - self.value < np.inf:
                self._step *= tuning.step_growth
            self.centre, self.value = self.trial, value
        self._store(constant, slope)

        hessian = self._step * self._products
        gradient = hessian @ self._weights + self._constants + self._slopes @ self.centre
        gap = tuning.master_precision * min(self.predicted_gain, abs(self.value))
        minimise_on_simplex(hessian, self._weights, gradient, gap)
        self.trial = self.centre + self._step * self._spread @ (self._weights @ self._slopes)
        self.predicted_gain = max(TINY, float(self._weights @ gradient) - self.value)

    def _store(self, constant: float, slope: Floats) -> None:
        """Add a cut, and forget those that have long had no weight."""
        self._idle_steps = np.where(self._weights > 0, 0, self._idle_steps + 1)
        self._keep(np.flatnonzero(self._idle_steps < self._parameters.max_idle_steps))
        count = len(self._weights)
        self._idle_steps = np.append(self._idle_steps, 0)
        self._constants = np.append(self._constants, constant)
        self._weights = np.append(self._weights, float(count == 0))
        self._slopes = np.vstack([self._slopes, slope])
        products = np.empty((count + 1, count + 1))
        products[:-1, :-1] = self._products
        products[-1] = products[:, -1] = self._slopes @ (self._spread @ slope)
        self._products = products

    def _keep(self, cuts: Ints) -> None:
        if len(cuts) < len(self._weights):
            self._slopes, self._products = self._slopes[cuts], self._products[cuts][:, cuts]
            self._constants, self._weights = self._constants[cuts], self._weights[cuts]
            self._idle_steps = self._idle_steps[cuts]
