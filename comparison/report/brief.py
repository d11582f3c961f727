"""A study in a few lines, for the terminal."""

import pandas as pd

from ...models.problem import OBJECTIVES
from . import summaries, wording
from .columns import cells_of, mean, table_of
from .ranking import by_time
from .scoring import typical_seconds
from .tables import Formats

MOST_INSTANCES, MOST_CELLS = 10, 20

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
            tables.insert(0, summaries.instances(runs).drop(columns=["best bound", "file"]))
        if runs.loc[runs["exact"], "method"].nunique() > 1:
            fastest = _fastest(runs)
            tables += [fastest] if 1 < len(fastest) <= MOST_CELLS else []
    tables = [table.rename(columns={"SGM (s)": "seconds"}) for table in tables]
    return [table.dropna(axis="columns", how="all") for table in tables]


def _single(runs: pd.DataFrame) -> pd.DataFrame:
    status = runs["status"].mask(runs["timed_out"], "time-out")
    status = status.mask(runs["proved"], "optimal")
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


def _fastest(runs: pd.DataFrame) -> pd.DataFrame:
    """For each size and group, the exact method that ranks first there."""
    rows = []
    for cell, here in cells_of(runs[runs["exact"]]):
        row = cell | {"first": "none finished"}
        if (ranking := by_time(here.reset_index())) is not None:
            own = ranking.runs_of(best := ranking.methods[0])
            row |= {"first": best, "runs": len(own), "proved": int(own["proved"].sum())}
            row["SGM (s)"] = typical_seconds(own)
        rows.append(row)
    return table_of(rows)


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
            "SGM (s)": None if own["refused"].any() else typical_seconds(own),
            "± sd": summaries.seconds_of_repeats(summaries.in_every_repeat(own)).std(),
        }
        for method, own in runs.groupby("method", sort=False)
    ]
    return table_of(rows)
