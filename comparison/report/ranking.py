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

import numpy as np
import pandas as pd

from ..statistics import ALPHA, bootstrap_means, percentile_interval, wilcoxon_of_pairs
from .columns import Row, table_of
from .scoring import AtLeast, from_log_seconds, log_seconds, shared_instances, typical_seconds

VIRTUAL_BEST = "(virtual best)"
#: With fewer instances, no Wilcoxon test can reach 5%, and a bootstrap interval is too narrow.
MIN_INSTANCES = 6


class Contrast(NamedTuple):
    """A ratio or a difference between two methods, with its 95% interval and corrected p-value."""

    value: float
    low: float
    high: float
    p_value: float

    @property
    def significant(self) -> bool:
        return self.p_value < ALPHA


@dataclass(frozen=True)
class Ranking:
    """Methods in order of merit, on the instances that all of them were given.

    Attributes
    ----------
    scores
        A row for each instance and a column for each method, best first. Smaller is better.
    contrast_of
        Takes the mean scores of two methods to their ratio or their difference.
    measure
        The heading for the results of `contrast_of`.
    stopped
        The methods whose scores count an unfinished run at its time limit, and so are too low.
    """

    runs: pd.DataFrame
    scores: pd.DataFrame
    contrast_of: Callable[[Any, Any], Any]
    measure: str
    stopped: frozenset[str] = frozenset()

    @property
    def methods(self) -> list[str]:
        return list(self.scores.columns)

    @property
    def is_testable(self) -> bool:
        return len(self.scores) >= MIN_INSTANCES

    def runs_of(self, method: str) -> pd.DataFrame:
        return self.runs[self.runs["method"] == method]

    @property
    def virtual_best_runs(self) -> pd.DataFrame:
        """On each instance, the runs of the method with the best score there."""
        winners = self.runs["digest"].map(self.scores.idxmin(axis="columns"))
        return self.runs[self.runs["method"] == winners]

    def contrast(self, method: str, baseline: str) -> Contrast:
        """`method`, which may be the virtual best, against `baseline`."""
        value = float(self.contrast_of(self.means[method], self.means[baseline]))
        if method in self.stopped and baseline not in self.stopped:
            value = AtLeast(value)
        if not self.is_testable or method == baseline:
            return Contrast(value, math.nan, math.nan, math.nan)
        resampled = self.contrast_of(self._resampled[method], self._resampled[baseline])
        p_value = self._p_values.get((baseline, method), math.nan)
        return Contrast(value, *percentile_interval(resampled), p_value)

    def cells(self, method: str, baseline: str) -> Row:
        """A contrast as the cells of a table."""
        contrast = self.contrast(method, baseline)
        answer = "yes" if contrast.significant else "no"
        return {
            self.measure: contrast.value,
            "95% from": contrast.low,
            "95% to": contrast.high,
            "p (Holm)": contrast.p_value,
            "significant": None if math.isnan(contrast.p_value) else answer,
        }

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
    """The exact methods: the most proofs first, then the least time. None without any proof."""
    shared = shared_instances(runs[runs["exact"]])
    if not shared["proved"].any():
        return None
    scores = _by_instance(shared, log_seconds(shared))
    proofs = _by_instance(shared, shared["proved"]).mean().round(12)
    order = sorted(scores.columns, key=lambda method: (-proofs[method], scores[method].mean()))
    seconds = partial(from_log_seconds, shift=shared["shift"].iloc[0])
    stopped = frozenset(shared.loc[~shared["finished"], "method"])
    return Ranking(
        shared, scores[order], lambda a, b: seconds(a) / seconds(b), "time ratio", stopped
    )


def by_error(runs: pd.DataFrame) -> Ranking | None:
    """The heuristics by their mean error. If nothing was proved, all methods are ranked so."""
    rivals = runs[~runs["exact"]] if runs["proved"].any() else runs
    shared = shared_instances(rivals[np.isfinite(rivals["error"])])
    if shared.empty:
        return None
    scores = _by_instance(shared, shared["error"])
    order = scores.mean().sort_values(kind="stable").index
    return Ranking(shared, scores[order], lambda a, b: a - b, "difference (points)")


def time_table(ranking: Ranking | None) -> pd.DataFrame:
    """Each exact method against the best one, and then the virtual best."""
    if ranking is None:
        return pd.DataFrame()
    best = ranking.methods[0]
    own_runs = {method: ranking.runs_of(method) for method in ranking.methods}
    if len(own_runs) > 1:
        own_runs[VIRTUAL_BEST] = ranking.virtual_best_runs
    return table_of(
        [
            {"method": method, "proved": proofs_of(own), "SGM (s)": typical_seconds(own)}
            | (ranking.cells(method, best) if len(own_runs) > 1 else {})
            for method, own in own_runs.items()
        ]
    )


def error_table(ranking: Ranking | None) -> pd.DataFrame:
    """Each method's mean error against that of the best one, and then the virtual best."""
    if ranking is None:
        return pd.DataFrame()
    has_rivals = len(ranking.methods) > 1
    methods = [*ranking.methods, VIRTUAL_BEST] if has_rivals else ranking.methods
    return table_of(
        [
            {"method": method, "mean error (%)": ranking.means[method]}
            | {"SGM (s)": typical_seconds(ranking.runs_of(method))}
            | (ranking.cells(method, ranking.methods[0]) if has_rivals else {})
            for method in methods
        ]
    )


def pair_table(ranking: Ranking | None) -> pd.DataFrame:
    """Every pair of methods. With only two, the ranking itself says it all."""
    if ranking is None or len(ranking.methods) < 3:
        return pd.DataFrame()
    return table_of(
        [
            {"method": method, "against": baseline} | ranking.cells(method, baseline)
            for baseline, method in combinations(ranking.methods, 2)
        ]
    )


def proofs_of(runs: pd.DataFrame) -> str:
    """Such as "7 of 9"."""
    return f"{runs['proved'].sum():,} of {len(runs):,}"


def _by_instance(runs: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    means = values.groupby([runs["digest"], runs["method"]]).mean().unstack("method")
    return means.reindex(columns=runs["method"].unique())
