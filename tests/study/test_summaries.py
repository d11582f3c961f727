"""The report's numbers, on runs small enough to work out on paper."""

import math

import pandas as pd
import pytest
from study.made_up import by_method, crash, run, scored

from stepshop.comparison.report import diagnostics, wording
from stepshop.comparison.report.columns import FORMATS
from stepshop.comparison.report.ranking import by_error, by_time
from stepshop.comparison.report.scoring import performance_ratios
from stepshop.comparison.report.summary import measures, summary
from stepshop.comparison.report.tables import shown_columns, shown_rows, write_as_csv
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
        *(run("a", "stops", 9, 9, 0.0), run("b", "stops", 10, 8, 14.9, timed_out=True)),
        *(crash("a", "crashes"), crash("b", "crashes")),
    )
    table = measures(runs)
    assert list(table["time (s)"].map(wording.three_digits)) == ["3.00", "≥ 3.00", "≥ 15.0"]
    assert list(table["proved (%)"]) == [100, 50, 0]


def test_the_first_has_the_most_proofs_on_the_instances_in_common():
    runs = scored(
        *(run("a", "quick", 9, 9, 0.01), run("b", "quick", 9, 8, 15, timed_out=True)),
        *(run(name, "sure", 9, 9, 14) for name in "ab"),
        *(run(name, "quick", 9, 9, 0.01) for name in "cde"),
        *(run(name, "wrong", 10, 10, 0.001) for name in "ab"),
    )
    assert by_time(runs).methods == ["sure", "quick", "wrong"]


def test_a_profile_keeps_the_instances_that_nobody_proved():
    runs = scored(
        *(run("a", "A", 9, 9, 1), run("a", "B", 9, 9, 5)),
        *(run("b", "A", 9, 8, 15, timed_out=True), run("b", "B", 9, 9, 14)),
        *(run("c", method, 9, 8, 15, timed_out=True) for method in "AB"),
    )
    assert list(performance_ratios(runs)) == [1, 5, math.inf, 1, math.inf, math.inf]


def test_the_summary_has_a_row_for_each_size_and_group_and_the_best_in_bold():
    rows = []
    for name, n, group, (a, b) in (("p", 5, "tight", (1, 3)), ("q", 5, "loose", (4, 2))):
        cell = {"n": n, "group": group}
        rows += [run(name, "A", 100, 100, a, nodes=7, root_bound=60, **cell)]
        rows += [run(name, "H", 110, **cell), run(name, "B", 100, 100, b, nodes=9, **cell)]
    cell = {"n": 9, "group": "tight", "timed_out": True}
    rows += [run("r", "A", 200, 150, 15, root_bound=100, **cell), run("r", "H", 260, **cell)]
    columns = shown_columns(summary(scored(*rows)), FORMATS)
    marked = {
        f"{x.method} {x.heading}".strip(): [c + "*" * (k in x.best) for k, c in enumerate(x.cells)]
        for x in columns
    }
    assert list(marked.items()) == [
        ("n", ["5", "5", "9"]),
        ("group", ["tight", "loose", "tight"]),
        ("instances", ["1", "1", "1"]),
        ("optima", ["1", "1", "0"]),
        ("A proved", ["1", "1", "0"]),
        ("A time (s)", ["1.00*", "4.00", "≥ 15.0"]),
        ("A nodes", ["7", "7", ""]),
        ("A LP gap (%)", ["40.00", "40.00", "50.00"]),
        ("A final gap (%)", ["0.00", "0.00", "25.00"]),
        ("B proved", ["1", "1", ""]),
        ("B time (s)", ["3.00", "2.00*", ""]),
        ("B nodes", ["9", "9", ""]),
        ("B final gap (%)", ["0.00", "0.00", ""]),
        ("H mean error (%)", ["10.00", "10.00", "30.00"]),
        ("H largest error (%)", ["10.00", "10.00", "30.00"]),
        ("H time (s)", ["1.00", "1.00", "≥ 15.0"]),
    ]


def test_an_optimum_of_0_gives_finite_errors_and_gaps_and_drops_no_instance():
    runs = scored(
        *(run(name, "A", 0, 0, root_bound=bound) for name, bound in (("a", -1e-9), ("b", -5))),
        *(run("a", "H", 0), run("b", "H", 7), run("a", "G", 0), run("b", "G", 0)),
    )
    figures = by_method(measures(runs))
    assert (figures["A"]["LP gap (%)"], figures["A"]["final gap (%)"]) == (0, 0)
    assert (figures["H"]["mean error (%)"], figures["H"]["largest error (%)"]) == (50, 100)
    assert by_error(runs).means[["G", "H"]].tolist() == [0, 50]


def test_a_claim_is_finished_and_counted_apart_unless_another_run_settles_it():
    claims = [run(name, "mine", 9, 9, 2, status="claimed") for name in "abcd"]
    rivals = [run("a", "A", 9, 9), run("b", "A", 8, 7), run("c", "A", 9, 7)]
    runs = scored(*claims, *rivals, run("d", "too", 10, 9, bound_unconfirmed=True))
    mine = runs[:4]
    assert list(mine["proved"]) == list(mine["proven"]) == [True, False, False, False]
    assert list(mine["claimed"]) == [False, False, True, True]
    assert list(mine["charged"]) == [2, 15, 2, 2]
    assert contradictions(runs) == ["b: mine claims an optimum of 9, but A found a schedule of 8"]
    assert summary(runs)["mine", "claimed"].tolist() == [2]
    assert wording.verdict(scored(claims[0])).endswith("1 only claimed.")
    no_order = run("a", "model", None, 9, claimed_value=9, solver_finished=True)
    both = scored(no_order, no_order | {"method": "older", "bound_unconfirmed": True})
    assert wording.verdict(both).endswith("Of 1 instance: 1 proved by one method only.")


def test_build_times_are_paired_by_instance():
    pyomo, pulp = "bigm-pyomo-highs", "bigm-pulp-cbc"
    runs = scored(
        run("a", pyomo, 100, 100, build_seconds=0.6),
        run("a", pulp, 100, 100, build_seconds=0.2),
        run("b", pyomo, 200, 150, build_seconds=9, timed_out=True),
    )
    (built,) = diagnostics.libraries(runs).to_dict("records")
    assert built["instances"] == 1
    assert math.isclose(built["median Pyomo / PuLP"], 3)


def test_a_mean_says_how_many_runs_it_covers_and_csv_keeps_numbers(tmp_path):
    runs = scored(
        *(run(name, "M", 100, 100, root_bound=60) for name in "ab"),
        *(run(name, "M", 100, 90, 15, timed_out=True) for name in "cde"),
    )
    assert "40.00 (2 runs)" in shown_rows(summary(runs), FORMATS)[0]
    write_as_csv(summary(runs), tmp_path / "summary.csv")
    (row,) = pd.read_csv(tmp_path / "summary.csv").to_dict("records")
    assert row["M: time (s)"] == pytest.approx((11**2 * 25**3) ** (1 / 5) - 10)
    assert (row["M: time (s) is"], row["runs in M: LP gap (%)"]) == ("at least", 2)


def test_other_settings_on_one_instance_make_another_method():
    runs = scored(
        *(run("a", "A", 9, 8, time_limit=1.0), run("a", "A", 9, 9, time_limit=60.0)),
        *(run("a", "H", 9), run("b", "H", 9, seed=1)),
    )
    assert list(runs["method"]) == ["A [limit 1 s]", "A [limit 60 s]", "H", "H"]
