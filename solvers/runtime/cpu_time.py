"""The CPU time that a run has used, which includes that of a solver's program."""

import ctypes
import os
import subprocess
import sys
import time

_WINDOWS_TICKS_A_SECOND = 10**7
_counted_seconds = 0.0


def cpu_seconds() -> float:
    """CPU time of this process and its finished children, CBC among them."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system + _counted_seconds


def count_finished(child: subprocess.Popen[bytes]) -> None:
    """Windows does not add a child's time to ours, but tells it to whoever holds its handle."""
    global _counted_seconds
    if sys.platform == "win32":
        _, _, kernel, user = times = [ctypes.c_uint64() for _ in range(4)]
        handle = ctypes.c_void_p(child._handle)  # type: ignore[attr-defined]
        if ctypes.windll.kernel32.GetProcessTimes(handle, *map(ctypes.byref, times)):
            _counted_seconds += (kernel.value + user.value) / _WINDOWS_TICKS_A_SECOND
