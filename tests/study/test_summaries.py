"""The report's numbers, on runs small enough to work out by hand."""

import math

import pandas as pd
import pytest
from study.made_up import by_method, crash, run, scored

from stepshop.comparison.report import diagnostics, summaries, wording
from stepshop.comparison.report.columns import FORMATS
from stepshop.comparison.report.tables import shown_rows, write_table
from stepshop.comparison.study.agreement import contradictions


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (run("a", "B", 100, 100), []),
        (run("a", "B", 120, 90), []),
        (run("a", "bnb-paper", 104, kind="unsound"), []),
        (run("a", "B", 90, 90, allow_idle=True), []),
        (run("b", "B", 90, 90), []),
        (run("a", "B", 99, 99), ["a: A claims an optimum of 100, but B found a schedule of 99"]),
        (run("a", "B", 99), ["a: A claims an optimum of 100, but B found a schedule of 99"]),
        (
            run("a", "B", None, 101),
            ["a: B claims a lower bound of 101, but A found a schedule of 100"],
        ),
    ],
)
def test_a_contradiction_is_a_bound_above_a_known_schedule(other, expected):
    runs = scored(run("a", "A", 100, 100), other)
    assert contradictions(runs) == expected
    assert ("contradict each other" in wording.verdict(runs)) == bool(expected)


def test_agreement_is_claimed_only_where_there_are_two_proofs():
    agreed = [run("a", "A", 7.5, 7.5), run("a", "B", 7.5, 7.5)]
    assert wording.verdict(scored(*agreed)) == "Both exact methods agree: the optimum is 7.5."
    assert "agree" not in wording.verdict(scored(agreed[0], run("a", "H", 7.5)))
    assert "No optimum was proved" in wording.verdict(scored(run("a", "A", 9, 7)))
    mixed = scored(*agreed, run("b", "A", 9, 9), crash("b", "B"), run("c", "A", 9, 8))
    assert wording.verdict(mixed).endswith("agree; 1 proved by one method only; 1 not proved.")


def test_time_outs_and_crashes_count_for_the_whole_limit():
    runs = scored(
        *(run(name, "steady", 9, 9, seconds) for name, seconds in (("a", 1), ("b", 7))),
        *(run("a", "stalls", 9, 9, 0.0), run("b", "stalls", 10, 8, 14.9, timed_out=True)),
        *(crash("a", "crashes"), crash("b", "crashes")),
    )
    times = by_method(summaries.times(runs))
    means = {method: row["SGM (s)"] for method, row in times.items()}
    assert means == pytest.approx({"steady": 3, "stalls": 3, "crashes": 15})
    shown = summaries.times(runs)["SGM (s)"].map(wording.three_digits)
    assert list(shown) == ["3.00", "≥ 3.00", "≥ 15.0"]
    assert (times["stalls"]["time-outs"], times["stalls"]["longest proof (s)"]) == (1, 0)
    proved = by_method(summaries.proved(runs))
    assert [row["proved (%)"] for row in proved.values()] == [100, 50, 0]
    assert proved["crashes"]["failed"] == 2


def test_the_fastest_has_the_most_proofs_on_the_instances_in_common():
    runs = scored(
        *(run("a", "quick", 9, 9, 0.01), run("b", "quick", 9, 8, 15, timed_out=True)),
        *(run(name, "sure", 9, 9, 14) for name in "ab"),
        *(run(name, "quick", 9, 9, 0.01) for name in "cde"),
        *(run(name, "wrong", 10, 10, 0.001) for name in "ab"),
    )
    (row,) = summaries.fastest(runs).to_dict("records")
    assert (row["fastest"], row["proofs"], row["runner-up"]) == ("sure", 2, "quick")


def test_a_profile_keeps_the_instances_that_nobody_proved():
    runs = scored(
        *(run("a", "A", 9, 9, 1), run("a", "B", 9, 9, 5)),
        *(run("b", "A", 9, 8, 15, timed_out=True), run("b", "B", 9, 9, 14)),
        *(run("c", "A", 9, 9, 2), run("c", "B", 9, 9, 3)),
        *(run("d", method, 9, 8, 15, timed_out=True) for method in "AB"),
    )
    table = summaries.profile(runs).set_index("method")
    shares = table[["fastest (%)", "within 2x (%)", "within 10x (%)", "within 1000x (%)"]]
    assert shares.to_numpy().tolist() == [[50, 50, 50, 50], [25, 50, 75, 75]]


def test_errors_against_an_optimum_are_kept_apart_from_the_rest():
    runs = scored(
        *(run("a", "A", 100, 100), run("a", "H", 110)),
        *(run("b", "A", 200, 150), run("b", "H", 260)),
        *(run("zeros", "A", 0, 0), run("zeros", "H", 0)),
    )
    assert by_method(summaries.errors(runs, proven=True))["H"]["mean error (%)"] == 5
    assert by_method(summaries.errors(runs, proven=False))["H"]["mean error (%)"] == 30


def test_gaps_nodes_and_build_times():
    pyomo, pulp = "bigm-pyomo-highs", "bigm-pulp-cbc"
    runs = scored(
        run("a", pyomo, 100, 100, root_bound=60, nodes=10, build_seconds=0.6),
        run("a", pulp, 100, 100, build_seconds=0.2),
        run("b", pyomo, 200, 150, root_bound=100, nodes=999, build_seconds=9, timed_out=True),
    )
    root, final, nodes = (
        by_method(table(runs))[pyomo]
        for table in (diagnostics.root_gaps, diagnostics.final_gaps, diagnostics.nodes)
    )
    assert (root["mean gap to optimum (%)"], root["mean gap to best known (%)"]) == (40, 50)
    assert (final["mean gap (%)"], final["mean when unproved (%)"]) == (12.5, 25)
    assert (nodes["mean nodes"], nodes["mean nodes when stopped"]) == (10, 999)
    (built,) = diagnostics.libraries(runs).to_dict("records")
    assert built["instances"] == 1
    assert math.isclose(built["median Pyomo / PuLP"], 3)


def test_a_mean_says_how_many_runs_it_covers_and_csv_keeps_numbers(tmp_path):
    runs = scored(
        *(run(name, "M", 100, 100, root_bound=60) for name in "ab"),
        *(run(name, "M", 100, 90, 15, root_bound=50, timed_out=True) for name in "cde"),
    )
    shown = shown_rows(diagnostics.root_gaps(runs), FORMATS)
    assert shown == [["5", "M", "5", "40.00 (2 runs)", "50.00 (3 runs)", ""]]
    write_table(summaries.times(runs), tmp_path / "times", FORMATS)
    (row,) = pd.read_csv(tmp_path / "times.csv").to_dict("records")
    assert row["SGM (s)"] == pytest.approx((11**2 * 25**3) ** (1 / 5) - 10)
    assert (row["SGM (s) is"], row["runs in SGM (s)"]) == ("at least", 5)
    assert (row["median proof (s)"], row["runs in median proof (s)"]) == (1, 2)


def test_other_settings_on_one_instance_make_another_method():
    runs = scored(
        *(run("a", "A", 9, 8, time_limit=1.0), run("a", "A", 9, 9, time_limit=60.0)),
        *(run("a", "H", 9), run("b", "H", 9, seed=1)),
    )
    assert list(runs["method"]) == ["A [limit 1 s]", "A [limit 60 s]", "H", "H"]
