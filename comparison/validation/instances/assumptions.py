"""Special cases of a problem. Each is a function that turns any instance into one of that case."""

import io
import math
import pickle
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import cached_property
from typing import Any

import numpy as np

from ....models.errors import InputError
from ....models.instance import Instance
from ....solvers.user.answer import kind_of
from ....solvers.user.loading import definition_of, explain, load_function, split_spec
from ....solvers.user.method import user_method
from ...study.execution.packed_method import pickled

Transformation = Callable[[Instance], Instance]
#: Finer fractions would make every M too large for a solver.
FINEST_SCALE = 100


def no_learning(instance: Instance) -> Instance:
    """Each operation has the one time that it would take at the start of a schedule."""
    times = np.where(instance.ld == 0, instance.v, instance.u)
    return instance.replace(u=times, v=times, ld=np.full(times.shape, math.inf))


def common_date(instance: Instance) -> Instance:
    """Each machine takes its rarest date, so that a search can move it by changing one job's."""
    return instance.replace(ld=[[min(x, key=x.count)] * len(x) for x in instance.ld.tolist()])


#: Each has its function, and the words that follow "assuming".
ASSUMPTIONS = {
    "no-learning": (no_learning, "that no time changes (no-learning)"),
    "common-date": (common_date, "one date on each machine (common-date)"),
}


class BadAssumption(InputError):
    """The user's function gave no instance to check. That is no fault of the subject's."""


class Assumption:
    """A name in `ASSUMPTIONS`, "FILE.py:FUNCTION", or a function. A file runs only when needed."""

    def __init__(self, source: str | Transformation) -> None:
        if isinstance(source, str) and ".py:" in source:
            split_spec(source)
        elif not callable(source) and source not in tuple(ASSUMPTIONS):
            choices = ", ".join(ASSUMPTIONS)
            raise InputError(f"cannot assume {source!r}; choose {choices} or FILE.py:FUNCTION")
        self.source = source
        self.name: str = getattr(source, "__name__", str(source))

    def __call__(self, instance: Instance) -> Instance:
        """The instance of the special case that stands for this one."""
        function = self._function
        try:
            with redirect_stdout(io.StringIO()):
                special: object = function(instance)
        except (Exception, SystemExit) as error:
            cause = explain(error, definition_of(function))
            raise BadAssumption(
                f"the assumption {self.name} failed on an instance: {cause}"
            ) from error
        if not isinstance(special, Instance):
            fault = f"{kind_of(special)}, and no Instance"
        elif special.problem != instance.problem:
            fault = f"another problem ({special.problem}) than it was given ({instance.problem})"
        elif len(special) != len(instance):
            fault = f"{len(special)} of {len(instance)} jobs"
        elif special.scale > FINEST_SCALE:
            fault = "times with more than 2 decimal places"
        else:
            return special
        raise BadAssumption(
            f"the assumption {self.name} returned {fault}; it must return the same jobs with other "
            "whole numbers, as instance.replace(v=instance.u // 2) does"
        )

    def __str__(self) -> str:
        return ASSUMPTIONS[self.name][1] if self.source in ASSUMPTIONS else self.name

    def __repr__(self) -> str:
        return repr(self.source) if isinstance(self.source, str) else self.name

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (self._packed,)

    @cached_property
    def _function(self) -> Transformation:
        if callable(self.source):
            return self.source
        if self.source in ASSUMPTIONS:
            return ASSUMPTIONS[self.source][0]
        return load_function(self.source)

    @cached_property
    def _packed(self) -> str | bytes:
        """A function travels to a worker process as a user's method does."""
        return pickled(user_method(self.source)) if callable(self.source) else self.source


def _unpacked(packed: str | bytes) -> Assumption:
    return Assumption(packed if isinstance(packed, str) else pickle.loads(packed).source)
