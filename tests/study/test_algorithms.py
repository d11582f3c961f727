"""A user's own algorithm in a study."""

import os
import signal
import time

import pandas as pd
import pytest

import stepshop
from stepshop import Answer, evaluate, generate
from stepshop.comparison.report.findings import findings_of
from stepshop.comparison.study.execution import worker
from stepshop.comparison.study.execution.runner import run_study
from stepshop.comparison.study.task import RunSettings
from support import brute_force

INSTANCE = generate(4)
OPTIMUM, AS_LISTED = brute_force(INSTANCE), evaluate(INSTANCE, INSTANCE.names).value


@pytest.mark.slow
def test_an_algorithm_with_a_bound_is_ranked_as_exact_with_its_trace_and_nodes(tmp_path):
    best = stepshop.solve(INSTANCE, "enumerate").sequence

    def warm(instance, seed, initial_sequence, report_progress):
        report_progress(Answer(initial_sequence, lower_bound=1))
        return Answer(best, lower_bound=OPTIMUM, nodes=seed)

    def cold(instance):
        signal.raise_signal(signal.SIGINT)  # A worker leaves Ctrl-C to its study.
        return Answer(best, lower_bound=OPTIMUM)

    settings = RunSettings(seed=11, start="warm")
    runs = run_study([([INSTANCE], [warm, cold])], settings, repeats=2, out=tmp_path)
    assert list(runs["nodes"][:2]) == [11, 12]
    assert list(runs["warm_start"]) == [True, True, False, False]
    assert not runs["seed_withheld"].any()
    (found,) = findings_of(runs, {})
    assert (sorted(found.times.methods), found.errors) == (["cold", "warm"], None)
    assert "warm got the schedule, but no bound" in found.cautions[0]
    trace = pd.read_csv(tmp_path / "traces.csv").query("method == 'warm' and repeat == 0")
    assert list(trace["lower_bound"].dropna().unique()) == [1, OPTIMUM]


@pytest.mark.slow
def test_a_reported_answer_outlives_its_process_and_is_still_checked(monkeypatch):
    monkeypatch.setattr(worker, "GRACE_SECONDS", 1.5)

    def hangs(instance, time_limit, report_progress):
        report_progress(Answer(instance.names, lower_bound=5, nodes=7))
        time.sleep(600)

    def crashes_with_a_false_proof(instance, report_progress):
        report_progress(Answer(instance.names, lower_bound=AS_LISTED))
        os._exit(3)

    runs = stepshop.compare(INSTANCE, [hangs, crashes_with_a_false_proof], time_limit=0.1)
    hung, crashed = runs.to_dict("records")
    kept = {"status": "feasible", "kind": "exact", "value": AS_LISTED, "lower_bound": 5, "nodes": 7}
    assert hung.items() >= {**kept, "timed_out": True, "sequence": list(INSTANCE.names)}.items()
    assert hung["seconds_to_best"] < 1.5 < hung["seconds"]
    assert "killed, as it hung" in hung["message"]

    assert (crashed["status"], crashed["failure"]) == ("error", "error")
    assert str(OPTIMUM) in crashed["message"]
