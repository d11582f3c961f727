"""A node of the search tree, as a user's rules see it."""

from __future__ import annotations

from dataclasses import dataclass

from ...models.instance import Instance
from ...models.schedule import operations_of


@dataclass(frozen=True, slots=True)
class Node:
    """The start of a sequence, as the rules of a `BranchAndBound` see it. Times are in ticks.

    Attributes
    ----------
    instance, allow_idle
        The jobs, and whether a machine may wait for a learning date.
    prefix, remaining
        The indices of the jobs that are placed, first to last, and of the others.
    ends
        When each machine is free.
    value
        The objective's value for the jobs of the prefix.

    Examples
    --------
    >>> import stepshop
    >>> node = stepshop.Node.root(stepshop.example("lemma-1")).child(2)
    >>> node.prefix, node.remaining
    ((2,), (0, 1))
    """

    instance: Instance
    allow_idle: bool
    prefix: tuple[int, ...]
    remaining: tuple[int, ...]
    ends: tuple[int, ...]
    value: int

    @classmethod
    def root(cls, instance: Instance, allow_idle: bool = False) -> Node:
        """The node at which no job is placed."""
        jobs = tuple(range(len(instance)))
        return cls(instance.in_ticks, allow_idle, (), jobs, (0,) * instance.machines, 0)

    def child(self, j: int) -> Node:
        """The node at which job j comes next."""
        instance = self.instance
        if j not in self.remaining:
            raise ValueError(f"job {j!r} is not among the remaining jobs {self.remaining}")
        ends = tuple(op.end for op in operations_of(instance, j, self.ends, self.allow_idle))
        value = instance.problem.goal.combine((self.value, instance.cost_of(j, ends[-1])))
        remaining = tuple(k for k in self.remaining if k != j)
        return Node(instance, self.allow_idle, (*self.prefix, j), remaining, ends, value)
