"""A method packed for another process, with the identity that its runs are keyed by."""

import inspect
import pickle
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import cloudpickle

from ....models.errors import InputError
from ....solvers.method import Method
from ....solvers.registry import MethodLike, find_method
from ....solvers.user.loading import load_function, split_spec
from ....solvers.user.method import UserMethod
from ..anonymous import relative
from ..keys import identity_of
from .fingerprint import fingerprint_file, fingerprint_function, is_users_module
from .named_files import named_files


class PackedMethod(NamedTuple):
    """A method as a study holds it.

    `file` is where a user's method came from. For FILE.py:FUNCTION, `file_text` is that file as it
    was when the study began. `takes_start` says whether the study's choice of start applies.
    `named_files` has the hashes that the files which it names had then.
    """

    name: str
    identity: str
    kind: str
    is_users: bool
    takes_start: bool
    default_time_limit: float | None
    pickled: bytes
    file: str | None = None
    file_text: bytes | None = None
    takes_seed: bool = False
    named_files: Mapping[Path, str] = {}

    def unpack(self) -> Method:
        """The method itself. A user's file that has changed, or is not here, is restored.

        The file is run afresh, so that no two methods share what its functions cache.
        """
        method: Method = pickle.loads(self.pickled)
        if self.file_text is None or not isinstance(method, UserMethod):
            return method
        name, _, function = str(method.source).rpartition(":")
        if not (file := Path(name)).is_file() or file.read_bytes() != self.file_text:
            file = Path(tempfile.mkdtemp(), file.name)
            file.write_bytes(self.file_text)
        return replace(method, source=load_function(f"{file}:{function}"))


def pack(spec: MethodLike) -> PackedMethod:
    """Look a method up, refuse it if it cannot run, and pack it."""
    method = find_method(spec)
    method.require_installed()
    payload = pickled(method)
    content, file, file_text = method.name, None, None
    is_users = isinstance(method, UserMethod)
    if isinstance(method, UserMethod) and isinstance(method.source, str):
        path, function = split_spec(method.source)
        file, file_text = str(path), path.read_bytes()
        content = f"{function} {fingerprint_file(path)}"
    elif isinstance(method, UserMethod):
        content += fingerprint_function(method.source)
        file = next(filter(None, map(_file_of, method.users_code)), None)
    elif callable(method.target):
        content += fingerprint_function(method.target)
    return PackedMethod(
        name=relative(method.name),
        identity=identity_of(content, method.arguments),
        kind=method.kind,
        is_users=is_users,
        takes_start=is_users or method.kind != "heuristic",
        default_time_limit=method.default_time_limit,
        pickled=payload,
        file=file,
        file_text=file_text,
        takes_seed=isinstance(method, UserMethod) and "seed" in method.run_parameters,
        named_files=named_files(method, file) if isinstance(method, UserMethod) else {},
    )


def _file_of(function: object) -> str | None:
    """The file of the function's module. A notebook has none."""
    file = getattr(inspect.getmodule(function), "__file__", None)
    return str(Path(file).resolve()) if file and Path(file).is_file() else None


def pickled(method: Method) -> bytes:
    """A worker may be unable to import the user's module, so its code travels in the pickle."""
    code = method.users_code if isinstance(method, UserMethod) else [method.target]
    registered = cloudpickle.list_registry_pickle_by_value()
    by_value = {
        module
        for module in map(inspect.getmodule, code)
        if module is not None and is_users_module(module) and module.__name__ not in registered
    }
    try:
        for module in by_value:
            cloudpickle.register_pickle_by_value(module)
        return bytes(cloudpickle.dumps(method))
    except Exception as error:
        raise InputError(
            f"{method.name} cannot be sent to a worker process ({error}); create that object "
            "inside the function, or give the method as FILE.py:FUNCTION"
        ) from error
    finally:
        for module in by_value:
            cloudpickle.unregister_pickle_by_value(module)
