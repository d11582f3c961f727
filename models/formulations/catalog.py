"""The table of our formulations. A modelling library is imported only when it is asked for.

To add one, write `NAME_LIBRARY.py` beside this file, with a function `build(instance, allow_idle)`
that returns a Formulation, and give it a line in `FORMULATIONS`. It is then a method on every
solver, and tests/mip/test_formulations.py runs over it.
"""

import importlib
from collections.abc import Callable
from dataclasses import dataclass

from ..errors import InputError
from ..instance import Instance
from ..problem import Problem
from .constants import longest_makespan
from .formulation import Formulation


@dataclass(frozen=True)
class Entry:
    """What the rest of stepshop needs to know about a formulation.

    Attributes
    ----------
    libraries
        The modelling libraries in which it is written.
    supports
        Whether it models a problem.
    limits
        Which of "horizon" and "lower_bound" its `build` takes from a warm start.
    max_job_ticks
        For a model that grows with the times: the most that jobs times longest makespan may be.
    """

    summary: str
    max_jobs: int
    libraries: tuple[str, ...] = ("pyomo",)
    supports: Callable[[Problem], bool] = lambda problem: True
    limits: tuple[str, ...] = ()
    max_job_ticks: int | None = None

    def fits(self, instance: Instance) -> bool:
        """Whether the instance's times are short enough for this model."""
        most = self.max_job_ticks
        return most is None or len(instance) * longest_makespan(instance) <= most


FORMULATIONS = {
    "bigm": Entry("the paper's program, linearised", 200, ("pyomo", "pulp")),
    "tight": Entry(
        "the strengthened formulation",
        100,
        ("pyomo", "pulp"),
        limits=("horizon", "lower_bound"),
        supports=lambda problem: problem.is_papers,
    ),
    "disjunctive": Entry("Manne's precedence model", 50),
    "successor": Entry(
        "a travelling salesman's model", 50, supports=lambda problem: problem.is_papers
    ),
    "timeindexed": Entry(
        "a binary for each start time",
        50,
        supports=lambda problem: problem.is_papers,
        max_job_ticks=30_000,
    ),
}


def strongest(instance: Instance) -> str:
    """The name of our strongest formulation that takes this instance."""
    return "tight" if instance.problem.is_papers else "bigm"


def build(
    formulation: str, library: str, instance: Instance, allow_idle: bool = False, **limits: int
) -> Formulation:
    """Build a model in ticks. It admits every sequence, unless it is given `limits`."""
    entry = FORMULATIONS[formulation]
    if not entry.fits(instance):
        raise InputError(
            f"{formulation} has variables for every job at every tick. {instance.name} has "
            f"{len(instance):,} jobs and can last {longest_makespan(instance):,} ticks, and their "
            f"product may be at most {entry.max_job_ticks:,}; round the times, or use bnb"
        )
    module = importlib.import_module(f".{formulation}_{library}", __package__)
    built: Formulation = module.build(instance.in_ticks, allow_idle, **limits)
    return built
