"""The task that a lecturer sets: which problem the students model, in words for them."""

from dataclasses import asdict

from ..models.generator import generate
from ..models.problem import PAPER, Problem

SHEET = """\
# Your task

Write a mixed-integer program for the problem below, in Pyomo or PuLP. Hand in one script or
notebook that defines `build(instance)`. The function returns `(model, x, value)`, and does not
solve the model. The binary `x[j, k]` is 1 if job `j` is in position `k`, both counted from 0, and
`value` is the expression that the model minimises.

## The problem: {problem}

- {flow}
- A machine does one job at a time, and all machines take the jobs in the same order.
- Job `j` takes `instance.v[m][j]` on machine `m` if it starts there at or after the learning date
  `instance.ld[m][j]`. Otherwise it takes `instance.u[m][j]`. Machines count from 0 here, and all
  these numbers are whole.
- {idling}
- Minimise {goal}.

## Check your model

    stepshop validate --model mine.py:build{options}
"""
FLOWS = {
    "flow": "Every job visits each machine in turn, and is on one machine at a time.",
    "assembly": "All machines but the last make a job's parts side by side. The last machine "
    "joins them, and cannot start on a job before all its parts are done.",
}
IDLING = {
    False: "Every operation starts as soon as its machine and its job are ready. It may not wait.",
    True: "A machine may stand idle, for instance until a learning date.",
}


def problem_of(
    shop: str | None, machines: int | None, objective: str | None, weights: bool
) -> Problem:
    """The problem that these options name. Raises InputError if no instance of it can be drawn."""
    return generate(
        1,
        shop=PAPER.shop if shop is None else shop,
        machines=PAPER.machines if machines is None else machines,
        objective=PAPER.objective if objective is None else objective,
        weights=weights,
    ).problem


def options_for(problem: Problem, weights: bool, allow_idle: bool) -> str:
    """The options, each after a space, with which `validate` and `grade` check this task."""
    options = [f" --{key} {x}" for key, x in asdict(problem).items() if x != getattr(PAPER, key)]
    if weights:
        options.append(" --weights")
    if allow_idle:
        options.append(" --allow-idle")
    return "".join(options)


def task_sheet(problem: Problem, weights: bool, allow_idle: bool) -> str:
    """The task in Markdown."""
    cost = "the job's end on the last machine"
    if weights and problem.goal.is_weighted:
        cost = f"`instance.weight[j]` times {cost}"
    return SHEET.format(
        problem=problem,
        flow=FLOWS[problem.shop],
        idling=IDLING[allow_idle],
        goal=f"the {'sum' if problem.goal.is_sum else 'largest'}, over the jobs, of {cost}",
        options=options_for(problem, weights, allow_idle),
    )
