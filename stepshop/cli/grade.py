"""`stepshop grade`."""

import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..models.errors import InputError
from . import common
from .validate import Assume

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
        float, typer.Option("--time-limit", metavar="S", help="CPU seconds for a student's code.")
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
    sheet: Annotated[
        Path | None,
        typer.Option("--task", metavar="TASK.md", help="The task; by default, one found nearby."),
    ] = None,
    shop: common.Shop = None,
    objective: common.Objective = None,
    machines: common.Machines = None,
    weights: common.Weights = False,
    effect: common.Effect = None,
    assume: Assume = None,
    overwrite: common.Overwrite = False,
) -> None:
    """Mark a folder of students' formulations, and write a gradebook and feedback.

    Run it again to add late hand-ins: it marks only what is new, changed or timed out, and keeps
    your own columns. This is no sandbox: a malicious submission can read, change or delete your
    files. Mark code that you do not trust in a virtual machine or a container.

    Example: stepshop grade submissions --out grades.xlsx
    """
    # `python -m` imports from the current folder, where a student's helpers.py may lie.
    exposed = {Path.cwd().resolve(), folder.resolve()} - {Path(__file__).resolve().parents[2]}
    sys.path[:] = [x for x in sys.path if Path(x).resolve() not in exposed]

    from ..comparison.study.execution.machine import usable_cores
    from ..course.grading.flags import flags_of
    from ..course.grading.gradebook import Gradebook
    from ..course.grading.hand_ins import find_submissions
    from ..course.grading.records import VERDICTS, Grade, Marking, Submission
    from ..course.grading.runner import grade_all
    from ..course.task import TASK_FILE, find_task, stored_task, task_of
    from ..solvers.solve import require_settings

    require_settings(time_limit, seed=0)
    options = common.problem_given(shop, objective, machines, effect=effect, assume=assume)
    if options or weights or allow_idle:
        if sheet is not None:
            raise InputError("give --task or the options that choose a problem, not both")
    elif sheet is None:
        sheet = find_task(folder)
    elif sheet.is_dir():
        sheet /= TASK_FILE
    task = task_of(weights, allow_idle, **options) if sheet is None else stored_task(sheet)
    task.try_assumption()
    marking = Marking(function, replace(task, cuts=cuts), time_limit, memory_limit)
    gradebook = Gradebook(out, marking, overwrite)

    def record(submission: Submission, grade: Grade) -> None:
        gradebook.add(submission, grade, flags[submission.name])
        count = f"{len(gradebook.marked)}/{len(due)}"
        common.err.print(f"{count:>7}  {grade.verdict:7}  {submission.name}")

    with tempfile.TemporaryDirectory(prefix="stepshop-") as scratch:
        ours = out, gradebook.folder
        submissions = find_submissions(folder, function, Path(scratch), ours)
        due = [x for x in submissions if not gradebook.is_marked(x)]
        platform = submissions[0].entries[0].platform
        layout = f"a download from {platform}" if platform else "one file or folder a student"
        common.out.print(f"The task{f' of {sheet}' if sheet else ''}: {task.scope}.")
        common.out.print(f"Found {len(submissions)} hand-in(s), as {layout}.")
        if not due:
            common.out.print(f"{out} already has all their marks.")
            return
        warning = "This is no sandbox: their code runs as you."
        common.err.print(f"Marking {len(due)} that are new, changed or timed out. {warning}")
        flags = flags_of(submissions, function)
        private = tuple(x.resolve() for x in (folder, Path(scratch), *ours))
        try:
            grade_all(due, marking._replace(private=private), workers or usable_cores(), record)
        finally:
            if rows := [row for _, row in gradebook.marked]:  # Also after Ctrl-C.
                gradebook.save()
                counts = Counter(row["verdict"] for row in rows)
                verdicts = ", ".join(f"{counts[x]} {x}" for x in VERDICTS)
                flagged = sum(bool(row["flags"]) for row in rows)
                common.out.print(f"{verdicts}. {flagged} flagged for you to look at.")
                common.out.print(f"Wrote {out}, and each student's feedback in {gradebook.folder}.")
