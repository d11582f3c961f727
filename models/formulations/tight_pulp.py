"""The strengthened formulation in PuLP. Read it beside docs/model.md and tight_pyomo.py."""

from itertools import product
from types import SimpleNamespace
from typing import Any

import pulp

from ..instance import Instance
from .bigm_pulp import add_assignment, add_flow, add_no_idling, at, end
from .constants import MACHINES
from .formulation import Formulation
from .tightening import Tightening, tightening_of


def build(
    instance: Instance, allow_idle: bool = False, horizon: int | None = None, lower_bound: int = 0
) -> Formulation:
    """As `bigm`, but y[m, j, k] says that job j is in position k and learned on machine m."""
    known = tightening_of(instance, allow_idle, horizon, lower_bound)
    model = pulp.LpProblem("tight", pulp.LpMinimize)
    jobs = positions = range(len(instance))
    slots = list(product(MACHINES, positions))

    new = model.add_variable
    x = {(j, k): new(f"x_{j}_{k}", cat=pulp.LpBinary) for j in jobs for k in positions}
    y = {
        (m, j, k): new(f"y_{m}_{j}_{k}", 0, int(known.can_learn(m, j, k)), pulp.LpInteger)
        for m, j, k in product(MACHINES, jobs, positions)
    }
    mode = {
        (j, a, b): new(f"mode_{j}_{a}_{b}", cat=pulp.LpBinary)
        for j, a, b in (possible.key for possible in known.modes)
    }
    start = {
        (m, k): new(f"start_{m}_{k}", known.earliest[m][k], known.latest[m][k]) for m, k in slots
    }
    time = {(m, k): new(f"time_{m}_{k}", 0) for m, k in slots}
    makespan = new("makespan", known.lower_bound, known.horizon, pulp.LpInteger)
    var = SimpleNamespace(n=len(instance), x=x, y=y, start=start, time=time, makespan=makespan)
    model += makespan, "objective"

    add_assignment(model, var, known.data)
    add_learning(model, var, y, known)
    add_flow(model, var, known.data, allow_idle)
    if not allow_idle:
        add_no_idling(model, var, known.data)
    model += makespan == end(var, 2, var.n - 1), "last_end"
    add_modes(model, mode, y, known)
    add_cuts(model, var, mode, known)
    return Formulation(model, makespan, position=x, variables=var)


def add_learning(model: Any, var: Any, y: Any, known: Tightening) -> None:
    """The job in a position sets its time, and narrows its window from one side. No M is needed."""
    x, jobs, u, v = var.x, range(var.n), known.data.u, known.data.v
    for m, j, k in y:
        unlearned = x[j, k] - y[m, j, k]
        link = unlearned == 0 if known.must_learn(m, j, k) else unlearned >= 0
        model += link, f"learned_in_place_{m}_{j}_{k}"
    for (m, k), start in var.start.items():
        saving = pulp.lpSum((u[m][j] - v[m][j]) * y[m, j, k] for j in jobs)
        delay = pulp.lpSum(known.delay(m, j, k) * y[m, j, k] for j in jobs)
        advance = pulp.lpSum(known.advance(m, j, k) * (x[j, k] - y[m, j, k]) for j in jobs)
        model += var.time[m, k] == at(var, u[m], k) - saving, f"time_taken_{m}_{k}"
        model += start >= known.earliest[m][k] + delay, f"date_reached_{m}_{k}"
        model += start <= known.latest[m][k] - advance, f"date_not_reached_{m}_{k}"


def add_modes(model: Any, mode: Any, y: Any, known: Tightening) -> None:
    """Each job takes one mode, which agrees with how it runs in its position."""
    jobs = positions = range(known.data.n)
    for j in jobs:
        own = [possible for possible in known.modes if possible.job == j]
        model += pulp.lpSum(mode[possible.key] for possible in own) == 1, f"one_mode_{j}"
        for m in MACHINES:
            learns = model.add_variable(f"learns_{m}_{j}", cat=pulp.LpBinary)
            by_mode = pulp.lpSum(mode[possible.key] for possible in own if possible.learned(m))
            by_position = pulp.lpSum(y[m, j, k] for k in positions)
            model += learns == by_mode, f"learns_by_mode_{m}_{j}"
            model += learns == by_position, f"learns_by_position_{m}_{j}"


def add_cuts(model: Any, var: Any, mode: Any, known: Tightening) -> None:
    """Work that is released late must still fit before the end."""
    for name, cuts in known.cuts.items():
        for i, cut in enumerate(cuts):
            work = pulp.lpSum(weight * mode[key] for key, weight in cut.weights.items())
            model += end(var, cut.machine, var.n - 1) >= cut.constant + work, f"{name}_{i}"
