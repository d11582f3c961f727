"""Indicator constraints, max and their kin admit as linear rows exactly what they mean."""

from itertools import combinations, product
from types import SimpleNamespace

import numpy as np
import pytest

from stepshop import Formulation, InputError, generate, solve, validate
from stepshop.solvers.mip.backends.driver import solve_matrix
from stepshop.solvers.mip.readers.table import read_model
from stepshop.solvers.runtime.run import Run
from support import brute_force

gp = pytest.importorskip("gurobipy")
docplex = pytest.importorskip("docplex.mp.model")

LOW, HIGH = -2, 3


def in_gurobipy(declared):
    model = gp.Model(env=gp.Env(params={"OutputFlag": 0}))
    bounds = (LOW, HIGH) if declared else (-np.inf, np.inf)
    a, b, c = (model.addVar(*bounds, vtype="I", name=name) for name in "abc")
    y, z = (model.addVar(vtype="B", name=name) for name in "yz")
    return SimpleNamespace(model=model, add=model.addConstr, a=a, b=b, c=c, y=y, z=z)


def in_docplex(declared):
    model = docplex.Model()
    bounds = (LOW, HIGH) if declared else (-model.infinity, model.infinity)
    a, b, c = (model.integer_var(*bounds, name) for name in "abc")
    y, z = model.binary_var("y"), model.binary_var("z")
    return SimpleNamespace(model=model, add=model.add, a=a, b=b, c=c, y=y, z=z)


#: As it is written, and what it means.
GUROBIPY = {
    "add((z == 1) >> (a + 1 <= 2 * b))": "not z or a + 1 <= 2 * b",
    "add((z == 0) >> (a - b >= 1.5))": "z or a - b >= 1.5",
    "add((z == 1) >> (a == b + 2 * z - y))": "not z or a == b + 2 - y",
    "add((z == 1) >> (a <= 99))": "True",
    "add((z == 1) >> (a >= 99))": "not z",
    "model.addGenConstrIndicator(a, True, b + b, '>', 1)": "a == 0 or (a == 1 and b >= 1)",
    "add(a == gp.max_(b, c))": "a == max(b, c)",
    "add(a == gp.max_([b, c], constant=1))": "a == max(b, c, 1)",
    "add(a == gp.max_([b]))": "a == b",
    "add(a == gp.min_(b, c))": "a == min(b, c)",
    "add(a == gp.min_(b, z, 0))": "a == min(b, 0)",
    "add(a == gp.abs_(b))": "a == abs(b)",
    "add(z == gp.and_(y, a))": "a in (0, 1) and z == y * a",
    "add(a == gp.or_(y, z))": "a == max(y, z)",
}
DOCPLEX = {
    "model.add_indicator(z, a + 1 <= 2 * b)": "not z or a + 1 <= 2 * b",
    "model.add_indicator(z, a - b >= 1.5, active_value=0)": "z or a - b >= 1.5",
    "add(z >> (a == b + 1))": "not z or a == b + 1",
    "model.add_indicators([y, z], [a <= 0, model.max(a, b) <= 1], [0, 1])": (
        "(y or a <= 0) and (not z or max(a, b) <= 1)"
    ),
    "model.add_equivalence(z, a >= b + 1)": "z == (a > b)",
    "model.add_equivalence(z, 2 * a <= 3, true_value=0)": "z == (a >= 2)",
    "model.add_equivalence(z, a == b, true_value=0)": "z == (a != b)",
    "add(z == (a <= b))": "z == (a <= b)",
    "add(model.if_then(z == 0, a >= b))": "z or a >= b",
    "add(model.if_then(y + z == 2, a == b))": "y + z < 2 or a == b",
    "add(model.if_then(a >= 1, b <= 0, negate=True))": "a >= 1 or b <= 0",
    "add((a >= 1) + (b >= 1) == 1)": "(a >= 1) != (b >= 1)",
    "add((a >= 2) | (b <= -1))": "a >= 2 or b <= -1",
    "add(a != b + 1)": "a != b + 1",
    "add(a == model.max(b + 1, c, 0))": "a == max(b + 1, c, 0)",
    "add(model.min(a, 2 * b) <= c)": "min(a, 2 * b) <= c",
    "add(model.max(model.min(a, b), -1) + 1 == c)": "max(min(a, b), -1) + 1 == c",
    "add(z >> (a == model.max(b, c)))": "not z or a == max(b, c)",
    "model.add_indicators([z], [y == (a <= b)])": "not z or y == (a <= b)",
    "model.add_constraints(a == model.max(b, k) for k in (0, c))": "a == max(b, 0) == max(b, c)",
    "add(model.abs(a - b) >= 2)": "abs(a - b) >= 2",
}


def variables_of(m):
    return [m.a, m.b, m.c, m.y, m.z]


def admitted(reading, m):
    """The values of the five variables in all solutions, by CP-SAT's enumeration of the matrix."""
    cp_model = pytest.importorskip("ortools.sat.python.cp_model")
    matrix, model, found = reading.matrix, cp_model.CpModel(), set()
    lower, upper = (np.clip(x, -20, 20).astype(int).tolist() for x in (matrix.lower, matrix.upper))
    x = [model.new_int_var(low, high, "") for low, high in zip(lower, upper, strict=True)]
    rows, senses, sides = matrix.one_sided("<=>")
    for row, sense, side in zip(2 * rows.toarray(), senses, 2 * sides, strict=True):
        assert not (row % 1).any() and not side % 1
        excess = cp_model.LinearExpr.weighted_sum(x, row.astype(int).tolist()) - int(side)
        model.add(excess <= 0 if sense == "<" else excess >= 0 if sense == ">" else excess == 0)
    columns = [min(reading.linear(variable).terms) for variable in variables_of(m)]

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.add(tuple(self.value(x[i]) for i in columns))

    solver = cp_model.CpSolver()
    solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
    assert solver.solve(model, Collector()) == cp_model.OPTIMAL
    return found


@pytest.mark.parametrize("declared", [True, False], ids=["bounds", "rows"])
@pytest.mark.parametrize(
    ("new", "written", "meant"),
    [(in_gurobipy, *pair) for pair in GUROBIPY.items()]
    + [(in_docplex, *pair) for pair in DOCPLEX.items()],
)
def test_the_rows_admit_exactly_what_was_written(new, written, meant, declared):
    m = new(declared)
    eval(written, {"gp": gp, **vars(m)})
    for variable in variables_of(m):
        m.add(variable >= LOW)
        m.add(variable <= HIGH)
    points = product(*[range(LOW, HIGH + 1)] * 3, (0, 1), (0, 1))
    holds = eval(f"lambda a, b, c, y, z: {meant}")
    assert admitted(read_model(m.model), m) == {point for point in points if holds(*point)}


def test_a_comparison_is_read_as_a_value_without_cplex():
    model = docplex.Model(agent="nosolve")
    a, z = model.integer_var(0, 5, "a"), model.binary_var("z")
    model.add(z == (a >= 3))
    model.maximize(a - 9 * z)
    assert solve_matrix(read_model(model).matrix, "highs", Run()).objective == pytest.approx(2)


def test_a_bound_is_implied_only_by_cases_of_which_one_must_hold():
    m = in_gurobipy(declared=False)
    m.add((m.y == 1) >> (m.a <= 1))
    m.add((m.z == 1) >> (m.a <= 2))
    m.add(m.y + m.z <= 1)
    with pytest.raises(InputError, match="the variable a has no upper bound"):
        read_model(m.model)
    m.add(m.y + m.z >= 1)
    assert read_model(m.model).matrix.rows.shape == (4, 3)


@pytest.mark.parametrize(
    ("new", "written", "cause"),
    [
        (
            in_gurobipy,
            "add((z == 1) >> (a <= b), 'link')",
            "b has no lower bound, so .* link cannot",
        ),
        (in_gurobipy, "add(c == gp.max_(a, y))", None),
        (in_gurobipy, "add(c == gp.min_(a, b))", "variable c has no lower bound"),
        (in_docplex, "model.add_indicator(z, a >= b)", "variable b has no upper bound"),
        (in_docplex, "add(model.max(a, 2 * b + 1) >= 2)", "variable b has no upper bound"),
        (in_docplex, "add(model.abs(a - b) >= 2)", "variable b has no"),
    ],
)
def test_a_missing_bound_is_named_if_it_is_needed(new, written, cause):
    m = new(declared=False)
    m.add(m.a >= 0)
    m.add(m.a <= 5)
    eval(written, {"gp": gp, **vars(m)})
    if cause is None:
        assert "c" in read_model(m.model).matrix.column
    else:
        with pytest.raises(InputError, match=cause):
            read_model(m.model)


def test_an_equivalence_over_a_continuous_variable_is_refused():
    m = in_docplex(declared=True)
    m.model.add_equivalence(m.z, m.a >= 1, name="late")
    m.a.set_vartype(m.model.continuous_vartype)
    with pytest.raises(InputError, match="an equivalence, late,"):
        read_model(m.model)


def by_position(instance, before=1, most=np.inf):
    """The paper's rule in gurobipy, as a recurrence in which no variable needs an upper bound."""
    model, jobs = gp.Model(env=gp.Env(params={"OutputFlag": 0})), range(len(instance))
    x = model.addVars(jobs, jobs, vtype="B", name="x")
    learned = model.addVars(2, jobs, vtype="B", name="learned")
    start, end, u, v, date = (model.addVars(2, jobs, ub=most, name=name) for name in "SCuvd")
    model.addConstrs(x.sum(j, "*") == 1 for j in jobs)
    model.addConstrs(x.sum("*", k) == 1 for k in jobs)
    for m, k in product(range(2), jobs):
        for j, (variable, data) in product(jobs, zip((u, v, date), data_of(instance), strict=True)):
            model.addConstr((x[j, k] == 1) >> (variable[m, k] == data[m][j]))
        ready = [end[key] for key in ((m - 1, k), (m, k - 1)) if key in end]
        model.addConstr(start[m, k] == gp.max_(ready, constant=0), "no_idle")
        is_learned, s = learned[m, k], start[m, k]
        model.addConstr((is_learned == 1) >> (s >= date[m, k]), "after_date")
        model.addConstr((is_learned == 0) >> (s <= date[m, k] - before), "before_date")
        model.addConstr((is_learned == 1) >> (end[m, k] == s + v[m, k]), "fast")
        model.addConstr((is_learned == 0) >> (end[m, k] == s + u[m, k]), "slow")
    model.setObjective(end[1, jobs[-1]])
    return Formulation(model, end[1, jobs[-1]], position=x)


def by_precedence(instance):
    """Machines that may wait, in docplex, with a max as the objective."""
    model, jobs, (u, v, date) = docplex.Model(), range(len(instance)), data_of(instance)
    start = model.continuous_var_matrix(2, jobs, ub=sum(map(sum, u)), name="S")
    learned = model.binary_var_matrix(2, jobs, name="learned")
    end = {(m, j): start[m, j] + u[m][j] - (u[m][j] - v[m][j]) * learned[m, j] for m, j in start}
    for m, j in start:
        model.add_indicator(learned[m, j], start[m, j] >= date[m][j])
    model.add_constraints(start[1, j] >= end[0, j] for j in jobs)
    before = model.binary_var_dict(combinations(jobs, 2), name="before")
    for (i, j), m in product(before, range(2)):
        model.add(model.if_then(before[i, j] == 1, start[m, j] >= end[m, i]))
        model.add(model.if_then(before[i, j] == 0, start[m, i] >= end[m, j]))
    makespan = model.max(end[1, j] for j in jobs)
    model.minimize(makespan)
    return Formulation(model, makespan, precedes=before)


def data_of(instance):
    return instance.u.tolist(), instance.v.tolist(), instance.ld.tolist()


@pytest.mark.parametrize(("build", "allow_idle"), [(by_position, False), (by_precedence, True)])
@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_a_flow_shop_is_solved_on_another_solver(build, allow_idle, solver):
    jobs = generate(4, seed=5)
    result = solve(jobs, build, allow_idle=allow_idle, solver=solver, warm_start=solver == "cbc")
    assert (result.status, result.makespan) == ("optimal", brute_force(jobs, allow_idle))


def test_a_huge_declared_bound_gives_the_same_rows_as_none():
    jobs = generate(4, seed=5)
    loose, free = (read_model(by_position(jobs, most=x).model).matrix for x in (1e9, np.inf))
    assert abs(loose.rows - free.rows).max() == pytest.approx(0)
    assert abs(loose.rows).max() < 10_000
    assert solve(jobs, by_position, most=1e9).lower_bound == brute_force(jobs)


@pytest.mark.parametrize("first", ["a", "1 * a", "a + 0", "a + 1", "2 * a"])
@pytest.mark.parametrize("function", ["max", "min", "abs"])
def test_an_argument_that_changes_later_is_read_as_cplex_reads_it(first, function):
    pytest.importorskip("cplex")
    m = in_docplex(declared=True)
    argument = eval(first, vars(m))
    others = {"max": [m.b], "min": [m.b + 20], "abs": []}[function]
    m.model.maximize(getattr(m.model, function)(argument, *others) + 0)
    argument += 4
    ours = solve_matrix(read_model(m.model).matrix, "highs", Run()).objective
    assert ours == pytest.approx(m.model.solve().objective_value)


@pytest.mark.slow
def test_a_right_model_passes_validation_and_a_wrong_one_fails():
    assert validate(by_precedence, allow_idle=True, max_jobs=4).passed
    assert not validate(lambda instance: by_position(instance, before=0), max_jobs=4).passed
