"""The tables that explain the times: starts, progress, nodes, gaps, and the models' sizes."""

from collections.abc import Mapping

import pandas as pd

from ...solvers.registry import METHODS
from .columns import Row, by_method, mean, median, table_of
from .scoring import percent


def starts(runs: pd.DataFrame) -> pd.DataFrame:
    """Who had a warm start, and how good it was. The table is empty if nobody had one."""

    def summarise(own: pd.DataFrame) -> Row:
        start = own["start_value"]
        row: Row = {"runs": len(own), "warm starts": int(own["warm_start"].eq(True).sum())}
        if start.notna().any():
            row["start was optimal"] = int(((start == own["best"]) & own["proven"]).sum())
            row["start was a proof"] = int((start == own["start_bound"]).sum())
        return row

    known = runs[runs["exact"] & runs["warm_start"].notna()]
    return by_method(known, summarise) if known["warm_start"].any() else pd.DataFrame()


def primal_progress(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean primal integral, and the median time until a run had its own best schedule."""

    def summarise(own: pd.DataFrame) -> Row:
        return {
            "runs": len(own),
            "mean primal integral (s)": mean(own["primal_integral"]),
            "median time to best (s)": median(own["seconds_to_best"]),
        }

    return by_method(runs[runs["primal_integral"].notna()], summarise)


def dual_progress(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean dual integral."""

    def summarise(own: pd.DataFrame) -> Row:
        return {"runs": len(own), "mean dual integral (s)": mean(own["dual_integral"])}

    return by_method(runs[runs["dual_integral"].notna()], summarise)


def nodes(runs: pd.DataFrame) -> pd.DataFrame:
    """Nodes of finished searches, apart from those of searches that were cut short."""

    def summarise(own: pd.DataFrame) -> Row:
        whole, stopped = own.loc[own["finished"], "nodes"], own.loc[~own["finished"], "nodes"]
        return {
            "finished": len(whole),
            "mean nodes": whole.mean(),
            "most nodes": whole.max(),
            "stopped": len(stopped),
            "mean nodes when stopped": stopped.mean(),
        }

    return by_method(runs[runs["nodes"].notna() & ~runs["failed"]], summarise)


def root_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """How far each MIP's LP relaxation lies below the best value."""

    def summarise(own: pd.DataFrame) -> Row:
        # Rounded, so that a solver's noise does not show as a gap of -0.00.
        gap, after_cuts = (
            percent(own["reference"] - own[bound], own["reference"]).round(6) + 0.0
            for bound in ("root_bound", "bound_after_cuts")
        )
        return {
            "runs": len(own),
            "mean gap to optimum (%)": mean(gap[own["proven"]]),
            "mean gap to best known (%)": mean(gap[~own["proven"]]),
            "mean gap after cuts (%)": mean(after_cuts),
        }

    return by_method(runs[runs["root_bound"].notna()], summarise)


def final_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """The gap between its own schedule and its own bound that each run ended with."""

    def summarise(own: pd.DataFrame) -> Row:
        gap = percent(own["found"] - own["lower_bound"], own["found"])
        return {
            "runs": len(own),
            "unproved": int((~own["proved"]).sum()),
            "no gap known": int(gap.isna().sum()),
            "mean gap (%)": mean(gap),
            "mean when unproved (%)": mean(gap[~own["proved"]]),
            "largest gap (%)": gap.max(),
        }

    bounds = runs["lower_bound"].notna().groupby(runs["method"]).transform("any")
    return by_method(runs[(runs["exact"] | bounds) & ~runs["refused"]], summarise)


def models(runs: pd.DataFrame) -> pd.DataFrame:
    """The size of each model, and how its time divides."""

    def summarise(own: pd.DataFrame) -> Row:
        sizes = "variables", "binaries", "constraints", "nonzeros"
        return {
            "runs": len(own),
            **{f"mean {size}": mean(own[size]) for size in sizes},
            "median build (s)": median(own["build_seconds"]),
            "proved": int(own["proved"].sum()),
            "median solve (s)": median(own.loc[own["proved"], "solve_seconds"]),
        }

    return by_method(runs[runs["build_seconds"].notna()], summarise)


def presolve(runs: pd.DataFrame) -> pd.DataFrame:
    """What presolve leaves of each model."""

    def summarise(own: pd.DataFrame) -> Row:
        return {
            "runs": len(own),
            "mean variables": mean(own["variables"]),
            "mean variables left": mean(own["presolved_variables"]),
            "mean constraints": mean(own["constraints"]),
            "mean constraints left": mean(own["presolved_constraints"]),
        }

    return by_method(runs[runs["presolved_variables"].notna()], summarise)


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
