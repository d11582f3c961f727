"""The files that are made from a study: its tables, pages and figures.

The study keeps a hash of each one that it writes. So it knows a file that somebody has edited or
put in its place, and never replaces or deletes that unasked.
"""

import hashlib
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ....models.files.output import Kind, replacing, require_replaceable
from .folder import MANIFEST, OUTPUTS, REPORT, RESULTS, TRACES
from .journal import JournalWriter, read_journal
from .results import COLUMNS

#: A file's path within the study, and a hash of its content.
Output = tuple[str, str]


def require_outputs(folder: Path, names: Iterable[str], overwrite: bool) -> None:
    """Raise InputError unless these files of the study can be written with no loss of work."""
    if folder.is_dir():
        _require(folder, names, _written(folder), overwrite)


@contextmanager
def publishing(folder: Path, overwrite: bool = False) -> Iterator[Path]:
    """Yield an empty folder, whose files then go into the study.

    Each of its subfolders takes the place of our earlier files there.
    """
    with tempfile.TemporaryDirectory(prefix="stepshop-") as name:
        drafts = Path(name)
        yield drafts
        new = dict(_output(drafts, file) for file in sorted(drafts.rglob("*.*")))
        ours = _written(folder) | set(new.items())
        _require(folder, (name for name in new if (folder / name).exists()), ours, overwrite)
        _note(folder, ours)  # First, so that a command that is killed here still knows its files.
        for name in new:
            with replacing(folder / name) as draft:
                shutil.copyfile(drafts / name, draft)
        for subfolder in filter(Path.is_dir, drafts.iterdir()):
            for file in filter(Path.is_file, (folder / subfolder.name).iterdir()):
                if (output := _output(folder, file)) in ours and output[0] not in new:
                    file.unlink()


def _require(folder: Path, names: Iterable[str], ours: set[Output], overwrite: bool) -> None:
    kind = Kind("study's file as it was", lambda file: _output(folder, file) in ours)
    for name in names:
        require_replaceable(folder / name, kind, overwrite)


def _output(folder: Path, file: Path) -> Output:
    return file.relative_to(folder).as_posix(), hashlib.sha256(file.read_bytes()).hexdigest()[:16]


def _noted(folder: Path) -> set[Output]:
    return {(x["file"], x["hash"]) for x in read_journal(folder / OUTPUTS, {"file", "hash"})}


def _note(folder: Path, outputs: set[Output]) -> None:
    new = sorted(outputs - _noted(folder))
    with closing(JournalWriter(folder / OUTPUTS)) as journal:
        for file, digest in new:
            journal.append({"file": file, "hash": digest})


def _written(folder: Path) -> set[Output]:
    if (folder / OUTPUTS).exists() or not (folder / MANIFEST).exists():
        return _noted(folder)
    return {_output(folder, file) for file in _of_earlier_release(folder) if file.is_file()}


def _of_earlier_release(folder: Path) -> Iterator[Path]:
    """Up to format version 3 no hashes were kept, so these files are known by what they hold."""
    for name in (RESULTS, TRACES, REPORT, "reproduction.html", "summary.md"):
        text = file.read_text("utf-8-sig", "replace") if (file := folder / name).is_file() else ""
        header = re.match(r"instance,method,.*,(\w+)\n", text)
        if (header and header[1] in COLUMNS) or text.startswith("`stepshop reproduce"):
            yield file
        elif '<section id="machines">' in text:
            yield file
            for section in re.findall(r'<section id="([\w-]+)"', text):
                yield from folder.glob(f"{file.stem}-files/{section}.*")
