import os
import pickle
import sys

import pytest

import stepshop
from stepshop.data import FOLDER
from stepshop.data.templates import pulp_model, pyomo_model
from stepshop.solvers.user.method import user_method
from support import brute_force

JOBS = stepshop.generate(3, seed=1)


@pytest.fixture(autouse=True)
def own_search_path(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())


def student(folder, step):
    folder.mkdir()
    (folder / "helpers.py").write_text(f"STEP = {step}\n")
    (folder / "models.py").write_text(
        "from __future__ import annotations\n"
        "from dataclasses import dataclass\n"
        "import helpers\n"
        "print('loading')\n"
        "@dataclass\n"
        "class Rule:\n"
        "    step: int\n"
        "def order(instance):\n"
        "    print('ordering')\n"
        "    return instance.names[:: Rule(helpers.STEP).step]\n"
        "if __name__ == '__main__':\n"
        "    raise SystemExit\n"
    )
    return f"{folder / 'models.py'}:order"


def test_files_named_models_keep_their_own_siblings_and_print_to_stderr(tmp_path, capsys):
    forward, backward = student(tmp_path / "a é", 1), student(tmp_path / "c++", -1)
    assert stepshop.solve(JOBS, forward).sequence == ["1", "2", "3"]
    assert stepshop.solve(JOBS, backward).sequence == ["3", "2", "1"]
    printed = capsys.readouterr()
    assert printed.out == ""
    assert "ordering" in printed.err


def test_a_method_from_a_file_pickles_and_follows_edits(tmp_path):
    file = tmp_path / "rule.py"
    file.write_text("def order(instance): return '1 2 3'.split()")
    method = pickle.loads(pickle.dumps(user_method(f"{file}:order")))
    assert stepshop.solve(JOBS, method).status == "feasible"
    file.write_text("def order(instance): return '3 2 1'.split()")
    os.utime(file, (1, 1))
    assert stepshop.solve(JOBS, method).sequence == ["3", "2", "1"]


def test_imports_inside_the_function_run_on_loading_and_the_function_does_not(tmp_path):
    (tmp_path / "slow_library.py").write_text("")
    (tmp_path / "rule.py").write_text("def order(instance):\n    import slow_library\n    1 / 0\n")
    user_method(f"{tmp_path / 'rule.py'}:order").load()
    assert sys.modules.pop("slow_library")


def test_the_function_gets_ticks_and_the_idle_rule():
    seen = []

    def order(instance, allow_idle):
        seen.append((instance.u1.tolist(), allow_idle))
        return instance.names

    tenths = stepshop.Instance([0.3], [0.1], [0], [0.2], [0.2], [0])
    assert stepshop.solve(tenths, order, allow_idle=True).makespan == 0.3
    assert seen == [([3], True)]


@pytest.mark.parametrize("spec", ["pyomo_model.py:build", "pulp_model.py:build+solver=cbc"])
def test_the_optimum_of_a_users_model_is_confirmed(spec):
    result = stepshop.solve(JOBS, f"{FOLDER}/templates/{spec}")
    assert (result.status, result.makespan) == ("optimal", brute_force(JOBS))
    assert result.message is None


def test_the_evaluator_contradicts_a_model_that_waits():
    waiting_pays = stepshop.example("waiting-pays")
    result = stepshop.solve(waiting_pays, lambda jobs: pulp_model.build(jobs, allow_idle=True))
    assert result.status == "error"
    assert "the evaluator gives" in result.message


def reshaped(change):
    return lambda instance: change(*pyomo_model.build(instance))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda instance: None, "returned None"),
        (lambda instance: instance.names[:2], "leaves out: '3'"),
        (lambda instance: instance.u1.argsort(), "instance.names[j] for j in order"),
        (lambda instance: sys.exit(3), "SystemExit"),
        (reshaped(lambda model, x, makespan: model), "returned ConcreteModel"),
        (reshaped(lambda model, x, makespan: (model, x)), "it must return (model, x, makespan)"),
        (reshaped(lambda model, x, makespan: (model, makespan, x)), "as the makespan"),
        (reshaped(lambda m, x, c: (m.objective.deactivate() or m, x, c)), "0 objectives"),
    ],
)
def test_a_wrong_answer_is_an_error_with_the_users_line(function, message):
    result = stepshop.solve(JOBS, function)
    assert result.status == "error"
    assert "test_plugins.py, line " in result.message
    assert message in result.message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\ndef build(:\n", "rule.py, line 2: SyntaxError"),
        ("\n\nimport absent_library\n", "rule.py, line 3, in <module>: ModuleNotFoundError"),
        ("def built(instance): pass\n", "has no function 'build'; it defines: built"),
    ],
)
def test_a_file_that_cannot_be_loaded_is_bad_input(text, message, tmp_path):
    (tmp_path / "rule.py").write_text(text)
    with pytest.raises(stepshop.InputError, match=message):
        stepshop.solve(JOBS, f"{tmp_path / 'rule.py'}:build")
