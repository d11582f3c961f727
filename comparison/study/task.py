"""One run of a study: its settings, and what its method is given."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np

from ...models.errors import InputError
from ...models.instance import Instance
from ...solvers.result import Claim, Progress
from ...solvers.runtime.run import WarmStart
from ...solvers.solve import require_settings
from ...solvers.user.answer import MovedNumber
from .execution.packed_method import PackedMethod

DEFAULT_TIME_LIMIT = 60.0
SEEDS = 2**32
STARTS = ("cold", "warm")


@dataclass(frozen=True)
class RunSettings:
    """How a method is run.

    Attributes
    ----------
    time_limit
        With None, the method's own limit applies.
    start
        "cold", "warm", or None for the method's own default.
    repeat
        The number of this repeat, from 0. Every later one has the jobs in a shuffled order.
    """

    time_limit: float | None = DEFAULT_TIME_LIMIT
    seed: int = 0
    allow_idle: bool = False
    start: str | None = None
    repeat: int = 0

    def __post_init__(self) -> None:
        require_settings(self.time_limit, self.seed)
        if self.start not in (None, *STARTS):
            raise InputError(f"the start must be {' or '.join(STARTS)}, not {self.start!r}")
        # Keys are hashed from these values, so 60 and 60.0 must not differ.
        limit = None if self.time_limit in (None, math.inf) else float(self.time_limit or 0)
        vars(self).update(time_limit=limit, seed=int(self.seed), allow_idle=bool(self.allow_idle))

    def repeated(self, repeat: int) -> Self:
        """These settings for another repeat, which has a seed of its own."""
        return replace(self, seed=(self.seed - self.repeat + repeat) % SEEDS, repeat=repeat)


class CommonStart(NamedTuple):
    """The warm start of an instance, in the user's units, and the time that finding it took."""

    sequence: list[str]
    value: float
    lower_bound: float
    seconds: float


class LastReport(NamedTuple):
    """What a user's function had reported, in ticks, when its process ended after `seconds`."""

    claim: Claim
    trace: list[Progress]
    seconds: float


class Task(NamedTuple):
    """One run. `name` is the instance's label, and `warnings` are those about its `file`."""

    key: str
    name: str
    instance: Instance
    method: PackedMethod
    settings: RunSettings
    file: str | None = None
    warnings: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    start: CommonStart | None = None
    #: The method answers with numbers, which may be the jobs' names or their positions.
    gives_numbers: bool = False
    #: If this is given, it is checked in place of running the method.
    last_report: LastReport | None = None

    @property
    def time_limit(self) -> float | None:
        """The limit that holds for this run."""
        return self.settings.time_limit or self.method.default_time_limit

    @property
    def keeps_order(self) -> bool:
        """Whether a repeat must leave the jobs in place, so that names and positions agree."""
        return self.gives_numbers and self.settings.repeat > 0 and _is_numbered(self.instance)

    def inputs(self) -> tuple[Instance, WarmStart | Literal["cold"] | None]:
        """The instance and the start for `execute`.

        A shuffled job keeps its name, so a sequence of names means the same in every repeat.
        """
        instance = self.instance
        if self.settings.repeat and not self.keeps_order:
            instance = _shuffled(instance, self.settings.seed)
            if self.method.is_users and _is_numbered(instance):
                instance = instance.replace(names=map(MovedNumber, instance.names))
        if self.start is None:
            return instance, "cold" if self.settings.start == "cold" else None
        index = {name: job for job, name in enumerate(instance.names)}
        scale = instance.scale if instance.problem.goal.is_time else 1
        return instance, WarmStart(
            [index[name] for name in self.start.sequence],
            round(self.start.value * scale),
            round(self.start.lower_bound * scale),
        )


def _is_numbered(instance: Instance) -> bool:
    """Whether the jobs are called 1 to n, or 0 to n - 1."""
    return set(instance.names) <= set(map(str, range(len(instance) + 1)))


def _shuffled(instance: Instance, seed: int) -> Instance:
    """The same jobs in an order that depends only on the instance and the seed."""
    bits = np.random.PCG64([seed, int(instance.digest, 16)])
    order = np.argsort(bits.random_raw(len(instance)), kind="stable")
    return instance.with_jobs(order)
