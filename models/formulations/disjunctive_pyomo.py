"""The disjunctive model (Manne, 1960): a binary for each pair of jobs says which comes first.

docs/model.md has the mathematics. A copy of this file works as a model of your own.
"""
# mypy: allow-untyped-decorators

from itertools import combinations, permutations
from typing import Any

import pyomo.environ as pyo

from stepshop.models.formulations.constants import Constants, constants_of
from stepshop.models.formulations.formulation import Formulation
from stepshop.models.instance import Instance


def build(instance: Instance, allow_idle: bool = False) -> Formulation:
    """Time each job j on each machine m, and keep each pair of jobs apart."""
    data = constants_of(instance)
    jobs, machines, u, v = data.jobs, data.machines, data.u, data.v
    horizon = data.longest_makespan
    date = {m: [min(day, horizon + 1) for day in instance.ld[m - 1].tolist()] for m in machines}
    pairs = list(permutations(jobs, 2))

    model = pyo.ConcreteModel("disjunctive")
    model.before = pyo.Var(list(combinations(jobs, 2)), domain=pyo.Binary)
    takes_v = pyo.Var(machines, jobs, domain=pyo.Binary)
    model.add_component(instance.problem.changed, takes_v)  # "learned" or "deteriorated"
    model.start = start = pyo.Var(machines, jobs, bounds=(0, horizon))

    time = {(m, j): u[m][j] - (u[m][j] - v[m][j]) * takes_v[m, j] for m, j in start}
    end = {(m, j): start[m, j] + time[m, j] for m, j in start}
    before = {(i, j): model.before[i, j] if i < j else 1 - model.before[j, i] for i, j in pairs}

    @model.Constraint(machines, pairs)
    def one_at_a_time(_: Any, m: int, i: int, j: int) -> Any:
        return start[m, j] >= end[m, i] - horizon * (1 - before[i, j])

    @model.Constraint(data.links, jobs)
    def job_free(_: Any, f: int, m: int, j: int) -> Any:
        return start[m, j] >= end[f, j]

    @model.Constraint(machines, jobs if data.learns else [])
    def date_reached(_: Any, m: int, j: int) -> Any:
        return start[m, j] >= date[m][j] * takes_v[m, j]

    # Where a machine may wait, nothing is gained by declining to learn.
    @model.Constraint(machines, [] if data.learns and allow_idle else jobs)
    def date_not_reached(_: Any, m: int, j: int) -> Any:
        return start[m, j] <= date[m][j] - 1 + (horizon + 1 - date[m][j]) * takes_v[m, j]

    value = add_value(model, data, [end[data.last, j] for j in jobs])
    model.objective = pyo.Objective(expr=value)
    formulation = Formulation(model, value, precedes=model.before, variables=model)
    if data.may_idle(allow_idle):
        return formulation

    # The paper's rule: every operation starts as soon as it can, and learns whenever it may.
    fed = data.fed
    model.behind = behind = pyo.Var(fed, pairs, domain=pyo.Binary)  # On machine m, j waits for i.
    parts = [f for m in fed if len(data.feeders[m]) > 1 for f in data.feeders[m]]
    model.early = early = pyo.Var(parts, jobs, domain=pyo.Binary)  # The part waits for another.
    model.rank = pyo.Var(jobs, bounds=(0, len(jobs) - 1))

    @model.Constraint([m for m in machines if m not in fed], jobs)
    def never_idle(_: Any, m: int, j: int) -> Any:
        return end[m, j] <= sum(time[m, i] for i in jobs)

    @model.Constraint(data.links, jobs)
    def start_on_arrival(_: Any, f: int, m: int, j: int) -> Any:
        queued = sum(behind[m, i, j] for i in jobs if i != j)
        return start[m, j] <= end[f, j] + horizon * (queued + early[f, j] if parts else queued)

    @model.Constraint(jobs if parts else [])
    def one_part_last(_: Any, j: int) -> Any:
        return sum(early[f, j] for f in parts) == len(parts) - 1

    @model.Constraint(fed, pairs)
    def start_when_free(_: Any, m: int, i: int, j: int) -> Any:
        return start[m, j] <= end[m, i] + horizon * (1 - behind[m, i, j])

    @model.Constraint(fed, pairs)
    def wait_for_earlier_job(_: Any, m: int, i: int, j: int) -> Any:
        return behind[m, i, j] <= before[i, j]

    # Jobs that take no time could otherwise wait for one another in a circle.
    instant = [j for j in jobs if not any(v[m][j] for m in machines)]

    @model.Constraint(fed, list(permutations(instant, 2)))
    def no_circle(_: Any, m: int, i: int, j: int) -> Any:
        return model.rank[j] >= model.rank[i] + 1 - len(jobs) * (1 - behind[m, i, j])

    return formulation


def add_value(model: Any, data: Constants, end: list[Any]) -> Any:
    """The objective, for jobs that leave the last machine at these times."""
    jobs, weight, due, horizon = data.jobs, data.weight, data.due, data.longest_makespan
    if data.goal.is_makespan:
        model.makespan = pyo.Var(bounds=(0, horizon))
        model.last_end = pyo.Constraint(jobs, rule=lambda _, j: model.makespan >= end[j])
        return model.makespan
    if not data.goal.has_due_dates:
        return sum(weight[j] * end[j] for j in jobs)
    if data.goal.is_time:
        model.tardiness = late = pyo.Var(jobs, bounds=(0, horizon))
        allowed = [due[j] + late[j] for j in jobs]
    else:
        model.tardy = late = pyo.Var(jobs, domain=pyo.Binary)
        allowed = [due[j] + (horizon - due[j]) * late[j] for j in jobs]
    model.on_time = pyo.Constraint(jobs, rule=lambda _, j: end[j] <= allowed[j])
    return sum(weight[j] * late[j] for j in jobs)
