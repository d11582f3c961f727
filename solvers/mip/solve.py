"""The way of a MIP solve: find a warm start, build the model, compile it, and call the solver."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ...models.formulations import catalog
from ...models.formulations.formulation import Formulation
from ...models.instance import Instance
from ...models.schedule import schedule_of
from ..result import Claim
from ..runtime.run import Run, WarmStart
from ..search.dispatch import search_for
from .backends.driver import solve_matrix
from .backends.settings import SolverSettings
from .backends.task import Outcome, SolverFailure
from .building import UNBUILT, built_in_time
from .claims import claim_of, model_facts, whole_bound, with_best_known, with_note
from .compiled import CompiledModel, compile_formulation
from .limits import require_safe_range
from .matrix import Matrix, PlainlyInfeasible, Restriction, Vector

START_UNUSED = "the solver ran without the warm start, because {}"


@dataclass(frozen=True)
class Plan:
    """How a model is to be built and solved.

    Attributes
    ----------
    build
        Takes `limits` as keyword arguments. Without them it gives the formulation on its own.
    lower_bound
        The warm start's bound, if the model is to have it.
    """

    build: Callable[..., Formulation]
    limits: dict[str, int]
    start: WarmStart | None
    lower_bound: int | None


def solve(
    instance: Instance,
    run: Run,
    formulation: str,
    library: str,
    solver: str,
    warm_start: bool,
    **options: Any,
) -> Claim:
    """Solve one of our formulations, built in one library, with one solver."""
    plan = own_plan(instance, run, formulation, library, warm_start)
    return solve_plan(plan, instance, run, solver, SolverSettings.from_options(options))


def warm_up(formulation: str, library: str, solver: str) -> None:
    tiny = Instance([2, 1], [1, 1], [1, 0], [1, 2], [1, 1], [0, 3])
    solve(tiny, Run(), formulation, library, solver, warm_start=False)


def own_plan(
    instance: Instance, run: Run, formulation: str, library: str, warm_start: bool
) -> Plan:
    """The plan for one of our formulations."""
    build = partial(catalog.build, formulation, library, instance, run.allow_idle)
    return plan_for(build, instance, run, warm_start, catalog.FORMULATIONS[formulation].limits)


def plan_for(
    build: Callable[..., Formulation],
    instance: Instance,
    run: Run,
    warm_start: bool,
    limits: tuple[str, ...] = (),
) -> Plan:
    """Find the warm start, if one is wanted. Every model gets the bound of a study's start."""
    require_safe_range(instance)
    if not warm_start:
        return Plan(build, {}, None, None)
    start = search_for(instance.problem).warm_start(instance, run)
    known = {"horizon": start.value, "lower_bound": start.lower_bound}
    bound = start.lower_bound if run.start is not None or "lower_bound" in limits else None
    run.offer(start.order, start.value)
    run.show(lower_bound=bound)
    return Plan(build, {name: known[name] for name in limits}, start, bound)


def solve_plan(
    plan: Plan, instance: Instance, run: Run, solver: str, settings: SolverSettings
) -> Claim:
    """Build and solve. Whatever stops the solver, the claim has the best schedule that is known."""
    began = run.elapsed
    try:
        model = built_in_time(lambda: compile_formulation(plan.build(**plan.limits), instance), run)
    except PlainlyInfeasible as error:
        return Claim(error=f"the model is infeasible: {error}", cause=error)
    build_seconds = run.elapsed - began
    if model is None:
        claim = Claim(nodes=0, note=UNBUILT)
    else:
        claim = _solve_model(model, plan, run, solver, settings)
    if plan.lower_bound is not None:
        claim = replace(claim, lower_bound=max(claim.lower_bound or 0, plan.lower_bound))
    claim = with_best_known(claim, run.best, instance, run.allow_idle)
    return replace(claim, build_seconds=build_seconds, solver=solver)


def _solve_model(
    model: CompiledModel, plan: Plan, run: Run, solver: str, settings: SolverSettings
) -> Claim:
    limited = replace(model, matrix=_within_known_limits(model, plan))
    start, note = _completed_start(limited, plan.start, run, solver)
    try:
        outcome = solve_matrix(
            limited.matrix,
            solver,
            run,
            start,
            settings=settings,
            log=run.log,
            **_listeners(model, run),
        )
    except SolverFailure as failure:
        if run.best.order is None:
            return Claim(error=str(failure), cause=failure)
        return Claim(note=f"{failure}; this is the best schedule known before", cause=failure)
    if outcome.values is not None:
        _offer(model, run, outcome.values)

    def plain() -> CompiledModel:
        return compile_formulation(plan.build(), model.instance) if plan.limits else model

    claim = with_note(claim_of(outcome, model, solver), note)
    return replace(claim, measure_model=lambda: model_facts(model, plain(), outcome))


def _within_known_limits(model: CompiledModel, plan: Plan) -> Matrix:
    """A model that gives no order cannot start from a sequence, so its value is capped."""
    known = []
    if plan.lower_bound is not None:
        known.append(Restriction(model.objective, lower=plan.lower_bound))
    if plan.start is not None and model.kind == "none":
        known.append(Restriction(model.objective, upper=plan.start.value))
    return model.matrix.restricted(known, "warm_start")


def _completed_start(
    model: CompiledModel, start: WarmStart | None, run: Run, solver: str
) -> tuple[Vector | None, str | None]:
    """A value for every variable, found by solving with the sequence fixed; or else a note."""
    if start is None or model.kind == "none":
        return None, None
    try:
        outcome = Outcome("infeasible")
        if model.kind == "start":  # Fixing the times leaves far less to do than fixing their order.
            timed = schedule_of(model.instance, start.order, run.allow_idle).operations
            times = {
                (m, j): operation.start
                for j, operations in zip(start.order, timed, strict=True)
                for m, operation in enumerate(operations, start=1)
            }
            outcome = solve_matrix(model.with_entries(times), solver, run)
        if outcome.status == "infeasible":
            outcome = solve_matrix(model.with_order(start.order, run.allow_idle), solver, run)
    except SolverFailure as failure:
        return None, START_UNUSED.format(f"completing it failed: {failure}")
    if outcome.status == "infeasible":
        return None, START_UNUSED.format("the model does not admit its sequence")
    return outcome.values, None


def _listeners(model: CompiledModel, run: Run) -> dict[str, Any]:
    """The callbacks that show progress. The objective counts only if it is the instance's."""
    listeners: dict[str, Any] = {"on_solution": partial(_offer, model, run)}
    if model.minimizes_objective:
        listeners["on_bound"] = lambda bound: run.show(lower_bound=whole_bound(bound))
        if model.kind != "none":  # CBC tells the value of a schedule long before its order.
            listeners["on_objective"] = lambda value: run.show(value=round(value))
    return listeners


def _offer(model: CompiledModel, run: Run, values: Vector) -> None:
    """Tell the run of a schedule, so that it outlives a solver that crashes or does not stop."""
    order = model.order_at(values)
    if order is not None:
        run.offer(order, schedule_of(model.instance, order, run.allow_idle).value_in_ticks)
