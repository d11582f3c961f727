"""What a user may choose about a validation."""

from dataclasses import dataclass
from numbers import Integral
from pathlib import Path

from ...models.errors import InputError
from ...models.files.output import require_writable_folder
from ...solvers.solve import require_settings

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
    require_model: bool = False

    def check(self) -> None:
        """Raise InputError unless every setting can be used."""
        require_settings(self.time_limit, self.seed)
        if not isinstance(self.depth, Integral) or self.depth < 1:
            raise InputError(f"the depth must be a whole number, 1 or more, not {self.depth!r}")
        if not isinstance(self.max_jobs, Integral) or not 1 <= self.max_jobs <= MOST_JOBS:
            raise InputError(
                f"the largest number of jobs must be from 1 to {MOST_JOBS}, not {self.max_jobs!r}"
            )
        if self.out is not None:
            require_writable_folder(self.out)
