"""Gaps, node limits and the solvers' own parameters. None of them may give a false optimum."""

import os

import numpy as np
import pytest

from solver_support import each_solver, flow_shop, installed, matrix
from stepshop import InputError
from stepshop.solvers.mip.backends.driver import solve_matrix
from stepshop.solvers.mip.backends.settings import SolverSettings
from stepshop.solvers.mip.backends.table import SOLVERS
from stepshop.solvers.runtime.run import Run

JOBS, OPTIMUM = 7, 302


def solved(solver, warm=True, run=None, **settings):
    _, model, start = flow_shop(JOBS)
    return solve_matrix(
        model, solver, run or Run(), start if warm else None, settings=SolverSettings(**settings)
    )


def names_of(solver):
    return SOLVERS[solver].driver().NAMES


def assert_stopped_with_a_true_bound(outcome):
    assert outcome.status == "stopped"
    assert 0 < outcome.bound < OPTIMUM <= outcome.objective + 1e-3


@each_solver
def test_a_run_that_stops_at_its_gap_is_not_optimal(solver):
    assert_stopped_with_a_true_bound(solved(solver, gap=0.95))
    assert_stopped_with_a_true_bound(solved(solver, params={names_of(solver).gap: "0.95"}))


@each_solver
def test_a_search_that_restarts_and_then_stops_at_its_gap_is_not_optimal(solver):
    """The optimum of this knapsack is 8227. CBC 2.10 calls 8224 optimal, and names no gap."""
    chance = np.random.default_rng(2)
    weights = chance.integers(1, 100, (3, 300))
    profits = weights.sum(axis=0) // 3 + chance.integers(0, 60, 300)
    rows = [(None, row, row.sum() // 4) for row in weights]
    model = matrix(profits, *rows, upper=1, maximize=True)
    outcome = solve_matrix(model, solver, Run(), settings=SolverSettings(gap=0.0012))
    assert outcome.objective - 1e-3 <= 8227 <= outcome.bound + 1e-3 <= 1.0013 * outcome.objective


@pytest.mark.parametrize(
    ("solver", "name", "value"),
    [
        installed("highs", "mip_abs_gap", "250"),
        installed("highs", "objective_target", "390"),
        installed("cbc", "allow", "250"),
        installed("scip", "limits/absgap", "250"),
        installed("scip", "limits/primal", "390"),
        installed("gurobi", "mipgapabs", "250"),
        installed("gurobi", "BestObjStop", "390"),
        installed("cplex", "mip.tolerances.absmipgap", "250"),
        installed("cplex", "mip.limits.lowerobjstop", "390"),
    ],
)
def test_nor_is_one_that_stops_at_an_absolute_gap_or_a_target(solver, name, value):
    run = Run()
    outcome = solved(solver, run=run, params={name: value})
    assert (outcome.status, run.interrupted) == ("stopped", False)
    assert (outcome.bound or 0) < OPTIMUM


@each_solver
def test_a_node_limit_stops_it(solver):
    outcome = solved(solver, node_limit=1)
    assert_stopped_with_a_true_bound(outcome)
    assert outcome.nodes <= 2


@each_solver
@pytest.mark.parametrize("warm", [False, True])
def test_a_cutoff_below_the_optimum_proves_neither_the_start_nor_infeasibility(solver, warm):
    if names_of(solver).cutoff is None:
        pytest.skip("it has no such parameter")
    outcome = solved(solver, warm, params={names_of(solver).cutoff: "150"})
    assert outcome.status == "stopped"
    assert (outcome.bound or 0) <= 150


@each_solver
@pytest.mark.parametrize(("value", "status"), [("0.001", "stopped"), ("1e-7", "optimal")])
def test_a_looser_tolerance_costs_the_bound(solver, value, status):
    name, bounds = names_of(solver).integrality[0], []
    settings = SolverSettings(params={name: value})
    outcome = solve_matrix(
        flow_shop(3)[1], solver, Run(), on_bound=bounds.append, settings=settings
    )
    assert outcome.status == status
    if status == "stopped":
        assert (outcome.bound, bounds) == (None, [])
        assert name in outcome.note


@each_solver
@pytest.mark.parametrize(("ours", "theirs"), [(0.05, "1000"), (None, "0.05")])
def test_the_shorter_of_two_time_limits_holds(solver, ours, theirs):
    settings = SolverSettings(params={names_of(solver).seconds: theirs})
    outcome = solve_matrix(flow_shop(20)[1], solver, Run(time_limit=ours), settings=settings)
    assert outcome.status == "stopped"


@each_solver
def test_the_parameters_that_we_set_or_watch_exist(solver):
    names, known = names_of(solver), SOLVERS[solver].driver().parameters()
    ours = [names.seconds, names.threads, names.gap, names.node_limit, names.cutoff]
    ours += [*names.integrality, *names.tolerances, *names.unsafe]
    # Only the newer CBC has these two as parameters.
    assert {name for name in ours if name not in known} <= {None, "fakeBound", "lpseconds"}


@each_solver
def test_an_unknown_parameter_or_a_bad_value_is_refused(solver):
    gap, nodes = names_of(solver).gap, names_of(solver).node_limit
    for params, cause in [
        ({f"{gap}x": "0"}, f"has no parameter '{gap}x'; did you mean {gap}"),
        ({gap: "wide"}, "'wide'"),
        ({gap: "nan"}, "'nan'"),
        ({gap: "-5"}, "refuses the value '-5'"),
        ({nodes: "9" * 30 + "x"}, "x'"),
    ]:
        with pytest.raises(InputError, match=cause):
            SolverSettings(params=params).check(solver)
    SolverSettings(params={gap.upper(): "0.5"}).check(solver)


@pytest.mark.parametrize(
    ("name", "value"), [("cuts", "maybe"), ("cuts", "-solve"), ("solve", "1"), ("export", "a")]
)
def test_cbcs_actions_are_no_parameters(name, value):
    SolverSettings(params={"cuts": "off"}).check("cbc")
    with pytest.raises(InputError, match="CBC"):
        SolverSettings(params={name: value}).check("cbc")


def test_settings_are_read_from_a_methods_options():
    options = {"solver": "cbc", "gap": 0.1, "node_limit": None, "param.MIPFocus": 1}
    assert SolverSettings.from_options(options) == SolverSettings(gap=0.1, params={"MIPFocus": "1"})
    for wrong in ({"threads": 0}, {"gap": 5}):
        with pytest.raises(InputError, match="must be from"):
            SolverSettings.from_options(wrong)


@each_solver
def test_more_threads_than_the_machine_can_bear_are_refused(solver, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 8)
    SolverSettings(threads=32).check(solver)
    with pytest.raises(InputError, match="from 1 to 32 on this machine, which has 8 logical cores"):
        SolverSettings(threads=33).check(solver)
    if solver != "cbc":  # Its parameter has a mode in its hundreds.
        with pytest.raises(InputError, match="from 1 to 32"):
            SolverSettings(params={names_of(solver).threads: "33"}).check(solver)


@pytest.mark.parametrize("solver", [installed("scip")])
def test_more_threads_than_a_solver_takes_are_refused(solver, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    SolverSettings(threads=64).check(solver)
    with pytest.raises(InputError, match="SCIP cannot use 65 threads"):
        SolverSettings(threads=65).check(solver)


@pytest.mark.parametrize("solver", [installed("gurobi")])
def test_a_gurobi_env_file_changes_no_run(solver, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    model = flow_shop(4)[1]
    before = solve_matrix(model, solver, Run())
    (tmp_path / "gurobi.env").write_text("Cutoff 1\nSolutionLimit 1\nOutputFlag 1\n")
    after = solve_matrix(model, solver, Run())
    assert (after.status, after.bound, after.nodes) == ("optimal", before.bound, before.nodes)
    assert before.note is None
    assert "gurobi.env were not used" in after.note
    assert capfd.readouterr().out == ""
