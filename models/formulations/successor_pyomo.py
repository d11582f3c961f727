"""The successor model: a tour through the jobs, as for a travelling salesman with time windows.

docs/model.md has the mathematics. A copy of this file works as a model of your own.
"""
# mypy: allow-untyped-decorators

from itertools import permutations
from typing import Any

import pyomo.environ as pyo

from stepshop.models.formulations.formulation import Formulation
from stepshop.models.instance import Instance

DEPOT = -1  # The tour starts and ends here.


def build(instance: Instance, allow_idle: bool = False) -> Formulation:
    """Choose each job's successor, and carry the times along the chosen arcs."""
    jobs, machines = range(len(instance)), (1, 2)
    u1, v1, ld1, u2, v2, ld2 = (column.tolist() for column in instance.columns)
    horizon = sum(map(max, u1, u2)) + max(map(min, u1, u2))  # No schedule ends later.
    u, v = {1: u1, 2: u2}, {1: v1, 2: v2}
    date = {m: [min(day, horizon + 1) for day in days] for m, days in ((1, ld1), (2, ld2))}
    nodes, pairs = [DEPOT, *jobs], list(permutations(jobs, 2))

    model = pyo.ConcreteModel("successor")
    model.arc = arc = pyo.Var(list(permutations(nodes, 2)), domain=pyo.Binary)
    model.learned = learned = pyo.Var(machines, jobs, domain=pyo.Binary)
    model.start = start = pyo.Var(machines, jobs, bounds=(0, horizon))
    model.rank = pyo.Var(jobs, bounds=(0, len(jobs) - 1))
    model.makespan = pyo.Var(bounds=(0, horizon))
    model.objective = pyo.Objective(expr=model.makespan)
    formulation = Formulation(model, model.makespan, successor=arc, variables=model)

    end = {(m, j): start[m, j] + u[m][j] - (u[m][j] - v[m][j]) * learned[m, j] for m, j in start}

    @model.Constraint(nodes)
    def one_successor(_: Any, i: int) -> Any:
        return sum(arc[i, j] for j in nodes if j != i) == 1

    @model.Constraint(nodes)
    def one_predecessor(_: Any, j: int) -> Any:
        return sum(arc[i, j] for i in nodes if i != j) == 1

    @model.Constraint(machines, pairs)
    def machine_free(_: Any, m: int, i: int, j: int) -> Any:
        return start[m, j] >= end[m, i] - horizon * (1 - arc[i, j])

    # Time rules out every subtour, except among jobs that take none (Miller et al., 1960).
    @model.Constraint([(i, j) for i, j in pairs if v1[i] == v2[i] == v1[j] == v2[j] == 0])
    def no_subtour(_: Any, i: int, j: int) -> Any:
        return model.rank[j] >= model.rank[i] + 1 - len(jobs) * (1 - arc[i, j])

    @model.Constraint(jobs)
    def job_free(_: Any, j: int) -> Any:
        return start[2, j] >= end[1, j]

    @model.Constraint(machines, jobs)
    def date_reached(_: Any, m: int, j: int) -> Any:
        return start[m, j] >= date[m][j] * learned[m, j]

    @model.Constraint(jobs)
    def last_end(_: Any, j: int) -> Any:
        return model.makespan >= end[2, j]

    if allow_idle:
        return formulation

    # The paper's rule: every operation starts as soon as it can, and learns whenever it may.
    model.queued = queued = pyo.Var(jobs, domain=pyo.Binary)  # The job waits for machine 2.
    arcs_to_jobs = [(i, j) for i, j in arc if j != DEPOT]
    end[1, DEPOT] = end[2, DEPOT] = 0

    @model.Constraint(machines, jobs)
    def date_not_reached(_: Any, m: int, j: int) -> Any:
        return start[m, j] <= date[m][j] - 1 + (horizon + 1 - date[m][j]) * learned[m, j]

    @model.Constraint(arcs_to_jobs)
    def machine1_never_idle(_: Any, i: int, j: int) -> Any:
        return start[1, j] <= end[1, i] + horizon * (1 - arc[i, j])

    @model.Constraint(jobs)
    def start_on_arrival(_: Any, j: int) -> Any:
        return start[2, j] <= end[1, j] + horizon * queued[j]

    @model.Constraint(arcs_to_jobs)
    def start_when_free(_: Any, i: int, j: int) -> Any:
        return start[2, j] <= end[2, i] + horizon * (2 - arc[i, j] - queued[j])

    return formulation
