"""Run a solver's program so that it outlives neither its time limit, nor Ctrl-C, nor us."""

import math
import os
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..run import Run

POLL_SECONDS = 0.05
#: Past the time limit, the program is asked to stop after this long, and killed after this long.
ASK_AFTER_SECONDS, KILL_AFTER_SECONDS = 0.3, 2.0
#: After Ctrl-C it has this long to write its best solution; `Run` waits a little longer.
INTERRUPT_SECONDS = 0.7


class Ended(NamedTuple):
    """A program's output and exit code, and whether we cut it short."""

    log: str
    code: int
    cut_short: bool


def run_program(command: list[str], folder: Path, run: Run) -> Ended:
    """Run the command in `folder`, and in a session of its own so that only we signal it."""
    with (
        subprocess.Popen(
            command,
            cwd=folder,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        ) as program,
        _killed_with_us(program),
    ):
        return _wait(program, run)


def _wait(program: subprocess.Popen[bytes], run: Run) -> Ended:
    asked, kill_at = False, math.inf
    while True:
        try:
            log, _ = program.communicate(timeout=POLL_SECONDS)
            return Ended(log.decode("utf-8", errors="replace"), program.returncode, asked)
        except subprocess.TimeoutExpired:
            pass
        if not asked and (run.interrupted or run.elapsed > run.time_limit + ASK_AFTER_SECONDS):
            asked, kill_at = True, run.elapsed + KILL_AFTER_SECONDS - ASK_AFTER_SECONDS
            if os.name == "posix":
                program.send_signal(signal.SIGINT)
        if run.interrupted:
            kill_at = min(kill_at, run.elapsed + INTERRUPT_SECONDS)
        if run.elapsed > kill_at:
            program.kill()


@contextmanager
def _killed_with_us(program: subprocess.Popen[bytes]) -> Iterator[None]:
    """Kill the program on leaving, even by `kill -9`: that closes the pipe that a shell reads."""
    watcher = None
    try:
        if os.name == "posix":
            script = ["/bin/sh", "-c", f"read _; kill -KILL {program.pid} 2>/dev/null"]
            watcher = subprocess.Popen(script, stdin=subprocess.PIPE, start_new_session=True)
        yield
    finally:
        program.kill()
        if watcher is not None:
            watcher.kill()
            watcher.communicate()
