"""Solve a matrix with any solver of the table, and check what comes back."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...runtime.run import Run
from ..matrix import Matrix, Vector
from . import trust
from .settings import SolverSettings, checked_parameters
from .table import Backend, find_solver
from .task import Outcome, ParameterNames, SolverFailure, SolverTask, Value, is_below


def solve_matrix(
    matrix: Matrix,
    solver: str,
    run: Run,
    start: Vector | None = None,
    on_solution: Callable[[Vector], None] | None = None,
    *,
    on_objective: Callable[[float], None] | None = None,
    on_bound: Callable[[float], None] | None = None,
    settings: SolverSettings | None = None,
    log: Path | None = None,
) -> Outcome:
    """Solve from the solution `start`, if any, and append the solver's log to the file `log`.

    The three callbacks hear of each better solution, its objective, and each better bound, in the
    model's own terms. CBC tells no solution before it ends, but it tells the other two.

    Raises SolverFailure if the solver fails and no solution is known, and InputError if it is
    missing, or refuses a parameter or the model's size.
    """
    backend, sign = find_solver(solver), -1 if matrix.maximize else 1

    def restored(value: float) -> float:
        return sign * value + matrix.offset

    task, doubt = _task(replace(matrix, cost=sign * matrix.cost), backend, run, start, settings)
    task.watched = any((on_solution, on_objective, on_bound, log))
    task.on_solution = on_solution
    if on_objective is not None:
        task.on_objective = lambda objective: on_objective(restored(objective))
    if on_bound is not None:
        task.on_bound = lambda bound: on_bound(restored(bound))
    with log.open("a", buffering=1, encoding="utf-8") if log else nullcontext() as task.log:
        word = _solvers_word(task, backend)
    outcome = _concluded(_unless_contradicted(word, task, backend.title), task)
    objective, bound, bound_after_cuts = (
        None if value is None else restored(value)
        for value in (outcome.objective, outcome.bound, outcome.bound_after_cuts)
    )
    note = "; ".join(filter(None, (outcome.note, doubt))) or None
    return replace(
        outcome, objective=objective, bound=bound, bound_after_cuts=bound_after_cuts, note=note
    )


def _task(
    matrix: Matrix,
    backend: Backend,
    run: Run,
    start: Vector | None,
    settings: SolverSettings | None,
) -> tuple[SolverTask, str | None]:
    """The task in the solver's own terms, and the reason why it can prove no bound, if any."""
    settings, names = settings or SolverSettings(), backend.driver().NAMES
    params = checked_parameters(backend, settings)
    span = trust.coefficient_range(matrix)
    tolerance = trust.tolerance_for(span * matrix.sensitivity)
    doubt = trust.doubt_about_range(span) or trust.doubt_about_parameters(params, names, tolerance)
    cutoff = float(params.get(names.cutoff or "", math.inf))
    deadline = run.elapsed + float(params.pop(names.seconds, math.inf))
    parameters = _translated(settings, names, tolerance) | params
    task = SolverTask(matrix, run, start, parameters, deadline, -math.inf if doubt else cutoff)
    task.keep(start)
    return task, doubt


def _translated(
    settings: SolverSettings, names: ParameterNames, tolerance: float
) -> dict[str, Value]:
    """Those of our settings that differ from the defaults, under the solver's names."""
    parameters: dict[str, Value] = {}
    if settings.threads > 1:
        parameters[names.threads] = settings.threads
    if settings.gap > 0:
        parameters[names.gap] = settings.gap
    if settings.node_limit is not None:
        parameters[names.node_limit] = min(settings.node_limit, 2**31 - 1)
    if tolerance < trust.USUAL_TOLERANCE:
        parameters |= dict.fromkeys(names.integrality, tolerance)
    return parameters


def _solvers_word(task: SolverTask, backend: Backend) -> Outcome:
    matrix = task.matrix
    if not (np.isfinite(matrix.rows.data).all() and np.isfinite(matrix.cost).all()):
        raise SolverFailure("the model has a coefficient that is infinite or not a number")
    if (matrix.lower > matrix.upper).any():
        return Outcome("infeasible", nodes=0)
    if not len(matrix.cost):
        holds = matrix.admits(np.empty(0))
        return Outcome("optimal" if holds else "infeasible", nodes=0, values=np.empty(0))
    if task.seconds == 0:
        return Outcome("stopped", nodes=0)
    try:
        outcome = backend.driver().minimize(task)
    except (SolverFailure, MemoryError) as failure:
        return _after_failure(task, str(failure) or f"{backend.title} ran out of memory")
    if outcome.status == "unbounded" and matrix.cost.any():
        # It may be infeasible instead, which a solve with no objective tells.
        aimless = SolverTask(replace(matrix, cost=0 * matrix.cost), task.run, None, {})
        status = _solvers_word(aimless, backend).status
        return Outcome("unbounded" if status == "optimal" else status)
    return Outcome("infeasible") if outcome.status == "unbounded" else outcome


def _after_failure(task: SolverTask, cause: str) -> Outcome:
    if task.values is None:
        raise SolverFailure(cause)
    return Outcome("stopped", note=f"{cause}; the best solution known until then is kept")


def _unless_contradicted(word: Outcome, task: SolverTask, title: str) -> Outcome:
    """The solver's word, or a stop if its values, a known solution or a cutoff speak against it."""
    has_the_best = task.keep(word.values)
    if word.status == "infeasible" and math.isfinite(task.ceiling):
        return Outcome("stopped", nodes=word.nodes, note="no solution is better than the cutoff")
    if word.status == "infeasible" and task.values is not None:
        cause = f"{title} calls a feasible model infeasible"
    elif word.status == "optimal" and not has_the_best:
        cause = f"{title}'s optimum breaks the constraints, or is worse than a known solution"
    else:
        return word
    task.bound = task.bound_after_cuts = None
    # Under a cutoff or a loose tolerance, this is to be expected.
    return _after_failure(task, cause) if task.ceiling == math.inf else Outcome("stopped")


def _concluded(word: Outcome, task: SolverTask) -> Outcome:
    """The best solution known, with the best bound that can be believed."""
    if word.status in ("infeasible", "unbounded"):
        return Outcome(word.status, nodes=word.nodes)
    objective = task.cost_of(task.values)
    claimed = min(objective if word.bound is None else word.bound, task.ceiling)
    is_proved = word.status == "optimal" and not is_below(claimed, objective)
    if is_proved:
        task.bound = objective
    elif word.bound is not None:
        task.report_bound(word.bound)
    if task.is_mip and word.nodes in (0, 1):  # The solve ended in its root, or was cut short there.
        task.bound_after_cuts = task.bound if is_proved or task.seconds > 0 else None
    if not is_proved and task.bound is not None and not is_below(task.bound, objective):
        task.bound = task.bound_after_cuts = None
    return replace(
        word,
        status="optimal" if is_proved else "stopped",
        objective=None if task.values is None else objective,
        bound=task.bound,
        values=task.values,
        presolved_variables=task.presolved_size[0],
        presolved_constraints=task.presolved_size[1],
        bound_after_cuts=task.bound_after_cuts,
    )
