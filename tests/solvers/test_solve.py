"""The one rule: no answer reaches a user without passing the evaluator."""

import _thread
import subprocess
import sys
import time

import pytest

from stepshop import InputError, Instance, Interrupted, example, generate, solve
from stepshop.models.schedule import schedule_of
from stepshop.solvers.method import Method, parse_options, split_options
from stepshop.solvers.registry import find_method
from stepshop.solvers.result import Claim
from stepshop.solvers.solve import execute

TWO_JOBS = example("printed-bound")  # A then B takes 13.


def claiming(claim):
    return Method("claimant", "exact", "", lambda instance, run: claim)


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        (Claim([0, 1], 13, 13), "optimal"),
        (Claim([0, 1], 13, 12), "feasible"),
        (Claim([0, 1]), "feasible"),
        (Claim([0, 1], 15, may_have_slack=True), "feasible"),
        (Claim(lower_bound=5), "no_solution"),
        (Claim([0, 0]), "error"),
        (Claim([0]), "error"),
    ],
)
def test_the_status_follows_from_the_evaluator_and_the_bound(claim, status):
    assert solve(TWO_JOBS, claiming(claim)).status == status


@pytest.mark.parametrize(
    ("claim", "value"),
    [
        (Claim([0, 1], 12, 12), "12"),
        (Claim([0, 1], 12, may_have_slack=True), "12"),
        (Claim([0, 1], 14, 13), "14"),
        (Claim([0, 1], 13, 16), "16"),
        (Claim(lower_bound=16), "16"),
        (Claim(value=12, lower_bound=12, finished=True), "12"),
    ],
)
def test_a_contradicted_claim_is_an_error_with_both_values(claim, value):
    result = solve(TWO_JOBS, claiming(claim))
    assert (result.status, result.makespan, result.lower_bound) == ("error", None, None)
    assert value in result.message
    assert "13" in result.message


def test_an_exception_is_an_error():
    result = solve(TWO_JOBS, Method("broken", "exact", "", lambda instance, run: 1 / 0))
    assert result.status == "error"
    assert "ZeroDivisionError" in result.message
    assert isinstance(result.cause, ZeroDivisionError)
    assert result.cause.__traceback__ is not None


def test_a_thread_that_cannot_start_is_an_error_and_not_an_interruption(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("threading.Thread.start", refuse)
    result = solve(TWO_JOBS, claiming(Claim([0, 1])))
    assert result.status == "error"
    assert "limit on memory" in result.message


@pytest.mark.parametrize(
    ("spec", "arguments"),
    [
        ("m+node-limit=5", {"node_limit": 5}),
        ("m+gap=1e+2+node_limit=1", {"gap": 100.0, "node_limit": 1}),
        ("m+param.MIP-Focus=On", {"param.MIP-Focus": "On"}),
    ],
)
def test_options_are_split_and_a_solvers_parameter_keeps_its_spelling(spec, arguments):
    method = Method("m", "exact", "", "", options={"node_limit": int, "gap": float, "param.*": str})
    assert method.with_options(parse_options(split_options(spec)[1:])).arguments == arguments


@pytest.mark.parametrize("method", ["auto", "bnb-basic", "enumerate", "search"])
def test_decimals_are_exact_and_reported_in_the_users_units(method):
    zeros = [0, 0, 0]
    instance = Instance([0.1, 0.2, 9], [0.1, 0.2, 0.4], [0, 0, 0.3], zeros, zeros, zeros)
    assert solve(instance, method).makespan == 0.7


@pytest.mark.parametrize("method", ["auto", "bnb", "bnb-basic", "search", "ga", "j2u-pi"])
def test_ctrl_c_keeps_the_best_schedule(method):
    def press_ctrl_c(progress):
        _thread.interrupt_main()

    with pytest.raises(Interrupted) as stop:
        execute(generate(4000), find_method(method), on_progress=press_ctrl_c)
    assert stop.value.result.status == "feasible"


def test_a_method_that_ignores_ctrl_c_is_left_behind_with_its_best_offer():
    def stubborn(instance, run):
        run.offer([0, 1], 13)
        _thread.interrupt_main()
        time.sleep(5)
        return Claim()

    with pytest.raises(Interrupted) as stop:
        solve(TWO_JOBS, Method("stubborn", "exact", "", stubborn))
    assert stop.value.result.makespan == 13


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"method": "bnb-basik"}, "did you mean bnb-basic"),
        ({"method": "bnb+colour=red"}, "no option 'colour'"),
        ({"method": "bnb", "node_limit": -1}, "whole number"),
        ({"method": "enumerate"}, "at most 12 jobs"),
        ({"time_limit": 0}, "above 0"),
        ({"time_limit": "5"}, "a number"),
        ({"time_limit": float("nan")}, "a number"),
        ({"method": "mine.py"}, "mine.py:FUNCTION"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_arguments_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        solve(generate(13), **arguments)


COUNT_LOADS_WHILE_TIMED = """
import sys, stepshop
from numba.core import event
from stepshop.solvers.registry import find_method

method = find_method(sys.argv[1])
method.load()
with event.install_recorder("numba:compiler_lock") as recorder:
    for jobs in (9, 30, 90, 300):
        instance = stepshop.generate(jobs, 0.75, 0.75, seed=1)
        stepshop.solve(instance, method, time_limit=0.6, allow_idle=jobs == 9)
print(len(recorder.buffer))
"""


@pytest.mark.parametrize("method", ["auto", "search", "bnb-basic+warm_start", "ga", "j2u-pi"])
def test_no_kernel_is_compiled_or_loaded_on_the_clock(method):
    command = [sys.executable, "-c", COUNT_LOADS_WHILE_TIMED, method]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "0\n"


@pytest.mark.parametrize(("rests_on", "bound"), [("own code", 40), ("solver", None)])
def test_a_method_that_fails_keeps_its_schedule_and_a_bound_that_we_proved(rests_on, bound):
    def fail(instance, run):
        run.offer(range(6), schedule_of(instance, range(6)).makespan)
        run.show(lower_bound=40)
        raise MemoryError("864 GiB")

    result = solve(example(), Method("failing", "exact", "", fail, rests_on=rests_on))
    assert (result.status, result.lower_bound) == ("feasible", bound)
    assert result.sequence == list(example().names)
    assert "864 GiB" in result.message
    assert isinstance(result.cause, MemoryError)
