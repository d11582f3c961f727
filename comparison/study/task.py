"""One run of a study: its settings, its key, and what its method is given."""

import hashlib
import json
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from ...models.errors import InputError
from ...models.instance import Instance
from ...solvers.result import Claim, Progress
from ...solvers.runtime.run import WarmStart
from ...solvers.solve import require_settings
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


def run_key(digest: str, identity: str, settings: Mapping[str, Any]) -> str:
    """A hash of an instance, a method, and the fields of `RunSettings` or of a stored run."""
    values = {name: settings[name] for name in ("time_limit", "seed", "allow_idle")}
    # These count only when they are set, so that the keys of format version 1 still hold.
    values |= {name: settings[name] for name in ("start", "repeat") if settings.get(name)}
    content = f"{digest} {identity} {json.dumps(values, sort_keys=True)}"
    return hashlib.sha256(os.fsencode(content)).hexdigest()[:32]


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
    start: CommonStart | None = None
    #: If this is given, it is checked in place of running the method.
    last_report: LastReport | None = None

    @property
    def time_limit(self) -> float | None:
        """The limit that holds for this run."""
        return self.settings.time_limit or self.method.default_time_limit

    def inputs(self) -> tuple[Instance, WarmStart | Literal["cold"] | None]:
        """The instance and the start for `execute`.

        A shuffled job keeps its name, so a sequence of names means the same in every repeat.
        """
        instance = self.instance
        if self.settings.repeat:
            instance = _shuffled(instance, self.settings.seed)
        if self.start is None:
            return instance, "cold" if self.settings.start == "cold" else None
        index = {name: job for job, name in enumerate(instance.names)}
        return instance, WarmStart(
            [index[name] for name in self.start.sequence],
            round(self.start.value * instance.scale),
            round(self.start.lower_bound * instance.scale),
        )


def _shuffled(instance: Instance, seed: int) -> Instance:
    """The same jobs in an order that depends only on the instance and the seed."""
    bits = np.random.PCG64([seed, int(instance.digest, 16)])
    order = np.argsort(bits.random_raw(len(instance)), kind="stable")
    return instance.with_jobs(order)
