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

METHODS_OF_VERSION_2 = b"""\
import random


def shuffled(instance, seed=None):
    return random.Random(seed).sample(instance.names, len(instance))


def as_listed(instance):
    return instance.names
"""
METHODS_OF_VERSION_3 = b"""\
def as_listed(instance):
    return instance.names


def fails(instance):
    return open("/home/example/secret plans/order.txt").read()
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
def with_figures():
    """Drawing takes most of a report's time, so only a test that asks for this gets figures."""


@pytest.fixture(autouse=True)
def _without_figures(request, monkeypatch):
    if "with_figures" not in request.fixturenames:
        monkeypatch.setattr("stepshop.comparison.report.page._save_and_embed", lambda *_: "")


@pytest.fixture
def mine(tmp_path):
    return LoggingMethod(tmp_path / "my méthod")


@pytest.fixture
def version_1(tmp_path):
    """A copy of a study as format version 1 stored it. The original must never be edited."""
    return Path(shutil.copytree(Path(__file__).parent / "version-1", tmp_path / "moved here"))


@pytest.fixture
def version_2(tmp_path, monkeypatch):
    """The same for version 2. The working folder holds the file of its own two methods."""
    shutil.copytree(Path(__file__).parent / "version-2", tmp_path / "study")
    (tmp_path / "mine.py").write_bytes(METHODS_OF_VERSION_2)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "study"


@pytest.fixture
def version_3(tmp_path):
    """The same for version 3, with warm runs of tight and cpsat, and with absolute paths."""
    (tmp_path / "mine.py").write_bytes(METHODS_OF_VERSION_3)
    return Path(shutil.copytree(Path(__file__).parent / "version-3", tmp_path / "study"))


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
