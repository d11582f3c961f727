"""Paths that a solver's library can open.

On Windows, HiGHS and SCIP read a path's UTF-8 bytes in the local code page. They then miss any
file whose path is not ASCII, such as every temporary file of a user who is called José.
"""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...models.errors import InputError

NEEDS_ASCII = os.name == "nt"
#: The environment's names for folders in which Windows lets every user make a folder.
SHARED_FOLDERS = ("PROGRAMDATA", "PUBLIC")


def is_plain(path: str | Path) -> bool:
    """Whether a solver's library can open this path."""
    return not NEEDS_ASCII or str(Path(path).absolute()).isascii()


def new_plain_folder() -> Path:
    """Make a private temporary folder, which the caller removes."""
    if is_plain(tempfile.gettempdir()):
        return Path(tempfile.mkdtemp(prefix="stepshop-"))
    for shared in filter(is_plain, filter(None, map(os.environ.get, SHARED_FOLDERS))):
        with suppress(OSError):  # Where it is refused, `mkdtemp` would try again for days.
            folder = Path(shared, f"stepshop-{secrets.token_hex(8)}")
            folder.mkdir(mode=0o700)
            return folder
    raise InputError(
        f"the solvers cannot open files in {tempfile.gettempdir()}; set the environment variable "
        "TEMP to a folder whose path has only English letters, such as C:\\Temp"
    )


@contextmanager
def plain_file(name: str) -> Iterator[Path]:
    """The path for a temporary file of this name, which is removed afterwards."""
    folder = new_plain_folder()
    try:
        yield folder / name
    finally:
        shutil.rmtree(folder, ignore_errors=True)
