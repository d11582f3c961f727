"""The gradebook for the lecturer, and a page of feedback for each student."""

import hashlib
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from ...models.errors import InputError
from ...models.files.output import Kind, replacing, require_replaceable, require_writable_folder
from ...models.files.writing import write
from ...models.names import shortened, visible
from ..task import assumed_file, without_folder
from .platforms import entry_of
from .records import DIED, OVER_MEMORY, Grade, Marking, Submission
from .sheet import Sheet

LONGEST_REASON, LONGEST_FLAGS, LONGEST_DETAILS = 400, 2000, 50_000
GRADEBOOK = Kind("gradebook", lambda path: bool(Sheet(path).header))


class Gradebook:
    """A table at `path`, which is added to, and a folder of feedback beside it."""

    def __init__(self, path: Path, marking: Marking, overwrite: bool = False) -> None:
        if path.suffix.lower() not in (".csv", ".xlsx"):
            raise InputError(f"cannot write {path}: end the gradebook's name in .csv or .xlsx")
        self.path, self.folder = path, path.with_name(f"{path.stem}-feedback")
        require_replaceable(path, GRADEBOOK, overwrite)
        require_writable_folder(self.folder)
        task, file = marking.validation, assumed_file(marking.validation)
        self._task = visible(without_folder(str(task.scope), task))
        self._checks = self._task, marking.function, task.cuts, file and file.read_bytes()
        self._earlier, self._overwrite = Sheet(path), overwrite
        tasks = {row.get("marked_for", self._task) for row in self._earlier.records}
        self._other_tasks = tasks - {self._task}
        if self._other_tasks and not overwrite:
            raise InputError(
                f"{path} holds the marks for another task ({min(self._other_tasks)}), and this "
                f"one is: {self._task}; set that task, choose another --out, or --overwrite it"
            )
        self.marked: list[tuple[Submission, dict[str, object]]] = []

    def is_marked(self, submission: Submission) -> bool:
        """Whether it has a final verdict, from the same files and the same checks."""
        index = _row_of(submission, self._earlier)
        row = {} if index is None else self._earlier.records[index]
        verdict, reason = row.get("verdict", "timeout"), row.get("reason", "")
        if verdict == "timeout" or (verdict == "error" and reason.startswith((OVER_MEMORY, DIED))):
            return False
        return row.get("fingerprint") == self._fingerprint(submission)

    def add(self, submission: Submission, grade: Grade, flags: Sequence[str] = ()) -> None:
        """Keep the grade, and write the feedback at once. Only the lecturer sees the flags."""
        notes = [*flags, *(f"note: {doubt.rstrip('.')}" for doubt in grade.doubts)]
        row: dict[str, object] = {
            "submission": visible(submission.name),
            "verdict": grade.verdict,
            "reason": shortened(visible(grade.reason), LONGEST_REASON),
            "seconds": round(grade.seconds, 1),
            "feedback": visible(f"{self.folder.name}/{submission.name}/feedback.txt"),
            "flags": shortened(visible("; ".join(notes)), LONGEST_FLAGS),
            "marked_for": self._task,
            "fingerprint": self._fingerprint(submission),
        }
        self.marked.append((submission, row))
        _write_feedback(self.folder / submission.name, submission, grade)

    def save(self) -> None:
        """Change only our own cells of the file as it is now, which may have been edited since."""
        sheet = Sheet(self.path, start_anew=bool(self._other_tasks))
        places = [(_row_of(submission, sheet), submission, row) for submission, row in self.marked]
        for index, submission, row in sorted(places, key=lambda place: place[1].name):
            known = {} if index is None else sheet.records[index]
            student = max(submission.entries, key=lambda entry: entry.name)
            who = {"student_name": visible(student.name), "student_id": visible(student.id)}
            sheet.put(index, row | {key: x for key, x in who.items() if x and key not in known})
        with replacing(self.path, GRADEBOOK, self._overwrite) as draft:
            sheet.save(draft)

    def _fingerprint(self, submission: Submission) -> str:
        """It starts with a letter, since a spreadsheet would turn 12e3 into a number."""
        marked = ascii((submission.digest, self._checks)).encode()
        return "h" + hashlib.sha256(marked).hexdigest()[:12]


def _row_of(submission: Submission, sheet: Sheet) -> int | None:
    """The row with its name, or else the only one with another file of the same student."""
    names = [row.get("submission", "") for row in sheet.records]
    if visible(submission.name) in names:
        return names.index(visible(submission.name))
    entry, parts = submission.entries[0], submission.name.split("/")

    def is_theirs(name: str) -> bool:
        if entry.platform is None:
            depth = parts.index(entry.path.name) + 1
            return name.split("/")[:depth] == list(map(visible, parts[:depth]))
        return entry.student in (entry_of(Path(x), entry.platform).student for x in name.split("/"))

    theirs = [index for index, name in enumerate(names) if is_theirs(name)]
    return theirs[0] if len(theirs) == 1 else None


def _write_feedback(folder: Path, submission: Submission, grade: Grade) -> None:
    heading = f"{visible(submission.name)}: {grade.verdict}"
    parts = [heading, shortened(grade.details or grade.reason, LONGEST_DETAILS)]
    if submission.main is not None:
        parts += map(visible, submission.faults)
    if submission.rivals:
        parts.append(visible(f"Only this file was marked, not {', '.join(submission.rivals)}."))
    counterexample = folder / "counterexample.csv"
    counterexample.unlink(missing_ok=True)  # It would be from an earlier marking.
    if grade.counterexample is not None:
        folder.mkdir(parents=True, exist_ok=True)
        write(grade.counterexample, counterexample)
        parts.append(f"The instance is in {counterexample.name}, beside this file.")
    with replacing(feedback := folder / "feedback.txt") as draft:
        draft.write_text("\n\n".join(parts) + "\n", "utf-8", errors="backslashreplace")
        # The lecturer may have written into the earlier one.
        if feedback.exists() and feedback.read_bytes() != draft.read_bytes():
            names = (folder / f"earlier-feedback-{k}.txt" for k in count(1))
            feedback.rename(next(name for name in names if not name.exists()))
