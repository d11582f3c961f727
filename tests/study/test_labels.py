"""Things of one name, and equal things of two names, keep their labels and their runs."""

import os
import shutil

import pandas as pd
import pytest

import stepshop
from stepshop import generate
from stepshop.comparison.report import listings
from stepshop.comparison.report.scoring import score
from stepshop.comparison.study.execution.runner import run_study
from stepshop.comparison.study.labels import Named, assign_labels
from stepshop.comparison.study.sources import gather
from stepshop.comparison.study.task import RunSettings


def study(out, instances, methods):
    return run_study([(gather(instances), methods)], RunSettings(), out=out)


def stored(out, *columns):
    return sorted(
        pd.read_csv(out / "results.csv")[list(columns)].itertuples(index=False, name=None)
    )


def test_identical_files_keep_their_own_runs_in_any_order(mine, tmp_path):
    twin, third = (f"{shutil.copy(mine.file, mine.folder / x)}:order" for x in ("b.py", "c.py"))
    out = tmp_path / "out"
    study(out, generate(3), [mine.spec, twin])
    first = stored(out, "method", "seconds")
    for methods in ([twin, mine.spec], [twin], [mine.spec]):
        study(out, generate(3), methods)
        assert stored(out, "method", "seconds") == first
    assert len(mine.calls()) == 2

    study(out, generate(3), [third])
    assert set(first) < set(stored(out, "method", "seconds"))


def test_a_renamed_file_takes_its_runs_along(mine, tmp_path):
    study(tmp_path / "out", generate(3), [mine.spec])
    renamed = f"{mine.file.rename(mine.folder / 'new.py')}:order"
    study(tmp_path / "out", generate(3), [renamed])
    assert stored(tmp_path / "out", "method") == [("new.py:order",)]
    assert len(mine.calls()) == 1


def test_functions_of_one_name_keep_their_labels(tmp_path):
    methods = [lambda instance: instance.names, lambda instance: instance.names[::-1]]
    for order in (methods, methods[::-1], methods[1:]):
        study(tmp_path, generate(2), order)
        assert stored(tmp_path, "method", "sequence") == [
            ("<lambda>", "1,2"),
            ("<lambda> (2)", "2,1"),
        ]


@pytest.mark.slow
def test_instance_files_of_one_name_keep_their_labels_and_show_their_folders(
    mine, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    a, b, out = tmp_path / "a" / "jobs.csv", tmp_path / "b" / "jobs.csv", tmp_path / "out"
    for jobs, file in ((2, a), (3, b)):
        file.parent.mkdir()
        stepshop.write(generate(jobs), file)
    expected = [("jobs", 2, f"a{os.sep}jobs.csv"), ("jobs (2)", 3, f"b{os.sep}jobs.csv")]
    for files in ([a], [b], [b, a], [a, b]):
        runs = study(out, files, [mine.spec])
        assert stored(out, "instance", "n", "file") == expected[: len(mine.calls())]
    assert len(mine.calls()) == 2
    shown = listings.instances(score(runs))["file"]
    assert list(shown) == [f"a{os.sep}jobs.csv", f"b{os.sep}jobs.csv"]

    stepshop.write(generate(4), b, overwrite=True)
    assert list(study(out, [b, a], [mine.spec])["instance"]) == ["jobs (2)", "jobs"]


def test_a_number_that_was_part_of_a_files_own_name_is_not_kept():
    renamed = Named("jobs", "content", "jobs.csv")
    assert assign_labels([renamed], [Named("jobs (2)", "content", "0123abcd/gone.csv")]) == {
        renamed: "jobs"
    }
