"""A decision problem as the decomposition sees it, and its relaxation to one machine's modes."""

from typing import NamedTuple, Self

from ..bounds.lagrangian import Multipliers
from ..bounds.parameters import BoundParameters
from ..bounds.reduced_costs import ReducedCosts, reduced_costs
from ..bounds.windows import PresortedJobs
from .modes import Modes, all_modes, least_of_both


class ModeProblem(NamedTuple):
    """Is there a makespan of `target` or less, with these modes?"""

    target: int
    modes: Modes
    #: Whether machine 1 may wait. Machine 2 always may, in the decomposition's bounds.
    may_wait: bool
    reduced: ReducedCosts | None = None
    #: All times add up to this at least. Without waiting, some machine is busy until the end.
    least_work: int = 0

    def at_best(self, machine: int) -> Self:
        """The relaxation in which each job has the better of its modes on this machine."""
        reduced = self.reduced
        if reduced is not None:
            costs = least_of_both(reduced.costs, self.modes.possible, machine)
            reduced = reduced._replace(costs=costs)
        may_wait = self.may_wait or machine == 1
        return type(self)(self.target, self.modes.at_best(machine), may_wait, reduced)


def problem_of(
    presorted: PresortedJobs,
    lowest: int,
    target: int,
    multipliers: Multipliers | None,
    parameters: BoundParameters,
) -> ModeProblem:
    """The problem for this target, given that no makespan is below `lowest`."""
    modes, reduced = all_modes(presorted.jobs).ending_by(target), None
    if multipliers is not None:
        reduced = reduced_costs(
            presorted.jobs, presorted.allow_idle, multipliers, target, parameters
        )
    if reduced is not None:
        modes = modes.only(reduced.possible)
    least_work = 0 if presorted.allow_idle else lowest
    return ModeProblem(target, modes, presorted.allow_idle, reduced, least_work)
