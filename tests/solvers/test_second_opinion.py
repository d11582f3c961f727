"""No bound from outside is passed on if a brief search of our own can beat it."""

import re
import time
from unittest.mock import Mock

import pytest

from stepshop import Answer, Interrupted, evaluate, example, generate, solve
from stepshop.data.templates import pyomo_model
from stepshop.models.schedule import schedule_of
from stepshop.solvers import second_opinion
from stepshop.solvers.method import Method
from stepshop.solvers.result import Claim
from stepshop.solvers.runtime.run import WarmStart
from support import reference_cases


def claiming_optimal(order):
    def claim(instance, run):
        makespan = schedule_of(instance, order, run.allow_idle).makespan
        return Claim(order, makespan, makespan)

    return Method("outsider", "exact", "", claim)


def named_sequence(message):
    names, makespan = re.search(
        r"the sequence (\S+) has a makespan of ([\d.]+)\. ", message
    ).groups()
    return names.split(","), float(makespan)


@pytest.mark.parametrize("allow_idle", [False, True])
@pytest.mark.parametrize("instance", [example("decimals"), generate(20, seed=1), generate(150)])
def test_a_false_optimum_is_an_error_that_names_a_better_sequence(instance, allow_idle):
    order = list(range(len(instance)))[::-1]
    claimed = schedule_of(instance, order, allow_idle).makespan
    result = solve(instance, claiming_optimal(order), allow_idle=allow_idle)
    assert (result.status, result.lower_bound) == ("error", None)
    assert f"below {claimed}" in result.message
    assert "likely cause" in result.message
    sequence, makespan = named_sequence(result.message)
    assert evaluate(instance, sequence, allow_idle=allow_idle).makespan == makespan < claimed


def test_a_bound_is_refuted_exactly_when_it_is_above_the_optimum():
    for instance, allow_idle, optimum in reference_cases()[::3]:
        for excess, status in enumerate(["no_solution", "error"]):
            claim = Claim(lower_bound=optimum + excess)
            method = Method("outsider", "exact", "", lambda *_, claim=claim: claim)
            assert solve(instance, method, allow_idle=allow_idle).status == status


def test_the_search_repeats_exactly_and_is_shared():
    instance, method = generate(60, seed=3), claiming_optimal(list(range(60)))
    first = solve(instance, method).message
    second_opinion._search.cache_clear()
    assert solve(instance, method, seed=5).message == solve(instance, method).message == first
    assert second_opinion._search.cache_info().hits == 1


def test_the_search_is_not_timed(monkeypatch):
    clock = [0.0]
    search = second_opinion._search

    def slow_search(*arguments):
        clock[0] += 100
        return search(*arguments)

    monkeypatch.setattr(time, "perf_counter", lambda: 1 + clock[0])
    monkeypatch.setattr(second_opinion, "_search", slow_search)
    result = solve(example("printed-bound"), claiming_optimal([0, 1]))
    assert (result.status, result.seconds, clock[0]) == ("optimal", 0, 100)


def test_ctrl_c_during_the_search_keeps_the_schedule_but_not_the_unchecked_bound(monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(second_opinion, "_search", interrupted)
    with pytest.raises(Interrupted) as stop:
        solve(example("printed-bound"), claiming_optimal([0, 1]))
    assert (stop.value.result.status, stop.value.result.lower_bound) == ("feasible", None)


def test_a_model_that_excludes_the_optimum_is_caught():
    def first_job_first(instance):
        model, x, makespan = pyomo_model.build(instance)
        model.first = pyomo_model.pyo.Constraint(expr=x[0, 0] == 1)
        return model, x, makespan

    result = solve(example("workshop"), first_job_first)
    assert result.status == "error"
    assert named_sequence(result.message)[1] == 56


def test_a_users_proof_that_our_search_cannot_settle_is_only_claimed():
    instance = generate(60, seed=1, machines=3, objective="total-completion")
    ours = second_opinion._search(instance, False, 2**50)
    sequence = [instance.names[j] for j in ours.order]
    result = solve(instance, lambda _: Answer(sequence, ours.value))
    assert result.status in ("claimed", "error")  # A better schedule may turn up, but no proof.


@pytest.mark.parametrize(
    ("value", "bound", "status"), [(0, -1, "claimed"), (0, 0, "optimal"), (1, -1, "error")]
)
def test_a_users_proof_gets_as_long_a_search_as_it_took(value, bound, status, monkeypatch):
    instance = example()
    best = solve(instance, "enumerate").schedule
    claimed = schedule_of(instance, best.order[::-1]) if value else best
    allowed = []

    def longer_search(instance, run, claimed_bound, seconds):
        allowed.append(seconds)
        return WarmStart(list(best.order), best.value, best.value + bound)

    brief = WarmStart(list(claimed.order), claimed.value, 0)
    monkeypatch.setattr(second_opinion, "_search", lambda *_: brief)
    monkeypatch.setattr(second_opinion, "search_for", lambda _: Mock(challenge=longer_search))
    result = solve(instance, lambda _: Answer(claimed.sequence, claimed.value))
    assert (result.status, allowed) == (status, [result.seconds])
    assert ("neither confirm nor refute" in (result.message or "")) == (status == "claimed")
