"""The tables of repeats, instances and failures, each from the scored runs of one problem."""

import pandas as pd

from ..study.agreement import INSTANCE
from . import wording
from .columns import Row, by_method
from .scoring import SHORTEST_SECONDS, truth_of, typical_seconds
from .tables import Statistic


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


def instances(runs: pd.DataFrame) -> pd.DataFrame:
    """What is known of each instance."""
    each = runs.groupby(INSTANCE, sort=False)
    table = each[["instance", "n", "best", "proven", "disputed", "file", "groups"]].first()
    standing = table["proven"].map({True: "optimum", False: "best known"})
    standing = standing.mask(each["claimed"].any(), "claimed optimum")
    return pd.DataFrame(
        {
            "instance": table["instance"],
            "n": table["n"],
            "group": table["groups"].map(lambda groups: "; ".join(groups) or None),
            wording.problem_of(runs).goal.noun: table["best"],
            "standing": standing.mask(table["disputed"], "disputed").where(table["best"].notna()),
            "best bound": each["lower_bound"].max(),
            "proofs": each["proved"].sum(),
            "file": table["file"],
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
