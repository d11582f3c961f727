"""The contract of a solver's module: the task that it gets, and the outcome that it returns."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol, TextIO

import numpy as np
from numpy.typing import ArrayLike

from ....models.errors import InputError
from ...runtime.run import Run
from ..matrix import Matrix, Vector

Value = bool | int | float | str
Ending = Literal["optimal", "stopped", "infeasible", "unbounded"]

INFINITY = 1e20  # Solvers write this, or more, for "none".


def is_below(value: float, other: float) -> bool:
    """Whether a value is below another by more than a solver's noise."""
    return value < other and not math.isclose(value, other, rel_tol=1e-9, abs_tol=1e-4)


@dataclass
class SolverTask:
    """One solve. The matrix is to be minimised without its offset, and all values here are so.

    Attributes
    ----------
    parameters
        The solver's own parameters, without the time limit and the seed. They override the
        module's defaults.
    deadline
        When, on the run's clock, a time limit among the user's parameters ends.
    watched
        Whether anyone wants progress. If not, a module can save the cost of reporting it.
    ceiling
        No bound above this can be believed. It is `-inf` if none can.
    values, objective, bound
        The best that is known so far. CBC tells an objective long before its values.
    """

    matrix: Matrix
    run: Run
    start: Vector | None
    parameters: Mapping[str, Value]
    deadline: float = math.inf
    ceiling: float = math.inf
    log: TextIO | None = None
    watched: bool = False
    on_solution: Callable[[Vector], None] | None = None
    on_objective: Callable[[float], None] = lambda objective: None
    on_bound: Callable[[float], None] = lambda bound: None

    values: Vector | None = None
    objective: float = math.inf
    bound: float | None = None
    bound_after_cuts: float | None = None
    presolved_size: tuple[int, int] | tuple[None, None] = (None, None)

    @property
    def is_mip(self) -> bool:
        """Whether there are integer variables."""
        return bool(self.matrix.integer.any())

    @property
    def seconds(self) -> float:
        """How long the solver may work from now on. It is `INFINITY` if there is no limit."""
        return min(self.run.remaining, max(0.0, self.deadline - self.run.elapsed), INFINITY)

    def cost_of(self, values: Vector | None) -> float:
        """The objective at these values, or `inf` if there are none."""
        return math.inf if values is None else float(self.matrix.cost @ values)

    def keep(self, values: Vector | None) -> bool:
        """Keep these values if they are a solution and none is better, and say whether we did.

        Without an incumbent, solvers return zeros or an LP's values.
        """
        if values is None:
            return False
        cost = self.cost_of(values)
        if is_below(self.cost_of(self.values), cost) or not self.matrix.admits(values):
            return False
        self.values, self.objective = values, min(self.objective, cost)
        return True

    def report_solution(self, solution: ArrayLike) -> None:
        """The solver has found a solution."""
        values, before = np.array(solution, dtype=float), self.objective
        if self.keep(values) and is_below(self.objective, before):
            if self.on_solution is not None:
                self.on_solution(values)
            self.on_objective(self.objective)

    def report_objective(self, objective: float) -> None:
        """The solver has found a solution, but tells only its objective."""
        if abs(objective) < INFINITY and is_below(objective, self.objective):
            self.objective = objective
            self.on_objective(objective)

    def report_bound(self, bound: float, at_root: bool = False) -> None:
        """The solver has a bound. One that meets the incumbent counts only if the solve ends so."""
        if not (abs(bound) < INFINITY and is_below(bound, self.objective)):
            return
        bound = min(bound, self.ceiling)
        if bound > (-math.inf if self.bound is None else self.bound):
            self.bound = bound
            self.on_bound(bound)
        if at_root:
            self.bound_after_cuts = self.bound

    def write_log(self, text: str) -> None:
        """Add this to the log, if the user asked for one."""
        if self.log is not None:
            self.log.write(text)

    def report_log(self, text: str, presolved: re.Pattern[str]) -> None:
        """The solver has logged this. The pattern's groups are named `columns` and `rows`."""
        self.write_log(text)
        if self.presolved_size[0] is None and (found := presolved.search(text)):
            self.presolved_size = int(found["columns"]), int(found["rows"])

    def too_large_for(self, title: str, most: str) -> InputError:
        """The refusal of a model that is past the size limit of a solver's licence."""
        rows, columns = self.matrix.rows.shape
        return InputError(
            f"the model has {columns:,} variables and {rows:,} constraints, which is too large for "
            f"your {title} licence (the free one allows {most} of each); use fewer jobs, another "
            "solver or a full licence"
        )


class SolverFailure(RuntimeError):
    """The solver crashed, gave up, or contradicted itself."""


@dataclass(frozen=True)
class Outcome:
    """How a solve ended. What is unknown is None.

    Attributes
    ----------
    status
        "optimal" only if the bound meets the objective. A gap or a node limit gives "stopped".
    objective, values
        Those of the best solution.
    note
        What the user should be told: that the solver crashed, or why its bound was dropped.
    bound_after_cuts
        The bound at the end of the root node.
    """

    status: Ending
    objective: float | None = None
    bound: float | None = None
    nodes: int | None = None
    values: Vector | None = field(default=None, repr=False, compare=False)
    note: str | None = None
    presolved_variables: int | None = None
    presolved_constraints: int | None = None
    bound_after_cuts: float | None = None


class Parameter(NamedTuple):
    """The solver's full name for a parameter, and the type of its values."""

    name: str
    kind: type


@dataclass(frozen=True)
class ParameterNames:
    """What one solver calls the parameters that we set or watch.

    Attributes
    ----------
    integrality
        The tolerances that we tighten for a model with a large M.
    tolerances
        Its other tolerances. If a user loosens any tolerance, the bound is dropped.
    cutoff
        The value above which solutions are ignored, so that no higher bound can be proved.
    unsafe
        Parameters that change the problem or discard solutions. They also drop the bound.
    """

    seconds: str
    threads: str
    gap: str
    node_limit: str
    integrality: tuple[str, ...]
    tolerances: tuple[str, ...]
    cutoff: str | None
    unsafe: tuple[str, ...]


class Driver(Protocol):
    """What the module of a solver defines."""

    NAMES: ParameterNames

    def version(self) -> str:
        """The solver's own version."""

    def parameters(self) -> Mapping[str, Parameter]:
        """Its parameters, under every spelling that it allows."""

    def accepts(self, name: str, value: Value) -> bool:
        """Whether the parameter can take this value."""

    def minimize(self, task: SolverTask) -> Outcome:
        """Solve in silence, by default on one thread to a zero gap, or until the run ends.

        The outcome is the solver's word, which `solve_matrix` checks. Its status is "optimal" also
        if a gap was reached, as long as it has the solver's bound. It may be "unbounded" where the
        solver cannot tell that from infeasible. A crash is a SolverFailure.
        """
