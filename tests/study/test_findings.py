"""Rankings, their certainty, and the cautions beside them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from study.made_up import by_method, run, scored

from stepshop.comparison import statistics
from stepshop.comparison.report import listings, ranking, wording
from stepshop.comparison.report.cautions import cautions
from stepshop.comparison.report.findings import Findings
from stepshop.comparison.report.summary import measures
from stepshop.solvers.mip.backends.table import SOLVERS


def timed(**seconds):
    """Proofs in these times, on the instances 0, 1 and so on."""
    return [run(str(k), x, 9, 9, time) for x in seconds for k, time in enumerate(seconds[x])]


def answer(*rows):
    runs = scored(*rows)
    return " ".join(Findings.of(runs, runs, {}).headlines[0])


def test_a_steady_difference_is_significant_with_a_tight_interval():
    times = np.linspace(2, 3, 10)
    rows = timed(slow=3 * times, fast=times, slower=4 * times)
    table = by_method(ranking.ranking_table(ranking.by_time(scored(*rows))))
    assert list(table) == ["fast", "slow", "slower", "(virtual best)"]
    slow = table["slow"]
    assert slow["SGM ratio"] == pytest.approx(slow["SGM (s)"] / table["fast"]["SGM (s)"])
    assert 2.99 < slow["95% from"] < slow["SGM ratio"] < slow["95% to"] < 3.01
    assert slow["p (Holm)"] == pytest.approx(3 * 2 / 2**10)  # Ten wins of ten, in three pairs.
    assert answer(*rows).startswith("On 10 instances of 5 jobs, fast is the fastest exact method.")


def test_methods_that_take_turns_do_not_differ_and_the_virtual_best_beats_both():
    rows = timed(A=[1, 7] * 4, B=[7, 1] * 4)
    table = by_method(ranking.ranking_table(ranking.by_time(scored(*rows))))
    assert table["B"]["95% from"] < 1 < table["B"]["95% to"]
    assert [row["SGM (s)"] for row in table.values()] == pytest.approx([3, 3, 1])
    assert "its lead in time over B is not significant" in answer(*rows)


def test_repeats_are_one_method_and_no_further_evidence():
    rows = [
        run("a", method, 9, 9, factor * seconds, repeat=k, seed=k)
        for method, factor in (("A", 1), ("B", 2))
        for k, seconds in enumerate([1, 2, 3, 4, 5, 6, 7])
    ]
    assert "this rests on 1 instance" in answer(*rows)
    spread = by_method(listings.repeats(scored(*rows)))
    assert list(spread) == ["A", "B"]
    figures = [
        spread["A"][x] for x in ("repeats", "mean SGM (s)", "sd (s)", "median slowest / fastest")
    ]
    assert figures == pytest.approx([7, 4, np.std(range(7), ddof=1), 7])


def test_time_outs_make_a_ratio_a_floor_and_proofs_come_before_time():
    stopped = run("6", "B", 9, 8, 15, timed_out=True)
    assert "took at least" in answer(*timed(A=[1] * 7, B=[2] * 6), stopped)
    assert "A proved the most, but B was" in answer(*timed(A=[9] * 7, B=[1] * 6), stopped)


def test_a_ratio_of_two_methods_that_timed_out_is_marked_and_never_plainly_significant():
    stopped = [run("8", method, 9, 8, 15, timed_out=True) for method in "AB"]
    rows = [*timed(A=[1] * 8, B=[2] * 8), *stopped]
    slower = ranking.by_time(scored(*rows)).cells("B", "A")
    assert wording.three_digits(slower["SGM ratio"]).startswith("† 1.")
    assert slower["p (Holm)"] < 0.05
    assert slower["significant"] == "yes, but runs were cut short"
    assert "is the fastest" not in answer(*rows)
    assert "true ratio may be higher or lower" in answer(*rows)
    assert "significant only for times that are cut off" in answer(*rows)


@pytest.mark.parametrize(("methods", "needed"), [(2, 6), (3, 7), (5, 9)])
def test_a_sample_that_is_too_small_gets_the_size_that_is_needed(methods, needed):
    def clear_cut(count):
        return timed(**{f"M{k}": (k + 1) * np.linspace(2, 3, count) for k in range(methods)})

    assert f"needs at least {needed} instances" in answer(*clear_cut(needed - 1))
    assert "the difference is significant" in answer(*clear_cut(needed))
    blocks = ranking.by_time(scored(*clear_cut(needed - 1))).scores
    assert min(statistics.wilcoxon_of_pairs(blocks).values()) >= 0.05


def test_a_wide_lead_on_few_instances_is_not_called_unclear():
    stopped = [run(str(k), x, 9, 8, 15, timed_out=True) for k in range(6) for x in "BC"]
    assert answer(*timed(A=[0.01] * 6), *stopped).startswith(
        "On 6 instances of 5 jobs, A proved the most, but the sample is too small to test."
    )


def test_a_race_of_milliseconds_gives_its_sizes_and_says_little():
    rows = [row | {"n": 6 + 2 * (k % 2)} for k, row in enumerate(timed(A=[2e-4] * 8, B=[2e-3] * 8))]
    assert answer(*rows).startswith("On 8 instances of 6 and 8 jobs, A is the fastest")
    assert "says little about larger instances" in answer(*rows)


def test_heuristics_are_ranked_by_their_errors():
    rows = [
        run(str(k), x, 100 + more * (k + 1)) for k in range(7) for x, more in (("G", 1), ("H", 0))
    ]
    assert "5 jobs, H found the best schedules among the heuristics. H is" in answer(*rows)
    assert "G, is 4.00 percentage points worse (95% interval" in answer(*rows)


def test_the_intervals_and_corrections_match_their_references():
    assert statistics.holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])
    sample = np.random.default_rng(1).normal(size=400)
    interval = statistics.percentile_interval(statistics.bootstrap_means(pd.DataFrame(sample))[0])
    assert interval == pytest.approx(stats.ttest_1samp(sample, 0).confidence_interval(), abs=0.01)
    assert statistics.wilcoxon_of_pairs(pd.DataFrame({"a": sample, "b": sample})) == {("a", "b"): 1}


@pytest.mark.parametrize(("seconds", "shift"), [(0.00003, 0.001), (0.05, 0.01), (500, 10)])
def test_the_shift_suits_the_fastest_method_and_no_time_reads_zero(seconds, shift):
    runs = scored(*timed(A=[seconds], B=[900]))
    assert set(runs["shift"]) == {shift}
    assert float(wording.three_digits(measures(runs)["time (s)"][0])) == seconds


def test_a_model_with_no_order_is_proved_when_its_solver_finishes_and_nothing_refutes_it():
    def model(instance, value, **more):
        return run(instance, "M", None, value, claimed_value=value, solver_finished=True) | more

    rivals = [run(instance, "A", 9, 9) for instance in "abcd"]
    stopped = model("d", 9, solver_finished=False, lower_bound=8)
    runs = scored(model("a", 9), model("b", 8), model("c", 10), stopped, model("e", 7), *rivals)
    assert list(runs["proved"][:5]) == [True, False, False, False, True]
    assert list(runs["disputed"][:5]) == [False, True, True, False, False]
    assert any(line.startswith("M gave no schedule") for line in cautions(runs, {}))


START = {"warm_start": True, "start_value": 9, "start_bound": 9}
COMMON = START | {"start": "warm", "start_seconds": 0.5}


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ({}, {}, None),
        ({"warm_start": True}, {}, None),  # As in bnb, the heuristic is a part of the method.
        (
            START,
            {},
            "A began from a heuristic schedule, and B did not. The start alone was a proof",
        ),
        (COMMON, COMMON | {"start_bound": 8}, "not counted. The start alone was a proof in 1 of"),
        ({"cpu_seconds": 0.4}, {"cpu_seconds": 0.99}, "only 40% of wall time for A."),
        ({"machine": "old"}, {"machine": "new"}, "mixes versions, so compare its times with care"),
        (*({"solver": "highs", "solver_version": x} for x in "12"), "HiGHS 1 and 2"),
        ({"message": "it rests on you"}, {"message": "it rests on you"}, "A and B: it rests on"),
    ],
)
def test_each_caution_is_given_once_and_only_when_it_holds(a, b, expected):
    machines = {key: {"cpu": "one", "versions": {"numba": key}} for key in ("old", "new")}
    found = cautions(scored(run("a", "A", 9, 9, **a), run("a", "B", 9, 9, **b)), machines)
    assert [expected in line for line in found] == [True] * (expected is not None)


@pytest.mark.parametrize("solver", SOLVERS.values(), ids=SOLVERS)
def test_a_commercial_solvers_times_come_with_a_warning(solver):
    found = cautions(scored(run("a", "A", 9, 9, solver=solver.name)), {})
    assert ["may forbid publishing" in line for line in found] == [True] * solver.commercial
