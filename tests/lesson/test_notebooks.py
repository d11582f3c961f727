"""The course: every notebook runs, and what is committed can be read without running it."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

FOLDER = Path(__file__).parents[2] / "notebooks"
LESSONS = sorted(FOLDER.glob("*.ipynb"))
every_notebook = pytest.mark.parametrize(
    "path",
    [*LESSONS, *sorted(FOLDER.glob("solutions/*.ipynb"))],
    ids=lambda path: path.relative_to(FOLDER).as_posix(),
)


def cells(path):
    return nbformat.read(path, as_version=4).cells


def test_five_lessons_end_with_exercises_that_all_have_solutions():
    assert len(LESSONS) == 5
    for lesson in LESSONS:
        exercises = cells(lesson)[-1].source.partition("## Exercises")[2]
        asked = re.findall(r"^(\d)\. ", exercises, re.MULTILINE)
        answers = "\n".join(cell.source for cell in cells(FOLDER / "solutions" / lesson.name))
        assert asked and asked == re.findall(r"## Exercise (\d)", answers)


@every_notebook
def test_outputs_are_saved_and_clean(path):
    code = [cell for cell in cells(path) if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for output in (output for cell in code for output in cell.outputs):
        assert output.output_type != "error" and output.get("name") != "stderr"
        text = output.get("text") or output.data["text/plain"]
        assert not re.search(r"(?<![\w.])/\w+/\w+", text), "a path of some machine"


@pytest.mark.course
@every_notebook
def test_it_runs(path, tmp_path):
    copy = shutil.copy(path, tmp_path)
    command = [sys.executable, FOLDER / "refresh.py", copy]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
