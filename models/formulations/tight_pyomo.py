"""The strengthened formulation in Pyomo. Read it beside docs/model.md and tight_pulp.py."""

from typing import Any

import pyomo.environ as pyo

from ..instance import Instance
from .bigm_pyomo import add_assignment, add_flow, add_no_idling, at, end
from .constants import MACHINES
from .formulation import Formulation
from .tightening import Tightening, tightening_of


def build(
    instance: Instance, allow_idle: bool = False, horizon: int | None = None, lower_bound: int = 0
) -> Formulation:
    """As `bigm`, but y[m, j, k] says that job j is in position k and learned on machine m."""
    known = tightening_of(instance, allow_idle, horizon, lower_bound)
    model = pyo.ConcreteModel("tight")
    model.J = pyo.RangeSet(0, len(instance) - 1)
    model.K = pyo.RangeSet(0, len(instance) - 1)
    model.M = pyo.Set(initialize=MACHINES)

    def window(_: Any, m: int, k: int) -> tuple[int, int]:
        return known.earliest[m][k], known.latest[m][k]

    def learnable(_: Any, m: int, j: int, k: int) -> tuple[int, int]:
        return 0, int(known.can_learn(m, j, k))

    model.x = pyo.Var(model.J, model.K, domain=pyo.Binary)
    model.y = pyo.Var(model.M, model.J, model.K, domain=pyo.Integers, bounds=learnable)
    model.learns = pyo.Var(model.M, model.J, domain=pyo.Binary)
    model.mode = pyo.Var([mode.key for mode in known.modes], domain=pyo.Binary)
    model.start = pyo.Var(model.M, model.K, bounds=window)
    model.time = pyo.Var(model.M, model.K, domain=pyo.NonNegativeReals)
    model.makespan = pyo.Var(domain=pyo.Integers, bounds=(known.lower_bound, known.horizon))
    model.objective = pyo.Objective(expr=model.makespan, sense=pyo.minimize)

    add_assignment(model, known.data)
    add_learning(model, known)
    add_flow(model, known.data, allow_idle)
    if not allow_idle:
        add_no_idling(model, known.data)
    model.last_end = pyo.Constraint(expr=model.makespan == end(model, 2, model.K.last()))
    add_modes(model, known)
    add_cuts(model, known)
    return Formulation(model, model.makespan, position=model.x, variables=model)


def add_learning(model: Any, known: Tightening) -> None:
    """The job in a position sets its time, and narrows its window from one side. No M is needed."""
    x, y, jobs, u, v = model.x, model.y, model.J, known.data.u, known.data.v

    def learned_in_place(_: Any, m: int, j: int, k: int) -> Any:
        unlearned = x[j, k] - y[m, j, k]
        return unlearned == 0 if known.must_learn(m, j, k) else unlearned >= 0

    def time_taken(_: Any, m: int, k: int) -> Any:
        saving = sum((u[m][j] - v[m][j]) * y[m, j, k] for j in jobs)
        return model.time[m, k] == at(model, u[m], k) - saving

    def date_reached(_: Any, m: int, k: int) -> Any:
        delay = sum(known.delay(m, j, k) * y[m, j, k] for j in jobs)
        return model.start[m, k] >= known.earliest[m][k] + delay

    def date_not_reached(_: Any, m: int, k: int) -> Any:
        advance = sum(known.advance(m, j, k) * (x[j, k] - y[m, j, k]) for j in jobs)
        return model.start[m, k] <= known.latest[m][k] - advance

    model.learned_in_place = pyo.Constraint(model.M, jobs, model.K, rule=learned_in_place)
    model.time_taken = pyo.Constraint(model.M, model.K, rule=time_taken)
    model.date_reached = pyo.Constraint(model.M, model.K, rule=date_reached)
    model.date_not_reached = pyo.Constraint(model.M, model.K, rule=date_not_reached)


def add_modes(model: Any, known: Tightening) -> None:
    """Each job takes one mode, which agrees with how it runs in its position."""
    modes = {j: [mode for mode in known.modes if mode.job == j] for j in model.J}

    def one_mode(_: Any, j: int) -> Any:
        return sum(model.mode[mode.key] for mode in modes[j]) == 1

    def learns_by_mode(_: Any, m: int, j: int) -> Any:
        learned = (model.mode[mode.key] for mode in modes[j] if mode.learned(m))
        return model.learns[m, j] == sum(learned)

    def learns_by_position(_: Any, m: int, j: int) -> Any:
        return model.learns[m, j] == sum(model.y[m, j, k] for k in model.K)

    model.one_mode = pyo.Constraint(model.J, rule=one_mode)
    model.learns_by_mode = pyo.Constraint(model.M, model.J, rule=learns_by_mode)
    model.learns_by_position = pyo.Constraint(model.M, model.J, rule=learns_by_position)


def add_cuts(model: Any, known: Tightening) -> None:
    """Work that is released late must still fit before the end."""
    for name, cuts in known.cuts.items():
        group = pyo.ConstraintList(starting_index=0)
        model.add_component(name, group)
        for cut in cuts:
            work = sum(weight * model.mode[key] for key, weight in cut.weights.items())
            group.add(end(model, cut.machine, model.K.last()) >= cut.constant + work)
