"""The paper's program, linearised, in PuLP. Read it beside docs/model.md and bigm_pyomo.py."""

from collections.abc import Sequence
from itertools import product
from types import SimpleNamespace
from typing import Any

import pulp

from ..instance import Instance
from .constants import Constants, constants_of
from .formulation import Formulation
from .pulp_groups import constraint, variables


def build(instance: Instance, allow_idle: bool = False) -> Formulation:
    """Assign jobs j to positions k, and time each position on each machine m."""
    data = constants_of(instance)
    model, var = pulp.LpProblem("bigm", pulp.LpMinimize), SimpleNamespace()
    var.x = variables(model, "x", product(data.jobs, data.positions), cat=pulp.LpBinary)
    var.start = variables(model, "start", data.slots)
    var.time = variables(model, "time", data.slots)
    for m, k in data.slots:
        var.start[m, k].upBound = data.latest_start[m]

    add_assignment(model, var, data)
    if data.learns:
        add_dates(model, var, data, allow_idle)
        add_times(model, var, data)
    else:
        add_deterioration(model, var, data)
    add_flow(model, var, data, allow_idle)
    if not data.may_idle(allow_idle):
        add_no_idling(model, var, data)
    value = add_makespan(model, var, data) if data.goal.is_makespan else add_costs(model, var, data)
    model += value, "objective"
    return Formulation(model, value, position=var.x, variables=var)


def at(var: Any, values: Sequence[int], k: int) -> Any:
    """The value of whichever job is in position k."""
    return pulp.lpSum(value * var.x[j, k] for j, value in enumerate(values) if value)


def end(var: Any, m: int, k: int) -> Any:
    """When position k leaves machine m; 0 before the first position."""
    return var.start[m, k] + var.time[m, k] if k >= 0 else 0


def add_assignment(model: Any, var: Any, data: Constants) -> None:
    """Each job takes one position, and each position one job."""

    @constraint(model, data.jobs)
    def one_position(j: int) -> Any:
        return pulp.lpSum(var.x[j, k] for k in data.positions) == 1

    @constraint(model, data.positions)
    def one_job(k: int) -> Any:
        return pulp.lpSum(var.x[j, k] for j in data.jobs) == 1


def add_dates(model: Any, var: Any, data: Constants, allow_idle: bool) -> None:
    """A position runs learned if, and only if, it starts at or after its job's date."""
    var.learned = learned = variables(model, "learned", data.slots, cat=pulp.LpBinary)
    start, date, big_m = var.start, data.date, data.big_m

    @constraint(model, data.slots)
    def date_reached(m: int, k: int) -> Any:
        return start[m, k] >= at(var, date[m], k) - big_m.before_date[m] * (1 - learned[m, k])

    if allow_idle:  # Where a machine may wait, nothing is gained by declining to learn.
        return

    @constraint(model, data.slots)
    def date_not_reached(m: int, k: int) -> Any:
        return start[m, k] <= at(var, date[m], k) - 1 + big_m.after_date[m] * learned[m, k]


def add_times(model: Any, var: Any, data: Constants) -> None:
    """A position takes its job's time v if it runs learned, and u if not."""
    time, learned, saving = var.time, var.learned, data.big_m.saving

    @constraint(model, data.slots)
    def at_least_v(m: int, k: int) -> Any:
        return time[m, k] >= at(var, data.v[m], k)

    @constraint(model, data.slots)
    def at_most_u(m: int, k: int) -> Any:
        return time[m, k] <= at(var, data.u[m], k)

    @constraint(model, data.slots)
    def v_if_learned(m: int, k: int) -> Any:
        return time[m, k] <= at(var, data.v[m], k) + saving[m] * (1 - learned[m, k])

    @constraint(model, data.slots)
    def u_unless_learned(m: int, k: int) -> Any:
        return time[m, k] >= at(var, data.u[m], k) - saving[m] * learned[m, k]


def add_deterioration(model: Any, var: Any, data: Constants) -> None:
    """From its job's date on, a position takes the longer time v. It never gains by taking more."""
    var.deteriorated = slow = variables(model, "deteriorated", data.slots, cat=pulp.LpBinary)
    start, time, date, big_m = var.start, var.time, data.date, data.big_m

    @constraint(model, data.slots)
    def date_not_reached(m: int, k: int) -> Any:
        return start[m, k] <= at(var, date[m], k) - 1 + big_m.after_date[m] * slow[m, k]

    @constraint(model, data.slots)
    def at_least_u(m: int, k: int) -> Any:
        return time[m, k] >= at(var, data.u[m], k)

    @constraint(model, data.slots)
    def v_if_deteriorated(m: int, k: int) -> Any:
        return time[m, k] >= at(var, data.v[m], k) - big_m.saving[m] * (1 - slow[m, k])


def add_flow(model: Any, var: Any, data: Constants, allow_idle: bool) -> None:
    """An operation starts once its machine and its job are both free."""

    @constraint(model, data.slots)
    def machine_free(m: int, k: int) -> Any:
        if data.feeders[m] or data.may_idle(allow_idle):
            return var.start[m, k] >= end(var, m, k - 1)
        return var.start[m, k] == end(var, m, k - 1)

    @constraint(model, data.links, data.positions)
    def job_free(f: int, m: int, k: int) -> Any:
        return var.start[m, k] >= end(var, f, k)


def add_no_idling(model: Any, var: Any, data: Constants) -> None:
    """A machine starts a job on its arrival or, if the job has queued, as soon as it is free."""
    arrivals = product(data.feeding, data.positions)
    var.queued = queued = variables(model, "queued", arrivals, cat=pulp.LpBinary)
    start, big_m = var.start, data.big_m

    @constraint(model, data.links, data.positions)
    def start_on_arrival(f: int, m: int, k: int) -> Any:
        return start[m, k] <= end(var, f, k) + big_m.job_wait[m] * queued[f, k]

    @constraint(model, data.fed, data.positions)
    def start_when_free(m: int, k: int) -> Any:
        on_arrival = pulp.lpSum(1 - queued[f, k] for f in data.feeders[m])
        return start[m, k] <= end(var, m, k - 1) + big_m.machine_wait[m] * on_arrival


def add_makespan(model: Any, var: Any, data: Constants) -> Any:
    """The objective is the end of the last position on the last machine."""
    var.makespan = model.add_variable("makespan", 0)
    model += var.makespan == end(var, data.last, data.n - 1), "last_end"
    return var.makespan


def add_costs(model: Any, var: Any, data: Constants) -> Any:
    """The objective is the sum of what the jobs in the positions cost."""
    var.cost = cost = variables(model, "cost", data.positions)
    if data.goal.is_time:

        @constraint(model, sorted(set(data.weight)), data.positions)
        def weighted_end(a: int, k: int) -> Any:
            lateness = end(var, data.last, k) - at(var, data.due, k)
            return cost[k] >= a * lateness - at(var, data.excess_costs(a), k)
    else:
        var.tardy = tardy = variables(model, "tardy", data.positions, cat=pulp.LpBinary)

        @constraint(model, data.positions)
        def on_time(k: int) -> Any:
            due = at(var, data.due, k)
            return end(var, data.last, k) <= due + data.longest_makespan * tardy[k]

        @constraint(model, data.positions)
        def weight_if_tardy(k: int) -> Any:
            return cost[k] >= at(var, data.weight, k) - max(data.weight) * (1 - tardy[k])

    return pulp.lpSum(cost.values())
