"""What the parts of one solve share: the incumbent, and the limits on their work and memory."""

import threading
from typing import NamedTuple

from ...models.errors import InputError
from ..runtime.run import FOREVER, Run
from .incumbent import Incumbent
from .memory import DEFAULT_MEGABYTES, MemoryBudget

#: A thread that decomposes is worth starting if it can have this many bytes, times the square of
#: the job count.
WORKER_BYTES = 100
#: Past this size a tree's stack would be large, and a search hopeless.
MAX_JOBS_FOR_TREE = 1000


class MemoryShares(NamedTuple):
    """How the memory is divided. All the tables that can exist at once add up to the budget."""

    #: For the nogoods of each of the two trees.
    tree: MemoryBudget
    #: For the arcs of a state space and one table over it.
    state_space: MemoryBudget
    #: For all that is known of the decomposition's subproblems.
    subproblems: MemoryBudget
    #: For the rows or the nogoods of each thread that decomposes, and how many those may be.
    worker: MemoryBudget
    workers: int


def divide(memory: MemoryBudget, n: int, threads: int) -> MemoryShares:
    # The dual holds up to three state spaces, the reduced costs two, and each tree one.
    state_space = memory.share(0.45 / (4 if threads == 1 else 7))
    workers = max(1, min(threads, memory.share(0.2).bytes // (WORKER_BYTES * n**2)))
    worker = memory.share(0.2 / workers)
    return MemoryShares(memory.share(0.15), state_space, memory.share(0.05), worker, workers)


class SearchContext:
    """Says which makespans are still in question, and when to stop.

    Attributes
    ----------
    ceiling
        No makespan above this is of interest for now.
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
        self.has_tree = len(incumbent.order) <= MAX_JOBS_FOR_TREE
        if node_limit < FOREVER and not self.has_tree:
            raise InputError(
                f"bnb searches no tree past {MAX_JOBS_FOR_TREE:,} jobs; give a time limit"
            )
        self.incumbent, self.ceiling, self.end, self.nodes = incumbent, ceiling, run.time_limit, 0
        self.threads = threads if node_limit == FOREVER else 1  # Two could overshoot the limit.
        self.memory = MemoryBudget.of(megabytes)
        self.shares = divide(self.memory, len(incumbent.order), self.threads)
        self.seed = run.seed
        self._run, self._node_limit, self._counting = run, node_limit, threading.Lock()
        self._logged: tuple[int | None, ...] = ()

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

    def log(self, technique: str = "") -> None:
        """Add a line to the user's log, if the gap has narrowed."""
        if self._run.log is not None and (now := self._run.progress)[1:] != self._logged:
            self._logged = now[1:]
            with self._run.log.open("a", encoding="utf-8") as log:
                figures = f"value {now.value}  lower bound {now.lower_bound}  (ticks)"
                line = f"{now.seconds:9.3f} s  {figures}  nodes {self.nodes}  {technique}"
                print(line.rstrip(), file=log)

    def should_stop(self) -> bool:
        """Whether the gap is closed, or a limit has been reached."""
        return self.is_closed or self.nodes_left <= 0 or self.seconds_left == 0

    def is_open(self, target: int) -> bool:
        """Whether it is still worth deciding this target."""
        return self.incumbent.bound <= target <= self.highest_target and not self.should_stop()
