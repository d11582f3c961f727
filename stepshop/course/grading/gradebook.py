"""The gradebook for the lecturer, and a page of feedback for each student."""

from collections.abc import Sequence
from pathlib import Path

from ...models.errors import InputError
from ...models.files.output import replacing, require_writable, require_writable_folder
from ...models.files.text import shortened, visible
from ...models.files.writing import write, write_table
from .records import Grade, Submission

HEADER = ("submission", "verdict", "reason", "seconds", "feedback", "flags")
LONGEST_REASON, LONGEST_FLAGS, LONGEST_DETAILS = 400, 2000, 50_000


class Gradebook:
    """A table at `path`, and a folder of feedback beside it."""

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() not in (".csv", ".xlsx"):
            raise InputError(f"cannot write {path}: end the gradebook's name in .csv or .xlsx")
        self.path, self.folder = path, path.with_name(f"{path.stem}-feedback")
        require_writable(self.path)
        require_writable_folder(self.folder)
        self.grades: dict[str, Grade] = {}
        self.flags: dict[str, list[str]] = {}

    def add(self, submission: Submission, grade: Grade, flags: Sequence[str] = ()) -> None:
        """Keep the grade, and write the feedback at once. Only the lecturer sees the flags."""
        self.grades[submission.name] = grade
        doubts = (f"note: {doubt.rstrip('.')}" for doubt in grade.doubts)
        self.flags[submission.name] = [*flags, *doubts]
        folder = self.folder / submission.name
        heading = f"{visible(submission.name)}: {grade.verdict}"
        parts = [heading, shortened(grade.details or grade.reason, LONGEST_DETAILS)]
        if grade.details and grade.verdict == "timeout":
            parts.insert(1, grade.reason)
        if submission.main is not None:
            parts += map(visible, submission.faults)
        if submission.rivals:
            parts.append(visible(f"Only this file was marked, not {', '.join(submission.rivals)}."))
        counterexample = folder / "counterexample.csv"
        if grade.counterexample is None:
            counterexample.unlink(missing_ok=True)  # It would be from an earlier marking.
        else:
            folder.mkdir(parents=True, exist_ok=True)
            write(grade.counterexample, counterexample)
            parts.append(f"The instance is in {counterexample.name}, beside this file.")
        with replacing(folder / "feedback.txt") as draft:
            draft.write_text("\n\n".join(parts) + "\n", "utf-8", errors="backslashreplace")

    def save(self) -> None:
        """Write a row for each grade. Names and reasons stay text in a spreadsheet."""
        rows = [
            (
                visible(name),
                grade.verdict,
                shortened(visible(grade.reason), LONGEST_REASON),
                round(grade.seconds, 1),
                visible(f"{self.folder.name}/{name}/feedback.txt"),
                shortened(visible("; ".join(self.flags[name])), LONGEST_FLAGS),
            )
            for name, grade in sorted(self.grades.items())
        ]
        write_table(self.path, HEADER, rows)
