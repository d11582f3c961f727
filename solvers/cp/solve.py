"""The method `cpsat`: OR-Tools' CP-SAT."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from ortools.sat.python import cp_model

from ...models.generator import generate
from ...models.instance import Instance
from ...models.schedule import schedule_of
from ..mip.building import UNBUILT, built_in_time
from ..mip.limits import MAX_CPSAT_TICKS, require_safe_range
from ..result import Claim
from ..runtime.run import Run
from ..search.dispatch import search_for
from .model import ConstraintModel


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, program: ConstraintModel, instance: Instance, run: Run) -> None:
        super().__init__()
        self.program, self.instance, self.run = program, instance, run

    def on_solution_callback(self) -> None:
        order = self.program.order(self)
        self.run.offer(order, schedule_of(self.instance, order, self.run.allow_idle).value_in_ticks)


def solve(instance: Instance, run: Run, warm_start: bool = False, threads: int = 1) -> Claim:
    """Solve the constraint program, in whole numbers."""
    require_safe_range(instance, MAX_CPSAT_TICKS)
    first = search_for(instance.problem).warm_start(instance, run) if warm_start else None
    known = Claim(nodes=0)
    if first is not None:
        known = Claim(first.order, first.value, first.lower_bound, nodes=0)
        run.offer(first.order, first.value)
        run.show(lower_bound=first.lower_bound)
    began = run.elapsed
    limits = () if first is None else (first.value, first.lower_bound)
    program = built_in_time(lambda: ConstraintModel(instance, run.allow_idle, *limits), run)
    known = replace(known, build_seconds=run.elapsed - began)
    if program is None:
        return replace(known, note=UNBUILT)
    if first is not None:
        _hint(program, first.order, run)
    return _search(program, instance, run, threads, known)


def _solver(run: Run) -> Any:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = run.seed % 2**31
    solver.parameters.max_time_in_seconds = run.remaining
    solver.parameters.catch_sigint_signal = False  # `Run` takes Ctrl-C.
    return solver


def _hint(program: ConstraintModel, order: Sequence[int], run: Run) -> None:
    """CP-SAT starts only from a hint for every variable, so let it fill in the rest first."""
    model, solver = program.model, _solver(run)
    program.hint(order)
    solver.parameters.fix_variables_to_their_hinted_value = True
    with run.stopped_by(solver.stop_search):
        status = solver.solve(model)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        model.clear_hints()
        model.proto.solution_hint.vars.extend(range(len(model.proto.variables)))
        model.proto.solution_hint.values.extend(solver.response_proto.solution)


def _search(
    program: ConstraintModel, instance: Instance, run: Run, threads: int, known: Claim
) -> Claim:
    """Improve on what is known. The horizon keeps out every schedule that is worse."""
    solver = _solver(run)
    solver.parameters.num_workers = threads
    if instance.problem.goal.is_sum and threads == 1:
        solver.parameters.linearization_level = 0  # The LP says too little about a sum to pay.
        if not program.allow_idle:  # Where a machine may wait, this would try every start in turn.
            solver.parameters.search_branching = cp_model.FIXED_SEARCH
    solver.best_bound_callback = lambda bound: run.show(lower_bound=round(bound))
    with run.stopped_by(solver.stop_search), ExitStack() as files:
        if run.log is not None:
            log = files.enter_context(run.log.open("a", buffering=1, encoding="utf-8"))
            solver.parameters.log_search_progress, solver.parameters.log_to_stdout = True, False
            solver.log_callback = lambda line: print(line, file=log)
        status = solver.solve(program.model, _Reporter(program, instance, run))
    if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
        return Claim(error=f"CP-SAT calls the model {solver.status_name(status).lower()}")
    # The bound is whole, but comes as a float that can be a hair too high.
    bound = max(program.lower_bound, round(solver.best_objective_bound))
    claim = replace(known, lower_bound=bound, nodes=solver.num_branches)
    if status == cp_model.UNKNOWN:
        return claim
    finished = status == cp_model.OPTIMAL
    order, value = program.order(solver), solver.value(program.value)
    return replace(claim, order=order, value=value, may_have_slack=not finished, finished=finished)


def warm_up() -> None:
    solve(generate(2), Run())
