"""What is being checked, and what a check can find."""

from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import dataclass
from enum import StrEnum

from .cases import Case, Order


class Check(StrEnum):
    """Each value is what a report counts."""

    RUNS = "runs"
    OPTIMUM = "optima"
    SEQUENCE = "assignments"
    BOUND = "bounds"
    SMALLEST = "smallest makespans"
    LARGEST = "largest makespans"
    SAME_MATRIX = "Pyomo and PuLP matrices"
    RELAXATION = "LP bounds"


@dataclass(frozen=True)
class Finding:
    """A failed check. `found` is `inf` if the model is infeasible, `-inf` if it is unbounded."""

    check: Check
    case: Case
    order: Order | None = None
    expected: int | None = None
    found: float | None = None
    detail: str | None = None

    @property
    def too_low(self) -> bool:
        """Whether the subject does better than is possible."""
        return self.found is not None and self.expected is not None and self.found < self.expected


class Subject(ABC):
    """A method or a formulation. It keeps count of what it was put through."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.counts: Counter[Check] = Counter()
        #: What the user should know besides pass or fail, with the number of times that it arose.
        self.remarks: Counter[str] = Counter()

    def prepare(self, allow_idle: bool) -> None:  # noqa: B027
        """Do what is needed before the first case."""

    @abstractmethod
    def examine(self, case: Case) -> Finding | None:
        """Run every check on one case, as far as the first that fails."""

    @abstractmethod
    def diagnose(self, finding: Finding) -> str:
        """The cause, as far as the evidence shows it."""

    def repeat(self, check: Check, case: Case) -> Finding | None:
        """Run at least this check, on the sequence that the case aims at."""
        return self.examine(case)

    def can_take(self, case: Case) -> bool:
        """Whether examining this case would check anything."""
        return case.enumerable
