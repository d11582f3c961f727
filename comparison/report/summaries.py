"""The report's tables, each from the scored runs of one idle rule."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from ..study.agreement import PROBLEM
from . import wording
from .scoring import percent, performance_ratios, shared_instances, typical_seconds

Row = dict[str, Any]

PROFILE_FACTORS = (2, 10, 100, 1000)
_SECONDS = (
    *("SGM (s)", "runner-up's SGM (s)", "median proof (s)", "longest proof (s)"),
    *("build (s)", "solve (s)", "Pyomo (s)", "PuLP (s)"),
)
_TWO_PLACES = (
    *("mean error (%)", "largest error (%)", "Pyomo / PuLP"),
    *("root gap to optimum (%)", "root gap to best known (%)", "final gap when unproved (%)"),
)
_WHOLE = (
    *("mean nodes", "most nodes", "mean nodes when stopped", "variables", "constraints"),
    *("proved (%)", "fastest (%)", *(f"within {factor}x (%)" for factor in PROFILE_FACTORS)),
)
FORMATS: dict[str, str | Callable[[Any], str]] = {
    **dict.fromkeys(_SECONDS, wording.seconds),
    **dict.fromkeys(_TWO_PLACES, "{:.2f}"),
    **dict.fromkeys(_WHOLE, "{:,.0f}"),
}


def fastest(runs: pd.DataFrame) -> pd.DataFrame:
    """At each size, the exact method with the most proofs and, among those, the least time."""
    rows = []
    for n, at_size in runs[runs["exact"]].groupby("n"):
        shared = shared_instances(at_size)
        ranking = sorted(
            (-int(own["proved"].sum()), typical_seconds(own), str(method))
            for method, own in shared.groupby("method")
            if own["proved"].any()
        )
        instances = shared.groupby(PROBLEM).ngroups
        row: Row = {"n": n, "fastest": "no proof" if instances else "no instance in common"}
        if ranking:
            proofs, time, method = ranking[0]
            row |= {"fastest": method, "proofs": f"{-proofs} of {instances}", "SGM (s)": time}
        if len(ranking) > 1:
            row |= {"runner-up": ranking[1][2], "runner-up's SGM (s)": ranking[1][1]}
        rows.append(row)
    return table_of(rows)


def proved(runs: pd.DataFrame) -> pd.DataFrame:
    """What became of the exact methods' runs."""

    def summarise(own: pd.DataFrame) -> Row:
        unproved = own[~own["proved"]]
        ends = {
            "time-outs": int(unproved["timed_out"].sum()),
            "failed": int((unproved["failed"] & ~unproved["timed_out"]).sum()),
            "refused": int(unproved["refused"].sum()),
        }
        shares = {"proved": int(own["proved"].sum()), "proved (%)": 100 * own["proved"].mean()}
        return {"runs": len(own), **shares, **ends, "other": len(unproved) - sum(ends.values())}

    return _by_size(runs[runs["exact"]], summarise)


def times(runs: pd.DataFrame) -> pd.DataFrame:
    """The exact methods' run times."""

    def summarise(own: pd.DataFrame) -> Row:
        proofs = own.loc[own["proved"], "seconds"]
        return {
            "runs": len(own),
            "proved": len(proofs),
            "time-outs": int(own["timed_out"].sum()),
            "SGM (s)": typical_seconds(own),
            "median proof (s)": proofs.median(),
            "longest proof (s)": proofs.max(),
        }

    return _by_size(runs[runs["exact"] & ~runs["refused"]], summarise)


def profile(runs: pd.DataFrame) -> pd.DataFrame:
    """Points on the performance profiles, with each method's time over all sizes."""
    shared = shared_instances(runs[runs["exact"]])
    rows = [
        {
            "method": method,
            "instances": len(own),
            "fastest (%)": 100 * (own["ratio"] == 1).mean(),
            **{f"within {x}x (%)": 100 * (own["ratio"] <= x).mean() for x in PROFILE_FACTORS},
            "proved (%)": 100 * own["proved"].mean(),
            "SGM (s)": math.nan if own["refused"].any() else typical_seconds(own),
        }
        for method, own in shared.assign(ratio=performance_ratios(shared)).groupby(
            "method", sort=False
        )
    ]
    return table_of(rows)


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

    return _by_size(runs[runs["nodes"].notna() & ~runs["failed"]], summarise)


def gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """The gap at the root of a MIP, and the gap that an unproved run was left with."""

    def summarise(own: pd.DataFrame) -> Row:
        root = percent(own["best"] - own["root_bound"], own["best"]).round(6) + 0.0
        final = percent(own["makespan"] - own["lower_bound"], own["makespan"])
        return {
            "root gap to optimum (%)": root[own["proven"]].mean(),
            "root gap to best known (%)": root[~own["proven"]].mean(),
            "unproved": int((~own["proved"]).sum()),
            "of these, no gap known": int((~own["proved"] & final.isna()).sum()),
            "final gap when unproved (%)": final[~own["proved"]].mean(),
        }

    return _by_size(runs[runs["exact"] & ~runs["refused"]], summarise)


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

    return _by_size(runs[runs["build_seconds"].notna()], summarise)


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


def errors(runs: pd.DataFrame, proven: bool) -> pd.DataFrame:
    """The heuristics' errors, against proven optima or else against best known makespans."""

    def summarise(own: pd.DataFrame) -> Row:
        return {
            "runs": len(own),
            "mean error (%)": own["error"].mean(),
            "largest error (%)": own["error"].max(),
            "optimal" if proven else "best": int((own["error"] == 0).sum()),
            "time-outs": int(own["timed_out"].sum()),
            "no schedule": int(own["makespan"].isna().sum()),
            "SGM (s)": typical_seconds(own),
        }

    return _by_size(runs[~runs["exact"] & (runs["proven"] == proven)], summarise)


def instances(runs: pd.DataFrame) -> pd.DataFrame:
    """What is known of each instance."""
    problems = runs.groupby(PROBLEM, sort=False)
    table = problems[["instance", "n", "best", "proven", "disputed"]].first()
    standing = table["proven"].map({True: "optimum", False: "best known"})
    return pd.DataFrame(
        {
            "instance": table["instance"],
            "n": table["n"],
            "makespan": table["best"],
            "standing": standing.mask(table["disputed"], "disputed").where(table["best"].notna()),
            "best bound": problems["lower_bound"].max(),
            "proofs": problems["proved"].sum(),
        }
    ).reset_index(drop=True)


def failures(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that failed or were refused, with the reasons."""
    return runs.loc[runs["failure"].notna(), ["instance", "method", "failure", "message"]]


def table_of(rows: list[Row]) -> pd.DataFrame:
    """A table whose times keep their `AtLeast` marks, which a column of floats would lose."""
    table = pd.DataFrame(rows)
    for column in table.columns.intersection(_SECONDS):
        table[column] = pd.Series([row.get(column) for row in rows], dtype=object)
    return table


def _by_size(runs: pd.DataFrame, summarise: Callable[[pd.DataFrame], Row]) -> pd.DataFrame:
    rank = {method: index for index, method in enumerate(runs["method"].unique())}
    groups = runs.groupby(["n", runs["method"].map(rank)])
    return table_of(
        [{"n": n, "method": own["method"].iloc[0]} | summarise(own) for (n, _), own in groups]
    )
