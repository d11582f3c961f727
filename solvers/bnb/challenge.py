"""A brief search for a schedule that contradicts somebody else's lower bound."""

from ...models.instance import Instance
from ..runtime.run import Run, WarmStart
from .solve import BranchAndBound, warm_up

__all__ = ["challenge", "warm_up"]

#: In work units. Together they take a few tenths of a second at most.
LONGEST_ROUND, HEURISTIC_WORK = 25_000_000, 300_000_000


def challenge(instance: Instance, run: Run, claimed_bound: int) -> WarmStart:
    """Try to find a makespan below `claimed_bound`, for an instance in ticks.

    Returns the best sequence found, and a bound that we proved ourselves. The claim is false if
    `makespan < claimed_bound`, true if `lower_bound >= claimed_bound`, and otherwise undecided.

    Only the idle rule is taken from `run`. The search has no clock and a fixed seed, so it repeats
    exactly and leaves no mark on the run's trace.
    """
    solver = BranchAndBound(instance, Run(run.allow_idle), cutoff=claimed_bound)
    solver.close(longest_round=LONGEST_ROUND)
    assert solver.search is not None
    if not solver.is_settled:
        solver.search.advance(HEURISTIC_WORK)
    best = solver.incumbent.claim()
    assert best.order is not None and best.value is not None and best.lower_bound is not None
    return WarmStart(list(best.order), best.value, int(best.lower_bound))
