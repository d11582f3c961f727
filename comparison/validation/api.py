"""`stepshop.validate`: decide where each validation runs, and gather the report."""

import os
import pickle
from collections.abc import Callable, Sequence
from pathlib import Path

from ...models.errors import InputError
from ...models.instance import Instance
from ...models.problem import Problem
from ...solvers.registry import METHODS, MethodLike, find_method
from ..study.execution.packed_method import pickled
from .plan import is_users_file, run_here
from .process import CannotTravel, Watcher, sections_from_worker
from .report import Report, Section
from .settings import DEFAULT_MAX_JOBS, ValidationSettings

__all__ = ["ValidationSettings", "run_validation", "validate"]


def validate(
    method: MethodLike | None = None,
    *,
    allow_idle: bool | None = None,
    shop: str = "flow",
    machines: int = 2,
    objective: str = "makespan",
    effect: str = "learning",
    weights: bool = False,
    assume: str | Callable[[Instance], Instance] | None = None,
    cuts: bool = False,
    cut_rows: str | None = None,
    heuristic: bool = False,
    max_jobs: int = DEFAULT_MAX_JOBS,
    depth: int = 1,
    seed: int = 0,
    time_limit: float | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Report:
    """Check a formulation or a method against the true optima and schedules of awkward instances.

    Parameters
    ----------
    method
        Your own function, "FILE.py:FUNCTION", or a name from `stepshop methods`. By default,
        every exact method that is installed.
    allow_idle
        The idle rule. By default, the paper's for your own function, and both for our methods.
    shop, machines, objective, effect, weights
        The problem, and whether its jobs get weights from 1 to 10, as for `generate`.
    assume
        Check only a special case: "no-learning", "common-date" (one date on each machine), or a
        function or "FILE.py:FUNCTION" that turns any instance into one of that case.
    cuts
        Let the model exclude sequences, so long as it keeps an optimal one.
    cut_rows
        Let only the rows whose names match this pattern do so, as in "symmetry*|dominance*".
    heuristic
        Check an algorithm's values and bounds, but do not ask for the optimum.
    max_jobs
        The number of jobs in the largest instances.
    depth
        Check this many times as many instances.
    seed
        Seeds the instances.
    time_limit
        Seconds for the whole validation, which then runs in a process that can be stopped.
        A validation that reaches the limit has not passed.
    out
        A folder for each failure's instance. By default nothing is written.

    Returns
    -------
    Report
        With `passed`, `verdict`, `failures`, `notes`, `doubts` and `to_dict()`; print it to read
        it. A wrong model raises nothing.

    Examples
    --------
    >>> import stepshop
    >>> from stepshop.data.exercises.exercise_2 import build
    >>> report = stepshop.validate(build)
    >>> report.passed
    False
    >>> report.failures[0].found < report.failures[0].expected
    True
    """
    problem = Problem(shop, machines, objective, effect)
    folder = None if out is None else Path(out)
    settings = ValidationSettings(
        allow_idle,
        cuts,
        max_jobs,
        depth,
        seed,
        time_limit,
        folder,
        problem,
        weights,
        cut_rows,
        heuristic,
        assume=assume,
    )
    return run_validation([] if method is None else [method], settings)


def run_validation(
    specs: Sequence[MethodLike],
    settings: ValidationSettings,
    on_progress: Callable[[str], None] | None = None,
) -> Report:
    """Validate each of these in turn, or with none, every exact method that is installed."""
    settings.check()
    show = on_progress or (lambda text: None)
    chosen: Sequence[MethodLike | None] = specs or [None]
    sections = [x for spec in chosen for x in _sections(spec, settings, show)]
    exact = (x for x in METHODS.values() if x.kind == "exact" and x.supports(settings.problem))
    absent = [method.name for method in exact if method.missing and not specs]
    return Report(sections, absent)


def _sections(
    spec: MethodLike | None, settings: ValidationSettings, on_progress: Callable[[str], None]
) -> list[Section]:
    """A function stays in its caller's process if it can, where it may be debugged."""
    # Whoever marks a submission has given us its function, by a name that means nothing outside.
    command = "" if settings.require_model else settings.command(spec)
    if settings.time_limit is None and not is_users_file(spec):
        watcher = Watcher(on_progress)
        run_here(spec, settings, watcher, command)
        return list(watcher.sections.values())
    name = spec if isinstance(spec, str) else getattr(spec, "__name__", "stepshop's methods")
    # A file is loaded only in the worker, since that alone may never end.
    packed = pickle.dumps(spec) if isinstance(spec, str | None) else pickled(find_method(spec))
    try:
        return sections_from_worker(name, command, packed, settings, on_progress)
    except CannotTravel as error:
        raise InputError(
            f"{name} cannot be sent to a worker process ({error}); leave out the time limit, or "
            "give the function as FILE.py:FUNCTION"
        ) from error
