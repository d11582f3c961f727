"""List a class's files, with each archive opened as if it were a folder.

A member is unpacked under a name of our choosing, so no name or link in an archive decides where
anything is written.
"""

import re
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from shutil import copyfileobj
from typing import IO, NamedTuple

MEGABYTE = 2**20
MOST_NESTING, MOST_MEMBERS, FILE_MEGABYTES = 3, 10_000, 50
#: What an archive may unpack to, and what each archive in it may, with all that lies within that.
OUTER_MEGABYTES, INNER_MEGABYTES = 2000, 100

ARCHIVE = re.compile(r"\.(zip|tar|tgz|tar\.(gz|bz2|xz))$", re.IGNORECASE)
_LEFT_BY_TOOLS = re.compile(
    r"\..*|~\$.*|__MACOSX|__pycache__|venv|site-packages|Thumbs\.db|desktop\.ini"
)
_UNFIT_FOR_A_NAME = re.compile(r'[\0-\x1f<>:"|?*\ud800-\udfff]|[ .]$')
_LONGEST_NAME = 200  # Bytes.


class File(NamedTuple):
    """A file's place in the class, and where its content lies. If nowhere, `fault` says why."""

    name: PurePosixPath
    path: Path | None
    fault: str = ""


class _Member(NamedTuple):
    name: str
    size: int
    open: Callable[[], IO[bytes] | None]


@dataclass
class _Allowance:
    megabytes: int
    used: float = 0
    members: int = 0


def files_in(source: Path, scratch: Path) -> Iterator[File]:
    """The files of a folder or an archive. Members of archives are unpacked into `scratch`."""
    top = PurePosixPath()
    return _walk(source, top, scratch) if source.is_dir() else _unpack(source, top, scratch)


def _walk(path: Path, name: PurePosixPath, scratch: Path) -> Iterator[File]:
    try:
        if path.is_file():
            is_archive = ARCHIVE.search(path.name)
            yield from _unpack(path, name, scratch) if is_archive else [File(name, path.absolute())]
            return
        entries = sorted(x for x in path.iterdir() if not _LEFT_BY_TOOLS.fullmatch(x.name))
    except OSError as error:
        yield File(name, None, f"it cannot be read ({error.strerror})")
        return
    if not entries:
        yield File(name, None, "it is empty")
    for entry in entries:
        yield from _walk(entry, name / entry.name, scratch)


def _unpack(
    path: Path, name: PurePosixPath, scratch: Path, depth: int = 1, left: _Allowance | None = None
) -> Iterator[File]:
    if left is None or depth == 2:  # One student's archive must not use up the class's allowance.
        left = _Allowance(OUTER_MEGABYTES if depth == 1 else INNER_MEGABYTES)
    is_empty = True
    try:
        for member in islice(_members(path), 100 * MOST_MEMBERS):
            parts = [x for x in re.split(r"[/\\]", member.name) if x.strip(".")]
            if not parts or any(map(_LEFT_BY_TOOLS.fullmatch, parts)):
                continue
            is_empty = False
            left.members += 1
            if left.members > MOST_MEMBERS:
                yield File(name, None, f"only its first {MOST_MEMBERS:,} files were unpacked")
                return
            file = _extract(member, name.joinpath(*map(_fit, parts)), scratch, left)
            if file.path is None or not ARCHIVE.search(file.name.name):
                yield file
            elif depth == MOST_NESTING:
                yield File(file.name, None, f"archives are opened only {MOST_NESTING} deep")
            else:
                yield from _unpack(file.path, file.name, scratch, depth + 1, left)
    except Exception:  # Each format and each codec has errors of its own.
        yield File(name, None, "it is a damaged archive")
    else:
        if is_empty:
            yield File(name, None, "it is empty")


def _members(path: Path) -> Iterator[_Member]:
    """The plain files. Neither library reads more of a member than its stated size."""
    if tarfile.is_tarfile(path):  # Asked first, since a tar that ends with a zip looks like one.
        with tarfile.open(path) as tar:
            for entry in filter(tarfile.TarInfo.isfile, tar):
                yield _Member(entry.name, entry.size, partial(tar.extractfile, entry))
    else:
        with zipfile.ZipFile(path) as archive:
            for info in archive.infolist():
                if not info.filename.endswith(("/", "\\")):
                    yield _Member(info.filename, info.file_size, partial(archive.open, info))


def _extract(member: _Member, name: PurePosixPath, scratch: Path, left: _Allowance) -> File:
    megabytes = member.size / MEGABYTE
    if megabytes > FILE_MEGABYTES:
        return File(name, None, f"it unpacks to over {FILE_MEGABYTES} MB")
    if left.used + megabytes > left.megabytes:
        return File(name, None, f"its archive unpacks to over {left.megabytes} MB")
    left.used += megabytes
    try:
        content = member.open()
        assert content is not None
        with content, tempfile.NamedTemporaryFile(dir=scratch, delete=False) as copy:
            copyfileobj(content, copy)
    except Exception:
        return File(name, None, "it cannot be unpacked; it may be damaged or have a password")
    return File(name, Path(copy.name))


def _fit(part: str) -> str:
    """One part of a member's name, as every file system takes it."""
    text = _UNFIT_FOR_A_NAME.sub("_", part).encode()
    if len(text) > _LONGEST_NAME:
        text = text[: _LONGEST_NAME - 20] + text[-20:]
    return text.decode(errors="ignore")
