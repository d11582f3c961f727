"""From the numbers that a user gives to the checked, read-only arrays of an instance."""

import math
import warnings
from collections import Counter
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .constants import COLUMNS, MAX_DECIMALS, MAX_TICKS
from .errors import InputError, InputWarning
from .problem import Problem

#: Has a row for each of u1, v1, ld1, u2 and so on, and a column for each job.
Table = NDArray[np.float64]
U, V, LD = (slice(first, None, 3) for first in range(3))


def _floats(numbers: object) -> Table:
    """The numbers as an array, or an array of no dimension if they make none."""
    try:
        # Adding 0 turns -0.0 into 0.0, so that equal instances have equal digests.
        return cast(Table, np.array(numbers, dtype=float) + 0.0)
    except (TypeError, ValueError, OverflowError):
        return np.zeros(())


def table_of_columns(columns: tuple[ArrayLike, ...]) -> Table:
    table = _floats(columns)
    if table.ndim != 2:
        raise InputError(f"{', '.join(COLUMNS)} must be lists of numbers, all of one length")
    return table


def table_of_arrays(u: ArrayLike, v: ArrayLike, ld: ArrayLike) -> Table:
    arrays = _floats((u, v, ld))
    if arrays.ndim == 2:  # Three plain lists are those of one machine.
        return arrays
    if arrays.ndim != 3:
        raise InputError(
            "u, v and ld must be tables of numbers, all of one shape, with a row for each machine "
            "and a column for each job"
        )
    _, machines, jobs = arrays.shape
    return arrays.swapaxes(0, 1).reshape(3 * machines, jobs)


def refuse_faults(table: Table, names: tuple[str, ...], problem: Problem) -> None:
    if table.shape[1] == 0:
        raise InputError("an instance needs at least one job")
    if len(names) != table.shape[1]:
        raise InputError(f"there are {len(names)} names for {table.shape[1]} jobs")
    faults = [f"job name {name!r} is repeated" for name, k in Counter(names).items() if k > 1]
    faults += ["a job's name is empty" for name in set(names) if not name.strip()]
    for column, values in zip(problem.columns, table, strict=True):
        is_date = column.startswith("ld")
        usable = (values >= 0) & (is_date | np.isfinite(values))
        faults += [
            f"job {names[j]!r}: {column} is {values[j]:g}; give a number of 0 or more"
            for j in np.flatnonzero(~usable)
        ]
    for machine, (u, v) in enumerate(zip(table[U], table[V], strict=True), start=1):
        faults += [
            f"job {names[j]!r}: v{machine} is above u{machine}; learning cannot slow a job down"
            for j in np.flatnonzero(v > u)
        ]
    if faults:
        raise InputError(*faults)


def weights_of(weight: ArrayLike | None, names: tuple[str, ...]) -> NDArray[np.int64]:
    weights = np.ones(len(names)) if weight is None else _floats(weight)
    if weights.shape != (len(names),):
        raise InputError(f"weight must be a list of {len(names)} numbers, one for each job")
    usable = (weights >= 1) & (weights < MAX_TICKS) & (weights == np.floor(weights))
    if faults := [
        f"job {names[j]!r}: the weight is {weights[j]:g}; give a whole number from 1, "
        "of at most 15 digits"
        for j in np.flatnonzero(~usable)
    ]:
        raise InputError(*faults)
    return frozen(weights)


def require_exact_values(work: float, weights: NDArray[np.int64], problem: Problem) -> None:
    """No job ends after `work` ticks, and even then the objective must fit into 15 digits."""
    costs = weights.tolist() if problem.goal.is_weighted else [1] * len(weights)
    if (largest := work * problem.goal.combine(costs)) >= MAX_TICKS:
        raise InputError(
            f"the {problem.goal.noun} could need {len(str(int(largest)))} digits, and only 15 are "
            "exact; use a larger unit, fewer decimal places or smaller weights"
        )


def total_work(table: Table) -> float:
    return float(sum(times.sum() for times in table[U]))


def rounded(table: Table) -> Table:
    result = table.copy()
    result[LD] = np.where(table[LD] > MAX_TICKS, np.inf, table[LD])
    fractional = result != np.floor(result)
    given = table[fractional]
    result[fractional] = [round(value, MAX_DECIMALS) for value in given.tolist()]
    # Float noise such as 0.1 + 0.2 is not worth a warning.
    if not np.allclose(result[fractional], given, rtol=1e-14, atol=0):
        message = f"times were rounded to {MAX_DECIMALS} decimal places"
        warnings.warn(message, InputWarning, stacklevel=4)
    return result


def scale_of(table: Table) -> int:
    with np.errstate(over="ignore"):
        work = total_work(table)
    reachable = table[table <= work * (1 + 1e-12)]
    fractions = set(reachable[reachable != np.floor(reachable)].tolist())
    places = next(p for p in range(MAX_DECIMALS + 1) if all(round(x, p) == x for x in fractions))
    scale: int = 10**places
    if not math.isfinite(work) or work * scale >= MAX_TICKS:
        raise InputError(
            f"the times add up to {work:g} with {places} decimal places, which needs more than "
            "15 digits; use a larger unit or fewer decimal places"
        )
    return scale


def frozen(values: Table) -> NDArray[Any]:
    whole = bool(np.isfinite(values).all() and (values == np.floor(values)).all())
    dtype = np.int64 if whole else np.float64
    numbers = values.astype(dtype).tobytes()  # Bytes cannot be written.
    return np.frombuffer(numbers, dtype=dtype).reshape(values.shape)
