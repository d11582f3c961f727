"""Copy the course out of the installed package, with no loss of work and no answer to its task."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .. import data, notebooks
from ..comparison.validation.settings import ValidationSettings
from ..models.errors import InputError
from ..models.files.output import replacing, require_writable_folder
from .task import TASK_FILE, assumed_file, is_task_sheet, stored_task, task_sheet

NOTEBOOKS_WITH_MODELS = "[235]*.ipynb"


class Handout(NamedTuple):
    """What became of each file of the course."""

    written: list[Path]
    #: Already there, with the same content.
    unchanged: list[Path]
    #: Already there with other content, which may be somebody's work.
    kept: list[Path]
    #: How many were left out, or taken away again, since they could answer the task.
    withheld: int


def hand_out(
    folder: Path, solutions: bool, templates: bool, task: ValidationSettings | None, overwrite: bool
) -> Handout:
    """Write every file of the course that `folder` lacks, and the sheet of any task."""
    files, answers = {}, {}
    for place, source in _sources():
        if task is not None and _may_answer(place, source, task):
            answers[folder / place / source.name] = source.read_bytes()
        elif {"templates": templates, "solutions": solutions}.get(place, True):
            files[folder / place / source.name] = source.read_bytes()
    if edited := [x for x in answers if x.exists() and x.read_bytes() != answers[x]]:
        raise InputError(
            *(f"{x} may answer this task, and differs from our copy" for x in edited),
            "move such files away, or choose another folder",
        )
    outdated = []
    if task is not None:
        own = _files_of(task, folder)
        files |= own
        outdated = [x for x in own if x.exists() and _is_outdated(x, own[x], overwrite)]
    for parent in dict.fromkeys(target.parent for target in files):
        require_writable_folder(parent)
    for path in answers:
        path.unlink(missing_ok=True)
    handout = Handout([], [], [], len(answers))
    for target, content in files.items():
        if target.is_file() and target.read_bytes() == content:
            handout.unchanged.append(target)
        elif (target.exists() or target.is_symlink()) and target not in outdated:
            handout.kept.append(target)
        else:
            with replacing(target) as draft:
                draft.write_bytes(content)
            handout.written.append(target)
    return handout


@cache
def course_files() -> dict[str, Path]:
    """Each file that students are given, by its name."""
    return {source.name: source for place, source in _sources() if place != "solutions"}


def _may_answer(place: str, source: Path, task: ValidationSettings) -> bool:
    """An exercise's mistake can be none under another idle rule or in a special case."""
    is_model = place in ("templates", "exercises") or source.match(NOTEBOOKS_WITH_MODELS)
    is_taught = task.problem.machines == 2 and task.problem.goal.is_makespan
    is_classical = source.stem == "classical_model" and task.assume is not None
    return is_model and (is_taught or is_classical or "any_problem" in source.name)


def _files_of(task: ValidationSettings, folder: Path) -> dict[Path, bytes]:
    files = {folder / TASK_FILE: task_sheet(task).encode()}
    if file := assumed_file(task):
        files[folder / file.name] = code = file.read_bytes()
        if b"def build(" in code:
            raise InputError(f"students get {file}, so move its function `build` to another file")
    return files


def _is_outdated(path: Path, content: bytes, overwrite: bool) -> bool:
    """Whether to replace a file of the task. The lecturer's own words for the same task stay."""
    if overwrite or path.read_bytes() in (content, b""):
        return True
    if is_task_sheet(path):
        unedited = task_sheet(stored_task(path)).encode()
        if unedited in (content, path.read_bytes()):
            return unedited != content
    raise InputError(
        f"cannot write {path}: it holds something other than what stepshop wrote; choose another "
        "folder, or replace it with --overwrite"
    )


def _sources() -> Iterator[tuple[str, Path]]:
    """Each shipped file, after the subfolder in which it goes."""
    for place, origin, pattern in (
        ("", notebooks.FOLDER, "*.ipynb"),
        ("solutions", notebooks.FOLDER / "solutions", "*.ipynb"),
        ("templates", data.FOLDER / "templates", "[!_]*.py"),
        ("exercises", data.FOLDER / "exercises", "[!_]*.py"),
        ("examples", data.FOLDER / "examples", "*.csv"),
        ("examples", data.FOLDER / "counterexamples", "*.csv"),
    ):
        yield from ((place, source) for source in sorted(origin.glob(pattern)))
