"""What the report holds, in order: each section's question, figure and table."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from ..study.storage.traces import BOUND, VALUE
from . import diagnostics, figures, listings, ranking, wording
from .charts import Styles, styles_of
from .ranking import Ranking
from .scoring import shared_instances
from .summary import measures, summary

_TESTS = (
    "Intervals are from a bootstrap over instances. The p-values are from paired Wilcoxon tests, "
    "corrected by Holm's method for all pairs of methods."
)


class Section(NamedTuple):
    """A part of the report. Its files are called `name`; with nothing to show it is left out.

    `text` is also the table's caption, so it makes sense without the page.
    """

    name: str
    title: str
    text: str
    table: pd.DataFrame = pd.DataFrame()
    figure: Figure | None = None


def sections(
    runs: pd.DataFrame, times: Ranking | None, errors: Ranking | None
) -> Iterator[Section]:
    """The sections for the scored runs of one problem, with their two rankings."""
    styles = styles_of(runs.sort_values("exact", ascending=False, kind="stable")["method"].unique())
    yield _summary(runs)
    yield from _charts(runs, styles)
    yield from _rankings(runs, times, errors)
    yield from _speed(runs, styles)
    yield from _progress(runs, styles)
    yield from _models(runs)
    text = "The same command tries the failed runs again. A refused instance is too large for "
    text += "the method, or its numbers are."
    yield Section("failures", "Runs with no answer", text, listings.failures(runs))
    text = "What was assumed or left out when the instances were read."
    yield Section("warnings", "Warnings about the files", text, listings.file_warnings(runs))
    text = "The best value and the best bound from any method, and how many runs proved it."
    yield Section("instances", "Instances", text, listings.instances(runs))


def _summary(runs: pd.DataFrame) -> Section:
    table, best = summary(runs), wording.reference_of(runs)
    meanings = {
        "n": "n is the number of jobs.",
        "optima": "Optima counts the instances whose optimum some method proved.",
        "proved": "Proved counts the runs that ended with a proof of the optimum.",
        "claimed": "Claimed counts those whose own proof nothing confirms or refutes.",
        "time (s)": f"Time is {_sgm(runs)}.",
        "nodes": "Nodes are a mean, and each method counts its own kind.",
        "LP gap (%)": f"The LP gap is how far the LP relaxation lies below the {best}, on average.",
        "final gap (%)": "The final gap is the mean of a run's own (value - bound) / value.",
        "mean error (%)": _error(runs),
    }
    present = {name[-1] if isinstance(name, tuple) else name for name in table.columns}
    text = " ".join(meaning for name, meaning in meanings.items() if name in present)
    return Section("summary", "Summary", text, table)


def _sgm(runs: pd.DataFrame) -> str:
    return f"the shifted geometric mean of the run times (shift {runs['shift'].iloc[0]:g} s)"


def _error(runs: pd.DataFrame) -> str:
    zero = ", or 100% if that is 0 and the value is not" if (runs["best"] == 0).any() else ""
    return f"An error is how far a value lies above the {wording.reference_of(runs)}{zero}."


def _charts(runs: pd.DataFrame, styles: Styles) -> Iterator[Section]:
    """The summary's columns as figures. One that would be flat is left out."""
    table, exact = measures(runs), runs[runs["exact"]]
    text = (
        "Wall time includes building the model, but not imports or compilation. A method has one "
        f"thread unless its options say otherwise. A large mark is {_sgm(runs)}."
    )
    figure = figures.run_times(exact, table[table["method"].isin(exact["method"])], styles)
    yield Section("times", "Run times", text, figure=figure)

    is_open, best = not exact["proved"].all(), wording.reference_of(runs)
    for name, title, column, text, is_shown in (
        ("proved", "Share proved", "proved (%)", "The runs that ended with a proof.", is_open),
        ("final-gaps", "Final gaps", "final gap (%)", "The mean, with 0 for a proof.", is_open),
        ("nodes", "Nodes", "nodes", "A hollow mean includes searches that were stopped.", True),
        ("root-gaps", "LP gaps", "LP gap (%)", f"The mean distance below the {best}.", True),
        ("errors", "Errors of the heuristics", "mean error (%)", _error(runs), True),
    ):
        if is_shown:
            figure = figures.by_size(table, column, styles, log=column == "nodes")
            yield Section(name, title, text, figure=figure)


def _rankings(
    runs: pd.DataFrame, times: Ranking | None, errors: Ranking | None
) -> Iterator[Section]:
    sgm = f"SGM is {_sgm(runs)}."
    text = (
        f"The most finished runs come first, then the least time, over all sizes and groups. {sgm} "
        f"The ratio is to the first method's. {_TESTS} The virtual best takes the fastest method "
        "on each instance."
    )
    table = ranking.ranking_table(times)
    label = "SGM over the first method's,\nwith its 95% interval"
    figure = figures.intervals(table, "SGM ratio", label, log=True)
    yield Section("ranking", "Exact methods, ranked", text, table, figure)

    text = (
        f"{_error(runs)} Only instances count on which all of these methods found a schedule. The "
        f"difference is from the first method's error. {sgm} {_TESTS}"
    )
    table = ranking.ranking_table(errors)
    label = "points worse than the first,\nwith the 95% interval"
    figure = figures.intervals(table, "mean difference (points)", label, log=False)
    yield Section("ranking-errors", "Schedules, ranked", text, table, figure)

    text = f"{sgm} A ratio above 1 means that the method took longer than its rival. {_TESTS}"
    yield Section("pairs", "Times, pair by pair", text, ranking.pair_table(times))
    text = f"A difference above 0 means that the method's errors were larger. {_TESTS}"
    yield Section("pairs-errors", "Errors, pair by pair", text, ranking.pair_table(errors))


def _speed(runs: pd.DataFrame, styles: Styles) -> Iterator[Section]:
    text = (
        "The share of its runs in which a method finished within some factor of the fastest "
        "method's time (Dolan and Moré, 2002), over all sizes and groups. Higher is better."
    )
    yield Section("profiles", "Performance profiles", text, figure=figures.profiles(runs, styles))

    text = (
        f"SGM is {_sgm(runs)}. Each repeat has its own seed and order of jobs, and gives one SGM "
        "and one mean error. The table has the mean and the standard deviation (sd) of those. The "
        "last figure is the median, over instances, of the slowest repeat's time divided by the "
        "fastest one's."
    )
    yield Section("repeats", "Spread over repeats", text, listings.repeats(runs))

    text = (
        "How many runs began from a heuristic schedule and bound. A start is a proof when its "
        "schedule meets its bound."
    )
    yield Section("starts", "Warm starts", text, diagnostics.starts(runs))


def _progress(runs: pd.DataFrame, styles: Styles) -> Iterator[Section]:
    text = (
        "The primal gap is the relative distance from a run's best schedule so far to the best "
        "known value. It is 100% until there is a schedule. The figure has the mean over the "
        "instances that these methods share."
    )
    traced = shared_instances(runs[runs["primal_integral"].notna()])
    figure = figures.gaps_over_time(traced, VALUE, styles, "mean primal gap (%)")
    yield Section("primal", "Schedules over time", text, figure=figure)

    text = (
        "The dual gap is the same for the lower bound. A method that does not report its bound as "
        "it goes has a gap of 100% until it ends."
    )
    traced = shared_instances(runs[runs["dual_integral"].notna()])
    figure = figures.gaps_over_time(traced, BOUND, styles, "mean dual gap (%)")
    yield Section("dual", "Bounds over time", text, figure=figure)

    text = (
        "The primal and the dual integral (Berthold, 2013) add up, until the time limit, the "
        "relative distance of a run's schedule and of its bound from the best known value. Smaller "
        "is better."
    )
    yield Section("integrals", "Primal and dual integrals", text, diagnostics.integrals(runs))


def _models(runs: pd.DataFrame) -> Iterator[Section]:
    text = (
        "The mean sizes of each model, and what presolve left where the solver told. The gap after "
        f"cuts is how far the bound at the root lies below the {wording.reference_of(runs)}. The "
        "solve time is of finished runs only."
    )
    yield Section("models", "Model size, build and solve time", text, diagnostics.models(runs))

    text = "The median time to build the same model, on the instances that both libraries built."
    table = diagnostics.libraries(runs)
    yield Section("libraries", "Pyomo against PuLP", text, table, figures.build_times(table))
