"""The whole search tree of a small instance, and what a rule asserts about its nodes."""

import math
from collections.abc import Collection, Iterator
from functools import reduce
from itertools import permutations
from typing import NamedTuple

from ....solvers.user.node import Node
from ....solvers.user.rules import Rule
from ..instances.case import Case
from .subject import Check
from .true_answers import Order

#: In a tree that is not whole, only this many jobs at the end are put in every order.
FREE_JOBS = 4


class Assertion(NamedTuple):
    """Every rule asserts that no sequence that starts with `prefix` has a value below `floor`.

    For a bound, that is the bound. For a lemma, it is the best value after the order that is kept.
    For pruning, it is the best value of all that is not pruned. `best` is the true best sequence.
    """

    check: Check
    prefix: Order
    floor: float
    best: Node

    @property
    def excess(self) -> float:
        """Above 0 if the assertion is false."""
        return self.floor - self.best.value


class Tree:
    """Every node of a case, or only those along and below the start of its own sequence.

    Attributes
    ----------
    inner
        The nodes that are no full sequence, in the order in which a search meets them.
    best
        For each prefix, the best full sequence that starts with it.
    """

    def __init__(self, case: Case, is_whole: bool = True) -> None:
        self.trunk = () if is_whole else case.order[:-FREE_JOBS]
        self.inner: list[Node] = []
        self.best: dict[Order, Node] = {}
        self._grow(Node.root(case.instance, case.allow_idle))

    def _grow(self, node: Node) -> Node:
        best, depth = node, len(node.prefix)
        if node.remaining:
            self.inner.append(node)
            jobs = self.trunk[depth : depth + 1] or node.remaining
            best = min((self._grow(node.child(j)) for j in jobs), key=lambda leaf: leaf.value)
        self.best[node.prefix] = best
        return best

    def node(self, prefix: Order) -> Node:
        """The node with this prefix."""
        return reduce(Node.child, prefix, self.inner[0])

    def questions(self, rule: Rule) -> Iterator[tuple[Node, tuple[int, ...]]]:
        """The arguments of each call of the rule that this tree can judge."""
        for node in self.inner:
            if rule.kind == "dominates" and len(node.prefix) >= len(self.trunk):
                yield from ((node, pair) for pair in permutations(node.remaining, 2))
            elif rule.kind == "bound" or (rule.kind == "prune" and node.prefix and not self.trunk):
                yield node, ()

    def by_bound(self, node: Node, bound: float) -> Assertion:
        """What a bound asserts at a node."""
        return Assertion(Check.BOUND, node.prefix, bound, self.best[node.prefix])

    def by_lemma(self, node: Node, i: int, j: int) -> Assertion:
        """What a lemma asserts when it keeps "i then j"."""
        kept, skipped = (*node.prefix, i, j), (*node.prefix, j, i)
        return Assertion(Check.DOMINANCE, skipped, self.best[kept].value, self.best[skipped])

    def by_skipping(self, prefixes: Collection[Order]) -> Assertion:
        """What rules assert when they skip all of these prefixes."""

        def best_left(prefix: Order, jobs: frozenset[int]) -> float:
            if prefix in prefixes:
                return math.inf
            below = (best_left((*prefix, j), jobs - {j}) for j in jobs)
            return min(below, default=self.best[prefix].value)

        nearest = min(prefixes, key=lambda prefix: (self.best[prefix].value, len(prefix)))
        floor = best_left((), frozenset(self.inner[0].remaining))
        return Assertion(Check.KEPT, nearest, floor, self.best[nearest])
