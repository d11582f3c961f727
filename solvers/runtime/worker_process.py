"""A worker process: single-threaded, killable with all that it started, and never orphaned.

It is a fresh interpreter, not one from `multiprocessing`, which would run the user's script again.
"""

import json
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any, Self

from .children import ONE_THREAD, Child

POLL_SECONDS = 0.25
OUTPUT_BYTES_KEPT = 300

# Only the parent acts on Ctrl-C. It takes a handler: a solver's process would inherit SIG_IGN.
# The pipes move aside first, so that nothing that a method prints or reads can disturb them.
_START = """
import importlib, json, os, signal, sys
signal.signal(signal.SIGINT, lambda *_: None)
pipes = os.dup(0), os.dup(1)
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)
sys.path[:] = json.loads(sys.argv.pop())
function, module, here = sys.argv.pop(), sys.argv.pop(), sys.argv.pop()
parent = importlib.import_module(here).Parent(*pipes)
getattr(importlib.import_module(module), function)(parent)
"""

Message = tuple[str, Any]
#: Stands for `POLL_SECONDS` in which a process sent nothing.
QUIET: Message = "quiet", None

log = logging.getLogger("stepshop")


class WorkerDied(Exception):
    """The process has gone. The message says how."""


class Parent(logging.Handler):
    """The worker's end of the pipes. As a handler of a log, it sends ("log", (level, text))."""

    def __init__(self, requests_from: int, replies_to: int) -> None:
        super().__init__()
        self._requests, self._replies = os.fdopen(requests_from, "rb"), os.fdopen(replies_to, "wb")
        self._sending = threading.Lock()

    def __iter__(self) -> Iterator[Message]:
        """The parent's messages, until it closes the pipe."""
        with suppress(EOFError):
            while True:
                yield self.receive()

    def receive(self) -> Message:
        """Wait for the parent's next message."""
        message: Message = pickle.load(self._requests)
        return message

    def send(self, topic: str, content: object = None) -> None:
        """Send a message. Any thread may call this."""
        message = pickle.dumps((topic, content))
        with self._sending:
            self._replies.write(message)
            self._replies.flush()

    def emit(self, record: logging.LogRecord) -> None:
        self.send("log", (record.levelno, record.getMessage()))


class WorkerProcess:
    """A process that exchanges pickled (topic, content) messages with us.

    It calls `serve`, which must stand at the top level of a module. What it logs goes to `on_log`.
    As a context manager, it is killed at the end of the block.
    """

    def __init__(
        self,
        serve: Callable[[Parent], None],
        environment: Mapping[str, str] = ONE_THREAD,
        on_log: Callable[[int, str], None] = log.log,
    ) -> None:
        names = serve.__module__, serve.__name__
        search_path = json.dumps(list(map(str, sys.path)))
        self._child, self._on_log = Child(), on_log
        self._last_output = b""
        self._replies: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._process = self._child.start(
            [sys.executable, "-P", "-c", _START, __name__, *names, search_path],
            environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )
        threading.Thread(target=self._listen, name="stepshop-listener", daemon=True).start()
        self._drainer = threading.Thread(target=self._drain, name="stepshop-drainer", daemon=True)
        self._drainer.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.kill()

    @property
    def is_alive(self) -> bool:
        """Whether the process still runs."""
        return self._process.poll() is None

    def send(self, topic: str, content: object) -> None:
        """Send a message. If the process has died, `watch` says so."""
        assert self._process.stdin is not None
        with suppress(OSError, ValueError):
            self._last_output = b""
            self._process.stdin.write(pickle.dumps((topic, content)))
            self._process.stdin.flush()

    def watch(self, until: Callable[[], bool]) -> Iterator[Message]:
        """Each message, or QUIET while there is none. Raises WorkerDied once the process has gone.

        `until` is asked before each one, so a stream of messages cannot put off the end.
        """
        while not until():
            was_alive = self.is_alive
            try:
                reply = self._replies.get(timeout=POLL_SECONDS)
            except queue.Empty:  # A process that has forked can die without closing the pipe.
                reply = QUIET if was_alive else None
            if reply is None:
                raise WorkerDied(self._cause_of_death())
            if reply[0] == "log":
                self._on_log(*reply[1])
            else:
                yield reply

    def receive(self, seconds: float) -> Message:
        """The next message. Raises TimeoutError or WorkerDied if there is none."""
        deadline = time.monotonic() + seconds
        for message in self.watch(until=lambda: time.monotonic() >= deadline):
            if message is not QUIET:
                return message
        raise TimeoutError

    def kill(self) -> None:
        """End the process and its children, from any thread, and remove their files."""
        self._child.close()
        with suppress(OSError):
            assert self._process.stdin is not None
            self._process.stdin.close()

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(pipe))
        self._replies.put(None)

    def _drain(self) -> None:
        """Keep only the end of what the process prints, so that it cannot fill the disk."""
        assert self._process.stderr is not None
        with self._process.stderr as pipe:
            while output := os.read(pipe.fileno(), 2**16):
                self._last_output = (self._last_output + output)[-OUTPUT_BYTES_KEPT:]

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        code = self._process.returncode or 0
        cause = f"the worker process exited with status {code}"
        if code < 0:
            cause = f"the worker process died of signal {-code} ({signal.strsignal(-code)})"
        if code == -9:
            cause += ", which usually means that it ran out of memory"
        self._drainer.join(POLL_SECONDS)
        if lines := self._last_output.decode(errors="replace").strip().splitlines():
            cause += f"; its last output was: {lines[-1]}"
        return cause
