"""An instance: for each job and machine, a normal time, a learned time and a learning date."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import (
    LD,
    Table,
    U,
    V,
    frozen,
    refuse_faults,
    require_exact_values,
    rounded,
    scale_of,
    table_of_arrays,
    table_of_columns,
    total_work,
    weights_of,
)
from .constants import COLUMNS as COLUMNS
from .constants import WEIGHT
from .errors import InputError, InputWarning
from .problem import PAPER, Problem

if TYPE_CHECKING:
    import pandas as pd

Time = int | float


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
        The times and dates, with a row for each machine and a column for each job.
    weight
        Each job's weight in the total completion time.
    shop, machines, objective
        The problem.
    scale
        The power of ten that makes every time a whole number of *ticks*.

    Examples
    --------
    >>> from stepshop import Instance
    >>> Instance(u1=[4, 7], v1=[2, 4], ld1=[8, 5], u2=[3, 8], v2=[1, 2], ld2=[21, 14]).names
    ('1', '2')
    """

    u1: NDArray[Any]
    v1: NDArray[Any]
    ld1: NDArray[Any]
    u2: NDArray[Any]
    v2: NDArray[Any]
    ld2: NDArray[Any]
    weight: NDArray[np.int64]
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
        self._fill(table_of_columns((u1, v1, ld1, u2, v2, ld2)), None, PAPER, names, name)

    def _fill(
        self,
        table: Table,
        weight: ArrayLike | None,
        problem: Problem,
        names: Iterable[object] | None,
        name: str,
    ) -> None:
        jobs = tuple(map(str, range(1, table.shape[1] + 1) if names is None else names))
        refuse_faults(table, jobs, problem)
        table, weights = rounded(table), weights_of(weight, jobs)
        scale = scale_of(table)
        require_exact_values(total_work(table) * scale, weights, problem)
        vars(self).update(zip(problem.columns, map(frozen, table), strict=True))
        vars(self).update(weight=weights, problem=problem, names=jobs, name=name, scale=scale)

    @classmethod
    def from_arrays(
        cls,
        u: ArrayLike,
        v: ArrayLike,
        ld: ArrayLike,
        *,
        weight: ArrayLike | None = None,
        shop: str = "flow",
        objective: str = "makespan",
        names: Iterable[object] | None = None,
        name: str = "instance",
    ) -> Instance:
        """Build an instance of any shop and objective.

        Parameters
        ----------
        u, v, ld
            The normal times, learned times and learning dates, with a row for each machine and a
            column for each job.
        weight
            For each job, a whole number from 1. All weights are 1 by default.
        shop
            "flow" or "assembly".
        objective
            "makespan" or "total-completion".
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
        table = table_of_arrays(u, v, ld)
        instance = _made(table, weight, Problem(shop, len(table) // 3, objective), names, name)
        if instance.has_weights and not instance.problem.goal.is_weighted:
            message = (
                f"{name}: the weights do not count in the {instance.problem.goal.noun}; "
                "they count under the objective total-completion"
            )
            warnings.warn(message, InputWarning, stacklevel=2)
        return instance

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        name: str = "instance",
        *,
        shop: str = "flow",
        objective: str = "makespan",
    ) -> Instance:
        """Build an instance from a DataFrame, with the same checks as `read` makes of a file.

        Parameters
        ----------
        frame
            Has the columns of an instance file. An index of text names the jobs.
        name
            The instance's own name.
        shop, objective
            The problem, as in `from_arrays`.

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
        from .tables.table import grid_of_frame, instance_of

        return instance_of(grid_of_frame(frame), cls.from_arrays, name, shop, objective)

    def to_frame(self) -> pd.DataFrame:
        """One row a job, with the columns of an instance file."""
        import pandas as pd

        return pd.DataFrame({"job": self.names, **self.named_columns})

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
        """Either "makespan" or "total-completion"."""
        return self.problem.objective

    @cached_property
    def u(self) -> NDArray[Any]:
        """The normal times, as `u[machine, job]`. Both count from 0."""
        return frozen(np.array(self.columns[U]))

    @cached_property
    def v(self) -> NDArray[Any]:
        """The learned times, as `v[machine, job]`."""
        return frozen(np.array(self.columns[V]))

    @cached_property
    def ld(self) -> NDArray[Any]:
        """The learning dates, as `ld[machine, job]`."""
        return frozen(np.array(self.columns[LD]))

    @cached_property
    def columns(self) -> tuple[NDArray[Any], ...]:
        """The arrays u1, v1, ld1, u2 and so on, in that order."""
        return tuple(vars(self)[column] for column in self.problem.columns)

    @property
    def named_columns(self) -> dict[str, NDArray[Any]]:
        """The columns of an instance file but the jobs' names. Weights of 1 are left out."""
        columns = dict(zip(self.problem.columns, self.columns, strict=True))
        return columns | {WEIGHT: self.weight} if self.has_weights else columns

    @property
    def has_weights(self) -> bool:
        """Whether any weight differs from 1."""
        return bool((self.weight != 1).any())

    @cached_property
    def costs(self) -> tuple[int, ...]:
        """What the objective multiplies each job's end by: its weight, or 1 if it has no use."""
        return tuple(self.weight.tolist()) if self.problem.goal.is_weighted else (1,) * len(self)

    @cached_property
    def job_ticks(self) -> list[list[list[int]]]:
        """`job_ticks[job][machine]` is [u, v, ld] in ticks, as plain numbers for plain Python."""
        table = np.transpose(self.in_ticks.columns).reshape(len(self), self.machines, 3)
        return cast(list[list[list[int]]], table.tolist())

    @cached_property
    def in_ticks(self) -> Instance:
        """The same instance in whole numbers, which is how every method sees it.

        Times are multiplied by `scale`. No sensible schedule outlasts the sum of all normal
        times, so a date past that sum, `inf` included, becomes the sum plus one.
        """
        table = np.rint(self._table * self.scale)
        table = np.minimum(table, total_work(table) + 1)
        if self.scale == 1 and np.array_equal(table, self.columns):
            return self
        ticks = _made(table, self.weight, self.problem, self.names, self.name)
        vars(ticks)["in_ticks"] = ticks  # Or each method would convert it again, on its clock.
        return ticks

    def with_jobs(self, jobs: Sequence[int] | NDArray[Any], name: str | None = None) -> Instance:
        """The same problem for the jobs with these indices, in this order."""
        jobs = list(jobs)
        names = [self.names[j] for j in jobs]
        name = self.name if name is None else name
        return _made(self._table[:, jobs], self.weight[jobs], self.problem, names, name)

    @property
    def _table(self) -> Table:
        return np.array(self.columns, dtype=float)

    def from_ticks(self, ticks: int) -> Time:
        """Convert a time of `in_ticks` back to the user's units."""
        return ticks if self.scale == 1 else ticks / self.scale

    @cached_property
    def digest(self) -> str:
        """A hash of the problem, and of the jobs' names and numbers, but not of its own name."""
        numbers = np.array(self.columns, dtype="<f8").tobytes()
        names = "\0".join(self.names).encode(errors="surrogatepass")
        # Stored studies know the paper's problem by a digest without this part.
        variant = "" if self.problem == PAPER else f"{self.shop} {self.objective} {self.costs}"
        return hashlib.sha256(numbers + names + variant.encode()).hexdigest()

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
        return _made, (self._table, self.weight, self.problem, self.names, self.name)

    def __repr__(self) -> str:
        variant = "" if self.problem == PAPER else f": {self.problem}"
        return f"<Instance {self.name!r} of {len(self)} jobs{variant}>"

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(index=False, max_rows=30)


def require_instance(candidate: object) -> None:
    """Raise InputError for a path, a DataFrame, or whatever else was passed as an instance."""
    if not isinstance(candidate, Instance):
        kind = type(candidate).__name__
        raise InputError(f"expected an Instance, not a {kind}; use read or Instance.from_frame")


def _made(
    table: Table,
    weight: ArrayLike | None,
    problem: Problem,
    names: Iterable[object] | None,
    name: str,
) -> Instance:
    instance = object.__new__(Instance)
    instance._fill(table, weight, problem, names, name)
    return instance
