"""How much a subject has cost so far, so that no one model can hold a validation up."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

#: The count is blind to some costs, such as slow Python in a user's function. So a budget also ends
#: once this many seconds of CPU time have gone for each of its work units.
MOST_SECONDS_A_UNIT = 2.0


class Meter:
    """Counts work units. One is about a second, but it is counted, so that runs repeat."""

    def __init__(self) -> None:
        self.work = 0.0
        self.seconds = 0.0

    @contextmanager
    def timing(self) -> Iterator[None]:
        """Measure the CPU time of a build or a solve."""
        started = time.thread_time()
        try:
            yield
        finally:
            self.seconds += time.thread_time() - started

    def budget(self, units: float) -> Callable[[], bool]:
        """A function that says whether this much has been spent from now on."""
        work, seconds = self.work + units, self.seconds + MOST_SECONDS_A_UNIT * units
        return lambda: self.work > work or self.seconds > seconds
