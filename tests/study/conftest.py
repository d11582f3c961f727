import shutil
import time
from pathlib import Path

import psutil
import pytest

LOGGING_METHOD = """
import os, time
from pathlib import Path

HERE = Path(__file__).parent


def order(instance):
    with (HERE / "calls").open("a") as calls:
        print(instance.name, os.getpid(), file=calls)
    while (HERE / f"hold-{instance.name}").exists():
        time.sleep(0.02)
    return list(instance.names)
"""


class LoggingMethod:
    """A user's method that notes each call, and waits for as long as a test holds it."""

    def __init__(self, folder):
        folder.mkdir()
        self.folder, self.file = folder, folder / "mine.py"
        self.file.write_text(LOGGING_METHOD)
        self.spec = f"{self.file}:order"

    def calls(self):
        """(instance name, process id) for each call so far."""
        log = self.folder / "calls"
        lines = log.read_text().split("\n")[:-1] if log.exists() else []
        return [(name, int(pid)) for name, pid in map(str.split, lines)]

    def names(self):
        return [name for name, _ in self.calls()]

    def hold(self, name):
        (self.folder / f"hold-{name}").touch()

    def release(self, name):
        (self.folder / f"hold-{name}").unlink()


@pytest.fixture
def mine(tmp_path):
    return LoggingMethod(tmp_path / "my méthod")


@pytest.fixture
def version_1(tmp_path):
    """A copy of a study as format version 1 stored it. The original must never be edited."""
    return Path(shutil.copytree(Path(__file__).parent / "version-1", tmp_path / "moved here"))


@pytest.fixture
def until():
    def wait(condition, seconds=90):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, "the condition never came true"
            time.sleep(0.05)

    return wait


@pytest.fixture
def is_gone():
    def check(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return check
