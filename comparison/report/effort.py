"""The tables that explain the times: nodes, gaps, and the models' sizes and building."""

import pandas as pd

from .columns import Row, by_size, table_of
from .scoring import percent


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

    return by_size(runs[runs["nodes"].notna() & ~runs["failed"]], summarise)


def root_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """How far each MIP's LP relaxation lies below the best makespan."""

    def summarise(own: pd.DataFrame) -> Row:
        # Rounded, so that a solver's noise does not show as a gap of -0.00.
        gap = percent(own["best"] - own["root_bound"], own["best"]).round(6) + 0.0
        return {
            "runs": len(own),
            "gap to optimum (%)": gap[own["proven"]].mean(),
            "gap to best known (%)": gap[~own["proven"]].mean(),
        }

    return by_size(runs[runs["root_bound"].notna()], summarise)


def final_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """The gap between its own schedule and its own bound that each run ended with."""

    def summarise(own: pd.DataFrame) -> Row:
        gap = percent(own["makespan"] - own["lower_bound"], own["makespan"])
        return {
            "runs": len(own),
            "unproved": int((~own["proved"]).sum()),
            "no gap known": int(gap.isna().sum()),
            "mean gap (%)": gap.mean(),
            "mean when unproved (%)": gap[~own["proved"]].mean(),
            "largest gap (%)": gap.max(),
        }

    bounds = runs["lower_bound"].notna().groupby(runs["method"]).transform("any")
    return by_size(runs[(runs["exact"] | bounds) & ~runs["refused"]], summarise)


def models(runs: pd.DataFrame) -> pd.DataFrame:
    """The size of each model, and how its time divides."""

    def summarise(own: pd.DataFrame) -> Row:
        return {
            "variables": own["variables"].mean(),
            "constraints": own["constraints"].mean(),
            "build (s)": own["build_seconds"].median(),
            "proved": f"{own['proved'].sum()} of {len(own)}",
            "solve (s)": own.loc[own["proved"], "solve_seconds"].median(),
        }

    return by_size(runs[runs["build_seconds"].notna()], summarise)


def libraries(runs: pd.DataFrame) -> pd.DataFrame:
    """Pyomo's build time against PuLP's, on the instances that both built."""
    built = runs[runs["build_seconds"].notna()]
    route = built["method"].str.extract(r"^(?P<model>\w+)-(?P<library>pyomo|pulp)-(?:highs|cbc)")
    by_library = built.join(route).groupby(["n", "model", "digest", "library"])["build_seconds"]
    pairs = by_library.mean().unstack("library").reindex(columns=["pyomo", "pulp"]).dropna()
    rows = [
        {
            "n": n,
            "model": model,
            "instances": len(own),
            "Pyomo (s)": own["pyomo"].median(),
            "PuLP (s)": own["pulp"].median(),
            "Pyomo / PuLP": (own["pyomo"] / own["pulp"]).median(),
        }
        for (n, model), own in pairs.groupby(["n", "model"])
    ]
    return table_of(rows)
