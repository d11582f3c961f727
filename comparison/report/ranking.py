"""Which method is best, by how much, and whether the difference is real.

The unit of every interval and test is the instance. Its repeats are averaged first, since they
are not independent evidence about other instances.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations
from typing import Any, NamedTuple

import pandas as pd

from ..statistics import ALPHA, bootstrap_means, percentile_interval, rows_needed, wilcoxon_of_pairs
from .columns import Row, table_of
from .scoring import from_log_seconds, log_seconds, shared_instances, typical_seconds
from .tables import Statistic, Truth

VIRTUAL_BEST = "(virtual best)"
#: With fewer instances, a bootstrap interval is too narrow.
MIN_INSTANCES = 6
#: What a ratio of mean times is, by whether its numerator and its denominator are too low.
_TRUTH_OF_RATIO = {
    (False, False): Truth.AS_GIVEN,
    (True, False): Truth.AT_LEAST,
    (False, True): Truth.AT_MOST,
    (True, True): Truth.UNKNOWN,
}


class Contrast(NamedTuple):
    """A ratio or a difference between two methods, with its 95% interval and corrected p-value."""

    value: Statistic
    low: float
    high: float
    p_value: float

    @property
    def significant(self) -> bool:
        return self.p_value < ALPHA

    @property
    def could_reverse(self) -> bool:
        """Whether the other method might be the faster one, had all runs been left to finish."""
        favoured_is_stopped = Truth.AT_LEAST if self.value < 1 else Truth.AT_MOST
        return self.value.truth in (favoured_is_stopped, Truth.UNKNOWN)


@dataclass(frozen=True)
class Ranking:
    """Methods in order of merit, on the instances that all of them were given.

    Attributes
    ----------
    scores
        A row for each instance and a column for each method, best first. Smaller is better.
    contrast_of
        Takes the mean scores of two methods to their ratio or their difference.
    is_of_times
        The scores count an unfinished run at its time limit, and so may be too low.
    """

    runs: pd.DataFrame
    scores: pd.DataFrame
    contrast_of: Callable[[Any, Any], Any]
    is_of_times: bool = False

    @property
    def methods(self) -> list[str]:
        return list(self.scores.columns)

    @property
    def instances_needed(self) -> int:
        """With fewer instances, no difference between these methods can be significant."""
        return rows_needed(len(self.methods))

    @property
    def is_testable(self) -> bool:
        return len(self.scores) >= self.instances_needed

    def runs_of(self, method: str) -> pd.DataFrame:
        """On each instance, the virtual best has the runs of the method with the best score."""
        if method != VIRTUAL_BEST:
            return self.runs[self.runs["method"] == method]
        winners = self.runs["digest"].map(self.scores.idxmin(axis="columns"))
        return self.runs[self.runs["method"] == winners]

    def contrast(self, method: str, baseline: str) -> Contrast:
        """`method`, which may be the virtual best, against `baseline`."""
        value = Statistic(self.contrast_of(self.means[method], self.means[baseline]))
        if self.is_of_times and method != baseline:
            value.truth = _TRUTH_OF_RATIO[self._was_stopped(method), self._was_stopped(baseline)]
        if len(self.scores) < MIN_INSTANCES or method == baseline:
            return Contrast(value, math.nan, math.nan, math.nan)
        resampled = self.contrast_of(self._resampled[method], self._resampled[baseline])
        p_value = self._p_values.get((baseline, method), math.nan)
        return Contrast(value, *percentile_interval(resampled), p_value)

    def cells(self, method: str, baseline: str) -> Row:
        """A contrast as the cells of a table."""
        contrast = self.contrast(method, baseline)
        if method in (baseline, VIRTUAL_BEST):
            answer = None
        elif not self.is_testable:
            answer = "too few instances"
        elif contrast.significant:
            answer = "yes, but runs were cut short" if contrast.could_reverse else "yes"
        else:
            answer = "no"
        return {
            "SGM ratio" if self.is_of_times else "mean difference (points)": contrast.value,
            "95% from": contrast.low,
            "95% to": contrast.high,
            "p (Holm)": contrast.p_value,
            "significant": answer,
        }

    def _was_stopped(self, method: str) -> bool:
        return not self.runs_of(method)["finished"].all()

    @cached_property
    def means(self) -> pd.Series:
        return self._with_virtual_best.mean()

    @cached_property
    def _with_virtual_best(self) -> pd.DataFrame:
        return self.scores.assign(**{VIRTUAL_BEST: self.scores.min(axis="columns")})

    @cached_property
    def _resampled(self) -> pd.DataFrame:
        return bootstrap_means(self._with_virtual_best)

    @cached_property
    def _p_values(self) -> dict[tuple[str, str], float]:
        # The best method is picked after the fact, so the correction covers every pair.
        return wilcoxon_of_pairs(self.scores)


def by_time(runs: pd.DataFrame) -> Ranking | None:
    """The exact methods: the most finished runs first, then the least time. None without any."""
    shared = shared_instances(runs[runs["exact"]])
    if not shared["finished"].any():
        return None
    scores = _by_instance(shared, log_seconds(shared))
    proofs = _by_instance(shared, shared["finished"]).mean().round(12)
    order = sorted(scores.columns, key=lambda method: (-proofs[method], scores[method].mean()))
    seconds = partial(from_log_seconds, shift=shared["shift"].iloc[0])
    return Ranking(shared, scores[order], lambda a, b: seconds(a) / seconds(b), is_of_times=True)


def by_error(runs: pd.DataFrame) -> Ranking | None:
    """The heuristics by their mean error. If nothing was proved, all methods are ranked so."""
    rivals = runs[~runs["exact"]] if (runs["exact"] & runs["finished"]).any() else runs
    shared = shared_instances(rivals[rivals["error"].notna()])
    if shared.empty:
        return None
    scores = _by_instance(shared, shared["error"])
    order = scores.mean().sort_values(kind="stable").index
    return Ranking(shared, scores[order], lambda a, b: a - b)


def ranking_table(ranking: Ranking | None) -> pd.DataFrame:
    """Each method against the best one, and then the virtual best. One method alone has no rank."""
    if ranking is None or len(ranking.methods) < 2:
        return pd.DataFrame()
    rows = []
    for method in [*ranking.methods, VIRTUAL_BEST]:
        own = ranking.runs_of(method)
        row: Row = {"method": method, "runs": len(own)}
        if ranking.is_of_times:
            row["proved"] = int(own["proved"].sum())
            row["claimed"] = int(own["claimed"].sum()) if ranking.runs["claimed"].any() else None
        else:
            row["mean error (%)"] = ranking.means[method]
        row["SGM (s)"] = typical_seconds(own)
        rows.append(row | ranking.cells(method, ranking.methods[0]))
    return table_of(rows)


def pair_table(ranking: Ranking | None) -> pd.DataFrame:
    """Every pair of methods. With only two, the ranking itself says it all."""
    if ranking is None or len(ranking.methods) < 3:
        return pd.DataFrame()
    return table_of(
        [
            {"method": method, "against": baseline, "instances": len(ranking.scores)}
            | ranking.cells(method, baseline)
            for baseline, method in combinations(ranking.methods, 2)
        ]
    )


def proofs_of(runs: pd.DataFrame) -> str:
    """Such as "7 of 9", or "7 (and claimed 1) of 9"."""
    claims = f" (and claimed {runs['claimed'].sum():,})" if runs["claimed"].any() else ""
    return f"{runs['proved'].sum():,}{claims} of {len(runs):,}"


def _by_instance(runs: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    means = values.groupby([runs["digest"], runs["method"]]).mean().unstack("method")
    return means.reindex(columns=runs["method"].unique())
