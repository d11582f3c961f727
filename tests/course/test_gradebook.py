"""No mark and no cell of the lecturer's is lost, however often a class is marked."""

import csv
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from classes import hand_in
from stepshop.cli.app import app
from stepshop.course.grading import runner
from stepshop.course.grading.records import Grade

#: With the columns of version 0.2, and one that the lecturer has added.
OLD = """\
submission,verdict,reason,seconds,feedback,flags,points
ann/model.py,failed,Wrong.,1.0,grades-feedback/ann/model.py/feedback.txt,,4
bob.py,passed,No check found a fault.,9.5,grades-feedback/bob.py/feedback.txt,,=2*5
"""


@pytest.fixture
def grade(tmp_path, monkeypatch):
    """Runs the command, and gives its result and who was marked. A file holds its own verdict."""
    (work := tmp_path / "work").mkdir()
    monkeypatch.chdir(work)
    marked = []

    def read_verdict(submission, marking, stopping):
        marked.append(submission.name)
        verdict = submission.main.read_text()
        return Grade(verdict, "@SUM(1)\x1b[2J")

    def run(files, *options, folder="class"):
        marked.clear()
        hand_in(work / folder, files)
        return CliRunner().invoke(app, ["grade", folder, *options]), sorted(marked)

    monkeypatch.setattr(runner, "_grade", read_verdict)
    return run


def rows(*columns, delimiter=","):
    with Path("grades.csv").open(encoding="utf-8-sig") as file:
        return [tuple(x[key] for key in columns) for x in csv.DictReader(file, delimiter=delimiter)]


@pytest.mark.parametrize("name", ["grades.csv", "grades.xlsx"])
def test_another_file_is_refused(grade, name):
    Path(name).write_text(mine := "submission,verdict\nann,A\n")
    done, marked = grade({"a.py": "passed"}, "--out", name)
    assert (done.exit_code, marked, Path(name).read_text()) == (2, [], mine)
    assert grade({}, "--out", name, "--overwrite")[1] == ["a.py"]
    assert grade({}, "--out", name)[0].exit_code == 0


def test_only_what_is_new_changed_or_timed_out_is_marked(grade):
    grade({"=a.py": "passed", "b/m.py": "failed", "b/helpers.py": "", "c.py": "timeout"})
    assert grade({"b/helpers.py": "1", "d.py": "passed"})[1] == ["b/m.py", "c.py", "d.py"]
    assert grade({"late.py": "failed"}, folder="late")[1] == ["late.py"]
    assert [x for (x,) in rows("submission")] == ["'=a.py", "b/m.py", "c.py", "d.py", "late.py"]
    assert set(rows("reason")) == {("'@SUM(1)\\x1b[2J",)}
    assert grade({}, "--cuts", folder="late")[1] == ["late.py"]


def test_feedback_that_the_lecturer_has_edited_is_kept(grade):
    folder = Path("grades-feedback/a.py")
    for verdict in ("timeout", "failed"):
        grade({"a.py": verdict})
        (folder / "feedback.txt").write_text(f"See me: {verdict}.")
    grade({"a.py": "passed"})
    assert "a.py: passed" in (folder / "feedback.txt").read_text()
    kept = [file.read_text() for file in sorted(folder.glob("earlier-*"))]
    assert kept == ["See me: timeout.", "See me: failed."]


def test_a_verdict_that_the_lecturer_has_typed_stays(grade):
    grade({"a.py": "timeout", "b.py": "error"})
    text = Path("grades.csv").read_text()
    Path("grades.csv").write_text(text.replace("timeout", "passed").replace("error", ""))
    assert grade({})[1] == ["b.py"] and rows("verdict") == [("passed",), ("error",)]


@pytest.mark.parametrize(("delimiter", "encoding"), [(",", "utf-8"), (";", "cp1252")])
def test_an_old_gradebook_is_added_to(grade, delimiter, encoding):
    text = OLD.replace(",4", ",très bien").replace(",", delimiter)
    Path("grades.csv").write_bytes(text.encode(encoding))
    grade({"ann/better.py": "passed", "cy.py": "failed"})
    assert rows("submission", "verdict", "points", delimiter=delimiter) == [
        ("ann/better.py", "passed", "très bien"),
        ("bob.py", "passed", "=2*5"),
        ("cy.py", "failed", ""),
    ]


def test_a_workbook_keeps_its_sheets_formulas_and_order(grade):
    grade({"=a.py": "passed", "b.py": "failed"}, "--out", "grades.xlsx")
    book = openpyxl.load_workbook("grades.xlsx")
    book.active.move_range("A2:H2", rows=2)
    book.active["I1"], book.active["I3"] = "points", '=IF(B3="passed",10,0)'
    book.create_sheet("Exam", 0)["A1"] = "mine"
    book.save("grades.xlsx")
    assert grade({"b.py": "passed", "c.py": "error"}, "--out", "grades.xlsx")[1] == ["b.py", "c.py"]
    exam, marks = openpyxl.load_workbook("grades.xlsx")
    assert [x.value for x in marks["B"][2:]] == ["passed", "passed", "error"]
    assert (exam["A1"].value, marks["I3"].data_type) == ("mine", "f")
    assert (marks["A4"].value, marks["A4"].data_type, marks["C5"].data_type) == ("=a.py", "s", "s")


def test_a_student_keeps_one_row_with_name_and_id(grade):
    names = "leeann_0017_1_m.py", "kimbo_18_2_m.py"
    assert "Canvas" in grade(dict.fromkeys(names, "failed"))[0].stdout
    grade({"leeann_LATE_0017_3_m-1.py": "passed"}, folder="late")
    assert rows("student_name", "student_id", "verdict") == [
        ("kimbo", "18", "failed"),
        ("leeann", "0017", "passed"),
    ]


def test_the_stored_task_is_found_and_named(grade):
    def course(*arguments):
        assert CliRunner().invoke(app, ["course", *arguments]).exit_code == 0

    course("handout", "--machines", "3", "--assume", "no-learning")
    students_copy = "stepshop validate --model mine.py:build --machines 1"
    done, _ = grade({"ann/m.py": "passed", "ann/TASK.md": students_copy})
    assert "3-machine" in done.stdout and "no-learning" in done.stdout
    # A gradebook is known to be for a task by these words, so they must stay.
    words = "3-machine flow shop, makespan, assuming that no time changes (no-learning)"
    assert rows("marked_for") == [(f"{words}, under the paper's rule",)]
    course("second", "--machines", "4")
    assert "several tasks" in grade({})[0].stderr
    assert "another task" in grade({}, "--task", "second")[0].stderr
    assert "already has all" in grade({}, "--task", "handout/TASK.md")[0].stdout
