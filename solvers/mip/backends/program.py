"""Run a solver's program so that it outlives neither its time limit, nor Ctrl-C, nor us."""

import io
import os
import queue
import re
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from ...runtime.children import ONE_THREAD, Child
from ...runtime.cpu_time import count_child
from ...runtime.run import Run
from .task import Outcome, SolverFailure

POLL_SECONDS = 0.05
#: Past the time limit, the program is asked to stop after this long, and killed after this long.
ASK_AFTER_SECONDS, KILL_AFTER_SECONDS = 0.3, 2.0
#: After Ctrl-C it has this long to write its best solution; `Run` waits a little longer.
INTERRUPT_SECONDS = 0.7
#: The line in which CBC and scip_race.py tell their CPU time as they end.
CPU_TIME = re.compile(r"\s*Total time \(CPU seconds\):\s+(\d+\.?\d*)\s")


class Ended(NamedTuple):
    """A program's exit code, whether we asked it to stop, and the end of its output."""

    code: int
    cut_short: bool
    last_words: str

    def without_answer(self, title: str) -> Outcome:
        """A stop, if we ended the solver of this title. Otherwise raise SolverFailure."""
        if self.cut_short:
            return Outcome("stopped", note=f"{title} was ended before it had written its answer")
        if self.code < 0:
            raise SolverFailure(
                f"{title} died of signal {-self.code} ({signal.strsignal(-self.code)})"
            )
        raise SolverFailure(f"{title} failed with exit code {self.code}: {self.last_words}")


def run_program(
    command: list[str], child: Child, run: Run, on_line: Callable[[str], None]
) -> Ended:
    """Run the command in the child's folder, and pass on each line of output as it comes."""
    ours, theirs = _channel()
    lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
    try:
        threading.Thread(target=_read, args=(ours, lines), daemon=True).start()
        streams = {"stdin": subprocess.DEVNULL, "stdout": theirs, "stderr": theirs}
        program = child.start(command, ONE_THREAD, cwd=child.folder, **streams)
    finally:
        os.close(theirs)
    stopper, output_ended = _Stopper(program, run), False
    last_lines: deque[str] = deque(maxlen=2)
    while not (output_ended and _has_ended(program)):
        with suppress(queue.Empty):
            if not output_ended and (line := lines.get(timeout=POLL_SECONDS)) is not None:
                on_line(line)
                if reported := CPU_TIME.match(line):
                    count_child(float(reported[1]))
                last_lines.extend(filter(None, [line.strip()]))
            else:
                output_ended = True
        stopper.act_if_due()
        if stopper.has_killed and lines.empty():
            output_ended = True  # A process that it started may hold the output open.
    return Ended(program.returncode, stopper.has_asked, " ".join(last_lines))


class _Stopper:
    """Asks a program to stop once its run has ended, and kills it if it does not."""

    def __init__(self, program: subprocess.Popen[bytes], run: Run) -> None:
        self.program, self.run = program, run
        self.ask_at = run.time_limit + ASK_AFTER_SECONDS
        self.kill_at = run.time_limit + KILL_AFTER_SECONDS
        self.has_asked = self.has_killed = False

    def act_if_due(self) -> None:
        now = self.run.elapsed
        if self.run.interrupted:
            self.kill_at = min(self.kill_at, now + INTERRUPT_SECONDS)
        if now > self.kill_at:
            self.program.kill()
            self.has_asked = self.has_killed = True
        elif now > self.ask_at or (self.run.interrupted and not self.has_asked):
            # We ask again and again, since CBC forgets what it is told before its search begins.
            self.has_asked, self.ask_at = True, now + POLL_SECONDS
            if os.name == "posix":
                self.program.send_signal(signal.SIGINT)


def _channel() -> tuple[int, int]:
    """A terminal if there is one to be had, since CBC 2.10 holds back what it writes to a pipe."""
    if sys.platform != "win32":
        with suppress(OSError):
            return os.openpty()
    return os.pipe()


class _Output(io.RawIOBase):
    """Our end of the channel, which is read to its very end."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        # Linux reports a closed terminal as an error, at times while its last output is still on
        # the way. Only a second error in a row means the end.
        for _ in range(2):
            with suppress(OSError):
                data = os.read(self._descriptor, len(buffer))
                buffer[: len(data)] = data
                return len(data)
        return 0


def _read(descriptor: int, lines: queue.SimpleQueue[str | None]) -> None:
    output = io.BufferedReader(_Output(descriptor))
    for line in io.TextIOWrapper(output, encoding="utf-8", errors="replace"):
        lines.put(line)
    os.close(descriptor)
    lines.put(None)


def _has_ended(program: subprocess.Popen[bytes]) -> bool:
    with suppress(subprocess.TimeoutExpired):
        program.wait(POLL_SECONDS)
    return program.returncode is not None
