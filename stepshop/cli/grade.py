"""`stepshop grade`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from . import common

SECONDS, MEGABYTES = 180.0, 2000


def grade(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The .py and .ipynb files, subfolders included.")
    ],
    out: Annotated[
        Path, typer.Option("--out", metavar="FILE", help="The gradebook, as .csv or .xlsx.")
    ] = Path("grades.csv"),
    function: Annotated[
        str, typer.Option("--function", metavar="NAME", help="The function that builds the model.")
    ] = "build",
    allow_idle: common.AllowIdle = False,
    cuts: Annotated[
        bool,
        typer.Option("--cuts", help="Let a model exclude sequences, if it keeps an optimal one."),
    ] = False,
    time_limit: Annotated[
        float, typer.Option("--time-limit", metavar="S", help="Seconds for each submission.")
    ] = SECONDS,
    memory_limit: Annotated[
        int,
        typer.Option("--memory-limit", metavar="MB", min=1, help="Memory for each submission."),
    ] = MEGABYTES,
    workers: Annotated[
        int | None,
        typer.Option(
            "--workers", metavar="K", min=1, help="Mark K at a time; by default, one a core."
        ),
    ] = None,
) -> None:
    """Mark a folder of students' formulations, and write a gradebook and feedback.

    This is no sandbox: each submission runs as you, and can read, change or delete your files.
    Mark code that you do not trust in a virtual machine or a container.

    Example: stepshop grade submissions --out grades.xlsx
    """
    from ..comparison.study.execution.machine import usable_cores
    from ..course.grading.gradebook import Gradebook
    from ..course.grading.records import VERDICTS, Assignment, Grade, Submission
    from ..course.grading.runner import find_submissions, grade_all
    from ..solvers.solve import require_settings

    require_settings(time_limit, seed=0)
    gradebook = Gradebook(out)
    submissions, others = find_submissions(folder)
    for path in others:
        if not any(path.resolve().is_relative_to(x.resolve()) for x in (out, gradebook.folder)):
            common.err.print(f"Not marked, as it is neither .py nor .ipynb: {path}")
    common.err.print(
        f"Marking {len(submissions)} submission(s). This is no sandbox: their code runs as you."
    )

    def record(submission: Submission, grade: Grade) -> None:
        gradebook.add(submission, grade)
        count = f"{len(gradebook.grades)}/{len(submissions)}"
        common.err.print(f"{count:>7}  {grade.verdict:7}  {submission.name}")

    assignment = Assignment(function, allow_idle, cuts, time_limit, memory_limit)
    try:
        grade_all(submissions, assignment, workers or usable_cores(), record)
    finally:
        if gradebook.grades:  # Also after Ctrl-C, so that what was marked is not lost.
            gradebook.save()
            counts = Counter(grade.verdict for grade in gradebook.grades.values())
            common.out.print(", ".join(f"{counts[x]} {x}" for x in VERDICTS) + ".")
            common.out.print(f"Wrote {out}, and each student's feedback in {gradebook.folder}.")
