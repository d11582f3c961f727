"""Child processes that die with us, along with all that they started."""

import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, Self

import psutil

from .plain_paths import new_plain_folder

ONE_THREAD = dict.fromkeys(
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

# A child that is busy in compiled code cannot notice that we have died, even by `kill -9`. This
# shell can: its standard input closes, and it kills the child's process group.
_GUARD = 'read -r line; kill -s KILL -- "-$1"; rm -rf -- "$2"'


class Child:
    """One child process, and a temporary folder for its files. `close` removes both.

    Windows has no guard, so there a child outlives a parent that is killed outright.
    """

    def __init__(self) -> None:
        self.folder = new_plain_folder()
        self._process: subprocess.Popen[bytes] | None = None
        self._guard: subprocess.Popen[bytes] | None = None
        self._closing = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def start(
        self, command: Sequence[str], environment: Mapping[str, str] = ONE_THREAD, **options: Any
    ) -> subprocess.Popen[bytes]:
        """Start the command with these `Popen` options. Ctrl-C at the terminal reaches only us."""
        variables = {**os.environ, **environment, "TMPDIR": str(self.folder)}
        if sys.platform == "win32":  # It has no sessions, and sends Ctrl-C to a whole group.
            options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
        process = subprocess.Popen(command, env=variables, start_new_session=True, **options)
        self._process = process
        if os.name == "posix":
            self._guard = subprocess.Popen(
                ["/bin/sh", "-c", _GUARD, "stepshop-guard", str(process.pid), self.folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        return process

    def close(self) -> None:
        """Kill the process and its descendants, and remove the folder. Any thread may call this."""
        with self._closing:
            if self._process is not None:
                for descendant in _descendants(self._process):  # Some may have left the group.
                    with suppress(psutil.Error):
                        descendant.kill()
                self._process.kill()
                if self._guard is not None:
                    self._guard.communicate(b"\n")
                self._process.wait()
            self._process = self._guard = None
            shutil.rmtree(self.folder, ignore_errors=True)


def _descendants(process: subprocess.Popen[bytes]) -> list[psutil.Process]:
    with suppress(psutil.Error):
        if process.poll() is None:
            return psutil.Process(process.pid).children(recursive=True)
    return []
