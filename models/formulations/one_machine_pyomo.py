"""`timeindexed` on one machine: a path through the times at which the machine can be free."""
# mypy: allow-untyped-decorators

from collections import defaultdict
from typing import Any

import pyomo.environ as pyo

from ..instance import Instance
from .arcs import arcs_of
from .formulation import Formulation
from .tightening import tightening_of


def build(instance: Instance, allow_idle: bool = False) -> Formulation:
    """x[j, t] says that job j is next when the machine becomes free at time t."""
    known, jobs = tightening_of(instance, allow_idle), range(len(instance))
    arcs = arcs_of(instance, allow_idle, horizon=known.windows.last_free[1][-1])

    model = pyo.ConcreteModel("timeindexed")
    model.x = x = pyo.Var(list(arcs), domain=pyo.Binary)
    model.takes_v = pyo.Var(jobs, domain=pyo.Binary)  # For the solver to branch on.
    choices, leaving, entering = defaultdict(list), defaultdict(list), defaultdict(list, {0: [1]})
    for (j, t), arc in arcs.items():
        choices[j].append(t)
        if arc.end > t:
            leaving[t].append(x[j, t])
            entering[arc.end].append(x[j, t])

    @model.Constraint(jobs)
    def one_start(_: Any, j: int) -> Any:
        return sum(x[j, t] for t in choices[j]) == 1

    @model.Constraint(jobs)
    def date_reached(_: Any, j: int) -> Any:
        return model.takes_v[j] == sum(x[j, t] for t in choices[j] if arcs[j, t].learned)

    @model.Constraint([t for t in sorted(entering) if leaving[t] or t < known.lower_bound])
    def flow(_: Any, t: int) -> Any:
        stopping = sum(entering[t]) - sum(leaving[t])
        return stopping == 0 if t < known.lower_bound else stopping >= 0

    @model.Constraint([(j, t) for (j, t), arc in arcs.items() if arc.end == t])
    def on_the_path(_: Any, j: int, t: int) -> Any:
        return x[j, t] <= sum(entering[t])

    if instance.problem.goal.is_sum:
        value = sum(instance.cost_of(j, arc.end) * x[j, t] for (j, t), arc in arcs.items())
    else:
        value = sum((arc.end - t) * x[j, t] for (j, t), arc in arcs.items())
    model.objective = pyo.Objective(expr=value)
    start = {j: sum(arcs[j, t].start * x[j, t] for t in choices[j]) for j in jobs}
    return Formulation(model, value, start=[start], variables=model)
