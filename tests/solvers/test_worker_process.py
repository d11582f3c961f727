import os

import pytest

from stepshop.solvers.runtime.worker_process import QUIET, WorkerDied, WorkerProcess


def test_a_workers_prints_fill_no_file_and_its_last_line_is_kept(tmp_path, monkeypatch):
    (tmp_path / "chatty.py").write_text(
        "def serve(parent):\n"
        "    print('x' * 10**7, flush=True)\n"
        "    parent.send('printed')\n"
        "    parent.receive()\n"
        "    raise SystemExit('goodbye')\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    worker = WorkerProcess(__import__("chatty").serve)
    try:
        assert worker.receive(60)[0] == "printed"
        assert sum(map(os.path.getsize, worker._child.folder.rglob("*"))) == 0
        worker.send("end", None)
        with pytest.raises(WorkerDied, match=r"status 1; its last output was: goodbye"):
            worker.receive(60)
    finally:
        worker.kill()


def test_a_watch_passes_on_the_log_tells_of_silence_and_ends_amid_messages(tmp_path, monkeypatch):
    (tmp_path / "endless.py").write_text(
        "def serve(parent):\n"
        "    parent.receive()\n"
        "    parent.send('log', (30, 'noted'))\n"
        "    while True:\n"
        "        parent.send('more')\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    logged, topics = [], []
    with WorkerProcess(__import__("endless").serve, on_log=lambda *x: logged.append(x)) as worker:
        assert next(worker.watch(until=lambda: False)) is QUIET
        worker.send("go", None)
        for topic, _ in worker.watch(until=lambda: topics.count("more") == 3):
            topics.append(topic)
    assert (logged, set(topics) - {"quiet"}) == ([(30, "noted")], {"more"})
    assert not worker.is_alive
