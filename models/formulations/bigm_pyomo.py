"""The paper's program, linearised, in Pyomo. Read it beside docs/model.md and bigm_pulp.py."""

from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from ..instance import Instance
from .constants import Constants, constants_of
from .deadline import check_deadline
from .formulation import Formulation


def build(instance: Instance, allow_idle: bool = False) -> Formulation:
    """Assign jobs j to positions k, and time each position on each machine m."""
    data = constants_of(instance)
    model = pyo.ConcreteModel("bigm")
    model.J = pyo.RangeSet(0, data.n - 1)
    model.K = pyo.RangeSet(0, data.n - 1)
    model.M = pyo.Set(initialize=data.machines)

    model.x = pyo.Var(model.J, model.K, domain=pyo.Binary)
    model.learned = pyo.Var(model.M, model.K, domain=pyo.Binary)
    model.start = pyo.Var(model.M, model.K, bounds=lambda _, m, k: (0, data.latest_start[m]))
    model.time = pyo.Var(model.M, model.K, domain=pyo.NonNegativeReals)
    model.makespan = pyo.Var(domain=pyo.NonNegativeReals)

    add_assignment(model)
    add_dates(model, data, allow_idle)
    check_deadline()
    add_times(model, data)
    add_flow(model, data, allow_idle)
    if not allow_idle:
        add_no_idling(model, data)
    value = model.makespan if data.goal.is_makespan else add_costs(model, data)
    model.objective = pyo.Objective(expr=value, sense=pyo.minimize)
    return Formulation(model, value, position=model.x)


def add_assignment(model: Any) -> None:
    """Each job takes one position, and each position one job."""
    x, jobs, positions = model.x, model.J, model.K
    model.one_position = pyo.Constraint(
        jobs, rule=lambda _, j: sum(x[j, k] for k in positions) == 1
    )
    model.one_job = pyo.Constraint(positions, rule=lambda _, k: sum(x[j, k] for j in jobs) == 1)


def add_dates(model: Any, data: Constants, allow_idle: bool) -> None:
    """A position runs learned if, and only if, it starts at or after its job's date."""
    start, learned, big_m = model.start, model.learned, data.big_m

    def date_reached(_: Any, m: int, k: int) -> Any:
        date = at(model, data.date[m], k)
        return start[m, k] >= date - big_m.before_date[m] * (1 - learned[m, k])

    def date_not_reached(_: Any, m: int, k: int) -> Any:
        date = at(model, data.date[m], k)
        return start[m, k] <= date - 1 + big_m.after_date[m] * learned[m, k]

    model.date_reached = pyo.Constraint(model.M, model.K, rule=date_reached)
    if not allow_idle:  # Where a machine may wait, nothing is gained by declining to learn.
        model.date_not_reached = pyo.Constraint(model.M, model.K, rule=date_not_reached)


def add_times(model: Any, data: Constants) -> None:
    """A position takes its job's time v if it runs learned, and u if not."""
    time, learned, saving = model.time, model.learned, data.big_m.saving

    def at_least_v(_: Any, m: int, k: int) -> Any:
        return time[m, k] >= at(model, data.v[m], k)

    def at_most_u(_: Any, m: int, k: int) -> Any:
        return time[m, k] <= at(model, data.u[m], k)

    def v_if_learned(_: Any, m: int, k: int) -> Any:
        return time[m, k] <= at(model, data.v[m], k) + saving[m] * (1 - learned[m, k])

    def u_unless_learned(_: Any, m: int, k: int) -> Any:
        return time[m, k] >= at(model, data.u[m], k) - saving[m] * learned[m, k]

    model.at_least_v = pyo.Constraint(model.M, model.K, rule=at_least_v)
    model.at_most_u = pyo.Constraint(model.M, model.K, rule=at_most_u)
    model.v_if_learned = pyo.Constraint(model.M, model.K, rule=v_if_learned)
    model.u_unless_learned = pyo.Constraint(model.M, model.K, rule=u_unless_learned)


def add_flow(model: Any, data: Constants, allow_idle: bool) -> None:
    """An operation starts once its machine and its job are both free."""
    start = model.start

    def machine_free(m: int, k: int) -> Any:
        may_idle, free = allow_idle or data.feeders[m], end(model, m, k - 1)
        return start[m, k] >= free if may_idle else start[m, k] == free

    def job_free(f: int, m: int, k: int) -> Any:
        return start[m, k] >= end(model, f, k)

    for m in model.M:
        add_for_each_position(model, f"machine{m}_free", machine_free, m)
    for f, m in data.links:
        add_for_each_position(model, data.label("job_free", f), job_free, f, m)
    model.last_end = pyo.Constraint(expr=model.makespan == end(model, data.last, model.K.last()))


def add_no_idling(model: Any, data: Constants) -> None:
    """A machine starts a job on its arrival or, if the job waits, as soon as it is free."""
    start, big_m = model.start, data.big_m
    wait = {f: pyo.Var(model.K, domain=pyo.Binary) for f, _ in data.links}

    def start_on_arrival(f: int, m: int, k: int) -> Any:
        return start[m, k] <= end(model, f, k) + big_m.job_wait[m] * wait[f][k]

    def start_when_free(m: int, k: int) -> Any:
        on_arrival = pyo.quicksum(1 - wait[f][k] for f in data.feeders[m])
        return start[m, k] <= end(model, m, k - 1) + big_m.machine_wait[m] * on_arrival

    for f, m in data.links:
        model.add_component(data.label("wait", f), wait[f])
        add_for_each_position(model, data.label("start_on_arrival", f), start_on_arrival, f, m)
    for m in model.M:
        if data.feeders[m]:
            add_for_each_position(model, data.label("start_when_free", m), start_when_free, m)


def add_costs(model: Any, data: Constants) -> Any:
    """A position costs its end times its job's weight. Returns the objective's value."""
    model.cost = cost = pyo.Var(model.K, domain=pyo.NonNegativeReals)

    def weighted_end(_: Any, w: int, k: int) -> Any:
        is_lighter = at(model, [int(weight < w) for weight in data.weight], k)
        return cost[k] >= w * end(model, data.last, k) - data.excess_cost(w) * is_lighter

    model.weighted_end = pyo.Constraint(sorted(set(data.weight)), model.K, rule=weighted_end)
    if data.goal.is_sum:
        return sum(cost.values())
    model.largest_cost = largest = pyo.Var(domain=pyo.NonNegativeReals)
    model.no_cost_above = pyo.Constraint(model.K, rule=lambda _, k: largest >= cost[k])
    return largest


def add_for_each_position(model: Any, name: str, rule: Callable[..., Any], *machines: int) -> None:
    """Add the group of constraints `rule(*machines, k)`."""
    check_deadline()
    model.add_component(name, pyo.Constraint(model.K, rule=lambda _, k: rule(*machines, k)))


def at(model: Any, values: list[int], k: int) -> Any:
    """The value of whichever job is in position k."""
    return sum(values[j] * model.x[j, k] for j in model.J)


def end(model: Any, m: int, k: int) -> Any:
    """When position k leaves machine m; 0 before the first position."""
    return model.start[m, k] + model.time[m, k] if k >= 0 else 0
