"""What each run counts for. Every table and figure starts from `score`."""

import math

import numpy as np
import pandas as pd

from ..study.agreement import PROBLEM, with_verdicts

SHIFT_SECONDS = 1.0


class AtLeast(float):
    """A mean that counts unfinished runs at their time limit, so that the true one is larger."""


def score(runs: pd.DataFrame) -> pd.DataFrame:
    """Add these columns to the rows of results.csv, beside those of `with_verdicts`.

    exact
        The method is one that proves optima.
    proved
        The run proved an optimum that no other run refutes.
    finished
        It did all that its kind of method does: a proof, or else a schedule before the limit.
    charged
        The seconds that it counts for. An unfinished run counts for its whole time limit.
    error
        How far its makespan lies above the best one, in percent.
    """
    # A file that was given twice, under two names, is one instance.
    runs = runs.drop_duplicates([*PROBLEM, "method", "time_limit", "seed"])
    exact = (runs["kind"] == "exact").groupby(runs["method"]).transform("any")
    runs = with_verdicts(runs).assign(exact=exact, method=_labels(runs))
    proved = (runs["status"] == "optimal") & (runs["makespan"] == runs["best"])
    finished = proved | (~exact & runs["makespan"].notna() & ~runs["timed_out"])
    refused = runs["failure"] == "refused"
    penalty = runs["time_limit"].fillna(runs["seconds"].max())
    return runs.assign(
        proved=proved,
        finished=finished,
        refused=refused,
        failed=runs["status"] == "error",
        charged=runs["seconds"].where(finished, penalty).mask(refused),
        error=percent(runs["makespan"] - runs["best"], runs["best"]),
    )


def percent(part: pd.Series, whole: pd.Series) -> pd.Series:
    """`part` in percent of `whole`, where 0 of 0 is 0."""
    return (100 * part / whole).mask(part == 0, 0.0)


def typical_seconds(runs: pd.DataFrame) -> float:
    """The shifted geometric mean of the charged times, which neither extreme dominates."""
    runs = runs[runs["charged"].notna()]
    if runs.empty:
        return math.nan
    logs = np.log1p(runs["charged"].to_numpy(dtype=float) / SHIFT_SECONDS)
    mean = SHIFT_SECONDS * math.expm1(logs.mean())
    return mean if runs["finished"].all() else AtLeast(mean)


def shared_instances(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on those instances that every method was given. Only these can be ranked."""
    methods = runs.groupby(PROBLEM)["method"].transform("nunique")
    return runs[methods == runs["method"].nunique()]


def performance_ratios(runs: pd.DataFrame) -> pd.Series:
    """Dolan and Moré's ratio of a run's time to the fastest proof; infinite with no proof."""
    seconds = runs["seconds"].where(runs["proved"]).clip(lower=1e-6)
    fastest = seconds.groupby([runs[column] for column in PROBLEM]).transform("min")
    return (seconds / fastest).fillna(math.inf)


def _labels(runs: pd.DataFrame) -> pd.Series:
    """Runs of one method on one instance, under different settings, are not averaged together."""
    labels = runs["method"].astype(str)
    for setting, pattern in (("time_limit", " [limit {:g} s]"), ("seed", " [seed {:.0f}]")):
        values = runs.assign(value=runs[setting].astype(float).fillna(math.inf))
        varies = values.groupby([*PROBLEM, "method"])["value"].transform("nunique") > 1
        if varies.any():
            labelled = labels + values["value"].map(pattern.format)
            labels = labelled.where(varies.groupby(runs["method"]).transform("any"), labels)
    return labels
