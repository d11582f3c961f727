"""Which problem an instance poses: its shop and machines, its objective, and what a date does."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple

from .constants import MAX_MACHINES, QUANTITIES
from .errors import InputError

# What a job costs, given its end on the last machine. No cost falls as the end gets later. The
# arguments are whole numbers, or arrays of them.


def plain_end(end: Any, weight: Any, due: Any) -> Any:
    return end


def weighted_end(end: Any, weight: Any, due: Any) -> Any:
    return weight * end


def weighted_tardiness(end: Any, weight: Any, due: Any) -> Any:
    return weight * (end - due) * (end > due)


def weight_if_tardy(end: Any, weight: Any, due: Any) -> Any:
    return weight * (end > due)


class Objective(NamedTuple):
    """What each job costs, and how the costs make one value."""

    #: What messages and charts call the objective's value.
    noun: str
    #: Takes a job's end, its weight and its due date.
    cost: Callable[[Any, Any, Any], Any]
    #: The value is the sum of the jobs' costs, or else the largest of them.
    is_sum: bool

    @property
    def is_makespan(self) -> bool:
        """Whether the value is the last job's end."""
        return self.cost is plain_end and not self.is_sum

    @property
    def is_weighted(self) -> bool:
        """Whether the jobs' weights count."""
        return self.cost is not plain_end

    @property
    def has_due_dates(self) -> bool:
        """Whether the jobs' due dates count."""
        return self.cost in (weighted_tardiness, weight_if_tardy)

    @property
    def is_time(self) -> bool:
        """Whether the value is measured in the instance's unit of time. A count of jobs is not."""
        return self.cost is not weight_if_tardy

    def combine(self, costs: Iterable[int]) -> int:
        """The objective's value for jobs with these costs."""
        return sum(costs) if self.is_sum else max(costs, default=0)


OBJECTIVES = {
    "makespan": Objective("makespan", plain_end, is_sum=False),
    "total-completion": Objective("total completion time", weighted_end, is_sum=True),
    "total-tardiness": Objective("total tardiness", weighted_tardiness, is_sum=True),
    "tardy-jobs": Objective("weighted number of tardy jobs", weight_if_tardy, is_sum=True),
}
#: From its date on, an operation takes v in place of u. Each effect has a word for such operations.
EFFECTS = {"learning": "learned", "deterioration": "deteriorated"}
SHOPS = ("flow", "assembly")


@dataclass(frozen=True, order=True)
class Problem:
    """In every shop, all machines take the jobs in one order. The default is the paper's problem.

    In a flow shop, a job visits the machines one after another. In an assembly shop, all machines
    but the last make a job's parts side by side, and the last one joins them.
    """

    shop: str = "flow"
    machines: int = 2
    objective: str = "makespan"
    effect: str = "learning"

    def __post_init__(self) -> None:
        if self.shop not in SHOPS:
            raise InputError(f"there is no shop {self.shop!r}; choose {' or '.join(SHOPS)}")
        if self.objective not in tuple(OBJECTIVES):
            choices = " or ".join(OBJECTIVES)
            raise InputError(f"there is no objective {self.objective!r}; choose {choices}")
        if self.effect not in tuple(EFFECTS):
            raise InputError(f"there is no effect {self.effect!r}; choose {' or '.join(EFFECTS)}")
        if not (isinstance(self.machines, Integral) and 1 <= self.machines <= MAX_MACHINES):
            raise InputError(f"a shop has 1 to {MAX_MACHINES} machines, not {self.machines!r}")
        if self.shop == "assembly" and self.machines == 1:
            raise InputError(
                "an assembly shop needs at least two machines, one that makes parts and one that "
                "joins them; one machine is a flow shop"
            )

    @cached_property
    def feeders(self) -> tuple[tuple[int, ...], ...]:
        """For each machine, the earlier machines that must be done with a job. All count from 0."""
        last = self.machines - 1
        if self.shop == "assembly":
            return (*[()] * last, tuple(range(last)))
        return ((), *((machine,) for machine in range(last)))

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """The names u1, v1, ld1, u2 and so on."""
        machines = range(1, self.machines + 1)
        return tuple(f"{quantity}{machine}" for machine in machines for quantity in QUANTITIES)

    @property
    def goal(self) -> Objective:
        """The objective's entry in `OBJECTIVES`."""
        return OBJECTIVES[self.objective]

    @property
    def is_papers(self) -> bool:
        """Whether this is the paper's problem. With two machines, both shops are the same."""
        return self.machines == 2 and self.objective == "makespan" and self.learns

    @property
    def learns(self) -> bool:
        """Whether an operation gets faster at its date. Otherwise it gets slower."""
        return self.effect == "learning"

    @property
    def changed(self) -> str:
        """The word for an operation that takes v: "learned" or "deteriorated"."""
        return EFFECTS[self.effect]

    @property
    def settings(self) -> dict[str, Any]:
        """The keyword arguments that give this problem to `Instance.from_arrays` and its like."""
        return {"shop": self.shop, "objective": self.objective, "effect": self.effect}

    def __str__(self) -> str:
        shop = "1 machine" if self.machines == 1 else f"{self.machines}-machine {self.shop} shop"
        return f"{shop}, {self.goal.noun}" + ("" if self.learns else f", with {self.effect}")


PAPER = Problem()
