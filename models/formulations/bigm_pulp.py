"""The paper's program, linearised, in PuLP. Read it beside docs/model.md and bigm_pyomo.py."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import pulp

from ..instance import Instance
from .constants import Constants, constants_of
from .deadline import check_deadline
from .formulation import Formulation


@dataclass
class Variables:
    """Who is in each position, and when the position runs. `tight` has these too."""

    n: int
    x: dict[tuple[int, int], Any]
    start: dict[tuple[int, int], Any]
    time: dict[tuple[int, int], Any]
    makespan: Any

    def at(self, values: list[int], k: int) -> Any:
        """The value of whichever job is in position k."""
        return pulp.lpSum(values[j] * self.x[j, k] for j in range(self.n))

    def end(self, m: int, k: int) -> Any:
        """When position k leaves machine m; 0 before the first position."""
        return self.start[m, k] + self.time[m, k] if k >= 0 else 0


def build(instance: Instance, allow_idle: bool = False) -> Formulation:
    """Assign jobs j to positions k, and time each position on each machine m."""
    data = constants_of(instance)
    model = pulp.LpProblem("bigm", pulp.LpMinimize)
    jobs = positions = range(data.n)
    slots = list(product(data.machines, positions))

    new = model.add_variable
    x = {(j, k): new(f"x_{j}_{k}", cat=pulp.LpBinary) for j in jobs for k in positions}
    learned = {(m, k): new(f"learned_{m}_{k}", cat=pulp.LpBinary) for m, k in slots}
    start = {(m, k): new(f"start_{m}_{k}", 0, data.latest_start[m]) for m, k in slots}
    time = {(m, k): new(f"time_{m}_{k}", 0) for m, k in slots}
    var = Variables(data.n, x, start, time, new("makespan", 0))

    add_assignment(model, var)
    add_dates(model, var, learned, data, allow_idle)
    add_times(model, var, learned, data)
    add_flow(model, var, data, allow_idle)
    if not allow_idle:
        add_no_idling(model, var, data)
    value = var.makespan if data.goal.is_makespan else add_costs(model, var, data)
    model += value, "objective"
    return Formulation(model, value, position=x)


def add_assignment(model: Any, var: Variables) -> None:
    """Each job takes one position, and each position one job."""
    jobs = positions = range(var.n)
    for j in jobs:
        model += pulp.lpSum(var.x[j, k] for k in positions) == 1, f"one_position_{j}"
    for k in positions:
        model += pulp.lpSum(var.x[j, k] for j in jobs) == 1, f"one_job_{k}"


def add_dates(model: Any, var: Variables, learned: Any, data: Constants, allow_idle: bool) -> None:
    """A position runs learned if, and only if, it starts at or after its job's date."""
    for (m, k), start in var.start.items():
        check_deadline()
        date = var.at(data.date[m], k)
        before, after = data.big_m.before_date[m], data.big_m.after_date[m]
        model += start >= date - before * (1 - learned[m, k]), f"date_reached_{m}_{k}"
        if not allow_idle:  # Where a machine may wait, nothing is gained by declining to learn.
            model += start <= date - 1 + after * learned[m, k], f"date_not_reached_{m}_{k}"


def add_times(model: Any, var: Variables, learned: Any, data: Constants) -> None:
    """A position takes its job's time v if it runs learned, and u if not."""
    for (m, k), time in var.time.items():
        check_deadline()
        u, v, saving = var.at(data.u[m], k), var.at(data.v[m], k), data.big_m.saving[m]
        model += time >= v, f"at_least_v_{m}_{k}"
        model += time <= u, f"at_most_u_{m}_{k}"
        model += time <= v + saving * (1 - learned[m, k]), f"v_if_learned_{m}_{k}"
        model += time >= u - saving * learned[m, k], f"u_unless_learned_{m}_{k}"


def add_flow(model: Any, var: Variables, data: Constants, allow_idle: bool) -> None:
    """An operation starts once its machine and its job are both free."""
    start, end = var.start, var.end
    for k in range(var.n):
        for m in data.machines:
            may_idle, free = allow_idle or data.feeders[m], end(m, k - 1)
            row = start[m, k] >= free if may_idle else start[m, k] == free
            model += row, f"machine{m}_free_{k}"
        for f, m in data.links:
            model += start[m, k] >= end(f, k), f"{data.label('job_free', f)}_{k}"
    model += var.makespan == end(data.last, var.n - 1), "last_end"


def add_no_idling(model: Any, var: Variables, data: Constants) -> None:
    """A machine starts a job on its arrival or, if the job waits, as soon as it is free."""
    start, end, big_m = var.start, var.end, data.big_m
    for k in range(var.n):
        wait = {}
        for f, m in data.links:
            wait[f] = model.add_variable(f"{data.label('wait', f)}_{k}", cat=pulp.LpBinary)
            row = start[m, k] <= end(f, k) + big_m.job_wait[m] * wait[f]
            model += row, f"{data.label('start_on_arrival', f)}_{k}"
        for m in data.machines:
            if data.feeders[m]:
                on_arrival = pulp.lpSum(1 - wait[f] for f in data.feeders[m])
                row = start[m, k] <= end(m, k - 1) + big_m.machine_wait[m] * on_arrival
                model += row, f"{data.label('start_when_free', m)}_{k}"


def add_costs(model: Any, var: Variables, data: Constants) -> Any:
    """A position costs its end times its job's weight. Returns the objective's value."""
    cost = [model.add_variable(f"cost_{k}", 0) for k in range(var.n)]
    for w, k in product(sorted(set(data.weight)), range(var.n)):
        check_deadline()
        is_lighter = var.at([int(weight < w) for weight in data.weight], k)
        row = cost[k] >= w * var.end(data.last, k) - data.excess_cost(w) * is_lighter
        model += row, f"weighted_end_{w}_{k}"
    if data.goal.is_sum:
        return pulp.lpSum(cost)
    largest = model.add_variable("largest_cost", 0)
    for k in range(var.n):
        model += largest >= cost[k], f"no_cost_above_{k}"
    return largest
