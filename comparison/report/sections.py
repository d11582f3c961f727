"""What the report holds, in order: each section's question, figure and table."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from ..study.storage.traces import BOUND, VALUE
from . import diagnostics, figures, ranking, summaries
from .charts import Styles, styles_of
from .ranking import Ranking
from .scoring import shared_instances

_TESTS = (
    "Intervals are from a bootstrap over instances. The p-values are from paired Wilcoxon tests, "
    "corrected by Holm's method for all pairs of methods."
)
_MARKS = (
    "Where runs were cut short, the true figure is at least (≥) or at most (≤) the one given. With "
    "†, both methods had such runs, so the true ratio may be higher or lower."
)


class Section(NamedTuple):
    """A part of the report. Its files are called `name`; with an empty table it is left out."""

    name: str
    title: str
    text: str
    table: pd.DataFrame
    figure: Figure | None = None
    #: Programs may read a CSV file by position, so a column that is added to it goes last.
    last_in_csv: tuple[str, ...] = ()


def sections(
    runs: pd.DataFrame, times: Ranking | None, errors: Ranking | None
) -> Iterator[Section]:
    """The sections for the scored runs of one problem, with their two rankings."""
    styles = styles_of(runs.sort_values("exact", ascending=False, kind="stable")["method"].unique())
    yield from _rankings(runs, times, errors)
    yield from _speed(runs, styles)
    yield from _groups(runs)
    yield from _progress(runs, styles)
    yield from _searches(runs, styles)
    yield from _models(runs, styles)
    yield from _heuristics(runs, styles)
    text = "The same command tries the failed runs again. A refused instance is too large for "
    text += "the method, or its numbers are."
    yield Section("failures", "Runs with no answer", text, summaries.failures(runs))
    text = "What was assumed or left out when the instances were read."
    yield Section("warnings", "Warnings about the files", text, summaries.file_warnings(runs))
    text = "The best value and the best bound from any method, and how many runs proved it."
    yield Section("instances", "Instances", text, summaries.instances(runs))


def _rankings(
    runs: pd.DataFrame, times: Ranking | None, errors: Ranking | None
) -> Iterator[Section]:
    text = (
        "The most proofs come first, then the least time. SGM is the shifted geometric mean of "
        f"the run times (shift {runs['shift'].iloc[0]:g} s), and the ratio is to the SGM of the "
        f"first method. {_TESTS} The virtual best takes the fastest method on each instance."
    )
    marks = "" if runs.loc[runs["exact"], "finished"].all() else f" {_MARKS}"
    table = ranking.ranking_table(times)
    label = "SGM as a multiple of the first method's, with its 95% interval"
    figure = figures.intervals(table, "SGM ratio", label, log=True)
    yield Section("ranking", "Exact methods, ranked", text + marks, table, figure, ("runs",))

    text = (
        "The error is how far a value lies above the best known one, on the instances where "
        "all of these methods found a schedule. The difference is from the first method's error. "
        f"{_TESTS if times is None else ''}"
    )
    table = ranking.ranking_table(errors)
    label = "percentage points worse than the first method, with the 95% interval"
    figure = figures.intervals(table, "mean difference (points)", label, log=False)
    yield Section("ranking-errors", "Schedules, ranked", text, table, figure, ("runs",))

    text = "A ratio above 1 means that the method took longer than the one that it is set against."
    table = ranking.pair_table(times)
    yield Section("pairs", "Times, pair by pair", text + marks, table, last_in_csv=("instances",))
    text = "A difference above 0 means that the method's schedules were worse."
    table = ranking.pair_table(errors)
    yield Section("pairs-errors", "Errors, pair by pair", text, table, last_in_csv=("instances",))


def _speed(runs: pd.DataFrame, styles: Styles) -> Iterator[Section]:
    text = "The exact methods are ranked as above, at each size by itself."
    table = summaries.fastest(runs)
    yield Section("fastest", "Fastest at each size", text, table, last_in_csv=("runs",))

    text = (
        "What became of every run of an exact method. Under “other” are runs that ended early "
        "with no proof, as at a node limit or a gap, and proofs that another method refutes."
    )
    table = summaries.proved(runs)
    figure = figures.by_size(table, "proved (%)", styles, "runs proved (%)")
    yield Section("proved", "Share proved by size", text, table, figure)

    text = (
        "Wall time includes building the model, but not imports or compilation. A method has one "
        "thread unless its options say otherwise. Lines join the shifted geometric means. The "
        "median and the longest time are of proofs only."
    )
    table = summaries.times(runs)
    figure = figures.run_times(runs, table, styles)
    yield Section("times", "Run time against size", text, table, figure)

    text = (
        "The share of its runs in which a method had a proof within some factor of the fastest "
        "method's time (Dolan and Moré, 2002). Higher is better."
    )
    table, figure = summaries.profile(runs), figures.profiles(runs, styles)
    yield Section("profiles", "Performance profiles", text, table, figure, ("runs",))

    text = (
        "Each repeat has its own seed and order of jobs, and gives one SGM and one mean error. The "
        "table has the mean and the standard deviation (sd) of those. The last figure is the "
        "median, over instances, of the slowest repeat's time divided by the fastest one's."
    )
    table = summaries.repeats(runs)
    yield Section(
        "repeats", "Spread over repeats", text, table, last_in_csv=("runs", "most proofs")
    )


def _groups(runs: pd.DataFrame) -> Iterator[Section]:
    text = "All sizes are taken together, on the instances that every method was given."
    for name, column, title in (
        ("families", "family", "By family of instances"),
        ("weights", "w1, w2", "By spread of the learning dates (w1, w2)"),
    ):
        table, figure = summaries.groups(runs, column), None
        if not table.empty and runs["exact"].any():
            exact = table[table["proved"].notna()]
            figure = figures.heat_map(exact, "SGM (s)", "shifted geometric mean (s)", log=True)
        elif not table.empty:
            figure = figures.heat_map(table, "mean error (%)", "mean error (%)", log=False)
        yield Section(name, title, text, table, figure)


def _progress(runs: pd.DataFrame, styles: Styles) -> Iterator[Section]:
    text = (
        "The primal gap is the relative distance from a run's best schedule so far to the best "
        "known value. It is 100% until there is a schedule. The primal integral (Berthold, "
        "2013) is the area under it up to the time limit, so smaller is better. The figure has "
        "the mean over the instances that these methods share."
    )
    traced = shared_instances(runs[runs["primal_integral"].notna()])
    figure = figures.gaps_over_time(traced, VALUE, styles, "mean primal gap (%)")
    yield Section("primal", "Schedules over time", text, diagnostics.primal_progress(runs), figure)

    text = (
        "The dual gap and the dual integral are the same for the lower bound. A method that does "
        "not report its bound as it goes has a gap of 100% until it ends."
    )
    traced = shared_instances(runs[runs["dual_integral"].notna()])
    figure = figures.gaps_over_time(traced, BOUND, styles, "mean dual gap (%)")
    yield Section("dual", "Bounds over time", text, diagnostics.dual_progress(runs), figure)


def _searches(runs: pd.DataFrame, styles: Styles) -> Iterator[Section]:
    text = (
        "How many runs began from a heuristic schedule. A start is a proof when its schedule "
        "meets its bound. The last two columns are empty for a method that runs its heuristic as "
        "a part of its own search."
    )
    yield Section("starts", "Warm starts", text, diagnostics.starts(runs))

    text = (
        "The figure has finished searches only, so it flatters a method that was often stopped. "
        "Each method counts its own kind of node."
    )
    table = diagnostics.nodes(runs)
    figure = figures.by_size(table, "mean nodes", styles, "mean nodes of finished runs", log=True)
    yield Section("nodes", "Nodes", text, table, figure)

    text = (
        "A run's own (value - bound) / value, which is 0 for a proof. A run with no "
        "schedule or no bound has no gap, and is counted apart."
    )
    table, figure = diagnostics.final_gaps(runs), None
    if not table.empty and table["unproved"].any():
        figure = figures.by_size(table, "mean gap (%)", styles, "mean final gap (%)")
    yield Section("final-gaps", "Final gaps", text, table, figure)


def _models(runs: pd.DataFrame, styles: Styles) -> Iterator[Section]:
    text = (
        "How far a formulation's own LP relaxation lies below the optimum, on average, and how "
        "far the solver's bound does after its cuts at the root. Where no optimum was proved, "
        "the gap is to the best known value."
    )
    table = diagnostics.root_gaps(runs)
    figure = figures.by_size(
        table, "mean gap to optimum (%)", styles, "mean root gap to the optimum (%)"
    )
    yield Section("root-gaps", "Root gaps", text, table, figure)

    text = "The sizes are those before presolve. The solve time is of proofs only."
    table = diagnostics.models(runs)
    yield Section("models", "Model size, build and solve time", text, table, last_in_csv=("runs",))
    text = "Sizes before and after presolve, over the runs in which the solver reported them."
    yield Section("presolve", "Presolve", text, diagnostics.presolve(runs))

    text = "The median time to build the same model, on the instances that both libraries built."
    table = diagnostics.libraries(runs)
    yield Section("libraries", "Pyomo against PuLP", text, table, figures.build_times(table))


def _heuristics(runs: pd.DataFrame, styles: Styles) -> Iterator[Section]:
    text = "The error is (value - optimum) / optimum, on the instances with a proven optimum."
    table = summaries.errors(runs, proven=True)
    figure = figures.by_size(table, "mean error (%)", styles, "mean error against optimum (%)")
    yield Section("errors-optimum", "Heuristics against proven optima", text, table, figure)

    text = (
        "These instances have no proven optimum. The reference is the best schedule in this "
        "study, so the true errors may be larger."
    )
    table = summaries.errors(runs, proven=False)
    figure = figures.by_size(table, "mean error (%)", styles, "mean error against best known (%)")
    yield Section("errors-best-known", "Heuristics against the best known", text, table, figure)
