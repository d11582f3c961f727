"""How a study's figures and its verdict are put, in the report and on the terminal alike."""

import math

import pandas as pd

from ...models.problem import Problem
from ..study.agreement import INSTANCE
from .tables import Truth

NEGLIGIBLE = 1e-9
MARKS = {Truth.AT_LEAST: "≥ ", Truth.AT_MOST: "≤ ", Truth.UNKNOWN: "† "}


def problem_of(runs: pd.DataFrame) -> Problem:
    """The problem of these runs, which must all have the same."""
    first = runs.iloc[0]
    return Problem(first["shop"], int(first["machines"]), first["objective"])


def verdict(runs: pd.DataFrame) -> str:
    """Whether the exact methods agreed. Agreement takes two proofs of the same optimum."""
    instances = runs.groupby(INSTANCE)
    total, disputed = instances.ngroups, int(instances["disputed"].any().sum())
    methods = runs.loc[runs["exact"], "method"].nunique()
    proofs = runs[runs["proved"]].groupby(INSTANCE)["method"].nunique()
    if disputed:
        return f"The methods contradict each other on {disputed:,} of {count(total, 'instance')}."
    if proofs.empty:
        return "No optimum was proved, so there is none to agree on."
    if methods > 1 and runs.loc[runs["exact"], "proved"].all() and proofs.min() >= methods:
        everyone = "Both" if methods == 2 else f"All {methods}"
        if total == 1:
            return (
                f"{everyone} exact methods agree: the optimum is {number(runs['reference'].min())}."
            )
        if len(proofs) == total:
            return f"{everyone} exact methods agree on the optimum of all {total:,} instances."
    confirmed = int((proofs > 1).sum())
    shares = {
        "proved by two or more methods, which agree": confirmed,
        "proved by one method only": len(proofs) - confirmed,
        "not proved": total - len(proofs),
    }
    parts = "; ".join(f"{share:,} {what}" for what, share in shares.items() if share)
    return f"No method contradicts another. Of {count(total, 'instance')}: {parts}."


def count(how_many: int, noun: str) -> str:
    """Such as "1 run" or "1,200 runs"."""
    return f"{how_many:,} {noun}{'' if how_many == 1 else 's'}"


def number(value: float) -> str:
    """A value or a bound, in full."""
    return f"{value:.15g}"


def three_digits(value: float) -> str:
    """At least three significant digits, with no exponent, and with the mark of a `Statistic`."""
    if abs(value) < NEGLIGIBLE or not math.isfinite(value):
        return "0" if math.isfinite(value) else str(value)
    places = 2 - math.floor(math.log10(abs(float(f"{value:.3g}"))))
    return f"{mark_of(value)}{value:,.{max(places, 0)}f}"


def mark_of(value: float) -> str:
    """What stands before a figure that is not the true one, because runs were cut short."""
    return MARKS.get(getattr(value, "truth", Truth.AS_GIVEN), "")


def reasons(runs: pd.DataFrame, verb: str) -> list[str]:
    """For each method among these runs with no answer, the first reason."""
    lines = []
    for method, own in runs.groupby("method", sort=False):
        others = f" and {len(own) - 1:,} more" if len(own) > 1 else ""
        lines.append(f"{method} {verb} {own['instance'].iloc[0]}{others}: {own['message'].iloc[0]}")
    return lines
