"""Starts, repeats and traces, from the request to the stored rows."""

import json

import pandas as pd
import pytest

import stepshop
from stepshop import Instance, generate
from stepshop.comparison.study import starts
from stepshop.comparison.study.execution.runner import run_study
from stepshop.comparison.study.storage import traces
from stepshop.comparison.study.task import RunSettings
from stepshop.comparison.trace_plot import plot_trace
from stepshop.models.schedule import schedule_of
from stepshop.solvers.method import Method
from stepshop.solvers.result import Claim

#: Named jobs with decimal times, so that neither indices nor ticks can pass for the real thing.
INSTANCE = Instance(*(column / 10 for column in generate(7).columns), names="GFEDCBA")


def study(out, methods, repeats=1, **settings):
    return run_study([([INSTANCE], methods)], RunSettings(**settings), repeats=repeats, out=out)


def echo(kind):
    """A method that returns the start that it is given, and tells what else it saw."""

    def target(instance, run, warm_start=None):
        note = json.dumps([run.seed, instance.names, warm_start])
        if run.start is None:
            return Claim(range(len(instance)), note=note)
        return Claim(*run.start, note=note)

    return Method(kind, kind, "", target, options={"warm_start": bool}, rests_on="own code")


@pytest.mark.slow
def test_repeats_have_their_own_seeds_and_orders_and_share_one_stored_start(tmp_path):
    study(tmp_path, [echo("exact")], repeats=2, seed=2**32 - 1, start="warm")
    stored = (tmp_path / "starts.jsonl").read_text()
    methods = [echo("exact"), echo("heuristic")]
    runs = study(tmp_path, methods, repeats=3, seed=2**32 - 1, start="warm")
    assert (tmp_path / "starts.jsonl").read_text() == stored
    assert len((tmp_path / "runs.jsonl").read_text().splitlines()) == 6

    start, exact, heuristic = json.loads(stored), runs[:3], runs[3:]
    assert list(exact["sequence"]) == [start["sequence"]] * 3
    for column in ("makespan", "start_value"):
        assert set(exact[column]) == {stepshop.evaluate(INSTANCE, start["sequence"]).makespan}
    assert set(exact["lower_bound"]) == set(exact["start_bound"]) == {start["lower_bound"]}
    assert list(runs["warm_start"]) == [True] * 3 + [False] * 3

    seeds, orders, _ = zip(*map(json.loads, exact["message"]), strict=True)
    assert list(seeds) == list(exact["seed"]) == [2**32 - 1, 0, 1]
    assert orders[0] == list(INSTANCE.names)
    assert len(set(map(tuple, orders))) == 3
    assert list(heuristic["sequence"]) == list(orders)
    for run in heuristic.itertuples():
        assert stepshop.evaluate(INSTANCE, run.sequence).makespan == run.makespan


@pytest.mark.slow
def test_the_rows_say_who_had_a_start(tmp_path):
    methods = ["bnb", "bnb-basic", "tight-pulp-highs", "j2u"]
    rows = {start: study(tmp_path, methods, start=start) for start in (None, "cold", "warm")}
    assert list(rows[None]["warm_start"]) == [True, False, False, False]
    assert list(rows["cold"]["warm_start"]) == [False] * 4
    assert list(rows["warm"]["warm_start"]) == [True, True, True, False]
    assert rows[None]["start_value"].isna().all()
    assert rows["warm"]["start_value"].nunique() == 1
    assert len({runs.loc[2, "root_bound"].round(4) for runs in rows.values()}) == 1

    assert len(pd.read_csv(tmp_path / "results.csv")) == 10  # No start applies to the heuristic.
    assert set(pd.read_csv(tmp_path / "traces.csv")["start"].dropna()) == {"cold", "warm"}


def test_a_start_that_cannot_be_found_fails_its_runs(monkeypatch):
    broken = Method("warm start", "heuristic", "", lambda *_: 1 / 0, rests_on="own code")
    monkeypatch.setattr(starts, "START_FINDER", broken)
    (run,) = study(None, [echo("exact")], start="warm").itertuples()
    assert run.status == "error"
    assert "no warm start was found: ZeroDivisionError" in run.message


def test_a_trace_has_each_change_in_the_users_units_and_the_end(tmp_path):
    def improves(instance, run):
        for order in (range(7), [5, 4, 1, 0, 2, 3, 6]):
            run.offer(order, int(schedule_of(instance, order).makespan))
        run.show(lower_bound=10)
        run.show(lower_bound=10**6)  # The result does not bear this one out.
        return Claim(run.best.order, lower_bound=20)

    method = Method("m", "exact", "", improves, rests_on="own code")
    (run,) = study(tmp_path, [method], time_limit=50).itertuples()
    trace = pd.read_csv(tmp_path / "traces.csv")
    assert trace["value"].equals(trace["makespan"])
    first = stepshop.evaluate(INSTANCE, INSTANCE.names).makespan
    assert list(trace["makespan"]) == [first] + [run.makespan] * 3
    assert list(trace["lower_bound"].fillna(0)) == [0, 0, 1, 2]
    assert trace["seconds"].is_monotonic_increasing
    assert list(trace["seconds"][[1, 3]]) == pytest.approx([run.seconds_to_best, run.seconds])
    assert trace["seconds"][0] <= run.primal_integral <= run.seconds_to_best
    assert run.dual_integral == pytest.approx(50 * (1 - 2 / run.makespan), abs=run.seconds)


def test_the_integrals_are_those_of_berthold():
    points = [(1, 200, None), (2, 200, 50), (4, 125, 80), (5, 125, 80)]
    assert traces.gap_integral(points, traces.VALUE, 100, 10) == pytest.approx(1 + 1.5 + 1.2)
    assert traces.gap_integral(points, traces.BOUND, 100, 10) == pytest.approx(2 + 1 + 1.2)
    assert traces.gap_integral(points, traces.VALUE, 100, 3) == pytest.approx(1 + 1)
    assert traces.gap_integral([(2, 0, 0)], traces.VALUE, 0, 10) == 2
    assert traces.gap_integral([(2, None, None)], traces.VALUE, 100, 10) == 10
    assert traces.seconds_to_best(points) == 4


def test_a_long_trace_is_capped_and_keeps_what_matters():
    points = [(1.001**k, max(1000, 4000 - k), k // 10) for k in range(5000)]
    end = (200, 1000, 499)
    whole, short = [*points, end], [*traces.thinned(points, end), end]
    assert len(short) <= traces.MAX_POINTS
    assert (short[0], traces.seconds_to_best(short)) == (whole[0], traces.seconds_to_best(whole))
    for side in (traces.VALUE, traces.BOUND):
        exact = traces.gap_integral(whole, side, 1000, 200)
        assert traces.gap_integral(short, side, 1000, 200) == pytest.approx(exact, rel=0.05)


@pytest.mark.parametrize(
    ("points", "text"),
    [([(0.001, 9, None), (2, 7.5, 7)], "best makespan: 7.5"), ([(1, None, None)], "no schedule")],
)
def test_one_run_can_be_drawn(points, text, tmp_path):
    plot_trace(points, "$a", tmp_path / "trace.svg")
    assert text in (tmp_path / "trace.svg").read_text(encoding="utf-8")
