"""How a study's figures and its verdict are put, in the report and on the terminal alike."""

import math
from collections.abc import Iterable

import pandas as pd

from ...models.problem import Problem
from ..study.agreement import INSTANCE
from .tables import Statistic, Truth

NEGLIGIBLE = 1e-9
MARKS = {Truth.AT_LEAST: "≥ ", Truth.AT_MOST: "≤ ", Truth.UNKNOWN: "† "}
MEANINGS = {
    Truth.AT_LEAST: "≥: runs were cut short, so the true figure is at least this. An unfinished "
    "run counts for its whole time limit.",
    Truth.AT_MOST: "≤: runs of the other method were cut short, so the true ratio is at most this.",
    Truth.UNKNOWN: "†: both methods had runs cut short, so the true ratio may be higher or lower.",
}
MOST_SIZES = 4


def problem_of(runs: pd.DataFrame) -> Problem:
    """The problem of these runs, which must all have the same."""
    first = runs.iloc[0]
    return Problem(first["shop"], int(first["machines"]), first["objective"], first["effect"])


def reference_of(runs: pd.DataFrame) -> str:
    """What the errors and gaps of these runs are measured against."""
    return "optimum" if runs["proven"].all() else "best known value"


def sample(runs: pd.DataFrame) -> str:
    """Such as "12 instances of 6 and 8 jobs"."""
    sizes = [f"{size:,}" for size in sorted(runs["n"].unique())]
    jobs = listed(sizes) if len(sizes) <= MOST_SIZES else f"{sizes[0]} to {sizes[-1]}"
    return f"{count(runs['digest'].nunique(), 'instance')} of {jobs} job{'s' * (jobs != '1')}"


def listed(words: Iterable[str]) -> str:
    """Such as "a, b and c"."""
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last


def marks_in(table: pd.DataFrame) -> list[str]:
    """A sentence for each kind of mark that the table shows."""
    cells = [cell for cell in table.to_numpy(object).flat if isinstance(cell, Statistic)]
    truths = {cell.truth for cell in cells}
    best = ["The best of each row is in bold, unless all are tied."]
    meanings = [meaning for truth, meaning in MEANINGS.items() if truth in truths]
    return best * any(cell.is_best for cell in cells) + meanings


def verdict(runs: pd.DataFrame) -> str:
    """Whether the exact methods agreed. Agreement takes two proofs of the same optimum."""
    instances = runs.groupby(INSTANCE)
    total, disputed = instances.ngroups, int(instances["disputed"].any().sum())
    methods = runs.loc[runs["exact"], "method"].nunique()
    proofs = runs[runs["proved"]].groupby(INSTANCE)["method"].nunique()
    if disputed:
        return f"The methods contradict each other on {disputed:,} of {count(total, 'instance')}."
    claims = int((instances["claimed"].any() & ~instances["proved"].any()).sum())
    if proofs.empty and not claims:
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
        "only claimed": claims,
        "not proved": total - len(proofs) - claims,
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
