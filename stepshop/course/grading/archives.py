"""Copy a hand-in into a folder of ours, with each archive in it opened as if it were a folder."""

import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from shutil import copyfileobj
from typing import IO, Any

LEVELS, MOST_FILES, MEGABYTES = 3, 10_000, 200

ARCHIVE = re.compile(r"\.(zip|tar|tgz|tar\.(gz|bz2|xz))$", re.IGNORECASE)
# A name in Moodle's download starts with whatever the student's name does, and that may be a dot.
LEFT_BY_TOOLS = re.compile(
    r"\.(?!.*_assignsubmission_)|\._|~\$|"
    r"(__MACOSX|__pycache__|venv|site-packages|Thumbs\.db|desktop\.ini)$"
)
_FORBIDDEN = re.compile(r'[\0-\x1f<>:"|?*]|[ .]$')

Opener = Callable[[], Any]


class Unpacker:
    """Copies until its allowance is spent. `faults` has a sentence on each file that it left."""

    def __init__(self, hand_ins: int = 1) -> None:
        self._bytes_left, self._files_left = hand_ins * MEGABYTES * 2**20, hand_ins * MOST_FILES
        self.faults: list[str] = []

    def copy(self, source: Path, target: Path, levels: int = LEVELS) -> None:
        """Copy a file or a folder, and open archives that are nested up to `levels` deep."""
        for path in sorted(source.rglob("*")) or [source]:
            parts = path.relative_to(source).parts
            if path.is_file() and not any(map(LEFT_BY_TOOLS.match, parts)):
                opener = partial(path.open, "rb")
                self._place(opener, path.stat().st_size, target.joinpath(*parts), levels)

    def _place(self, opener: Opener, size: int, target: Path, levels: int) -> None:
        self._files_left -= 1
        if size > self._bytes_left or self._files_left < 0:
            limit = f"{MEGABYTES} MB and {MOST_FILES:,} files"
            self.faults.append(f"{target.name} was not read: a hand-in is limited to {limit}.")
            return
        self._bytes_left -= size
        try:
            with opener() as content:
                if levels and ARCHIVE.search(target.name):
                    self._unpack(content, target, levels - 1)
                else:
                    target.parent.mkdir(parents=True, exist_ok=True)
                    with target.open("wb") as copy:
                        copyfileobj(content, copy)
        except Exception:  # Each format and each codec has errors of its own.
            self.faults.append(f"{target.name} was not read: it is damaged, or is locked.")

    def _unpack(self, archive: IO[bytes], target: Path, levels: int) -> None:
        for name, size, opener in _members(archive):
            # With no "..", root or drive left in it, a name cannot lead outside the target.
            parts = [_FORBIDDEN.sub("_", x) for x in re.split(r"[/\\]", name) if x.strip(".")]
            if self._files_left >= 0 and parts and not any(map(LEFT_BY_TOOLS.match, parts)):
                self._place(opener, size, target.joinpath(*parts), levels)


def _members(file: IO[bytes]) -> Iterator[tuple[str, int, Opener]]:
    """The plain files. Neither library reads more of a member than its stated size."""
    if tarfile.is_tarfile(file):  # Asked first, since a tar that ends with a zip looks like one.
        with tarfile.open(fileobj=file) as tar:
            yield from ((x.name, x.size, partial(tar.extractfile, x)) for x in tar if x.isfile())
    else:
        with zipfile.ZipFile(file) as archive:
            for info in archive.infolist():
                if not info.filename.endswith(("/", "\\")):
                    yield info.filename, info.file_size, partial(archive.open, info)
