"""`stepshop grade`."""

import tempfile
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from . import common

SECONDS, MEGABYTES = 180.0, 2000


def grade(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The hand-ins, in a folder or an archive.")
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
    shop: common.Shop = None,
    objective: common.Objective = None,
    machines: common.Machines = None,
    weights: common.Weights = False,
) -> None:
    """Mark a folder of students' formulations, and write a gradebook and feedback.

    This is no sandbox: each submission runs as you, and can read, change or delete your files.
    Mark code that you do not trust in a virtual machine or a container.

    Example: stepshop grade submissions --out grades.xlsx
    """
    from ..comparison.study.execution.machine import usable_cores
    from ..course.grading.flags import flags_of
    from ..course.grading.gradebook import Gradebook
    from ..course.grading.hand_ins import find_submissions
    from ..course.grading.records import VERDICTS, Assignment, Grade, Submission
    from ..course.grading.runner import grade_all
    from ..course.task import problem_of
    from ..solvers.solve import require_settings

    require_settings(time_limit, seed=0)
    problem = problem_of(shop, machines, objective, weights)
    assignment = Assignment(function, allow_idle, cuts, time_limit, memory_limit, problem, weights)
    gradebook = Gradebook(out)

    def record(submission: Submission, grade: Grade) -> None:
        gradebook.add(submission, grade, flags[submission.name])
        count = f"{len(gradebook.grades)}/{len(submissions)}"
        common.err.print(f"{count:>7}  {grade.verdict:7}  {submission.name}")

    try:
        with tempfile.TemporaryDirectory(prefix="stepshop-") as unpacked:
            submissions = find_submissions(
                folder, function, Path(unpacked), (out, gradebook.folder)
            )
            warning = "This is no sandbox: their code runs as you."
            common.err.print(f"Marking {len(submissions)} submission(s). {warning}")
            flags = flags_of(submissions, function)
            grade_all(submissions, assignment, workers or usable_cores(), record)
    finally:
        if gradebook.grades:  # Also after Ctrl-C, so that what was marked is not lost.
            gradebook.save()
            counts = Counter(grade.verdict for grade in gradebook.grades.values())
            verdicts = ", ".join(f"{counts[x]} {x}" for x in VERDICTS)
            flagged = sum(map(bool, gradebook.flags.values()))
            common.out.print(f"{verdicts}. {flagged} flagged for you to look at.")
            common.out.print(f"Wrote {out}, and each student's feedback in {gradebook.folder}.")
