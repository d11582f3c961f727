"""The files that a user's method names, such as a C++ source: changing one runs it again.

They are no part of a run's key, because a method also names files that it writes, such as a log.
Which is which shows only once it has run.
"""

import ast
import hashlib
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePath
from typing import Any

from ....solvers.user.method import UserMethod
from .fingerprint import sources_of, values_in

_INCLUDE = re.compile(rb'#\s*include\s*"([^"\n]+)"')
_LONGEST_PATH, _OPENING_BYTES = 1000, 100_000


def named_files(method: UserMethod, file: str | None) -> dict[Path, str]:
    """Each file that the method's code or options name, with a hash of its content."""
    if isinstance(method.source, str) and file:
        values: list[object] = list(_strings_in(Path(file)))
    else:
        values = values_in(method.source)
    texts = [str(x) for x in (*values, *method.keywords.values()) if isinstance(x, str | PurePath)]
    # A text may be a path, or a command such as "g++ -O2 search.cpp".
    words = {x for text in texts if len(text) < _LONGEST_PATH for x in (text, *text.split())}
    words |= {word.lstrip("/\\") for word in words}  # As in f"{HERE}/search.cpp".
    folders = {Path.cwd()}
    if file:
        folders.add(Path(file).parent)
        words |= {Path(file).stem + word for word in words if word.startswith(".")}
    for _ in range(2):  # As in HERE / "native" / "src" / "search.cpp".
        folders |= set(filter(os.path.isdir, _joined(folders, words)))
    hashes: dict[Path, str] = {}
    waiting = list(_joined(folders, words))
    while waiting:
        with suppress(OSError, ValueError):
            if (path := waiting.pop()).is_file() and path not in hashes:
                with path.open("rb") as stream:
                    included = _INCLUDE.findall(stream.read(_OPENING_BYTES))
                    stream.seek(0)
                    hashes[path] = hashlib.file_digest(stream, "sha256").hexdigest()[:16]
                waiting += _joined([path.parent], map(os.fsdecode, included))
    return {path: digest for path, digest in hashes.items() if str(path) != file}


def by_name(hashes: Mapping[Path, str]) -> dict[str, str]:
    """The hashes as a run stores them, with no folder. Files of one name count as one."""
    named: dict[str, str] = defaultdict(str)
    for path in sorted(hashes):
        named[path.name] += hashes[path]
    return dict(named)


def stamps(files: Iterable[Path]) -> set[tuple[str, int, int]]:
    """Each file's name, size and time of change."""
    found = set()
    for file in files:
        with suppress(OSError):
            found.add((file.name, file.stat().st_size, file.stat().st_mtime_ns))
    return found


def outputs_of(runs: Iterable[Mapping[str, Any]]) -> set[str]:
    """The names of the files that some method wrote in every one of its runs."""
    always: dict[tuple[str, str], bool] = {}
    for run in runs:
        for name in run.get("named_files", ()):
            key = run["method"], name
            always[key] = always.get(key, True) and name in run["written_files"]
    return {name for (_, name), is_written in always.items() if is_written}


def changed_since(run: Mapping[str, Any], hashes: Mapping[Path, str]) -> set[str]:
    """The names of the files whose content differs from what the run had."""
    then = run.get("named_files", {})
    return {name for name, digest in by_name(hashes).items() if then.get(name, digest) != digest}


def _joined(folders: Iterable[Path], words: Iterable[str]) -> set[Path]:
    words = list(words)
    return {Path(os.path.normpath(folder / word)) for folder in folders for word in words}


def _strings_in(file: Path) -> Iterator[object]:
    """The constants of a file and of the files beside it that it imports, but for docstrings."""
    for source in sources_of(file):
        with suppress(SyntaxError, ValueError):
            nodes = list(ast.walk(ast.parse(source)))
            prose = {node.value for node in nodes if isinstance(node, ast.Expr)}
            yield from (x.value for x in nodes if isinstance(x, ast.Constant) and x not in prose)
