"""CPLEX, in this process."""

import re
from functools import cache, reduce
from typing import Any

import cplex
import numpy as np
from cplex.callbacks import Context
from cplex.exceptions import CplexError, CplexSolverError, error_codes

from ..matrix import Matrix
from .task import (
    Ending,
    Outcome,
    Parameter,
    ParameterNames,
    SolverFailure,
    SolverTask,
    Value,
    is_below,
)
from .trust import USUAL_TOLERANCE

NAMES = ParameterNames(
    seconds="timelimit",
    threads="threads",
    gap="mip.tolerances.mipgap",
    node_limit="mip.limits.nodes",
    integrality=("mip.tolerances.integrality", "simplex.tolerances.feasibility"),
    tolerances=(
        "simplex.tolerances.optimality",
        "mip.tolerances.objdifference",
        "mip.tolerances.relobjdifference",
    ),
    cutoff="mip.tolerances.uppercutoff",
    unsafe=("simplex.limits.lowerobj", "simplex.limits.upperobj"),
)
TARGET = "mip.limits.lowerobjstop"
DEFAULTS = {"threads": 1, NAMES.gap: 0.0, "mip.tolerances.integrality": USUAL_TOLERANCE}
#: CPLEX has one status for an LP and another for a MIP. Those of no ending here are stops.
ENDINGS: dict[str, Ending] = {
    **dict.fromkeys(("optimal", "MIP_optimal", "optimal_tolerance"), "optimal"),
    **dict.fromkeys(("infeasible", "MIP_infeasible"), "infeasible"),
    **dict.fromkeys(("unbounded", "MIP_unbounded"), "unbounded"),
    **dict.fromkeys(("infeasible_or_unbounded", "MIP_infeasible_or_unbounded"), "unbounded"),
}
PRESOLVED = re.compile(r"Reduced MIP has (?P<rows>\d+) rows, (?P<columns>\d+) columns")


def version() -> str:
    return str(cplex.__version__)


def _silent() -> Any:
    problem = cplex.Cplex()
    _send_log(problem, None)
    return problem


def _send_log(problem: Any, stream: object) -> None:
    for kind in ("log", "results", "warning", "error"):
        getattr(problem, f"set_{kind}_stream")(stream)


def _set(problem: Any, name: str, value: Value) -> None:
    parameter: Any = reduce(getattr, name.split("."), problem.parameters)
    parameter.set(value)


@cache
def parameters() -> dict[str, Parameter]:
    with _silent() as problem:
        kinds = {str(entry): entry.type() for entry, _ in problem.parameters.get_all()}
    names = {path: path.removeprefix("parameters.") for path in kinds}
    return {name: Parameter(name, kinds[path]) for path, name in names.items()}


def accepts(name: str, value: Value) -> bool:
    with _silent() as problem:
        try:
            _set(problem, name, value)
        except (CplexError, OverflowError):
            return False
    return True


def load(problem: Any, matrix: Matrix) -> None:
    """Put the matrix into an empty problem."""
    rows, senses, rhs = matrix.one_sided("LEG")
    by_column = rows.tocsc()
    problem.copylp(
        numcols=rows.shape[1],
        numrows=rows.shape[0],
        obj=matrix.cost.tolist(),
        rhs=rhs.tolist(),
        senses="".join(senses.tolist()),
        matbeg=by_column.indptr[:-1].tolist(),
        matcnt=np.diff(by_column.indptr).tolist(),
        matind=by_column.indices.tolist(),
        matval=by_column.data.tolist(),
        lb=matrix.lower.tolist(),
        ub=matrix.upper.tolist(),
    )
    if integers := np.flatnonzero(matrix.integer).tolist():
        problem.variables.set_types([(column, "I") for column in integers])


class _Listener:
    """Both the stream of CPLEX's log and its callback."""

    def __init__(self, task: SolverTask) -> None:
        self.task = task

    def write(self, text: str) -> None:
        self.task.report_log(text, PRESOLVED)

    def flush(self) -> None:
        pass

    def invoke(self, context: Any) -> None:
        task, info = self.task, Context.info
        if (
            context.get_int_info(info.feasible)
            and context.get_incumbent_objective() < task.objective
        ):
            task.report_solution(context.get_incumbent())
        at_root = context.get_long_info(info.node_count) == 0
        task.report_bound(context.get_double_info(info.best_bound), at_root)


def _listen(problem: Any, task: SolverTask) -> None:
    _send_log(problem, _Listener(task))
    # News of global progress comes seldom. A thread's own news is global if it is the only thread.
    moments = Context.id.global_progress
    if NAMES.threads not in task.parameters:
        moments |= Context.id.local_progress
    if task.is_mip:
        problem.set_callback(_Listener(task), moments)


def minimize(task: SolverTask) -> Outcome:
    with _silent() as problem, cplex.Aborter() as aborter:
        try:
            load(problem, task.matrix)
            seed = {"randomseed": task.run.seed % 2_100_000_000}
            for name, value in {**DEFAULTS, **seed, **task.parameters}.items():
                _set(problem, name, value)
            _set(problem, NAMES.seconds, task.seconds)
            if task.start is not None and task.is_mip:
                start = [list(range(len(task.start))), task.start.tolist()]
                problem.MIP_starts.add(start, problem.MIP_starts.effort_level.auto)
            if task.watched:
                _listen(problem, task)
            problem.use_aborter(aborter)
            with task.run.stopped_by(aborter.abort):
                problem.solve()
            return _outcome(problem.solution, task)
        except CplexSolverError as error:
            if error.args[2] == error_codes.CPXERR_RESTRICTED_VERSION:
                raise task.too_large_for("CPLEX", "1,000") from error
            raise SolverFailure(f"CPLEX failed: {str(error).strip()}") from error


def _outcome(solution: Any, task: SolverTask) -> Outcome:
    status = solution.status[solution.get_status()]
    if status.startswith("fail"):
        raise SolverFailure(f"CPLEX gave up: {solution.get_status_string()}")
    ending = ENDINGS.get(status, "stopped")
    values = np.array(solution.get_values()) if solution.is_primal_feasible() else None
    # While it solves, CPLEX takes Ctrl-C for itself, and this status is the only sign of it. It
    # has the same status when it has reached a target.
    is_on_target = not is_below(float(task.parameters.get(TARGET, -np.inf)), task.cost_of(values))
    task.run.interrupted |= status.startswith(("MIP_abort", "abort_user")) and not is_on_target
    if not task.is_mip or ending in ("infeasible", "unbounded"):
        return Outcome(ending, nodes=0, values=values)
    nodes = solution.progress.get_num_nodes_processed()
    # Once it has pruned the whole tree, CPLEX may leave its bound where it was.
    bound = None if status == "MIP_optimal" else solution.MIP.get_best_objective()
    return Outcome(ending, None, bound, nodes, values)
