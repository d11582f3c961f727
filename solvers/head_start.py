"""A good schedule and a valid bound, found quickly, for a general solver to start from."""

from typing import NamedTuple

from ..models.instance import Instance
from .heuristics import search
from .run import Run

MOVES_PER_JOB_SQUARED = 4000
TIME_SHARE = 0.1


class HeadStart(NamedTuple):
    """A sequence, its makespan, and a bound on the optimum, in ticks."""

    order: list[int]
    makespan: int
    lower_bound: int


def head_start(instance: Instance, run: Run) -> HeadStart:
    """Run `search` briefly, on the run's clock. No tree is searched."""
    bracket = search.find(instance, run, MOVES_PER_JOB_SQUARED, TIME_SHARE)
    return HeadStart(bracket.order.tolist(), bracket.makespan, bracket.bound)


def warm_up() -> None:
    search.warm_up()
