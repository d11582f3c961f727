"""A quick first answer on a machine that has not compiled the kernels yet.

Compiling takes many seconds, in which plain Python proves a small instance many times over. So the
same method is first tried in a process with NUMBA_DISABLE_JIT=1.
"""

from contextlib import suppress
from dataclasses import replace

from ..models.instance import Instance
from .method import Method
from .result import Claim
from .runtime.children import ONE_THREAD
from .runtime.run import Run
from .runtime.worker_process import Parent, WorkerDied, WorkerProcess

PATIENCE_SECONDS = 4.0
NOTE = "this run did not wait for its code to be compiled, so do not compare its time with others"

_has_tried = False


class _NotCompiledError(Exception):
    """A kernel is not in the cache."""


def uncompiled_proof(instance: Instance, method: Method, run: Run) -> tuple[Claim, float] | None:
    """A proof and the seconds that it took, or None if the compiled method should be used.

    A process tries this once. A program that solves a second instance is likely to solve many.
    """
    global _has_tried
    has_tried, _has_tried = _has_tried, True
    if (
        has_tried
        or len(instance) > method.max_jobs_uncompiled
        or _loads_from_cache(method, instance)
    ):
        return None
    with WorkerProcess(serve, ONE_THREAD | {"NUMBA_DISABLE_JIT": "1"}) as process:
        process.send("solve", (instance.in_ticks, method, run.allow_idle, run.time_limit, run.seed))
        with suppress(TimeoutError, WorkerDied):
            claim, seconds = process.receive(PATIENCE_SECONDS)[1]
            if claim.value is not None and claim.value == claim.lower_bound:
                return replace(claim, note=NOTE), seconds
    return None


def _loads_from_cache(method: Method, instance: Instance) -> bool:
    from .runtime.compiled import before_compiling

    def refuse() -> None:
        raise _NotCompiledError

    try:
        with before_compiling(refuse):
            method.load(instance.problem)
    except _NotCompiledError:
        return False
    return True


def serve(parent: Parent) -> None:
    """Answer one request, in the child process."""
    instance, method, *settings = parent.receive()[1]
    solver, run = method.load(instance.problem), Run(*settings)
    claim = run.supervise(lambda: solver(instance, run))
    parent.send("done", (claim, run.elapsed))
