"""Whether a user's code has left something in its process that could affect the next run."""

import gc
import os
import sys
import threading
import time
import tracemalloc
from contextlib import suppress
from pathlib import Path

import psutil

#: The thread in which the method worked takes a moment to end.
SETTLE_SECONDS = 0.2


class Leftovers:
    """Make this before the code is loaded, and call `before_run` once it is."""

    def __init__(self) -> None:
        self._settings = _settings()
        self.before_run()

    def before_run(self) -> None:
        """Libraries set variables as they load, and start threads of their own, which sleep."""
        self._threads, self._environment = psutil.Process().num_threads(), dict(os.environ)

    def exist(self) -> bool:
        """Whether a thread or a process lives on, or a setting of the interpreter has changed."""
        give_up = time.monotonic() + SETTLE_SECONDS
        while threading.active_count() > 1 or psutil.Process().num_threads() > self._threads:
            if time.monotonic() > give_up:
                return True
            time.sleep(0.001)
        is_changed = _settings() != self._settings or os.environ != self._environment
        return is_changed or _has_started_processes()


def _settings() -> tuple[object, ...]:
    profilers = threading.gettrace(), threading.getprofile(), tracemalloc.is_tracing()
    place = Path().stat().st_ino  # The working folder, even if it has been deleted.
    return place, gc.isenabled(), sys.getswitchinterval(), psutil.Process().nice(), *profilers


def _has_started_processes() -> bool:
    if sys.platform != "win32":  # A shell's background job is no child, but stays in our group.
        for pid in psutil.pids():
            with suppress(OSError):
                if os.getpgid(pid) == os.getpid() != pid:
                    return True
    return bool(psutil.Process().children())
