"""The incumbent, which is the best sequence so far, and the best lower bound."""

import threading
from collections.abc import Callable
from typing import Self

import numpy as np

from ..result import Claim
from ..runtime.run import FOREVER, Run
from .evaluator import Ints, Jobs, makespan_of


class Incumbent:
    """The best sequence and lower bound that the parts of one method have found.

    It begins with the run's warm start, if there is one, and reports every improvement to the run.
    Several threads may use it at once. Its value and bound are measured in `unit` ticks,
    and the optimum must be a whole number of these.
    """

    def __init__(self, n: int, value_of: Callable[[Ints], int], run: Run, unit: int = 1) -> None:
        self.order: Ints = np.arange(n)
        self.value = FOREVER
        self.bound = 0
        self._value_of, self._run, self._unit = value_of, run, unit
        self._lock = threading.Lock()
        if run.start is not None:
            self.offer(np.array(run.start.order, dtype=np.int64))
            self.raise_bound(-(-run.start.lower_bound // unit))

    @classmethod
    def of_makespan(cls, jobs: Jobs, run: Run, unit: int = 1) -> Self:
        """The incumbent of the paper's problem."""
        return cls(len(jobs), lambda order: makespan_of(jobs, order, run.allow_idle), run, unit)

    @property
    def closed(self) -> bool:
        """Whether the sequence is proved optimal."""
        return self.bound >= self.value

    def offer(self, order: Ints) -> None:
        """Keep this sequence if it is the best so far."""
        value = self._value_of(order)
        with self._lock:
            if value < self.value:
                self.order, self.value = order.copy(), value
                self._run.offer(order.tolist(), value * self._unit)

    def raise_bound(self, bound: int) -> None:
        """Keep this lower bound, which must be valid, if it is the best so far."""
        with self._lock:
            self.bound = max(self.bound, bound)
            self._run.show(lower_bound=bound * self._unit)

    def claim(self, nodes: int | None = None) -> Claim:
        """The method's answer, in ticks."""
        bound = int(self.bound) * self._unit
        if self.value == FOREVER:
            return Claim(lower_bound=bound, nodes=nodes)
        return Claim(self.order.tolist(), int(self.value) * self._unit, bound, nodes)
