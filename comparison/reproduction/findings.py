"""The paper's findings, each with a criterion that decides it from the data."""

from collections.abc import Iterator
from typing import NamedTuple

from ...solvers.paper.search import PAPER_NODE_LIMIT
from .. import statistics
from . import analysis, published
from .analysis import Evidence, normality
from .outcome import Outcome
from .published import GA, HEURISTICS, LARGE, SMALL, Cells

*OTHER_HEURISTICS, J2UV = HEURISTICS
TOPICS = ("Branch and bound", "Small n", "Large n")
WNMT = "WNMT at 5%"


class Verdict(NamedTuple):
    """A finding judged on our runs and, where its tables allow, on the paper's own values."""

    finding: str
    criterion: str
    ours: Evidence
    papers: Evidence | None = None


def judge(outcome: Outcome) -> list[Verdict]:
    """A verdict on each finding."""
    paper = published.cells()
    from_tables = (
        ours._replace(papers=papers.ours)
        for ours, papers in zip(_from_tables(outcome.cells), _from_tables(paper), strict=True)
    )
    verdicts = [*from_tables, *_from_runs(outcome, paper)]
    return sorted(verdicts, key=lambda verdict: TOPICS.index(verdict.finding.partition(":")[0]))


def _from_runs(outcome: Outcome, paper: Cells) -> Iterator[Verdict]:
    ours, errors = outcome.cells, outcome.search_errors
    wrong, most_nodes = int((errors > 0).sum()), ours.nodes["max"].max()
    yield Verdict(
        "Branch and bound: it finds the optimum",
        "as printed, it meets the true optimum on every small instance",
        Evidence(wrong == 0, f"it misses on {wrong:,} of {len(errors):,}"),
    )
    yield Verdict(
        "Branch and bound: it finishes up to 12 jobs",
        "no run reaches the limit of 10^9 nodes",
        Evidence(bool(most_nodes < PAPER_NODE_LIMIT), f"at most {most_nodes:,.0f} nodes"),
    )
    slowest = outcome.of_five("cpu_seconds", SMALL).max().max()
    yield Verdict(
        "Small n: all five methods take under a second",
        "no run takes 1 s of CPU",
        Evidence(bool(slowest < published.SMALL_SECONDS_AT_MOST), f"at most {slowest:.3f} s"),
    )
    seconds = outcome.of_five("cpu_seconds", LARGE).mean()
    yield Verdict(
        "Large n: the GA is the slowest",
        "it has the largest mean CPU time",
        Evidence(seconds.idxmax() == GA, analysis.listed(seconds, "{:.3f} s")),
    )
    aep = (ours.aep, paper.aep), (ours.aep_sd, paper.aep_sd), ours.instances
    rpd = (ours.rpd, paper.rpd), (ours.rpd_sd, paper.rpd_sd), ours.instances
    close = "each overall mean differs from the paper's by at most 1.96 standard errors"
    yield Verdict(
        "Small n: the heuristics' AEPs are as published", close, analysis.agree(*aep, HEURISTICS)
    )
    yield Verdict("Small n: the GA's AEP is as published", close, analysis.agree(*aep, [GA]))
    yield Verdict(
        "Large n: the RPDs are as published", close, analysis.agree(*rpd, published.METHODS)
    )


def _from_tables(cells: Cells) -> Iterator[Verdict]:
    """The findings that Tables 2 and 3 decide, judged on these cells."""
    yield Verdict(
        "Branch and bound: w2 = 0.75 is hardest",
        "that level has the most nodes at each n",
        analysis.hardest_w2(cells),
    )
    sizes = ("Small n", "AEP", "errors", cells.aep), ("Large n", "RPD", "deviations", cells.rpd)
    for size, measure, _, means in sizes:
        criterion = f"its mean {measure} is below the best heuristic's at each n"
        yield Verdict(f"{size}: the GA is best", criterion, analysis.ga_is_best(means))
        wins = analysis.beats(means, GA, HEURISTICS)
        yield Verdict(f"{size}: the GA beats each heuristic significantly", WNMT, wins)
    wins = analysis.beats(cells.aep, J2UV, OTHER_HEURISTICS)
    yield Verdict("Small n: J2UV-pi beats the other three heuristics significantly", WNMT, wins)
    ties = analysis.alike(cells.aep, OTHER_HEURISTICS)
    yield Verdict("Small n: J2LD-pi, J2U-pi and J2V-pi do not differ significantly", WNMT, ties)
    yield Verdict(
        "Small n: errors rise with n",
        "each method's mean AEP is higher at 12 jobs than at 8",
        analysis.trend(cells.aep, +1),
    )
    yield Verdict(
        "Large n: the heuristics' deviations fall with n",
        "each one's mean RPD is lower at 400 jobs than at 100",
        analysis.trend(cells.rpd[HEURISTICS], -1),
    )
    for size, _, noun, means in sizes:
        not_normal, differ = map(analysis.rejects, (normality(means), statistics.friedman(means)))
        yield Verdict(f"{size}: the {noun} are not normal", "Kolmogorov-Smirnov at 5%", not_normal)
        yield Verdict(f"{size}: the five methods differ", "Friedman at 5%", differ)
