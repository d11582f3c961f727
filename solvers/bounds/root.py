"""Bounds on the makespan that need no search."""

import math

from ...models.instance import Instance
from ..run import Run
from .job_sets import all_jobs
from .modes import mode_bound
from .windows import Shop, may_fit, shop_of


def window_bound(shop: Shop, run: Run, seconds: float = math.inf) -> int:
    """The least makespan that `may_fit` does not rule out, or what bisection knows by then."""
    jobs, everything = shop.jobs, all_jobs(len(shop.jobs))
    low = int(max(jobs["v1"].sum() + jobs["v2"].min(), jobs["v2"].sum() + jobs["v1"].min()))
    high = int(jobs["u1"].sum() + jobs["u2"].sum())
    give_up = run.elapsed + seconds
    while low < high and run.remaining > 0 and run.elapsed < give_up:
        target = (low + high) // 2
        if may_fit(shop, everything, 0, target, 0, target, False):
            high = target
        else:
            low = target + 1
    return low


def root_bound(instance: Instance, allow_idle: bool) -> int:
    """The better of the one-machine and two-machine bounds, in ticks."""
    run, shop = Run(allow_idle), shop_of(instance, allow_idle)
    return mode_bound(shop.jobs, window_bound(shop, run), run, math.inf).bound
