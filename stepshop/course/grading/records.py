"""What passes between the command and the process that marks one submission."""

from pathlib import Path
from typing import NamedTuple

from ...comparison.validation.settings import ValidationSettings
from ...models.instance import Instance
from .platforms import Entry

VERDICTS = ("passed", "failed", "error", "timeout")
#: How the reasons begin for errors that may be gone under another limit, or with memory to spare.
OVER_MEMORY, DIED = "It used more than", "It ended the process that was marking it"


class Marking(NamedTuple):
    """What every submission is held to."""

    function: str
    validation: ValidationSettings
    time_limit: float
    memory_megabytes: int
    #: Where classmates' work and marks lie.
    private: tuple[Path, ...] = ()


class Submission(NamedTuple):
    """One student's hand-in. Its name is the path within the class of the file that is marked."""

    name: str
    entries: list[Entry]
    #: Our copy of its files, the one of them to mark, and a hash of them all.
    folder: Path
    main: Path | None
    digest: str
    #: A sentence on each file that could not be read.
    faults: list[str]
    #: Its other files that define the function.
    rivals: list[str]


class Grade(NamedTuple):
    """The verdict on one submission: in one sentence for the gradebook, and in full."""

    verdict: str
    reason: str
    details: str = ""
    counterexample: Instance | None = None
    seconds: float = 0.0
    #: What makes a pass worth less, such as a constant M.
    doubts: tuple[str, ...] = ()
