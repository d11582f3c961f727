"""The time-indexed model (Pritsker et al., 1969): a binary for each start time of each operation.

docs/model.md has the mathematics. A copy of this file works as a model of your own.
"""
# mypy: allow-untyped-decorators

from collections import defaultdict
from itertools import combinations, permutations, product
from typing import Any

import pyomo.environ as pyo

from stepshop.models.formulations import one_machine_pyomo
from stepshop.models.formulations.formulation import Formulation
from stepshop.models.instance import Instance


def build(instance: Instance, allow_idle: bool = False) -> Formulation:
    """x[m, j, t] says that job j starts on machine m at time t, which also fixes its duration."""
    if instance.machines == 1:
        return one_machine_pyomo.build(instance, allow_idle)
    jobs, machines = range(len(instance)), (1, 2)
    u1, v1, ld1, u2, v2, ld2 = (column.tolist() for column in instance.columns)
    horizon = sum(map(max, u1, u2)) + max(map(min, u1, u2))  # No schedule ends later.
    u, v, date = {1: u1, 2: u2}, {1: v1, 2: v2}, {1: ld1, 2: ld2}
    last = {1: sum(u1), 2: horizon}  # Each machine has finished by then.
    ticks = range(horizon + 1)
    end_if = {
        (m, j, t): t + (v[m][j] if t >= date[m][j] else u[m][j])
        for m, j, t in product(machines, jobs, ticks)
    }

    model = pyo.ConcreteModel("timeindexed")
    model.x = x = pyo.Var([key for key in end_if if end_if[key] <= last[key[0]]], domain=pyo.Binary)
    model.before = pyo.Var(list(combinations(jobs, 2)), domain=pyo.Binary)
    model.learned = pyo.Var(machines, jobs, domain=pyo.Binary)
    model.start = start = pyo.Var(machines, jobs, bounds=(0, horizon))
    model.end = end = pyo.Var(machines, jobs, bounds=(0, horizon))
    model.busy = busy = pyo.Var(machines, ticks, bounds=(0, 1))  # From t to t + 1.
    model.queue = queue = pyo.Var(ticks, bounds=(0, len(jobs)))  # Jobs between the machines.
    model.makespan = pyo.Var(domain=pyo.Integers, bounds=(0, horizon))
    model.objective = pyo.Objective(expr=model.makespan)
    starts = [{j: start[m, j] for j in jobs} for m in machines]
    formulation = Formulation(model, model.makespan, start=starts, variables=model)

    choices, starting, ending = defaultdict(list), defaultdict(list), defaultdict(list)
    for m, j, t in x:
        choices[m, j].append(t)
        starting[m, t].append(x[m, j, t])
        ending[m, end_if[m, j, t]].append(x[m, j, t])

    @model.Constraint(machines, jobs)
    def one_start(_: Any, m: int, j: int) -> Any:
        return sum(x[m, j, t] for t in choices[m, j]) == 1

    @model.Constraint(machines, jobs)
    def start_time(_: Any, m: int, j: int) -> Any:
        return start[m, j] == sum(t * x[m, j, t] for t in choices[m, j])

    @model.Constraint(machines, jobs)
    def end_time(_: Any, m: int, j: int) -> Any:
        return end[m, j] == start[m, j] + u[m][j] - (u[m][j] - v[m][j]) * model.learned[m, j]

    @model.Constraint(machines, jobs)
    def date_reached(_: Any, m: int, j: int) -> Any:
        return model.learned[m, j] == sum(x[m, j, t] for t in choices[m, j] if t >= date[m][j])

    @model.Constraint(machines, ticks)
    def in_process(_: Any, m: int, t: int) -> Any:
        return busy[m, t] == (busy[m, t - 1] if t else 0) + sum(starting[m, t]) - sum(ending[m, t])

    @model.Constraint(ticks)
    def in_queue(_: Any, t: int) -> Any:
        return queue[t] == (queue[t - 1] if t else 0) + sum(ending[1, t]) - sum(starting[2, t])

    @model.Constraint(jobs)
    def job_free(_: Any, j: int) -> Any:
        return start[2, j] >= end[1, j]

    @model.Constraint(machines, list(permutations(jobs, 2)))
    def same_order(_: Any, m: int, i: int, j: int) -> Any:
        before = model.before[i, j] if i < j else 1 - model.before[j, i]
        return start[m, j] >= end[m, i] - last[m] * (1 - before)

    @model.Constraint(jobs)
    def last_end(_: Any, j: int) -> Any:
        return model.makespan >= end[2, j]

    if allow_idle:
        return formulation

    # The paper's rule: every operation starts as soon as it can.
    @model.Constraint(jobs)
    def machine1_never_idle(_: Any, j: int) -> Any:
        return end[1, j] <= sum(end[1, i] - start[1, i] for i in jobs)

    @model.Constraint(ticks)
    def machine2_serves_queue(_: Any, t: int) -> Any:
        return queue[t] <= len(jobs) * busy[2, t]

    return formulation
