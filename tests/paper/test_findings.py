"""The verdicts follow the data: the paper's own tables, and those tables with one thing changed."""

import pandas as pd
import pytest

from stepshop.comparison.reproduction import analysis, published
from stepshop.comparison.reproduction.published import GA, HEURISTICS

PAPER = published.cells()


def test_the_ga_is_best_only_if_it_is_at_every_size():
    assert analysis.ga_is_best(PAPER.rpd).holds
    worse_at_400 = PAPER.rpd.copy()
    worse_at_400.loc[400, GA] = 5.1
    evidence = analysis.ga_is_best(worse_at_400)
    assert not evidence.holds
    assert "n = 400: 5.10 against 5.05" in evidence.figures


def test_a_significant_loss_is_no_win():
    assert analysis.beats(PAPER.rpd, GA, HEURISTICS).holds
    assert not analysis.beats(-PAPER.rpd, GA, HEURISTICS).holds


def test_on_table_2_the_gas_lead_over_j2uv_is_not_significant():
    assert analysis.beats(PAPER.aep, GA, HEURISTICS[:3]).holds
    assert not analysis.beats(PAPER.aep, GA, HEURISTICS).holds


def test_one_significant_pair_makes_methods_unlike():
    assert analysis.alike(PAPER.aep, HEURISTICS[:3]).holds
    assert not analysis.alike(PAPER.aep, HEURISTICS).holds


def test_a_trend_must_hold_for_every_method():
    assert analysis.trend(PAPER.aep, +1).holds
    assert analysis.trend(PAPER.rpd[HEURISTICS], -1).holds
    assert not analysis.trend(PAPER.rpd, -1).holds


def test_the_hardest_level_is_read_from_the_nodes():
    assert analysis.hardest_w2(PAPER).holds
    assert not analysis.hardest_w2(PAPER._replace(nodes=1 / PAPER.nodes)).holds


@pytest.mark.parametrize(
    ("shift", "count", "holds"),
    [(0.26, 100, True), (-0.28, 100, False), (0.9, 4, True), (1.0, 4, False), (0, 1, None)],
)
def test_values_agree_within_their_sampling_error(shift, count, holds):
    # With an sd of 5, the margin is 1.96 * 5 * sqrt((1 / count + 1 / 100) / 27): 0.267 or 0.962.
    sd = pd.DataFrame(5.0, PAPER.aep.index, PAPER.aep.columns)
    evidence = analysis.agree((PAPER.aep + shift, PAPER.aep), (sd, sd), count, HEURISTICS)
    assert evidence.holds is holds
