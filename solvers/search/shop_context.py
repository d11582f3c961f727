"""What the heuristic and the provers of one solve share."""

from collections.abc import Iterator

import numpy as np

from ...models.instance import Instance
from ..runtime.run import FOREVER, Run
from .context import SearchContext
from .evaluator import Ints
from .incumbent import Incumbent
from .memory import DEFAULT_MEGABYTES, MemoryBudget
from .nogoods import Nogoods, grown
from .shop import shop_of, value_of
from .stack import FOUND, NODES, REFUTED, Stack

#: A tree's first round has this much work, times the squared job count and the machine count.
FIRST_WORK = 400
#: A table of nogoods has an entry for so much work.
WORK_PER_NOGOOD = 500


class ShopContext(SearchContext):
    """An instance, its incumbent and the limits. Only values below `cutoff` are searched for.

    Work is counted in units of about a nanosecond and is never timed, so that a run repeats.
    """

    def __init__(
        self,
        instance: Instance,
        run: Run,
        node_limit: int = FOREVER,
        threads: int = 1,
        megabytes: int = DEFAULT_MEGABYTES,
        cutoff: int = FOREVER,
    ) -> None:
        self.instance, self.shop = instance, shop_of(instance, run.allow_idle)
        incumbent = Incumbent(len(instance), self.value_of, run)
        #: No job of any sequence ends after this.
        self.latest = int(self.shop.longest.sum())
        ceiling = min(instance.largest_value, cutoff - 1)
        super().__init__(incumbent, ceiling, run, node_limit, threads, megabytes)
        #: A sequence that a relaxation suggests, for the heuristic to improve.
        self.hint: Ints | None = None
        #: For each operation, by how much a relaxation's makespan grows if it does not learn.
        self.reduced_costs = np.zeros(self.shop.u.shape)

    @property
    def clock(self) -> tuple[Ints, int]:
        """The arguments of `expired`."""
        return self._run.shared, self._run.deadline()

    def value_of(self, order: Ints) -> int:
        return int(value_of(self.shop, order, np.zeros(self.instance.machines, np.int64)))

    def tree_rounds(self) -> Iterator[int]:
        """The work of each round. A round starts from the root again, but keeps the nogoods."""
        work = FIRST_WORK * len(self.instance) ** 2 * self.instance.machines
        while self.has_tree:
            yield work
            work = min(2 * work, FOREVER)

    def record(self, verdict: int, target: int, stack: Stack, order: Ints) -> None:
        """Take in what a tree has found out about a target."""
        self.count_nodes(int(stack.tally[NODES]))
        if verdict == FOUND:
            self.incumbent.offer(order)
        elif verdict == REFUTED:
            self.incumbent.raise_bound(target + 1)

    def grown(self, table: Nogoods, work: int, memory: MemoryBudget) -> Nogoods:
        """The table, or an empty and larger one if it is too small for a round of this work."""
        return grown(table, work // WORK_PER_NOGOOD, memory)


def interleaved(
    shares: dict[Iterator[int], float], until: Iterator[int] | None = None
) -> Iterator[int]:
    """Take turns at some procedures that each yield their work, so that each gets its share.

    It goes on while any is left, or until the procedure `until` ends.
    """
    spent = dict.fromkeys(shares, 0.0)
    while spent and (until is None or until in spent):
        procedure = min(spent, key=spent.__getitem__)
        if (work := next(procedure, None)) is None:
            del spent[procedure]
        else:
            spent[procedure] += work / shares[procedure]
            yield work
