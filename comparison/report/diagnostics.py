"""The tables that explain the times: starts, progress, and the models' sizes."""

from collections.abc import Mapping

import pandas as pd

from ...solvers.registry import METHODS
from .columns import Row, by_method, mean, median, table_of
from .scoring import lp_gap


def starts(runs: pd.DataFrame) -> pd.DataFrame:
    """Who had a warm start, and how good it was. The table is empty if nobody had one."""

    def summarise(own: pd.DataFrame) -> Row:
        start = own["start_value"]
        row: Row = {"runs": len(own), "warm starts": int(own["borrowed"].sum())}
        if start.notna().any():
            row["start was optimal"] = int(((start == own["best"]) & own["proven"]).sum())
            row["start was a proof"] = int((start == own["start_bound"]).sum())
        return row

    known = runs[runs["exact"] & runs["warm_start"].notna()]
    return by_method(known, summarise) if known["borrowed"].any() else pd.DataFrame()


def integrals(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean integrals, and the median time until a run had its own best schedule."""

    def summarise(own: pd.DataFrame) -> Row:
        return {
            "runs": len(own),
            "mean primal integral (s)": mean(own["primal_integral"]),
            "mean dual integral (s)": mean(own["dual_integral"]),
            "median time to best (s)": median(own["seconds_to_best"]),
        }

    return by_method(runs[runs["primal_integral"].notna()], summarise)


def models(runs: pd.DataFrame) -> pd.DataFrame:
    """The size of each model, what the solver makes of it at the root, and how its time divides."""

    def summarise(own: pd.DataFrame) -> Row:
        return {
            "runs": len(own),
            **{x: mean(own[x]) for x in ("variables", "binaries", "constraints", "nonzeros")},
            **{f"{x} left": mean(own[f"presolved_{x}"]) for x in ("variables", "constraints")},
            "mean gap after cuts (%)": mean(lp_gap(own, "bound_after_cuts")),
            "median build (s)": median(own["build_seconds"]),
            "median solve (s)": median(own.loc[own["finished"], "solve_seconds"]),
        }

    return by_method(runs[runs["build_seconds"].notna()], summarise)


def libraries(runs: pd.DataFrame) -> pd.DataFrame:
    """Pyomo's build time against PuLP's, on the instances that both built."""
    built = runs[runs["build_seconds"].notna()]
    arguments = {name: _registered_arguments(name) for name in built["name"].unique()}
    model, library = (
        built["name"].map({name: its.get(key) for name, its in arguments.items()})
        for key in ("formulation", "library")
    )
    # A warm start can change the model that is built, so only like starts are paired.
    built = built.assign(model=model, library=library, warm=built["warm_start"].eq(True))
    by_library = built.groupby(["n", "model", "digest", "warm", "library"])["build_seconds"]
    pairs = by_library.mean().unstack("library").reindex(columns=["pyomo", "pulp"]).dropna()
    rows = [
        {
            "n": n,
            "model": model,
            "instances": own.index.get_level_values("digest").nunique(),
            "median Pyomo (s)": own["pyomo"].median(),
            "median PuLP (s)": own["pulp"].median(),
            "median Pyomo / PuLP": (own["pyomo"] / own["pulp"]).median(),
        }
        for (n, model), own in pairs.groupby(["n", "model"])
    ]
    return table_of(rows)


def _registered_arguments(name: str) -> Mapping[str, object]:
    method = METHODS.get(name.partition("+")[0])
    return {} if method is None else method.arguments
