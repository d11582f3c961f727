"""Stops the building of a model at the time limit, so that no formulation has to read a clock."""

import ctypes
import logging
import threading
from collections.abc import Callable
from typing import TypeVar

from ..result import Claim
from ..runtime.run import Run

Model = TypeVar("Model")

UNBUILT = "stopped before the model was built"
POLL_SECONDS = 0.02
#: Python drops an exception that arrives in a destructor, so it may have to be raised again.
RETRY_SECONDS = 0.5


class _OutOfTime(BaseException):
    """Like KeyboardInterrupt, it passes a library's `except Exception`."""


def built_in_time(build: Callable[[], Model], run: Run) -> Model | None:
    """What `build` returns, or None if the time limit or Ctrl-C comes first.

    A second thread watches the clock, and has Python raise an exception in this one.
    """
    if run.remaining == 0:
        return None
    builder, building = ctypes.c_ulong(threading.get_ident()), threading.Lock()

    def watch() -> None:
        pause = POLL_SECONDS
        while not building.acquire(timeout=pause):
            if run.remaining == 0 and building.locked():
                ctypes.pythonapi.PyThreadState_SetAsyncExc(builder, ctypes.py_object(_OutOfTime))
                pause = RETRY_SECONDS

    def is_in_time(record: logging.LogRecord) -> bool:
        return run.remaining > 0

    watcher = threading.Thread(target=watch, daemon=True)
    pyomo_log = logging.getLogger("pyomo.core")
    pyomo_log.addFilter(is_in_time)  # Pyomo would report the rule that was stopped as a failure.
    building.acquire()
    try:
        watcher.start()
        try:
            return build()
        finally:
            building.release()
            watcher.join()
    except _OutOfTime:
        return None
    finally:
        pyomo_log.removeFilter(is_in_time)


def supervised(work: Callable[[], Model], run: Run) -> Model:
    """What `work` returns. Meanwhile the run's clock goes, and Ctrl-C is noticed."""
    results = []

    def keep_result() -> Claim:
        results.append(work())
        return Claim()

    run.supervise(keep_result)
    if run.interrupted:
        raise KeyboardInterrupt
    return results[0]
