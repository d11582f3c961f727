"""A second opinion on what an outside solver or a user's model says about the optimum.

The evaluator catches a value that is too low, but only a better schedule shows that a bound is
too high. So we look for one. The search is limited by counted work, and repeats exactly.
"""

from dataclasses import replace
from functools import lru_cache
from itertools import permutations

from ..models.instance import Instance
from ..models.schedule import schedule_of
from .method import Method
from .result import Claim
from .runtime.run import Run, WarmStart
from .search import dispatch as own_search

#: Up to this size the evaluator tries every sequence, which needs no compiled code.
MAX_JOBS_TO_ENUMERATE = 6

WHY_TOO_HIGH = {
    "solver": "The likely cause is a numerical fault in the solver, or one of its parameters",
    "model": (
        "The likely cause is a constraint that excludes this sequence, an M that is too small or "
        "too large, or a term in the objective; `stepshop validate --model` can tell which"
    ),
    "algorithm": (
        "The likely cause is a lower bound that is too high, a rule that skips this sequence, or a "
        "search that stopped early and claimed a proof; `stepshop validate --method` can tell which"
    ),
}
WHY_TOO_LOW = (
    "The model admits an impossible schedule, as it would if it let a machine wait against the "
    "idle rule; `stepshop validate --model` can show one"
)


def reviewed(claim: Claim, method: Method, instance: Instance, run: Run) -> Claim:
    """The claim, with an error set if a schedule or a bound of our own contradicts it."""
    if method.rests_on == "own code" or claim.error is not None:
        return claim
    error = _bound_too_high(claim, method, instance, run) or _value_too_low(claim, instance, run)
    return claim if error is None else replace(claim, error=error)


def _bound_too_high(claim: Claim, method: Method, instance: Instance, run: Run) -> str | None:
    if not claim.lower_bound:
        return None
    ours = _search(instance.in_ticks, run.allow_idle, claim.lower_bound)
    orders = filter(None, [ours.order, run.best.order, run.start and run.start.order])
    schedules = (schedule_of(instance, order, run.allow_idle) for order in orders)
    best = min(schedules, key=lambda schedule: schedule.value_in_ticks)
    bound, noun = instance.value_from_ticks(claim.lower_bound), instance.problem.goal.noun
    if best.value_in_ticks >= claim.lower_bound:
        return None
    is_algorithm = method.rests_on == "model" and claim.solver is None
    source = "algorithm" if is_algorithm else method.rests_on
    return (
        f"the {source} claims that no {noun} is below {bound}, but the sequence "
        f"{','.join(best.sequence)} has a {noun} of {best.value}. "
        f"{WHY_TOO_HIGH[source]}"
    )


def _value_too_low(claim: Claim, instance: Instance, run: Run) -> str | None:
    """A value that comes with no sequence cannot go through the evaluator."""
    if claim.order is not None or claim.value is None:
        return None
    ours = _search(instance.in_ticks, run.allow_idle, claim.value + 1)
    if ours.lower_bound <= claim.value:
        return None
    value, bound = map(instance.value_from_ticks, (claim.value, ours.lower_bound))
    return (
        f"the model reaches a {instance.problem.goal.noun} of {value}, "
        f"but our own search proves that none is below {bound}. "
        f"{WHY_TOO_LOW}"
    )


@lru_cache(maxsize=64)  # In a study, several methods make the same claim about one instance.
def _search(ticks: Instance, allow_idle: bool, claimed_bound: int) -> WarmStart:
    """Our best sequence and our own bound, after an attempt to get below the claimed bound."""
    if len(ticks) > MAX_JOBS_TO_ENUMERATE:
        return own_search.challenge(ticks, Run(allow_idle), claimed_bound)
    optimum, order = min(
        (schedule_of(ticks, order, allow_idle).value_in_ticks, order)
        for order in permutations(range(len(ticks)))
    )
    return WarmStart(list(order), optimum, optimum)
