"""Mark several submissions at a time within the limits of time and memory."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import replace

import psutil

from ...solvers.registry import METHODS
from ...solvers.runtime.children import ONE_THREAD
from ...solvers.runtime.worker_process import WorkerDied, WorkerProcess
from .records import Assignment, Grade, Submission
from .worker import serve

NO_CODE = "It holds no Python script or notebook. Of archives, only zip and tar are opened."
# No window may open and wait for a click.
ENVIRONMENT = {**ONE_THREAD, "MPLBACKEND": "agg"}


def grade_all(
    submissions: list[Submission],
    assignment: Assignment,
    workers: int,
    on_grade: Callable[[Submission, Grade], None],
) -> None:
    """Call `on_grade` as each submission is finished. However this ends, no process is left."""
    assignment.validation.check()
    METHODS["bnb"].load(
        assignment.problem
    )  # The validator's oracle compiles here, and not in a student's time.
    stopping = threading.Event()
    with ThreadPoolExecutor(workers, "stepshop-grade") as threads:
        try:
            pending = {threads.submit(_grade, x, assignment, stopping): x for x in submissions}
            while pending:
                # Without a timeout, some systems would hold Ctrl-C back until the wait is over.
                for finished in wait(pending, 0.2, FIRST_COMPLETED).done:
                    on_grade(pending.pop(finished), finished.result())
        finally:
            stopping.set()
            threads.shutdown(cancel_futures=True)


def _grade(submission: Submission, assignment: Assignment, stopping: threading.Event) -> Grade:
    if submission.main is None:
        return Grade("error", " ".join(submission.faults) or NO_CODE)
    worker = WorkerProcess(serve, ENVIRONMENT)
    try:
        worker.send("submission", (submission, assignment))
        return _watch(worker, assignment, stopping)
    finally:
        worker.kill()


def _watch(worker: WorkerProcess, assignment: Assignment, stopping: threading.Event) -> Grade:
    """Wait for the grade. The clock starts once our own libraries are loaded."""
    process_id, started = None, time.monotonic()
    grade = None
    while grade is None and not stopping.is_set():
        try:
            topic, content = worker.receive(0)
        except WorkerDied as death:
            grade = Grade("error", f"It ended the process that was marking it: {death}.")
        except TimeoutError:
            if process_id is not None:
                grade = _over_a_limit(process_id, time.monotonic() - started, assignment)
        else:
            if topic == "started":
                process_id, started = content, time.monotonic()
            else:
                grade = content
    grade = grade or Grade("error", "Marking was interrupted.")
    return replace(grade, seconds=time.monotonic() - started)


def _over_a_limit(process_id: int, seconds: float, assignment: Assignment) -> Grade | None:
    if _megabytes(process_id) > assignment.memory_megabytes:
        return Grade("error", f"It used more than {assignment.memory_megabytes} MB of memory.")
    if seconds > assignment.time_limit:
        return Grade(
            "timeout",
            f"It was still running after {assignment.time_limit:g} s.",
            "Look for a loop that never ends, or for slow code before the function. The function "
            "is called for hundreds of small instances, so it must build its model quickly and "
            "leave the solving to stepshop.",
        )
    return None


def _megabytes(process_id: int) -> float:
    """The memory that a process and its descendants hold."""
    total = 0
    with suppress(psutil.Error):
        parent = psutil.Process(process_id)
        for process in (parent, *parent.children(recursive=True)):
            total += process.memory_info().rss
    return total / 2**20
