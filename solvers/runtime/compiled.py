"""How kernels are compiled with Numba, and how they read the run's clock.

With NUMBA_DISABLE_JIT=1 in the environment, every kernel stays a plain Python function.
"""

import logging
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic

from .kernel_cache import remove_damaged_files, source_digest
from .run import CLOCK

Function = TypeVar("Function", bound=Callable[..., Any])

log = logging.getLogger("stepshop")

if sys.platform == "win32":
    # Numba tries each folder for its cache with `tempfile`, which on Windows answers a refusal
    # with this many more tries. Two billion, the default, would hang a read-only install.
    tempfile.TMP_MAX = min(tempfile.TMP_MAX, 20)  # type: ignore[misc]


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It makes no arrays, and is inlined into its callers."""
    # `_nrt=False` is private to Numba, and turns off the counting of references to arrays. Without
    # it and `no_cfunc_wrapper`, bnb took 1.5 times as long to run and 1.4 times as long to compile.
    return _compiled(function, _nrt=False, forceinline=True)


def allocating_kernel(function: Function) -> Function:
    """A kernel that may make arrays of its own."""
    return _compiled(function)


def _compiled(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    # Numba names cached code after the function, and notices a change only in its own file.
    function.__qualname__ += f"_{source_digest(function.__module__)}"
    # Kernels release the GIL, so that the run's clock keeps going.
    options.update(nogil=True, no_cfunc_wrapper=True)
    try:
        compiled = numba.njit(cache=True, error_model="numpy", **options)(function)
        remove_damaged_files(Path(compiled.stats.cache_path))
    except RuntimeError:
        _say_once("No folder can hold compiled code; set NUMBA_CACHE_DIR to one that is writable.")
        compiled = numba.njit(error_model="numpy", **options)(function)
    return cast(Function, compiled)


class _OnCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, action: Callable[[], None]) -> None:
        self._action = action

    def on_start(self, compilation: Any) -> None:
        if (compilation.data["dispatcher"].py_func.__module__ or "").startswith("stepshop."):
            self._action()

    def on_end(self, compilation: Any) -> None:
        pass


def announce_compilation() -> None:
    """Tell the user why nothing seems to happen."""
    _say_once("Compiling the method's inner loops. This happens once and is not timed.")


@contextmanager
def before_compiling(action: Callable[[], None] = announce_compilation) -> Iterator[None]:
    """Within this block, call `action` whenever a kernel is not found in the cache."""
    with event.install_listener("numba:compile", _OnCompilation(action)):
        yield


@cache
def _say_once(notice: str) -> None:
    log.warning(notice)


@intrinsic  # type: ignore[untyped-decorator]
def _atomic_clock(typing_context: Any, shared: Any) -> Any:
    """Read `shared[CLOCK]` atomically. A plain read may be moved out of the loop that polls it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        slots = context.make_array(shared)(context, builder, arguments[0]).data
        address = builder.gep(slots, [context.get_constant(numba.intp, CLOCK)])
        return builder.load_atomic(address, "monotonic", 8)

    return numba.int64(shared), generate


def _plain_clock(shared: Any) -> int:
    return int(shared[CLOCK])


_clock = _plain_clock if numba.config.DISABLE_JIT else _atomic_clock


@kernel
def expired(shared: Any, deadline: int) -> bool:
    """Whether a deadline from `Run.deadline` has passed, or Ctrl-C was pressed."""
    now: int = _clock(shared)
    return now >= deadline
