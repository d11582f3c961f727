"""Whether the methods of a study contradict each other."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

#: Runs have one optimum if they agree in these columns. The digest covers the problem.
INSTANCE = ["digest", "allow_idle"]


def with_verdicts(runs: pd.DataFrame) -> pd.DataFrame:
    """Add what all the runs of an instance say together.

    `best` is the smallest value of a schedule, and `best_bound` the largest lower bound that it
    does not refute. The instance is `disputed` if a bound lies above a schedule, or above a value
    that a model gave without a valid schedule. Two different optima are a case of that. `best` is
    `proven` if a bound meets it, unless that bound is only the word of a user's code.
    """
    instance = [runs[column] for column in INSTANCE]
    best = runs["value"].groupby(instance).transform("min")
    lowest = runs[["value", "claimed_value"]].min(axis=1).groupby(instance).transform("min")
    bounds = runs["lower_bound"]
    largest = bounds.groupby(instance).transform("max")
    is_confirmed = ~(runs["bound_unconfirmed"] | runs["status"].eq("claimed"))
    confirmed = bounds.where(is_confirmed).groupby(instance).transform("max")
    return runs.assign(
        best=best,
        best_bound=bounds.mask(bounds > best).groupby(instance).transform("max"),
        proven=(confirmed == best) & (largest == best),
        disputed=largest > lowest,
    )


def contradictions(runs: pd.DataFrame) -> list[str]:
    """One sentence for each bound above a known schedule, and for each value below a bound."""
    runs = with_verdicts(runs)
    runs = runs[runs["disputed"]]
    too_high = _with_rival(
        runs[runs["lower_bound"] > runs["best"]], runs[runs["value"] == runs["best"]]
    )
    too_low = _with_rival(
        runs[runs["claimed_value"] < runs["best_bound"]],
        runs[runs["lower_bound"] == runs["best_bound"]],
    )
    sentences = [
        f"{pair['instance']}: {pair['method']} claims {_claim(pair, '')}, but "
        f"{pair['method_rival']} found a schedule of {pair['best']:.15g}"
        for pair in too_high
    ] + [
        f"{pair['instance']}: {pair['method']} gives a value of {pair['claimed_value']:.15g}, "
        f"but {pair['method_rival']} proves {_claim(pair, '_rival')}"
        for pair in too_low
    ]
    return list(dict.fromkeys(sentences))  # Repeats would say the same again.


def _with_rival(runs: pd.DataFrame, rivals: pd.DataFrame) -> list[dict[Hashable, Any]]:
    """Each run beside one rival from its instance: a proof, if there is one."""
    proofs_first = rivals.sort_values("status", key=lambda x: x != "optimal", kind="stable")
    one_each = proofs_first.drop_duplicates(INSTANCE)
    return runs.merge(one_each, on=INSTANCE, suffixes=("", "_rival")).to_dict("records")


def _claim(pair: dict[Hashable, Any], suffix: str) -> str:
    what = "an optimum" if pair[f"status{suffix}"] in ("optimal", "claimed") else "a lower bound"
    return f"{what} of {pair[f'lower_bound{suffix}']:.15g}"
