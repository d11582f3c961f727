"""Each run becomes a row, whatever its method does."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from typer.testing import CliRunner

import stepshop
from stepshop import InputError, InputWarning, Instance, generate
from stepshop.cli.app import app
from stepshop.comparison.study.execution import local, worker
from stepshop.comparison.study.sources import gather, grid
from stepshop.solvers.method import Method
from stepshop.solvers.mip.backends.table import SOLVERS
from stepshop.solvers.result import Claim
from support import brute_force


def as_listed(instance):
    return list(instance.names)


def test_rows_hold_times_sizes_and_bounds_in_the_users_units():
    decimal = Instance(*(column / 10 for column in generate(4).columns), name="tenths")
    instances = [generate(4, 0.25, 0.75), decimal]
    methods = ["bigm-pulp-cbc", "bnb-basic", "j2u"]
    runs = stepshop.compare(instances, methods, allow_idle=True)

    assert list(runs["method"]) == methods * 2
    assert list(runs["status"]) == ["optimal", "optimal", "feasible"] * 2
    assert runs.loc[0, ["n", "w1", "w2"]].tolist() == [4, 0.25, 0.75]
    assert runs.loc[3, ["w1", "w2"]].isna().all()
    for instance, mip in zip(instances, runs.iloc[[0, 3]].itertuples(), strict=True):
        assert mip.makespan == brute_force(instance, allow_idle=True)
        assert stepshop.evaluate(instance, mip.sequence, allow_idle=True).makespan == mip.makespan
        assert 0 < mip.root_bound <= mip.makespan
        assert 16 <= mip.binaries < mip.variables < mip.constraints < mip.nonzeros
        assert min(mip.build_seconds, mip.solve_seconds, mip.cpu_seconds) > 0
        assert mip.build_seconds + mip.solve_seconds == pytest.approx(mip.seconds)


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.slow
def test_failures_become_rows_and_the_study_goes_on(monkeypatch, tmp_path, until, is_gone):
    monkeypatch.setattr(worker, "GRACE_SECONDS", 2.0)
    child_pid = tmp_path / "child"

    def hangs(instance):
        child_pid.write_text(str(subprocess.Popen(["sleep", "600"]).pid))
        time.sleep(600)

    def crashes(instance):
        print("last words", flush=True)
        os._exit(3)

    def is_killed(instance):
        os.kill(os.getpid(), signal.SIGKILL)

    def overeats(instance):
        return bytearray(2**60)

    def raises(instance):
        raise ValueError("my own fault")

    methods = [hangs, crashes, is_killed, overeats, raises, as_listed]
    runs = stepshop.compare(generate(3), methods, time_limit=0.1).set_index("method")

    assert list(runs["status"]) == ["error"] * 5 + ["feasible"]
    assert list(runs["failure"][:5]) == ["hung", "crashed", "crashed", "error", "error"]
    assert runs.loc["hangs", "timed_out"]
    reasons = ["time limit of 0.1 s", "last words", "out of memory", "out of memory", "own fault"]
    for message, reason in zip(runs["message"], reasons, strict=False):
        assert reason in message
    until(lambda: is_gone(int(child_pid.read_text())))


def test_an_instance_that_is_too_large_is_refused_in_a_row():
    small = Method("small", "heuristic", "", lambda instance, run: Claim([0, 1]), max_jobs=2)
    runs = stepshop.compare([generate(2), generate(3)], small)
    assert list(runs["status"]) == ["feasible", "no_solution"]
    assert runs.loc[1, "failure"] == "refused"
    assert "at most 2 jobs" in runs.loc[1, "message"]


@pytest.mark.slow
def test_a_run_outlives_a_hang_in_measuring_its_model(monkeypatch):
    monkeypatch.setattr(worker, "MEASURE_SECONDS", 0.2)

    def target(instance, run):
        return Claim([0, 1], measure_model=lambda: time.sleep(600))

    runs = stepshop.compare([generate(2), generate(2, index=1)], Method("m", "exact", "", target))
    assert list(runs["status"]) == ["feasible"] * 2
    assert runs["root_bound"].isna().all()


@pytest.mark.slow
def test_loading_counts_for_neither_the_clock_nor_the_watchdog(monkeypatch, tmp_path):
    monkeypatch.setattr(worker, "GRACE_SECONDS", 1.5)
    file = tmp_path / "slow.py"
    file.write_text(
        f"import os, time\ntime.sleep(2 * (os.getpid() != {os.getpid()}))\n"
        "def order(instance): return instance.names\n"
    )
    runs = stepshop.compare(generate(3), f"{file}:order", time_limit=0.01)
    assert list(runs["status"]) == ["feasible"]


def test_workers_last_have_one_thread_and_are_gone_afterwards(
    monkeypatch, tmp_path, is_gone, until
):
    monkeypatch.setattr(local, "usable_cores", lambda: 1)
    monkeypatch.setenv("OMP_NUM_THREADS", "8")
    pids = tmp_path / "pids"
    pids.mkdir()

    def meets_the_other_worker(instance):
        assert os.environ["OMP_NUM_THREADS"] == os.environ["OPENBLAS_NUM_THREADS"] == "1"
        (pids / str(os.getpid())).touch()
        while len(list(pids.iterdir())) < 2:
            time.sleep(0.02)
        return instance.names

    with pytest.warns(InputWarning, match="2 workers outnumber the 1 core"):
        runs = stepshop.compare(grid([3], [0.5], [0.5], 8, 0), meets_the_other_worker, workers=2)
    assert list(runs["status"]) == ["feasible"] * 8
    assert [is_gone(int(file.name)) for file in pids.iterdir()] == [True, True]


@pytest.mark.filterwarnings("ignore:.*outnumber")
@pytest.mark.slow
def test_one_worker_loads_a_new_method_before_the_others_do(tmp_path):
    log, file = tmp_path / "log", tmp_path / "compiles.py"
    file.write_text(
        "import time\n"
        "for word in ('begins', 'ends'):\n"
        f"    with open({str(log)!r}, 'a') as log: print(word, file=log)\n"
        "    time.sleep(0.3)\n"
        "def order(instance): return instance.names\n"
    )
    stepshop.compare(grid([3], [0.5], [0.5], 2, 0), f"{file}:order", workers=2)
    assert log.read_text().split() == ["begins", "ends"] * 3  # Here, and in each worker.


def test_a_bound_above_a_known_schedule_warns():
    instance = generate(4)
    best = stepshop.solve(instance, "enumerate").sequence

    def overconfident(instance, run):
        makespan = stepshop.evaluate(instance, instance.names).makespan
        return Claim(range(4), makespan, makespan)

    wrong = Method("wrong", "exact", "", overconfident, rests_on="own code")
    with pytest.warns(RuntimeWarning, match="wrong claims an optimum"):
        stepshop.compare(instance, [wrong, lambda _: best])


def test_a_value_below_a_proven_bound_is_a_contradiction_with_or_without_a_sequence():
    instance = Instance([2, 8], [1, 1], [5, 9], [9, 6], [7, 1], [1, 12])  # Waiting gives 13.
    claims = {
        "orderless": Claim(value=13, lower_bound=13, finished=True, solver="highs"),
        "ordered": Claim([0, 1], 13, 13),
    }
    models = [
        Method(name, "exact", "", lambda *_, x=x: x, rests_on="own code")
        for name, x in claims.items()
    ]  # With no second opinion, only the study can notice.
    with pytest.warns(RuntimeWarning, match="2 time.*orderless gives a value of 13, but enum.*16"):
        runs = stepshop.compare(instance, [*models, "enumerate"])
    assert list(runs["status"]) == ["no_solution", "error", "optimal"]
    assert list(runs["claimed_value"][:2]) == [13, 13]
    assert list(runs["solver_finished"][:2]) == [True, False]
    assert runs.loc[0, "solver_version"] == SOLVERS["highs"].version()


def test_a_thread_that_cannot_start_is_a_failure_and_no_interruption(monkeypatch, tmp_path):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    def exhausts_threads(instance):
        threading.Thread.start = refuse
        return instance.names

    runs = stepshop.compare([generate(2), generate(3)], exhausts_threads)
    assert list(runs["status"]) == ["feasible", "error"]
    assert "limit on memory" in runs.loc[1, "message"]

    monkeypatch.setattr(threading.Thread, "start", refuse)
    done = CliRunner().invoke(app, ["compare", "--jobs", "3", "--out", str(tmp_path)])
    assert done.exit_code == 1
    assert "limit on memory" in done.stderr
    assert "Interrupted" not in done.stderr


def test_an_unguarded_script_can_use_its_own_functions(tmp_path):
    (tmp_path / "models.py").write_text("STEP = -1\n")
    (tmp_path / "script.py").write_text(
        "import models, stepshop\n"
        "print('started')\n"
        "def turned(instance): return instance.names[::models.STEP]\n"
        "methods = [turned, lambda i: i.names, lambda i: sorted(i.names)[::-1]]\n"
        "runs = stepshop.compare(stepshop.generate(3), methods)\n"
        "for run in runs.itertuples(): print(run.method, *run.sequence)\n"
    )
    temporary = tmp_path / "témp folder"
    temporary.mkdir()
    environment = os.environ | {"TMPDIR": str(temporary)}
    output = subprocess.check_output([sys.executable, tmp_path / "script.py"], env=environment)
    lines = ["started", "turned 3 2 1", "<lambda> 1 2 3", "<lambda> (2) 3 2 1"]
    assert output.decode().splitlines() == lines
    assert not list(temporary.iterdir())


def test_a_larger_grid_keeps_the_instances_of_a_smaller_one():
    small, large = grid([6], [0.5], [0.25], 2, 7), grid([4, 6], [0.25, 0.5], [0.25, 0.75], 3, 7)
    assert len(set(large)) == 24
    assert set(small) < set(large)


def test_a_folder_gives_its_instance_files_in_natural_order(tmp_path):
    for jobs in (10, 8):
        stepshop.write(generate(jobs), tmp_path / f"n{jobs}.csv")
    for other in ("notes.md", ".hidden.csv", "~$open.xlsx"):
        (tmp_path / other).write_text("no instance")
    assert [source.instance.name for source in gather(tmp_path)] == ["n8", "n10"]

    for bad in ("a.csv", "b.csv"):
        (tmp_path / bad).write_text("no instance")
    with pytest.raises(InputError, match=r"(?s)a\.csv.*b\.csv"):
        gather(tmp_path)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"instances": []}, "at least one instance"),
        ({"instances": generate(2).to_frame()}, "from_frame"),
        ({"methods": []}, "one method"),
        ({"methods": ["j2u", "bnb-basik"]}, "did you mean bnb-basic"),
        ({"methods": lambda _, lock=worker._first_load: 0}, "cannot be sent"),
        ({"time_limit": 0}, "above 0"),
        ({"repeats": 0}, "from 1 to"),
        ({"repeats": 1.5}, "from 1 to"),
        ({"start": "hot"}, "cold or warm"),
        ({"workers": 0}, "from 1 to"),
        ({"workers": 2, "scheduler": "unused"}, "not both"),
    ],
)
def test_bad_input_is_refused_before_a_folder_is_made(arguments, cause, tmp_path):
    arguments = {"instances": generate(2), "methods": "j2u", "out": tmp_path / "out"} | arguments
    with pytest.raises(InputError, match=cause):
        stepshop.compare(**arguments)
    assert not Path(arguments["out"]).exists()
