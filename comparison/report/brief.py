"""A study in a few lines, for the terminal."""

import pandas as pd

from ...models.problem import OBJECTIVES
from . import listings, wording
from .columns import mean, table_of
from .scoring import typical_seconds
from .tables import Formats

MOST_INSTANCES = 10

FORMATS: Formats = {
    **{goal.noun: wording.number for goal in OBJECTIVES.values()},
    "bound": wording.number,
    "nodes": "{:,.0f}",
    "seconds": wording.three_digits,
    "± sd": wording.three_digits,
    **dict.fromkeys(("proved", "claimed"), "{:,.0f}"),
    **dict.fromkeys(("error", "vs best known", "mean error", "mean vs best known"), "{:.1f}%"),
}


def short_tables(runs: pd.DataFrame) -> list[pd.DataFrame]:
    """A line for each run on a single instance, or else one for each instance and method."""
    if runs["digest"].nunique() == 1 and not runs["repeat"].any():
        tables = [_single(runs)]
    else:
        tables = [_methods(runs)]
        if runs["digest"].nunique() <= MOST_INSTANCES:
            tables.insert(0, listings.instances(runs).drop(columns=["best bound", "file"]))
    return [table.dropna(axis="columns", how="all") for table in tables]


def _single(runs: pd.DataFrame) -> pd.DataFrame:
    status = runs["status"].mask(runs["timed_out"], "time-out")
    status = status.mask(runs["proved"], "optimal").mask(runs["claimed"], "claimed")
    status = status.mask(runs["unscheduled"] & runs["solver_finished"], "no schedule")
    columns = {
        "method": runs["method"],
        "status": runs["failure"].where(runs["failure"].notna(), status),
        wording.problem_of(runs).goal.noun: runs["found"],
        "bound": runs["lower_bound"],
        "error" if runs["proven"].all() else "vs best known": runs["error"].mask(runs["proved"]),
        "nodes": runs["nodes"],
        "seconds": runs["seconds"],
    }
    return pd.DataFrame(columns)


def _methods(runs: pd.DataFrame) -> pd.DataFrame:
    rows = [
        {
            "method": method,
            "runs": len(own),
            "proved": int(own["proved"].sum()) if own["exact"].any() else None,
            "claimed": int(own["claimed"].sum()) if own["claimed"].any() else None,
            "time-outs": int(own["timed_out"].sum()) if runs["timed_out"].any() else None,
            "failed": int(own["failed"].sum()) if runs["failed"].any() else None,
            "mean error": mean(own.loc[own["proven"], "error"]),
            "mean vs best known": mean(own.loc[~own["proven"], "error"]),
            "seconds": None if own["refused"].any() else typical_seconds(own),
            "± sd": listings.seconds_of_repeats(listings.in_every_repeat(own)).std(),
        }
        for method, own in runs.groupby("method", sort=False)
    ]
    return table_of(rows)
