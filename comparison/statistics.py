"""Tests for comparing methods over blocks of instances: one row a block, one column a method."""

import itertools
import math
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy  # It loads scipy.stats, which takes a second, only when a test is made.
from numpy.typing import ArrayLike

ALPHA = 0.05
RESAMPLES = 2000


class Significance(NamedTuple):
    """A test's statistic and p-value."""

    statistic: float
    p_value: float

    @property
    def significant(self) -> bool:
        return self.p_value < ALPHA


def kolmogorov_smirnov(sample: ArrayLike) -> Significance:
    """Test whether a sample is normal.

    The mean and variance come from the sample itself, which makes the textbook p-value far too
    large. So it is simulated (Lilliefors's correction), and is never under 0.0001.
    """
    values = np.asarray(sample, dtype=float).ravel()
    if np.allclose(values, values[0]):
        return Significance(math.nan, math.nan)
    stream = np.random.default_rng(0)
    normal = scipy.stats.monte_carlo_test(
        values, stream.standard_normal, _distance_from_normal, alternative="greater"
    )
    return Significance(float(normal.statistic), float(normal.pvalue))


def _distance_from_normal(values: ArrayLike, axis: int) -> ArrayLike:
    scores = scipy.stats.zscore(values, axis=axis, ddof=1)
    distance: ArrayLike = scipy.stats.ks_1samp(
        scores, scipy.stats.norm.cdf, axis=axis, method="asymp"
    ).statistic
    return distance


def rank_sums(blocks: pd.DataFrame) -> "pd.Series[float]":
    """Each method's ranks added over the blocks. The smallest value is rank 1; ties share ranks."""
    return blocks.rank(axis="columns").sum()


def friedman(blocks: pd.DataFrame) -> Significance:
    """Test whether the methods' ranks differ at all."""
    if (blocks.nunique(axis="columns") == 1).all():
        return Significance(0.0, 1.0)
    statistic, p_value = scipy.stats.friedmanchisquare(*blocks.to_numpy().T)
    return Significance(float(statistic), float(p_value))


def wnmt(blocks: pd.DataFrame) -> dict[tuple[str, str], Significance]:
    """The Wilcoxon-Nemenyi-McDonald-Thompson test of every pair, in its large-sample form.

    The statistic of (a, b) is a's rank sum less b's. The p-values allow for testing all pairs.
    """
    sums, spread = rank_sums(blocks), _rank_sum_spread(blocks)
    tests = {}
    for a, b in itertools.permutations(blocks.columns, 2):
        difference = float(sums[a] - sums[b])
        p_value = scipy.stats.studentized_range.sf(abs(difference) / spread, len(sums), math.inf)
        tests[a, b] = Significance(difference, float(p_value))
    return tests


def wnmt_threshold(blocks: pd.DataFrame) -> float:
    """The difference in rank sums above which `wnmt` is significant."""
    quantile = scipy.stats.studentized_range.isf(ALPHA, blocks.shape[1], math.inf)
    return float(quantile) * _rank_sum_spread(blocks)


def bootstrap_means(blocks: pd.DataFrame) -> pd.DataFrame:
    """The columns' means in seeded resamples of whole rows, which keeps the methods paired."""
    values, stream = blocks.to_numpy(dtype=float), np.random.default_rng(0)
    draws = (stream.integers(len(values), size=len(values)) for _ in range(RESAMPLES))
    sums = [np.bincount(rows, minlength=len(values)) @ values for rows in draws]
    return pd.DataFrame(np.array(sums) / len(values), columns=blocks.columns)


def percentile_interval(resampled: ArrayLike) -> tuple[float, float]:
    """Efron's percentile interval, at the level 1 - ALPHA."""
    low, high = np.quantile(np.asarray(resampled, dtype=float), [ALPHA / 2, 1 - ALPHA / 2])
    return float(low), float(high)


def wilcoxon_of_pairs(blocks: pd.DataFrame) -> dict[tuple[str, str], float]:
    """The two-sided signed-rank p-value of every pair of columns, corrected by `holm`.

    Rows in which the two are equal, as when both ran into the time limit, are left out.
    """
    pairs, p_values = list(itertools.combinations(blocks.columns, 2)), []
    for a, b in pairs:
        # Rounded, so that the noise of averaging equal values is not taken for a difference.
        differences = (blocks[a] - blocks[b]).round(10)
        differences = differences[differences != 0]
        p_values.append(
            float(scipy.stats.wilcoxon(differences).pvalue) if len(differences) else 1.0
        )
    return dict(zip(pairs, holm(p_values), strict=True))


def rows_needed(columns: int) -> int:
    """The fewest rows on which `wilcoxon_of_pairs` can find a difference among so many columns.

    If one column wins all of n rows, its p-value is 2 / 2^n, times the number of pairs.
    """
    return math.floor(math.log2(2 * max(1, math.comb(columns, 2)) / ALPHA)) + 1


def holm(p_values: list[float]) -> list[float]:
    """Holm's (1979) step-down correction, which bounds the chance of any false finding."""
    corrected, largest = list(p_values), 0.0
    for rank, index in enumerate(np.argsort(p_values)):
        largest = max(largest, (len(p_values) - rank) * p_values[index])
        corrected[index] = min(largest, 1.0)
    return corrected


def _rank_sum_spread(blocks: pd.DataFrame) -> float:
    rows, methods = blocks.shape
    return math.sqrt(rows * methods * (methods + 1) / 12)
