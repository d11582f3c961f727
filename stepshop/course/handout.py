"""Copy the course out of the installed package, without touching a file that is already there."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .. import data, notebooks
from ..models.files.output import replacing, require_writable_folder


class Handout(NamedTuple):
    """What became of each file of the course."""

    written: list[Path]
    #: Already there, with the same content.
    unchanged: list[Path]
    #: Already there with other content, which may be somebody's work.
    kept: list[Path]


def hand_out(folder: Path, solutions: bool, templates: bool, task: str | None) -> Handout:
    """Write every file of the course that `folder` lacks, and the text of any task."""
    files = {
        folder / place / source.name: source.read_bytes()
        for place, source in _sources(solutions)
        if templates or place != "templates"
    }
    if task is not None:
        files[folder / "TASK.md"] = task.encode()
    for parent in dict.fromkeys(target.parent for target in files):
        require_writable_folder(parent)
    handout = Handout([], [], [])
    for target, content in files.items():
        if target.is_file() and target.read_bytes() == content:
            handout.unchanged.append(target)
        elif target.exists() or target.is_symlink():
            handout.kept.append(target)
        else:
            with replacing(target) as draft:
                draft.write_bytes(content)
            handout.written.append(target)
    return handout


@cache
def course_files() -> dict[str, Path]:
    """Each file that students are given, by its name."""
    return {source.name: source for _, source in _sources(solutions=False)}


def _sources(solutions: bool) -> Iterator[tuple[str, Path]]:
    """Each shipped file, after the subfolder in which it goes."""
    groups = [
        ("", notebooks.FOLDER, "*.ipynb"),
        ("templates", data.FOLDER / "templates", "[!_]*.py"),
        ("exercises", data.FOLDER / "exercises", "[!_]*.py"),
        ("examples", data.FOLDER / "examples", "*.csv"),
        ("examples", data.FOLDER / "counterexamples", "*.csv"),
    ]
    if solutions:
        groups.append(("solutions", notebooks.FOLDER / "solutions", "*.ipynb"))
    for place, origin, pattern in groups:
        for source in sorted(origin.glob(pattern)):
            yield place, source
