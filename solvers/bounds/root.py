"""The best bound that we can give before any search."""

from ...models.instance import Instance


def root_bound(instance: Instance, allow_idle: bool) -> int:
    """A lower bound on the makespan, in ticks."""
    ticks = instance.in_ticks
    return int(max(ticks.v1.sum() + ticks.v2.min(), ticks.v2.sum()))
