"""What every solver of the table must do. Each is really run."""

import signal
import subprocess
import sys
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from solver_support import each_solver, flow_shop, installed, matrix, wait_until
from stepshop import InputError
from stepshop.solvers.mip.backends.driver import solve_matrix
from stepshop.solvers.mip.backends.settings import SolverSettings
from stepshop.solvers.mip.backends.table import SOLVERS
from stepshop.solvers.mip.backends.task import SolverFailure, SolverTask
from stepshop.solvers.result import Claim
from stepshop.solvers.runtime.run import Run
from support import brute_force


@each_solver
def test_a_maximum_keeps_its_sign_and_its_constant(solver):
    model = matrix([3, 1], (None, [2, 2], 7), offset=100, maximize=True)
    relaxed = solve_matrix(model.relaxed(), solver, Run())
    assert relaxed.status == "optimal"
    assert relaxed.objective == relaxed.bound == pytest.approx(110.5)
    outcome = solve_matrix(model, solver, Run())
    assert (outcome.status, outcome.objective, outcome.bound) == ("optimal", 109, 109)
    assert outcome.values.tolist() == [3, 0]


@each_solver
def test_every_kind_of_row_and_column_arrives(solver):
    model = matrix(
        [1, -1, 1, 0, -1, 1, -1],
        (-3.5, [1, 0, 0, 0, 0, 0, 0], 9),
        (-3, [0, 1, 0, 0, 0, 0, 0], 9.5),
        (0.3, [0, 0, 3, 0, 0, 0, 0], 0.3),
        (None, [1, 1, 0, 0, 0, 0, 0], None),
        (-1, [0, 0, 0, 0, 0, 0, 0], 1),
        lower=[-np.inf, 0, 0.1, 2, -np.inf, -7, 0],
        upper=[np.inf, np.inf, 0.1, 2, -4, -2, 1],
        integer=[True, True, False, True, False, True, True],
    )
    outcome = solve_matrix(model, solver, Run())
    assert outcome.status == "optimal"
    assert outcome.values == pytest.approx([-3, 9, 0.1, 2, -4, -7, 1])
    assert solve_matrix(matrix([-1], upper=4.5), solver, Run()).objective == -4


@each_solver
@pytest.mark.parametrize("integer", [True, False])
@pytest.mark.parametrize(
    ("rows", "status"),
    [
        ([(None, [1, 1], 1), (2, [1, 1], None)], "infeasible"),
        ([(None, [1, 1], -1)], "infeasible"),
        ([(None, [1, 0], 1), (2, [1, 0], None)], "infeasible"),
        ([(None, [1, -1], 1)], "unbounded"),
    ],
)
def test_infeasible_and_unbounded_are_told_apart(solver, integer, rows, status):
    outcome = solve_matrix(matrix([1, 1], *rows, integer=integer, maximize=True), solver, Run())
    assert (outcome.status, outcome.objective, outcome.bound) == (status, None, None)


@each_solver
def test_a_model_with_only_fractional_solutions_is_infeasible(solver):
    assert solve_matrix(matrix([1, 1], (3, [2, 2], 3)), solver, Run()).status == "infeasible"


@each_solver
def test_a_coefficient_that_is_no_number_is_named(solver):
    with pytest.raises(SolverFailure, match="not a number"):
        solve_matrix(matrix([1], (1, [np.nan], None)), solver, Run())


@each_solver
def test_the_gap_is_zero(solver):
    """Under the usual relative gap of 1e-4, any solution here would pass for optimal."""
    weights = [37, 41, 53, 59, 61, 67, 71, 73, 79, 83]
    row = (None, [*weights, 0], 300)
    model = matrix([*weights, 10**7], row, lower=[0] * 10 + [1], upper=1, maximize=True)
    best = max(w for t in product((0, 1), repeat=10) if (w := np.dot(t, weights)) <= 300)
    outcome = solve_matrix(model, solver, Run())
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(10**7 + best, abs=0.01))


@each_solver
@pytest.mark.parametrize("sign", [1, -1])
def test_progress_is_true_and_in_the_models_terms_and_only_the_log_is_written(
    solver, sign, tmp_path, capfd
):
    instance, model, _ = flow_shop(5, seed=2)
    model = replace(model, cost=sign * model.cost, offset=5000, maximize=sign < 0)
    optimum, log = brute_force(instance), tmp_path / "solver.log"
    log.write_text("an earlier run\n")
    objectives, bounds, solutions = [], [], []
    listeners = {"on_objective": objectives.append, "on_bound": bounds.append}
    outcome = solve_matrix(model, solver, Run(), None, solutions.append, **listeners, log=log)

    def makespans(values):
        return [round(sign * (value - 5000), 3) for value in values]

    assert makespans([outcome.objective, outcome.bound]) == [optimum, optimum]
    assert makespans(objectives) == sorted(makespans(objectives), reverse=True)
    assert makespans(objectives)[-1] == optimum
    assert makespans(bounds) == sorted(makespans(bounds))
    assert 0 < makespans(bounds)[-1] <= makespans([outcome.bound_after_cuts])[0] + 1 <= optimum + 1
    assert all(map(model.admits, solutions))
    assert 0 < outcome.presolved_variables <= len(model.cost)
    assert 0 < outcome.presolved_constraints <= model.rows.shape[0]
    assert log.read_text(encoding="utf-8").startswith("an earlier run\n")
    assert len(log.read_text(encoding="utf-8").splitlines()) > 10
    assert capfd.readouterr() == ("", "")


@each_solver
def test_a_time_limit_stops_it_with_no_more_than_it_knows(solver):
    _, model, start = flow_shop(20)
    outcome = solve_matrix(model, solver, Run(time_limit=0.2), start)
    assert outcome.status == "stopped"
    assert outcome.objective <= model.cost @ start + 1e-3
    assert (outcome.bound or 0) <= 758  # The optimum, as `bnb` proves.


@pytest.mark.parametrize(
    ("solver", "threads"), [*(installed(name, 1) for name in SOLVERS), installed("scip", 2)]
)
def test_ctrl_c_stops_it_in_silence_and_keeps_its_solution(solver, threads, capfd):
    _, model, start = flow_shop(20)
    run, bounds, outcomes = Run(), [], []

    def work():
        options = {"on_bound": bounds.append, "settings": SolverSettings(threads=threads)}
        outcomes.append(solve_matrix(model, solver, run, start, **options))
        return Claim()

    def press_once_it_is_under_way(progress):
        if bounds or threads > 1:  # On several threads, SCIP tells no bounds.
            signal.raise_signal(signal.SIGINT)

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        run.supervise(work, press_once_it_is_under_way)
    finally:
        signal.signal(signal.SIGINT, handler)
    wait_until(lambda: outcomes)
    assert run.interrupted
    assert outcomes[0].status == "stopped"
    assert outcomes[0].objective <= model.cost @ start + 1e-3
    assert capfd.readouterr() == ("", "")


@each_solver
def test_the_solver_itself_receives_the_warm_start(solver):
    """No solver finds a solution of this market split problem by itself within one node."""
    weights = np.random.default_rng(0).integers(100, 1000, (4, 40))
    start = (np.arange(40) % 3 == 0).astype(float)
    model = matrix([0] * 40, *((row @ start, row, row @ start) for row in weights), upper=1)
    driver = SOLVERS[solver].driver()
    outcome = driver.minimize(SolverTask(model, Run(), start, {driver.NAMES.node_limit: 1}))
    assert outcome.values.round().tolist() == start.tolist()


@each_solver
def test_a_seed_repeats_its_run_and_reaches_the_solver(solver):
    def course(seed):
        heard, model = [], flow_shop(5, seed=3)[1]  # CBC has to branch on it.
        options = {"on_objective": heard.append, "on_bound": heard.append}
        outcome = solve_matrix(model, solver, Run(seed=seed), **options)
        return outcome, heard

    first = course(2**32 - 1)
    assert course(2**32 - 1) == first
    assert any(course(seed) != first for seed in range(10))


@each_solver
def test_two_threads_give_the_same_optimum(solver):
    instance, model, start = flow_shop(4)
    outcome = solve_matrix(model, solver, Run(), start, settings=SolverSettings(threads=2))
    assert (outcome.status, round(outcome.objective)) == ("optimal", brute_force(instance))


@pytest.mark.parametrize("solver", [installed(x.name) for x in SOLVERS.values() if x.commercial])
def test_the_size_limit_of_a_licence_is_a_clear_refusal(solver):
    try:
        outcome = solve_matrix(matrix([1] * 2001, (1, [1] * 2001, None)), solver, Run())
    except InputError as refusal:
        assert "2,001 variables and 1 constraints, which is too large for your" in str(refusal)
    else:
        assert outcome.objective == 1  # A full licence.


@each_solver
def test_it_tells_its_version(solver):
    assert any(character.isdigit() for character in SOLVERS[solver].version())


def test_the_table_and_the_settings_import_nothing_heavy():
    code = "import sys, stepshop.solvers.mip.backends.settings; print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    heavy = {"scipy", *(module for backend in SOLVERS.values() for module in backend.needs)}
    assert not heavy & set(imported)


def test_a_missing_solver_gives_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    monkeypatch.delitem(sys.modules, "stepshop.solvers.mip.backends.scip", raising=False)
    with pytest.raises(InputError, match=r'SCIP needs pyscipopt; run: pip install ".\[scip\]"'):
        solve_matrix(matrix([1]), "scip", Run())
