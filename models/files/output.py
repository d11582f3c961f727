"""Writing files safely: refuse a bad path early, lose no work, and leave no file half-written.

An existing file is replaced only if it is an earlier output of the same `Kind`, if it is empty, if
its content stays the same, or if the user says `overwrite`.
"""

import os
import re
import secrets
import shutil
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..names import quoted

PathLike = str | os.PathLike[str]

#: Text that a spreadsheet would run as a formula, with or without apostrophes before it.
FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]|^[\s#]|\s$')
_LONGEST_NAME = 255
_SHARING_VIOLATION = 32  # The error code of Windows.
_OPENING_BYTES = 2048
_MATPLOTLIB_PDF = b"%PDF-1.4\n%\xac\xdc \xab\xba"


class Kind(NamedTuple):
    """A kind of output, such as a schedule, and how to tell that we wrote a file as one."""

    noun: str
    recognises: Callable[[Path], bool]

    @property
    def mark(self) -> str:
        """The words that an output of a `marked` kind must hold."""
        return f"{self.noun} written by stepshop"


def marked(noun: str) -> Kind:
    """A kind whose files have its `mark` near their start: in a comment, or as metadata."""

    def has_mark(path: Path) -> bool:
        with path.open("rb") as stream:
            opening = stream.read(_OPENING_BYTES)
            if opening.startswith(_MATPLOTLIB_PDF):  # There the metadata come last.
                opening += stream.read()
        return kind.mark.encode() in opening

    kind = Kind(noun, has_mark)
    return kind


#: Jobs that we wrote look like jobs that someone typed or corrected, so none are taken for ours.
JOBS = Kind("table of jobs", lambda path: False)
LOG = marked("log")
LOG_HEADING = f"# A {LOG.mark}\n"


class Quoted(str):
    """Text that gets quotation marks in CSV, even if it needs none."""


def require_writable(path: PathLike) -> None:
    """Raise InputError unless a file can be written at `path`. Nothing is created."""
    path = Path(path)
    with _explained(path):
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder; give the name of a file")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only; choose another path")
        if _is_device(path):
            return
        target = Path(os.path.realpath(path))
        folder = target.parent
        if not folder.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {folder}; create it first")
        _try_writing_in(folder)
        if len(target.name) > _LONGEST_NAME:
            raise InputError(f"cannot write {path}: its name is too long; choose another")
        if os.name == "nt":  # It refuses this for an open file, or for a name with a ? or a |.
            with suppress(FileNotFoundError):
                target.replace(target)


def require_writable_folder(path: PathLike) -> None:
    """Raise InputError unless `path` is, or can become, a folder to write in. It is not created."""
    path = Path(path)
    with _explained(path):
        nearest = next(p for p in (path, *path.absolute().parents) if p.is_symlink() or p.exists())
        if not nearest.is_dir():
            raise InputError(f"cannot write in {path}: {nearest} is not a folder; choose another")
        _try_writing_in(nearest)


def require_replaceable(path: PathLike, kind: Kind, overwrite: bool = False) -> None:
    """Raise InputError unless an output of this kind can go to `path` with no loss of work."""
    require_writable(path)
    path = Path(path)
    with _explained(path):
        if overwrite or not path.is_file() or not path.stat().st_size or kind.recognises(path):
            return
    what = "other content" if kind is JOBS else f"something other than a {kind.mark}"
    raise InputError(
        f"cannot write {path}: it already holds {what}; choose another path, or replace it with "
        "--overwrite (in Python, overwrite=True)"
    )


def new_log(path: PathLike, overwrite: bool = False) -> Path:
    """Begin a log. A solver appends to it as it runs, so that it can be followed."""
    require_replaceable(path, LOG, overwrite)
    Path(path).write_text(LOG_HEADING, encoding="ascii")
    return Path(path).absolute()


@contextmanager
def replacing(path: PathLike, kind: Kind | None = None, overwrite: bool = False) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which becomes `path` if the block succeeds.

    Give a `kind` wherever the user chose the path. Leave it out only in a folder of our own.
    """
    path = Path(path)
    with _explained(path):
        if _is_device(path):
            yield path
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        require_writable(path)
        draft = _unused_path(target.parent, path.suffix)
        try:
            yield draft
            if kind and not overwrite and target.exists() and _content(target) != _content(draft):
                require_replaceable(path, kind)
            with suppress(OSError):
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write_csv(
    path: PathLike, header: Iterable[str], rows: Iterable[Iterable[object]], delimiter: str = ","
) -> None:
    """Write a table that is safe to open in a spreadsheet. None becomes an empty cell."""
    text = csv_text(header, rows, delimiter)
    encoding = "utf-8" if text.isascii() else "utf-8-sig"  # Excel needs the mark to see UTF-8.
    with replacing(path) as draft:
        draft.write_bytes(text.encode(encoding, errors="backslashreplace"))


def csv_text(header: Iterable[str], rows: Iterable[Iterable[object]], delimiter: str = ",") -> str:
    """What `write_csv` writes."""
    return "".join(delimiter.join(map(_csv_cell, row)) + "\n" for row in chain([header], rows))


def _csv_cell(value: object) -> str:
    """The csv module cannot quote chosen cells, and the reader takes only quoted text as exact."""
    if not isinstance(value, str):
        return "" if value is None or value != value else str(value)  # NaN is unequal to itself.
    if FORMULA.match(value):
        return quoted("'" + value)
    return quoted(value) if type(value) is Quoted or _NEEDS_QUOTES.search(value) else value


def _content(path: Path) -> object:
    """What a file holds, but for the time at which a workbook was saved."""
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as parts:
        return {x.filename: x.CRC for x in parts.infolist() if x.filename != "docProps/core.xml"}
    return path.read_bytes()


def _unused_path(folder: Path, suffix: str = "") -> Path:
    return folder / f".stepshop-{secrets.token_hex(6)}{suffix}"


def _try_writing_in(folder: Path) -> None:
    """On Windows, `tempfile` would answer a refusal with two billion more tries."""
    probe = _unused_path(folder)
    probe.touch(exist_ok=False)
    probe.unlink()


def _is_device(path: Path) -> bool:
    """Whether this is a pipe or a device such as /dev/null, which must not be replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        if getattr(error, "winerror", None) == _SHARING_VIOLATION:
            raise InputError(
                f"cannot write {path}: it is open in another program, such as Excel; close it "
                "there, or choose another path"
            ) from error
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"cannot write {path}: {cause}; choose another path") from error
