"""What the parts of one solve share: the incumbent, the limits and the threads."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from ..runtime.run import FOREVER, Run
from ..sequencing.incumbent import Incumbent
from ..sequencing.memory import DEFAULT_MEGABYTES, MemoryBudget

Task = TypeVar("Task")


class SearchContext:
    """Says which makespans are still in question, and when to stop.

    Attributes
    ----------
    ceiling
        No makespan above this is of interest.
    end
        The time on the run's clock at which to stop.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        ceiling: int,
        run: Run,
        node_limit: int = FOREVER,
        threads: int = 1,
        megabytes: int = DEFAULT_MEGABYTES,
    ) -> None:
        self.incumbent, self.ceiling, self.end, self.nodes = incumbent, ceiling, run.time_limit, 0
        self.memory = MemoryBudget.of(megabytes)
        self.threads = threads if node_limit == FOREVER else 1  # Two could overshoot the limit.
        self._run, self._node_limit, self._counting = run, node_limit, threading.Lock()

    @property
    def highest_target(self) -> int:
        return min(int(self.incumbent.value) - 1, self.ceiling)

    @property
    def is_closed(self) -> bool:
        return self.incumbent.bound > self.highest_target

    @property
    def nodes_left(self) -> int:
        return self._node_limit - self.nodes

    @property
    def seconds_left(self) -> float:
        return max(0.0, min(self._run.remaining, self.end - self._run.elapsed))

    def count_nodes(self, nodes: int) -> None:
        with self._counting:
            self.nodes += nodes

    def should_stop(self) -> bool:
        """Whether the gap is closed, or a limit has been reached."""
        return self.is_closed or self.nodes_left <= 0 or self.seconds_left == 0

    def is_open(self, target: int) -> bool:
        """Whether it is still worth deciding this target."""
        return self.incumbent.bound <= target <= self.highest_target and not self.should_stop()

    def for_each(self, function: Callable[[Task], object], tasks: Sequence[Task]) -> None:
        """Call `function` on each task: in order on one thread, and side by side on more."""
        if self.threads == 1 or len(tasks) == 1:
            for task in tasks:
                function(task)
            return
        with ThreadPoolExecutor(self.threads) as pool:
            list(pool.map(function, tasks))
