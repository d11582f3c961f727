"""A compiled formulation, and the restrictions of it that the checks solve."""

from dataclasses import dataclass, replace
from itertools import pairwise, permutations, product

import numpy as np

from ....solvers.mip.compiled import CompiledModel
from ....solvers.mip.matrix import Linear, Restriction
from ..instances.case import Case
from .epsilons import without_lost_epsilons
from .true_answers import Order


@dataclass(frozen=True)
class CheckedModel(CompiledModel):
    """A model that is to be minimised. `objective` is its value.

    Attributes
    ----------
    lost_an_epsilon
        Whether an epsilon was taken out because a solver may ignore it.
    fixes_order
        Whether fixing the entries leaves no other sequence. Entries that we inferred may not.
    """

    lost_an_epsilon: bool = False
    fixes_order: bool = True

    @classmethod
    def of(cls, model: CompiledModel) -> "CheckedModel":
        """The model as a solver's tolerances let it be."""
        cost = -model.matrix.cost if model.matrix.maximize else model.matrix.cost
        matrix = replace(model.matrix, cost=cost, maximize=False, offset=0.0)
        blunted = without_lost_epsilons(matrix)
        parts = (model.objective, model.kind, model.entries)
        return cls(model.instance, blunted or matrix, *parts, lost_an_epsilon=blunted is not None)

    def with_sequence(self, order: Order, allow_idle: bool) -> "CheckedModel":
        """The program with its sequence fixed, if it has a way to fix one."""
        return (
            self
            if self.kind == "none"
            else replace(self, matrix=self.with_order(order, allow_idle))
        )

    def with_window(self, order: Order, window: range) -> "CheckedModel":
        """The program with its sequence fixed but for the positions in this window."""
        if self.kind == "start":
            places = [[j] for j in order]
            places[window.start : window.stop] = [[order[k] for k in window]]
            gaps = [
                self.entries[m, later].minus(self.entries[m, earlier])
                for m, neighbours in product(range(1, self.instance.machines + 1), pairwise(places))
                for earlier, later in product(*neighbours)
            ]
            return self.subject_to([Restriction(gap, lower=0) for gap in gaps])
        first, *others = map(self.entries_for, rearrangements(order, window))
        common = {key: x for key, x in first.items() if all(other[key] == x for other in others)}
        return replace(self, matrix=self.with_entries(common))

    def near(self, case: Case, order: Order, radius: int) -> "CheckedModel":
        """With start times, the program in which they stay this near to the sequence's own."""
        start = replace(case, order=order).start
        return self.subject_to(
            [
                Restriction(entry, start(j, m - 1) - radius, start(j, m - 1) + radius)
                for (m, j), entry in self.entries.items()
            ]
        )

    def subject_to(self, restrictions: list[Restriction]) -> "CheckedModel":
        """The program with more constraints."""
        return replace(self, matrix=self.matrix.restricted(restrictions, "added"))

    def up_to(self, value: float) -> "CheckedModel":
        """The program with a cap on its value."""
        return self.subject_to([Restriction(self.objective, upper=value)])

    def minimizing(self, expression: Linear | None = None, sign: int = 1) -> "CheckedModel":
        """The program with this expression, by default the value, in place of its objective."""
        terms, cost = (expression or self.objective).terms, np.zeros_like(self.matrix.cost)
        cost[list(terms)] = list(terms.values())
        return replace(self, matrix=replace(self.matrix, cost=sign * cost))


def rearrangements(order: Order, window: range) -> list[Order]:
    """The sequences that differ from this one only within the window."""
    head, tail = order[: window.start], order[window.stop :]
    return [(*head, *middle, *tail) for middle in permutations(order[k] for k in window)]
