import importlib.util

import pytest
from hypothesis import given, settings

from stepshop import InputError, Instance, generate, solve
from stepshop.models.files.reading import example
from stepshop.models.schedule import schedule_of
from stepshop.solvers.registry import find_method
from stepshop.solvers.runtime.run import WarmStart
from stepshop.solvers.solve import execute
from support import (
    DUE_OR_DETERIORATING,
    brute_force,
    reference_cases,
    reference_problems,
    tiny_instances,
    tiny_shops,
)

pytest.importorskip("ortools")

each_start = pytest.mark.parametrize("warm_start", [False, True])


@each_start
@pytest.mark.slow
def test_reference_optima_and_counterexamples(warm_start):
    traps = {"printed-bound": 13, "lemma-1": 17, "lemma-2": 19}
    traps |= {"earlier-is-not-better": 12, "waiting-pays": 16}
    cases = reference_cases(6) + [(example(name), False, value) for name, value in traps.items()]
    for instance, allow_idle, optimum in cases:
        result = solve(instance, "cpsat", allow_idle=allow_idle, warm_start=warm_start)
        assert (result.status, result.makespan) == ("optimal", optimum), instance.name


@each_start
@pytest.mark.parametrize("allow_idle", [False, True])
@settings(max_examples=60)
@given(instance=tiny_instances(max_times=(2, 6, 30, 10**8)))
def test_agrees_with_enumeration(warm_start, allow_idle, instance):
    result = solve(instance, "cpsat", allow_idle=allow_idle, warm_start=warm_start)
    assert (result.status, result.makespan) == ("optimal", brute_force(instance, allow_idle))


@pytest.mark.slow
def test_reference_optima_with_due_dates_or_deterioration():
    cases = reference_problems(max_jobs=5)
    assert cases
    for instance, allow_idle, optimum in cases:
        result = solve(instance, "cpsat", allow_idle=allow_idle)
        assert (result.status, result.value) == ("optimal", optimum), instance.name


@pytest.mark.slow
def test_larger_reference_optima_lie_between_the_bound_and_the_value():
    for instance, allow_idle, optimum in reference_problems():
        result = solve(instance, "cpsat", allow_idle=allow_idle, time_limit=1)
        assert (result.lower_bound or 0) <= optimum, instance.name
        assert result.status == "no_solution" or optimum <= result.value, instance.name


@each_start
@pytest.mark.parametrize("allow_idle", [False, True])
@settings(max_examples=40)
@given(instance=tiny_shops(DUE_OR_DETERIORATING, max_jobs=4))
def test_due_dates_and_deterioration_agree_with_enumeration(warm_start, allow_idle, instance):
    result = solve(instance, "cpsat", allow_idle=allow_idle, warm_start=warm_start)
    assert (result.status, result.value) == ("optimal", brute_force(instance, allow_idle))


def test_one_tick_counts_among_millions():
    big = 10**8
    instance = Instance([big, 1, big], [big, 1, 1], [0, 0, big + 1], [1, 2, 3], [1] * 3, [0] * 3)
    result = solve(instance, "cpsat", warm_start=False)
    assert (result.status, result.makespan) == ("optimal", big + 3)


@each_start
def test_a_time_out_gives_a_valid_bound(warm_start):
    instance = generate(40, 0.5, 0.25, seed=1)
    result = solve(instance, "cpsat", time_limit=0.01, warm_start=warm_start)
    assert result.status == ("feasible" if warm_start else "no_solution")
    assert warm_start <= (result.lower_bound or 0) <= solve(instance, "j2v-pi").makespan


def test_a_bound_of_126_00000000000001_is_126():
    result = solve(generate(2, 0.5, 0.25, 2026), "cpsat", warm_start=False)
    assert (result.status, result.lower_bound) == ("optimal", 126)


def test_threads_and_the_log(tmp_path, capfd):
    instance, log = generate(6), tmp_path / "cpsat.log"
    result = solve(instance, "cpsat+threads=2+warm_start=false", log=log)
    assert (result.status, result.makespan) == ("optimal", brute_force(instance))
    assert "num_workers: 2" in log.read_text(encoding="utf-8")
    assert capfd.readouterr().out == ""


def test_a_given_start_counts_with_its_schedule_and_its_bound():
    instance = generate(40, seed=1)
    order = list(range(40))
    start = WarmStart(order, schedule_of(instance, order).makespan, 123)
    execution = execute(instance, find_method("cpsat"), time_limit=1e-6, start=start)
    assert (execution.result.makespan, execution.result.lower_bound) == start[1:]
    assert execution.result.message == "stopped before the model was built"
    assert execution.trace[-1][1:] == start[1:]


def test_without_the_extra_the_message_names_it(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r'pip install "\.\[cpsat\]"'):
        solve(generate(2), "cpsat")


def test_a_range_in_which_presolve_errs_is_refused():
    machine1 = [0, 100000.000001, 400000.000001], [0, 0, 100000], [0.000001, 400000, 400000]
    machine2 = [400000, 300000, 400000], [0, 0, 200000], [0, 0.000001, 400000.000001]
    with pytest.raises(InputError, match="use the method bnb"):
        solve(Instance(*machine1, *machine2), "cpsat", warm_start=False)
