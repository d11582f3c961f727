"""A good schedule and a valid bound, found quickly, for a general solver to start from."""

from typing import NamedTuple

from ..models.generator import generate
from ..models.instance import Instance
from .heuristics.johnson import best_johnson
from .run import Run
from .steps import jobs_of


class HeadStart(NamedTuple):
    """A sequence, its makespan, and a bound on the optimum, in ticks."""

    order: list[int]
    makespan: int
    lower_bound: int


def head_start(instance: Instance, run: Run) -> HeadStart:
    """Run a heuristic and the root bounds, on the run's clock. No tree is searched."""
    makespan, order = best_johnson(jobs_of(instance), run)
    bound = int(max(instance.v1.sum() + instance.v2.min(), instance.v2.sum()))
    run.offer(order.tolist(), makespan)
    run.show(lower_bound=bound)
    return HeadStart(order.tolist(), makespan, bound)


def warm_up() -> None:
    head_start(generate(2), Run())
