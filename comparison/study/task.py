"""One run of a study, and what its method is given."""

from typing import Literal, NamedTuple

import numpy as np

from ...models.instance import Instance
from ...solvers.runtime.run import WarmStart
from .execution.packed_method import PackedMethod
from .settings import Settings


class CommonStart(NamedTuple):
    """The warm start of an instance, in the user's units, and the time that finding it took."""

    sequence: list[str]
    makespan: float
    lower_bound: float
    seconds: float


class Task(NamedTuple):
    """One run. `name` is the instance's label, and `file` is where the instance came from."""

    key: str
    name: str
    instance: Instance
    method: PackedMethod
    settings: Settings
    file: str | None = None
    start: CommonStart | None = None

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
            round(self.start.makespan * instance.scale),
            round(self.start.lower_bound * instance.scale),
        )


def _shuffled(instance: Instance, seed: int) -> Instance:
    """The same jobs in an order that depends only on the instance and the seed."""
    bits = np.random.PCG64([seed, int(instance.digest, 16)])
    order = np.argsort(bits.random_raw(len(instance)), kind="stable")
    return instance.with_jobs(order)
