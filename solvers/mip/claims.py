"""From what a solver found to what a MIP method claims, and to the statistics of its model."""

import math
from dataclasses import replace

from ...models.instance import Instance
from ...models.schedule import schedule_of
from ..result import Claim, ModelFacts
from .backends.task import Outcome
from .compiled import CompiledModel
from .lp import solve_lp

ROUNDING = 0.25  # A bound this little above a whole tick may be that tick plus a solver's noise.
ROOT_LP_SECONDS = 10.0

IMPOSSIBLE = "{} calls the model {}, but every sequence has a schedule and no {} is below 0"
NOT_THE_VALUE = (
    "the model does not minimise its {0}, so it proves no bound; for a proof, its objective "
    "must be the very expression that is given as the {0}"
)
NO_ORDER = "the model gives no order, so its {} of {} comes without a sequence"
NO_SEQUENCE = "the model's solution does not hold every job exactly once in one sequence"


def claim_of(outcome: Outcome, model: CompiledModel, solver: str) -> Claim:
    """The solver's answer as a sequence, a value and a bound, all still to be checked."""
    noun = model.instance.problem.goal.noun
    claim = Claim(nodes=outcome.nodes, finished=outcome.status == "optimal", note=outcome.note)
    if outcome.status in ("infeasible", "unbounded"):
        reasons = [IMPOSSIBLE.format(solver, outcome.status, noun), outcome.note]
        return replace(claim, error="; ".join(filter(None, reasons)))
    if not model.minimizes_objective:
        claim = with_note(claim, NOT_THE_VALUE.format(noun))
    elif outcome.bound is not None and (outcome.bound > 0 or claim.finished):
        # Stopped before its root LP, a solver gives 0 where it knows no bound.
        claim = replace(claim, lower_bound=whole_bound(outcome.bound))
    if outcome.values is None:
        return claim
    is_proved = claim.finished and claim.lower_bound is not None
    value, order = round(model.objective.at(outcome.values)), model.order_at(outcome.values)
    claim = replace(claim, order=order, value=value, may_have_slack=not is_proved)
    if model.kind == "none":
        unit = " ticks" if model.instance.problem.goal.is_time else ""
        return with_note(claim, NO_ORDER.format(noun, f"{value}{unit}"))
    return replace(claim, error=NO_SEQUENCE) if order is None else claim


def whole_bound(bound: float) -> int:
    """A solver's bound, rounded up to a whole tick."""
    return math.ceil(bound - ROUNDING)


def with_note(claim: Claim, note: str | None) -> Claim:
    """The claim with one more note."""
    return replace(claim, note="; ".join(filter(None, [claim.note, note])) or None)


def with_best_known(claim: Claim, best: Claim, instance: Instance, allow_idle: bool) -> Claim:
    """Take the best schedule known, unless the claim is as good or has a fault to be reported.

    The value of a model that gives no order always stands, since a study compares it with others.
    """
    if claim.error is not None or best.value is None:
        return claim
    if claim.value is not None:
        if claim.order is None:
            return claim
        true = schedule_of(instance, claim.order, allow_idle).value_in_ticks
        if true <= best.value or claim.value < true:
            return claim
    return replace(claim, order=best.order, value=best.value)


def model_facts(solved: CompiledModel, plain: CompiledModel, outcome: Outcome) -> ModelFacts:
    """The size of the model that was solved, and the LP bound of the `plain` formulation, which
    has no horizon or bound from a warm start."""
    matrix, root_bound, bound_after_cuts = solved.matrix, None, None
    if solved.minimizes_objective:
        root_bound = solve_lp(plain.matrix, ROOT_LP_SECONDS).bound
        bound_after_cuts = outcome.bound_after_cuts
    constraints, variables = matrix.rows.shape
    return ModelFacts(
        variables,
        constraints,
        root_bound,
        binaries=int(matrix.binaries.sum()),
        nonzeros=matrix.rows.nnz,
        presolved_variables=outcome.presolved_variables,
        presolved_constraints=outcome.presolved_constraints,
        bound_after_cuts=bound_after_cuts,
    )
