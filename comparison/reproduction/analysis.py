"""The paper's summaries and tests, and the criteria that decide a finding from them.

Each takes any table of cell means: ours, or the paper's own.
"""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

import pandas as pd

from .. import statistics
from . import published
from .published import GA, HEURISTICS, Cells

NORMAL_95 = 1.96


class Evidence(NamedTuple):
    """Whether a criterion is met (None if the data cannot tell), and the figures behind that."""

    holds: bool | None
    figures: str


def by_size(means: pd.DataFrame) -> pd.DataFrame:
    """The mean for each n, and over all."""
    return pd.concat([means.groupby("n").mean().rename(index=str), means.mean().to_frame("all").T])


def by_factor(means: pd.DataFrame) -> pd.DataFrame:
    """The rows of Tables 4 to 6: for each n, the mean at each level of w1 and of w2."""
    rows = {
        (str(n), f"{factor} = {level}"): row
        for n, cells in means.groupby("n")
        for factor in ("w1", "w2")
        for level, row in cells.groupby(factor).mean().iterrows()
    }
    rows |= {(str(n), "all"): row for n, row in by_size(means).iterrows()}
    return pd.DataFrame(rows).T.rename_axis(["n", "cells"])


def normality(means: pd.DataFrame) -> statistics.Significance:
    """Test the residuals of a linear model with an effect for the method and one for n.

    The paper does not give its model. On its Table 3, this one gives the statistic that it prints.
    """
    within_method = means - means.mean()
    size_effect = within_method.mean(axis="columns").groupby("n").transform("mean")
    return statistics.kolmogorov_smirnov(within_method.sub(size_effect, axis="index"))


def listed(values: "pd.Series[float]", pattern: str = "{:.2f}") -> str:
    """Such as "GA 0.25, J2U-pi 7.13"."""
    return ", ".join(f"{name} {pattern.format(value)}" for name, value in values.items())


def ga_is_best(means: pd.DataFrame) -> Evidence:
    """Whether the GA's mean is below the best heuristic's at each n."""
    by_n = means.groupby("n").mean()
    ga, rival = by_n[GA], by_n[HEURISTICS].min(axis="columns")
    pairs = (f"n = {n}: {ga[n]:.2f} against {rival[n]:.2f}" for n in by_n.index)
    return Evidence(bool((ga < rival).all()), "; ".join(pairs))


def _ranks(means: pd.DataFrame, methods: Iterable[str]) -> str:
    sums = listed(statistics.rank_sums(means)[list(methods)], "{:g}")
    return f"rank sums: {sums}; threshold {statistics.wnmt_threshold(means):.1f}"


def beats(means: pd.DataFrame, winner: str, losers: list[str]) -> Evidence:
    """Whether the WNMT test puts `winner` ahead of each of `losers`."""
    tests = statistics.wnmt(means)
    wins = (tests[winner, x].significant and tests[winner, x].statistic < 0 for x in losers)
    return Evidence(all(wins), _ranks(means, [winner, *losers]))


def alike(means: pd.DataFrame, methods: list[str]) -> Evidence:
    """Whether the WNMT test tells no two of these methods apart."""
    tests = statistics.wnmt(means)
    differ = any(tests[pair].significant for pair in combinations(methods, 2))
    return Evidence(not differ, _ranks(means, methods))


def trend(means: pd.DataFrame, sign: int) -> Evidence:
    """Whether every method's mean rises (+1) or falls (-1) from the smallest n to the largest."""
    by_n = means.groupby("n").mean()
    change = by_n.iloc[-1] - by_n.iloc[0]
    return Evidence(bool((sign * change > 0).all()), "change: " + listed(change, "{:+.2f}"))


def rejects(test: statistics.Significance) -> Evidence:
    """Whether a test rejects its null hypothesis."""
    return Evidence(test.significant, f"p = {test.p_value:.2g}")


def hardest_w2(cells: Cells) -> Evidence:
    """Whether w2 = 0.75 takes the most nodes at each n."""
    nodes = cells.nodes.groupby(["n", "w2"])["mean"].mean().unstack()
    hardest = nodes.idxmax(axis="columns")
    figures = ", ".join(f"{w2} at n = {n}" for n, w2 in hardest.items())
    return Evidence(bool((hardest == 0.75).all()), figures)


def agree(
    means: tuple[pd.DataFrame, pd.DataFrame],
    sds: tuple[pd.DataFrame, pd.DataFrame],
    count: int,
    methods: list[str],
) -> Evidence:
    """Whether our overall means and the paper's differ by no more than sampling error."""
    difference = (means[0] - means[1])[methods].mean()
    figures = "ours less the paper's: " + listed(difference, "{:+.2f}")
    if count < 2:
        return Evidence(None, f"{figures}; a margin needs two instances a cell")
    variances = (sds[0] ** 2 / count + sds[1] ** 2 / published.COUNT)[methods]
    margin = NORMAL_95 * variances.sum() ** 0.5 / len(variances)
    holds = bool((difference.abs() <= margin).all())
    return Evidence(holds, f"{figures}; margin up to {margin.max():.2f}")
