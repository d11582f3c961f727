"""A study's folder can go to anonymous review, and never costs its owner a file."""

import platform

import pandas as pd
import pytest
from study.test_report import command, rows_of

from stepshop import generate
from stepshop.comparison.study.anonymous import anonymous
from stepshop.comparison.study.execution.runner import run_study
from stepshop.comparison.study.sources import gather
from stepshop.comparison.study.storage.folder import StudyFolder
from stepshop.comparison.study.task import RunSettings


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("/home/ann/my work/a.py, line 6: no '/data/O'Neil/b.txt'", "a.py, line 6: no 'b.txt'"),
        (r"C:\Users\Ann Lee\OneDrive - Uni, X\a.py:build+data=D:/x/y.csv", "a.py:build+data=y.csv"),
        (r"no 'C:\\Users\\ann\\b.txt' at \\server\share\c", "no 'b.txt' at c"),
        ("denied: /Users/ann", "denied: ~"),
        ("file:///home/ann/a.py", "file:a.py"),
        ("no licence for lab7 (lab7.uni.example)", "no licence for COMPUTER (COMPUTER)"),
        (r"code/a.py: x = a / b / (c)/d/e, \input{a} https://example.org/a/b lab70", None),
    ],
)
def test_paths_and_computers_are_taken_out_of_a_text(text, expected):
    assert anonymous(text, ["lab7.uni.example"]) == (expected or text)


def test_a_new_study_holds_no_absolute_path_and_no_computers_name(tmp_path):
    home = tmp_path / "ann lee"
    home.mkdir()
    (home / "jobs.csv").write_text("job,u,v,ld,weight\nA,4,2,1,3\nB,5,1,4,2\n")
    (home / "mine.py").write_text(
        "import platform\ndef order(instance, data=''):\n"
        "    raise OSError(f'{data}/gone.txt on {platform.node()}')\n"
    )
    method = f"{home}/mine.py:order+data={home}/in"
    done = command("compare", home / "jobs.csv", "--methods", method, "--out", tmp_path / "s")
    assert done.exit_code == 1
    for file in (tmp_path / "s").rglob("*.*"):
        assert b"ann lee" not in file.read_bytes()
        assert b'"host"' not in file.read_bytes()
    (row,) = rows_of(tmp_path / "s" / "results.csv")
    assert (row["method"], row["file"]) == ("mine.py:order+data=in", "jobs.csv")
    assert "mine.py, line 3, in order: OSError: gone.txt on COMPUTER" in row["message"]
    assert platform.node() not in row["message"].split()


def test_an_older_folder_shows_neither_and_keeps_its_warm_runs_apart(version_3):
    files = version_3 / "report-files"
    files.mkdir()
    (files / "fastest.csv").write_text("/home/example")
    (files / "mine.csv").write_text("kept")
    (version_3 / "report.html").write_text('<section id="fastest"><section id="machines">')
    stored = {file: file.read_bytes() for file in version_3.glob("*.json*")}
    assert command("report", version_3).exit_code == 0
    for file in set(version_3.rglob("*.*")) - set(stored):
        assert not any(x in file.read_bytes() for x in (b"/home/", b"example-host", b"/example"))
    assert {file: file.read_bytes() for file in stored} == stored
    assert (files / "mine.csv").exists()
    page = (version_3 / "report.html").read_text(encoding="utf-8")
    assert "tight-pulp-highs+warm_start=true and cpsat+warm_start=true began from a" in page

    def resumed(*methods):
        before = len(StudyFolder(version_3).runs)
        runs = run_study([([generate(4)], methods)], RunSettings(20), out=version_3)
        return list(runs["warm_start"]), len(StudyFolder(version_3).runs) - before

    mine = f"{version_3.parent}/mine.py:as_listed"
    assert resumed("tight-pulp-highs+warm_start", "bigm-pulp-highs", mine) == ([1, 0, 0], 0)
    assert resumed("tight-pulp-highs") == ([False], 1)
    rows = pd.read_csv(version_3 / "results.csv")
    assert len(rows) == 14
    assert rows.loc[rows["method"].str.startswith("tight"), "warm_start"].sum() == 2
    assert "/home/" not in (version_3 / "study.json").read_text()


def test_older_labels_that_differ_only_in_their_folders_keep_their_rows(version_3):
    runs = version_3 / "runs.jsonl"
    runs.write_text(runs.read_text().replace("../code/mine.py:fails", "/b/mine.py:as_listed"))
    methods = [row["method"] for row in StudyFolder(version_3).rows()]
    assert methods.count("mine.py:as_listed") == methods.count("mine.py:as_listed (2)") == 2


def test_methods_of_one_name_in_two_folders_stay_apart(mine, tmp_path):
    (tmp_path / "mine.py").write_text("def order(instance): return instance.names[::-1]")
    for method in (mine.spec, f"{tmp_path}/mine.py:order", mine.spec):
        run_study([(gather(generate(2)), [method])], RunSettings(), out=tmp_path / "s")
    rows = [(x["method"], x["sequence"]) for x in rows_of(tmp_path / "s" / "results.csv")]
    assert rows == [("mine.py:order", "1,2"), ("mine.py:order (2)", "2,1")]


@pytest.mark.slow
def test_a_file_that_was_edited_is_replaced_only_when_asked(version_1):
    only = ["--methods", "j2u-pi"]
    assert command("report", version_1, *only).exit_code == 0
    for name in ("results.csv", "report.html", "report-files/summary.tex"):
        edited = (version_1 / name).read_bytes() + b"my note"
        (version_1 / name).write_bytes(edited)
        refused = command("report", version_1, *only)
        assert (refused.exit_code, (version_1 / name).read_bytes()) == (2, edited)
        assert "--overwrite" in refused.stderr
        assert command("report", version_1, *only, "--overwrite").exit_code == 0
        assert b"my note" not in (version_1 / name).read_bytes()


def test_reproduce_leaves_a_foreign_summary_alone(tmp_path):
    (tmp_path / "summary.md").write_text("my notes")
    assert command("reproduce", "--count", 1, "--out", tmp_path).exit_code == 2
    assert [file.name for file in tmp_path.iterdir()] == ["summary.md"]
