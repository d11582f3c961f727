"""A user's method keeps its key until what it does changes."""

import os
import subprocess
import sys

import pytest

from stepshop.comparison.study.execution.fingerprint import fingerprint_file, fingerprint_function
from stepshop.comparison.study.execution.packed_method import pack

CELL = """
import functools
import numpy as np

WEIGHTS = np.array([1, 2])
SKIPPED = {"a", "b", "c", "d"}

class Rule:
    def key(self, job):
        return len(job)

@functools.cache
def depth(k):
    return 0 if k < 1 else depth(k - 1)

def make(step):
    def order(instance, power=3):
        jobs = [job for job in instance.names if job not in SKIPPED | {"x", "y", "z"}]
        jobs.sort(key=lambda job: Rule().key(job) * WEIGHTS[0] ** power + depth(2))
        return jobs[::step]
    return order

method = functools.partial(make(-1), power=4)
"""


def fingerprint(cell, file="<cell 1>"):
    namespace = {"__name__": "__main__"}
    exec(compile(cell, file, "exec"), namespace)
    return fingerprint_function(namespace["method"])


def test_a_restart_changes_nothing():
    assert fingerprint("\n\nUNUSED = 1  # a comment\n" + CELL, "<cell 7>") == fingerprint(CELL)
    script = f"{CELL}\nfrom {fingerprint_function.__module__} import *\n"
    script += "print(fingerprint_function(method))"
    for seed in ("1", "2"):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        printed = subprocess.check_output([sys.executable, "-c", script], env=environment)
        assert printed.decode().strip() == fingerprint(CELL)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[1, 2]", "[5, 2]"),
        ('"d"', '"e"'),
        ("len(job)", "int(job)"),
        ("k < 1", "k < 2"),
        ("make(-1)", "make(1)"),
        ("power=3", "power=2"),
        ("power=4", "power=5"),
        ("+ depth", "- depth"),
    ],
)
def test_any_edit_that_the_method_can_see_changes_the_key(old, new):
    assert fingerprint(CELL.replace(old, new)) != fingerprint(CELL)


def test_a_file_is_keyed_with_the_files_that_it_imports(tmp_path):
    (tmp_path / "model.py").write_text("def build(instance):\n    from settings import BIG_M\n")
    keys = []
    for file, text in (("settings", "BIG_M = 1"), ("other", ""), ("settings", "BIG_M = 2")):
        (tmp_path / f"{file}.py").write_text(text)
        keys.append(fingerprint_file(tmp_path / "model.py"))
    assert keys[0] == keys[1] != keys[2]


def test_a_worker_gets_the_file_as_it_was_when_the_study_began(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    file = tmp_path / "mine.py"
    file.write_text("def order(instance): return 'first'")
    packed = pack(f"{file}:order")
    file.write_text("def order(instance): return 'second'")
    assert packed.unpack().function(None) == "first"
    file.unlink()
    assert packed.unpack().function(None) == "first"


def test_options_are_part_of_the_key():
    spellings = ("ga", "ga+population=10+generations=5", "GA+generations=5+population=10")
    plain, one, other = (pack(spec).identity for spec in spellings)
    assert plain != one == other


@pytest.mark.parametrize("name", ["bigm-pyomo-highs", "tight-pulp-cbc"])
def test_a_solvers_settings_are_part_of_the_key(name):
    settings = ("", "+threads=2", "+gap=0.01", "+gap=0.02", "+node_limit=5")
    assert len({pack(name + setting).identity for setting in settings}) == len(settings)
