"""The strengthened formulation in PuLP. Its rows are in tight.py."""

from collections.abc import Iterable, Mapping
from types import SimpleNamespace
from typing import Any

import pulp

from ..instance import Instance
from .formulation import Formulation
from .pulp_groups import indexed_name
from .tight import write


def build(instance: Instance, allow_idle: bool = False, **limits: int) -> Formulation:
    """The limits are `horizon` and `lower_bound`, which the optimum must lie between."""
    return write(PulpWriter(), instance, allow_idle, **limits)


class PulpWriter:
    """See `tight.Writer`."""

    def __init__(self) -> None:
        self.model, self.var = pulp.LpProblem("tight", pulp.LpMinimize), SimpleNamespace()

    def variables(self, name: str, bounds: Mapping[Any, tuple[int, int]], whole: bool) -> Any:
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        group = {
            i: self.model.add_variable(indexed_name(name, i), *bounds[i], kind) for i in bounds
        }
        setattr(self.var, name, group.get((), group))
        return getattr(self.var, name)

    def rows(self, name: str, rows: Mapping[Any, Any]) -> None:
        for index, row in rows.items():
            self.model += row, indexed_name(name, index)

    def sum(self, terms: Iterable[Any]) -> Any:
        return pulp.lpSum(terms)

    def minimize(self, value: Any) -> None:
        self.model += value, "objective"
