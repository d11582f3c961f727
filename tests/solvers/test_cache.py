import os
import subprocess
import sys

import pytest

SOLVE = "import stepshop; print(stepshop.solve(stepshop.example(), 'j2u-pi').status)"


def python(code, cwd=None, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    return subprocess.run(
        [sys.executable, "-B", "-c", code],
        env=environment,
        cwd=cwd,
        capture_output=True,
        text=True,
        check=True,
    )


def solve_with_cache_in(folder):
    done = python(SOLVE, NUMBA_CACHE_DIR=folder)
    assert done.stdout == "feasible\n"
    return done.stderr


@pytest.mark.slow
def test_compilation_is_announced_happens_once_and_heals_a_damaged_cache(tmp_path):
    folder = tmp_path / "mon dossier été"
    assert "Compiling" in solve_with_cache_in(folder)
    for k, index in enumerate(sorted(folder.rglob("*.nbi"))):
        index.write_bytes([b"", b"rubbish", index.read_bytes()[:40]][k % 3])
    for code in folder.rglob("*.nbc"):
        code.write_bytes(bytes(100))
    assert "Compiling" in solve_with_cache_in(folder)
    assert solve_with_cache_in(folder) == ""


def test_a_kernel_works_where_nothing_can_be_cached(caplog):
    from stepshop.solvers.runtime.compiled import kernel

    namespace = {"__name__": "stepshop"}
    exec("def double(x): return 2 * x", namespace)  # Numba has no folder for code with no file.
    assert kernel(namespace["double"])(4) == 8
    assert "set NUMBA_CACHE_DIR" in caplog.text


@pytest.mark.parametrize("source", ["from .middle import STEP", "from .numbers import STEP"])
def test_a_constant_from_another_file_is_part_of_the_key(tmp_path, source):
    package = tmp_path / "shop"
    package.mkdir()
    (package / "middle.py").write_text("from . import numbers\nSTEP = numbers.STEP")
    (package / "loop.py").write_text(source)
    code = (
        "import shop.loop; from stepshop.solvers.runtime.kernel_cache import source_digest;"
        "print(source_digest('shop.loop'))"
    )
    digests = []
    for step in (1, 2, 1):
        (package / "numbers.py").write_text(f"STEP = {step}")
        digests.append(python(code, tmp_path).stdout)
    assert digests[0] == digests[2] != digests[1]


RESULTS = """
import stepshop
for method in {methods}:
    for allow_idle in (False, True):
        r = stepshop.solve(stepshop.generate(7, seed=2), method, allow_idle=allow_idle)
        print(method, r.status, r.sequence, r.nodes)
"""


@pytest.mark.slow
def test_uncompiled_kernels_give_the_same_results():
    methods = ["bnb", "auto", "bnb-basic+warm_start", "bnb-paper", "ga+generations=3", "j2u-pi"]
    code = RESULTS.format(methods=methods)
    compiled, plain = python(code), python(code, NUMBA_DISABLE_JIT=1)
    assert plain.stdout == compiled.stdout
    assert "error" not in plain.stdout
    assert plain.stderr == ""


@pytest.mark.slow
def test_the_first_small_solve_does_not_wait_for_the_compiler(tmp_path):
    code = (
        "import stepshop.solvers.uncompiled as module; module.PATIENCE_SECONDS = 100\n"
        "import stepshop; r = stepshop.solve(stepshop.example())\n"
        "print(r.status, r.makespan, r.message)"
    )
    done = python(code, NUMBA_CACHE_DIR=tmp_path)
    assert done.stdout.startswith("optimal 56 this run did not wait")
    assert not list(tmp_path.rglob("*.nbc"))
