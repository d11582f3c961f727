"""Divide a class's files into hand-ins, and choose the file to mark in each."""

import hashlib
import re
import tempfile
from collections import defaultdict
from collections.abc import Collection
from itertools import chain
from pathlib import Path

from ...models.errors import InputError
from ..handout import course_files
from .archives import ARCHIVE, LEFT_BY_TOOLS, Unpacker
from .platforms import Entry, entry_of, platform_of
from .records import Submission
from .script import defines, text_of

_NO_HAND_IN = re.compile(r"(?i:readme(\.\w+)?)|TASK\.md|requirements\.txt|index\.html")
_CODE = re.compile(r"\.(py|ipynb)(\.txt|\.json)?$", re.IGNORECASE)
_STALE = r"(?<![a-z])(old|older|draft|backup|bak|copy|first|wrong|broken|test|scratch)(?![a-z])"


def find_submissions(
    source: Path, function: str, scratch: Path, ours: Collection[Path] = ()
) -> list[Submission]:
    """Each hand-in of a folder or an archive, copied into `scratch`. `ours` are no hand-ins."""
    (paths, faults), within = _opened(source, scratch), ""
    paths = [x for x in paths if x.resolve() not in map(Path.resolve, ours)]
    if faults or not paths:
        cause = "it holds no hand-in" if source.exists() else "there is no such folder or archive"
        raise InputError(f"cannot mark {source}: {faults[0] if faults else cause}")
    if len(paths) == 1 and not platform_of(paths, function):
        # An archive of one folder is that folder, and the download of a class is no student.
        inner, faults = _opened(paths[0], scratch)
        is_wrapper = source.is_file() and paths[0].is_dir()
        if inner and not faults and (is_wrapper or platform_of(inner, function)):
            paths, within = inner, f"{paths[0].name}/"
    platform, students = platform_of(paths, function), defaultdict(list)
    for entry in sorted(entry_of(path, platform) for path in paths):
        students[entry.student].append(entry)
    return [_submission(own, within, function, scratch) for own in students.values()]


def _opened(source: Path, scratch: Path) -> tuple[list[Path], list[str]]:
    """The top-level entries of a folder or an archive, and what could not be unpacked."""
    unpacker = Unpacker(hand_ins=50)
    if source.is_file() and ARCHIVE.search(source.name):
        archive, source = source, Path(tempfile.mkdtemp(dir=scratch), source.name)
        unpacker.copy(archive, source, levels=1)
    paths = (x for x in source.glob("*") if not LEFT_BY_TOOLS.match(x.name))
    return [x for x in paths if not _NO_HAND_IN.fullmatch(x.name)], unpacker.faults


def _submission(own: list[Entry], within: str, function: str, scratch: Path) -> Submission:
    """The student's last attempt that holds code. No file of another attempt goes with it."""
    times = sorted({entry.time for entry in own}, reverse=True)
    attempts = (
        _attempt([x for x in own if x.time == time], within, function, scratch) for time in times
    )
    last = next(attempts)
    return next((x for x in chain([last], attempts) if x.main or x.faults), last)


def _attempt(entries: list[Entry], within: str, function: str, scratch: Path) -> Submission:
    folder, unpacker = Path(tempfile.mkdtemp(dir=scratch)).resolve(), Unpacker()
    names: dict[Path, str] = {}
    for entry in entries:
        for name in entry.known_as:
            unpacker.copy(entry.path, target := folder / name)
            for file in filter(Path.is_file, (target, *target.rglob("*"))):
                names[file] = within + Path(entry.path.name, file.relative_to(target)).as_posix()
    texts = {x: text_of(x) for x in names if _CODE.search(x.name) or x.suffix in ("", ".txt")}
    code = [x for x in texts if _CODE.search(x.name) or defines(texts[x], function)]
    main = max(code, key=lambda x: _rank(names[x], texts[x], function), default=None)
    models = [x for x in code if defines(texts[x], function) and not _is_ours(x.name, texts[x])]
    rivals = sorted({Path(names[x]).name for x in models if texts[x] != texts[main or x]})
    content = hashlib.sha256()
    for file in sorted(names):
        content.update(repr(file.relative_to(folder).parts).encode() + file.read_bytes())
    name = names[main] if main else within + entries[0].path.name
    return Submission(name, entries, folder, main, content.hexdigest(), unpacker.faults, rivals)


def _rank(path: str, text: str, function: str) -> tuple[object, ...]:
    """The file to mark comes last: the student's own model, in its latest version."""
    name, words = Path(path).name, path.lower()
    is_defined = defines(text, function)
    is_imported = bool(re.search(rf"^[^#\n]*\bimport\b.*\b{re.escape(function)}\b", text, re.M))
    return (
        is_defined or is_imported,
        not _is_ours(name, text),
        is_defined,
        name not in course_files(),
        not re.search(_STALE, "/".join(words.split("/")[-2:])),
        "final" in words,
        [int(number) for number in re.findall(r"\d+", words)],
        words,
    )


def _is_ours(name: str, text: str) -> bool:
    return name in course_files() and text == text_of(course_files()[name])
