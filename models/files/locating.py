"""What a path stands for: a file, standard input or a shipped example, and a part of it."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from ...data import FOLDER
from ..errors import InputError
from ..names import visible
from .grid import cited, over_limit
from .output import PathLike

MAX_BYTES = 32 * 2**20
_MOST_NAMED = 12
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


def bytes_of(path: str, source: str) -> bytes:
    """The content of a file, or of standard input."""
    if path != STANDARD_INPUT and os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"{source}: this is a folder; name a file in it")
    try:
        if path == STANDARD_INPUT:
            data = sys.stdin.buffer.read(MAX_BYTES + 1) if sys.stdin else b""
        else:
            with Path(path).open("rb") as stream:
                data = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        data = _example_for(Path(path), source).read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"{source}: the file cannot be read: {cause.lower()}") from None
    if len(data) > MAX_BYTES:
        raise over_limit(source, f"{MAX_BYTES >> 20} MB")
    return data


def _example_for(path: Path, source: str) -> Path:
    """The shipped example that a missing path names exactly, unless it may mean a user's file."""
    fix = "check the path"
    if example := EXAMPLES.get(path.stem):
        namesakes = [file for file in path.parent.glob("*") if file.stem.lower() == path.stem]
        if namesakes:
            fix = f"did you mean {visible(str(namesakes[0]))}?"
        elif source == example.stem:
            return example
        else:
            fix += f", or give just {path.stem} for the shipped example"
    raise InputError(f"{source}: there is no such file; {fix}") from None


def index_of(choice: str, names: Sequence[str], source: str) -> int:
    """Which of the names is chosen: by itself in any case, or else by its number from 1."""
    numbers = [str(number) for number in range(1, len(names) + 1)]
    for text, options in ((choice.lower(), [name.lower() for name in names]), (choice, numbers)):
        if text in options:
            return options.index(text)
    raise InputError(f"{source}: it holds nothing called {cited(choice)}; {how_to(names, source)}")


def how_to(names: Sequence[str], source: str) -> str:
    """The advice on choosing one of these."""
    listed = ", ".join(names[:_MOST_NAMED]) + (", ..." if len(names) > _MOST_NAMED else "")
    return visible(f'pick one of {listed} with a colon, as in "{source}:{names[0]}"')
