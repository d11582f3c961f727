"""Whether the methods of a study contradict each other."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

#: The idle rule changes the problem, so runs are compared only within one rule.
PROBLEM = ["digest", "allow_idle"]


def with_verdicts(runs: pd.DataFrame) -> pd.DataFrame:
    """Add what all the runs of a problem say together.

    `best` is the smallest makespan found. Every schedule has been through the evaluator, so a
    bound above it is wrong, and the problem is `disputed`; two different optima are a case of
    that. Otherwise `best` is `proven` if some bound meets it.
    """
    problems = runs.groupby(PROBLEM, sort=False)
    best, bound = problems["makespan"].transform("min"), problems["lower_bound"].transform("max")
    return runs.assign(best=best, proven=bound == best, disputed=bound > best)


def contradictions(runs: pd.DataFrame) -> list[str]:
    """One sentence for each run whose bound lies above a known schedule."""
    runs = with_verdicts(runs)
    runs = runs[runs["disputed"]]
    best = runs[runs["makespan"] == runs["best"]]
    witnesses = best.sort_values("status", ascending=False, kind="stable").drop_duplicates(PROBLEM)
    wrong = runs[runs["lower_bound"] > runs["best"]]
    pairs = wrong.merge(witnesses, on=PROBLEM, suffixes=("", "_witness"))
    return [
        f"{pair['instance']}: {pair['method']} claims "
        f"{'an optimum' if pair['status'] == 'optimal' else 'a lower bound'} of "
        f"{pair['lower_bound']:.15g}, but {pair['method_witness']} found a schedule of "
        f"{pair['best']:.15g}"
        for pair in pairs.to_dict("records")
    ]
