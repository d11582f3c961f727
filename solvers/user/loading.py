"""Load a user's Python file, and report its errors by the user's own file and line."""

import dis
import hashlib
import importlib
import inspect
import os
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from functools import partial
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ...models.errors import InputError
from ..mip.readers.table import LIBRARIES

UserFunction = Callable[..., Any]
STDOUT, STDERR = 1, 2  # The file descriptors.

_siblings: set[str] = set()  # The modules that users' files imported from their own folders.


class UserCodeError(Exception):
    """A user's function raised, or returned something unusable. The text says where."""


def load_function(spec: str) -> UserFunction:
    """Run the file of "FILE.py:FUNCTION" afresh and return its function."""
    path, name = split_spec(spec)
    module = _run_file(path)
    function: UserFunction | None = getattr(module, name, None)
    if not callable(function):
        own = [
            key
            for key, value in vars(module).items()
            if (inspect.isfunction(value) and value.__module__ == module.__name__)
            or type(value).__name__ == "BranchAndBound"
        ]
        raise InputError(f"{path} has no function {name!r}; it defines: {', '.join(own) or 'none'}")
    return function


def split_spec(spec: str) -> tuple[Path, str]:
    """The file, which must exist, and the function's name."""
    file, _, name = spec.rpartition(":")
    if not file.endswith(".py") or not name:
        raise InputError(f"write {spec!r} as FILE.py:FUNCTION, such as my_model.py:build")
    path = Path(file).expanduser()
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    return path, name


def import_ahead(function: UserFunction) -> None:
    """Run the imports that stand inside the function, so that a clock does not count them."""
    code = _code_of(function)
    for step in dis.get_instructions(code) if code else ():
        if step.opname == "IMPORT_NAME":
            # An import that fails will fail again in the call, where it is reported.
            with suppress(Exception), printing_to_stderr():
                importlib.import_module(step.argval)


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """Keep standard output for results, also from the banners that solvers print from C."""
    with redirect_stdout(sys.stderr), ExitStack() as restore:
        with suppress(OSError):  # A program with no console has no such descriptors.
            original = os.dup(STDOUT)
            restore.callback(os.close, original)
            restore.callback(os.dup2, original, STDOUT)
            os.dup2(STDERR, STDOUT)
        yield


def definition_of(function: UserFunction) -> str:
    """Where a function is defined, as "FILE, line N, in NAME"."""
    code = _code_of(function)
    if code is None:
        return repr(_unwrapped(function))
    return f"{_short(code.co_filename)}, line {code.co_firstlineno}, in {code.co_name}"


def explain(error: BaseException, otherwise: str) -> str:
    """The error, after the innermost line of the user's code on its traceback."""
    what = f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError) and error.filename:
        return f"{_short(error.filename)}, line {error.lineno}: SyntaxError: {error.msg}"
    frames = zip(
        traceback.walk_tb(error.__traceback__),
        traceback.extract_tb(error.__traceback__),
        strict=True,
    )
    own = [line for (frame, _), line in frames if _is_users(frame.f_globals, line.filename)]
    if not own:
        return f"{otherwise}: {what}"
    source = f"\n    {own[-1].line}" if own[-1].line else ""
    return f"{_short(own[-1].filename)}, line {own[-1].lineno}, in {own[-1].name}: {what}{source}"


def _run_file(path: Path) -> ModuleType:
    file = path.resolve()
    # A name of its own, so that a file called models.py or pulp.py shadows nothing.
    module = ModuleType(f"_user_{hashlib.sha256(os.fsencode(file)).hexdigest()[:12]}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module  # Dataclasses look their module up here.
    try:
        with _importing_from(file.parent), printing_to_stderr():
            # Compiled from source: cached bytecode can miss an edit made within the second.
            exec(compile(file.read_bytes(), file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(explain(error, str(path))) from error
    return module


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Search `folder` first, as Python does for a script, and from then on last."""
    while _siblings:  # Two students' folders may each hold a helpers.py.
        sys.modules.pop(_siblings.pop(), None)
    before = set(sys.modules)
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        if str(folder) not in sys.path:
            sys.path.append(str(folder))
        _siblings.update(x for x in set(sys.modules) - before if _lies_in(x, folder))


def _lies_in(module: str, folder: Path) -> bool:
    top = module.partition(".")[0]
    file = Path(getattr(sys.modules[module], "__file__", None) or "")
    return top != "stepshop" and (file == folder / f"{top}.py" or file.is_relative_to(folder / top))


def _is_users(namespace: dict[str, Any], file: str) -> bool:
    module = str(namespace.get("__name__"))
    if module.startswith("_user_"):
        return True
    libraries = tuple(sysconfig.get_path(key) for key in ("stdlib", "purelib", "platlib"))
    is_library = module.partition(".")[0] in ("stepshop", "numpy", *LIBRARIES)
    return not is_library and not file.startswith((*libraries, "<frozen"))


def _unwrapped(function: UserFunction) -> object:
    while isinstance(function, partial):
        function = function.func
    return inspect.unwrap(function)


def _code_of(function: UserFunction) -> CodeType | None:
    return getattr(_unwrapped(function), "__code__", None)


def _short(file: str) -> str:
    path = Path(file)
    return str(path.relative_to(Path.cwd())) if path.is_relative_to(Path.cwd()) else file
