"""The conformance suite of our formulations: each admits exactly the evaluator's schedules."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pulp
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_support import described
from stepshop import InputError, Instance, generate, solve
from stepshop.models.formulations import catalog
from stepshop.models.formulations.constants import constants_of, longest_makespan
from stepshop.models.problem import Problem
from stepshop.models.schedule import schedule_of
from stepshop.solvers.mip.backends.driver import solve_matrix
from stepshop.solvers.mip.compiled import compile_formulation
from stepshop.solvers.runtime.run import Run
from support import brute_force, tiny_instances

each_formulation = pytest.mark.parametrize("formulation", catalog.FORMULATIONS)
each_rule = pytest.mark.parametrize("allow_idle", [False, True])
SOME_PROBLEMS = [
    Problem(),
    Problem("flow", 1, "total-tardiness", "deterioration"),
    Problem("assembly", 3, "tardy-jobs"),
]
TWINS = [name for name, entry in catalog.FORMULATIONS.items() if len(entry.libraries) > 1]


def compiled(formulation, instance, allow_idle, library=None, **limits):
    library = library or catalog.FORMULATIONS[formulation].libraries[-1]
    built = catalog.build(formulation, library, instance, allow_idle, **limits)
    return compile_formulation(built, instance)


def instances_for(formulation, max_jobs=5):
    grows_with_times = catalog.FORMULATIONS[formulation].max_job_ticks is not None
    return tiny_instances(max_jobs - 1, (2, 4)) if grows_with_times else tiny_instances(max_jobs)


@pytest.mark.parametrize("formulation", TWINS)
@each_rule
@settings(max_examples=10)
@given(instance=tiny_instances())
def test_all_libraries_build_one_matrix(formulation, allow_idle, instance):
    first, *others = (
        described(compiled(formulation, instance, allow_idle, library).matrix)
        for library in catalog.FORMULATIONS[formulation].libraries
    )
    assert all(other == first for other in others)


def assert_has_the_evaluators_schedules(formulation, allow_idle, data):
    instance = data.draw(instances_for(formulation))
    order = data.draw(st.permutations(range(len(instance))))
    model = compiled(formulation, instance, allow_idle)
    assert model.minimizes_objective
    matrix, schedule = model.with_order(order), schedule_of(instance, order, allow_idle)
    outcome = solve_matrix(matrix, "highs", Run())
    assert outcome.objective == pytest.approx(schedule.makespan, abs=1e-3)
    read = schedule_of(instance, model.order_at(outcome.values), allow_idle)
    assert read.makespan == schedule.makespan
    # With ties, start times fix no single order. `tight` may idle once every date has passed.
    if not allow_idle and model.kind != "start" and formulation != "tight":
        # No operation can be held back: the sum of all starts is at most the evaluator's.
        starts = np.array([name.startswith("start") for name in matrix.column_names], dtype=float)
        latest = solve_matrix(replace(matrix, cost=starts, maximize=True), "highs", Run())
        total = sum(job.start1 + job.start2 for job in schedule.jobs)
        assert latest.objective == pytest.approx(total, abs=1e-3)
    if len(instance) <= 4:
        optimum = solve_matrix(model.matrix, "highs", Run()).objective
        assert optimum == pytest.approx(brute_force(instance, allow_idle), abs=1e-3)


@each_formulation
@each_rule
@settings(max_examples=15)
@given(data=st.data())
def test_a_fixed_sequence_has_the_evaluators_schedule(formulation, allow_idle, data):
    assert_has_the_evaluators_schedules(formulation, allow_idle, data)


@pytest.mark.slow
@each_formulation
@each_rule
@settings(max_examples=80)
@given(data=st.data())
def test_many_fixed_sequences_have_the_evaluators_schedule(formulation, allow_idle, data):
    assert_has_the_evaluators_schedules(formulation, allow_idle, data)


@pytest.mark.parametrize("formulation", TWINS)
@each_rule
def test_each_library_solves_the_model_by_itself(formulation, allow_idle):
    instance = generate(3, seed=2)
    in_pyomo, in_pulp = (
        catalog.build(formulation, library, instance, allow_idle) for library in ("pyomo", "pulp")
    )
    pyo.SolverFactory("appsi_highs").solve(in_pyomo.model)
    in_pulp.model.solve(pulp.HiGHS(msg=False))
    for built, value in ((in_pyomo, pyo.value), (in_pulp, pulp.value)):
        x = built.variables.x
        order = [j for k in range(3) for j in range(3) if value(x[j, k]) > 0.5]
        makespan = schedule_of(instance, order, allow_idle).makespan
        assert makespan == round(value(built.objective)) == brute_force(instance, allow_idle)


@each_formulation
def test_the_manual_has_the_name_of_every_variable_and_group(formulation):
    manual = (Path(__file__).parents[2] / "docs" / "model.md").read_text(encoding="utf-8")
    for problem in filter(catalog.FORMULATIONS[formulation].supports, SOME_PROBLEMS):
        settings = {"machines": problem.machines, **problem.settings}
        instance = generate(2, family="mild", weights=problem.goal.is_weighted, **settings)
        model = catalog.build(formulation, "pyomo", instance).model
        names = {part.name for part in model.component_objects((pyo.Var, pyo.Constraint))}
        assert [name for name in names if f"`{name}`" not in manual] == []


@each_formulation
def test_jobs_that_take_no_time_once_learned_cannot_wait_in_a_circle(formulation):
    """If they could hold each other back until their date, the makespan would be 1."""
    instance = Instance([0] * 3, [0] * 3, [0] * 3, [5] * 3, [0] * 3, [1] * 3)
    assert solve_matrix(compiled(formulation, instance, False).matrix, "highs", Run()).bound > 4.9


@pytest.mark.parametrize("formulation", sorted(catalog.FORMULATIONS.keys() - TWINS))
def test_a_copy_of_the_file_is_a_users_model(formulation, tmp_path):
    source = Path(catalog.__file__).with_name(f"{formulation}_pyomo.py")
    (tmp_path / "mine.py").write_bytes(source.read_bytes())
    instance = Instance([4, 6], [2, 1], [3, 5], [5, 2], [1, 2], [9, 0])
    result = solve(instance, f"{tmp_path / 'mine.py'}:build")
    assert (result.status, result.makespan) == ("optimal", brute_force(instance))


@each_formulation
def test_a_size_limit_is_a_refusal(formulation):
    entry = catalog.FORMULATIONS[formulation]
    with pytest.raises(InputError, match="takes at most"):
        solve(generate(entry.max_jobs + 1), f"{formulation}-pyomo-highs")
    if entry.max_job_ticks is not None:
        with pytest.raises(InputError, match="at every tick"):
            catalog.build(formulation, "pyomo", generate(entry.max_jobs))


@each_rule
def test_relaxations_rise_from_bigm_to_tight_to_the_optimum(allow_idle):
    instance = generate(6, seed=1)
    optimum = brute_force(instance, allow_idle)
    matrices = (
        compiled("bigm", instance, allow_idle),
        compiled("tight", instance, allow_idle),
        compiled("tight", instance, allow_idle, horizon=optimum),
    )
    bigm, tight, limited = (
        solve_matrix(m.matrix.relaxed(), "highs", Run()).bound for m in matrices
    )
    assert bigm < tight <= limited + 1e-6
    assert limited <= optimum + 1e-6


@each_formulation
@pytest.mark.parametrize("never", [10**4, 10**9, np.inf])
def test_a_date_that_never_comes_inflates_no_number(formulation, never):
    instance = Instance([5, 7, 4], [2, 3, 1], [never, 4, 0], [6, 2, 5], [1, 1, 2], [3, never, 9])
    matrix = compiled(formulation, instance, allow_idle=False).matrix
    numbers = np.concatenate([matrix.rows.data, matrix.row_lower, matrix.row_upper, matrix.upper])
    assert abs(numbers[np.isfinite(numbers)]).max() <= 3 * longest_makespan(instance) == 69


def test_each_m_comes_from_the_data():
    big_m = constants_of(Instance([4, 6], [2, 1], [3, 7], [3, 5], [1, 4], [21, 2])).big_m
    # The latest starts are 10 - 1 on machine 1, and (4 + 6) + 5 - 1 on machine 2.
    assert big_m.before_date == {1: 7, 2: 15}
    assert big_m.after_date == {1: 7, 2: 13}
    assert big_m.saving == {1: 5, 2: 2}
    assert (big_m.job_wait[2], big_m.machine_wait[2]) == (14, 6)
