"""The numbers of one relaxation, which the tables and the picture are made from."""

from dataclasses import dataclass

import pandas as pd

from ...models.instance import Instance, Time


@dataclass(frozen=True, eq=False, repr=False)
class Measured:
    """`Relaxation` describes these fields."""

    instance: Instance
    method: str
    allow_idle: bool
    lp_bound: float
    best_value: Time
    best_is_optimal: bool
    lp_gap: float
    variables: int
    binaries: int
    constraints: int
    nonzeros: int
    fractional: int
    message: str | None
    groups: pd.DataFrame
    solution: pd.DataFrame
    order: pd.DataFrame | None
    operations: pd.DataFrame | None
