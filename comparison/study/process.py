"""A worker process: single-threaded, killable with all that it started, and never orphaned.

It is a fresh interpreter, not one from `multiprocessing`, which would run the user's script again.
"""

import json
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

POLL_SECONDS = 0.25

_ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMEXPR_NUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)

# The pipes move aside first, so that nothing that a method prints or reads can disturb them.
_START = f"""
import json, os, sys
pipes = os.dup(0), os.dup(1)
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)
sys.path[:] = json.loads(sys.argv.pop())
from {__package__}.serve import serve
serve(*pipes)
"""

# A worker stuck in compiled code cannot notice that its study has died. This shell can: its
# standard input closes, and it kills the worker's process group.
_GUARD = 'read -r line; kill -s KILL -- "-$1"; rm -rf -- "$2"'


class WorkerDied(Exception):
    """The process has gone. The message says how."""


class WorkerProcess:
    """A process that exchanges (topic, content) messages with us."""

    def __init__(self) -> None:
        self._scratch = Path(tempfile.mkdtemp(prefix="stepshop-worker-"))
        self._output = (self._scratch / "output").open("a+b", buffering=0)
        self._replies: queue.SimpleQueue[tuple[str, Any] | None] = queue.SimpleQueue()
        self._killing = threading.Lock()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps(list(map(str, sys.path)))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            env=os.environ | _ONE_THREAD | {"TMPDIR": str(self._scratch)},
            start_new_session=True,
        )
        self._guard = self._start_guard() if os.name == "posix" else None
        threading.Thread(target=self._listen, name="stepshop-listener", daemon=True).start()

    @property
    def is_alive(self) -> bool:
        """Whether the process still runs."""
        return self._process.poll() is None

    def send(self, topic: str, content: object) -> None:
        """Send a message. If the process has died, `receive` says so."""
        assert self._process.stdin is not None
        with suppress(OSError, ValueError):
            self._output.truncate(0)
            self._process.stdin.write(pickle.dumps((topic, content)))
            self._process.stdin.flush()

    def receive(self, seconds: float) -> tuple[str, Any]:
        """The next message. Raises TimeoutError or WorkerDied if there is none."""
        deadline = time.monotonic() + seconds
        # A process that has forked can die without closing the pipe, so we also look for that.
        while True:
            was_alive = self.is_alive
            with suppress(queue.Empty):
                if (reply := self._replies.get(timeout=POLL_SECONDS)) is not None:
                    return reply
                was_alive = False
            if not was_alive:
                raise WorkerDied(self._cause_of_death())
            if time.monotonic() > deadline:
                raise TimeoutError

    def kill(self) -> None:
        """End the process and its children, from any thread, and remove their files."""
        with self._killing:
            if self._output.closed:
                return
            for child in self._descendants():  # Some may have left the process group.
                with suppress(psutil.Error):
                    child.kill()
            self._process.kill()
            if self._guard is not None:
                self._guard.communicate(b"\n")
            self._process.wait()
            with suppress(OSError):
                assert self._process.stdin is not None
                self._process.stdin.close()
            self._output.close()
            shutil.rmtree(self._scratch, ignore_errors=True)

    def _start_guard(self) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            ["/bin/sh", "-c", _GUARD, "stepshop-guard", str(self._process.pid), self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def _descendants(self) -> list[psutil.Process]:
        with suppress(psutil.Error):
            if self.is_alive:
                return psutil.Process(self._process.pid).children(recursive=True)
        return []

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(pipe))
        self._replies.put(None)

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        code = self._process.returncode or 0
        cause = f"the worker process exited with status {code}"
        if code < 0:
            cause = f"the worker process died of signal {-code} ({signal.strsignal(-code)})"
        if code == -9:
            cause += ", which usually means that it ran out of memory"
        with suppress(OSError, ValueError, IndexError):
            self._output.seek(max(0, self._output.seek(0, os.SEEK_END) - 300))
            last_line = self._output.read().decode(errors="replace").strip().splitlines()[-1]
            cause += f"; its last output was: {last_line}"
        return cause
