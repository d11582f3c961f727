"""Exported files, read back by the solvers' own readers."""

import re
import subprocess
from dataclasses import replace

import highspy
import numpy as np
import pytest
from typer.testing import CliRunner

from solver_support import each_solver, matrix
from stepshop import generate
from stepshop.cli.app import app
from stepshop.models.files.writing import write
from stepshop.solvers.mip.backends import cbc
from stepshop.solvers.mip.export import write_model
from stepshop.solvers.runtime.plain_paths import plain_file
from support import brute_force


def export(*arguments):
    return CliRunner().invoke(app, ["export", *map(str, arguments)])


def optimum_by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    with plain_file(path.name) as copy:
        copy.write_bytes(path.read_bytes())
        assert highs.readModel(str(copy)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def optimum_by_cbc(path):
    command = [cbc.executable(), path.name, "-solve"]
    log = subprocess.run(command, cwd=path.parent, capture_output=True, encoding="utf-8").stdout
    assert "Result - Optimal" in log
    return float(re.search(r"Objective value:\s+(\S+)", log)[1])


def optimum_by_scip(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model.getObjVal()


def optimum_by_gurobi(path):
    gurobipy = pytest.importorskip("gurobipy")
    model = gurobipy.read(str(path), gurobipy.Env(params={"OutputFlag": 0, "Threads": 1}))
    model.optimize()
    return model.ObjVal


def optimum_by_cplex(path):
    problem = pytest.importorskip("cplex").Cplex(str(path))
    problem.parameters.threads.set(1)
    problem.solve()
    return problem.solution.get_objective_value()


AWKWARD = r"""
    e1_0 E5x ee e e_1 e.5 end st st. s.t. S.T subject to such that pwl pwlobj lazy constraints user
    cuts sos sos1 s2 semi scenario gencons g.c. delayed general binaries bin ints integer bounds
    free inf infinity inflow nano max Minimize obj Obj NAME OBJSENSE ROWS COLUMNS RHS RHS_V RANGES
    BOUND ENDATA MARKER MARK0000 QSECTION SETS INDICATORS 2x .x (x) x[0,1] x(0_1) a+b a:b a\b
    größe x x constant
"""


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@each_solver
def test_every_solver_reads_back_awkward_names(solver, suffix, tmp_path):
    names = [*AWKWARD.split(), "", "a b", "y" * 300, "y" * 301]
    size, path = len(names), tmp_path / f"model.{suffix}"
    rows, costs = [(-5, row, 3) for row in 2 * np.eye(size)], -np.arange(1, size + 1)
    # Each name stands in turn among the binaries, the general integers and the free variables.
    for turn in range(3):
        kind = (np.arange(size) + turn) % 3
        lower, upper = np.array([[0, -9, -np.inf], [1, 9, np.inf]])[:, kind]
        model = matrix(costs, *rows, lower=lower, upper=upper, integer=kind < 2, offset=7)
        write_model(replace(model, column_names=names, row_names=names), path)
        optimum = costs @ np.where(kind < 2, 1, 1.5) + 7
        assert globals()[f"optimum_by_{solver}"](path) == pytest.approx(optimum)


@pytest.fixture
def jobs(tmp_path):
    path = tmp_path / "jobs.csv"
    write(generate(4, seed=5), path)
    return path


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("library", ["pyomo", "pulp"])
@pytest.mark.parametrize("formulation", ["bigm", "tight"])
def test_both_solvers_read_back_the_optimum(jobs, tmp_path, formulation, library, suffix):
    (tmp_path / "mes modèles").mkdir()
    path, optima = tmp_path / "mes modèles" / f"model.{suffix}", []
    for flags in ([], ["--allow-idle"]):
        done = export(jobs, "--method", f"{formulation}-{library}-highs", "--out", path, *flags)
        assert done.exit_code == 0, done.output
        assert done.stdout == ""
        assert "one_position" in path.read_text()
        optima.append(brute_force(generate(4, seed=5), allow_idle=bool(flags)))
        assert optimum_by_highs(path) == pytest.approx(optima[-1])
        assert optimum_by_cbc(path) == pytest.approx(optima[-1])
    assert optima[1] < optima[0]


def test_scaled_times_are_announced(jobs, tmp_path):
    assert "divide" not in export(jobs, "--out", tmp_path / "model.lp").output
    jobs.write_text("u1,v1,ld1,u2,v2,ld2\n1.25,1,9,2,1,9\n")
    assert "divide the objective by 100" in export(jobs, "--out", tmp_path / "model.lp").output
    assert optimum_by_highs(tmp_path / "model.lp") == pytest.approx(325)
    assert "\\ Times are in ticks, and a tick is 0.01 units" in (tmp_path / "model.lp").read_text()


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_only_an_earlier_export_is_replaced(jobs, tmp_path, suffix):
    path, typed = tmp_path / f"model.{suffix}", "Minimize\n x\nEnd\n"
    path.write_text(typed)
    done = export(jobs, "--out", path)
    assert (done.exit_code, path.read_text()) == (2, typed)
    assert "--overwrite" in done.output
    assert export(jobs, "--out", path, "--overwrite").exit_code == 0
    assert export(jobs, "--out", path, "--allow-idle").exit_code == 0
    assert "with waiting" in path.read_text()


@pytest.mark.parametrize(
    ("method", "name", "cause"),
    [
        ("ga", "model.lp", "has no MIP model"),
        ("bigm-pulp-cbc", "model.txt", ".lp or .mps"),
        ("bigm-pulp-cbc", "nowhere/model.lp", "no folder"),
    ],
)
def test_refusals(jobs, tmp_path, method, name, cause):
    done = export(jobs, "--method", method, "--out", tmp_path / name)
    assert done.exit_code == 2
    assert cause in done.output
    assert list(tmp_path.iterdir()) == [jobs]


def test_a_range_that_solvers_would_get_wrong_is_not_exported(jobs, tmp_path):
    jobs.write_text("u1,v1,ld1,u2,v2,ld2\n10000001,1,9,2,1,9\n")
    done = export(jobs, "--out", tmp_path / "model.lp")
    assert done.exit_code == 2
    assert "bnb" in done.output


MINE = """
import highspy, stepshop
def build(instance, floor=1):
    model = highspy.Highs()
    end, other = model.addVariable(name="end"), model.addVariable(name="2 größer[1]")
    model.addConstr(floor <= end - other <= 99)
    model.addConstr(other + model.addBinary() >= 2.5)
    model.setObjective(end + 10)
    return stepshop.Formulation(model, end)
def order(instance):
    return instance.names
"""


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_users_model_is_exported_with_its_options(jobs, tmp_path, suffix):
    (tmp_path / "mine.py").write_text(MINE, encoding="utf-8")
    path = tmp_path / f"model.{suffix}"
    done = export(jobs, "--method", f"{tmp_path / 'mine.py'}:build+floor=7", "--out", path)
    assert done.exit_code == 0, done.output
    assert optimum_by_highs(path) == pytest.approx(18.5)
    assert optimum_by_cbc(path) == pytest.approx(18.5)
    done = export(jobs, "--method", f"{tmp_path / 'mine.py'}:order", "--out", path)
    assert done.exit_code == 2
    assert "returns a sequence" in done.output
