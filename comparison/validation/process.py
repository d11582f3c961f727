"""Validate in a worker process, which can be stopped even if the user's code never returns."""

import logging
import math
import pickle
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...models.errors import InputError
from ...solvers.runtime.worker_process import Parent, WorkerDied, WorkerProcess
from .checks.subject import Check, Diagnosis, Finding
from .explain.failure import Verdict
from .instances.case import Case
from .instances.stages import trial_case
from .report import Section
from .runner import SECONDS_TO_EXPLAIN, failure_of, save
from .settings import ValidationSettings

#: With no time limit, the user's code is given this long to load, or to return from one call.
CALL_SECONDS = 120.0
#: A call that has lasted this long when the time is up is reported as the cause.
SUSPECT_SECONDS = 2.0

log = logging.getLogger("stepshop")


class CannotTravel(Exception):
    """The function could not be rebuilt in the worker process."""


class Watcher:
    """Follows a validation's messages: ("section", Section) and ("calling", Case or None)."""

    def __init__(self, on_progress: Callable[[str], None]) -> None:
        self.on_progress = on_progress
        self.sections: dict[tuple[str, bool], Section] = {}
        self.status = "Loading"
        self.calling: Case | None = None
        self.heard = time.monotonic()
        self.is_explaining = False

    def __call__(self, topic: str, content: Any) -> None:
        self.heard = time.monotonic()
        if topic == "calling":
            self.calling = content
            return
        self.sections[content.subject, content.scope.allow_idle] = content
        jobs = max(content.sizes, default=0)
        self.status = f"{content.subject}: {content.instances:,} instances of up to {jobs} jobs"
        if content.failure:
            self.status += "; looking into a failure"
        self.is_explaining = content.is_being_explained
        self.on_progress(self.status)


def sections_from_worker(
    name: str,
    command: str,
    pickled: bytes,
    settings: ValidationSettings,
    on_progress: Callable[[str], None],
) -> list[Section]:
    """Validate the pickled method, and return as much as was found within the time limit."""
    watcher, started = Watcher(on_progress), time.monotonic()
    with WorkerProcess(serve) as worker:
        deadline = time.time() + (settings.time_limit or math.inf)
        worker.send("validate", (pickled, settings, command, deadline, log.getEffectiveLevel()))
        try:
            for topic, content in worker.watch(
                until=lambda: _is_late(watcher, started, settings.time_limit)
            ):
                if topic == "done":
                    return list(watcher.sections.values())
                if topic == "raise":
                    raise content
                if topic == "quiet":
                    on_progress(watcher.status)
                else:
                    watcher(topic, content)
        except WorkerDied as death:
            return _broken_off(name, command, watcher, settings, death)
        return _broken_off(name, command, watcher, settings, None)


def _is_late(watcher: Watcher, started: float, time_limit: float | None) -> bool:
    if time_limit is not None:
        # The worker keeps to two of these spans, but a call of the user's code cannot be hurried.
        grace = 3 * SECONDS_TO_EXPLAIN if watcher.is_explaining else 0
        return time.monotonic() > started + time_limit + grace
    in_users_code = watcher.calling is not None or not watcher.sections
    return in_users_code and time.monotonic() > watcher.heard + CALL_SECONDS


def _broken_off(
    name: str,
    command: str,
    watcher: Watcher,
    settings: ValidationSettings,
    death: WorkerDied | None,
) -> list[Section]:
    """The sections so far, the last of which did not reach its end."""
    *finished, last = watcher.sections.values() or [Section(name, settings.scope)]
    case, waited = watcher.calling, time.monotonic() - watcher.heard
    if last.failure is not None:
        return [*finished, last]
    if death is not None:
        if not watcher.sections:
            raise InputError(f"{name} could not be loaded: {death}")
        cause = f"While {'the function ran' if case else 'it was checked'}, {death}."
    elif case is not None and waited > SUSPECT_SECONDS:
        cause = f"The function had not returned after {waited:.0f} s. Has it an endless loop?"
    else:
        return [*finished, replace(last, timed_out=True)]
    finding = Finding(Check.RUNS, case or trial_case(last.scope._replace(assumption=None)))
    failure = failure_of(
        last.subject, finding, Diagnosis(cause), settings.out if case else None, command
    )
    save(failure)
    verdict: Verdict = "error" if death else "timeout"
    failure = replace(failure, verdict=verdict, has_counterexample=case is not None)
    return [*finished, replace(last, failure=failure)]


def serve(parent: Parent) -> None:
    """What the worker process does: one validation."""
    from .plan import run_here

    _, (pickled, settings, command, deadline, level) = parent.receive()
    log.addHandler(parent)
    log.setLevel(level)
    try:
        try:
            spec = pickle.loads(pickled)
        except Exception as error:
            raise CannotTravel(str(error)) from error
        run_here(spec, settings, parent.send, command, deadline)
        parent.send("done")
    except (InputError, CannotTravel) as error:
        parent.send("raise", error)
    for _ in parent:  # The caller ends this process, once it has read every message.
        pass
