"""`stepshop course`."""

import os
import shlex
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from . import common
from .validate import Assume


def course(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write in.")],
    solutions: Annotated[
        bool, typer.Option("--solutions", help="Also write the solutions to the exercises.")
    ] = False,
    no_templates: Annotated[
        bool, typer.Option("--no-templates", help="Leave out the correct models to copy from.")
    ] = False,
    shop: common.Shop = None,
    objective: common.Objective = None,
    machines: common.Machines = None,
    weights: common.Weights = False,
    allow_idle: common.AllowIdle = False,
    effect: common.Effect = None,
    assume: Assume = None,
    overwrite: common.Overwrite = False,
) -> None:
    """Write the notebooks, templates, exercises and examples into a folder.

    A file that somebody has changed is kept, so it is safe to run this again. The options that
    choose a problem add TASK.md, which asks the students for a model of that problem and tells
    `grade` what to check. Models that could answer it are left out.

    Example: stepshop course my-course
    """
    from ..comparison.validation.explain.failure import shell_command
    from ..course.handout import hand_out
    from ..course.task import TASK_FILE, is_task_sheet, stored_task, task_of

    options = common.problem_given(shop, objective, machines, effect=effect, assume=assume)
    sheet, task = folder / TASK_FILE, None
    if options or weights or allow_idle:
        task = task_of(weights, allow_idle, **options)
    elif is_task_sheet(sheet):
        task = stored_task(sheet)
    if task is not None:
        task.try_assumption()
    handout = hand_out(folder, solutions, not no_templates, task, overwrite)
    for path in handout.kept:
        common.out.print(f"Kept your {path}. For a fresh copy, move it away and run this again.")
    already = len(handout.unchanged) + len(handout.kept)
    others = f"; {already} were already there" if already else ""
    common.out.print(f"Wrote {len(handout.written)} file(s) in {folder}{others}.")
    for name, is_wanted in (("solutions", solutions), ("templates", not no_templates)):
        if not is_wanted and (folder / name).exists():
            common.out.print(f"Note that {folder / name} is there from before.")
    if task is not None:
        common.out.print(f"{sheet} sets the task: {task.scope}.")
        common.out.print(f"Left out {handout.withheld} file(s) with models that could answer it.")
        common.out.print(f"Mark it with: {shell_command('grade', 'DIR', '--task', str(sheet))}")
    if find_spec("jupyterlab") is None:
        common.out.print("JupyterLab is not installed. It comes with the `notebooks` extra, or by:")
        common.out.print(f"  {_with_this_python('pip', 'install', 'jupyterlab')}")
    common.out.print("Open the notebooks with:")
    common.out.print(f"  {_with_this_python('jupyter', 'lab', str(folder.absolute()))}")


def _with_this_python(*words: str) -> str:
    """A command to paste. Another Python's Jupyter, first on the PATH, would lack stepshop."""
    command = [sys.executable, "-m", *words]
    return subprocess.list2cmdline(command) if os.name == "nt" else shlex.join(command)
