"""No run affects another, and a stored run is reused only while it would be the same."""

import gc
import os
import subprocess
import sys
import threading
import time

import pytest

import stepshop
from stepshop import Answer, generate
from stepshop.comparison.study.execution.packed_method import pack
from stepshop.comparison.study.execution.runner import run_study
from stepshop.comparison.study.task import RunSettings


@pytest.mark.slow
def test_what_a_run_leaves_behind_is_gone_before_the_next(tmp_path, is_gone):
    log, job = tmp_path / "log", tmp_path / "job"

    def tidy(instance):
        with log.open("a") as file:
            print(os.getpid(), threading.active_count(), gc.isenabled(), file=file)
        return instance.names

    def reports_late(instance, report_progress):
        def helper():
            while True:
                report_progress(Answer(None, lower_bound=1))
                time.sleep(0.002)

        threading.Thread(target=helper, daemon=True).start()
        return instance.names

    def leaves_a_process(instance):
        start = "import subprocess, sys; print(subprocess.Popen(sys.argv[1:]).pid)"
        sleep = [sys.executable, "-c", "import time; time.sleep(600)"]
        with job.open("w") as file:  # It is a grandchild, whose parent has ended.
            subprocess.run([sys.executable, "-c", start, *sleep], stdout=file, check=True)
        return instance.names

    def stops_collecting(instance):
        gc.disable()
        return instance.names

    spoilers = [reports_late, stops_collecting, *[leaves_a_process] * (os.name == "posix")]
    instances = [generate(3, index=index) for index in range(len(spoilers) + 1)]
    parts = [
        ([instance], [tidy, spoiler])
        for instance, spoiler in zip(instances, spoilers, strict=False)
    ]
    runs = run_study([*parts, (instances[-1:], [tidy, lambda x: tidy(x)])], RunSettings())
    assert set(runs["status"]) == {"feasible"}
    pids, threads, collects = zip(*map(str.split, log.read_text().splitlines()), strict=True)
    assert (set(threads), set(collects)) == ({"2"}, {"True"})
    assert len(set(pids)) == len(spoilers) + 1 == len(pids) - 1  # A clean process is kept.
    assert not job.exists() or is_gone(int(job.read_text()))


def test_two_settings_of_one_function_share_no_cache(tmp_path):
    file = tmp_path / "mine.py"
    file.write_text("CALLS = []\ndef order(instance, k=0): return CALLS.append(k) or CALLS")
    one, other = (pack(f"{file}:order+k={k}").unpack().function for k in (1, 2))
    assert (one(None, 1), other(None, 2)) == ([1], [2])


def test_numbers_mean_the_same_jobs_in_every_repeat():
    def by_position(instance):
        return [str(job + 1) for job in instance.u1.argsort()]

    def fixed_plan(instance, report_progress):
        report_progress([3, 1, 5, 2, 4])
        return Answer(None)

    def as_listed(instance):
        return instance.names

    instance = generate(5)
    runs = stepshop.compare(instance, [by_position, fixed_plan, as_listed], repeats=3)
    orders = runs["sequence"].map("".join).groupby(runs["method"]).agg(set)
    assert orders["by_position"] == {"".join(by_position(instance))}
    assert orders["fixed_plan"] == {"31524"}
    assert len(orders["as_listed"]) == 3
    assert list(runs["message"].str.contains("not shuffled", na=False)) == [0, 1, 1] * 2 + [0] * 3


NATIVE = """
from pathlib import Path
HERE = Path(__file__).parent

def order(instance):
    '''notes.txt says how this works.'''
    with open(HERE / "calls.log", "a") as log:
        print("called", file=log)
    assert (HERE / "native" / "search.cpp").exists()
    return instance.names[:: int(next((HERE / "native").glob("*.h")).read_text())]
"""


def test_a_method_runs_again_when_a_file_that_it_reads_has_changed(tmp_path):
    (tmp_path / "native").mkdir()
    files = {"mine.py": NATIVE, "native/search.cpp": '#include "step.h"', "calls.log": ""}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    sequences = []
    for step, notes in (("1", "one"), ("1", "two"), ("-1", "two")):
        (tmp_path / "native" / "step.h").write_text(step)
        (tmp_path / "notes.txt").write_text(notes)
        part = [generate(3)], [f"{tmp_path}/mine.py:order"]
        sequences += list(run_study([part], RunSettings(), out=tmp_path / "study")["sequence"])
    assert list(map("".join, sequences)) == ["123", "123", "321"]
    assert (tmp_path / "calls.log").read_text().count("called") == 2


@pytest.mark.parametrize(
    "expression",
    ['"g++ -O2 mine.cpp -o mine"', 'Path(__file__).with_suffix(".cpp")', 'f"{HERE}/mine.cpp"'],
)
def test_a_file_is_found_however_the_source_names_it(expression, tmp_path):
    (tmp_path / "mine.cpp").touch()
    (tmp_path / "mine.py").write_text(f"def order(instance): return {expression}")
    assert list(pack(f"{tmp_path}/mine.py:order").named_files) == [tmp_path / "mine.cpp"]


def test_a_function_names_the_paths_that_it_can_see(tmp_path):
    (data := tmp_path / "weights.json").touch()
    assert data in pack(lambda instance: data.read_text()).named_files
