"""A second opinion on what an outside solver or a user's model says about the optimum.

The evaluator catches a value that is too low, but only a better schedule shows that a bound is
too high. So we look for one, at first with a fixed amount of work, which repeats exactly.
A user's proof counts only once we have confirmed it, so there the search goes on if it must.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import permutations

from ..models.instance import Instance
from ..models.schedule import Schedule, schedule_of
from .method import Method
from .mip.claims import with_note
from .result import Claim
from .runtime.run import Run, WarmStart
from .search.dispatch import search_for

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
UNCONFIRMED = {
    source: f"the bound rests on your {source}, and our own search could neither confirm nor "
    f"refute it; check the {source} with `stepshop validate {option}`"
    for source, option in (("model", "--model"), ("algorithm", "--method"))
}


def reviewed(claim: Claim, method: Method, instance: Instance, run: Run) -> Claim:
    """The claim, with an error if our own search contradicts it, and a caution if it must."""
    if method.rests_on == "own code" or claim.error is not None:
        return claim
    if error := _value_too_low(claim, instance, run):
        return replace(claim, error=error)
    if not (bound := claim.lower_bound):
        return claim
    is_users = method.rests_on == "model"
    source = "algorithm" if is_users and claim.solver is None else method.rests_on

    ours = _search(instance.in_ticks, run.allow_idle, bound)
    best = _best_of(instance, run, claim.order, ours.order)
    if is_users and ours.lower_bound < bound == best.value_in_ticks:
        search = search_for(instance.problem)
        ours = search.challenge(instance.in_ticks, Run(run.allow_idle), bound, run.elapsed)
        best = _best_of(instance, run, best.order, ours.order)

    if best.value_in_ticks < bound:
        noun = instance.problem.goal.noun
        error = (
            f"the {source} claims that no {noun} is below {instance.value_from_ticks(bound)}, but "
            f"the sequence {','.join(best.sequence)} has a {noun} of {best.value}. "
            f"{WHY_TOO_HIGH[source]}"
        )
        return replace(claim, error=error)
    if is_users and ours.lower_bound < bound:
        return with_note(replace(claim, is_trusted=False), UNCONFIRMED[source])
    return claim


def _best_of(instance: Instance, run: Run, *orders: Sequence[int] | None) -> Schedule:
    known = filter(None, [*orders, run.best.order, run.start.order if run.start else None])
    schedules = (schedule_of(instance, order, run.allow_idle) for order in known)
    return min(schedules, key=lambda schedule: schedule.value_in_ticks)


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
        f"but our own search proves that none is below {bound}. {WHY_TOO_LOW}"
    )


@lru_cache(maxsize=64)  # In a study, several methods make the same claim about one instance.
def _search(ticks: Instance, allow_idle: bool, claimed_bound: int) -> WarmStart:
    """Our best sequence and our own bound, after an attempt to get below the claimed bound."""
    if len(ticks) > MAX_JOBS_TO_ENUMERATE:
        return search_for(ticks.problem).challenge(ticks, Run(allow_idle), claimed_bound)
    optimum, order = min(
        (schedule_of(ticks, order, allow_idle).value_in_ticks, order)
        for order in permutations(range(len(ticks)))
    )
    return WarmStart(list(order), optimum, optimum)
