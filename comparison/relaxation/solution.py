"""Reads an LP's fractional solution as a schedule: who is where, and when each operation runs."""

import re
from collections import defaultdict
from itertools import product

import numpy as np
import pandas as pd

from ...solvers.mip.compiled import CompiledModel
from ...solvers.mip.matrix import Vector

NOISE = 1e-6
#: The names, without indices, by which we know the variables that time an operation.
ROLES = {
    "start": r"s|st|start|starts|begin|start_?times?",
    "end": r"c|ct|e|f|end|ends|finish|completion|(end|completion)_?times?",
    "time": r"p|time|times|dur|duration|(proc|processing)_?times?",
    "takes_v": r"learned|learnt|learns|deteriorated",
}


def variables_table(model: CompiledModel, values: Vector) -> pd.DataFrame:
    """Each variable that is not 0, and whether it ought to be whole but is not."""
    matrix = model.matrix
    is_fractional = matrix.integer & (abs(values - np.rint(values)) > NOISE)
    columns = {"variable": list(matrix.column_names), "value": values.round(9)}
    table = pd.DataFrame(columns | {"fractional": is_fractional})
    return table[abs(values) > NOISE].reset_index(drop=True)


def order_table(model: CompiledModel, values: Vector) -> pd.DataFrame | None:
    """The order's variables: a row for each position or earlier job, and a column for each job."""
    if model.kind in ("none", "start"):
        return None
    names = list(model.instance.names)
    shares = np.zeros((len(names), len(names)))
    for (i, j), entry in model.entries.items():
        shares[i, j] = entry.at(values)
        if model.kind == "precedes" and (j, i) not in model.entries:
            shares[j, i] = 1 - shares[i, j]
    shares = shares.round(9) + 0.0  # No -0.0.
    if model.kind == "position":
        return pd.DataFrame(shares.T, pd.RangeIndex(len(names), name="position"), names)
    relation = "precedes" if model.kind == "precedes" else "is followed by"
    return pd.DataFrame(shares, pd.Index(names, name=f"job that {relation}"), names)


def operations_table(
    model: CompiledModel, values: Vector, order: pd.DataFrame | None
) -> pd.DataFrame | None:
    """For each machine and each position or job, the LP's start and time, beside the time that its
    jobs really take from that start. None if the names of the variables do not tell."""
    ticks, known = model.instance, _timing_variables(model, values)
    n, by_position = len(ticks), model.kind == "position"
    shares = order.to_numpy() if by_position and order is not None else np.eye(n)
    start, time = known.get("start"), known.get("time")
    if time is None and "takes_v" in known and not by_position:
        time = ticks.u + (ticks.v - ticks.u) * known["takes_v"]
    if time is None and start is not None and "end" in known:
        time = known["end"] - start
    if start is None and time is not None and "end" in known:
        start = known["end"] - time
    if start is None or time is None or model.kind == "none":
        return None
    if by_position and (time > -NOISE).all() and (np.diff(start) < -NOISE).any():
        return None  # These variables belong to jobs, and not to positions.
    has_reached = start[:, :, None] >= ticks.ld[:, None, :] - NOISE  # By machine, row and job.
    true_time = (shares * np.where(has_reached, ticks.v[:, None], ticks.u[:, None])).sum(axis=2)
    rows = pd.RangeIndex(n, name="position") if by_position else pd.Index(ticks.names, name="job")
    index = pd.MultiIndex.from_product([pd.RangeIndex(1, ticks.machines + 1, name="machine"), rows])
    columns = {"start": start, "time": time, "true_time": true_time}
    return pd.DataFrame({key: x.ravel().round(6) + 0.0 for key, x in columns.items()}, index)


def _timing_variables(model: CompiledModel, values: Vector) -> dict[str, Vector]:
    """By role, the values of the variables such as start[m, k], S_k_m or s1[k], as [m, k]."""
    ticks = model.instance
    job_numbers = {re.sub(r"\W", "_", name): j for j, name in enumerate(ticks.names)}
    families: dict[tuple[str, str], dict[tuple[int, ...], float]] = defaultdict(dict)
    for name, value in zip(model.matrix.column_names, values, strict=True):
        for role, pattern in ROLES.items():
            if found := re.fullmatch(rf"({pattern})(?P<rest>[\W\d_].*)", name, re.IGNORECASE):
                labels = re.findall(r"[^\W_]+", found["rest"])
                key = tuple(int(x) if x.isdecimal() else job_numbers.get(x, -1) for x in labels)
                families[role, found[1]][key] = value
    grids = {}
    for (role, _), family in families.items():
        if (grid := _grid(family, ticks.machines, len(ticks))) is not None:
            grids[role] = grid
    return grids


def _grid(family: dict[tuple[int, ...], float], machines: int, n: int) -> Vector | None:
    """The values as [machine, row], if the indices fit. On a tie, the machine comes first."""
    if set(map(len, family)) not in ({1}, {2}):
        return None
    axes = [sorted(set(labels)) for labels in zip(*family, strict=True)]
    shape = tuple(map(len, axes))
    # A variable that cancels out of all its rows is not in the matrix, and counts as 0.
    values = np.array([family.get(key, 0.0) for key in product(*axes)])
    if shape == (machines, n) or (shape == (n,) and machines == 1):
        return values.reshape(machines, n)
    return values.reshape(n, machines).T if shape == (n, machines) else None
