"""The general solvers' models on the other shops and objectives."""

from dataclasses import replace

import numpy as np
import pulp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_support import described
from stepshop import Formulation, InputError, Instance, generate, solve
from stepshop.data.templates import pulp_any_problem, pyomo_any_problem
from stepshop.models.formulations import catalog
from stepshop.models.formulations.constants import longest_makespan
from stepshop.models.schedule import schedule_of
from stepshop.solvers.mip.backends.driver import solve_matrix
from stepshop.solvers.mip.backends.table import SOLVERS
from stepshop.solvers.mip.compiled import compile_formulation
from stepshop.solvers.runtime.run import Run
from support import (
    DUE_OR_DETERIORATING,
    SHOPS_THAT_LEARN,
    brute_force,
    reference_problems,
    reference_shops,
    tiny_shops,
)

PROBLEMS = SHOPS_THAT_LEARN + DUE_OR_DETERIORATING
GENERAL = [
    name for name, entry in catalog.FORMULATIONS.items() if entry.supports(SHOPS_THAT_LEARN[-1])
]
MIPS = ["bigm-pulp-highs", "tight-pulp-highs", "disjunctive-pyomo-highs"]
EXACT = [*MIPS, "cpsat+warm_start"]
TEMPLATES = [pulp_any_problem.build, pyomo_any_problem.build]


def compiled(formulation, instance, allow_idle, library="pyomo"):
    return compile_formulation(catalog.build(formulation, library, instance, allow_idle), instance)


def assert_proves(method, instance, allow_idle, optimum):
    result = solve(instance, method, allow_idle=allow_idle)
    assert (result.status, result.value) == ("optimal", optimum), (instance.name, result.message)


@pytest.mark.parametrize("name", ["bigm", "tight"])
@settings(max_examples=20)
@given(tiny_shops(PROBLEMS), st.booleans())
def test_both_libraries_build_one_matrix(name, instance, allow_idle):
    pyomo, other = (compiled(name, instance, allow_idle, x).matrix for x in ("pyomo", "pulp"))
    assert described(pyomo) == described(other)


@settings(max_examples=200)
@given(tiny_shops(PROBLEMS, 6), st.booleans(), st.data())
def test_no_sequence_outlasts_the_longest_makespan(instance, allow_idle, data):
    order = data.draw(st.permutations(range(len(instance))))
    assert schedule_of(instance, order, allow_idle).makespan <= longest_makespan(instance)


def assert_has_the_evaluators_schedule(formulation, instance, allow_idle, data):
    order = data.draw(st.permutations(range(len(instance))))
    model = compiled(formulation, instance, allow_idle)
    matrix, schedule = model.with_order(order), schedule_of(instance, order, allow_idle)
    outcome = solve_matrix(matrix, "highs", Run())
    assert outcome.objective == pytest.approx(schedule.value, abs=1e-3)
    # No operation can be held back. `tight` allows that once every date has passed.
    if instance.problem.learns and not allow_idle and formulation != "tight":
        starts = np.array([name.startswith("start") for name in matrix.column_names], dtype=float)
        latest = solve_matrix(replace(matrix, cost=starts, offset=0, maximize=True), "highs", Run())
        total = sum(operation.start for job in schedule.operations for operation in job)
        assert latest.objective == pytest.approx(total, abs=1e-3)


@pytest.mark.parametrize("formulation", GENERAL)
@settings(max_examples=25)
@given(tiny_shops(PROBLEMS, 4), st.booleans(), st.data())
def test_a_fixed_sequence_has_the_evaluators_schedule(formulation, instance, allow_idle, data):
    assert_has_the_evaluators_schedule(formulation, instance, allow_idle, data)


@pytest.mark.slow
@pytest.mark.parametrize("formulation", GENERAL)
@settings(max_examples=200)
@given(tiny_shops(PROBLEMS), st.booleans(), st.data())
def test_many_fixed_sequences_have_the_evaluators_schedule(formulation, instance, allow_idle, data):
    assert_has_the_evaluators_schedule(formulation, instance, allow_idle, data)


@pytest.mark.parametrize("method", [*EXACT, *TEMPLATES])
@settings(max_examples=12)
@given(tiny_shops(max_jobs=3), st.booleans())
def test_the_optimum_is_that_of_enumeration(method, instance, allow_idle):
    assert_proves(method, instance, allow_idle, brute_force(instance, allow_idle))


@pytest.mark.slow
@pytest.mark.parametrize("method", [*EXACT, *TEMPLATES])
def test_small_reference_instances_are_proved(method):
    for case in reference_shops(max_jobs=4):
        assert_proves(method, *case)


@pytest.mark.slow
@pytest.mark.parametrize("method", MIPS)
def test_small_reference_instances_with_due_dates_or_deterioration_are_proved(method):
    for case in reference_problems(max_jobs=5):
        assert_proves(method, *case)


@settings(max_examples=40)
@given(tiny_shops([problem for problem in PROBLEMS if problem.machines == 1]), st.booleans())
def test_the_flow_on_one_machine_has_the_optimum_of_enumeration(instance, allow_idle):
    optimum = brute_force(instance, allow_idle)
    assert_proves("timeindexed-pyomo-highs", instance, allow_idle, optimum)


@pytest.mark.parametrize("problem", PROBLEMS, ids=str)
def test_the_strongest_formulation_takes_the_instance(problem):
    for family in ("paper", "fine"):
        instance = generate(8, family=family, machines=problem.machines, **problem.settings)
        entry = catalog.FORMULATIONS[catalog.strongest(instance)]
        assert entry.supports(problem) and entry.fits(instance)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("library", ["pyomo", "pulp"])
def test_every_solver_takes_a_weighted_assembly_shop(library, solver):
    if SOLVERS[solver].missing:
        pytest.skip("it is not installed")
    problem = {"machines": 3, "shop": "assembly", "objective": "total-completion"}
    instance = generate(3, weights=True, **problem)
    assert_proves(f"bigm-{library}-{solver}+warm_start", instance, False, brute_force(instance))


def test_a_job_that_takes_no_time_stays_in_its_place_when_starts_give_the_order():
    instance = Instance.from_arrays([[5, 0]], [[5, 0]], [[0, 0]], objective="total-completion")
    model = pulp.LpProblem("one_machine")
    long, instant = (model.add_variable(name, 0, 5) for name in ("long", "instant"))
    is_first = model.add_variable("long_is_first", cat="Binary")
    model += instant >= long + 5 - 10 * (1 - is_first)
    model += long >= instant - 10 * is_first
    model += (total := long + 5 + instant)
    ordered = compile_formulation(Formulation(model, total, start=[[long, instant]]), instance)
    values = [
        solve_matrix(ordered.with_order(x), "highs", Run()).objective for x in ([0, 1], [1, 0])
    ]
    assert values == pytest.approx([10, 5])


@pytest.mark.parametrize(("method", "weight"), [("bigm-pulp-highs", 10**5), ("cpsat", 10**8)])
def test_a_sum_too_large_for_the_solver_is_refused(method, weight):
    times = [[20, 30]]
    settings = {"weight": [1, weight], "objective": "total-completion"}
    with pytest.raises(InputError, match=r"total completion time can reach .* use the method bnb"):
        solve(Instance.from_arrays(times, times, times, **settings), method)


@pytest.mark.parametrize("formulation", sorted(catalog.FORMULATIONS.keys() - GENERAL))
def test_a_formulation_of_the_papers_problem_refuses_the_others(formulation):
    with pytest.raises(InputError, match=r"does not support .* such as auto"):
        solve(generate(3, machines=3), f"{formulation}-pyomo-highs")
