"""Studies on a Dask scheduler and two workers, all started here on loopback."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import stepshop
from stepshop import InputError, generate
from stepshop.comparison.study.execution import cluster

distributed = pytest.importorskip("distributed")

pytestmark = pytest.mark.filterwarnings("ignore:.*outnumber")


@pytest.fixture
def dask(tmp_path, until):
    """The scheduler's address, and the workers' processes."""
    file, started = tmp_path / "scheduler.json", []

    def start(program, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *options]
        command += ["--scheduler-file", file, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
        started.append(subprocess.Popen(command, env=environment))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny")
        until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_study_survives_the_death_of_a_worker(dask, mine, tmp_path, until, is_gone, monkeypatch):
    class DiesAfterEachFetch(distributed.as_completed):
        """Dask marks a future as lost when its worker dies, even if we hold its result."""

        def __next__(self):
            future, outcome = super().__next__()
            future._state.lose()
            return future, outcome

    monkeypatch.setattr(distributed, "as_completed", DiesAfterEachFetch)
    address, workers = dask
    instances = [generate(4, index=index) for index in range(12)]
    held = instances[5].name
    mine.hold(held)

    def crashes_once(instance):
        return os._exit(1) if instance.name.endswith("-3") else instance.names

    def kill_the_worker_that_is_held():
        try:
            until(lambda: held in mine.names())
            pid = dict(mine.calls())[held]
            parent = psutil.Process(pid).ppid()
            next(worker for worker in workers if worker.pid == parent).kill()
            until(lambda: is_gone(pid))
        finally:
            mine.release(held)

    with ThreadPoolExecutor(1) as background:
        killing = background.submit(kill_the_worker_that_is_held)
        methods = [mine.spec, crashes_once]
        runs = stepshop.compare(instances, methods, scheduler=address, out=tmp_path / "out")
        killing.result()

    assert mine.names().count(held) == 2
    expected = [stepshop.evaluate(instance, instance.names).makespan for instance in instances]
    assert list(runs["makespan"][::2]) == expected
    assert runs["failure"].dropna().to_dict() == {7: "crashed"}
    assert runs["machine"].nunique() == 1
    until(lambda: all(is_gone(pid) for _, pid in mine.calls()))

    calls = mine.calls()
    assert len(stepshop.compare(instances, mine.spec, out=tmp_path / "out")) == 12
    assert mine.calls() == calls


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            stepshop.compare(generate(3), "j2u", scheduler=address)


def test_without_dask_the_message_has_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install .*\[cluster\]"):
        stepshop.compare(generate(3), "j2u", scheduler="unused")


@pytest.mark.parametrize("address", ["", "head-node", "tcp://head-node", "head-node:port"])
def test_a_malformed_address_is_refused_before_a_client_is_made(address, monkeypatch):
    monkeypatch.setattr(distributed, "Client", lambda *_, **__: pytest.fail("a client was made"))
    with pytest.raises(InputError, match="such as tcp://HOST:8786"):
        stepshop.compare(generate(3), "j2u", scheduler=address)
