"""The conformance suite of the modelling libraries: one model, written in each of them."""

import math
import subprocess
import sys
from itertools import combinations, product
from types import SimpleNamespace

import numpy as np
import pytest

from stepshop import Formulation, InputError, Instance, relax, solve
from stepshop.solvers.mip.backends.driver import solve_matrix
from stepshop.solvers.mip.matrix import PlainlyInfeasible
from stepshop.solvers.mip.readers.reading import NotLinear
from stepshop.solvers.mip.readers.table import LIBRARIES, read_model
from stepshop.solvers.runtime.run import Run
from support import brute_force

JOBS = Instance([4, 6, 3], [2, 1, 3], [3, 5, 0], [5, 2, 6], [1, 2, 2], [9, 0, 8])


def in_pyomo(pyo):
    model = pyo.ConcreteModel()
    model.rows = pyo.ConstraintList()

    def variable(name, lower, upper, integer):
        domain = pyo.Integers if integer else pyo.Reals
        model.add_component(name, pyo.Var(bounds=(lower, upper), domain=domain))
        return model.component(name)

    def aim(expression, maximize):
        model.aim = pyo.Objective(expr=expression, sense=pyo.maximize if maximize else pyo.minimize)

    return model, variable, model.rows.add, aim


def in_pulp(pulp):
    model = pulp.LpProblem("model")

    def variable(name, lower, upper, integer):
        return model.add_variable(name, lower, upper, "Integer" if integer else "Continuous")

    def aim(expression, maximize):
        model.setObjective(expression)
        model.sense = pulp.LpMaximize if maximize else pulp.LpMinimize

    return model, variable, model.addConstraint, aim


def in_highspy(highspy):
    model, senses = highspy.Highs(), highspy.ObjSense

    def variable(name, lower, upper, integer):
        return model.addVariable(lower, upper, type=highspy.HighsVarType(int(integer)), name=name)

    def aim(expression, maximize):
        model.setObjective(expression, senses.kMaximize if maximize else senses.kMinimize)

    return model, variable, model.addConstr, aim


def in_pyscipopt(pyscipopt):
    model = pyscipopt.Model()
    return (
        model,
        lambda name, lower, upper, integer: model.addVar(name, "CI"[integer], lower, upper),
        model.addCons,
        lambda total, maximize: model.setObjective(total, "maximize" if maximize else "minimize"),
    )


def in_gurobipy(gurobipy):
    model = gurobipy.Model()
    return (
        model,
        lambda name, lower, upper, integer: model.addVar(lower, upper, 0, "CI"[integer], name),
        model.addConstr,
        lambda total, maximize: model.setObjective(total, -1 if maximize else 1),
    )


def in_docplex(docplex):
    model = docplex.Model()

    def variable(name, lower, upper, integer):
        return (model.integer_var if integer else model.continuous_var)(lower, upper, name)

    return (
        model,
        variable,
        model.add_constraint,
        lambda total, maximize: model.set_objective("max" if maximize else "min", total),
    )


def new_model(library):
    """An empty model, with the same three ways to add to it whatever its library."""
    module = {"pyomo": "pyomo.environ", "docplex": "docplex.mp.model"}.get(library, library)
    package = pytest.importorskip(module)
    model, variable, add, aim = globals()[f"in_{library}"](package)
    return SimpleNamespace(package=package, model=model, variable=variable, add=add, aim=aim)


def small_model(library):
    """Its optimum is 10, at a = 3 and b = -1."""
    m = new_model(library)
    m.a, m.b = m.variable("a", 0, 5, True), m.variable("b", -4, 4, False)
    m.unused = m.variable("unused", 0, 1, False)
    m.add(2 * m.a + m.b + m.b + 1 <= 6.5 + 0.5 * m.b)
    m.add(m.a - m.b >= 1)
    m.add(m.a + 2 == 4 - m.b)
    m.aim(2 * m.a - m.b + 3 - 0 * m.unused, True)
    m.add(m.a <= 3.5)
    return m


def flow_shop(library, instance):
    """Precedences, for machines that may wait."""
    m, jobs, big_m = new_model(library), range(len(instance)), 50
    u1, v1, ld1, u2, v2, ld2 = (column.tolist() for column in instance.columns)
    makespan, start, end = m.variable("makespan", 0, big_m, False), {}, {}
    for (k, u, v, date), j in product(((1, u1, v1, ld1), (2, u2, v2, ld2)), jobs):
        start[k, j] = m.variable(f"s_{k}_{j}", 0, big_m, False)
        learned = m.variable(f"learned_{k}_{j}", 0, 1, True)
        end[k, j] = start[k, j] + u[j] - (u[j] - v[j]) * learned
        m.add(start[k, j] - date[j] * learned >= 0)
    for j in jobs:
        m.add(start[2, j] >= end[1, j])
        m.add(makespan >= end[2, j])
    before = {(i, j): m.variable(f"b_{i}_{j}", 0, 1, True) for i, j in combinations(jobs, 2)}
    for (i, j), k in product(before, (1, 2)):
        m.add(start[k, j] >= end[k, i] - big_m * (1 - before[i, j]))
        m.add(start[k, i] >= end[k, j] - big_m * before[i, j])
    m.aim(makespan + 0, False)
    starts = [[start[k, j] + 0 for j in jobs] for k in (1, 2)]
    return SimpleNamespace(model=m.model, makespan=makespan, before=before, starts=starts)


def optimum_of(model):
    return solve_matrix(read_model(model).matrix, "highs", Run()).objective


each_library = pytest.mark.parametrize("library", LIBRARIES)


@each_library
def test_sense_constants_bounds_names_and_expressions_are_read(library):
    m = small_model(library)
    reading = read_model(m.model)
    matrix = reading.matrix
    assert sorted(matrix.column_names) == ["a", "b"]
    assert len(set(matrix.row_names)) == 4
    outcome = solve_matrix(matrix, "highs", Run())
    assert outcome.objective == pytest.approx(10)
    assert solve_matrix(matrix.relaxed(), "highs", Run()).objective == pytest.approx(11.5)
    assert reading.linear(m.a + m.a - 3 * m.b + 1).at(outcome.values) == pytest.approx(10)
    assert reading.linear(m.b).at(outcome.values) == pytest.approx(-1)
    assert reading.linear(m.unused) is None
    assert reading.linear(m.a + m.unused) == reading.linear(m.a)
    for wrong in (m.a + m.b <= 1, m.model, None):
        with pytest.raises(NotLinear):
            reading.linear(wrong)


@each_library
@pytest.mark.parametrize("kind", ["precedes", "start"])
def test_a_flow_shop_is_solved(library, kind):
    def build(instance):
        m = flow_shop(library, instance)
        return Formulation(m.model, m.makespan, **{kind: m.starts if kind == "start" else m.before})

    solver = "cbc" if kind == "start" else "highs"
    result = solve(JOBS, build, allow_idle=True, solver=solver, warm_start=kind == "start")
    assert (result.status, result.makespan) == ("optimal", brute_force(JOBS, True)), result.message


@pytest.mark.parametrize("library", LIBRARIES)
def test_relax_groups_unnamed_rows_by_their_variables_and_finds_the_times(library):
    def build(instance):
        shop = flow_shop(library, instance)
        return Formulation(shop.model, shop.makespan, precedes=shop.before)

    found = relax(JOBS, build, allow_idle=True)
    assert found.groups.loc["s >= learned", "rows"] == 4  # Two dates are 0.
    assert found.groups["rows"].sum() == found.constraints > 2 * len(found.groups)
    assert np.allclose(found.order + found.order.T, 1 - np.eye(3))
    assert found.operations.eval("start + time").max() == pytest.approx(found.lp_bound)


def test_a_librarys_banner_stays_off_standard_output(tmp_path):
    script = (
        "import stepshop\n"
        "def build(instance):\n"
        "    import highspy\n"
        "    highspy.Highs().addVariable()\n"
        "    return instance.names\n"
        "print(stepshop.solve(stepshop.generate(2), build).status)\n"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == "feasible"
    assert "Running HiGHS" in done.stderr


def pyomo_part(make):
    return lambda m: m.model.add_component("part", make(m, m.package))


def pyomo_sos(m):
    m.model.z = m.package.Var([1, 2], bounds=(0, 1))
    m.model.part = m.package.SOSConstraint(var=m.model.z, sos=1)


def pyomo_domain(make):
    return lambda m: setattr(m.a, "domain", make(m.package))


def pulp_sos(m):
    if hasattr(m.model, "add_sos_group"):
        m.model.add_sos_group(m.package._rustcore.SosKind.Sos1, "group", {m.a: 1, m.b: 2})
    else:
        m.model.sos1["group"] = {m.a: 1, m.b: 2}


def highs_hessian(m):
    one = np.zeros(1, dtype=np.int32)
    m.model.passHessian(3, 1, 1, np.array([0, 1, 1], dtype=np.int32), one, np.ones(1))


def highs_second_objective(m):
    objective = m.package.HighsLinearObjective()
    objective.coefficients, objective.weight = [1, 0, 0], 1
    m.model.addLinearObjective(objective)


def gurobi_lazy(m):
    m.add(m.a <= 2).Lazy = 1


def docplex_callback(m):
    callbacks = pytest.importorskip("cplex.callbacks")
    m.model.register_callback(type("Lazy", (callbacks.LazyConstraintCallback,), {}))


def binary(m):
    return m.model.binary_var() if hasattr(m.model, "binary_var") else m.model.addVar(vtype="B")


FEATURES = [
    ("pyomo", "quadratic", pyomo_part(lambda m, pyo: pyo.Constraint(expr=m.a * m.b <= 1))),
    ("pyomo", "nonlinear", pyomo_part(lambda m, pyo: pyo.Constraint(expr=abs(m.b) <= 1))),
    ("pyomo", "2 objectives", pyomo_part(lambda m, pyo: pyo.Objective(expr=m.a))),
    ("pyomo", "SOS", pyomo_sos),
    ("pyomo", "steps or gaps", pyomo_domain(lambda pyo: pyo.RangeSet(0, 10, 5))),
    ("pyomo", "steps or gaps", pyomo_domain(lambda pyo: pyo.Set(initialize=[0, 1, 3]))),
    ("pyomo", "steps or gaps", pyomo_domain(lambda pyo: pyo.Set(initialize=[0.5, 1.5, 2.5]))),
    ("pyomo", "NaN", lambda m: m.add(math.nan * m.a + m.b <= 1)),
    ("pulp", "SOS", pulp_sos),
    ("highspy", "quadratic", highs_hessian),
    ("highspy", "several objectives", highs_second_objective),
    (
        "highspy",
        "semi-continuous",
        lambda m: m.model.addVariable(2, 3, type=m.package.HighsVarType(2)),
    ),
    ("highspy", "lazy", lambda m: m.model.cbMipDefineLazyConstraints.subscribe(print)),
    ("pyscipopt", "indicator", lambda m: m.model.addConsIndicator(m.a <= 1, binary(m))),
    ("pyscipopt", "SOS", lambda m: m.model.addConsSOS1([m.a, m.b])),
    ("pyscipopt", "quadratic", lambda m: m.add(m.a * m.b <= 1)),
    ("pyscipopt", "lazy", lambda m: m.add(m.a <= 1, initial=False)),
    (
        "pyscipopt",
        "constraint handler 'mine'",
        lambda m: m.model.includeConshdlr(m.package.Conshdlr(), "mine", "", needscons=False),
    ),
    ("gurobipy", "general", lambda m: m.model.addGenConstrPWL(m.a, m.b, [0, 1, 2], [0, 2, 3])),
    ("gurobipy", "SOS", lambda m: m.model.addSOS(1, [m.a, m.b])),
    ("gurobipy", "quadratic constraints", lambda m: m.add(m.a * m.b <= 1)),
    ("gurobipy", "quadratic objective", lambda m: m.aim(m.a * m.a, False)),
    ("gurobipy", "piecewise", lambda m: m.model.setPWLObj(m.a, [0, 1, 2], [0, 2, 3])),
    ("gurobipy", "several objectives", lambda m: m.model.setObjectiveN(m.a + 0, 1)),
    ("gurobipy", "semi-continuous", lambda m: m.model.addVar(2, 3, vtype="S")),
    ("gurobipy", "lazy", gurobi_lazy),
    ("gurobipy", "callback", lambda m: m.model.setParam("LazyConstraints", 1)),
    ("docplex", "SOS", lambda m: m.model.add_sos1([m.a, m.b])),
    ("docplex", "quadratic constraints", lambda m: m.add(m.a * m.b <= 1)),
    ("docplex", "quadratic objective", lambda m: m.aim(m.a * m.a, False)),
    ("docplex", "piecewise", lambda m: m.add(m.model.piecewise(0, [(0, 0)], 1)(m.b) <= 1)),
    ("docplex", "several objectives", lambda m: m.model.set_multi_objective("min", [m.a, m.b])),
    ("docplex", "semi-continuous", lambda m: m.model.semicontinuous_var(2, 3)),
    ("docplex", "lazy", lambda m: m.model.add_lazy_constraint(m.a <= 1)),
    ("docplex", "callback", docplex_callback),
]
#: These are made linear in a model, but not in its file.
LOGIC = [
    ("gurobipy", "indicator", lambda m: m.add((binary(m) == 1) >> (m.a <= 1))),
    ("gurobipy", "general", lambda m: m.add(m.a == m.package.abs_(m.b))),
    ("docplex", "indicator", lambda m: m.model.add_indicator(binary(m), m.a <= 1)),
    ("docplex", "indicator", lambda m: m.add(m.model.max(m.a, m.b) >= 1)),
    ("docplex", "indicator", lambda m: m.add(m.a != 2)),
]


@pytest.mark.parametrize(("library", "name", "add_feature"), FEATURES)
def test_what_a_matrix_cannot_hold_is_refused_by_name(library, name, add_feature):
    m = small_model(library)
    add_feature(m)
    with pytest.raises(InputError, match=name):
        read_model(m.model)


@pytest.mark.parametrize("library", ["gurobipy", "docplex"])
def test_a_model_from_a_with_block_is_named_as_closed(library):
    with small_model(library).model as model:
        pass
    with pytest.raises(InputError, match="`with` block"):
        read_model(model)


def test_a_fixed_pyomo_variable_does_not_shift_the_columns_of_its_siblings():
    m = small_model("pyomo")
    m.model.z = z = m.package.Var(range(3), bounds=lambda _, i: (0, i + 1))
    z[0].fix(1)
    m.add(z[0] + 2 * z[1] + 3 * z[2] <= 7)
    matrix = read_model(m.model).matrix
    assert list(matrix.column_names[2:]) == ["z[1]", "z[2]"]
    assert (matrix.rows.toarray()[-1].tolist(), matrix.row_upper[-1]) == ([0, 0, 2, 3], 6)
    assert matrix.upper[2:].tolist() == [2, 3]


def test_pulp_variables_of_one_name_are_refused():
    m = small_model("pulp")
    m.add(m.a + m.variable("a", 0, 1, False) <= 9)
    with pytest.raises(InputError, match="2 variables are named 'a'"):
        read_model(m.model)


def test_a_row_of_fixed_variables_may_miss_by_rounding_but_by_no_more():
    m = small_model("pyomo")
    m.unused.fix(0.1)
    m.add(3 * m.unused == 0.3)
    assert solve_matrix(read_model(m.model).matrix, "highs", Run()).objective == pytest.approx(10)
    m.add(3 * m.unused == 0.3001)
    with pytest.raises(PlainlyInfeasible, match=r"rows\[6\]"):
        read_model(m.model)


def test_disjunctions_and_logic_are_made_linear():
    from pyomo.gdp import Disjunction

    m = small_model("pyomo")
    m.model.either = Disjunction(expr=[[m.a <= 1], [m.a == 2], [m.a >= 3]])
    low, _, high = m.model.either.disjuncts
    m.model.logic = m.package.LogicalConstraint(expr=~high.indicator_var)
    reading = read_model(m.model)
    outcome = solve_matrix(reading.matrix, "highs", Run())
    assert outcome.objective == pytest.approx(7)
    assert reading.linear(low.indicator_var).at(outcome.values) == pytest.approx(0)


def test_a_disjunction_over_an_unbounded_variable_says_what_to_do():
    from pyomo.gdp import Disjunction

    m = small_model("pyomo")
    m.b.setub(None)
    m.model.either = Disjunction(expr=[[m.b <= 1], [m.b >= 3]])
    with pytest.raises(InputError, match="give bounds"):
        read_model(m.model)


def test_a_deactivated_disjunction_is_dropped_only_with_its_disjuncts():
    from pyomo.gdp import Disjunction

    m = small_model("pyomo")
    m.model.either = Disjunction(expr=[[m.a <= 1], [m.a == 2]])
    m.model.either.deactivate()
    with pytest.raises(InputError, match=r"either_disjuncts\[0\] is active, but is in no active"):
        read_model(m.model)
    for disjunct in m.model.either.disjuncts:
        disjunct.deactivate()
    assert optimum_of(m.model) == pytest.approx(10)


@pytest.mark.parametrize(
    ("sign", "limit", "optimum"),
    [(1, 9.5, 10), (1, 10.5, None), (-1, -9.5, -10), (-1, -10.5, None)],
)
def test_scips_limit_on_the_objective_is_a_constraint(sign, limit, optimum):
    m = small_model("pyscipopt")
    m.aim(sign * (2 * m.a - m.b + 3), sign == 1)
    m.model.setObjlimit(limit)
    assert optimum_of(m.model) == pytest.approx(optimum)


WRITERS = {
    "pyomo": lambda model, path: model.write(path, io_options={"symbolic_solver_labels": True}),
    "pulp": lambda model, path: (model.writeLP if path.endswith("lp") else model.writeMPS)(path),
    "highspy": lambda model, path: model.writeModel(path),
    "pyscipopt": lambda model, path: model.writeProblem(path),
    "gurobipy": lambda model, path: model.write(path),
    "docplex": lambda model, path: getattr(model, f"export_as_{path.rpartition('.')[2]}")(path),
}


@each_library
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_the_files_that_each_library_writes_are_solved(library, suffix, tmp_path):
    def build(instance):
        path = tmp_path / f"model.{suffix}"
        WRITERS[library](flow_shop(library, instance).model, str(path))
        before = {(i, j): f"b_{i}_{j}" for i, j in combinations(range(len(instance)), 2)}
        return Formulation(path, "makespan", precedes=before)

    result = solve(JOBS, build, allow_idle=True)
    assert (result.status, result.makespan) == ("optimal", brute_force(JOBS, True)), result.message


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(
    ("library", "name", "add_feature"),
    [
        (library, name, add_feature)
        for library, name, add_feature in FEATURES + LOGIC
        if library in ("gurobipy", "docplex") and name != "callback"
    ],
)
def test_a_feature_in_a_file_is_refused_too(library, name, add_feature, suffix, tmp_path):
    m, path = small_model(library), tmp_path / f"model.{suffix}"
    add_feature(m)
    WRITERS[library](m.model, str(path))
    with pytest.raises(InputError, match=name.split()[0]):
        read_model(path)


@each_library
@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_file_that_maximises_still_does(library, suffix, tmp_path):
    m, path = new_model(library), tmp_path / f"model.{suffix}"
    a = m.variable("a", 1, 5, True)
    m.add(2 * a <= 7)
    m.aim(2 * a, True)
    WRITERS[library](m.model, str(path))
    # CPLEX writes an MPS file that minimises the negative, and leaves no sign of the maximum.
    assert optimum_of(path) == pytest.approx(-6 if (library, suffix) == ("docplex", "mps") else 6)


@pytest.mark.parametrize(
    ("heading", "cost", "optimum"),
    [
        ("*SENSE:Maximize\nNAME m", "2.000000000000e+00", 6),
        ("*SENSE:Maximize\nNAME m", "-2.000000000000e0", 6),
        ("*SENSE:Maximize\nNAME m", "-5.000000000000e-1", 1.5),
        ("NAME m\nOBJSENSE MAXIMIZE", "2", 6),
        ("NAME m\nOBJSENSE\nMAXIMIZE", "2", 6),
        ("NAME m\nobjsense\n    maximise", "2", 6),
        ("NAME m\nOBJSENSE MINIMIZE", "2", 0),
    ],
)
def test_every_spelling_of_an_mps_files_sense_is_read(heading, cost, optimum, tmp_path):
    path = tmp_path / "model.mps"
    path.write_text(
        f"{heading}\nROWS\n N OBJ\n L r\nCOLUMNS\n x r 1\n x OBJ {cost}\nRHS\n RHS r 3\nENDATA\n"
    )
    assert optimum_of(path) == pytest.approx(optimum)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_fixed_binaries_in_gurobis_files_stay_fixed(suffix, tmp_path):
    m, path = new_model("gurobipy"), tmp_path / f"model.{suffix}"
    one, zero, free = (m.model.addVar(*bounds, vtype="B") for bounds in ((1, 1), (0, 0), (0, 1)))
    m.add(one + zero + free <= 3)
    m.aim(one - 2 * zero - 4 * free, False)
    m.model.write(str(path))
    assert optimum_of(path) == pytest.approx(-3)


def test_an_unbounded_integer_in_an_mps_file_from_pyomo(tmp_path):
    m, path = small_model("pyomo"), tmp_path / "model.mps"
    m.a.bounds = (None, None)
    WRITERS["pyomo"](m.model, str(path))
    matrix = read_model(path).matrix
    a = matrix.column["a"]
    assert (matrix.lower[a], matrix.upper[a], matrix.integer[a]) == (-math.inf, math.inf, True)


def lp_file(tmp_path, text):
    path = tmp_path / "modèle.LP"
    path.write_text(text, encoding="utf-8")
    return path


def test_names_with_brackets_and_remarks_are_no_features(tmp_path):
    text = "\\ a -> [b]\nMaximize\n x[0,-1] + y\nSubject To\n r[1]: x[0,-1] + 2 y <= 4\nEnd\n"
    matrix = read_model(lp_file(tmp_path, text)).matrix
    assert (list(matrix.column_names), list(matrix.row_names)) == (["x[0,-1]", "y"], ["r[1]"])
    assert solve_matrix(matrix, "highs", Run()).objective == pytest.approx(4)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "Minimize\n x\nSubject To\n x + y >= 1\n",
        "Minimize\n x\nSubject To\n x + y\nEnd\n",
        "Minimize\n x\nSubject To\n x + y + 3 >= 5\nEnd\n",
    ],
)
def test_a_file_that_would_be_misread_is_refused(text, tmp_path):
    with pytest.raises(InputError, match="modèle"):
        read_model(lp_file(tmp_path, text))


@pytest.mark.parametrize("route", ["docplex", "lp"])
def test_a_binary_with_wider_bounds_stays_binary(route, tmp_path):
    model = pytest.importorskip("docplex.mp.model").Model()
    x, y, z = (model.integer_var(-9, 9, name) for name in "xyz")
    for binary in (x, y):
        binary.set_vartype("B")
        binary.lb, binary.ub = -9, 9
    model.minimize(y - x - 10 * z)
    if route == "lp":
        model = model.export_as_lp(str(tmp_path / "model.lp"))
    assert optimum_of(model) == pytest.approx(-91)


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8"])
def test_names_that_differ_in_an_accent_stay_apart(encoding, tmp_path):
    path = tmp_path / "model.lp"
    text = "\\ENCODING=ISO-8859-1\nMinimize\n xé + xè\nSubject To\n xé >= 1\n xè >= 2\nEnd\n"
    path.write_text(text, encoding=encoding)
    assert list(read_model(path).matrix.column_names) == ["xé", "xè"]
    assert optimum_of(path) == pytest.approx(3)
