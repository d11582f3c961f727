"""What our own search does for other methods: it gives warm starts, and challenges bounds.

Each search is imported on first use, so that a user compiles only the one that their problem needs.
"""

from functools import cache
from importlib import import_module
from types import ModuleType

from ..models.instance import Instance
from ..models.problem import Problem
from .runtime.run import Run, WarmStart


def find_warm_start(instance: Instance, run: Run) -> WarmStart:
    """The start that the run was given, or else what `search` finds briefly on the run's clock."""
    if run.start is not None:
        return run.start
    start: WarmStart = _heuristic(instance.problem).find_warm_start(instance, run)
    run.start_used = start
    return start


def challenge(instance: Instance, run: Run, claimed_bound: int) -> WarmStart:
    """Our best sequence and our own bound, after a brief attempt to get below `claimed_bound`."""
    found: WarmStart = _exact_search(instance.problem).challenge(instance, run, claimed_bound)
    return found


@cache
def prepare_warm_start(problem: Problem) -> None:
    """Compile what `find_warm_start` needs."""
    _heuristic(problem).warm_up()


@cache
def prepare_challenge(problem: Problem) -> None:
    """Compile what `challenge` needs."""
    _exact_search(problem).warm_up()


def _heuristic(problem: Problem) -> ModuleType:
    name = ".heuristics.search" if problem.is_papers else ".variants.solve"
    return import_module(name, __package__)


def _exact_search(problem: Problem) -> ModuleType:
    return import_module(".bnb.solve" if problem.is_papers else ".variants.solve", __package__)
