"""The table of our formulations. A modelling library is imported only when it is asked for.

To add one, write `NAME_LIBRARY.py` beside this file, with a function `build(instance, allow_idle)`
that returns a Formulation, and give it a line in `FORMULATIONS`. It is then a method on every
solver, and tests/mip/test_formulations.py runs over it.
"""

import importlib
import math
from collections.abc import Callable
from dataclasses import dataclass

from ..errors import InputError
from ..instance import Instance
from ..problem import Problem
from .constants import longest_makespan
from .formulation import Formulation

ONE_MACHINE = 7


@dataclass(frozen=True)
class Entry:
    """What the rest of stepshop needs to know about a formulation.

    Attributes
    ----------
    libraries
        The modelling libraries in which it is written.
    supports
        Whether it models a problem.
    has_cuts
        Whether its model of a problem excludes some sequences that are not optimal.
    limits
        Which of "horizon" and "lower_bound" its `build` takes from a warm start.
    max_job_ticks
        For a model that grows with the times: the most that jobs times longest makespan may be.
        The model of one machine is far smaller, and may have `ONE_MACHINE` times as much.
    """

    summary: str
    max_jobs: int
    libraries: tuple[str, ...] = ("pyomo",)
    supports: Callable[[Problem], bool] = lambda problem: True
    has_cuts: Callable[[Problem], bool] = lambda problem: False
    limits: tuple[str, ...] = ()
    max_job_ticks: int | None = None

    def most_job_ticks(self, problem: Problem) -> float:
        """The most that jobs times longest makespan may be."""
        return (self.max_job_ticks or math.inf) * (ONE_MACHINE if problem.machines == 1 else 1)

    def fits(self, instance: Instance) -> bool:
        """Whether the instance's times are short enough for this model."""
        return len(instance) * longest_makespan(instance) <= self.most_job_ticks(instance.problem)


FORMULATIONS = {
    "bigm": Entry("the paper's program, linearised", 200, ("pyomo", "pulp")),
    "tight": Entry(
        "the strengthened formulation",
        100,
        ("pyomo", "pulp"),
        limits=("horizon", "lower_bound"),
    ),
    "disjunctive": Entry("Manne's precedence model", 50),
    "successor": Entry(
        "a travelling salesman's model", 50, supports=lambda problem: problem.is_papers
    ),
    "timeindexed": Entry(
        "a binary for each start time",
        50,
        supports=lambda problem: problem.is_papers or problem.machines == 1,
        has_cuts=lambda problem: problem.machines == 1 and problem.goal.is_sum,
        max_job_ticks=30_000,
    ),
}


def strongest(instance: Instance) -> str:
    """The name of our strongest formulation that takes this instance."""
    # Positions know no weights or due dates until they have their jobs, whereas arcs do.
    costs_differ = instance.problem.goal.has_due_dates or len(set(instance.counted_weights)) > 1
    flow = FORMULATIONS["timeindexed"]
    is_small = len(instance) <= flow.max_jobs and flow.fits(instance)
    return "timeindexed" if instance.machines == 1 and costs_differ and is_small else "tight"


def build(
    formulation: str, library: str, instance: Instance, allow_idle: bool = False, **limits: int
) -> Formulation:
    """Build a model in ticks. It admits every sequence, unless it has cuts or `limits`."""
    entry = FORMULATIONS[formulation]
    if not entry.fits(instance):
        raise InputError(
            f"{formulation} has variables for every job at every tick. {instance.name} has "
            f"{len(instance):,} jobs and can last {longest_makespan(instance):,} ticks, and their "
            f"product may be at most {entry.most_job_ticks(instance.problem):,}; "
            "round the times, or use bnb"
        )
    module = importlib.import_module(f".{formulation}_{library}", __package__)
    built: Formulation = module.build(instance.in_ticks, allow_idle, **limits)
    return built
