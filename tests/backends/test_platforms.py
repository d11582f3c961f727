"""What Windows and macOS do differently. Where a test can, it imitates that on any system."""

import errno
import io
import os
import subprocess
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from solver_support import flow_shop, installed
from stepshop import InputError
from stepshop.cli import app
from stepshop.models.files.output import require_writable, require_writable_folder
from stepshop.solvers.mip.backends import cbc
from stepshop.solvers.mip.backends.driver import solve_matrix
from stepshop.solvers.mip.backends.settings import SolverSettings
from stepshop.solvers.runtime import plain_paths
from stepshop.solvers.runtime.cpu_time import cpu_seconds
from stepshop.solvers.runtime.run import Run

only_windows = pytest.mark.skipif(os.name != "nt", reason="only Windows refuses this")


@pytest.fixture
def accented(tmp_path, monkeypatch):
    """A user's temporary folder that a solver cannot open. PUBLIC is one that it can."""
    folder = tmp_path / "José"
    folder.mkdir()
    (tmp_path / "public").mkdir()
    monkeypatch.setattr(plain_paths, "NEEDS_ASCII", True)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("PROGRAMDATA", str(tmp_path / "missing"))
    monkeypatch.setenv("PUBLIC", str(tmp_path / "public"))
    return folder


def test_a_solvers_files_avoid_a_folder_with_an_accent(accented, tmp_path, monkeypatch):
    with plain_paths.plain_file("model.mps") as path:
        path.touch()
        assert path.parent.parent == tmp_path / "public"
    assert not path.parent.exists()
    monkeypatch.delenv("PUBLIC")
    with pytest.raises(InputError, match="José; set the environment variable TEMP"):
        plain_paths.new_plain_folder()


@pytest.mark.parametrize("solver", [installed(name) for name in ("highs", "cbc", "scip")])
def test_a_log_reaches_a_folder_with_an_accent(solver, accented):
    log = accented / "résumé.log"
    assert solve_matrix(flow_shop(3)[1], solver, Run(), log=log).status == "optimal"
    assert "optimal" in log.read_text(encoding="utf-8").lower()
    assert list(accented.iterdir()) == [log]


def test_a_folder_that_refuses_a_file_is_asked_once(tmp_path, monkeypatch):
    tried = []

    def refuse(path, *arguments):
        tried.append(Path(path).parent)
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        for require in (require_writable, require_writable_folder):
            with pytest.raises(InputError, match="permission denied"):
                require(tmp_path / "new")
    assert tried == [tmp_path, tmp_path]


@only_windows
def test_a_file_that_another_program_holds_is_refused_at_once(tmp_path):
    with (tmp_path / "schedule.csv").open("w"), pytest.raises(InputError, match="Excel; close it"):
        require_writable(tmp_path / "schedule.csv")
    require_writable(tmp_path / "schedule.csv")


@only_windows
def test_a_name_that_windows_forbids_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        require_writable(tmp_path / "why?.csv")


def test_the_cpu_time_of_cbc_is_counted():
    model, run = flow_shop(7)[1], Run()
    before, own_before = cpu_seconds(), time.process_time()
    solve_matrix(model, "cbc", run, settings=SolverSettings(node_limit=1))
    childs = cpu_seconds() - before - (time.process_time() - own_before)
    assert 0.02 < childs < run.elapsed + 0.1


def test_a_write_to_a_closed_pipe_is_a_broken_pipe():
    reading, writing = os.pipe()
    with os.fdopen(writing, "w", encoding="utf-8") as stream:
        pipe = app._reporting_closed_pipe(stream)
        pipe.write("José\n")
        assert os.read(reading, 99).decode().strip() == "José"
        os.close(reading)
        with pytest.raises(BrokenPipeError):
            pipe.buffer.raw.write(b"more")
    other = io.StringIO()
    assert app._reporting_closed_pipe(other) is other


@pytest.mark.parametrize(("platform", "advice"), [("darwin", "Rosetta"), ("linux", "be started")])
def test_a_cbc_for_another_processor_says_what_to_install(platform, advice, monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(86, "Bad CPU type in executable")

    cbc.executable()
    monkeypatch.setattr(subprocess, "run", refuse)
    monkeypatch.setattr(cbc, "sys", SimpleNamespace(platform=platform))
    with pytest.raises(InputError, match=f"{advice}.*cbcbox"):
        cbc.executable.__wrapped__()
