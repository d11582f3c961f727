"""SCIP, in this process unless it is to use several threads."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_STAGE

from ...runtime.children import Child
from ...runtime.plain_paths import is_plain, plain_file
from ..matrix import Matrix
from .highs import write_mps
from .program import run_program
from .task import Ending, Outcome, Parameter, ParameterNames, SolverFailure, SolverTask, Value

NAMES = ParameterNames(
    seconds="limits/time",
    threads="parallel/maxnthreads",
    gap="limits/gap",
    node_limit="limits/totalnodes",
    integrality=("numerics/feastol",),
    tolerances=("numerics/epsilon", "numerics/sumepsilon", "numerics/dualfeastol"),
    cutoff=None,
    unsafe=("numerics/infinity", "numerics/checkfeastolfac", "numerics/lpfeastolfactor"),
)
DEFAULTS = {"misc/catchctrlc": False}  # `Run` takes Ctrl-C.
ENDINGS: dict[str, Ending] = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "unbounded",
}


def version() -> str:
    model = pyscipopt.Model()
    return f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"


@cache
def parameters() -> dict[str, Parameter]:
    defaults = pyscipopt.Model().getParams()
    return {name: Parameter(name, type(value)) for name, value in defaults.items()}


def accepts(name: str, value: Value) -> bool:
    try:
        pyscipopt.Model().setParam(name, value)
    except (ValueError, TypeError, OverflowError):
        return False
    return True


def loaded(matrix: Matrix) -> tuple[Any, list[Any]]:
    """A silent SCIP that holds the matrix, and its variables in the order of the columns."""
    model = pyscipopt.Model()
    model.hideOutput()
    # Reading a file is quicker than PySCIPOpt's calls for each variable and row.
    with plain_file("model.mps") as path:
        write_mps(matrix, path)
        model.readProblem(str(path))
    return model, sorted(model.getVars(), key=lambda variable: int(variable.name[1:]))


def minimize(task: SolverTask) -> Outcome:
    if NAMES.threads in task.parameters:
        return _race(task)
    model, variables = loaded(task.matrix)
    model.setParams(_parameters_of(task))
    if task.start is not None:
        start = model.createSol()
        for variable, value in zip(variables, task.start.tolist(), strict=True):
            model.setSolVal(start, variable, value)
        model.addSol(start)
    try:
        _listen(model, variables, task)
        with _logging(model, task), task.run.stopped_by(partial(_interrupt, model)):
            model.optimizeNogil()
        values = np.array(_best_values(model, variables)) if model.getNSols() else None
        ending = ENDINGS.get(model.getStatus(), "stopped")
        return Outcome(ending, None, model.getDualbound(), model.getNTotalNodes(), values)
    except Exception as error:  # PySCIPOpt raises nothing more specific.
        raise SolverFailure(f"SCIP failed: {error}") from error
    finally:
        model.free()


def _parameters_of(task: SolverTask) -> dict[str, Value]:
    seed = {"randomization/randomseedshift": task.run.seed % 2**31}
    return {**DEFAULTS, **seed, **task.parameters, NAMES.seconds: task.seconds}


def _race(task: SolverTask) -> Outcome:
    """Solve on several threads, with the program in scip_race.py. It tells no progress or nodes."""
    with Child() as child:
        folder, settings = child.folder, pyscipopt.Model()
        write_mps(task.matrix, folder / "model.mps")
        if task.start is not None:
            lines = (f"c{i} {value}\n" for i, value in enumerate(task.start.tolist()))
            (folder / "start.sol").write_text("".join(lines), encoding="ascii")
        settings.setParams(_parameters_of(task))
        settings.writeParams(str(folder / "parameters.set"), verbose=False)
        command = [sys.executable, "-P", str(Path(__file__).with_name("scip_race.py"))]
        ended = run_program(command, child, task.run, task.write_log)
        if ended.code != 0:
            return ended.without_answer("SCIP")
        status, bound, named = json.loads((folder / "answer.json").read_bytes())
    values = None if named is None else np.array([named[f"c{i}"] for i in range(len(named))])
    return Outcome(ENDINGS.get(status, "stopped"), bound=bound, values=values)


@contextmanager
def _logging(model: Any, task: SolverTask) -> Iterator[None]:
    """SCIP writes its log itself. A file that it cannot open gets the log when the solve ends."""
    if task.log is None or is_plain(task.log.name):
        model.setLogfile(task.log and task.log.name)
        yield
        return
    with plain_file("scip.log") as copy:
        model.setLogfile(str(copy))
        try:
            yield
        finally:
            model.setLogfile(None)
            task.write_log(copy.read_text(encoding="utf-8", errors="replace"))


def _interrupt(model: Any) -> None:
    if model.getStage() in (SCIP_STAGE.PRESOLVING, SCIP_STAGE.SOLVING):  # Others refuse it.
        model.interruptSolve()


def _best_values(model: Any, variables: list[Any]) -> list[float]:
    best = model.getBestSol()
    return [model.getSolVal(best, variable) for variable in variables]


def _listen(model: Any, variables: list[Any], task: SolverTask) -> None:
    def on_event(_: Any, event: Any) -> None:
        if event.getType() == SCIP_EVENTTYPE.BESTSOLFOUND:
            task.report_solution(_best_values(model, variables))
        elif model.getStage() == SCIP_STAGE.SOLVING:
            if task.presolved_size[0] is None:
                task.presolved_size = model.getNVars(), model.getNConss()
            task.report_bound(model.getDualbound(), at_root=model.getNNodes() <= 1)

    if task.watched:
        events = [SCIP_EVENTTYPE.BESTSOLFOUND, SCIP_EVENTTYPE.DUALBOUNDIMPROVED]
        model.attachEventHandlerCallback(on_event, events)
