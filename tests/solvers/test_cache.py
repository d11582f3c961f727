import os
import subprocess
import sys

SOLVE = "import stepshop; print(stepshop.solve(stepshop.example(), 'j2u-pi').status)"


def solve_with_cache_in(folder):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder)}
    done = subprocess.run(
        [sys.executable, "-c", SOLVE], env=environment, capture_output=True, text=True, check=True
    )
    assert done.stdout == "feasible\n"
    return done.stderr


def test_compilation_is_announced_and_happens_once(tmp_path):
    folder = tmp_path / "mon dossier été"
    assert "Compiling" in solve_with_cache_in(folder)
    assert list(folder.rglob("*.nbc"))
    assert solve_with_cache_in(folder) == ""


def test_methods_work_where_nothing_can_be_cached(tmp_path):
    (tmp_path / "a file").touch()
    assert "set NUMBA_CACHE_DIR" in solve_with_cache_in(tmp_path / "a file")
