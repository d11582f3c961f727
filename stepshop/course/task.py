"""The task that a lecturer sets. TASK.md tells the students, and `grade` reads it from there."""

import os
import re
import sys
from itertools import product
from pathlib import Path
from typing import Any

from ..comparison.validation.settings import ValidationSettings
from ..models.errors import InputError
from ..models.files.decoding import decode
from ..models.problem import Problem
from ..solvers.user.loading import split_spec

TASK_FILE = "TASK.md"
SHEET = """\
# Your task

Write a mixed-integer program for the problem below, in Pyomo or PuLP. Hand in one script or
notebook that defines `build(instance)`. The function returns `(model, x, value)`, and does not
solve the model. The binary `x[j, k]` is 1 if job `j` is in position `k`, both counted from 0, and
`value` is the expression that the model minimises.

## The problem: {problem}

- {flow}
- A machine does one job at a time, and all machines take the jobs in the same order.
- {times}
- {idling}
- Minimise {goal}.

## Check your model

    {command}
"""
FLOWS = {
    "flow": "Every job visits each machine in turn, and is on one machine at a time.",
    "assembly": "All machines but the last make a job's parts side by side. The last machine "
    "joins them, and cannot start on a job before all its parts are done.",
}
TIMES = """\
Job `j` takes `instance.v[m][j]` on machine `m` if it starts there at or after the {effect} date
  `instance.ld[m][j]`. Otherwise it takes `instance.u[m][j]`. Machines count from 0 here, and all
  these numbers are whole."""
FIXED_TIMES = "Job `j` takes the whole number `instance.u[m][j]` on machine `m`, counted from 0."
IDLING = {
    False: "Every operation starts as soon as its machine and its job are ready. It may not wait.",
    True: "A machine may stand idle{when}.",
}
UNTIL_A_DATE = ", for instance until a learning date"
END, DUE = "the job's end on the last machine", "the due date `instance.due[j]`"
COSTS = {
    "total-tardiness": f"the tardiness. That is how much later {END} is than {DUE}, or 0 if it is "
    "no later",
    "tardy-jobs": f"a count that is 1 if {END} is later than {DUE}, and otherwise 0",
}
_COMMAND = re.compile(r"^\s*stepshop validate --model \S+(.*)", re.MULTILINE)
_OPTION = re.compile(r'--([\w-]+)(?:[ =]+(?!--)(?:"([^"]*)"|(\S+)))?')


def task_of(
    weights: bool = False,
    allow_idle: bool = False,
    assume: str | None = None,
    folder: Path = Path(),
    **problem: Any,
) -> ValidationSettings:
    """The checks for the task that these options name. A file to assume is sought in `folder`."""
    if assume and ".py:" in assume:
        assume = str(folder.absolute() / Path(assume).expanduser())
    task = ValidationSettings(
        allow_idle, problem=Problem(**problem), weights=weights, assume=assume, require_model=True
    )
    task.check()
    return task


def stored_task(sheet: Path) -> ValidationSettings:
    """The task of a TASK.md, which is the one that the command in it checks."""
    text = decode(sheet.read_bytes(), str(sheet))[0] if sheet.is_file() else ""
    if not (command := _COMMAND.search(text)):
        raise InputError(f"there is no task in {sheet}; give a {TASK_FILE} from `stepshop course`")
    options: dict[str, Any] = {
        key.replace("-", "_"): quoted or (int(word) if word.isdecimal() else word or True)
        for key, quoted, word in _OPTION.findall(command[1])
    }
    try:
        return task_of(**options, folder=sheet.parent)
    except (InputError, TypeError) as error:
        raise InputError(f"{sheet}: its command sets no task: {error}") from error


def find_task(hand_ins: Path) -> Path | None:
    """A TASK.md in or beside the hand-ins, or near the current folder, but never a student's."""
    hand_ins, here = hand_ins.resolve(), Path.cwd().resolve()
    patterns = product((hand_ins.parent, here), (TASK_FILE, f"*/{TASK_FILE}"))
    nearby = (x for folder, pattern in patterns for x in folder.glob(pattern))
    sheets = [x for x in nearby if hand_ins not in x.parent.parents]
    if sys.platform != "win32":  # A task may name code to run, and a folder may be shared.
        sheets = [x for x in sheets if x.stat().st_uid == os.getuid()]
    by_task = {task_sheet(stored_task(x)): x for x in filter(is_task_sheet, sheets)}
    if len(by_task) > 1:
        raise InputError(
            f"there are several tasks, in {' and '.join(map(str, by_task.values()))}; choose one "
            "with --task"
        )
    return next(iter(by_task.values()), None)


def is_task_sheet(path: Path) -> bool:
    """Whether it is a TASK.md from `course`, edited or not."""
    return path.is_file() and b"stepshop validate --model mine.py:" in path.read_bytes()


def assumed_file(task: ValidationSettings) -> Path | None:
    """The file of the lecturer's own special case, if the task has one."""
    assumption = task.scope.assumption
    return split_spec(assumption.name)[0] if assumption and ".py:" in assumption.name else None


def without_folder(text: str, task: ValidationSettings) -> str:
    """Text about a task, with its file named as the students know it."""
    file = assumed_file(task)
    return text if file is None else text.replace(f"{file.parent}{os.sep}", "")


def task_sheet(task: ValidationSettings) -> str:
    """The task in Markdown. The file of an assumption must lie beside it."""
    problem, assumed = task.problem, getattr(task.assume, "name", None)
    times, cost = TIMES.format(effect=problem.effect), COSTS.get(problem.objective, END)
    if assumed == "no-learning":
        times = FIXED_TIMES
    elif assumed == "common-date":
        times += " On each machine, all jobs have the same date."
    elif assumed:
        times += f"\n- Every instance is one that the function `{assumed}` returns."
    if task.weights and problem.goal.is_weighted:
        cost = f"`instance.weight[j]` times {cost}"
    is_useful = problem.learns and assumed != "no-learning"
    sheet = SHEET.format(
        problem=problem,
        flow=FLOWS[problem.shop],
        times=times,
        idling=IDLING[bool(task.allow_idle)].format(when=UNTIL_A_DATE if is_useful else ""),
        goal=f"the {'sum' if problem.goal.is_sum else 'largest'}, over the jobs, of {cost}",
        command=task.command("mine.py:build"),
    )
    return without_folder(sheet, task)
