"""A good schedule and a valid bound, found quickly, for a general solver to start from."""

from ...models.instance import Instance
from ..runtime.run import Run, WarmStart
from .parameters import DEFAULTS
from .search import find, warm_up

__all__ = ["find_warm_start", "warm_up"]


def find_warm_start(instance: Instance, run: Run) -> WarmStart:
    """What `search` finds briefly on the run's clock."""
    work = DEFAULTS.warm_start_work * len(instance) ** 2
    incumbent = find(instance, run, work, DEFAULTS.warm_start_share)
    return WarmStart(incumbent.order.tolist(), incumbent.makespan, incumbent.bound)
