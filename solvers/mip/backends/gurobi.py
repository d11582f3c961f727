"""Gurobi, in this process."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from ....models.errors import InputError
from ..matrix import Matrix
from .task import Ending, Outcome, Parameter, ParameterNames, SolverFailure, SolverTask, Value
from .trust import USUAL_TOLERANCE

NAMES = ParameterNames(
    seconds="TimeLimit",
    threads="Threads",
    gap="MIPGap",
    node_limit="NodeLimit",
    integrality=("IntFeasTol", "FeasibilityTol"),
    tolerances=("OptimalityTol",),
    cutoff="Cutoff",
    unsafe=(),
)
DEFAULTS = {"Threads": 1, "MIPGap": 0.0, "IntFeasTol": USUAL_TOLERANCE, "LogToConsole": 0}
ENDINGS: dict[int, Ending] = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    GRB.CUTOFF: "infeasible",
    GRB.UNBOUNDED: "unbounded",
    GRB.INF_OR_UNBD: "unbounded",
}
PARAMETER_FILE = Path("gurobi.env")
FILE_IGNORED = f"the parameters in {PARAMETER_FILE} were not used; give them as +param.NAME=VALUE"
PRESOLVED = re.compile(r"Presolved: (?P<rows>\d+) rows, (?P<columns>\d+) columns")


def version() -> str:
    return ".".join(map(str, gurobipy.gurobi.version()))


@contextmanager
def _empty_model() -> Iterator[Any]:
    """A model in an environment of its own, which prints no banner and gives its licence back."""
    try:
        environment = gurobipy.Env(params={"OutputFlag": 0, "LogToConsole": 0})
    except gurobipy.GurobiError as error:
        raise InputError(f"Gurobi has no valid licence: {error}") from error
    with environment, gurobipy.Model(env=environment) as model:
        model.resetParams()  # The environment has read PARAMETER_FILE, and keeps its licence.
        model.setParam("OutputFlag", 0)
        yield model


@cache
def parameters() -> dict[str, Parameter]:
    with _empty_model() as model:
        names = [name for name in dir(GRB.Param) if not name.startswith("_")]
        return {name: Parameter(name, model.getParamInfo(name)[1]) for name in names}


def accepts(name: str, value: Value) -> bool:
    with _empty_model() as model:
        _, kind, _, least, most, _ = model.getParamInfo(name)
        try:
            model.setParam(name, value)
        except (gurobipy.GurobiError, OverflowError):
            return False
    return kind is str or least <= value <= most  # Gurobi would move the value into its range.


def load(model: Any, matrix: Matrix) -> Any:
    """Put the matrix into an empty model, and return the vector of its variables."""
    kinds = np.where(matrix.integer, GRB.INTEGER, GRB.CONTINUOUS)
    x = model.addMVar(len(kinds), matrix.lower, matrix.upper, matrix.cost, kinds)
    rows, senses, rhs = matrix.one_sided("<=>")
    model.addMConstr(rows, x, senses, rhs)
    model.update()
    return x


def minimize(task: SolverTask) -> Outcome:
    with _empty_model() as model:
        try:
            x = load(model, task.matrix)
            own = {"Seed": task.run.seed % 2_000_000_000, "OutputFlag": int(task.watched)}
            for name, value in {**DEFAULTS, **own, **task.parameters}.items():
                model.setParam(name, value)
            model.setParam(NAMES.seconds, task.seconds)
            if task.start is not None:
                x.Start = task.start
            with task.run.stopped_by(model.terminate):
                _optimize(model, x, task)
        except gurobipy.GurobiError as error:
            if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise task.too_large_for("Gurobi", "2,000") from error
            raise SolverFailure(f"Gurobi failed: {error}") from error
        return _outcome(model, x, task.is_mip)


def _optimize(model: Any, x: Any, task: SolverTask) -> None:
    codes = GRB.Callback

    def on_event(_: Any, where: int) -> None:
        if where == codes.MESSAGE:
            task.report_log(model.cbGet(codes.MSG_STRING), PRESOLVED)
        elif where == codes.MIPSOL:
            task.report_solution(model.cbGetSolution(x))
        elif where == codes.MIP:
            task.report_bound(model.cbGet(codes.MIP_OBJBND), model.cbGet(codes.MIP_NODCNT) == 0)

    if task.watched:
        model.optimize(on_event, wheres=[codes.MESSAGE, codes.MIPSOL, codes.MIP])
    else:
        model.optimize()


def _outcome(model: Any, x: Any, is_mip: bool) -> Outcome:
    if model.Status in (GRB.LOADED, GRB.NUMERIC):
        raise SolverFailure(f"Gurobi gave up, with the status {model.Status}")
    return Outcome(
        ENDINGS.get(model.Status, "stopped"),
        bound=getattr(model, "ObjBound", None) if is_mip else None,
        nodes=int(model.NodeCount),
        values=x.X if model.SolCount else None,
        note=FILE_IGNORED if PARAMETER_FILE.exists() else None,
    )
