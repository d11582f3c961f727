import os

import pytest

from stepshop.solvers.runtime.worker_process import WorkerDied, WorkerProcess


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
