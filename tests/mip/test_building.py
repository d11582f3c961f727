import time

import pyomo.environ as pyo
import pytest

from stepshop import generate, solve
from stepshop.solvers.mip.building import UNBUILT, built_in_time
from stepshop.solvers.run import Run


def test_a_builder_is_stopped_even_if_it_catches_exceptions():
    def endless():
        for _ in range(10_000):
            try:
                time.sleep(0.01)
            except Exception:
                continue
        return "finished"

    assert built_in_time(endless, Run(time_limit=0.01)) is None


def test_pyomo_does_not_blame_the_model(caplog):
    def slow_rule(model, k):
        time.sleep(0.01)
        return model.x >= k

    def build():
        model = pyo.ConcreteModel()
        model.x = pyo.Var()
        model.rows = pyo.Constraint(range(10_000), rule=slow_rule)
        return model

    assert built_in_time(build, Run(time_limit=0.01)) is None
    assert not caplog.records


def test_nothing_is_raised_once_the_model_is_built():
    assert built_in_time(lambda: "model", Run(time_limit=0.01)) == "model"
    time.sleep(0.2)


@pytest.mark.parametrize("method", ["tight-pyomo-highs", "tight-pulp-cbc", "cpsat"])
def test_a_limit_during_building_leaves_the_head_start_and_a_working_library(method):
    result = solve(generate(100), method, time_limit=0.05)
    assert (result.status, result.message) == ("feasible", UNBUILT)
    assert solve(generate(4), method).status == "optimal"
