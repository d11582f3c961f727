"""A correct formulation in Pyomo for every problem, to copy and change. Check it with

stepshop validate --model pyomo_any_problem.py:build --machines 3 --objective total-completion
"""
# mypy: allow-untyped-decorators

from typing import Any

import pyomo.environ as pyo

from stepshop import Instance


def build(instance: Instance, allow_idle: bool = False) -> tuple[Any, Any, Any]:
    """Return the model with its objective, the binaries x, and the objective's value."""
    model = pyo.ConcreteModel()
    model.jobs = model.positions = range(len(instance))  # These and the machines count from 0.
    model.machines = range(instance.machines)
    # Every number is whole, and a date of "never" arrives as one more than all longer times.
    model.big_m = int(instance.longest.sum()) + 1  # So no start, duration or date is above this M.

    model.x = pyo.Var(model.jobs, model.positions, domain=pyo.Binary)
    model.reached = pyo.Var(model.machines, model.positions, domain=pyo.Binary)
    model.start = pyo.Var(model.machines, model.positions, domain=pyo.NonNegativeReals)
    model.end = pyo.Var(model.machines, model.positions, domain=pyo.NonNegativeReals)

    assign_positions(model)
    time_operations(model, instance)
    keep_order(model, instance, allow_idle)
    value = objective_value(model, instance)
    model.objective = pyo.Objective(expr=value, sense=pyo.minimize)
    return model, model.x, value


def assign_positions(model: Any) -> None:
    """x[j, k] is 1 if job j is in position k."""

    @model.Constraint(model.jobs)
    def one_position(_: Any, j: int) -> Any:
        return sum(model.x[j, :]) == 1

    @model.Constraint(model.positions)
    def one_job(_: Any, k: int) -> Any:
        return sum(model.x[:, k]) == 1


def time_operations(model: Any, instance: Instance) -> None:
    """An operation takes exactly v if it starts at or after its date, and exactly u if not."""
    model.dates, model.durations = pyo.ConstraintList(), pyo.ConstraintList()
    for (m, k), reached in model.reached.items():
        # The numbers of whichever job is in position k.
        u, v, date = (
            sum(value * model.x[j, k] for j, value in enumerate(table[m].tolist()))
            for table in (instance.u, instance.v, instance.ld)
        )
        # An "if and only if" takes two rows. With whole numbers, start < date is start <= date - 1.
        model.dates.add(model.start[m, k] >= date - model.big_m * (1 - reached))
        model.dates.add(model.start[m, k] <= date - 1 + model.big_m * reached)
        duration = model.end[m, k] - model.start[m, k]
        for time, switched_off in ((v, 1 - reached), (u, reached)):
            model.durations.add(duration >= time - model.big_m * switched_off)
            model.durations.add(duration <= time + model.big_m * switched_off)


def keep_order(model: Any, instance: Instance, allow_idle: bool) -> None:
    """An operation waits for its machine, and for its job on each machine that feeds this one."""
    model.ready, model.no_idling = pyo.ConstraintList(), pyo.ConstraintList()
    model.latest = pyo.VarList(domain=pyo.Binary)
    for (m, k), start in model.start.items():
        free = model.end[m, k - 1] if k > 0 else 0
        awaited = [free, *(model.end[f, k] for f in feeders(instance, m))]
        for moment in awaited:
            model.ready.add(start >= moment)
        if not allow_idle:
            # The paper's rule. It starts at the latest of those moments; binaries say which it is.
            latest = [model.latest.add() for _ in awaited]
            model.no_idling.add(sum(latest) == 1)
            for moment, is_latest in zip(awaited, latest, strict=True):
                model.no_idling.add(start <= moment + model.big_m * (1 - is_latest))


def feeders(instance: Instance, m: int) -> list[int]:
    """The machines that must be done with a job before machine m can start it."""
    if instance.shop == "assembly":
        return list(range(m)) if m == instance.machines - 1 else []
    return [m - 1] if m > 0 else []


def objective_value(model: Any, instance: Instance) -> Any:
    """The last end, or the sum of each job's weight times its cost."""
    last = instance.machines - 1
    if instance.objective == "makespan":
        return model.end[last, len(instance) - 1]
    model.completion = pyo.Var(model.jobs, domain=pyo.NonNegativeReals)

    # Weights and due dates belong to jobs, so each job takes the end of its position.
    @model.Constraint(model.jobs, model.positions)
    def completes(_: Any, j: int, k: int) -> Any:
        return model.completion[j] >= model.end[last, k] - model.big_m * (1 - model.x[j, k])

    cost, model.due_dates = model.completion, pyo.ConstraintList()
    due = [] if instance.due is None else instance.due.tolist()
    if instance.objective == "total-tardiness":
        cost = model.tardiness = pyo.Var(model.jobs, domain=pyo.NonNegativeReals)
        for j in model.jobs:
            model.due_dates.add(model.tardiness[j] >= model.completion[j] - due[j])
    elif instance.objective == "tardy-jobs":  # A job that ends on its due date is on time.
        cost = model.tardy = pyo.Var(model.jobs, domain=pyo.Binary)
        for j in model.jobs:
            model.due_dates.add(model.completion[j] <= due[j] + model.big_m * model.tardy[j])
    return sum(w * cost[j] for j, w in enumerate(instance.weight.tolist()))
