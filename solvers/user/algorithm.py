"""What a user's function gets from its run, and what it reports back while it works."""

import math
import threading
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ...models.instance import Instance
from ...models.schedule import schedule_of
from ..result import Claim
from ..runtime.run import Run
from ..search.dispatch import search_for
from .answer import claim_of


class Stopped(BaseException):
    """Ends a function from within `report_progress`. No `except Exception` can catch it."""


class Algorithm:
    """One call of a function with these parameters. Its best answer so far is `run.best`."""

    def __init__(self, instance: Instance, run: Run, parameters: Collection[str]) -> None:
        self.instance, self.run, self.parameters = instance, run, parameters
        self._reporting, self._has_returned = threading.RLock(), False

    def arguments(self, warm_start: bool) -> dict[str, Any]:
        """What to pass for those parameters."""
        run, sequence, time_limit = self.run, None, self.run.time_limit
        if warm_start and "initial_sequence" in self.parameters:
            start = search_for(self.instance.problem).warm_start(self.instance, run)
            sequence = [self.instance.names[j] for j in start.order]
            if run.start is None:  # It was found on this run's clock.
                time_limit = run.remaining
        values = {
            "time_limit": time_limit,
            "seed": run.seed,
            "initial_sequence": sequence,
            "report_progress": self.report_progress,
        }
        if time_limit == math.inf:  # The function's own default stands.
            del values["time_limit"]
        return {name: value for name, value in values.items() if name in self.parameters}

    def report_progress(self, answer: object) -> None:
        """Keep the answer, and stop a function that cannot know that its time is up."""
        with self._reporting:
            if self._has_returned:
                return
            self.keep(claim_of(answer, self.instance))
        is_late = self.run.remaining == 0 and "time_limit" not in self.parameters
        if is_late or self.run.interrupted:
            raise Stopped

    def close(self) -> None:
        """Ignore what any thread of the function reports from now on."""
        with self._reporting:
            self._has_returned = True

    def keep(self, claim: Claim) -> None:
        """Keep the best sequence, the highest bound and the latest count of nodes."""
        best = self.run.best
        if claim.order is not None and claim.order != best.order:
            value = schedule_of(self.instance, claim.order, self.run.allow_idle).value_in_ticks
            if best.value is None or value <= best.value:
                best = replace(best, order=claim.order, value=value)
        if claim.lower_bound is not None:
            bound = max(claim.lower_bound, best.lower_bound or 0)
            best = replace(best, lower_bound=bound)
        if claim.nodes is not None:
            best = replace(best, nodes=claim.nodes)
        self.run.best = best
        self.run.show(best.value, best.lower_bound)
        if "initial_sequence" not in self.parameters:
            self.run.start_used = None  # Or a study would record a start that it never got.
