"""The process that marks one submission: it loads the student's function and validates it."""

import io
import os
import pickle
import shutil
import sys
import tempfile
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import wraps
from pathlib import Path

from ...comparison.validation.api import ValidationSettings, run_validation
from ...comparison.validation.report import Report
from ...models.errors import InputError
from ...models.files.reading import example
from ...models.formulations.formulation import Formulation
from ...solvers.mip.compiled import compile_formulation
from ...solvers.user.answer import answer_of
from ...solvers.user.loading import UserFunction, explain, load_function
from .notebook import run_notebook
from .records import Assignment, Grade, Submission

#: Characters that a submission may print as it loads, or in one call of its function.
MOST_OUTPUT = 20_000_000
NO_CHOICE = (
    "Its model has too few integer variables to choose a sequence, so its optimum was found "
    "elsewhere. The function must return a model that leaves that choice to the solver."
)
UNDECIDED = "It may lose an optimum, but no check could decide that; read this one yourself."
NO_ORDER = "No check found a fault, but it gives no order of jobs, so read it as well."


def serve(requests_from: int, replies_to: int) -> None:
    """Say who we are, take one submission, and send its grade."""
    replies = os.fdopen(replies_to, "wb")

    def send(topic: str, content: object) -> None:
        replies.write(pickle.dumps((topic, content)))
        replies.flush()

    def stop_flood() -> None:
        send("grade", Grade("timeout", "It was stopped because it prints without end."))
        os._exit(0)  # An exception could be caught by the very loop that prints.

    _, (submission, assignment) = pickle.load(os.fdopen(requests_from, "rb"))
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):  # What a library prints must not fill the disk either.
        os.dup2(nowhere, stream)
    send("started", os.getpid())
    send("grade", _grade(submission, assignment, stop_flood))


def _grade(submission: Submission, assignment: Assignment, on_flood: Callable[[], None]) -> Grade:
    try:
        load = _muted(_load, on_flood)
        function, cell_errors = load(_scratch_copy(submission.path), assignment.function)
        grade = _validate(_muted(function, on_flood), assignment)
    except InputError as error:
        return Grade("error", error.faults[0].partition("\n")[0], str(error))
    except BaseException as error:  # Whatever the student's code raises is its own verdict.
        return Grade("error", explain(error, submission.path.name).partition("\n")[0])
    if not cell_errors:
        return grade
    remark = "These cells raised an error, and the cells after them were still run:"
    return replace(grade, details="\n\n".join([grade.details, remark, *cell_errors]))


def _scratch_copy(path: Path) -> Path:
    """Work on a copy in an empty folder, so that the files it writes do not land among the class's.

    Its own folder is searched last: it can import a helper, but a classmate's pulp.py is harmless.
    """
    os.chdir(tempfile.mkdtemp())
    sys.path += [str(Path.cwd()), str(path.parent)]
    return Path(shutil.copyfile(path, path.stem + path.suffix.lower()))


def _load(path: Path, name: str) -> tuple[UserFunction, list[str]]:
    """The function, and the errors of any cells that raised."""
    if path.suffix == ".py":
        return load_function(f"{path}:{name}"), []
    module, errors = run_notebook(path)
    function = getattr(module, name, None)
    if not callable(function):
        cause = f", and {len(errors)} of its cells raised an error" if errors else ""
        raise InputError(f"{path} defines no function {name!r}{cause}", *errors)
    return function, errors


def _validate(function: UserFunction, assignment: Assignment) -> Grade:
    settings = ValidationSettings(
        allow_idle=assignment.allow_idle, cuts=assignment.cuts, require_model=True
    )
    report = run_validation([function], settings)
    if report.passed:
        return _passed_if_a_model(function, assignment.allow_idle, report)
    if not report.failures:
        return Grade("error", "No check could be run on it.", str(report))
    failure = report.failures[0]
    cause = "" if failure.verdict == "failed" else failure.cause.partition("\n")[0]
    counterexample = failure.instance if failure.has_counterexample else None
    return Grade(report.verdict, cause or failure.summary, str(report), counterexample)


def _passed_if_a_model(function: UserFunction, allow_idle: bool, report: Report) -> Grade:
    """Right optima can also come from a function that solves the problem by other means."""
    shop = example("workshop")
    answer = answer_of(function, shop, allow_idle)
    assert isinstance(answer, Formulation)
    matrix = compile_formulation(answer, shop).matrix
    if (matrix.integer & (matrix.lower < matrix.upper)).sum() < len(shop) - 1:
        return Grade("error", NO_CHOICE)
    if any(result["undecided"] for result in report.to_dict()["results"]):
        return Grade("passed", UNDECIDED, str(report))
    reason = NO_ORDER if answer.kind == "none" else "No check found a fault."
    return Grade("passed", reason, str(report))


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
