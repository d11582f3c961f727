"""Finding the bytes that a path stands for: a file, standard input, or a shipped example."""

import os
import sys
import warnings
from pathlib import Path

from ...data import FOLDER
from ..errors import InputError, InputWarning
from ..tables.grid import over_limit
from .output import PathLike
from .text import visible

MAX_BYTES = 32 * 2**20
STANDARD_INPUT = "-"
EXAMPLES = {path.stem: path for path in sorted(FOLDER.glob("*examples/*.csv"), reverse=True)}


def split_choice(path: PathLike) -> tuple[str, str | None]:
    """The file, and the sheet or instance in it that FILE:NAME picks. A file's own name wins."""
    whole = os.fspath(path)
    file, _, choice = whole.rpartition(":")
    # Unlike Path's methods, these never raise.
    if choice and os.path.isfile(file) and not os.path.exists(whole):  # noqa: PTH110, PTH113
        return file, choice
    return whole, None


def bytes_of(path: Path | None, source: str) -> bytes:
    """The content of a file, or of standard input if there is no path."""
    try:
        if path is None:
            data = sys.stdin.buffer.read(MAX_BYTES + 1) if sys.stdin else b""
        else:
            with path.open("rb") as stream:
                data = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        data = _example_for(path or Path(), source).read_bytes()
    except (OSError, ValueError) as error:
        # Windows does not raise IsADirectoryError, but denies permission.
        if isinstance(error, IsADirectoryError | PermissionError) and _is_folder(path):
            raise InputError(f"{source}: this is a folder; name a file in it") from None
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"{source}: the file cannot be read: {cause.lower()}") from None
    if len(data) > MAX_BYTES:
        raise over_limit(source, f"{MAX_BYTES >> 20} MB")
    return data


def _is_folder(path: Path | None) -> bool:
    return path is not None and os.path.isdir(path)  # noqa: PTH112  `is_dir` may raise too.


def _example_for(path: Path, source: str) -> Path:
    """The shipped example that a missing path names exactly, unless it may mean a user's file."""
    fix = "check the path"
    if example := EXAMPLES.get(path.stem):
        spellings = (Path(example.name), example.relative_to(FOLDER.parent))
        namesakes = [file for file in path.parent.glob("*") if file.stem.lower() == path.stem]
        if namesakes:
            fix = f"did you mean {visible(str(namesakes[0]))}?"
        elif path == Path(example.stem):
            return example
        elif path in spellings:
            note = f"{source}: there is no such file here, so the shipped example was read"
            warnings.warn(note, InputWarning, stacklevel=5)
            return example
        else:
            fix += f", or give just {path.stem} for the shipped example"
    elif path.parent.name.endswith("examples"):
        fix += "; `stepshop course DIR` writes the shipped examples"
    raise InputError(f"{source}: there is no such file; {fix}") from None
