"""What the report holds, in order: each section's question, figure and table."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from . import effort, figures, summaries
from .scoring import SHIFT_SECONDS


class Section(NamedTuple):
    """A part of the report. Its files are called `name`; with an empty table it is left out."""

    name: str
    title: str
    text: str
    table: pd.DataFrame
    figure: Figure | None = None


def sections(runs: pd.DataFrame) -> Iterator[Section]:
    """The sections for the scored runs of one idle rule."""
    yield Section(
        "fastest",
        "Fastest at each size",
        "Among the exact methods, on the instances that all of them were given: the most proofs "
        "first, then the least time. SGM is the shifted geometric mean of the run times "
        f"(shift {SHIFT_SECONDS:g} s). A run with no proof counts for its whole time limit, and "
        "marks the mean with ≥.",
        summaries.fastest(runs),
    )
    searches = runs.sort_values("exact", ascending=False, kind="stable")
    styles = figures.styles_of(searches["method"].unique())
    yield from _speed(runs, styles)
    yield from _effort(runs, styles)
    yield from _heuristics(runs)
    yield Section(
        "failures",
        "Runs with no answer",
        "The same command tries the failed runs again. A refused instance is past what the "
        "method can take.",
        summaries.failures(runs),
    )
    yield Section(
        "instances",
        "Instances",
        "The best makespan and the best bound from any method, and how many runs proved it.",
        summaries.instances(runs),
    )


def _speed(runs: pd.DataFrame, styles: figures.Styles) -> Iterator[Section]:
    table = summaries.proved(runs)
    yield Section(
        "proved",
        "Share proved by size",
        "What became of every run of an exact method. Under “other” are runs that ended "
        "early with no proof, as at a node limit, and proofs that another method refutes.",
        table,
        figures.by_size(table, "proved (%)", styles, "instances proved (%)"),
    )
    table = summaries.times(runs)
    yield Section(
        "times",
        "Run time against size",
        "Wall time on one thread, with model building and without imports or compilation. Lines "
        "join the shifted geometric means. The median and the longest time are of proofs only.",
        table,
        figures.run_times(runs, table, styles),
    )
    yield Section(
        "profiles",
        "Performance profiles",
        "After Dolan and Moré: the share of instances that a method proved within some factor of "
        "the fastest proof, on the instances that every exact method was given. Higher is "
        "better, and a time-out is never within any factor.",
        summaries.profile(runs),
        figures.profiles(runs, styles),
    )


def _effort(runs: pd.DataFrame, styles: figures.Styles) -> Iterator[Section]:
    table = effort.nodes(runs)
    yield Section(
        "nodes",
        "Nodes",
        "The figure has finished searches only, so it flatters a method that was often stopped. "
        "Each method counts its own kind of node.",
        table,
        figures.by_size(table, "mean nodes", styles, "mean nodes of finished runs", log=True),
    )
    table = effort.root_gaps(runs)
    yield Section(
        "root-gaps",
        "Root gaps",
        "How far a model's LP relaxation lies below the optimum, on average. Where no optimum was "
        "proved, the gap is to the best known makespan.",
        table,
        figures.by_size(table, "gap to optimum (%)", styles, "root gap to the optimum (%)"),
    )
    table = effort.final_gaps(runs)
    yield Section(
        "final-gaps",
        "Final gaps",
        "A run's own (makespan - bound) / makespan, which is 0 for a proof. A run with no "
        "schedule or no bound has no gap, and is counted apart.",
        table,
        figures.by_size(table, "mean gap (%)", styles, "mean final gap (%)")
        if not table.empty and table["unproved"].any()
        else None,
    )
    table = effort.libraries(runs)
    yield Section(
        "libraries",
        "Pyomo against PuLP",
        "Median time to build the same model, on the instances that both libraries built.",
        table,
        figures.build_times(table),
    )
    yield Section(
        "models",
        "Model size, build and solve time",
        "Mean sizes before presolve, and median times. The solve time is of proofs only.",
        effort.models(runs),
    )


def _heuristics(runs: pd.DataFrame) -> Iterator[Section]:
    styles = figures.styles_of(runs.loc[~runs["exact"], "method"].unique())
    table = summaries.errors(runs, proven=True)
    yield Section(
        "errors-optimum",
        "Heuristics against proven optima",
        "The error is (makespan - optimum) / optimum, on the instances with a proven optimum.",
        table,
        figures.by_size(table, "mean error (%)", styles, "mean error against optimum (%)"),
    )
    table = summaries.errors(runs, proven=False)
    yield Section(
        "errors-best-known",
        "Heuristics against best known makespans",
        "These instances have no proven optimum. The reference is the best schedule in this "
        "study, so the true errors may be larger.",
        table,
        figures.by_size(table, "mean error (%)", styles, "mean error against best known (%)"),
    )
