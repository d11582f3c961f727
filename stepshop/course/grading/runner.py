"""Mark several submissions at a time, within limits that do not depend on the computer's load."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from time import monotonic

import psutil

from ...solvers.registry import METHODS
from ...solvers.runtime.children import ONE_THREAD
from ...solvers.runtime.worker_process import POLL_SECONDS, Message, WorkerDied, WorkerProcess
from .records import DIED, OVER_MEMORY, Grade, Marking, Submission
from .worker import serve

NO_CODE = "It holds no Python script or notebook. Of archives, only zip and tar are opened."
ADVICE = (
    "Look for a loop that never ends, or for slow code before the function. The function is called "
    "for hundreds of small instances, so it must build its model quickly and leave the solving to "
    "stepshop."
)
#: A guard against a hang in our own checks, which take some seconds.
CHECKING_SECONDS = 900.0
# No window may open and wait for a click, and a set of names has the same order in every marking.
ENVIRONMENT = {**ONE_THREAD, "MPLBACKEND": "agg", "PYTHONHASHSEED": "0"}


def grade_all(
    submissions: list[Submission],
    marking: Marking,
    workers: int,
    on_grade: Callable[[Submission, Grade], None],
) -> None:
    """Call `on_grade` as each submission is finished. However this ends, no process is left."""
    METHODS["bnb"].load(marking.validation.problem)  # The validator's oracle compiles just once.
    stopping = threading.Event()
    with ThreadPoolExecutor(workers, "stepshop-grade") as threads:
        try:
            pending = {threads.submit(_grade, x, marking, stopping): x for x in submissions}
            while pending:
                # Without a timeout, some systems would hold Ctrl-C back until the wait is over.
                for finished in wait(pending, 0.2, FIRST_COMPLETED).done:
                    on_grade(pending.pop(finished), finished.result())
        finally:
            stopping.set()
            threads.shutdown(cancel_futures=True)


def _grade(submission: Submission, marking: Marking, stopping: threading.Event) -> Grade:
    if submission.main is None:
        return Grade("error", " ".join(submission.faults) or NO_CODE)
    try:
        with WorkerProcess(serve, ENVIRONMENT) as worker:
            worker.send("submission", (submission, marking))
            return _metered(worker.watch(until=stopping.is_set), marking)
    except WorkerDied as death:
        return Grade("error", f"{DIED}: {death}.")


def _metered(messages: Iterable[Message], marking: Marking) -> Grade:
    """Wait for the grade. Time is counted here, since a thread in the worker could be shut out."""
    process_id, call_began, looked = None, None, monotonic()
    used = cpu = megabytes = asleep = asleep_in_calls = 0.0
    for topic, content in messages:
        if topic == "grade":
            return Grade(*content)._replace(seconds=used + asleep_in_calls)
        if topic == "time":
            (process_id, used, call_began), in_this_call = content, 0.0
        else:  # No message is waiting, so a call that began is still going on.
            in_this_call = 0.0 if call_began is None else max(0.0, cpu - call_began)
        if process_id is not None and monotonic() > looked + POLL_SECONDS:
            looked, cpu_before = monotonic(), cpu
            cpu, megabytes, is_queuing = _usage(process_id)
            if cpu == cpu_before and not is_queuing:
                asleep += POLL_SECONDS
                asleep_in_calls += 0.0 if call_began is None else POLL_SECONDS
        seconds = used + in_this_call + asleep_in_calls
        if megabytes > marking.memory_megabytes:
            reason = f"{OVER_MEMORY} {marking.memory_megabytes} MB of memory."
            return Grade("error", reason, seconds=seconds)
        if seconds > marking.time_limit:
            reason = f"Its own code had run for {marking.time_limit:g} s, and was not done."
            return Grade("timeout", reason, f"{reason} {ADVICE}", None, seconds)
        if cpu + asleep > seconds + CHECKING_SECONDS:
            reason = "Our checks of its model did not end; read this one yourself."
            return Grade("timeout", reason, seconds=seconds)
    return Grade("error", "Marking was interrupted.")


def _usage(process_id: int) -> tuple[float, float, bool]:
    """CPU seconds and megabytes of a process and its descendants, and whether any wants a core."""
    seconds, megabytes, is_queuing = 0.0, 0.0, False
    with suppress(psutil.Error):
        parent = psutil.Process(process_id)
        for process in (parent, *parent.children(recursive=True)):
            seconds += sum(process.cpu_times()[:4])
            megabytes += process.memory_info().rss / 2**20
            # Other systems call a process "running" even while it sleeps.
            is_queuing |= psutil.LINUX and process.status() not in ("sleeping", "zombie")
    return seconds, megabytes, is_queuing
