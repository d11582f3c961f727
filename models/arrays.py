"""From the numbers that a user gives to the checked, read-only arrays of an instance."""

import math
import warnings
from collections import Counter
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .constants import COLUMNS, MAX_DECIMALS, MAX_TICKS, QUANTITIES
from .errors import InputError, InputWarning
from .problem import Problem

Floats = NDArray[np.float64]


def _floats(numbers: object) -> Floats:
    """The numbers as an array, or an array of no dimension if they make none."""
    try:
        # Adding 0 turns -0.0 into 0.0, so that equal instances have equal digests.
        return cast(Floats, np.array(numbers, dtype=float) + 0.0)
    except (TypeError, ValueError, OverflowError):
        return np.zeros(())


def require_columns(*columns: ArrayLike) -> None:
    if _floats(columns).ndim != 2:
        raise InputError(f"{', '.join(COLUMNS)} must be lists of numbers, all of one length")


def tables_of(u: ArrayLike, v: ArrayLike, ld: ArrayLike) -> Floats:
    """u, v and ld, each with a row for each machine and a column for each job."""
    tables = _floats((u, v, ld))
    if tables.ndim == 2:  # Three plain lists are those of one machine.
        return tables[:, np.newaxis]
    if tables.ndim != 3:
        raise InputError(
            "u, v and ld must be tables of numbers, all of one shape, with a row for each machine "
            "and a column for each job"
        )
    return tables


def refuse_faults(
    u: Floats, v: Floats, ld: Floats, names: tuple[str, ...], problem: Problem
) -> None:
    if u.shape[1] == 0:
        raise InputError("an instance needs at least one job")
    if len(names) != u.shape[1]:
        raise InputError(f"there are {len(names)} names for {u.shape[1]} jobs")
    faults = [f"job name {name!r} is repeated" for name, k in Counter(names).items() if k > 1]
    faults += ["a job's name is empty" for name in set(names) if not name.strip()]
    for quantity, table in zip(QUANTITIES, (u, v, ld), strict=True):
        usable = (table >= 0) & (np.isfinite(table) | (table is ld))
        faults += [
            f"job {names[j]!r}: {quantity}{m + 1} is {table[m, j]:g}; give a number of 0 or more"
            for m, j in np.argwhere(~usable)
        ]
    faults += [
        f"job {names[j]!r}: v{m + 1} {wrong_side(f'u{m + 1}', problem)}"
        for m, j in np.argwhere(v > u if problem.learns else v < u)
    ]
    if faults:
        raise InputError(*faults)


def wrong_side(u: str, problem: Problem) -> str:
    """What to say of a v that the effect does not allow beside this u."""
    side, cannot, other = (
        ("above", "slow a job down", "deterioration")
        if problem.learns
        else ("below", "speed a job up", "learning")
    )
    return (
        f"is {side} {u}; {problem.effect} cannot {cannot}, so either the columns are swapped, or "
        f"you need --effect {other}"
    )


def _one_for_each_job(numbers: ArrayLike, what: str, names: tuple[str, ...]) -> Floats:
    if (array := _floats(numbers)).shape != (len(names),):
        raise InputError(f"{what} must be a list of {len(names)} numbers, one for each job")
    return array


def weights_of(weight: ArrayLike | None, names: tuple[str, ...]) -> Floats:
    weights = np.ones(len(names)) if weight is None else _one_for_each_job(weight, "weight", names)
    usable = (weights >= 1) & (weights < MAX_TICKS) & (weights == np.floor(weights))
    if faults := [
        f"job {names[j]!r}: the weight is {weights[j]:g}; give a whole number from 1, "
        "of at most 15 digits"
        for j in np.flatnonzero(~usable)
    ]:
        raise InputError(*faults)
    return weights


def due_dates_of(due: ArrayLike | None, names: tuple[str, ...], problem: Problem) -> Floats | None:
    if due is None:
        if problem.goal.has_due_dates:
            raise InputError(
                f"the objective {problem.objective} needs each job's due date; add a column due"
            )
        return None
    dates = _one_for_each_job(due, "due", names)
    if faults := [
        f"job {names[j]!r}: the due date is {dates[j]:g}; give a number of 0 or more"
        for j in np.flatnonzero(~(dates >= 0))
    ]:
        raise InputError(*faults)
    return rounded(as_dates(dates))[0]


def as_dates(dates: Floats) -> Floats:
    """A date that no schedule could reach means never."""
    return np.where(dates > MAX_TICKS, np.inf, dates)


def rounded(*arrays: Floats) -> list[Floats]:
    results, has_changed = [array.copy() for array in arrays], False
    for result in results:
        fractional = result != np.floor(result)
        given = result[fractional]
        result[fractional] = [round(value, MAX_DECIMALS) for value in given.tolist()]
        # Float noise such as 0.1 + 0.2 is not worth a warning.
        has_changed |= not np.allclose(result[fractional], given, rtol=1e-14, atol=0)
    if has_changed:
        message = f"times were rounded to {MAX_DECIMALS} decimal places"
        warnings.warn(message, InputWarning, stacklevel=4)
    return results


def scale_of(longest: Floats, *times: Floats) -> int:
    """The power of ten that makes whole all `times` up to the sum of the `longest` times."""
    with np.errstate(over="ignore"):
        work = float(longest.sum())
    reachable = np.concatenate([array[array <= work * (1 + 1e-12)] for array in times])
    fractions = set(reachable[reachable != np.floor(reachable)].tolist())
    places = next(p for p in range(MAX_DECIMALS + 1) if all(round(x, p) == x for x in fractions))
    scale: int = 10**places
    if not math.isfinite(work) or work * scale >= MAX_TICKS:
        raise InputError(
            f"the times add up to {work:g} with {places} decimal places, which needs more than "
            "15 digits; use a larger unit or fewer decimal places"
        )
    return scale


def frozen(values: NDArray[Any]) -> NDArray[Any]:
    """A copy that cannot be written, in whole numbers if it can be."""
    whole = bool(np.isfinite(values).all() and (values == np.floor(values)).all())
    dtype = np.int64 if whole else np.float64
    numbers = values.astype(dtype).tobytes()  # Bytes cannot be written.
    return np.frombuffer(numbers, dtype=dtype).reshape(values.shape)
