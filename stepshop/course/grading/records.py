"""What passes between the command and the process that marks one submission."""

from dataclasses import dataclass, field
from pathlib import Path

from ...comparison.validation.settings import ValidationSettings
from ...models.instance import Instance
from ...models.problem import PAPER, Problem

VERDICTS = ("passed", "failed", "error", "timeout")


@dataclass(frozen=True)
class Assignment:
    """What every submission is held to."""

    function: str
    allow_idle: bool
    #: Whether a model may exclude sequences, so long as it keeps an optimal one.
    cuts: bool
    time_limit: float
    memory_megabytes: int
    problem: Problem = PAPER
    weights: bool = False

    @property
    def validation(self) -> ValidationSettings:
        """How the validator checks each submission."""
        return ValidationSettings(
            self.allow_idle,
            self.cuts,
            problem=self.problem,
            weights=self.weights,
            require_model=True,
        )


@dataclass(frozen=True)
class Submission:
    """One student's hand-in. Its name is the path within the class of the file that is marked."""

    name: str
    #: Where each of its files lies, by the name under which its code knows that file.
    files: dict[str, Path] = field(default_factory=dict)
    #: The one of `files` to mark, if any holds code.
    main: str | None = None
    #: A sentence on each file that could not be read.
    faults: list[str] = field(default_factory=list)
    #: Its other files that define the function.
    rivals: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Grade:
    """The verdict on one submission: in one sentence for the gradebook, and in full."""

    verdict: str
    reason: str
    details: str = ""
    counterexample: Instance | None = None
    seconds: float = 0.0
    #: What makes a pass worth less, such as a constant M.
    doubts: tuple[str, ...] = ()
