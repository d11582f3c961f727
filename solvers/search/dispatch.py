"""`search_for`: which of our two searches takes a problem, and what each can be asked to do."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

from ...models.instance import Instance
from ...models.problem import Problem
from ..result import Claim
from ..runtime.run import Run, WarmStart


@dataclass(frozen=True)
class Search:
    """Our search for one problem. Instances are in ticks."""

    #: The methods `bnb`, `auto` and `search`. `auto` can be told to look only below a `cutoff`.
    prove: Callable[..., Claim]
    prove_or_improve: Callable[..., Claim]
    improve: Callable[..., Claim]
    #: What `improve` finds in a small share of the run's time.
    improve_briefly: Callable[[Instance, Run], WarmStart]
    #: Looks for a value below a cutoff, with a fixed and small amount of work.
    prove_briefly: Callable[[Instance, Run, int], Claim]
    #: Compile all of the search, or only what `improve` and `warm_start` need.
    warm_up: Callable[[], None]
    warm_up_heuristic: Callable[[], None]

    def warm_start(self, instance: Instance, run: Run) -> WarmStart:
        """The start that the run was given, or else one that is found on the run's clock."""
        run.start_used = run.start or self.improve_briefly(instance, run)
        return run.start_used

    def challenge(
        self, instance: Instance, run: Run, claimed_bound: int, seconds: float = 0.0
    ) -> WarmStart:
        """Our best sequence and our own bound, after an attempt to get below `claimed_bound`.

        The claim is false if `value < claimed_bound`, and true if `lower_bound >= claimed_bound`.
        The first attempt is limited by counted work, so it repeats exactly. If it shows neither,
        the full search goes on for up to `seconds`. Only the idle rule is taken from `run`.
        """
        found = _as_start(self.prove_briefly(instance, Run(run.allow_idle), claimed_bound))
        if seconds <= 0 or not found.lower_bound < claimed_bound <= found.value:
            return found

        def stop_if_refuted(longer: Run) -> None:
            if longer.best.value is not None and longer.best.value < claimed_bound:
                longer.time_limit = 0

        longer = Run(run.allow_idle, seconds, start=found, on_change=stop_if_refuted)
        claim = longer.supervise(
            lambda: self.prove_or_improve(instance, longer, cutoff=claimed_bound)
        )
        if longer.interrupted:
            raise KeyboardInterrupt
        return _as_start(claim)


def _as_start(claim: Claim) -> WarmStart:
    assert claim.order is not None and claim.value is not None
    return WarmStart(list(claim.order), claim.value, int(claim.lower_bound or 0))


@cache
def search_for(problem: Problem) -> Search:
    """A search is imported on first use, so that a user compiles only the one that they need."""
    # The makespan of one machine is the paper's problem with no work on machine 2.
    if problem.machines <= 2 and problem.goal.is_makespan and problem.learns:
        from .heuristics.two_machines import search as heuristic
        from .two_machines import solve

        return Search(
            prove=solve.bnb,
            prove_or_improve=solve.auto,
            improve=heuristic.solve,
            improve_briefly=heuristic.find_warm_start,
            prove_briefly=solve.prove_briefly,
            warm_up=cache(solve.warm_up),
            warm_up_heuristic=cache(heuristic.warm_up),
        )
    from . import any_shop

    warm_up = cache(partial(any_shop.warm_up, problem))
    return Search(
        prove=any_shop.prove,
        prove_or_improve=any_shop.prove,
        improve=any_shop.search,
        improve_briefly=any_shop.find_warm_start,
        prove_briefly=any_shop.prove_briefly,
        warm_up=warm_up,
        warm_up_heuristic=warm_up,
    )
