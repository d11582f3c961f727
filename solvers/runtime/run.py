"""One timed run of a method: its settings, its clock, and the thread that it works in.

Compiled code and solver libraries do not notice Ctrl-C. So the method works in a thread of its
own, while the calling thread keeps the clock, reports progress and takes the signal.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..result import Claim, Progress

__all__ = ["BOUND", "CLOCK", "FOREVER", "VALUE", "Progress", "Run", "WarmStart"]

# The slots of `Run.shared`, the array that a compiled kernel shares with the calling thread.
CLOCK, VALUE, BOUND = range(3)
FOREVER = 2**62

TICK_SECONDS = 0.005
PROGRESS_SECONDS = 0.2
INTERRUPT_GRACE_SECONDS = 1.2


class WarmStart(NamedTuple):
    """A sequence, its value, and a bound on the optimum, in ticks."""

    order: list[int]
    value: int
    lower_bound: int


class Run:
    """What a method may ask about, and tell, the run that it is part of.

    Attributes
    ----------
    start
        The schedule and bound that a study gives to all of its exact methods, if it does.
    start_used
        That start, or else the one that the method found for its solver.
    log
        The file to which a solver appends its own log, if the user asked for one.
    trace
        The changes to the incumbent and the lower bound, in time order.
    on_change
        Called at once with each such change, so that it can outlive a process that is killed.
    """

    def __init__(
        self,
        allow_idle: bool = False,
        time_limit: float | None = None,
        seed: int = 0,
        start: WarmStart | None = None,
        log: Path | None = None,
        on_change: Callable[[Run], None] | None = None,
    ) -> None:
        self.allow_idle = allow_idle
        self.time_limit = math.inf if time_limit is None else time_limit
        self.seed = int(seed)
        self.start, self.log, self.on_change = start, log, on_change
        self.start_used = start
        self.trace: list[Progress] = []
        self.interrupted = False
        self.shared = np.array([0, FOREVER, -1], dtype=np.int64)
        self.best = Claim()
        self._tracing, self._stopping = threading.Lock(), threading.Lock()
        self._stoppers: list[Callable[[], object]] = []
        self._started = time.perf_counter()
        self._ended: float | None = None

    @property
    def elapsed(self) -> float:
        """Seconds for which the method has worked."""
        return (self._ended or time.perf_counter()) - self._started

    @property
    def remaining(self) -> float:
        """Seconds left: `inf` with no limit, and 0 after Ctrl-C."""
        return 0.0 if self.interrupted else max(0.0, self.time_limit - self.elapsed)

    def deadline(self, seconds: float = math.inf) -> int:
        """The reading of `shared[CLOCK]` after `seconds` more, or at the time limit if sooner."""
        return int(min(1000 * (self.elapsed + seconds), 1000 * self.time_limit, FOREVER))

    def offer(self, order: Sequence[int], value: int) -> None:
        """Record a schedule, so that it shows as progress and outlives an abandoned method."""
        if self.best.value is None or value < self.best.value:
            self.best = Claim(list(order), value)
        self.show(value=value)

    def show(self, value: int | None = None, lower_bound: int | None = None) -> None:
        """Update the progress display and the trace. A solver's numbers are shown unchecked."""
        if value is not None:
            self.shared[VALUE] = min(self.shared[VALUE], value)
        if lower_bound is not None:
            self.shared[BOUND] = max(self.shared[BOUND], lower_bound)
        self._extend_trace()

    @property
    def progress(self) -> Progress:
        """Where the run stands now."""
        _, value, bound = self.shared.tolist()
        known = (value if value < FOREVER else None, bound if bound >= 0 else None)
        return Progress(self.elapsed, *known)

    def _extend_trace(self) -> None:
        with self._tracing:
            now = self.progress
            if now[1:] != (self.trace[-1][1:] if self.trace else (None, None)):
                self.trace.append(now)
                if self.on_change is not None:
                    self.on_change(self)

    @contextmanager
    def stopped_by(self, stopper: Callable[[], object]) -> Iterator[None]:
        """Within this block, Ctrl-C calls `stopper` again and again, from another thread."""
        self._stoppers.append(stopper)
        try:
            yield
        finally:
            with self._stopping:  # Or a stopper could be called on a solver that was freed.
                self._stoppers.remove(stopper)

    def supervise(
        self, work: Callable[[], Claim], on_progress: Callable[[Progress], None] | None = None
    ) -> Claim:
        """Call `work` in a thread, and return its claim or raise what it raised."""
        outcome: list[Claim | BaseException] = []
        # Plain locks, because Ctrl-C inside the Python code of an Event can leave it broken.
        unwatched, working = threading.Lock(), threading.Lock()
        unwatched.acquire()
        working.acquire()

        def record_outcome() -> None:
            # Wait for the caller, or the two threads contend for the GIL on the clock.
            unwatched.acquire(timeout=TICK_SECONDS)
            self._started = time.perf_counter()
            try:
                outcome.append(work())
            except BaseException as error:
                outcome.append(error)
            self._ended = time.perf_counter()
            working.release()

        worker = threading.Thread(target=record_outcome, name="stepshop-method", daemon=True)
        try:
            worker.start()
            unwatched.release()
            self._keep_clock(working, on_progress)
        except BaseException as error:
            # `Thread.start` waits on an Event, which can turn Ctrl-C into a RuntimeError.
            is_ctrl_c = any(isinstance(x, KeyboardInterrupt) for x in (error, error.__context__))
            if is_ctrl_c or worker.is_alive():  # It never starts if the system is out of memory.
                self._stop(working)
            self.interrupted = is_ctrl_c
            if not is_ctrl_c:
                raise
        if outcome and isinstance(outcome[0], Claim):
            return outcome[0]
        if outcome and isinstance(outcome[0], BaseException) and not self.interrupted:
            raise outcome[0]
        return self.best

    def _keep_clock(
        self, working: threading.Lock, on_progress: Callable[[Progress], None] | None
    ) -> None:
        next_report = PROGRESS_SECONDS
        while not working.acquire(timeout=TICK_SECONDS):
            self.shared[CLOCK] = 1000 * self.elapsed
            self._extend_trace()  # A kernel writes to the shared array without calling `show`.
            if on_progress is not None and self.elapsed >= next_report:
                next_report = self.elapsed + PROGRESS_SECONDS
                on_progress(self.progress)

    def _stop(self, working: threading.Lock) -> None:
        self.interrupted = True
        self.shared[CLOCK] = FOREVER
        give_up = self.elapsed + INTERRUPT_GRACE_SECONDS
        while self._ended is None and self.elapsed < give_up:
            try:
                with self._stopping:
                    for stopper in self._stoppers:
                        stopper()
                working.acquire(timeout=0.05)
            except KeyboardInterrupt:
                continue  # A second Ctrl-C must not leave a solver's process running.
