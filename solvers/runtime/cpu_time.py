"""The CPU time that a run has used, which includes that of a solver's program."""

import os
import sys
import time

_counted_seconds = 0.0


def cpu_seconds() -> float:
    """CPU time of this process and its finished children, CBC among them."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system + _counted_seconds


def count_child(seconds: float) -> None:
    """Count the time that a finished child has reported, if the system does not count it."""
    global _counted_seconds
    if sys.platform == "win32":
        _counted_seconds += seconds
