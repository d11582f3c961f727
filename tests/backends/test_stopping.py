"""Ctrl-C, a killed parent, and a solver that hangs or crashes."""

import errno
import itertools
import os
import queue
import signal
import subprocess
import sys

import psutil
import pytest

from solver_support import HANG_GUARD, wait_until
from stepshop import generate, solve
from stepshop.models.schedule import schedule_of
from stepshop.solvers.mip.backends import cbc
from stepshop.solvers.mip.backends import program as process
from stepshop.solvers.registry import find_method
from stepshop.solvers.runtime.run import WarmStart
from stepshop.solvers.solve import execute
from support import brute_force

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals")

LONG_SOLVE = """
import signal, sys, stepshop
from stepshop.solvers.registry import find_method
from stepshop.solvers.result import Interrupted
from stepshop.solvers.solve import prepare

signal.signal(signal.SIGINT, signal.default_int_handler)
prepare(find_method(sys.argv[1]))
print("loaded", flush=True)
try:
    stepshop.solve(stepshop.generate(int(sys.argv[2]), 0.5, 0.25, seed=1), sys.argv[1])
except Interrupted as stop:
    print(stop.result.status, stop.result.lower_bound)
"""


def has_ended(child):
    try:
        return not child.is_running() or child.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def solving(tmp_path):
    """Start a long solve; return its process and their children once it is well under way."""
    started = []

    def start(method, jobs=12):
        command = [sys.executable, "-c", LONG_SOLVE, method, str(jobs)]
        env = os.environ | {"TMPDIR": str(tmp_path)}
        parent = psutil.Popen(command, stdout=subprocess.PIPE, text=True, env=env)
        started.append(parent)
        assert parent.stdout.readline() == "loaded\n"

        def cpu_seconds():
            return sum(p.cpu_times().user for p in [parent, *parent.children()])

        before = cpu_seconds()
        wait_until(lambda: cpu_seconds() > before + 1)
        return parent, parent.children()

    yield start
    for parent in started:
        if parent.poll() is None:
            parent.kill()
        parent.communicate()


def test_ctrl_c_keeps_the_incumbent_and_leaves_nothing(solving, tmp_path):
    parent, children = solving("bigm-pulp-cbc+warm_start")
    parent.send_signal(signal.SIGINT)
    assert parent.communicate(timeout=HANG_GUARD)[0].startswith("feasible")
    assert all(map(has_ended, children))
    assert not list(tmp_path.glob("stepshop-*"))


@pytest.mark.slow
def test_ctrl_c_stops_cpsat_and_keeps_its_bound(solving):
    pytest.importorskip("ortools")
    parent, _ = solving("cpsat+warm_start=false", jobs=45)
    parent.send_signal(signal.SIGINT)
    _, bound = parent.communicate(timeout=HANG_GUARD)[0].split()
    assert int(bound) > 0


def test_cbc_does_not_outlive_a_killed_parent(solving):
    parent, children = solving("bigm-pulp-cbc")
    assert "cbc" in [child.name() for child in children]
    parent.kill()
    wait_until(lambda: all(map(has_ended, children)))


@pytest.fixture
def fake_cbc(tmp_path, monkeypatch):
    def install(script):
        find_method("bigm-pulp-cbc").load()
        path = tmp_path / "cbc"
        path.write_text(f"#!/bin/sh\n{script}\n", encoding="utf-8")
        path.chmod(0o755)
        monkeypatch.setattr(cbc, "executable", lambda: str(path))

    return install


def test_a_cbc_that_hangs_past_its_limit_is_killed(fake_cbc, monkeypatch):
    monkeypatch.setattr(process, "KILL_AFTER_SECONDS", 0.5)
    fake_cbc("trap '' INT; exec sleep 600")
    result = solve(generate(3), "bigm-pulp-cbc", time_limit=0.3)
    assert result.status == "no_solution"
    assert result.seconds < HANG_GUARD


def test_a_cbc_that_crashes_is_an_error_with_its_last_words(fake_cbc):
    fake_cbc("echo 'débordement'; exit 3")
    result = solve(generate(3), "bigm-pulp-cbc")
    assert result.status == "error"
    assert "exit code 3: débordement" in result.message


@pytest.mark.parametrize(
    ("script", "cause"), [("kill -SEGV $$", "CBC died of signal 11"), ("exit 3", "exit code 3")]
)
def test_a_cbc_that_crashes_on_its_warm_start_leaves_that_schedule(fake_cbc, script, cause):
    fake_cbc(f'case "$*" in *mipstart*) {script};; esac; exec "{cbc.executable()}" "$@"')
    instance = generate(3)
    start = WarmStart([0, 1, 2], schedule_of(instance, [0, 1, 2]).makespan, 0)
    result = execute(instance, find_method("bigm-pulp-cbc"), start=start).result
    assert (result.status, result.makespan) == ("feasible", start.value)
    assert cause in result.message


def test_cbc_is_asked_to_stop_until_it_listens_and_what_it_writes_then_is_kept(
    fake_cbc, monkeypatch
):
    monkeypatch.setattr(process, "KILL_AFTER_SECONDS", HANG_GUARD)
    # A shell cannot trap SIGINT when the tests run in the background.
    wait = "import signal; signal.signal(2, lambda *_: None); signal.pause(); signal.pause()"
    answer = f'"{cbc.executable()}" model.mps -solve -solution solution.txt'
    deaf = f'{wait}; signal.signal(2, signal.SIG_IGN); import os; os.system(r"""{answer}""")'
    fake_cbc(f"trap '' INT; exec \"{sys.executable}\" -c '{deaf}'")
    instance = generate(3)
    result = solve(instance, "bigm-pulp-cbc", time_limit=1)
    assert result.makespan == brute_force(instance)


def test_cbc_gets_a_zero_gap_wall_time_and_no_thread_count(fake_cbc):
    fake_cbc('echo "$@"; exit 1')
    arguments = solve(generate(3), "bigm-pulp-cbc", time_limit=100).message
    assert "-ratioGap 0 -timeMode elapsed" in arguments
    assert "-seconds " in arguments
    assert "threads" not in arguments


def test_output_that_arrives_after_the_terminal_has_reported_its_end_is_read(monkeypatch):
    ours, theirs = os.pipe()
    os.write(theirs, b"Result - Optimal\n")
    os.close(theirs)
    read, is_early = os.read, itertools.cycle([True, False])

    def read_in_halves(descriptor, size):
        if descriptor == ours and next(is_early):
            raise OSError(errno.EIO, "Input/output error")
        return read(descriptor, 9 if descriptor == ours else size)

    monkeypatch.setattr(os, "read", read_in_halves)
    lines = queue.SimpleQueue()
    process._read(ours, lines)
    assert [lines.get(), lines.get()] == ["Result - Optimal\n", None]
