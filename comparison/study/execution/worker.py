"""A worker turns each task into a record, whatever becomes of the process that runs it."""

import logging
import math
import threading
import time
from collections.abc import Callable, Hashable
from typing import Any

from ....solvers.runtime.worker_process import WorkerDied, WorkerProcess
from ..storage.records import Record, failed
from ..task import Task
from .serve import serve

#: A run is killed once it is this far past its time limit. That leaves time for the solver to stop,
#: and for the second opinion on its bound.
GRACE_SECONDS, GRACE_SHARE = 8.0, 0.1
LOAD_SECONDS = 600.0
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
        self._closed = False
        self._starting = threading.Lock()

    def run(self, task: Task, keep: Callable[[Record], None] = lambda record: None) -> Record:
        """Run a task. A finished run is given to `keep` before its model is measured."""
        process = self._live_process()
        try:
            fault = self._load(process, task)
        except (TimeoutError, WorkerDied) as error:
            self._discard(process)
            fault = str(error) or f"it took more than {LOAD_SECONDS:g} s"
        if fault is not None:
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
        patience = limit * (1 + GRACE_SHARE) + GRACE_SECONDS
        # The process has the method already, and a user's may carry much data.
        process.send("run", task._replace(method=task.method._replace(pickled=b"")))
        try:
            topic, answer = _reply(process, patience)
        except (TimeoutError, WorkerDied) as error:
            seconds = time.perf_counter() - started
            self._discard(process)
            if isinstance(error, WorkerDied):
                return failed(task, "crashed", str(error), seconds)
            reason = f"killed after {seconds:.1f} s, as it hung past its time limit of {limit:g} s"
            return failed(task, "hung", reason, seconds)
        record: Record = answer
        if topic == "measuring":
            keep(record)
            try:
                record = _reply(process, MEASURE_SECONDS)[1]
            except (TimeoutError, WorkerDied):
                process.kill()
        if record["failure"] == "error" and "MemoryError" in record["message"]:
            process.kill()
            record["message"] = f"ran out of memory: {record['message']}"
        return record

    def _live_process(self) -> WorkerProcess:
        with self._starting:
            if self._closed:
                raise WorkerClosed
            if self._process is None or not self._process.is_alive:
                if self._process is not None:
                    self._process.kill()
                self._process, self._loaded = WorkerProcess(serve), set()
            return self._process

    def _load(self, process: WorkerProcess, task: Task) -> str | None:
        """Import and compile the method, before any clock starts. Returns why that failed."""
        # Another problem needs other code, and so may a larger instance, for the second opinion.
        what = task.method.identity, task.instance.problem, len(task.instance)

        def load() -> str | None:
            process.send("load", (task, log.getEffectiveLevel()))
            fault: str | None = _reply(process, LOAD_SECONDS)[1]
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


def _reply(process: WorkerProcess, seconds: float) -> tuple[str, Any]:
    while (reply := process.receive(seconds))[0] == "log":
        _, notice = reply[1]
        if notice not in _notices_given:
            _notices_given.add(notice)
            log.warning("%s", notice)
    return reply
