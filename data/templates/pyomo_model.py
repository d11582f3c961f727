"""A correct formulation in Pyomo, to copy and change. Check your copy with

stepshop validate --model pyomo_model.py:build
"""

from typing import Any

import pyomo.environ as pyo

from stepshop import Instance


def build(instance: Instance, allow_idle: bool = False) -> tuple[Any, Any, Any]:
    """Return the model with its objective, the binaries x (or None), and the makespan.

    Do not solve the model. `allow_idle` is passed only if the function has such a parameter.
    The tuple is short for `stepshop.Formulation(model, makespan, position=x)`, which also takes
    precedences, successors or start times in place of positions.
    """
    model = declare(instance)
    assign_positions(model)
    learn_by_date(model)
    set_durations(model)
    keep_order(model)
    if not allow_idle:
        forbid_waiting(model)
    return model, model.x, model.makespan


def declare(instance: Instance) -> Any:
    """The data, the variables and the objective."""
    model = pyo.ConcreteModel()
    model.jobs = model.positions = range(len(instance))  # Both count from 0.
    model.machines = (1, 2)

    # Every number is whole, and a date of "never" arrives as one more than all normal times.
    model.u = {1: instance.u1.tolist(), 2: instance.u2.tolist()}
    model.v = {1: instance.v1.tolist(), 2: instance.v2.tolist()}
    model.date = {1: instance.ld1.tolist(), 2: instance.ld2.tolist()}
    # So no start, duration or date is above this M. A smaller one for each row solves faster.
    model.big_m = sum(model.u[1]) + sum(model.u[2]) + 1

    model.x = pyo.Var(model.jobs, model.positions, domain=pyo.Binary)
    model.learned = pyo.Var(model.machines, model.positions, domain=pyo.Binary)
    model.start = pyo.Var(model.machines, model.positions, domain=pyo.NonNegativeReals)
    model.end = pyo.Var(model.machines, model.positions, domain=pyo.NonNegativeReals)
    model.rows = pyo.ConstraintList()

    model.makespan = pyo.Expression(expr=model.end[2, len(instance) - 1])
    model.objective = pyo.Objective(expr=model.makespan, sense=pyo.minimize)
    return model


def placed(model: Any, values: list[int], k: int) -> Any:
    """The value that belongs to the job in position k."""
    return sum(value * model.x[j, k] for j, value in enumerate(values))


def previous_end(model: Any, m: int, k: int) -> Any:
    """When machine m is free for position k."""
    return model.end[m, k - 1] if k > 0 else 0


def assign_positions(model: Any) -> None:
    """x[j, k] is 1 if job j is in position k."""
    for j in model.jobs:
        model.rows.add(sum(model.x[j, k] for k in model.positions) == 1)
    for k in model.positions:
        model.rows.add(sum(model.x[j, k] for j in model.jobs) == 1)


def learn_by_date(model: Any) -> None:
    """An "if and only if" takes two rows. With whole numbers, start < date is start <= date - 1."""
    for (m, k), learned in model.learned.items():
        date = placed(model, model.date[m], k)
        model.rows.add(model.start[m, k] >= date - model.big_m * (1 - learned))
        model.rows.add(model.start[m, k] <= date - 1 + model.big_m * learned)


def set_durations(model: Any) -> None:
    """An operation takes exactly v if it is learned, and exactly u if not."""
    for (m, k), learned in model.learned.items():
        duration = model.end[m, k] - model.start[m, k]
        for times, switched_off in ((model.v[m], 1 - learned), (model.u[m], learned)):
            model.rows.add(duration >= placed(model, times, k) - model.big_m * switched_off)
            model.rows.add(duration <= placed(model, times, k) + model.big_m * switched_off)


def keep_order(model: Any) -> None:
    """A machine does one job at a time, and a job visits machine 1 first."""
    for k in model.positions:
        model.rows.add(model.start[1, k] >= previous_end(model, 1, k))
        model.rows.add(model.start[2, k] >= previous_end(model, 2, k))
        model.rows.add(model.start[2, k] >= model.end[1, k])


def forbid_waiting(model: Any) -> None:
    """The paper's rule. Machine 2 starts at the larger of two ends, and a binary says which."""
    model.queued = pyo.Var(model.positions, domain=pyo.Binary)
    for k, queued in model.queued.items():
        model.rows.add(model.start[1, k] <= previous_end(model, 1, k))
        model.rows.add(model.start[2, k] <= model.end[1, k] + model.big_m * queued)
        model.rows.add(model.start[2, k] <= previous_end(model, 2, k) + model.big_m * (1 - queued))
