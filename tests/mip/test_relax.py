"""`relax` and `build`, on our models and on users' models from every library."""

import json
from itertools import product

import highspy
import numpy as np
import pulp
import pytest
from typer.testing import CliRunner

import stepshop
from stepshop import Formulation, InputError, Instance, build, generate, relax, solve
from stepshop.cli.app import app
from stepshop.comparison.relaxation.groups import stems_of
from stepshop.data.templates import pulp_model, pyomo_model
from stepshop.solvers.registry import find_method
from stepshop.solvers.solve import execute
from support import DUE_OR_DETERIORATING, brute_force

JOBS = Instance([4, 6, 3], [2, 1, 3], [3, 5, 0], [5, 2, 6], [1, 2, 2], [9, 0, 8])


def command(*arguments):
    return CliRunner().invoke(app, ["relax", *map(str, arguments)])


def bound_by_pulp(without=None):
    model = build(JOBS, "bigm-pulp").model
    model.solve(pulp.HiGHS(msg=False, mip=False))
    highs = model.solverModel
    for i, row in enumerate(model.constraints()):
        if row.name.rstrip("_0123456789") == without:
            highs.changeRowBounds(i, -np.inf, np.inf)
    highs.run()
    return highs.getObjectiveValue()


def test_the_bound_and_each_groups_part_in_it_are_those_that_pulp_finds():
    found = relax(JOBS, "bigm-pulp")
    assert found.lp_bound == pytest.approx(bound_by_pulp())
    assert (found.best_value, found.best_is_optimal) == (brute_force(JOBS), True)
    assert found.lp_gap == pytest.approx(1 - found.lp_bound / found.best_value)
    assert found.groups["rows"].sum() == found.constraints
    assert list(found.groups.loc["one_job", ["rows", "binding"]]) == [3, 3]
    assert found.groups["binding"].sum() < found.constraints
    for group, bound in found.groups["bound_without"].items():
        assert bound == pytest.approx(bound_by_pulp(without=group), abs=1e-6), group
    assert execute(JOBS, find_method("bigm-pulp-highs")).claim.measure_model().root_bound == (
        pytest.approx(found.lp_bound)
    )


@pytest.mark.parametrize("name", ["bigm", "tight"])
def test_both_libraries_have_the_same_groups_and_variables(name):
    first, second = relax(JOBS, [f"{name}-pyomo", f"{name}-pulp"])
    columns = ["rows", "bound_without"]
    assert np.allclose(first.groups[columns], second.groups.loc[first.groups.index, columns])
    for library in ("pyomo", "pulp"):
        built = build(JOBS, f"{name}-{library}")  # PuLP 4's variables die with their model.
        variables = built.variables
        assert "start" in variables.start[2, 0].name and "x" in variables.x[2, 0].name


def test_the_fractions_are_a_schedule_in_which_jobs_learn_before_their_dates():
    shop = stepshop.example("workshop")
    found = relax(shop, "bigm")
    assert list(found.order.columns) == list(shop.names)
    assert np.allclose(found.order.sum(axis=0), 1) and np.allclose(found.order.sum(axis=1), 1)
    first, last = found.operations.loc[1, 0], found.operations.loc[2, 5]
    assert first["time"] < first["true_time"] == pytest.approx(found.order.loc[0] @ shop.u1)
    assert last["start"] + last["time"] == pytest.approx(found.lp_bound)
    assert found.solution["fractional"].sum() == found.fractional > 0


def test_decimal_times_come_back_in_the_users_units():
    whole = relax(JOBS)
    tenths = relax(JOBS.replace(u=JOBS.u / 10, v=JOBS.v / 10, ld=JOBS.ld / 10))
    assert tenths.lp_bound == pytest.approx(whole.lp_bound / 10)
    assert np.allclose(tenths.groups["bound_without"], whole.groups["bound_without"] / 10)
    assert np.allclose(tenths.operations, whole.operations / 10)


@pytest.mark.parametrize("problem", DUE_OR_DETERIORATING[::5], ids=str)
def test_every_problem_has_a_bound_and_a_picture(problem):
    jobs = generate(4, machines=problem.machines, **problem.settings)
    found = relax(jobs)
    assert 0 <= found.lp_bound <= found.best_value == brute_force(jobs)
    assert len(found.plot().axes) == 1 + problem.machines


def test_a_count_of_tardy_jobs_is_no_time_and_an_optimum_of_0_has_no_gap():
    times = [[1.5, 2.5]]
    late = Instance.from_arrays(times, times, [[0, 0]], due=[0, 0], objective="tardy-jobs")

    def both_late(instance):
        built = build(instance, "bigm-pulp")
        built.model += built.objective >= 2, "both"
        return built

    assert (relax(late, both_late).lp_bound, relax(late).best_value) == (2, 2)
    found = relax(late.replace(due=[9, 9]))
    assert (found.lp_bound, found.best_value, found.lp_gap) == (0, 0, 0)


def test_a_mixed_list_of_rows_is_grouped_as_unnamed_rows_are():
    in_pyomo, in_pulp = relax(JOBS, [pyomo_model.build, pulp_model.build])
    assert in_pyomo.groups["rows"].to_dict() == in_pulp.groups["rows"].to_dict()
    assert in_pyomo.groups.loc["start >= learned, x", "rows"] == 6
    assert in_pyomo.method != in_pulp.method


def test_names_lose_their_indices():
    names = ["cut[1,2]", "cut(1_2)", "cut_1_Cam_2", "cut12", "eq12[3]", "b[0].cut[1]", "m1_free_0"]
    assert stems_of(names, ["Cam 2"]) == ["cut"] * 4 + ["eq12", "b.cut", "m1_free"]


def tiny(lower=0.0, upper=9.0, cost=1):
    """A model with no order, no names and one row."""

    def model_of(instance):
        model = highspy.Highs()
        end = model.addVariable(-np.inf, upper)
        model.addConstr(end + model.addBinary() >= lower)
        model.setObjective(cost * end)
        return Formulation(model, end)

    return model_of


def test_a_model_with_no_order_and_a_group_without_which_there_is_no_bound():
    found = relax(JOBS, tiny(lower=3))
    assert (found.lp_bound, found.order, found.operations) == (2, None, None)
    assert found.groups["bound_without"].to_dict() == {"continuous, integer >= constant": -np.inf}
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["lp_bound"] == 2
    assert len(found.plot().axes) == 1


@pytest.mark.parametrize(
    ("method", "settings", "cause"),
    [
        ("bnb", {}, "has no MIP model"),
        (lambda instance: instance.names, {}, "returns a sequence"),
        (tiny(lower=20), {}, "is infeasible"),
        (tiny(lower=-np.inf), {}, "is unbounded"),
        (tiny(cost=2), {}, "does not minimise"),
        ("bigm-gurobipy", {}, "is in pyomo and pulp"),
        (Formulation(None, 0), {}, "the function that builds"),
        ([], {}, "at least one"),
        ("bigm", {"instance": generate(201)}, "at most 200 jobs"),
        ("bigm", {"instance": generate(200), "time_limit": 0.05}, "too large to build"),
        ("bigm", {"instance": "jobs.csv"}, "expected an Instance"),
    ],
)
def test_refusals(method, settings, cause):
    with pytest.raises(InputError, match=cause):
        relax(**{"instance": JOBS, "method": method} | settings)


def with_floor(instance, allow_idle=False, library="pulp", floor=None):
    built = stepshop.build(instance, f"bigm-{library}", allow_idle=allow_idle)
    row = built.variables.makespan >= (floor or int(instance.v2.sum() + instance.v1.min()))
    if library == "pulp":
        built.model += row, "floor"
    else:
        built.variables.makespan.setlb(row.args[0])
    return built


@pytest.mark.slow
def test_a_function_that_adds_to_a_built_model_is_validated_and_compared():
    assert stepshop.validate(with_floor, max_jobs=2, allow_idle=False).passed
    runs = stepshop.compare(JOBS, [with_floor])
    assert list(runs["value"]) == [brute_force(JOBS)]


def test_what_build_returns_is_taken_back():
    for library in ("pulp", "pyomo"):
        built = with_floor(JOBS, library=library, floor=brute_force(JOBS))
        assert relax(JOBS, built).lp_gap == 0
        assert solve(JOBS, built).status == "optimal"


def test_a_built_model_is_refused_for_another_instance_or_idle_rule():
    built = build(JOBS)
    assert "pass a function" in solve(generate(3), built).message
    with pytest.raises(InputError, match="pass a function"):
        relax(JOBS, built, allow_idle=True)


def test_a_bound_above_a_real_schedule_is_called_wrong():
    assert "is wrong" in relax(JOBS, with_floor, floor=brute_force(JOBS) + 1).message
    assert relax(JOBS, with_floor).message is None


def test_users_text_stays_text_in_a_notebook():
    jobs = JOBS.replace(names=["<b>", "position", "$a^$"], name="<i>")
    found = relax(jobs, {"<u>": "bigm"})
    assert not any(tag in found._repr_html_() for tag in ("<b>", "<i>", "<u>"))
    found.plot().draw_without_rendering()


def test_the_command_sets_instances_and_methods_side_by_side(tmp_path):
    names, methods = ["lemma-1", "lemma-2"], ["bigm", "disjunctive"]
    done = command(*names, "--method", ",".join(methods), "--json")
    records = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(x["instance"], x["method"]) for x in records] == list(product(names, methods))
    assert all(x["lp_bound"] < x["best_value"] and x["groups"] and x["solution"] for x in records)
    assert "The mean gap without each group" in command(*names).stdout

    picture = tmp_path / "lp.svg"
    picture.write_text("mine")
    assert (command("lemma-1", "--plot", picture).exit_code, picture.read_text()) == (2, "mine")
    for flags in (["--overwrite"], []):
        done = command("lemma-1", "--plot", picture, *flags)
        assert done.exit_code == 0 and "one_position" in done.stdout
