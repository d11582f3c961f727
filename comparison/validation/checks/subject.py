"""What is being checked, how much work it has cost, and what a check can find."""

import math
import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from ....solvers.mip.matrix import Vector
from ..instances.case import Case
from ..instances.job import Job
from ..instances.scope import Scope
from .true_answers import Order

#: The count is blind to some costs, such as slow Python in a user's function. So a budget also ends
#: once this many seconds of CPU time have gone for each of its work units.
MOST_SECONDS_A_UNIT = 2.0


class Check(StrEnum):
    """Each value is what a report counts."""

    INTERFACE = "interfaces"
    RUNS = "runs"
    SCALE = "coefficients"
    OPTIMUM = "optima"
    KEPT = "optima kept"
    SEQUENCE = "partly fixed sequences"
    BOUND = "bounds"
    SMALLEST = "smallest makespans"
    UNCUT = "sequences without the cut rows"
    LARGEST = "largest makespans"
    DOMINANCE = "pairs of orders"
    SAME_MATRIX = "pairs of matrices"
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
    #: The solution that the model should not admit.
    point: Vector | None = None
    #: Takes the place of the check's usual sentence.
    summary: str | None = None

    @property
    def too_low(self) -> bool:
        """Whether the subject does better than is possible."""
        return self.found is not None and self.expected is not None and self.found < self.expected

    @property
    def is_exclusion(self) -> bool:
        """Whether all that it shows is that one sequence is cut off, as a sound cut may do."""
        return self.check is Check.SMALLEST and not self.too_low


class Diagnosis(NamedTuple):
    """A finding's cause in words, the names of the rows at fault, and lines that show why."""

    cause: str
    rows: tuple[str, ...] = ()
    evidence: str = ""
    #: The node of a search at which a rule is wrong.
    prefix: Order | None = None


class Stage(NamedTuple):
    """Up to `most` cases for these checks, or fewer once they have cost `budget` work units."""

    title: str
    cases: Iterable[Case]
    most: float
    budget: float = float("inf")
    checks: Collection[Check] = ()


class WorkBudget:
    """Counts work units. One is about a second, but it is counted, so that runs repeat."""

    def __init__(self) -> None:
        self.work = 0.0
        self.seconds = 0.0
        #: From this `time.time` on, every allowance is spent.
        self.deadline = math.inf

    @contextmanager
    def timing(self) -> Iterator[None]:
        """Measure the CPU time of a build or a solve."""
        started = time.thread_time()
        try:
            yield
        finally:
            self.seconds += time.thread_time() - started

    def allowance(self, units: float) -> Callable[[], bool]:
        """A function that says whether this much has been spent from now on."""
        work, seconds = self.work + units, self.seconds + MOST_SECONDS_A_UNIT * units
        return lambda: self.work > work or self.seconds > seconds or time.time() > self.deadline


class Subject(ABC):
    """A method, a rule or a formulation. It keeps count of what it was put through.

    Attributes
    ----------
    remarks, doubts
        What the user should know besides pass or fail, with the number of times that it arose.
        A doubt is a remark that makes a pass worth less.
    figures
        What was measured, as JSON can hold it.
    undecided
        The instances on which it excludes an optimal sequence, and may have lost the optimum.
    infers_order
        Whether it is a model whose order we inferred, so that a fixed sequence proves less.
    """

    def __init__(self, name: str, scope: Scope) -> None:
        self.name = name
        self.scope = scope
        self.allow_idle = scope.allow_idle
        self.counts: Counter[Check] = Counter()
        self.remarks: Counter[str] = Counter()
        self.doubts: Counter[str] = Counter()
        self.figures: dict[str, Any] = {}
        self.undecided: set[tuple[Job, ...]] = set()
        self.budget = WorkBudget()
        self.infers_order = False

    def notes(self) -> list[str]:
        """The remarks and the doubts, in words."""
        return _in_words(self.remarks) + self.doubts_in_words()

    def doubts_in_words(self) -> list[str]:
        """The doubts alone."""
        return _in_words(self.doubts)

    def advice_on_exclusions(self) -> str:
        """What to do if the sequences that it excludes are meant to be excluded."""
        return ""

    def prepare(self) -> Finding | None:
        """Do what is needed before the first case, and say if the subject is unfit for any."""
        return None

    @abstractmethod
    def stages(self) -> Iterator[Stage]:
        """What to put the subject through. A later stage may depend on what earlier ones saw."""

    def can_take(self, case: Case) -> bool:
        """Whether the case is within the subject's reach."""
        return True

    @abstractmethod
    def examine(self, case: Case, checks: Collection[Check]) -> Iterator[Finding]:
        """Run the checks on one case."""

    def repeat(self, case: Case, check: Check) -> Finding | None:
        """Run at least this check, on the case's own sequence."""
        return next(self.examine(case, [check]), None) if self.can_take(case) else None

    def answer(self, case: Case) -> object:
        """What the subject makes of the case, to compare with its answer to another; or None."""
        return None

    @abstractmethod
    def diagnose(self, finding: Finding) -> tuple[Finding, Diagnosis]:
        """The finding with any value that it lacked, and its cause as far as it can be shown."""


def _in_words(remarks: Counter[str]) -> list[str]:
    return [text.replace("{count}", f"{count:,}") for text, count in remarks.items()]
