"""Divide a class's files into hand-ins, and choose the file to mark in each."""

import re
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from importlib.machinery import PathFinder
from pathlib import Path, PurePosixPath

from ...models.errors import InputError
from ..handout import course_files
from .archives import ARCHIVE, File, files_in
from .program import text_of
from .records import Submission

#: How learning platforms name what they put in the download of a class.
PLATFORMS = {
    "Moodle": r"(?P<student>.+)_assignsubmission_[a-z]+_?(?P<file>.*)",
    "Blackboard": r"(?P<student>.+)_attempt_\d{4}(-\d\d){5}_?(?P<file>.*)",
    # A name such as hw_2024_1234_ann.py has a year where Canvas has a student's number.
    "Canvas": r"(?P<student>[^_]+_(?i:late_)?(?!20\d\d_)\d{3,})_"
    r"(\d{3,}_|(?=(text|link)\.html))(?P<file>.+)",
}
_STALE = "old|older|draft|backup|bak|copy|first|wrong|broken|test|scratch"
#: Words in a file's name that do not tell one student from another.
_COMMON_WORD = re.compile(
    rf"({_STALE}|final|new|latest|fixed|second|v|version|attempt|try|my|the|main|build|model|"
    "formulation|solution|template|exercise|course|notebook|untitled|code|src|work|task|hw|"
    r"homework|assignment|pulp|pyomo)s?([ _-]?\d)?(?![a-z\d])|\(\d\)"
)
_SUFFIXES = re.compile(r"(\.(py|ipynb|tar))?\.\w+$", re.IGNORECASE)
_CODE = re.compile(r"\.(py|ipynb)(\.txt|\.json)?$", re.IGNORECASE)
_NOTE_TO_A_READER = re.compile(r"readme(\.\w+)?|requirements\.txt", re.IGNORECASE)


class _Piece:
    """One file, and what its text says about it."""

    def __init__(self, file: File, function: str) -> None:
        self.name, self.path, self.fault = file
        self.is_code = bool(self.path and _CODE.search(self.name.name))
        may_be_code = self.is_code or self.name.suffix.lower() in ("", ".txt", ".json")
        self.text = text_of(self.path) if self.path and may_be_code else ""
        name = re.escape(function)
        self.defines = bool(re.search(rf"^[ \t]*(def\s+{name}\s*\(|{name}\s*=)", self.text, re.M))
        self.is_model = self.defines or bool(
            self.is_code and re.search(rf"^[^#\n]*\bimport\b.*\b{name}\b", self.text, re.M)
        )

    @cached_property
    def mentions(self) -> set[str]:
        """The modules that it imports, and each part of what may be a path in it."""
        if not (self.is_code or self.is_model):
            return set()
        imports = re.findall(r"^[ \t]*(?:from|import|%run) +([\w., ]+)", self.text, re.MULTILINE)
        modules = {x for line in imports for x in re.findall(r"\w+", line) if not _is_installed(x)}
        paths = re.findall(r"""(?<=["'/\\])[^"'/\\\n]+(?=["'/\\])""", self.text)
        return {*paths, *modules, *(f"{module}.py" for module in modules)}


def find_submissions(
    source: Path, function: str, scratch: Path, ours: tuple[Path, ...] = ()
) -> list[Submission]:
    """Each hand-in of a folder or an archive, but for the files at or under the paths `ours`."""
    if not (source.is_dir() or (source.is_file() and ARCHIVE.search(source.name))):
        raise InputError(f"there is no folder or archive {source}; give the one with the hand-ins")
    pieces = []
    for file in files_in(source, scratch):
        if not file.name.parts:
            raise InputError(f"cannot mark {source}: {file.fault}")
        if not any((source / file.name).resolve().is_relative_to(x.resolve()) for x in ours):
            pieces.append(_Piece(file, function))
    if submissions := list(_hand_ins(pieces, 0)):
        return submissions
    raise InputError(f"cannot mark {source}: it holds no hand-in")


def _hand_ins(pieces: list[_Piece], depth: int) -> Iterator[Submission]:
    """The hand-ins of a folder that several students share, `depth` levels into the class."""
    by_student, entries = defaultdict(list), defaultdict(list)
    for piece in pieces:
        entry = piece.name.parts[min(depth, len(piece.name.parts) - 1)]
        if named := _on_a_platform(entry):
            by_student[named["student"]].append(piece)
        elif not _NOTE_TO_A_READER.fullmatch(entry):
            entries[entry].append(piece)
    for own in by_student.values():
        yield _submission(own, [], depth)
    used = {entry: _used_by(entry, entries, depth) for entry in entries}
    for entry, own in entries.items():
        is_needed = any(entry in others for others in used.values())
        if is_needed and not any(piece.is_model for piece in own):
            continue
        if _is_shared(own, depth + 1):
            yield from _hand_ins(own, depth + 1)
        else:
            yield _submission(own, [x for other in used[entry] for x in entries[other]], depth)


def _on_a_platform(name: str) -> re.Match[str] | None:
    return next(filter(None, (re.fullmatch(x, name) for x in PLATFORMS.values())), None)


def _used_by(entry: str, entries: dict[str, list[_Piece]], depth: int) -> list[str]:
    """What lies beside a model and goes with it: its helpers, its data, and a report so named."""
    if not any(piece.is_model for piece in entries[entry]):
        return []
    found = [entry]
    for user in found:
        loose = [piece for piece in entries[user] if len(piece.name.parts) == depth + 1]
        mentions = {mention for piece in loose for mention in piece.mentions}
        for other, own in entries.items():
            is_named = other in mentions and any(x.name.name in mentions for x in own)
            is_namesake = _SUFFIXES.sub("", other) == _SUFFIXES.sub("", entry)
            is_report = is_namesake and not any(x.is_code or x.is_model or x.fault for x in own)
            if other not in found and (is_named or is_report):
                found.append(other)
    return found[1:]


def _is_shared(pieces: list[_Piece], depth: int) -> bool:
    """Whether a folder holds several students' work, and not versions of one student's."""
    if any(_on_a_platform(part) for piece in pieces for part in piece.name.parts[depth:]):
        return True
    names = [_telling_words(piece.name.parts[depth:]) for piece in pieces if piece.defines]
    return not all(words <= max(names, key=len) for words in names)


def _telling_words(parts: tuple[str, ...]) -> set[str]:
    own = " ".join(_SUFFIXES.sub("", x) for x in parts if x not in course_files()).lower()
    return set(re.findall(r"[^\W_]+", re.sub(rf"(?<![^\W_])(?:{_COMMON_WORD.pattern})", "", own)))


def _submission(own: list[_Piece], beside: list[_Piece], depth: int) -> Submission:
    files = {_as_handed_in(x.name, depth): x.path for x in [*beside, *own] if x.path}
    faults = [f"{piece.name.name} was not read: {piece.fault}." for piece in own if piece.fault]
    code = sorted((x for x in own if x.is_code or x.is_model), key=_rank, reverse=True)
    if not code:
        name = PurePosixPath(*own[0].name.parts[: depth + 1]) if own[1:] else own[0].name
        return Submission(str(name), files, None, faults)
    main, *others = code
    assert main.path is not None
    files[_as_handed_in(main.name, depth)] = main.path  # An earlier attempt may have its name.
    rivals = [x.name.name for x in others if x.defines and x.text != main.text and not _is_ours(x)]
    return Submission(str(main.name), files, _as_handed_in(main.name, depth), faults, rivals)


def _rank(piece: _Piece) -> tuple[object, ...]:
    """The file to mark comes last: the student's own model, in its latest version."""
    name = str(piece.name).lower()
    is_stale = re.search(rf"(?<![a-z])({_STALE})(?![a-z])", "/".join(name.split("/")[-2:]))
    return (
        piece.is_model,
        not _is_ours(piece),
        re.findall(r"_attempt_([\d-]{19})", name),
        piece.defines,
        piece.name.name not in course_files(),
        not is_stale,
        "final" in name,
        [int(number) for number in re.findall(r"\d+", name)],
        name,
    )


def _is_ours(piece: _Piece) -> bool:
    original = course_files().get(piece.name.name)
    return original is not None and piece.text == text_of(original)


def _as_handed_in(name: PurePosixPath, depth: int) -> str:
    """The name by which the student's other files know this one, before a platform renamed it."""
    first, *rest = name.parts[min(depth, len(name.parts) - 1) :]
    if named := _on_a_platform(first):
        first = re.sub(r"-\d(?=\.py$)", "", named["file"])  # Canvas numbers a file sent again.
    return str(PurePosixPath(first if first.strip(".") else "", *rest))


def _is_installed(module: str) -> bool:
    """A classmate's pulp.py is no helper of those who import pulp."""
    packages = [sysconfig.get_path("purelib")]
    return module in sys.stdlib_module_names or bool(PathFinder.find_spec(module, packages))
