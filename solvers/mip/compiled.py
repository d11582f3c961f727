"""A formulation in a form that knows no modelling library: what we solve, validate and export."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from numbers import Real

import numpy as np

from ...models.formulations.constants import sensitivity
from ...models.formulations.formulation import Formulation, InterfaceError, OrderKind
from ...models.instance import Instance
from ...models.schedule import schedule_of
from .entries import Pair, entries_of, linear_entry, unused
from .matrix import Linear, Matrix, Restriction, Vector
from .readers.table import read_model


@dataclass(frozen=True)
class CompiledModel:
    """A model's matrix, with its value and its order as expressions in the matrix's columns.

    Attributes
    ----------
    objective
        What the formulation calls its value. The matrix has the model's own objective.
    entries
        With jobs and positions from 0: by (job, position), by (earlier job, later job), or for
        start times by (machine from 1, job). Precedences may come in one triangle only.
    """

    instance: Instance
    matrix: Matrix
    objective: Linear
    kind: OrderKind
    entries: Mapping[Pair, Linear]

    @cached_property
    def minimizes_objective(self) -> bool:
        """Whether the model minimises `objective`, judged by the expressions and not by values."""
        matrix = self.matrix
        own = Linear(
            {i: matrix.cost[i] for i in np.flatnonzero(matrix.cost).tolist()}, matrix.offset
        )
        excess = own.minus(self.objective)
        is_same = all(abs(x) < 1e-12 for x in (*excess.terms.values(), excess.constant))
        return not matrix.maximize and (is_same or _is_defined_as(own, excess, matrix))

    def order_at(self, x: Vector) -> list[int] | None:
        """The jobs, first to last, in the solution `x`; None if it spells no sequence."""
        n = len(self.instance)
        if self.kind == "none":
            return None
        values = {key: entry.at(x) for key, entry in self.entries.items()}
        if self.kind == "start":
            return _by_start(values, self.instance)
        if self.kind == "precedes":
            return _by_precedence(values, n)
        chosen = [key for key, value in values.items() if value > 0.5]
        return _by_position(chosen, n) if self.kind == "position" else _by_successor(chosen, n)

    def with_order(self, order: Sequence[int], allow_idle: bool = False) -> Matrix:
        """The matrix with the order of the jobs fixed. It has the same columns."""
        if self.kind != "start":
            return self.with_entries(self.entries_for(order))
        # A tie lets a job that takes no time move forward, which makes no difference to any other
        # job. It does change a sum, so there the job must start after an operation that takes time.
        may_tie = self.instance.problem.goal.is_makespan
        timed, gaps = schedule_of(self.instance, order, allow_idle).operations, []
        for m in range(1, self.instance.machines + 1):
            for (earlier, later), operations in zip(pairwise(order), timed, strict=False):
                start, end, _ = operations[m - 1]
                gap = self.entries[m, later].minus(self.entries[m, earlier])
                gaps.append(Restriction(gap, lower=0 if may_tie or start == end else 1))
        return self.matrix.restricted(gaps, "order")

    def entries_for(self, order: Sequence[int]) -> dict[Pair, float]:
        """The value, 0 or 1, of each entry under this order. Not for start times."""
        place = {job: k for k, job in enumerate(order)}
        if self.kind == "position":
            return {(j, k): float(place[j] == k) for j, k in self.entries}
        if self.kind == "precedes":
            return {(i, j): float(place[i] < place[j]) for i, j in self.entries}
        return {(i, j): float(place[i] + 1 == place[j]) for i, j in self.entries}

    def with_entries(self, values: Mapping[Pair, float]) -> Matrix:
        """The matrix with some of the entries fixed at these values."""
        fixed = [Restriction(self.entries[key], value, value) for key, value in values.items()]
        return self.matrix.restricted(fixed, "order")


def compile_formulation(formulation: Formulation, instance: Instance) -> CompiledModel:
    """Compile the formulation that was built for this instance.

    Raises InterfaceError if it was handed over wrongly, a plain InputError for what a matrix
    cannot hold, and PlainlyInfeasible for a broken constraint that has no variables.
    """
    instance, reading = instance.in_ticks, read_model(formulation.model)
    what = f"the {instance.problem.goal.noun}"
    objective = linear_entry(reading, formulation.objective, what)
    if objective is None:
        raise unused(what, formulation.objective, reading)
    if isinstance(formulation.objective, Real) and reading.matrix.cost.any():
        raise InterfaceError(
            f"the number {objective.constant:g} was given as {what}; give the model's "
            "variable or expression for it, and do not solve the model"
        )
    entries = entries_of(formulation, reading, instance)
    matrix = replace(reading.matrix, sensitivity=sensitivity(instance))
    return CompiledModel(instance, matrix, objective, formulation.kind, entries)


def _is_defined_as(own: Linear, excess: Linear, matrix: Matrix) -> bool:
    """Whether the model minimises a variable C with the row C = value, or else with
    C >= value as the only thing that holds C up. `excess` is C minus the value."""
    if list(own.terms.values()) != [1] or excess.terms.get(column := min(own.terms)) != 1:
        return False
    uses = matrix.rows[:, [column]].tocoo()
    for i, weight in zip(uses.row.tolist(), uses.data.tolist(), strict=True):
        row = matrix.rows[[i]]
        if dict(zip(row.indices.tolist(), row.data / weight, strict=True)) == excess.terms:
            lower, upper = sorted((matrix.row_lower[i] / weight, matrix.row_upper[i] / weight))
            is_free_to_fall = uses.nnz == 1 and matrix.lower[column] <= 0
            if lower == -excess.constant and (upper == lower or is_free_to_fall):
                return True
    return False


def _by_position(chosen: list[Pair], n: int) -> list[int] | None:
    jobs, positions = (sorted(pair[i] for pair in chosen) for i in (0, 1))
    if not jobs == positions == list(range(n)):
        return None
    return [j for j, _ in sorted(chosen, key=lambda pair: pair[1])]


def _by_precedence(values: dict[Pair, float], n: int) -> list[int]:
    """Sort by the number of predecessors. In a correct model, only jobs that take no time can
    form a cycle, and those may run in any order."""
    predecessors = [0] * n
    for (i, j), value in values.items():
        if value > 0.5:
            predecessors[j] += 1
        elif (j, i) not in values:
            predecessors[i] += 1
    return sorted(range(n), key=predecessors.__getitem__)


def _by_successor(arcs: list[Pair], n: int) -> list[int] | None:
    successor = dict(arcs)
    order = list(set(range(n)) - set(successor.values()))
    if len(order) != 1 or len(arcs) != n - 1:
        return None
    while order[-1] in successor and len(order) < n:
        order.append(successor[order[-1]])
    return order if len(set(order)) == n else None


def _by_start(starts: dict[Pair, float], instance: Instance) -> list[int]:
    """Sort by the midpoints of a job's operations, since a job that takes no time starts together
    with the next one."""
    midpoints = np.zeros(len(instance))
    for m, (u, v, date) in enumerate(zip(instance.u, instance.v, instance.ld, strict=True), 1):
        start = np.array([starts[m, j] for j in range(len(instance))])
        midpoints += start + np.where(start > date - 0.5, v, u) / 2
    return [int(j) for j in np.argsort(midpoints, kind="stable")]
