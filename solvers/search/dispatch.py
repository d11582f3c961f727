"""What our own search does for other methods: it gives warm starts, and challenges bounds.

Each search is imported on first use, so that a user compiles only the one that their problem needs.
"""

from functools import cache

from ...models.instance import Instance
from ...models.problem import Problem
from ..runtime.run import Run, WarmStart


def find_warm_start(instance: Instance, run: Run) -> WarmStart:
    """The start that the run was given, or else what `search` finds briefly on the run's clock."""
    if instance.problem.is_papers:
        from .heuristics.search import find_warm_start
    else:
        from .solve import find_warm_start

    run.start_used = run.start or find_warm_start(instance, run)
    return run.start_used


def challenge(instance: Instance, run: Run, claimed_bound: int) -> WarmStart:
    """Our best sequence and our own bound, after a brief attempt to get below `claimed_bound`."""
    if instance.problem.is_papers:
        from .two_machines.solve import challenge
    else:
        from .solve import challenge

    return challenge(instance, run, claimed_bound)


@cache
def prepare_warm_start(problem: Problem) -> None:
    """Compile what `find_warm_start` needs."""
    if problem.is_papers:
        from .heuristics import search

        search.warm_up()
    else:
        prepare_challenge(problem)


@cache
def prepare_challenge(problem: Problem) -> None:
    """Compile what `challenge` needs."""
    if problem.is_papers:
        from .two_machines import solve

        solve.warm_up()
    else:
        from .solve import warm_up

        warm_up(problem)
