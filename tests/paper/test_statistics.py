import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stepshop.comparison import statistics
from stepshop.comparison.reproduction import published
from stepshop.comparison.reproduction.analysis import by_factor, normality

PAPER = published.cells()


def test_table_3_gives_the_published_rank_sums():
    assert statistics.rank_sums(PAPER.rpd).tolist() == [112, 76, 108, 78, 31]
    assert published.rank_sums()["large"].tolist() == [112, 76, 108, 78, 31]


def test_table_2_gives_rank_sums_a_little_off_the_published_ones():
    assert statistics.rank_sums(PAPER.aep).tolist() == [117, 115, 90, 56, 27]


def test_friedman_on_table_3_follows_from_those_rank_sums():
    squares = sum(total**2 for total in (112, 76, 108, 78, 31))
    test = statistics.friedman(PAPER.rpd)
    assert test.statistic == pytest.approx(12 * squares / (27 * 5 * 6) - 3 * 27 * 6)
    assert round(test.statistic, 2) == 62.58
    assert test.p_value < 0.0001


def test_wnmt_on_table_3_separates_the_pairs_past_the_published_threshold():
    assert round(statistics.wnmt_threshold(PAPER.rpd)) == 32
    tests = statistics.wnmt(PAPER.rpd)
    assert tests["GA", "J2U-pi"].statistic == 31 - 76
    assert len(tests) == 20
    assert all(test.significant == (abs(test.statistic) >= 32) for test in tests.values())


def test_wnmt_of_two_methods_is_the_sign_test():
    blocks = pd.DataFrame({"a": [0] * 15 + [2] * 5, "b": 1})
    expected = 2 * stats.norm.sf((15 - 5) / math.sqrt(20))
    assert statistics.wnmt(blocks)["a", "b"].p_value == pytest.approx(expected)


def test_kolmogorov_smirnov_on_table_3_gives_the_published_statistic():
    test = normality(PAPER.rpd)
    assert round(test.statistic, 3) == 0.096
    assert test.significant


def test_kolmogorov_smirnov_allows_for_the_estimated_mean_and_variance():
    skewed = stats.gamma(2).ppf(np.linspace(0.005, 0.995, 100))
    assert stats.kstest(stats.zscore(skewed, ddof=1), "norm").pvalue > 0.05
    assert statistics.kolmogorov_smirnov(skewed).significant
    assert not statistics.kolmogorov_smirnov(np.random.default_rng(1).normal(7, 3, 100)).significant


def test_methods_that_always_tie_share_their_ranks_and_do_not_differ():
    blocks = pd.DataFrame(np.zeros((4, 3)), columns=list("abc"))
    assert statistics.rank_sums(blocks).tolist() == [8, 8, 8]
    assert not statistics.friedman(blocks).significant
    assert not statistics.kolmogorov_smirnov(blocks).significant


def test_our_summaries_of_tables_2_and_3_are_the_published_ones_but_for_one_slip():
    off = []
    for number, means in ((5, PAPER.aep), (6, PAPER.rpd)):
        ours, printed = by_factor(means), published.summary(number)
        assert list(ours.index) == list(printed.index)
        differences = (ours - printed).abs().stack()
        off += list(differences[differences > 0.011].index)
    assert off == [("12", cells, "GA") for cells in ("w1 = 0.75", "w2 = 0.25", "all")]


def test_table_4_holds_sums_of_three_cells():
    printed = published.summary(4)["nodes"]
    means = by_factor(PAPER.nodes)["mean"].loc[printed.index]
    assert printed.tolist() == pytest.approx((3 * means).tolist(), abs=2.5)
