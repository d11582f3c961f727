"""The tables of proofs, times and errors, each from the scored runs of one idle rule."""

import math

import pandas as pd

from ..study.agreement import PROBLEM
from .columns import PROFILE_FACTORS, Row, by_size, table_of
from .scoring import performance_ratios, shared_instances, typical_seconds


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

    return by_size(runs[runs["exact"]], summarise)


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

    return by_size(runs[runs["exact"] & ~runs["refused"]], summarise)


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

    return by_size(runs[~runs["exact"] & (runs["proven"] == proven)], summarise)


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
