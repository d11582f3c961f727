"""What a user may choose about a validation."""

import warnings
from dataclasses import asdict, dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from ...models.errors import InputError, InputWarning
from ...models.files.output import require_writable_folder
from ...models.generator import generate
from ...models.problem import PAPER, Problem
from ...solvers.solve import require_settings
from .explain.failure import shell_command
from .instances.assumptions import Assumption
from .instances.scope import Scope

DEFAULT_MAX_JOBS = 12
MOST_JOBS = 100


@dataclass(frozen=True)
class ValidationSettings:
    """The arguments of `stepshop.validate`. With `require_model`, a sequence is no answer."""

    allow_idle: bool | None = None
    cuts: bool = False
    max_jobs: int = DEFAULT_MAX_JOBS
    depth: int = 1
    seed: int = 0
    time_limit: float | None = None
    out: Path | None = None
    problem: Problem = PAPER
    weights: bool = False
    cut_rows: str | None = None
    heuristic: bool = False
    require_model: bool = False
    #: Whatever `Assumption` takes is made into one.
    assume: Any = None

    def __post_init__(self) -> None:
        if not isinstance(self.assume, Assumption | None):
            object.__setattr__(self, "assume", Assumption(self.assume))

    @property
    def scope(self) -> Scope:
        """What the instances are drawn for."""
        weights = bool(self.weights) and self.problem.goal.is_weighted
        return Scope(self.problem, bool(self.allow_idle), weights, self.assume)

    @property
    def may_exclude(self) -> bool:
        """Whether any row may exclude a sequence."""
        return self.cuts or self.cut_rows is not None

    def check(self) -> None:
        """Raise InputError unless every setting can be used."""
        require_settings(self.time_limit, self.seed)
        if not isinstance(self.depth, Integral) or self.depth < 1:
            raise InputError(f"the depth must be a whole number, 1 or more, not {self.depth!r}")
        if not isinstance(self.max_jobs, Integral) or not 1 <= self.max_jobs <= MOST_JOBS:
            raise InputError(
                f"the largest number of jobs must be from 1 to {MOST_JOBS}, not {self.max_jobs!r}"
            )
        if self.cut_rows is not None and not (
            isinstance(self.cut_rows, str) and all(self.cut_rows.split("|"))
        ):
            raise InputError(f"the cut rows need a pattern such as 'cut*', not {self.cut_rows!r}")
        if self.out is not None:
            require_writable_folder(self.out)
        if self.weights and not self.scope.weights:
            noun = self.problem.goal.noun
            message = f"the weights do not count in the {noun}, so none are drawn"
            warnings.warn(message, InputWarning, stacklevel=4)

    def try_assumption(self) -> None:
        """Raise InputError if the assumption fails on an ordinary instance. It is run here."""
        if self.assume:
            self.assume(generate(3, machines=self.problem.machines, **self.problem.settings))

    def command(self, spec: object) -> str:
        """The command that repeats this validation or, for a function, the call in Python."""
        usual = ValidationSettings()._keywords()
        given = {key: value for key, value in self._keywords().items() if value != usual[key]}
        if not isinstance(spec, str | None):
            name = getattr(spec, "__name__", "")
            keywords = "".join(f", {key}={value!r}" for key, value in given.items())
            return f"stepshop.validate({name if name.isidentifier() else '...'}{keywords})"
        words = [] if spec is None else ["--model" if ".py:" in spec else "--method", spec]
        for key, value in given.items():
            flag = f"--{key.replace('_', '-')}"
            words += [flag] if value is True else [flag, str(getattr(value, "name", value))]
        return shell_command("validate", *words)

    def _keywords(self) -> dict[str, object]:
        switches = ("weights", "allow_idle", "cuts", "heuristic")
        values = ("assume", "cut_rows", "max_jobs", "depth", "seed")
        others = {key: getattr(self, key) for key in values}
        return asdict(self.problem) | {key: bool(getattr(self, key)) for key in switches} | others
