"""Which runs a report shows, and what each counts for. Every table starts from `score`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...models.errors import InputError
from ..study.agreement import INSTANCE, with_verdicts
from ..study.anonymous import relative
from ..study.storage.results import design_of
from ..study.task import SEEDS
from .tables import Statistic, Truth

#: Below a millisecond, times are mostly noise. Ten seconds is the usual shift for long runs.
MIN_SHIFT, MAX_SHIFT = 0.001, 10.0
SHORTEST_SECONDS = 1e-6
#: The group of instances that have none.
OTHER = "other"
#: Runs that differ in one of these columns solve different problems, and are never pooled.
PROBLEM = ["shop", "machines", "objective", "effect", "weighted", "allow_idle"]


def score(runs: pd.DataFrame) -> pd.DataFrame:
    """Add these columns to the rows of results.csv, beside those of `with_verdicts`.

    name, method
        The method as results.csv has it, and with any setting that tells it apart.
    groups
        The labels of the instance's groups, as tables show them.
    exact
        The method is one that proves optima.
    unscheduled, found
        The run's model gave a value but no schedule; and the schedule's value, or else that one.
    reference
        The best value of a schedule or, where no run gave one, of a model.
    proved, claimed
        The run proved an optimum that no other run refutes. An unscheduled run does so when its
        solver finishes. If the proof is a user's and nothing confirms it, it is only claimed.
    finished
        It did all that its kind of method does: either of those, or a schedule before the limit.
    borrowed
        It began from a start that is no part of its own search.
    charged
        The seconds that it counts for. An unfinished run counts for its whole time limit.
    error
        How far its value lies above the best one, in percent.
    shift
        The shift of the geometric means, which `with_shift` sets anew for a part of the runs.
    """
    runs = with_verdicts(runs).assign(name=runs["method"], method=_labels(runs))
    groups = runs.groupby(PROBLEM, group_keys=False)[["instance", "n", "group"]].apply(_groups)
    each = groups["group"].groupby(runs["digest"]).unique()
    runs = runs.assign(groups=runs["digest"].map(each))
    # A file that was given twice, under two names, is one instance.
    runs = runs.drop_duplicates([*INSTANCE, "method", "repeat"])
    problem, instance = ([runs[column] for column in key] for key in (PROBLEM, INSTANCE))
    exact = (runs["kind"] == "exact").groupby([runs["name"], *problem]).transform("any")
    failed = runs["status"] == "error"
    unscheduled = runs["claimed_value"].notna() & ~failed
    value = runs["value"].mask(unscheduled, runs["claimed_value"])
    is_closed = unscheduled & runs["solver_finished"] & (value == runs["lower_bound"])
    has_ended = (runs["status"].isin(["optimal", "claimed"]) & (value == runs["best"])) | (
        is_closed & ~(value > runs["best"]) & ~(value < runs["best_bound"])
    )
    is_unconfirmed = (runs["status"] == "claimed") | runs["bound_unconfirmed"]
    claimed = has_ended & is_unconfirmed & ~runs["proven"]
    finished = has_ended | (~exact & runs["value"].notna() & ~runs["timed_out"])
    was_asked = runs["start_value"].notna() | runs["name"].str.contains("+warm_start", regex=False)
    penalty = runs["time_limit"].fillna(runs["seconds"].groupby(problem).transform("max"))
    runs = runs.assign(
        exact=exact,
        unscheduled=unscheduled,
        found=value,
        reference=runs["best"].fillna(value.groupby(instance).transform("min")),
        proved=has_ended & ~claimed,
        claimed=claimed,
        borrowed=runs["warm_start"].eq(True) & was_asked,
        finished=finished,
        refused=runs["failure"] == "refused",
        failed=failed,
        charged=runs["seconds"].where(finished, penalty),
        error=percent(runs["value"] - runs["best"], runs["best"]),
    )
    return with_shift(runs)


def with_shift(runs: pd.DataFrame) -> pd.DataFrame:
    """Take as the shift the power of ten at or below the fastest exact method's median time.

    A much larger shift would hide the differences between the fastest methods.
    """
    timed = runs[runs["exact"]] if runs["exact"].any() else runs
    median = timed.groupby("method")["charged"].median().min()
    within = min(median, MAX_SHIFT) if median > MIN_SHIFT else MIN_SHIFT
    return runs.assign(shift=10.0 ** math.floor(math.log10(within)))


def percent(part: pd.Series, whole: pd.Series) -> pd.Series:
    """`part` in percent of `whole`, where 0 of 0 is 0 and anything else of 0 is 100."""
    return (100 * part / whole).mask(whole == 0, 100 * np.sign(part))


def lp_gap(runs: pd.DataFrame, bound: str) -> pd.Series:
    """How far a column of an LP's bounds lies below the best value. No value is below 0."""
    # Rounded, so that a solver's noise does not show as a gap of -0.00.
    below = (runs["reference"] - runs[bound].clip(lower=0)).round(6) + 0.0
    return percent(below, runs["reference"])


def log_seconds(runs: pd.DataFrame) -> pd.Series:
    """ln(1 + t / shift) of the charged times. Means and tests are taken on this scale."""
    shifts = runs["charged"].clip(lower=SHORTEST_SECONDS) / runs["shift"]
    return pd.Series(np.log1p(shifts), runs.index)


def from_log_seconds(mean: Any, shift: float) -> Any:
    """Turn a mean of `log_seconds` into the shifted geometric mean."""
    return shift * np.expm1(mean)


def typical_seconds(runs: pd.DataFrame) -> Statistic:
    """The shifted geometric mean of the charged times, in which each instance counts once."""
    if runs["charged"].isna().all():
        return Statistic(math.nan, 0)
    logs = log_seconds(runs).groupby(runs["digest"]).mean()
    mean = float(from_log_seconds(logs.mean(), runs["shift"].iloc[0]))
    return Statistic(mean, len(runs), truth_of(runs))


def truth_of(runs: pd.DataFrame) -> Truth:
    """A mean that counts an unfinished run at its time limit is too low."""
    return Truth.AS_GIVEN if runs["finished"].all() else Truth.AT_LEAST


def shared_instances(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs on those instances that every method was given. Only these can be ranked."""
    methods = runs.groupby(INSTANCE)["method"].transform("nunique")
    return runs[methods == runs["method"].nunique()]


def performance_ratios(runs: pd.DataFrame) -> pd.Series:
    """Dolan and Moré's ratio of a run's time to the fastest; infinite if it did not finish.

    Each repeat counts as an instance of its own.
    """
    seconds = runs["seconds"].where(runs["finished"]).clip(lower=SHORTEST_SECONDS)
    fastest = seconds.groupby([runs[column] for column in (*INSTANCE, "repeat")]).transform("min")
    return (seconds / fastest).fillna(math.inf)


def _groups(runs: pd.DataFrame) -> pd.DataFrame:
    """The groups of one problem. Generated ones are named by the parameters that differ.

    So are the instances of a single group of the user's, such as one folder of generated files.
    """
    places = zip(runs["instance"], runs["n"], strict=True)
    generated = pd.Series([design_of(*place).get("group") for place in places], runs.index, object)
    labels = runs["group"] if runs["group"].nunique(dropna=False) > 1 else generated
    parts = [label.split(", ") for label in labels[labels == generated].unique()]
    short = {
        ", ".join(own): ", ".join(x for x in own if not all(x in other for other in parts))
        for own in (parts if len(parts) > 1 else [])
    }
    labels = labels.astype(object).fillna(OTHER).map(lambda label: short.get(label, label))
    return labels.where(np.full(len(labels), labels.nunique() > 1), "").to_frame("group")


def _labels(runs: pd.DataFrame) -> pd.Series:
    """Runs of one method under different settings are not averaged together, but repeats are."""
    labels, method = runs["method"].astype(str), runs["method"]
    on_one_instance, on_one_problem = (
        [method, *(runs[column] for column in key)] for key in (INSTANCE, PROBLEM)
    )
    settings = (
        (runs["time_limit"].astype(float).fillna(math.inf), " [limit {:g} s]", on_one_instance),
        ((runs["seed"] - runs["repeat"]) % SEEDS, " [seed {:.0f}]", on_one_instance),
        (runs["start"].astype(object).fillna("default"), " [{}]", on_one_problem),
    )
    for values, pattern, within in settings:
        varies = values.groupby(within).transform("nunique") > 1
        if varies.any():
            labelled = labels + values.map(pattern.format)
            labels = labelled.where(varies.groupby(on_one_problem).transform("any"), labels)
    return labels


def select(runs: pd.DataFrame, methods: Sequence[str], labels: Sequence[str]) -> pd.DataFrame:
    """The scored runs of `methods` in that order, or else of all, relabelled by each "OLD=NEW".

    The best known values still come from all runs.
    """
    methods, labels = list(map(relative, methods)), list(map(relative, labels))
    known = list(dict.fromkeys([*runs["name"], *runs["method"]]))
    if unknown := [method for method in methods if method not in known]:
        raise InputError(f"the study has no method {unknown[0]!r}; it has {', '.join(known)}")
    if methods:
        rank = {method: index for index, method in enumerate(methods)}
        order = runs["method"].map(rank).fillna(runs["name"].map(rank)).dropna()
        runs = runs.loc[order.sort_values(kind="stable").index]

    new = dict(_old_and_new(label, known) for label in labels)
    shown = {
        method: new.get(method, new.get(name, name) + method.removeprefix(name))
        for name, method in runs[["name", "method"]].drop_duplicates().to_numpy()
    }
    if clashes := [label for label in shown.values() if list(shown.values()).count(label) > 1]:
        raise InputError(f"two methods would have the label {clashes[0]!r}; give each its own")
    return runs.assign(method=runs["method"].map(shown))


def _old_and_new(label: str, known: list[str]) -> tuple[str, str]:
    """Both parts may hold an equals sign, as in "mine.py:build+M=1000=M = 1000"."""
    old = max((name for name in known if label.startswith(f"{name}=")), key=len, default=None)
    if old is None or not (new := label[len(old) + 1 :].strip()):
        raise InputError(f"a label is METHOD=TEXT, not {label!r}; the study has {', '.join(known)}")
    return old, new
