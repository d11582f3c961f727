"""A build is stopped from outside once the run has ended."""

import contextlib
import gc
import itertools
import threading

import pyomo.environ as pyo
import pytest

from stepshop import generate, solve
from stepshop.solvers.mip.building import UNBUILT, built_in_time
from stepshop.solvers.runtime.run import Run


def test_a_rule_that_never_ends_is_stopped_without_a_word_from_pyomo(caplog):
    run, threads = Run(), threading.active_count()

    def endless(_):
        run.interrupted = True
        for _ in itertools.count():
            pass

    def build():
        model = pyo.ConcreteModel()
        model.row = pyo.Constraint(rule=endless)

    assert built_in_time(build, run) is None
    assert not caplog.records
    assert threading.active_count() <= threads + 1
    assert built_in_time(pytest.fail, run) is None
    assert built_in_time(lambda: "model", Run()) == "model"


def test_a_build_that_swallows_the_first_stop_gets_another():
    run = Run()

    def build():
        with contextlib.suppress(BaseException):
            run.interrupted = True
            any(False for _ in itertools.count())
        any(False for _ in itertools.count())

    assert built_in_time(build, run) is None


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")  # Hypothesis's hook.
@pytest.mark.parametrize("method", ["bigm-pyomo-highs", "bigm-pulp-cbc", "cpsat"])
def test_a_limit_stops_the_largest_build_and_leaves_a_working_library(method):
    if method == "cpsat":
        pytest.importorskip("ortools")
    result = solve(generate(200, machines=20), method, time_limit=0.1)
    assert (result.status, result.message) == ("no_solution", UNBUILT)
    assert gc.isenabled()
    assert solve(generate(3), method).status == "optimal"
