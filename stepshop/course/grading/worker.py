"""The process that marks one submission: it loads the student's function and validates it."""

import io
import os
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import asdict
from functools import wraps

from ...comparison.validation.api import run_validation
from ...comparison.validation.report import Report
from ...comparison.validation.settings import ValidationSettings
from ...models.errors import InputError
from ...models.formulations.formulation import Formulation
from ...models.generator import generate
from ...models.instance import Instance
from ...solvers.mip.compiled import compile_formulation
from ...solvers.registry import METHODS
from ...solvers.runtime.cpu_time import cpu_seconds
from ...solvers.runtime.worker_process import Parent
from ...solvers.user.answer import answer_of
from ...solvers.user.loading import UserCodeError, UserFunction, explain
from ..task import without_folder
from .isolation import isolate
from .loading import load
from .records import Grade

#: Characters that a submission may print as it loads, or in one call of its function.
MOST_OUTPUT = 20_000_000
FLOOD = "It was stopped because it prints without end."
NO_CHOICE = (
    "Its model has too few integer variables to choose a sequence, so its optimum was found "
    "elsewhere. The function must return a model that leaves that choice to the solver."
)
UNDECIDED = "It may lose an optimum, but no check could decide that; read this one yourself."
NO_ORDER = "No check found a fault, but it gives no order of jobs, so read it as well."


def serve(parent: Parent) -> None:
    """Take one submission, and send its grade."""
    _, (submission, marking) = parent.receive()
    METHODS["bnb"].load(marking.validation.problem)  # Numba may look in the lecturer's home.
    search_path = list(sys.path)
    marking.validation.try_assumption()  # Its file may lie where the student may not read.
    sys.path[:] = search_path
    isolate(submission.folder, marking.private)
    meter, remarks = _Meter(parent), list[str]()
    try:
        function, remarks = meter.around(load)(submission.main, submission.folder, marking.function)
        grade = _validate(meter.around(function), marking.validation)
    except InputError as error:
        grade = Grade("error", error.faults[0].partition("\n")[0], str(error))
    except BaseException as error:  # Whatever the student's code raises is its own verdict.
        grade = Grade("error", explain(error, submission.name).partition("\n")[0])
    details = "\n\n".join([grade.details or grade.reason, *remarks])
    parent.send("grade", grade._replace(details=without_folder(details, marking.validation)))


def _validate(function: UserFunction, settings: ValidationSettings) -> Grade:
    jobs = generate(6, **asdict(settings.problem), weights=settings.weights)
    allow_idle, assumption = settings.scope.allow_idle, settings.scope.assumption
    jobs = (assumption(jobs) if assumption else jobs).in_ticks
    with suppress(UserCodeError):  # The validator reports that, with a smaller instance.
        answer_of(function, jobs, allow_idle, needs_model=True)
    report = run_validation([function], settings)
    if report.passed:
        return _passed_if_a_model(function, jobs, allow_idle, report)
    if not report.failures:
        return Grade("error", "No check could be run on it.", str(report))
    failure = report.failures[0]
    cause = "" if failure.verdict == "failed" else failure.cause.partition("\n")[0]
    counterexample = failure.instance if failure.has_counterexample else None
    return Grade(report.verdict, cause or failure.summary, str(report), counterexample)


def _passed_if_a_model(
    function: UserFunction, jobs: Instance, allow_idle: bool, report: Report
) -> Grade:
    """Right optima can also come from a function that solves the problem by other means."""
    answer = answer_of(function, jobs, allow_idle)
    assert isinstance(answer, Formulation)
    matrix = compile_formulation(answer, jobs).matrix
    if (matrix.integer & (matrix.lower < matrix.upper)).sum() < len(jobs) - 1:
        return Grade("error", NO_CHOICE)
    reason = NO_ORDER if answer.kind == "none" else "No check found a fault."
    if any(result["undecided"] for result in report.to_dict()["results"]):
        reason = UNDECIDED
    return Grade("passed", reason, str(report), doubts=tuple(report.doubts))


class _Meter(io.StringIO):
    """Counts the CPU time and the printing of the student's code, and throws the text away."""

    def __init__(self, parent: Parent) -> None:
        super().__init__()
        self._parent, self._seconds, self._printed = parent, 0.0, 0

    def around(self, function: UserFunction) -> UserFunction:
        @wraps(function)
        def metered(*arguments: object, **options: object) -> object:
            began, self._printed = cpu_seconds(), 0
            self._parent.send("time", (os.getpid(), self._seconds, began))
            try:
                with redirect_stdout(self), redirect_stderr(self):
                    return function(*arguments, **options)
            finally:
                self._seconds += cpu_seconds() - began
                self._parent.send("time", (os.getpid(), self._seconds, None))

        return metered

    def write(self, text: str) -> int:
        self._printed += len(text)
        if self._printed > MOST_OUTPUT:
            self._parent.send("grade", Grade("timeout", FLOOD))
            os._exit(0)  # An exception could be caught by the very loop that prints.
        return len(text)
