"""The paper's program, linearised, in Pyomo. Read it beside docs/model.md and bigm_pulp.py."""
# mypy: allow-untyped-decorators

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from ..instance import Instance
from .constants import Constants, constants_of
from .formulation import Formulation


def build(instance: Instance, allow_idle: bool = False) -> Formulation:
    """Assign jobs j to positions k, and time each position on each machine m."""
    data = constants_of(instance)
    model = pyo.ConcreteModel("bigm")
    model.x = pyo.Var(data.jobs, data.positions, domain=pyo.Binary)
    model.start = pyo.Var(data.slots, bounds=lambda _, m, k: (0, data.latest_start[m]))
    model.time = pyo.Var(data.slots, domain=pyo.NonNegativeReals)

    add_assignment(model, data)
    if data.learns:
        add_dates(model, data, allow_idle)
        add_times(model, data)
    else:
        add_deterioration(model, data)
    add_flow(model, data, allow_idle)
    if not data.may_idle(allow_idle):
        add_no_idling(model, data)
    value = add_makespan(model, data) if data.goal.is_makespan else add_costs(model, data)
    model.objective = pyo.Objective(expr=value, sense=pyo.minimize)
    return Formulation(model, value, position=model.x, variables=model)


def at(model: Any, values: Sequence[int], k: int) -> Any:
    """The value of whichever job is in position k."""
    return sum(value * model.x[j, k] for j, value in enumerate(values) if value)


def end(model: Any, m: int, k: int) -> Any:
    """When position k leaves machine m; 0 before the first position."""
    return model.start[m, k] + model.time[m, k] if k >= 0 else 0


def add_assignment(model: Any, data: Constants) -> None:
    """Each job takes one position, and each position one job."""

    @model.Constraint(data.jobs)
    def one_position(_: Any, j: int) -> Any:
        return sum(model.x[j, k] for k in data.positions) == 1

    @model.Constraint(data.positions)
    def one_job(_: Any, k: int) -> Any:
        return sum(model.x[j, k] for j in data.jobs) == 1


def add_dates(model: Any, data: Constants, allow_idle: bool) -> None:
    """A position runs learned if, and only if, it starts at or after its job's date."""
    model.learned = learned = pyo.Var(data.slots, domain=pyo.Binary)
    start, date, big_m = model.start, data.date, data.big_m

    @model.Constraint(data.slots)
    def date_reached(_: Any, m: int, k: int) -> Any:
        return start[m, k] >= at(model, date[m], k) - big_m.before_date[m] * (1 - learned[m, k])

    if allow_idle:  # Where a machine may wait, nothing is gained by declining to learn.
        return

    @model.Constraint(data.slots)
    def date_not_reached(_: Any, m: int, k: int) -> Any:
        return start[m, k] <= at(model, date[m], k) - 1 + big_m.after_date[m] * learned[m, k]


def add_times(model: Any, data: Constants) -> None:
    """A position takes its job's time v if it runs learned, and u if not."""
    time, learned, saving = model.time, model.learned, data.big_m.saving

    @model.Constraint(data.slots)
    def at_least_v(_: Any, m: int, k: int) -> Any:
        return time[m, k] >= at(model, data.v[m], k)

    @model.Constraint(data.slots)
    def at_most_u(_: Any, m: int, k: int) -> Any:
        return time[m, k] <= at(model, data.u[m], k)

    @model.Constraint(data.slots)
    def v_if_learned(_: Any, m: int, k: int) -> Any:
        return time[m, k] <= at(model, data.v[m], k) + saving[m] * (1 - learned[m, k])

    @model.Constraint(data.slots)
    def u_unless_learned(_: Any, m: int, k: int) -> Any:
        return time[m, k] >= at(model, data.u[m], k) - saving[m] * learned[m, k]


def add_deterioration(model: Any, data: Constants) -> None:
    """From its job's date on, a position takes the longer time v. It never gains by taking more."""
    model.deteriorated = slow = pyo.Var(data.slots, domain=pyo.Binary)
    start, time, date, big_m = model.start, model.time, data.date, data.big_m

    @model.Constraint(data.slots)
    def date_not_reached(_: Any, m: int, k: int) -> Any:
        return start[m, k] <= at(model, date[m], k) - 1 + big_m.after_date[m] * slow[m, k]

    @model.Constraint(data.slots)
    def at_least_u(_: Any, m: int, k: int) -> Any:
        return time[m, k] >= at(model, data.u[m], k)

    @model.Constraint(data.slots)
    def v_if_deteriorated(_: Any, m: int, k: int) -> Any:
        return time[m, k] >= at(model, data.v[m], k) - big_m.saving[m] * (1 - slow[m, k])


def add_flow(model: Any, data: Constants, allow_idle: bool) -> None:
    """An operation starts once its machine and its job are both free."""

    @model.Constraint(data.slots)
    def machine_free(_: Any, m: int, k: int) -> Any:
        if data.feeders[m] or data.may_idle(allow_idle):
            return model.start[m, k] >= end(model, m, k - 1)
        return model.start[m, k] == end(model, m, k - 1)

    @model.Constraint(data.links, data.positions)
    def job_free(_: Any, f: int, m: int, k: int) -> Any:
        return model.start[m, k] >= end(model, f, k)


def add_no_idling(model: Any, data: Constants) -> None:
    """A machine starts a job on its arrival or, if the job has queued, as soon as it is free."""
    model.queued = queued = pyo.Var(data.feeding, data.positions, domain=pyo.Binary)
    start, big_m = model.start, data.big_m

    @model.Constraint(data.links, data.positions)
    def start_on_arrival(_: Any, f: int, m: int, k: int) -> Any:
        return start[m, k] <= end(model, f, k) + big_m.job_wait[m] * queued[f, k]

    @model.Constraint(data.fed, data.positions)
    def start_when_free(_: Any, m: int, k: int) -> Any:
        on_arrival = sum(1 - queued[f, k] for f in data.feeders[m])
        return start[m, k] <= end(model, m, k - 1) + big_m.machine_wait[m] * on_arrival


def add_makespan(model: Any, data: Constants) -> Any:
    """The objective is the end of the last position on the last machine."""
    model.makespan = pyo.Var(domain=pyo.NonNegativeReals)
    model.last_end = pyo.Constraint(expr=model.makespan == end(model, data.last, data.n - 1))
    return model.makespan


def add_costs(model: Any, data: Constants) -> Any:
    """The objective is the sum of what the jobs in the positions cost."""
    model.cost = cost = pyo.Var(data.positions, domain=pyo.NonNegativeReals)
    if data.goal.is_time:

        @model.Constraint(sorted(set(data.weight)), data.positions)
        def weighted_end(_: Any, a: int, k: int) -> Any:
            lateness = end(model, data.last, k) - at(model, data.due, k)
            return cost[k] >= a * lateness - at(model, data.excess_costs(a), k)
    else:
        model.tardy = tardy = pyo.Var(data.positions, domain=pyo.Binary)

        @model.Constraint(data.positions)
        def on_time(_: Any, k: int) -> Any:
            due = at(model, data.due, k)
            return end(model, data.last, k) <= due + data.longest_makespan * tardy[k]

        @model.Constraint(data.positions)
        def weight_if_tardy(_: Any, k: int) -> Any:
            return cost[k] >= at(model, data.weight, k) - max(data.weight) * (1 - tardy[k])

    return sum(cost.values())
