"""The Formulation contract: kinds of order, keys, mistakes, and what a user's model may claim."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyo
import pytest

from stepshop import Formulation, InputError, Instance, example, solve
from stepshop.data.templates import pulp_model, pyomo_model
from stepshop.models.formulations import disjunctive_pyomo, successor_pyomo
from stepshop.models.formulations.formulation import InterfaceError
from stepshop.models.schedule import schedule_of
from stepshop.solvers.mip.backends.driver import solve_matrix
from stepshop.solvers.mip.compiled import compile_formulation
from stepshop.solvers.runtime.run import Run
from support import brute_force

COLUMNS = [4, 6, 3], [2, 1, 3], [3, 5, 0], [5, 2, 6], [1, 2, 2], [9, 0, 8]
JOBS = Instance(*COLUMNS, names=["lathe", "mill", "drill"])
LABELS = {"from 0": [0, 1, 2], "from 1": [1, 2, 3], "by name": list(JOBS.names)}
each_keying = pytest.mark.parametrize("label", LABELS.values(), ids=LABELS)


def assert_fixes_and_reads_orders(formulation, instance=JOBS):
    model = compile_formulation(formulation, instance)
    for order in ([2, 0, 1], [1, 0, 2]):
        outcome = solve_matrix(model.with_order(order), "highs", Run())
        assert outcome.objective == pytest.approx(schedule_of(instance, order).makespan)
        assert model.order_at(outcome.values) == order


def positions(shape):
    model, x, makespan = pulp_model.build(JOBS)
    return Formulation(model, makespan, position=shape(x))


@each_keying
@pytest.mark.parametrize("first", [0, 1])
def test_positions(label, first):
    assert_fixes_and_reads_orders(
        positions(lambda x: {(label[j], first + k): x[j, k] for j, k in x})
    )


def test_positions_of_jobs_keyed_by_their_order_numbers():
    numbered = Instance(*COLUMNS, names=[20, 30, 10])
    keyed = positions(lambda x: {([20, 30, 10][j], k): x[j, k] for j, k in x})
    assert_fixes_and_reads_orders(keyed, numbered)


def test_positions_whose_diagonal_is_fixed_at_zero_are_no_precedences():
    instance = Instance(*(column[:2] for column in COLUMNS))
    model, x, makespan = pyomo_model.build(instance)
    x[0, 0].fix(0), x[1, 1].fix(0)
    compiled = compile_formulation(Formulation(model, makespan, position=x), instance)
    assert compiled.order_at(solve_matrix(compiled.matrix, "highs", Run()).values) == [1, 0]


class OnlySubscripts:
    def __init__(self, x):
        self.x = x

    def __getitem__(self, key):
        return self.x[key]


def as_lists(x):
    return [[x[j, k] for k in range(3)] for j in range(3)]


@pytest.mark.parametrize(
    "shape",
    [
        as_lists,
        OnlySubscripts,
        lambda x: np.array(as_lists(x), dtype=object),
        lambda x: pd.DataFrame(as_lists(x), index=JOBS.names, dtype=object),
        lambda x: [None, *([None, *row] for row in as_lists(x))],
        lambda x: [[0] * 4, *([0, *row] for row in as_lists(x))],
        lambda x: {j: dict(enumerate(row)) for j, row in enumerate(as_lists(x))},
        lambda x: x | {(j, 2): 1 - x[j, 0] - x[j, 1] for j in range(3)},
    ],
)
def test_containers_of_positions(shape):
    assert_fixes_and_reads_orders(positions(shape))


@each_keying
@pytest.mark.parametrize("triangle", ["upper", "lower", "both", "padded", "declared"])
def test_precedences(label, triangle):
    built = disjunctive_pyomo.build(JOBS)
    built.model.spare = pyo.Var(range(3), range(3), domain=pyo.Binary)
    upper = dict(built.precedes.items())
    lower = {(j, i): 1 - before for (i, j), before in upper.items()}
    given = {
        "upper": upper,
        "lower": lower,
        "both": upper | lower,
        "padded": dict.fromkeys(product(range(3), repeat=2), 0) | upper,
        "declared": dict(built.model.spare.items()) | upper,
    }[triangle]
    keyed = {(label[i], label[j]): before for (i, j), before in given.items()}
    assert_fixes_and_reads_orders(replace(built, precedes=keyed))


@pytest.mark.parametrize(
    "label",
    [[0, 1, 2, -1], [0, 1, 2, 3], [1, 2, 3, 0], [1, 2, 3, 4], [*JOBS.names, 0], [1, 2, 3, "depot"]],
    ids=str,
)
def test_successors_with_the_depot_last_in_the_label(label):
    built = successor_pyomo.build(JOBS)
    arcs = {(label[i], label[j]): arc for (i, j), arc in built.successor.items()}
    assert_fixes_and_reads_orders(replace(built, successor=arcs))


def test_the_depot_is_found_although_some_arcs_are_in_more_constraints():
    built = successor_pyomo.build(JOBS)
    built.model.cut = pyo.Constraint(expr=built.successor[0, 1] + built.successor[1, 0] <= 1)
    arcs = {(i + 1, j + 1): arc for (i, j), arc in built.successor.items()}
    assert_fixes_and_reads_orders(replace(built, successor=arcs))


def test_order_numbers_as_keys_are_not_taken_for_a_count():
    def keyed(names, variables):
        label = [*names, 0]
        return {(label[i], label[j]): x for (i, j), x in variables.items()}

    tour, manne = successor_pyomo.build(JOBS), disjunctive_pyomo.build(JOBS)
    with_depot = replace(tour, successor=keyed([1, 2, 4], tour.successor))
    assert_fixes_and_reads_orders(with_depot, Instance(*COLUMNS, names=[1, 2, 4]))
    shuffled = Instance(*COLUMNS, names=[2, 3, 1])
    with pytest.raises(InterfaceError, match="more than one way"):
        compile_formulation(replace(manne, precedes=keyed([2, 3, 1], manne.precedes)), shuffled)
    with pytest.raises(InterfaceError, match=r"instance\.names"):
        compile_formulation(replace(tour, successor=keyed([2, 3, 1], tour.successor)), shuffled)


def test_a_depot_that_looks_like_a_job_is_ambiguous():
    model = pulp.LpProblem("tour")
    arcs = {(i, j): model.add_variable(f"a_{i}_{j}", 0, 1) for i, j in permutations(range(4), 2)}
    model += pulp.lpSum(arcs.values())
    with pytest.raises(InterfaceError, match=r"ambiguous.*'depot'"):
        compile_formulation(Formulation(model, model.objective, successor=arcs), JOBS)


def by_start_times(instance, allow_idle=False, label=range(9)):
    built = disjunctive_pyomo.build(instance, allow_idle)
    jobs, start = range(len(instance)), built.model.start
    starts = [{label[j]: start[m, j] for j in jobs} for m in (1, 2)]
    return Formulation(built.model, built.objective, start=starts)


@each_keying
def test_start_times(label):
    assert_fixes_and_reads_orders(by_start_times(JOBS, label=label))


def test_start_times_as_slices_of_a_pyomo_variable():
    built = disjunctive_pyomo.build(JOBS)
    slices = built.model.start[1, :], built.model.start[2, :]
    assert_fixes_and_reads_orders(replace(built, precedes=None, start=slices))


@pytest.mark.parametrize("allow_idle", [False, True])
def test_ties_among_start_times_give_no_false_error(allow_idle):
    """Job 0 takes time only before its dates, job 1 never does, and job 2 only on machine 2."""
    instance = Instance(
        [3, 0, 0, 2], [0, 0, 0, 2], [2, 0, 0, 0], [2, 0, 4, 1], [0, 0, 1, 1], [2] * 4
    )
    model = compile_formulation(by_start_times(instance, allow_idle), instance)
    for order in permutations(range(4)):
        outcome = solve_matrix(model.with_order(order), "highs", Run())
        read = schedule_of(instance, model.order_at(outcome.values), allow_idle)
        assert outcome.objective == pytest.approx(read.makespan)
        assert read.makespan == schedule_of(instance, order, allow_idle).makespan


def test_numbers_count_places_even_if_the_names_are_shuffled_numbers():
    shuffled = Instance(*COLUMNS, names=[2, 3, 1])
    assert_fixes_and_reads_orders(by_start_times(shuffled, label=[1, 2, 3]), shuffled)
    assert_fixes_and_reads_orders(by_start_times(shuffled, label=shuffled.names), shuffled)
    with pytest.raises(InterfaceError, match="more than one way"):
        compile_formulation(by_start_times(shuffled, label=[2, 3, 1]), shuffled)
    numbered = Instance(*COLUMNS, names=[20, 30, 10])
    assert_fixes_and_reads_orders(by_start_times(numbered, label=[20, 30, 10]), numbered)


def template(change):
    return lambda instance: change(*pyomo_model.build(instance))


def manne(change):
    return lambda instance: change(disjunctive_pyomo.build(instance))


def padded(upper, lower):
    mirrored = {(j, i): lower(upper[i, j]) for i, j in upper}
    return {(j, j): 0 for j in range(3)} | dict(upper.items()) | mirrored


def arcs_as_precedences(instance):
    built = successor_pyomo.build(instance)
    return replace(built, successor=None, precedes=built.successor)


NAMES_FROM_1 = {(i, j): f"before[{i},{j}]" for i, j in [(1, 2), (1, 3), (2, 3)]}


def with_both_triangles(instance):
    model = pulp.LpProblem("order")
    b = {(i, j): model.add_variable(f"b_{i}_{j}", 0, 1) for i, j in product(range(3), repeat=2)}
    for i, j in b:
        model += b[i, j] + b[j, i] == int(i != j)
    model += b[0, 1]
    return model, b, b[0, 1]


@pytest.mark.parametrize(
    ("function", "fix"),
    [
        (template(lambda m, x, c: (m, x, 12.0)), "do not solve the model"),
        (template(lambda m, x, c: (m, x, None)), "None was given as the makespan"),
        (template(lambda m, x, c: (m, x, pyomo_model.build(JOBS)[2])), "does not use"),
        (template(lambda m, x, c: (m, pyomo_model.build(JOBS)[1], c)), "does not use"),
        (template(lambda m, x, c: (m, m.end, c)), "do not match the 3 jobs"),
        (template(lambda m, x, c: (m, m.queued, c)), "with two indices"),
        (template(lambda m, x, c: Formulation(m, x, c)), "with one of the keywords"),
        (template(lambda m, x, c: Formulation(m, c, precedes=x)), "add up to 1"),
        (template(lambda m, x, c: Formulation(m, c, successor=x)), "add up to 1"),
        (template(lambda m, x, c: Formulation(m, c, position=x, successor=x)), "keep one"),
        (template(lambda m, x, c: Formulation(m, c, start=m.start)), "a pair (s1, s2)"),
        (template(lambda m, x, c: Formulation(c, m)), "give a model of Pyomo, PuLP"),
        (template(lambda m, x, c: Formulation("absent.lp", "c")), "cannot read the model"),
        (template(lambda m, x, c: Formulation(m, "ende[2,2]")), "names such as end[2,2]"),
        (manne(lambda f: (f.model, f.precedes, f.objective)), "precedes=x"),
        (manne(lambda f: replace(f, precedes={(0, 1): 1, (1, 2): 1})), "neither [0, 2] nor"),
        (manne(lambda f: (f.model, padded(f.precedes, lambda b: 0), f.objective)), "precedes=x"),
        (
            manne(lambda f: (f.model, padded(f.precedes, lambda b: 1 - b), f.objective)),
            "precedes=x",
        ),
        (with_both_triangles, "precedes=x"),
        (manne(lambda f: replace(f, precedes=None, successor=f.precedes)), "each pair of jobs"),
        (arcs_as_precedences, "add up to 1"),
        (manne(lambda f: replace(f, precedes=NAMES_FROM_1)), "here 'before[1,3]'"),
        (lambda instance, big_m: None, "+NAME=VALUE"),
    ],
)
def test_a_mistake_in_the_interface_is_named_with_its_fix(function, fix):
    result = solve(JOBS, function)
    assert result.status == "error"
    assert isinstance(result.cause, InterfaceError)
    assert "test_contract.py, line " in result.message
    assert fix in result.message


@pytest.mark.skipif(pulp.__version__.startswith("3"), reason="PuLP 3 takes these calls")
@pytest.mark.parametrize(
    "function",
    [
        lambda instance: pulp.LpVariable("x", 0, 1),
        lambda instance: pulp.LpVariable("x", cat="Binary"),
        lambda instance: pulp.LpVariable.dicts("x", range(3)),
        lambda instance: pulp.LpVariable("x") + 1,
    ],
)
def test_the_variables_of_pulp_3_under_pulp_4(function):
    result = solve(JOBS, function)
    assert isinstance(result.cause, InterfaceError), result.message
    assert "model.add_variable(" in result.message


@pytest.mark.skipif(pulp.__version__.startswith("3"), reason="PuLP 3 takes this equation")
def test_an_equation_of_two_variables_under_pulp_4():
    def build(instance):
        model, _, makespan = pulp_model.build(instance)
        model += model.add_variable("c") == makespan

    assert "write a - b == 0" in solve(JOBS, build).message


def with_objective(objective):
    def build(instance):
        model, x, makespan = pyomo_model.build(instance)
        model.objective.expr = objective(makespan, x)
        return model, x, makespan

    return build


@pytest.mark.parametrize(
    "objective",
    [
        lambda makespan, x: makespan + 5000,
        # At the model's own optimum this penalty is 0, so comparing values would not find it.
        lambda makespan, x: makespan + 1000 * (1 - x[1, 0]),
    ],
)
@pytest.mark.parametrize("node_limit", [0, 1000])
def test_an_objective_that_is_not_the_makespan_proves_no_bound(objective, node_limit):
    result = solve(JOBS, with_objective(objective), node_limit=node_limit)
    assert result.status in ("feasible", "no_solution")
    assert result.lower_bound is None
    assert "does not minimise its makespan" in result.message


def test_the_makespan_may_be_written_differently_in_the_objective():
    result = solve(JOBS, with_objective(lambda makespan, x: 2 * makespan + 0 * x[0, 0] - makespan))
    assert (result.status, result.makespan) == ("optimal", brute_force(JOBS))


@pytest.mark.parametrize(
    ("rows", "status"),
    [
        (lambda c, makespan: [c - makespan == 0, c <= 99], "optimal"),
        (lambda c, makespan: [2 * makespan <= 2 * c], "optimal"),
        (lambda c, makespan: [c >= makespan + 1], "feasible"),
        (lambda c, makespan: [c >= makespan, c >= 99], "feasible"),
        (lambda c, makespan: [c <= makespan], "feasible"),
    ],
)
def test_the_objective_may_be_a_variable_that_stands_for_the_makespan(rows, status):
    def build(instance):
        model, x, makespan = pulp_model.build(instance)
        c = model.add_variable("c", 0)
        for row in rows(c, makespan):
            model += row
        model.setObjective(c)
        return model, x, makespan

    assert solve(JOBS, build).status == status


def test_pyomos_objective_itself_may_be_given_as_the_makespan():
    assert solve(JOBS, template(lambda m, x, c: (m, x, m.objective))).status == "optimal"


def test_a_solution_that_is_no_sequence_is_an_error():
    def build(instance):
        built = successor_pyomo.build(instance)
        built.model.machine_free.deactivate()
        built.model.arc[0, 1].fix(1), built.model.arc[1, 0].fix(1)
        built.model.machine1_never_idle.deactivate()
        return built

    assert "every job exactly once" in solve(JOBS, build).message


def test_a_function_gets_its_own_options():
    seen = []

    def build(instance, M=100, *, cuts=False, rule="7", weights=None, allow_idle=False):  # noqa: N803
        seen.append((M, cuts, rule, weights))
        return instance.names

    assert solve(JOBS, build, M=-1e7, cuts="yes", rule="8", weights=[1, 2]).status == "feasible"
    assert seen == [(-1e7, True, "8", [1, 2])]
    solve(JOBS, build, weights={"lathe": 2})
    assert seen[-1][-1] == {"lathe": 2}
    for options, fault in [({"m": 1}, "no option 'm'.*M, cuts"), ({"M": "big"}, "a number")]:
        with pytest.raises(InputError, match=fault):
            solve(JOBS, build, **options)
    with pytest.raises(InputError, match="rename the parameter"):
        solve(JOBS, lambda instance, gap=1: instance.names, gap=0.5)


def test_a_model_that_excludes_the_warm_start_is_solved_without_it():
    instance = example("waiting-pays")  # Its only optimal sequence is A, B.

    def build(instance):
        model, x, makespan = pulp_model.build(instance)
        model += x[1, 0] == 1
        return model, x, makespan

    result = solve(instance, build, warm_start=True)
    assert result.status == "error"
    assert "16" in result.message


def test_a_correct_model_may_have_no_use_for_its_order_if_no_job_takes_time():
    instance = Instance(*[[0, 0]] * 6)
    assert solve(instance, disjunctive_pyomo.build, allow_idle=True).status == "optimal"


def test_a_tuple_may_have_a_dummy_position_after_the_last():
    def with_dummy(instance):
        model, x, makespan = pulp_model.build(instance)
        for j in range(len(instance)):
            x[j, len(instance)] = model.add_variable(f"unplaced_{j}", 0, 1)
            model += x[j, len(instance)] <= 0
        return model, x, makespan

    assert solve(JOBS, with_dummy).makespan == solve(JOBS, "enumerate").makespan
