"""An instance: for each job and machine, a time u, and a date from which the time is v instead."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import (
    as_dates,
    due_dates_of,
    frozen,
    refuse_faults,
    require_columns,
    rounded,
    scale_of,
    tables_of,
    weights_of,
)
from .constants import COLUMNS as COLUMNS
from .constants import DUE, MAX_TICKS, WEIGHT
from .errors import InputError, InputWarning
from .problem import PAPER, Problem

if TYPE_CHECKING:
    import pandas as pd

Time = int | float
_ARRAYS = ("u", "v", "ld", "weight", "due")
_FIELDS = (*_ARRAYS, "names", "name")


class Instance:
    """An immutable set of jobs with learning dates, and the problem to be solved for them.

    The constructor makes an instance of the paper's problem: two machines, and the makespan.
    `from_arrays` makes one of any problem.

    Parameters
    ----------
    u1, v1, ld1, u2, v2, ld2
        For machines 1 and 2, each job's normal time, learned time and learning date, in the
        user's units. A date of ``inf`` means that the job never learns.
    names
        The jobs' names; "1" to "n" by default.
    name
        The instance's own name, as results show it.

    Attributes
    ----------
    u, v, ld
        The times and dates, with a row for each machine and a column for each job. `u1`,
        `v1`, `ld1`, `u2` and so on are their rows.
    weight
        Each job's weight in an objective that is a sum.
    due
        Each job's due date, or None.
    shop, machines, objective, effect
        The problem.
    scale
        The power of ten that makes every time a whole number of *ticks*.

    Examples
    --------
    >>> from stepshop import Instance
    >>> Instance(u1=[4, 7], v1=[2, 4], ld1=[8, 5], u2=[3, 8], v2=[1, 2], ld2=[21, 14]).names
    ('1', '2')
    """

    u: NDArray[Any]
    v: NDArray[Any]
    ld: NDArray[Any]
    weight: NDArray[np.int64]
    due: NDArray[Any] | None
    problem: Problem
    names: tuple[str, ...]
    name: str
    scale: int

    def __init__(
        self,
        u1: ArrayLike,
        v1: ArrayLike,
        ld1: ArrayLike,
        u2: ArrayLike,
        v2: ArrayLike,
        ld2: ArrayLike,
        names: Iterable[object] | None = None,
        name: str = "instance",
    ) -> None:
        require_columns(u1, v1, ld1, u2, v2, ld2)
        self._fill([u1, u2], [v1, v2], [ld1, ld2], None, None, names, name, PAPER.settings)

    def _fill(
        self,
        u: Any,
        v: Any,
        ld: Any,
        weight: ArrayLike | None,
        due: ArrayLike | None,
        names: Iterable[object] | None,
        name: str,
        settings: dict[str, Any],
    ) -> None:
        u, v, ld = tables_of(u, v, ld)
        problem = Problem(machines=len(u), **settings)
        jobs = tuple(map(str, range(1, u.shape[1] + 1) if names is None else names))
        refuse_faults(u, v, ld, jobs, problem)
        u, v, ld = rounded(u, v, as_dates(ld))
        due = due_dates_of(due, jobs, problem)
        counted_due = [due] if due is not None and problem.goal.has_due_dates else []
        scale = scale_of(np.maximum(u, v), u, v, ld, *counted_due)
        vars(self).update(due=None if due is None else frozen(due))
        vars(self).update(u=frozen(u), v=frozen(v), ld=frozen(ld))
        vars(self).update(weight=frozen(weights_of(weight, jobs)))
        vars(self).update(problem=problem, names=jobs, name=name, scale=scale)
        if self.largest_value >= MAX_TICKS:
            raise InputError(
                f"the {problem.goal.noun} could need {len(str(self.largest_value))} digits, and "
                "only 15 are exact; use a larger unit, fewer decimal places or smaller weights"
            )

    @classmethod
    def from_arrays(
        cls,
        u: ArrayLike,
        v: ArrayLike,
        ld: ArrayLike,
        *,
        weight: ArrayLike | None = None,
        due: ArrayLike | None = None,
        shop: str = "flow",
        objective: str = "makespan",
        effect: str = "learning",
        names: Iterable[object] | None = None,
        name: str = "instance",
    ) -> Instance:
        """Build an instance of any problem.

        Parameters
        ----------
        u, v, ld
            The normal times, learned times and learning dates, with a row for each machine and a
            column for each job.
        weight
            For each job, a whole number from 1. All weights are 1 by default.
        due
            Each job's due date. It counts only under an objective of tardiness.
        shop
            "flow" or "assembly".
        objective
            "makespan", "total-completion", "total-tardiness" or "tardy-jobs".
        effect
            "learning", where no v is above its u, or "deterioration", where none is below.
        names, name
            The jobs' names, and the instance's own.

        Returns
        -------
        Instance

        Examples
        --------
        >>> from stepshop import Instance
        >>> Instance.from_arrays([[4, 7]], [[2, 4]], [[8, 5]], objective="total-completion")
        <Instance 'instance' of 2 jobs: 1 machine, total completion time>
        """
        settings = {"shop": shop, "objective": objective, "effect": effect}
        instance = _made(u, v, ld, weight, due, names, name, settings)
        if instance.has_weights and not instance.problem.goal.is_weighted:
            message = (
                f"{name}: the weights do not count in the {instance.problem.goal.noun}; "
                "they count under every other objective"
            )
            warnings.warn(message, InputWarning, stacklevel=2)
        return instance

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        name: str = "instance",
        *,
        shop: str | None = None,
        objective: str | None = None,
        effect: str | None = None,
        rows: str | None = None,
        ignore: str | Iterable[str] = (),
    ) -> Instance:
        """Build an instance from a DataFrame, with the same checks as `read` makes of a file.

        Parameters
        ----------
        frame
            Has the columns of an instance file. An index of text names the jobs.
        name
            The instance's own name.
        shop, objective, effect, rows, ignore
            As in `read`.

        Returns
        -------
        Instance

        Examples
        --------
        >>> import stepshop
        >>> jobs = stepshop.example().to_frame()
        >>> stepshop.Instance.from_frame(jobs.assign(ld1=0), "early")
        <Instance 'early' of 6 jobs>
        """
        from .files.frames import grid_of_frame
        from .files.table import arrays_of

        problem = {"shop": shop, "objective": objective, "effect": effect}
        arrays = arrays_of(grid_of_frame(frame), rows, ignore, **problem)
        return cls.from_arrays(name=name, **arrays)

    def to_frame(self) -> pd.DataFrame:
        """One row a job, with the columns of an instance file."""
        import pandas as pd

        return pd.DataFrame({"job": self.names, **self.named_columns, **self.own_settings})

    @property
    def shop(self) -> str:
        """Either "flow" or "assembly"."""
        return self.problem.shop

    @property
    def machines(self) -> int:
        """The number of machines."""
        return self.problem.machines

    @property
    def objective(self) -> str:
        """The objective's name, such as "makespan"."""
        return self.problem.objective

    @property
    def effect(self) -> str:
        """Either "learning" or "deterioration"."""
        return self.problem.effect

    @cached_property
    def columns(self) -> tuple[NDArray[Any], ...]:
        """The arrays u1, v1, ld1, u2 and so on, in that order."""
        machines = zip(self.u, self.v, self.ld, strict=True)
        return tuple(frozen(row) for machine in machines for row in machine)

    def __getattr__(self, name: str) -> NDArray[Any]:
        if "problem" in vars(self) and name in self.problem.columns:
            return self.columns[self.problem.columns.index(name)]
        raise AttributeError(f"'Instance' object has no attribute {name!r}", name=name, obj=self)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.problem.columns]

    @property
    def named_columns(self) -> dict[str, NDArray[Any]]:
        """The columns of numbers in an instance file. Weights of 1 are left out."""
        columns = dict(zip(self.problem.columns, self.columns, strict=True))
        columns |= {WEIGHT: self.weight} if self.has_weights else {}
        return columns if self.due is None else columns | {DUE: self.due}

    @property
    def own_settings(self) -> dict[str, str]:
        """Those of the shop, the objective and the effect that a file must state."""
        settings = self.problem.settings.items()
        return {key: value for key, value in settings if value != PAPER.settings[key]}

    @property
    def has_weights(self) -> bool:
        """Whether any weight differs from 1."""
        return bool((self.weight != 1).any())

    @cached_property
    def counted_weights(self) -> tuple[int, ...]:
        """The weights, or all ones if the objective has no use for them."""
        return tuple(self.weight.tolist()) if self.problem.goal.is_weighted else (1,) * len(self)

    @cached_property
    def counted_due_dates(self) -> tuple[int, ...]:
        """The due dates in ticks, or all zeros if the objective has no use for them."""
        if self.due is None or not self.problem.goal.has_due_dates:
            return (0,) * len(self)
        return tuple(map(int, self._ticks_of(self.due)))

    @cached_property
    def shortest(self) -> NDArray[Any]:
        """The shorter of each operation's two times, as `shortest[machine, job]`."""
        return frozen(np.minimum(self.u, self.v))

    @cached_property
    def longest(self) -> NDArray[Any]:
        """The longer of each operation's two times, as `longest[machine, job]`."""
        return frozen(np.maximum(self.u, self.v))

    @cached_property
    def horizon(self) -> int:
        """No operation of any sequence ends later than this, in ticks."""
        return int(np.rint(self.longest * float(self.scale)).sum())

    def cost_of(self, job: int, end: int) -> int:
        """What a job costs if it leaves the last machine at `end`. Both are in ticks."""
        weight, due = self.counted_weights[job], self.counted_due_dates[job]
        return cast(int, self.problem.goal.cost(end, weight, due))

    @cached_property
    def largest_value(self) -> int:
        """No sequence has a larger value than this, in ticks."""
        return self.problem.goal.combine(self.cost_of(j, self.horizon) for j in range(len(self)))

    @cached_property
    def job_ticks(self) -> list[list[list[int]]]:
        """`job_ticks[job][machine]` is [u, v, ld] in ticks, as plain numbers for plain Python."""
        ticks = self.in_ticks
        return cast(list[list[list[int]]], np.transpose([ticks.u, ticks.v, ticks.ld]).tolist())

    @cached_property
    def in_ticks(self) -> Instance:
        """The same instance in whole numbers, which is how every method sees it.

        Times are multiplied by `scale`. No sensible schedule outlasts the sum of all operations'
        longer times, so a date past that sum, `inf` included, becomes the sum plus one.
        """
        times = {"u": self.u, "v": self.v, "ld": self.ld}
        times |= {} if self.due is None else {"due": self.due}
        whole = {key: self._ticks_of(array) for key, array in times.items()}
        if self.scale == 1 and all(np.array_equal(whole[key], times[key]) for key in times):
            return self
        ticks = self.replace(**whole)
        vars(ticks)["in_ticks"] = ticks  # Or each method would convert it again, on its clock.
        return ticks

    def _ticks_of(self, times: NDArray[Any]) -> NDArray[Any]:
        return cast(NDArray[Any], np.minimum(np.rint(times * float(self.scale)), self.horizon + 1))

    def replace(self, **changes: Any) -> Instance:
        """A copy in which these arguments of `from_arrays` are changed.

        Examples
        --------
        >>> import stepshop
        >>> jobs = stepshop.example()
        >>> jobs.replace(v=jobs.u, name="no learning")
        <Instance 'no learning' of 6 jobs>
        """
        arguments = {key: changes.pop(key, getattr(self, key)) for key in _FIELDS}
        return _made(**arguments, settings=self.problem.settings | changes)

    def with_jobs(self, jobs: Sequence[int] | NDArray[Any], name: str | None = None) -> Instance:
        """The same problem for the jobs with these indices, in this order."""
        jobs = list(jobs)
        arrays = {
            key: getattr(self, key)[..., jobs] for key in _ARRAYS if vars(self)[key] is not None
        }
        names = [self.names[j] for j in jobs]
        return self.replace(**arrays, names=names, name=self.name if name is None else name)

    def from_ticks(self, ticks: int) -> Time:
        """Convert a time of `in_ticks` back to the user's units."""
        return ticks if self.scale == 1 else ticks / self.scale

    def value_from_ticks(self, ticks: int) -> Time:
        """Convert a value of the objective, or a bound on it, to the user's units."""
        return self.from_ticks(ticks) if self.problem.goal.is_time else ticks

    @cached_property
    def digest(self) -> str:
        """A hash of the problem, and of the jobs' names and numbers, but not of its own name."""
        numbers = np.array(self.columns, dtype="<f8").tobytes()
        names = "\0".join(self.names).encode(errors="surrogatepass")
        # Stored studies know instances by their digests, so a part is added only where it counts.
        problem = (
            "" if self.problem == PAPER else f"{self.shop} {self.objective} {self.counted_weights}"
        )
        if self.due is not None and self.problem.goal.has_due_dates:
            problem += f" {self.due.tolist()}"
        if not self.problem.learns:
            problem += f" {self.effect}"
        return hashlib.sha256(numbers + names + problem.encode()).hexdigest()

    def __len__(self) -> int:
        return len(self.names)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("an Instance is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("an Instance is immutable")

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:
        return _made, (*(getattr(self, key) for key in _FIELDS), self.problem.settings)

    def __repr__(self) -> str:
        problem = "" if self.problem == PAPER else f": {self.problem}"
        return f"<Instance {self.name!r} of {len(self)} jobs{problem}>"

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(index=False, max_rows=30)


def require_instance(candidate: object) -> None:
    """Raise InputError for a path, a DataFrame, or whatever else was passed as an instance."""
    if not isinstance(candidate, Instance):
        kind = type(candidate).__name__
        raise InputError(f"expected an Instance, not a {kind}; use read or Instance.from_frame")


def _made(*fields: Any, **named_fields: Any) -> Instance:
    instance = object.__new__(Instance)
    instance._fill(*fields, **named_fields)
    return instance
