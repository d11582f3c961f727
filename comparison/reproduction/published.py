"""The paper's design and results: Xu et al., Mathematics 11(19), 4060, 2023."""

from typing import NamedTuple

import pandas as pd

from ...data import FOLDER

SMALL, LARGE = (8, 10, 12), (100, 200, 400)
COUNT = 100
CELL = ["n", "w1", "w2"]

GA = "GA"
HEURISTICS = ["J2LD-pi", "J2U-pi", "J2V-pi", "J2UV-pi"]
METHODS = [*HEURISTICS, GA]
_LABELS = {method.lower().removesuffix("-pi"): method for method in METHODS}

# Figures that stand in the text of section 6, and in no table.
KOLMOGOROV_SMIRNOV = {"small": 0.084, "large": 0.096}
FRIEDMAN = {"large": 69.1532}
SMALL_SECONDS_AT_MOST = 1.0
LARGE_MEAN_SECONDS = dict.fromkeys(HEURISTICS, 0.32) | {GA: 10.36}


class Cells(NamedTuple):
    """Tables 2 and 3, ours or the paper's: a row for each (n, w1, w2), of `instances` each."""

    instances: int
    nodes: pd.DataFrame
    aep: pd.DataFrame
    aep_sd: pd.DataFrame
    rpd: pd.DataFrame
    rpd_sd: pd.DataFrame


def cells() -> Cells:
    """Tables 2 and 3 as printed."""
    small, large = (_read(number).set_index(CELL) for number in (2, 3))
    nodes = small[["nodes_mean", "nodes_max"]].set_axis(["mean", "max"], axis="columns")
    errors = (_by_method(table, suffix) for table in (small, large) for suffix in ("_mean", "_sd"))
    return Cells(COUNT, nodes, *errors)


def summary(number: int) -> pd.DataFrame:
    """Table 4, 5 or 6 as printed."""
    return _read(number).astype({"n": str}).set_index(["n", "cells"]).rename(columns=_LABELS)


def rank_sums() -> pd.DataFrame:
    """Table 7 as printed."""
    return _read(7).set_index("method").rename(index=_LABELS)


def _read(number: int) -> pd.DataFrame:
    return pd.read_csv(FOLDER / "paper" / f"table{number}.csv")


def _by_method(table: pd.DataFrame, suffix: str) -> pd.DataFrame:
    return pd.DataFrame({method: table[key + suffix] for key, method in _LABELS.items()})
