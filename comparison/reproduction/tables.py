"""The reproduction's tables. Where the paper has a value, ours stands beside it."""

from dataclasses import replace
from itertools import combinations

import pandas as pd

from .. import statistics
from . import published
from .analysis import Evidence, by_factor, by_size, normality
from .design import Reference
from .experiment import AS_PRINTED, EXACT, sweeps_of
from .findings import Verdict
from .outcome import Outcome
from .published import CELL, GA, HEURISTICS, LARGE, METHODS, Cells

_ANSWERS = {True: "yes", False: "no", None: "undecided"}


def beside(ours: pd.DataFrame, papers: pd.DataFrame) -> pd.DataFrame:
    """Each of our rows, followed by the paper's."""
    both = pd.concat({"ours": ours, "paper": papers.reindex(ours.index)}, names=["source"])
    interleaved = [row + half for row in range(len(ours)) for half in (0, len(ours))]
    return both.iloc[interleaved].reset_index("source").reset_index()


def table_2(cells: Cells) -> pd.DataFrame:
    """Nodes and errors in each small cell."""
    return cells.nodes.add_suffix(" nodes").join(_with_sd(cells.aep, cells.aep_sd))


def table_3(cells: Cells) -> pd.DataFrame:
    """Deviations in each large cell."""
    return _with_sd(cells.rpd, cells.rpd_sd)


def _with_sd(means: pd.DataFrame, sds: pd.DataFrame) -> pd.DataFrame:
    columns = [name for method in METHODS for name in (method, f"{method} sd")]
    return means.join(sds.add_suffix(" sd"))[columns]


def table_4(outcome: Outcome) -> pd.DataFrame:
    """The search's nodes and time. A printed value is a sum of three cells; we add its third."""
    printed = published.summary(4)
    runs = {
        "nodes": outcome.of(AS_PRINTED, "nodes"),
        "CPU (s)": outcome.of(AS_PRINTED, "cpu_seconds"),
        "corrected search's nodes": outcome.of(EXACT, "nodes"),
    }
    table = by_factor(pd.DataFrame(runs).dropna().groupby(CELL).mean()).loc[printed.index]
    for place, name, values in ((1, "nodes", printed["nodes"]), (4, "CPU (s)", printed["seconds"])):
        table.insert(place, f"a third of the paper's {name}", values / 3)
        table.insert(place + 1, f"paper's {name}", values)
    return table.reset_index()


def table_7(ours: Cells) -> pd.DataFrame:
    """Rank sums over the 27 cells."""
    printed = published.rank_sums()
    columns = {
        "small n, ours": statistics.rank_sums(ours.aep),
        "small n, paper": printed["small"],
        "large n, ours": statistics.rank_sums(ours.rpd),
        "large n, paper": printed["large"],
    }
    return pd.DataFrame(columns).rename_axis("method").reset_index()


def headline(means: pd.DataFrame, number: int) -> pd.DataFrame:
    """The rows of Table 5 or 6 that cover a whole size."""
    printed = published.summary(number).query("cells == 'all'").droplevel("cells")
    return beside(by_size(means).rename_axis("n"), printed)


def tests(ours: Cells, paper: Cells) -> pd.DataFrame:
    """The two overall tests: on our cells, on the paper's, and as the paper prints them."""
    rows = [
        (name, size, *test(our_means), *test(paper_means), printed.get(size))
        for name, test, printed in (
            ("Kolmogorov-Smirnov", normality, published.KOLMOGOROV_SMIRNOV),
            ("Friedman", statistics.friedman, published.FRIEDMAN),
        )
        for size, our_means, paper_means in _both_sizes(ours, paper)
    ]
    found = ["statistic", "p", "statistic on the paper's table", "p on the paper's table"]
    return pd.DataFrame(rows, columns=["test", "n", *found, "statistic as printed"])


def pairwise_tests(ours: Cells, paper: Cells) -> pd.DataFrame:
    """The WNMT test of each pair, on our cells and on the paper's."""
    rows = []
    for size, our_means, paper_means in _both_sizes(ours, paper):
        our_tests, paper_tests = statistics.wnmt(our_means), statistics.wnmt(paper_means)
        for pair in combinations(METHODS, 2):
            rows.append((size, " less ".join(pair), *our_tests[pair], *paper_tests[pair]))
    found = ["difference", "p", "difference on the paper's table", "p on the paper's table"]
    return pd.DataFrame(rows, columns=["n", "rank sums", *found])


def _both_sizes(ours: Cells, paper: Cells) -> list[tuple[str, pd.DataFrame, pd.DataFrame]]:
    return [("small", ours.aep, paper.aep), ("large", ours.rpd, paper.rpd)]


def findings(verdicts: list[Verdict]) -> pd.DataFrame:
    """One row a finding."""

    def told(evidence: Evidence | None) -> str | None:
        return None if evidence is None else _ANSWERS[evidence.holds]

    rows = [
        (x.finding, told(x.ours), told(x.papers), x.criterion, x.ours.figures) for x in verdicts
    ]
    columns = ["finding", "reproduces", "holds on the paper's tables", "criterion", "our figures"]
    return pd.DataFrame(rows, columns=columns)


def references(outcome: Outcome) -> pd.DataFrame:
    """The overall AEP against each reference optimum."""
    rows = {
        name.value: Outcome(outcome.runs, replace(outcome.design, reference=name)).aep.mean()
        for name in Reference
    }
    rows["the paper's values"] = published.summary(5).iloc[-1]
    return pd.DataFrame(rows).T.rename_axis("reference").reset_index()


def ga_readings(outcome: Outcome) -> pd.DataFrame:
    """How the GA fares under each reading that was run, and in the paper."""

    def row(cells: Cells) -> dict[str, float]:
        sizes = cells.rpd[GA].groupby("n").mean()
        return {
            "GA's AEP": cells.aep[GA].mean(),
            **{f"GA's RPD, n = {n}": sizes[n] for n in LARGE},
            "heuristics' RPD": cells.rpd[HEURISTICS].to_numpy().mean(),
            "GA's rank sum, large n": statistics.rank_sums(cells.rpd)[GA],
        }

    rows = {
        f"{reading.fitness}, {reading.start}": row(Outcome(outcome.runs, reading).cells)
        for reading in outcome.design.ga_readings
    }
    rows["the paper's values"] = row(published.cells())
    return pd.DataFrame(rows).T.rename_axis("fitness, start").reset_index()


def sweeps(outcome: Outcome) -> pd.DataFrame:
    """The points of Figure 1."""
    rows = [
        (sweep.panel, sweep.n, count, sweep.parameter, value, error)
        for sweep, count in sweeps_of(outcome.design)
        for value, error in outcome.sweep_errors(sweep).items()
    ]
    columns = ["panel", "n", "instances", "parameter", "value", "mean error (%)"]
    return pd.DataFrame(rows, columns=columns)
