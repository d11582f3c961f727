"""What our own search does for other methods: it gives warm starts, and challenges bounds.

Each search is imported on first use, so that a user compiles only the one that their problem needs.
"""

from functools import cache

from ..models.instance import Instance
from ..models.problem import Problem
from .runtime.run import Run, WarmStart


def find_warm_start(instance: Instance, run: Run) -> WarmStart:
    """The start that the run was given, or else what `search` finds briefly on the run's clock."""
    from .heuristics import warm_start

    if run.start is not None:
        return run.start
    run.start_used = warm_start.find_warm_start(instance, run)
    return run.start_used


def challenge(instance: Instance, run: Run, claimed_bound: int) -> WarmStart:
    """Our best sequence and our own bound, after a brief attempt to get below `claimed_bound`."""
    from .bnb import solve

    return solve.challenge(instance, run, claimed_bound)


@cache
def prepare_warm_start(problem: Problem) -> None:
    """Compile what `find_warm_start` needs."""
    from .heuristics import warm_start

    warm_start.warm_up()


@cache
def prepare_challenge(problem: Problem) -> None:
    """Compile what `challenge` needs."""
    from .bnb import solve

    solve.warm_up()
