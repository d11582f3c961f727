"""The process that marks one submission: it loads the student's function and validates it."""

import io
import os
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import asdict, replace
from functools import wraps

from ...comparison.validation.api import run_validation
from ...comparison.validation.report import Report
from ...models.errors import InputError
from ...models.formulations.formulation import Formulation
from ...models.generator import generate
from ...models.instance import Instance
from ...solvers.mip.compiled import compile_formulation
from ...solvers.runtime.worker_process import Parent
from ...solvers.user.answer import answer_of
from ...solvers.user.loading import UserCodeError, UserFunction, explain
from .loading import load
from .records import Assignment, Grade, Submission

#: Characters that a submission may print as it loads, or in one call of its function.
MOST_OUTPUT = 20_000_000
NO_CHOICE = (
    "Its model has too few integer variables to choose a sequence, so its optimum was found "
    "elsewhere. The function must return a model that leaves that choice to the solver."
)
UNDECIDED = "It may lose an optimum, but no check could decide that; read this one yourself."
NO_ORDER = "No check found a fault, but it gives no order of jobs, so read it as well."


def serve(parent: Parent) -> None:
    """Say who we are, take one submission, and send its grade."""

    def stop_flood() -> None:
        parent.send("grade", Grade("timeout", "It was stopped because it prints without end."))
        os._exit(0)  # An exception could be caught by the very loop that prints.

    _, (submission, assignment) = parent.receive()
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):  # What a library prints must not fill the disk either.
        os.dup2(nowhere, stream)
    parent.send("started", os.getpid())
    parent.send("grade", _grade(submission, assignment, stop_flood))


def _grade(submission: Submission, assignment: Assignment, on_flood: Callable[[], None]) -> Grade:
    remarks: list[str] = []
    try:
        function, remarks = _muted(load, on_flood)(submission, assignment.function)
        grade = _validate(_muted(function, on_flood), assignment)
    except InputError as error:
        grade = Grade("error", error.faults[0].partition("\n")[0], str(error))
    except BaseException as error:  # Whatever the student's code raises is its own verdict.
        grade = Grade("error", explain(error, submission.name).partition("\n")[0])
    return replace(grade, details="\n\n".join([grade.details or grade.reason, *remarks]))


def _validate(function: UserFunction, assignment: Assignment) -> Grade:
    jobs = generate(6, **asdict(assignment.problem), weights=assignment.weights)
    with suppress(UserCodeError):  # The validator reports that, with a smaller instance.
        answer_of(function, jobs, assignment.allow_idle, needs_model=True)
    report = run_validation([function], assignment.validation)
    if report.passed:
        return _passed_if_a_model(function, jobs, assignment.allow_idle, report)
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


def _muted(function: UserFunction, on_flood: Callable[[], None]) -> UserFunction:
    @wraps(function)
    def muted(*arguments: object, **options: object) -> object:
        sink = _Sink(on_flood)
        with redirect_stdout(sink), redirect_stderr(sink):
            return function(*arguments, **options)

    return muted


class _Sink(io.StringIO):
    """Throws text away, and calls `on_flood` if there is too much of it."""

    def __init__(self, on_flood: Callable[[], None]) -> None:
        super().__init__()
        self._on_flood, self._count = on_flood, 0

    def write(self, text: str) -> int:
        self._count += len(text)
        if self._count > MOST_OUTPUT:
            self._on_flood()
        return len(text)
