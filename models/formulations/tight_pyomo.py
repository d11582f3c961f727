"""The strengthened formulation in Pyomo. Its rows are in tight.py."""

from collections.abc import Iterable, Mapping
from typing import Any

import pyomo.environ as pyo

from ..instance import Instance
from .formulation import Formulation
from .tight import write


def build(instance: Instance, allow_idle: bool = False, **limits: int) -> Formulation:
    """The limits are `horizon` and `lower_bound`, which the optimum must lie between."""
    return write(PyomoWriter(), instance, allow_idle, **limits)


class PyomoWriter:
    """See `tight.Writer`."""

    def __init__(self) -> None:
        self.model = self.var = pyo.ConcreteModel("tight")

    def variables(self, name: str, bounds: Mapping[Any, tuple[int, int]], whole: bool) -> Any:
        domain = pyo.Integers if whole else pyo.Reals
        if () in bounds:
            group = pyo.Var(domain=domain, bounds=bounds[()])
        else:
            group = pyo.Var(list(bounds), domain=domain, bounds=bounds or None)
        self.model.add_component(name, group)
        return group

    def rows(self, name: str, rows: Mapping[Any, Any]) -> None:
        if () in rows:
            self.model.add_component(name, pyo.Constraint(expr=rows[()]))
        elif rows:
            self.model.add_component(name, pyo.Constraint(list(rows), rule=rows))

    def sum(self, terms: Iterable[Any]) -> Any:
        return pyo.quicksum(terms)

    def minimize(self, value: Any) -> None:
        self.model.objective = pyo.Objective(expr=value, sense=pyo.minimize)
