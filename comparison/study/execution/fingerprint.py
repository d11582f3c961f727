"""A hash of what a user's method does, so that editing the method runs it again.

A pickle will not do as a key: it holds file names and line numbers, which change whenever a
notebook is restarted, and it orders sets differently in every process.
"""

import ast
import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

_PLAIN = (type(None), bool, int, float, complex, str, bytes)
_CLASS_BOOKKEEPING = {"__module__", "__firstlineno__", "__slotnames__", "_abc_impl"}


def fingerprint_function(function: object) -> str:
    """Hash a function's code with the values, and the user's other functions, that it uses."""
    return _hash(function, {})


def fingerprint_file(file: Path) -> str:
    """Hash a user's file with the files beside it that it imports."""
    return _hash(sources_of(file), {})


def sources_of(file: Path) -> list[bytes]:
    """The text of a user's file, and of the files beside it that it imports."""
    return list(_sources(file, file.parent, set()))


def values_in(function: object) -> list[object]:
    """The constants and the values that `fingerprint_function` takes into account."""
    seen: dict[int, tuple[str, object]] = {}
    _hash(function, seen)
    values = [value for _, value in seen.values()]
    return values + [item for value in values if isinstance(value, list | tuple) for item in value]


def is_users_module(module: ModuleType | None) -> bool:
    """Whether a module is neither Python's, an installed library's nor ours."""
    if module is None or module.__name__ == "__main__":
        return True
    file = getattr(module, "__file__", None)
    if file is None or module.__name__.partition(".")[0] == "stepshop":
        return False
    return not any(map(Path(file).is_relative_to, _library_folders()))


@cache
def _library_folders() -> list[str]:
    return [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]


def _sources(file: Path, folder: Path, seen: set[Path]) -> Iterator[bytes]:
    seen.add(file)
    try:
        yield (text := file.read_bytes())
        nodes = list(ast.walk(ast.parse(text)))
    except (OSError, SyntaxError, ValueError):
        return
    modules = [alias.name for x in nodes if isinstance(x, ast.Import) for alias in x.names]
    modules += [x.module for x in nodes if isinstance(x, ast.ImportFrom) and x.module]
    for top in sorted({module.partition(".")[0] for module in modules} - {"stepshop"}):
        for sibling in (folder / f"{top}.py", *sorted((folder / top).glob("*.py"))):
            if sibling not in seen and sibling.is_file():
                yield from _sources(sibling, folder, seen)


def _hash(value: object, seen: dict[int, tuple[str, object]]) -> str:
    """`seen` holds on to each value beside its hash, so that its id is not given to another."""
    if type(value) in _PLAIN:
        return hashlib.sha256(ascii(value).encode()).hexdigest()
    if id(value) not in seen:
        seen[id(value)] = "a cycle", value
        parts = [_hash(part, seen) for part in _parts(value)]
        if isinstance(value, set | frozenset):
            parts.sort()
        seen[id(value)] = _hash(" ".join([type(value).__name__, *parts]), seen), value
    return seen[id(value)][0]


def _parts(value: Any) -> list[Any]:
    if isinstance(value, list | tuple | set | frozenset):
        return list(value)
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, ModuleType):
        file = getattr(value, "__file__", None) if is_users_module(value) else None
        return [value.__name__, file and fingerprint_file(Path(file))]
    if hasattr(value, "__wrapped__") and not isinstance(value, FunctionType):
        return [value.__wrapped__]  # Such as the wrappers of functools.cache and numba.njit.
    if isinstance(value, FunctionType | type):
        return _definition(value)
    if isinstance(value, property):
        return [value.fget]
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:
        return []  # What cannot be pickled is refused later, with the reason.
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _definition(value: FunctionType | type) -> list[Any]:
    is_users = is_users_module(sys.modules.get(value.__module__))
    if isinstance(value, type):
        body = {key: item for key, item in vars(value).items() if key not in _CLASS_BOOKKEEPING}
        return [value.__bases__, body] if is_users else [value.__module__, value.__qualname__]
    closure = [cell.cell_contents for cell in value.__closure__ or () if _is_filled(cell)]
    if not is_users:
        return [value.__module__, value.__qualname__, "<locals>" in value.__qualname__ and closure]
    names = sorted(_names(value.__code__) & value.__globals__.keys())
    used = [value.__globals__[name] for name in names]
    return [value.__code__, value.__defaults__, value.__kwdefaults__, closure, used]


def _names(code: CodeType) -> set[str]:
    nested = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*nested)


def _is_filled(cell: CellType) -> bool:
    return cell != CellType()
