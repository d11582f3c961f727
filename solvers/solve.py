"""The one path from an instance to a result: load the method, time it, check its answer."""

import math
from collections.abc import Callable
from dataclasses import replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ..models.errors import InputError
from ..models.files.output import PathLike, new_log
from ..models.instance import Instance, require_instance
from ..models.problem import PAPER, Problem
from . import second_opinion
from .method import Method, Option, Solver
from .registry import MethodLike, find_method
from .result import Claim, Interrupted, Result, check
from .runtime import cpu_time
from .runtime.failures import describe, log_traceback
from .runtime.run import Progress, Run, WarmStart
from .search.dispatch import search_for
from .uncompiled import uncompiled_proof


class Execution(NamedTuple):
    """A result, with what only studies and validation need."""

    result: Result
    claim: Claim
    cpu_seconds: float
    trace: list[Progress]
    start: WarmStart | None


def solve(
    instance: Instance,
    method: MethodLike = "auto",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    allow_idle: bool = False,
    log: PathLike | None = None,
    overwrite: bool = False,
    **options: Option,
) -> Result:
    """Find a sequence with a small value and, where the method can, prove it optimal.

    Parameters
    ----------
    instance
        The jobs.
    method
        A name from `stepshop methods`, "FILE.py:FUNCTION", or a function of your own.
    time_limit
        Seconds of wall time. Only `auto` and `search` have a limit by default.
    seed
        Seeds the methods that use random numbers.
    allow_idle
        Let a machine wait for a learning date.
    log
        A file for the solver's own log. It is written as the solver runs.
    overwrite
        Let the log replace a file that is not an earlier log.
    **options
        The method's own options, such as ``node_limit=10**6``.

    Returns
    -------
    Result
        The status, the best schedule and the bound. A method that fails keeps the schedule that
        it had, with a message, or else gives the status "error".

    Raises
    ------
    InputError
        If the method is unknown, not installed, or cannot take this instance.
    Interrupted
        On Ctrl-C. It is a KeyboardInterrupt that carries the best result so far.

    Examples
    --------
    >>> import stepshop
    >>> result = stepshop.solve(stepshop.example("workshop"), "bnb")
    >>> result.status, result.makespan
    ('optimal', 56)
    """
    chosen = find_method(method).with_options(options)
    settings: dict[str, Any] = {"time_limit": time_limit, "seed": seed, "allow_idle": allow_idle}
    if log is None and (result := first_answer(instance, chosen, **settings)):
        return result
    _require_solvable(instance, chosen, time_limit, seed)
    log_file = None if log is None else new_log(log, overwrite)
    return execute(instance, chosen, log=log_file, **settings).result


def first_answer(
    instance: Instance, method: Method, *, time_limit: float | None, seed: int, allow_idle: bool
) -> Result | None:
    """The optimum of a small instance, if plain Python gives it sooner than compiling would."""
    _require_solvable(instance, method, time_limit, seed)
    proof = uncompiled_proof(instance, method, Run(bool(allow_idle), time_limit, seed))
    return proof and check(proof[0], instance, method.name, bool(allow_idle), proof[1])


def execute(
    instance: Instance,
    method: Method,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    allow_idle: bool = False,
    start: WarmStart | Literal["cold"] | None = None,
    log: Path | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_change: Callable[[Run], None] | None = None,
    on_end: Callable[[], None] = lambda: None,
) -> Execution:
    """Time one run and check its answer. A `start` overrides the method's option `warm_start`.

    `on_end` is called once the clock has stopped, and before the check.
    """
    _require_solvable(instance, method, time_limit, seed)
    if start is not None and "warm_start" in method.options:
        method = replace(method, arguments={**method.arguments, "warm_start": start != "cold"})
    solver = prepare(method, len(instance), instance.problem)
    ticks = instance.in_ticks
    limit = method.default_time_limit if time_limit is None else time_limit
    run = Run(bool(allow_idle), limit, seed, None if start == "cold" else start, log, on_change)
    cpu_before = cpu_time.cpu_seconds()
    try:
        claim = run.supervise(lambda: solver(ticks, run), on_progress)
    except InputError:
        raise
    except Exception as error:
        claim = _after_failure(error, method, run)
    seconds, cpu_seconds = run.elapsed, cpu_time.cpu_seconds() - cpu_before
    on_end()
    result = _judged(claim, instance, method, run, seconds)
    if claim.cause is not None:
        log_traceback(claim.cause)
    if run.interrupted:
        raise Interrupted(result, run.trace)
    return Execution(result, claim, cpu_seconds, run.trace, run.start_used)


def prepare(method: Method, jobs: float = math.inf, problem: Problem = PAPER) -> Solver:
    """Import and compile all that a run on this many jobs needs, so that none of it is timed."""
    from .runtime.compiled import before_compiling

    with before_compiling():
        solver = method.load(problem)
        if method.rests_on != "own code" and jobs > second_opinion.MAX_JOBS_TO_ENUMERATE:
            search_for(problem).warm_up()
    return solver


def _after_failure(error: Exception, method: Method, run: Run) -> Claim:
    """The best schedule and the last valid bound that a method had when it raised `error`."""
    if run.best.order is None:
        return Claim(error=describe(error), cause=error)
    # What a solver shows while it runs has not been checked, but its warm start is our own.
    last = run.progress if method.rests_on == "own code" else run.start_used
    bound = None if last is None or method.kind == "unsound" else last.lower_bound
    note = f"the method failed, and this is the best that it had found: {describe(error)}"
    return replace(run.best, lower_bound=bound, note=note, cause=error)


def _judged(claim: Claim, instance: Instance, method: Method, run: Run, seconds: float) -> Result:
    """Put the claim through the evaluator and then, if it stands, through the second opinion."""
    result = check(claim, instance, method.name, run.allow_idle, seconds)
    if result.status == "error":
        return result
    try:
        reviewed = second_opinion.reviewed(claim, method, instance, run)
    except KeyboardInterrupt:  # The schedule is safe to keep, but an unchecked bound is not.
        run.interrupted, reviewed = True, replace(claim, lower_bound=None)
    if reviewed is claim:
        return result
    return check(reviewed, instance, method.name, run.allow_idle, seconds)


def _require_solvable(
    instance: Instance, method: Method, time_limit: float | None, seed: int
) -> None:
    require_instance(instance)
    require_settings(time_limit, seed)
    method.require_fits(instance)


def require_settings(time_limit: float | None, seed: int) -> None:
    """Raise InputError unless the time limit and the seed can be used."""
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) > 0):
        raise InputError(f"the time limit must be a number above 0 seconds, not {time_limit!r}")
    if not (isinstance(seed, Integral) and 0 <= seed < 2**32):
        raise InputError(f"the seed must be a whole number from 0 to {2**32 - 1}, not {seed!r}")
