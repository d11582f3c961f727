"""The LP relaxation of the models that `bigm-*` and `tight-*` solve."""

from typing import NamedTuple

from ..models.instance import Instance
from ..models.mip.catalog import FORMULATIONS
from ..models.mip.constants import longest_makespan
from ..solvers.mip.drivers import solve_model
from ..solvers.mip.limits import MAX_TICKS
from ..solvers.mip.matrix import value_of
from ..solvers.mip.methods import formulation_of
from ..solvers.registry import METHODS
from ..solvers.run import Run
from .limits import LIMITS


class Relaxation(NamedTuple):
    """The LP's optimum in ticks, and `shares[j][k]`, the part of job j that it puts in place k."""

    bound: float
    shares: list[list[float]]


def too_wide(ticks: Instance) -> bool:
    """Whether the times span more than a solver's tolerances can be trusted with."""
    return longest_makespan(ticks) > MAX_TICKS


def relaxations(ticks: Instance, allow_idle: bool) -> dict[str, Relaxation]:
    """By formulation; none if the instance is too large."""
    if len(ticks) > LIMITS.relaxation or too_wide(ticks):
        return {}
    return {
        name: _relax(name, ticks, allow_idle)
        for name in FORMULATIONS
        if f"{name}-pyomo-highs" in METHODS
    }


def _relax(name: str, ticks: Instance, allow_idle: bool) -> Relaxation:
    model, x, _ = formulation_of(METHODS[f"{name}-pyomo-highs"], ticks, allow_idle)
    outcome = solve_model(model, "highs", Run(allow_idle), relax=True)
    if outcome.objective is None:
        raise RuntimeError(f"the LP relaxation of {name} ended as {outcome.status}")
    jobs = range(len(ticks))
    return Relaxation(outcome.objective, [[value_of(x[j, k]) or 0 for k in jobs] for j in jobs])
