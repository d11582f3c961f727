"""A plain depth-first branch and bound that runs a user's own bound and lemmas."""

import math
import time
from collections.abc import Callable, Iterable, Sequence

from ...models.instance import Instance
from ...models.schedule import order_of, schedule_of
from .answer import Answer
from .loading import UserCodeError
from .node import Node
from .rules import Rule, rules_of

NODES_BETWEEN_REPORTS = 256
NOTHING_LEFT = (
    "the rules skip every sequence; `stepshop validate --method` shows a small instance on which "
    "they do"
)


class BranchAndBound:
    """A search with your own rules. It is a method like any other, and `validate` judges each rule.

    Parameters
    ----------
    bound
        ``bound(node)`` says that no sequence that starts with this prefix has a smaller value. It
        is not called on a full sequence.
    dominates
        Each ``dominates(node, i, j)`` says that after this prefix, "i then j" is at least as good
        as "j then i", so the latter is skipped.
    prune
        Each ``prune(node)`` says that this prefix need not be searched. It is called neither on
        the root nor on a full sequence.

    Examples
    --------
    >>> import stepshop
    >>> def last_machine(node):
    ...     return node.ends[-1] + sum(node.instance.v[-1, j] for j in node.remaining)
    >>> stepshop.solve(stepshop.example(), stepshop.BranchAndBound(bound=last_machine)).value
    56
    """

    def __init__(
        self,
        bound: Callable[[Node], float] | None = None,
        dominates: Iterable[Callable[[Node, int, int], bool]] = (),
        prune: Iterable[Callable[[Node], bool]] = (),
    ) -> None:
        self.bounds = rules_of("bound", bound)
        self.lemmas = rules_of("dominates", dominates)
        self.prunes = rules_of("prune", prune)
        self.__name__ = f"bnb({', '.join(rule.name for rule in self.rules)})"

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The bound, the lemmas and the pruning rules."""
        return (*self.bounds, *self.lemmas, *self.prunes)

    def __repr__(self) -> str:
        return self.__name__

    def __call__(
        self,
        instance: Instance,
        allow_idle: bool = False,
        time_limit: float = math.inf,
        initial_sequence: Sequence[str] | None = None,
        report_progress: Callable[[Answer], object] = lambda answer: None,
        node_limit: float = math.inf,
    ) -> Answer:
        """Search, and take the rules at their word. `solve` checks the answer."""
        deadline = time.perf_counter() + time_limit
        best, best_value, nodes = initial_sequence, math.inf, 0
        if best is not None:
            best_value = schedule_of(instance, order_of(instance, best), allow_idle).value_in_ticks
        root = Node.root(instance, allow_idle)
        root_bound = self._bound(root)
        # From the root down: each node, its bound, and the jobs that it has yet to try next.
        path = [(root, root_bound, iter(root.remaining))]

        while path:
            node, bound, untried = path[-1]
            job = next(untried, None)
            if job is None or bound >= best_value:
                path.pop()
                continue
            if nodes >= node_limit or time.perf_counter() >= deadline:
                return Answer(best, root_bound, nodes)
            if nodes % NODES_BETWEEN_REPORTS == 0:
                report_progress(Answer(best, root_bound, nodes))

            child = node.child(job)
            nodes += 1
            if node.prefix and self._dominates(path[-2][0], job, node.prefix[-1]):
                continue
            if not child.remaining:
                if child.value < best_value:
                    best, best_value = [instance.names[j] for j in child.prefix], child.value
                    report_progress(Answer(best, root_bound, nodes))
            elif not any(rule(child) for rule in self.prunes):
                path.append((child, max(bound, self._bound(child)), iter(child.remaining)))

        if best is None:
            raise UserCodeError(NOTHING_LEFT)
        return Answer(best, max(best_value, root_bound), nodes)

    def _bound(self, node: Node) -> float:
        return max((rule(node) for rule in self.bounds), default=0)

    def _dominates(self, node: Node, i: int, j: int) -> bool:
        return any(rule(node, i, j) for rule in self.lemmas)
