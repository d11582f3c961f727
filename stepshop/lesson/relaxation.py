"""The LP relaxation of each formulation by itself, with no heuristic's makespan or bound fed in."""

from typing import Any, NamedTuple

import pyomo.environ as pyo

from ..models.formulations.catalog import FORMULATIONS, build
from ..models.formulations.constants import longest_makespan
from ..models.instance import Instance
from ..solvers.mip.compiled import compile_formulation
from ..solvers.mip.limits import MAX_TICKS
from ..solvers.mip.lp import solve_lp
from .limits import LIMITS

#: What a formulation's binaries say, for a student. A formulation not listed gets its summary.
IDEAS = {
    "bigm": "A binary says that a job is in a position.",
    "tight": "A binary says that a job is in a position, and on which machines it learns.",
    "disjunctive": "A binary says that one job comes before another.",
    "successor": "A binary says that one job directly follows another.",
    "timeindexed": "A binary says that a job has started by a given time.",
}


class Relaxation(NamedTuple):
    """A model's LP optimum, in ticks, and the model's size."""

    bound: float
    variables: int
    #: `shares[j][k]` is the part of job j that the LP puts in position k, in a model of positions.
    shares: list[list[float]] | None


class TightFacts(NamedTuple):
    """What the model `tight` looks like for one instance."""

    #: By machine and position: the earliest and the latest start.
    windows: dict[tuple[int, int], tuple[int, int]]
    #: The number of constraints in each group.
    sizes: dict[str, int]


def too_wide(ticks: Instance) -> bool:
    """Whether the times span more than a solver's tolerances can be trusted with."""
    return longest_makespan(ticks) > MAX_TICKS


def relaxations(ticks: Instance, allow_idle: bool) -> dict[str, Relaxation | None]:
    """By formulation, with None for one whose LP is too large; empty if the instance is."""
    if len(ticks) > LIMITS.relaxation or too_wide(ticks):
        return {}
    too_long = len(ticks) * longest_makespan(ticks) > LIMITS.relaxation_job_ticks
    return {
        name: None if entry.max_job_ticks and too_long else _relax(name, ticks, allow_idle)
        for name, entry in FORMULATIONS.items()
    }


def _relax(name: str, ticks: Instance, allow_idle: bool) -> Relaxation:
    compiled = compile_formulation(build(name, "pyomo", ticks, allow_idle), ticks)
    optimum = solve_lp(compiled.matrix)
    if optimum.bound is None or optimum.values is None:
        raise RuntimeError(f"the LP relaxation of {name} ended as {optimum.status}")
    jobs, shares = range(len(ticks)), None
    if compiled.kind == "position":
        shares = [[compiled.entries[j, k].at(optimum.values) for k in jobs] for j in jobs]
    return Relaxation(optimum.bound, len(optimum.values), shares)


def facts_of_tight(model: Any) -> TightFacts:
    """Read them from the Pyomo model."""
    return TightFacts(
        windows={slot: start.bounds for slot, start in model.start.items()},
        sizes={group.name: len(group) for group in model.component_objects(pyo.Constraint)},
    )
