"""Warm starts, solvers that fail, models that give no order, and what studies learn of a model."""

from dataclasses import replace

import pytest

from stepshop import Formulation, example, generate, solve
from stepshop.data.templates import pulp_model
from stepshop.models.formulations.catalog import FORMULATIONS
from stepshop.models.schedule import schedule_of
from stepshop.solvers.mip import solve as mip
from stepshop.solvers.mip.backends.task import Outcome, SolverFailure
from stepshop.solvers.registry import find_method
from stepshop.solvers.runtime.run import WarmStart
from stepshop.solvers.solve import execute

JOBS = example("lemma-2")
BEST = WarmStart([3, 0, 2, 1], 19, 0)
POOR = WarmStart([0, 1, 2, 3], schedule_of(JOBS, [0, 1, 2, 3]).makespan, 18)
ROOT_GAP = example("waiting-pays")  # No LP relaxation reaches its optimum, 16.
OWN = [f"{name}-pyomo-highs" for name in FORMULATIONS]


@pytest.fixture
def solver(monkeypatch):
    """Loads a method, and then puts a stand-in between it and the solver."""

    def patched(method, stand_in):
        method, real = find_method(method), mip.solve_matrix
        method.load()
        monkeypatch.setattr(mip, "solve_matrix", lambda *a, **k: stand_in(real, *a, **k))
        return method

    return patched


@pytest.mark.parametrize("method", [*OWN, pulp_model.build])
def test_every_model_gets_a_given_schedule_and_bound_and_cold_gives_neither(method, solver):
    seen, bound = [], 16
    start = WarmStart([1, 0], schedule_of(ROOT_GAP, [1, 0]).makespan, bound)

    def spy(real, matrix, name, run, start=None, **main):
        if not main:
            return real(matrix, name, run)
        relaxation = real(matrix.relaxed(), name, run).objective
        seen.append(
            (start is not None and matrix.admits(start) and matrix.cost @ start, relaxation)
        )
        return Outcome("stopped")

    method = solver(method, spy)
    warm = execute(ROOT_GAP, method, start=start).result
    assert (warm.status, warm.makespan, warm.lower_bound) == ("feasible", start.value, bound)
    cold = execute(ROOT_GAP, method, start="cold").result
    assert (cold.status, cold.lower_bound) == ("no_solution", None)
    (warm_value, warm_bound), (cold_value, cold_bound) = seen
    assert (warm_value, cold_value) == (pytest.approx(start.value), False)
    assert cold_bound < bound - 0.01 < warm_bound


@pytest.mark.parametrize("method", [*OWN, pulp_model.build])
def test_the_root_bound_is_the_formulations_own(method):
    optimal = solve(ROOT_GAP, "enumerate")
    best = WarmStart(list(optimal.schedule.order), optimal.makespan, optimal.makespan)
    runs = [execute(ROOT_GAP, find_method(method), start=start) for start in (best, "cold")]
    warm, cold = (run.claim.measure_model() for run in runs)
    assert warm.root_bound == pytest.approx(cold.root_bound)
    assert cold.root_bound < optimal.makespan - 0.01
    for run in runs:
        assert (run.result.status, run.claim.finished, run.claim.solver) == (
            "optimal",
            True,
            "highs",
        )
        assert 0 < run.result.build_seconds < run.result.seconds


@pytest.mark.parametrize("library", ["pyomo", "pulp"])
def test_the_size_of_the_papers_model(library):
    n = 4
    facts = execute(generate(n), find_method(f"bigm-{library}-highs")).claim.measure_model()
    assert (facts.variables, facts.constraints) == (n * n + 7 * n + 1, 19 * n + 1)
    assert facts.binaries == n * n + 3 * n
    assert facts.nonzeros > 14 * n * n


@pytest.mark.parametrize("name", [*OWN, "tight-pulp-cbc", "cpsat"])
def test_no_solver_borrows_a_start_unless_it_is_asked_to(name):
    if find_method(name).missing:
        pytest.skip(f"{name} is not installed")
    assert execute(ROOT_GAP, find_method(name)).start is None


def crash(*arguments, **keywords):
    raise SolverFailure("the solver crashed")


def test_a_crash_keeps_the_warm_start_and_without_one_is_an_error(solver):
    method = solver("bigm-pulp-highs", crash)
    result = execute(JOBS, method, start=POOR).result
    assert (result.status, result.makespan, result.lower_bound) == ("feasible", POOR.value, 18)
    assert "the solver crashed" in result.message
    assert isinstance(result.cause, SolverFailure)
    assert execute(JOBS, method).result.status == "error"


def test_a_crash_keeps_an_incumbent(solver):
    def crash_late(real, *arguments, **keywords):
        real(*arguments, **keywords)
        crash()

    result = solve(JOBS, solver("bigm-pulp-highs", crash_late))
    assert (result.status, result.makespan, result.lower_bound) == ("feasible", 19, None)
    assert "the solver crashed" in result.message


def test_a_crash_in_completing_the_start_leaves_the_solve_to_go_on(solver):
    method = solver(
        "bigm-pulp-highs", lambda real, *a, **main: (real if main else crash)(*a, **main)
    )
    result = execute(JOBS, method, start=POOR).result
    assert (result.status, result.makespan) == ("optimal", 19)
    assert "without the warm start" in result.message


def test_an_infeasible_model_is_not_hidden_by_the_warm_start(solver):
    method = solver("tight-pulp-highs+warm_start", lambda *a, **k: Outcome("infeasible"))
    result = solve(JOBS, method)
    assert result.status == "error"
    assert "infeasible" in result.message


def test_a_value_that_is_too_small_is_not_hidden_by_a_better_warm_start(solver):
    def one_tick_short(real, matrix, name, run, start=None, **main):
        if not main:
            return real(matrix, name, run)
        values = real(
            matrix.fixed({matrix.column[f"x_{j}_{j}"]: 1 for j in range(4)}), name, run
        ).values
        return Outcome("stopped", values=values - (matrix.cost != 0))

    assert POOR.value > 20
    method = solver("bigm-pulp-highs", one_tick_short)
    assert execute(JOBS, method, start=BEST).result.status == "error"


def without_order(instance):
    model, _, makespan = pulp_model.build(instance)
    return Formulation(model, makespan)


def as_tuple(instance):
    model, _, makespan = pulp_model.build(instance)
    return model, None, makespan


@pytest.mark.parametrize("function", [without_order, as_tuple])
def test_a_model_with_no_order_finishes_with_its_value(function):
    run = execute(JOBS, find_method(function))
    assert (run.claim.order, run.claim.value, run.claim.finished) == (None, 19, True)
    assert (run.result.status, run.result.lower_bound) == ("no_solution", 19)
    assert "no order" in run.result.message


def test_a_model_with_no_order_keeps_its_own_value_after_a_warm_start():
    run = execute(JOBS, find_method(without_order), start=POOR)
    assert (run.claim.order, run.claim.value, run.claim.finished) == (None, 19, True)


def test_noise_in_a_solvers_values_is_rounded_away(solver):
    def noisy(real, *arguments, **keywords):
        outcome = real(*arguments, **keywords)
        return replace(outcome, bound=19 + 1e-4, values=outcome.values - 1e-6)

    result = solve(JOBS, solver("bigm-pulp-highs", noisy))
    assert (result.status, result.makespan, result.lower_bound) == ("optimal", 19, 19)
