"""The registry's entries: a method for each formulation, modelling library and solver."""

from collections.abc import Iterator, Mapping
from itertools import product

from ...models.formulations.catalog import FORMULATIONS
from ...models.formulations.formulation import Formulation
from ...models.instance import Instance
from ...models.problem import PAPER, Problem
from ..method import Method, Option, Solver, every_problem
from ..runtime.run import Run
from ..search.dispatch import search_for
from .backends.settings import OPTIONS, SolverSettings
from .backends.table import SOLVERS
from .limits import MAX_CPSAT_JOBS
from .readers.table import LIBRARIES

#: What may be set on every MIP, a user's too.
MIP_OPTIONS: dict[str, type] = {"warm_start": bool, **OPTIONS}


class WarmStartedMethod(Method):
    """Compiles the warm start only if it takes one, so that a cold solve needs no Numba."""

    def load(self, problem: Problem = PAPER) -> Solver:
        solver = super().load(problem)
        if self.arguments.get("warm_start"):
            search_for(problem).warm_up_heuristic()
        return solver


class MipMethod(WarmStartedMethod):
    """One of our formulations, in one library, on one solver."""

    def formulation(self, instance: Instance, run: Run) -> Formulation:
        """Exactly the model that this method solves."""
        from .solve import own_plan

        name, library = str(self.arguments["formulation"]), str(self.arguments["library"])
        warm_start = bool(FORMULATIONS[name].limits and self.arguments["warm_start"])
        plan = own_plan(instance, run, name, library, warm_start)
        return plan.build(**plan.limits)


def mip_methods() -> Iterator[Method]:
    """The methods FORMULATION-LIBRARY-SOLVER, and their peer `cpsat`."""
    for name, entry in FORMULATIONS.items():
        for package, solver in product(entry.libraries, SOLVERS.values()):
            library = LIBRARIES[package]
            yield MipMethod(
                f"{name}-{package}-{solver.name}",
                "exact",
                f"{entry.summary}, in {library.title} on {solver.title}",
                "mip.solve:solve",
                {
                    "formulation": name,
                    "library": package,
                    "solver": solver.name,
                    "warm_start": False,
                },
                options=MIP_OPTIONS,
                needs={package: f'pip install "{library.requirement}"', **solver.needs},
                max_jobs=entry.max_jobs,
                check_options=check_settings,
                supports=entry.supports,
            )
    yield WarmStartedMethod(
        "cpsat",
        "exact",
        "a constraint program on OR-Tools' CP-SAT",
        "cp.solve:solve",
        {"warm_start": False},
        options={"warm_start": bool, "threads": int},
        needs={"ortools": 'pip install ".[cpsat]"'},
        max_jobs=MAX_CPSAT_JOBS,
        supports=every_problem,
    )


def check_settings(arguments: Mapping[str, Option]) -> None:
    """Raise InputError for a setting that the method's solver would refuse."""
    SolverSettings.from_options(arguments).check(str(arguments["solver"]))
