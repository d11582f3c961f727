"""What only a real process shows: signals, pipes, terminals and imports."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

import stepshop
from stepshop.data import FOLDER

WORKSHOP, LARGE = (str(FOLDER / "examples" / f"{name}.csv") for name in ("workshop", "paper-100"))
ENDLESS = ("solve", LARGE, "--method", "bnb-basic", "--time-limit", "120")
HANG_GUARD = 60
only_posix = pytest.mark.skipif(os.name != "posix", reason="needs signals or a terminal")


@contextmanager
def started(*arguments, python=(), stdout=subprocess.PIPE, stderr=subprocess.PIPE, **environment):
    process = subprocess.Popen(
        [sys.executable, *python, "-m", "stepshop", *map(str, arguments)],
        stdout=stdout,
        stderr=stderr,
        env=os.environ | environment,
    )
    with process:
        try:
            yield process
        finally:
            process.kill()


def interrupt_after(process, text):
    assert any(text in line for line in process.stderr)
    process.send_signal(signal.SIGINT)
    stdout, stderr = process.communicate(timeout=HANG_GUARD)
    assert process.returncode == 130 and b"Traceback" not in stderr
    return stdout


@only_posix
@pytest.mark.slow
def test_ctrl_c_prints_and_saves_the_best_so_far(tmp_path):
    with started(*ENDLESS, "--json", "--out", tmp_path / "best.json") as process:
        result = json.loads(interrupt_after(process, b"best"))
    assert result["status"] == "feasible" and result["lower_bound"] < result["makespan"]
    assert (
        stepshop.evaluate(stepshop.read(LARGE), result["sequence"]).makespan == result["makespan"]
    )
    assert json.loads((tmp_path / "best.json").read_text()) == result["schedule"]


@only_posix
def test_the_first_compilation_is_announced_and_can_be_interrupted(tmp_path):
    with started(*ENDLESS, NUMBA_CACHE_DIR=str(tmp_path)) as process:
        assert interrupt_after(process, b"Compiling") == b""


@only_posix
def test_a_terminal_gets_a_live_line():
    screen, terminal = os.openpty()
    with started(*ENDLESS, stderr=terminal, TERM="xterm"):
        os.close(terminal)
        shown = b""
        while shown.count(b"best") < 2:
            shown += os.read(screen, 1000)
    os.close(screen)
    assert b"\n" not in shown[shown.index(b"best") :]


@pytest.mark.parametrize("arguments", [("methods",), ("--version",), ("generate", "--jobs", "5")])
def test_a_closed_pipe_ends_the_command_quietly(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with started(*arguments, stdout=writer) as process:
        os.close(writer)
        assert (process.communicate(timeout=HANG_GUARD)[1], process.returncode) == (b"", 141)


def test_an_ascii_terminal_gets_escapes(tmp_path):
    stepshop.write(stepshop.Instance(*[[1]] * 6, ["Fräse"]), path := tmp_path / "Fräse 1.csv")
    with started("evaluate", path, "--sequence", "Fräse", PYTHONIOENCODING="ascii") as process:
        assert rb"Fr\xe4se" in process.communicate(timeout=HANG_GUARD)[0]
    assert process.returncode == 0


@pytest.mark.parametrize(
    ("arguments", "unneeded"),
    [(("--help",), {"numpy"}), (("solve", WORKSHOP, "--method", "bnb-basic"), set())],
)
def test_heavy_libraries_are_not_imported_without_need(arguments, unneeded):
    with started(*arguments, python=("-X", "importtime")) as process:
        log = process.communicate(timeout=2 * HANG_GUARD)[1].decode()
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert process.returncode == 0 and "typer" in imported
    assert not imported & {"pandas", "matplotlib", "pyomo", "pulp", "openpyxl", *unneeded}
