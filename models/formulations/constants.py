"""Every number in the formulations, each big M included. docs/model.md derives them."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..instance import Instance
from ..problem import Objective

#: The machines of the paper's problem.
MACHINES = (1, 2)


@dataclass(frozen=True)
class BigM:
    """For each machine, how far each conditional constraint must give way when it is off."""

    #: The most by which a start can precede its job's date.
    before_date: dict[int, int]
    #: The most by which a start can pass the last tick before its job's date.
    after_date: dict[int, int]
    #: The largest difference between a job's two times.
    saving: dict[int, int]
    #: The longest that a job can wait for the machine.
    job_wait: dict[int, int]
    #: The longest that the machine can wait for a job.
    machine_wait: dict[int, int]


@dataclass(frozen=True)
class Constants:
    """An instance in ticks. `u[m][j]` is job j's normal time on machine m. Only m counts from 1."""

    n: int
    u: dict[int, list[int]]
    v: dict[int, list[int]]
    #: A date that no start can reach is moved to the first such tick, so it inflates no M.
    date: dict[int, list[int]]
    #: By machine: the machines that must be done with a job before it can start there.
    feeders: dict[int, list[int]]
    latest_start: dict[int, int]
    big_m: BigM
    goal: Objective
    learns: bool
    weight: tuple[int, ...]
    #: All 0 if the objective has no due dates. None is past the longest makespan.
    due: list[int]
    longest_makespan: int

    @property
    def jobs(self) -> range:
        """0 to n - 1."""
        return range(self.n)

    positions = jobs

    @property
    def slots(self) -> list[tuple[int, int]]:
        """Each machine m with each position k."""
        return list(product(self.machines, self.positions))

    @property
    def machines(self) -> range:
        """1 to `last`."""
        return range(1, self.last + 1)

    @property
    def last(self) -> int:
        """The machine on which the jobs end."""
        return len(self.u)

    @property
    def links(self) -> list[tuple[int, int]]:
        """Each pair (f, m) in which machine f feeds machine m. No machine feeds two."""
        return [(f, m) for m, feeders in self.feeders.items() for f in feeders]

    @property
    def feeding(self) -> range:
        """The machines that feed another: all but the last."""
        return self.machines[:-1]

    @property
    def fed(self) -> list[int]:
        """The machines that another feeds."""
        return [m for m in self.machines if self.feeders[m]]

    def may_idle(self, allow_idle: bool) -> bool:
        """Whether a model can let machines idle. Under deterioration that never pays."""
        return allow_idle or not self.learns

    def excess_costs(self, a: int) -> list[int]:
        """The most by which the weight `a`, in place of its own, overstates each job's cost."""
        most = (a - min(self.weight)) * self.longest_makespan
        return [most if own < a else 0 for own in self.weight]


def longest_makespan(instance: Instance) -> int:
    """A makespan, in ticks, that no sequence exceeds even with the longer time everywhere."""
    return _latest_ends(instance)[-1]


def sensitivity(instance: Instance) -> int:
    """By how much a model's objective can be wrong for each tick by which its times are."""
    goal = instance.problem.goal
    return goal.combine(instance.counted_weights) if goal.is_time else 1


def constants_of(instance: Instance) -> Constants:
    """Derive the constants from the data."""
    ticks, problem = instance.in_ticks, instance.problem
    u, v, given = (dict(enumerate(x.tolist(), start=1)) for x in (ticks.u, ticks.v, ticks.ld))
    feeders = {m: [f + 1 for f in problem.feeders[m - 1]] for m in u}
    ends = _latest_ends(instance)
    latest = {m: ends[m - 1] - min(u[m] + v[m]) for m in u}
    date = {m: [min(day, latest[m] + 1) for day in given[m]] for m in u}
    machine_wait: dict[int, int] = {}
    for m in u:
        machine_wait[m] = max((machine_wait[f] + max(u[f] + v[f]) for f in feeders[m]), default=0)
    big_m = BigM(
        before_date={m: max(date[m]) for m in u},
        after_date={m: latest[m] + 1 - min(date[m]) for m in u},
        saving={m: max(abs(a - b) for a, b in zip(u[m], v[m], strict=True)) for m in u},
        job_wait=latest,
        machine_wait=machine_wait,
    )
    return Constants(
        len(ticks),
        u,
        v,
        date,
        feeders,
        latest,
        big_m,
        problem.goal,
        problem.learns,
        ticks.counted_weights,
        [min(due, ends[-1]) for due in ticks.counted_due_dates],
        ends[-1],
    )


def _latest_ends(instance: Instance) -> list[int]:
    """For each machine, a time by which it is done under every sequence."""
    routes: list[list[list[int]]] = []  # By machine: each chain of feeders that ends there.
    for machine, feeders in enumerate(instance.problem.feeders):
        routes.append([[*route, machine] for f in feeders for route in routes[f]] or [[machine]])
    longest = instance.in_ticks.longest
    return [max(_longest_path(longest[route]) for route in own) for own in routes]


def _longest_path(times: NDArray[Any]) -> int:
    """A path through these machines in series meets each job once, and one more at each change."""
    largest_so_far = np.maximum.accumulate(times)
    at_changes = np.minimum(largest_so_far[:-1], times[1:]).max(axis=1)
    return int(largest_so_far[-1].sum() + at_changes.sum())
