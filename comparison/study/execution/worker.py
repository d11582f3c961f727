"""A worker turns each task into a record, whatever becomes of the process that runs it."""

import logging
import math
import threading
import time
from collections.abc import Callable, Hashable

from ....solvers.mip.claims import with_note
from ....solvers.result import Claim
from ....solvers.runtime.worker_process import WorkerDied, WorkerProcess
from ..storage.records import Failure, Record, failed
from ..task import LastReport, Task
from .named_files import by_name, stamps
from .serve import serve

#: A run is killed once it is this far past its time limit. That leaves time for the solver to stop.
GRACE_SECONDS, GRACE_SHARE = 8.0, 0.1
LOAD_SECONDS, OPINION_SECONDS = 600.0, 30.0
MEASURE_SECONDS = 30.0

log = logging.getLogger("stepshop")

# One worker at a time loads a method that none has loaded yet. If that means compiling, the
# others then find the code in Numba's cache.
_first_load = threading.Lock()
_ever_loaded: set[Hashable] = set()
_notices_given: set[str] = set()


class WorkerClosed(Exception):
    """The study has stopped, so this run has no outcome."""


class Worker:
    """Runs one task at a time in a long-lived process, and replaces that process when needed."""

    def __init__(self) -> None:
        self._process: WorkerProcess | None = None
        self._loaded: set[Hashable] = set()
        self._give_numbers: set[str] = set()
        self._closed = False
        self._starting = threading.Lock()

    def run(self, task: Task, keep: Callable[[Record], None] = lambda record: None) -> Record:
        """Run a task. A finished run is given to `keep` before its model is measured."""
        files = task.method.named_files
        before = stamps(files)

        def with_files(record: Record) -> Record:
            written = sorted({name for name, *_ in before ^ stamps(files)})
            tracked = {"named_files": by_name(files), "written_files": written}
            return record | tracked if files else record

        return with_files(self._run(task, lambda record: keep(with_files(record))))

    def _run(self, task: Task, keep: Callable[[Record], None]) -> Record:
        task = task._replace(gives_numbers=task.method.identity in self._give_numbers)
        process = self._live_process()
        try:
            fault = self._load(process, task)
        except (TimeoutError, WorkerDied) as error:
            fault = str(error) or f"it took more than {LOAD_SECONDS:g} s"
        if fault is not None:
            self._discard(process)
            return failed(task, "error", f"the method could not be loaded: {fault}")
        return self._watch(process, task, keep)

    def close(self) -> None:
        """Kill the process for good. Any thread may call this."""
        with self._starting:
            self._closed = True
        if self._process is not None:
            self._process.kill()

    def _watch(self, process: WorkerProcess, task: Task, keep: Callable[[Record], None]) -> Record:
        limit, started = task.time_limit or math.inf, time.perf_counter()
        allowed = limit * (1 + GRACE_SHARE) + GRACE_SECONDS
        # The process has the method already, and a user's may carry much data.
        process.send("run", task._replace(method=task.method._replace(pickled=b"")))
        best, trace = Claim(), []
        try:
            while True:
                topic, content = process.receive(started + allowed - time.perf_counter())
                if topic == "reported":
                    best, point = content
                    trace.append(point)
                elif topic == "ended":  # The second opinion may work for as long as the method did.
                    took = time.perf_counter() - started
                    allowed = max(allowed, took * (2 + GRACE_SHARE) + OPINION_SECONDS)
                else:
                    break
        except (TimeoutError, WorkerDied) as error:
            last = LastReport(best, trace, time.perf_counter() - started)
            self._discard(process)
            return self._broken_off(task, last, error)
        if topic == "measuring":
            keep(content)
            try:
                topic, content = process.receive(MEASURE_SECONDS)
            except (TimeoutError, WorkerDied):
                topic = "spoiled"
        record: Record | None = content
        if record is None:  # The next call must not gain from what this one has cached.
            self._discard(process)
            self._give_numbers.add(task.method.identity)
            return self._run(task, keep)
        is_out_of_memory = record["failure"] == "error" and "MemoryError" in record["message"]
        if is_out_of_memory:
            record["message"] = f"ran out of memory: {record['message']}"
        if is_out_of_memory or topic == "spoiled":
            process.kill()
        return record

    def _broken_off(self, task: Task, last: LastReport, error: Exception) -> Record:
        """The record of a run whose process is gone. A new process checks what it had reported."""
        failure: Failure = "crashed" if isinstance(error, WorkerDied) else "hung"
        reason = str(error) or f"killed, as it hung past its time limit of {task.time_limit:g} s"
        if last.claim.order is None:
            return failed(task, failure, reason, last.seconds)
        claim = with_note(last.claim, f"{reason}; this is the best that it had reported")
        record = self.run(task._replace(last_report=last._replace(claim=claim)))
        return record | {"cpu_seconds": None}

    def _live_process(self) -> WorkerProcess:
        with self._starting:
            if self._closed:
                raise WorkerClosed
            if self._process is None or not self._process.is_alive:
                if self._process is not None:
                    self._process.kill()
                self._process, self._loaded = WorkerProcess(serve, on_log=_warn_once), set()
            return self._process

    def _load(self, process: WorkerProcess, task: Task) -> str | None:
        """Import and compile the method, before any clock starts. Returns why that failed."""
        # Another problem needs other code, and so may a larger instance, for the second opinion.
        what = task.method.identity, task.instance.problem, len(task.instance)

        def load() -> str | None:
            process.send("load", (task, log.getEffectiveLevel()))
            fault: str | None = process.receive(LOAD_SECONDS)[1]
            if fault is None:
                self._loaded.add(what)
            return fault

        if what in self._loaded:
            return None
        if what not in _ever_loaded:
            with _first_load:
                if what not in _ever_loaded:
                    fault = load()
                    _ever_loaded.add(what)
                    return fault
        return load()

    def _discard(self, process: WorkerProcess) -> None:
        process.kill()
        if self._closed:
            raise WorkerClosed


def _warn_once(level: int, notice: str) -> None:
    """Every worker gives the same notices."""
    if notice not in _notices_given:
        _notices_given.add(notice)
        log.warning("%s", notice)
