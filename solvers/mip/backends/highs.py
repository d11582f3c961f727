"""HiGHS, in this process."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from ...runtime.plain_paths import plain_file
from ..matrix import Matrix
from .task import Ending, Outcome, Parameter, ParameterNames, SolverFailure, SolverTask, Value

NAMES = ParameterNames(
    seconds="time_limit",
    threads="threads",
    gap="mip_rel_gap",
    node_limit="mip_max_nodes",
    integrality=("mip_feasibility_tolerance",),
    tolerances=(
        "primal_feasibility_tolerance",
        "dual_feasibility_tolerance",
        "optimality_tolerance",
        "kkt_tolerance",
        "small_matrix_value",
    ),
    cutoff="objective_bound",
    unsafe=(
        "solve_relaxation",
        "infinite_bound",
        "infinite_cost",
        "user_bound_scale",
        "user_objective_scale",
    ),
)
DEFAULTS = {"threads": 1, "mip_rel_gap": 0.0}
#: A method's own warm start is nearly always optimal, so the time is better spent on nodes.
#: A start that a study gives to all methods changes no option, so that they compare fairly.
PROOF_OPTIONS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 2,
}
Status = highspy.HighsModelStatus
ENDINGS: dict[Any, Ending] = {
    Status.kOptimal: "optimal",
    Status.kInfeasible: "infeasible",
    Status.kUnbounded: "unbounded",
    Status.kUnboundedOrInfeasible: "unbounded",
    Status.kTimeLimit: "stopped",
    Status.kInterrupt: "stopped",
    Status.kSolutionLimit: "stopped",
    Status.kIterationLimit: "stopped",
    Status.kObjectiveBound: "stopped",
    Status.kObjectiveTarget: "stopped",
}
PRESOLVED = re.compile(r"Solving MIP model with:\s+(?P<rows>\d+) rows?\s+(?P<columns>\d+) col")


def version() -> str:
    return str(_silent().version())


@cache
def parameters() -> dict[str, Parameter]:
    highs = _silent()
    with plain_file("options.txt") as listing:
        highs.writeOptions(str(listing))
        names = re.findall(r"^(\w+) =", listing.read_text(encoding="utf-8"), re.MULTILINE)
    # Neither the file nor the object holds every option.
    names += [name for name in dir(highs.getOptions()) if not name.startswith("_")]
    return {
        name: Parameter(name, type(highs.getOptionValue(name)[1]))
        for name in (*names, *PROOF_OPTIONS)
    }


def accepts(name: str, value: Value) -> bool:
    return bool(_silent().setOptionValue(name, value) == highspy.HighsStatus.kOk)


def _silent() -> Any:
    highs = highspy.Highs()
    _set(highs, output_flag=False, log_to_console=False)
    return highs


def loaded(matrix: Matrix, highs: Any = None) -> Any:
    """This HiGHS or a silent new one, with the matrix, to be minimised and without its offset."""
    highs, rows = highs or _silent(), matrix.rows
    status = highs.passModel(
        *(rows.shape[1], rows.shape[0], rows.nnz),
        *(highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize, 0.0),
        *(matrix.cost, matrix.lower, matrix.upper, matrix.row_lower, matrix.row_upper),
        *(rows.indptr, rows.indices, rows.data, matrix.integer.astype(np.int32)),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverFailure("HiGHS refused the model; is one of its numbers huge or not a number?")
    return highs


def write_mps(matrix: Matrix, path: Path) -> None:
    """Write the same as a file for another solver, in which column i has the name c{i}."""
    if loaded(matrix).writeModel(str(path)) == highspy.HighsStatus.kError:
        raise SolverFailure(f"the model could not be written to {path}; is the disk full?")


def minimize(task: SolverTask) -> Outcome:
    highs, start = loaded(task.matrix), task.start
    options = DEFAULTS | {"random_seed": task.run.seed % 2**31, "output_flag": task.watched}
    if start is not None and task.run.start is None:
        options |= PROOF_OPTIONS
    _set(highs, **{**options, **task.parameters}, time_limit=task.seconds)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    _listen(highs, task)
    run_alone(highs)
    return _outcome(highs, task.is_mip)


def run_alone(highs: Any) -> None:
    """HiGHS refuses to run if other code started its pool of threads with another size."""
    highspy.Highs.resetGlobalScheduler(True)
    highs.run()
    highspy.Highs.resetGlobalScheduler(True)


def _set(highs: Any, **options: object) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverFailure(f"HiGHS refused the option {name} = {value}")


def _listen(highs: Any, task: SolverTask) -> None:
    def check_in(event: Any) -> None:
        if task.run.interrupted:
            event.interrupt()
        if task.watched:
            state = event.data_out
            task.report_bound(state.mip_dual_bound, at_root=state.mip_node_count == 0)

    highs.cbMipInterrupt += check_in
    if task.watched:
        highs.cbMipImprovingSolution += lambda e: task.report_solution(e.data_out.mip_solution)
        highs.cbLogging += lambda event: task.report_log(event.message, PRESOLVED)


def _outcome(highs: Any, is_mip: bool) -> Outcome:
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    if status not in ENDINGS:
        raise SolverFailure(f"HiGHS ended with the status {highs.modelStatusToString(status)!r}")
    return Outcome(
        ENDINGS[status],
        bound=info.mip_dual_bound if is_mip and info.mip_node_count >= 0 else None,
        nodes=max(0, info.mip_node_count),
        values=np.array(solution.col_value) if solution.value_valid else None,
    )
