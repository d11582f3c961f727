"""The tables of proofs, times and errors, each from the scored runs of one problem."""

from itertools import takewhile
from pathlib import PurePath

import pandas as pd

from ...models.generator import FAMILIES
from ..study.agreement import INSTANCE
from . import wording
from .columns import PROFILE_FACTORS, Row, by_method, mean, median, table_of
from .ranking import VIRTUAL_BEST, by_time
from .scoring import (
    SHORTEST_SECONDS,
    performance_ratios,
    shared_instances,
    truth_of,
    typical_seconds,
)
from .tables import Statistic

OTHER = "other"


def fastest(runs: pd.DataFrame) -> pd.DataFrame:
    """At each size, the exact method with the most proofs and, among those, the least time."""
    rows = []
    for n, at_size in runs[runs["exact"]].groupby("n"):
        if (ranking := by_time(at_size)) is None:
            is_shared = not shared_instances(at_size).empty
            rows.append({"n": n, "fastest": "no proof" if is_shared else "no instance in common"})
            continue
        best, *others = (x for x in ranking.methods if ranking.runs_of(x)["proved"].any())
        own = ranking.runs_of(best)
        row: Row = {"n": n, "fastest": best, "runs": len(own), "proofs": int(own["proved"].sum())}
        row["SGM (s)"] = typical_seconds(own)
        if others:
            row["runner-up"] = others[0]
            row["runner-up's SGM (s)"] = typical_seconds(ranking.runs_of(others[0]))
            row["virtual best's SGM (s)"] = typical_seconds(ranking.runs_of(VIRTUAL_BEST))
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

    return by_method(runs[runs["exact"]], summarise)


def times(runs: pd.DataFrame) -> pd.DataFrame:
    """The exact methods' run times."""

    def summarise(own: pd.DataFrame) -> Row:
        proofs = own.loc[own["proved"], "seconds"]
        return {
            "runs": len(own),
            "proved": len(proofs),
            "time-outs": int(own["timed_out"].sum()),
            "SGM (s)": typical_seconds(own),
            "median proof (s)": median(proofs),
            "longest proof (s)": proofs.max(),
        }

    return by_method(runs[runs["exact"] & ~runs["refused"]], summarise)


def profile(runs: pd.DataFrame) -> pd.DataFrame:
    """Points on the performance profiles, with each method's time over all sizes."""
    shared = shared_instances(runs[runs["exact"]])
    rows = [
        {
            "method": method,
            "instances": own["digest"].nunique(),
            "runs": len(own),
            "fastest (%)": 100 * (own["ratio"] == 1).mean(),
            **{f"within {x}x (%)": 100 * (own["ratio"] <= x).mean() for x in PROFILE_FACTORS},
            "proved (%)": 100 * own["proved"].mean(),
            "SGM (s)": typical_seconds(own),
        }
        for method, own in shared.assign(ratio=performance_ratios(shared)).groupby(
            "method", sort=False
        )
    ]
    return table_of(rows)


def errors(runs: pd.DataFrame, proven: bool) -> pd.DataFrame:
    """The heuristics' errors, against proven optima or else against best known values."""

    def summarise(own: pd.DataFrame) -> Row:
        return {
            "runs": len(own),
            "mean error (%)": mean(own["error"]),
            "largest error (%)": own["error"].max(),
            "optimal" if proven else "best": int((own["error"] == 0).sum()),
            "time-outs": int(own["timed_out"].sum()),
            "no schedule": int(own["value"].isna().sum()),
            "SGM (s)": typical_seconds(own[~own["refused"]]),
        }

    return by_method(runs[~runs["exact"] & (runs["proven"] == proven)], summarise)


def repeats(runs: pd.DataFrame) -> pd.DataFrame:
    """How much each method's results vary from one repeat to the next."""

    def summarise(own: pd.DataFrame) -> Row:
        own = in_every_repeat(own)
        each = own.groupby("repeat")
        means, errors = seconds_of_repeats(own), each["error"].mean()
        proofs = each["proved"].sum() if own["exact"].any() else pd.Series(dtype=float)
        seconds = own["charged"].clip(lower=SHORTEST_SECONDS).groupby(own["digest"])
        return {
            "repeats": each.ngroups,
            "runs": len(own),
            "fewest proofs": proofs.min(),
            "most proofs": proofs.max(),
            "mean SGM (s)": Statistic(means.mean(), len(own), truth_of(own)),
            "sd (s)": means.std(),
            "mean error (%)": Statistic(errors.mean(), int(own["error"].count())),
            "sd of error": errors.std(),
            "median slowest / fastest": (seconds.max() / seconds.min()).median(),
        }

    runs = runs[~runs["refused"]]
    is_repeated = runs.groupby(["n", "method"])["repeat"].transform("max") > 0
    return by_method(runs[is_repeated], summarise)


def in_every_repeat(own: pd.DataFrame) -> pd.DataFrame:
    """One method's runs on those instances that have had the most repeats."""
    counts = own.groupby("digest")["repeat"].transform("size")
    return own[counts.eq(counts.max())]


def seconds_of_repeats(own: pd.DataFrame) -> pd.Series:
    """The shifted geometric mean of each repeat."""
    return pd.Series([typical_seconds(x) for _, x in own.groupby("repeat")], dtype=float)


def groups(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    """The methods within each "family" or each "w1, w2". It is empty if there is only one."""

    def summarise(own: pd.DataFrame) -> Row:
        return {
            "runs": len(own),
            "proved": int(own["proved"].sum()) if own["exact"].any() else None,
            "SGM (s)": typical_seconds(own),
            "mean error (%)": mean(own["error"]),
        }

    runs = shared_instances(runs)
    if runs.empty:
        return pd.DataFrame()
    if column == "family":
        names, order = runs["family"], list(FAMILIES)
    else:
        names = runs["w1"].map("{:g}, ".format).astype(object) + runs["w2"].map("{:g}".format)
        order = list(names[runs.dropna(subset="w1").sort_values(["w1", "w2"]).index].unique())
    names = names.astype(object).where(names.isin(order), OTHER)
    if names.nunique() < 2:
        return pd.DataFrame()
    runs = runs.assign(**{column: pd.Categorical(names, [*order, OTHER])})
    return by_method(runs, summarise, column).astype({"proved": "Int64"})


def instances(runs: pd.DataFrame) -> pd.DataFrame:
    """What is known of each instance."""
    each = runs.groupby(INSTANCE, sort=False)
    table = each[["instance", "n", "best", "proven", "disputed", "file"]].first()
    standing = table["proven"].map({True: "optimum", False: "best known"})
    return pd.DataFrame(
        {
            "instance": table["instance"],
            "n": table["n"],
            wording.problem_of(runs).goal.noun: table["best"],
            "standing": standing.mask(table["disputed"], "disputed").where(table["best"].notna()),
            "best bound": each["lower_bound"].max(),
            "proofs": each["proved"].sum(),
            "file": _distinct_paths(table["file"]),
        }
    ).reset_index(drop=True)


def failures(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that failed or were refused, with the reasons."""
    return runs.loc[runs["failure"].notna(), ["instance", "method", "failure", "message"]]


def file_warnings(runs: pd.DataFrame) -> pd.DataFrame:
    """What was assumed or left out when the instances were read."""
    warned = runs[["instance", "warnings"]].dropna().drop_duplicates().to_numpy()
    rows = [(name, warning) for name, text in warned for warning in text.splitlines()]
    return pd.DataFrame(rows, columns=["instance", "warning"])


def _distinct_paths(files: pd.Series) -> pd.Series | None:
    """The paths below their common folder. Files that all lie in one folder need no path."""
    folders = {PurePath(file).parent.parts for file in files.dropna()}
    if len(folders) < 2:
        return None
    common = len(list(takewhile(lambda parts: len(set(parts)) == 1, zip(*folders, strict=False))))
    return files.map(lambda file: str(PurePath(*PurePath(file).parts[common:])), "ignore")
