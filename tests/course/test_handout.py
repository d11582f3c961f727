"""`stepshop course`."""

import pytest
from typer.testing import CliRunner

import stepshop
from stepshop.cli.app import app
from stepshop.course.grading.script import text_of
from stepshop.course.task import assumed_file, stored_task


def course(*arguments):
    return CliRunner().invoke(app, ["course", *map(str, arguments)])


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_writes_a_course_that_works_and_has_no_solutions(tmp_path):
    folder = tmp_path / "my course"
    done = course(folder)
    assert done.exit_code == 0
    assert "-m jupyter lab" in done.stdout and "my course" in done.stdout.splitlines()[-1]
    assert len(list(folder.glob("*.ipynb"))) == 6
    assert {x.name for x in folder.iterdir() if x.is_dir()} == {
        "templates",
        "exercises",
        "examples",
    }
    jobs = stepshop.read(folder / "examples" / "waiting-pays.csv")
    mine = stepshop.solve(jobs, f"{folder}/templates/pulp_model.py:build")
    assert mine.makespan == stepshop.solve(jobs, "enumerate").makespan


def test_a_second_run_adds_what_is_missing_and_keeps_a_students_work(tmp_path):
    course(tmp_path)
    edited, deleted = tmp_path / "1-the-problem.ipynb", tmp_path / "exercises" / "exercise_1.py"
    edited.write_text("my work")
    before = contents(tmp_path)
    deleted.unlink()
    done = course(tmp_path, "--solutions")
    assert done.exit_code == 0
    assert done.stdout.count("Kept your") == 1 and edited.name in done.stdout
    after = contents(tmp_path)
    assert before.items() <= after.items()
    assert {path.parent.name for path in after.keys() - before} == {"solutions"}
    assert "solutions is there from before" in course(tmp_path).stdout


def test_a_file_in_the_way_of_a_folder_is_refused_before_anything_is_written(tmp_path):
    (tmp_path / "examples").write_text("mine")
    done = course(tmp_path)
    assert done.exit_code == 2 and "not a folder" in done.stderr
    assert contents(tmp_path) == {tmp_path / "examples": b"mine"}


def test_a_task_is_set_without_the_templates(tmp_path):
    options = "--shop assembly --machines 3 --objective total-completion --weights"
    done = course(tmp_path, "--no-templates", *options.split())
    assert "3-machine assembly shop" in done.stdout and "grade DIR --task" in done.stdout
    assert not (tmp_path / "templates").exists()
    task = (tmp_path / "TASK.md").read_text(encoding="utf-8")
    assert "side by side" in task and "instance.weight[j]" in task and f"build {options}" in task
    assert course(tmp_path / "other", "--shop", "job").exit_code == 2
    assert not (tmp_path / "other").exists()


def models_in(folder):
    files = (*folder.rglob("*.py"), *folder.rglob("*.ipynb"))
    signs = "LpProblem(", "ConcreteModel(", "def build("
    return [x for x in files if any(sign in text_of(x) for sign in signs)]


@pytest.mark.parametrize(
    "options", ["--machines 2", "--allow-idle", "--assume no-learning", "--effect deterioration"]
)
def test_a_task_close_to_the_taught_problem_comes_with_no_model(tmp_path, options):
    course(tmp_path, "--solutions")
    assert models_in(tmp_path)
    for arguments in (options.split(), ["--solutions"]):
        assert course(tmp_path, *arguments).exit_code == 0
        assert not models_in(tmp_path) and (tmp_path / "1-the-problem.ipynb").exists()


@pytest.mark.parametrize(
    "options", ["--machines 3", "--machines 3 --assume no-learning", "--objective tardy-jobs"]
)
def test_no_model_that_is_handed_out_passes_the_task(tmp_path, options):
    course(tmp_path, *options.split())
    scripts = [x for x in models_in(tmp_path) if x.suffix == ".py"]
    task = stored_task(tmp_path / "TASK.md")
    jobs = stepshop.generate(4, machines=task.problem.machines, **task.problem.settings)
    jobs = task.assume(jobs) if task.assume else jobs
    assert len(scripts) >= 8
    for script in scripts:
        assert stepshop.solve(jobs, f"{script}:build").status == "error", script


def test_an_edited_answer_stops_the_task_and_is_kept(tmp_path):
    course(tmp_path)
    (tmp_path / "templates" / "pulp_any_problem.py").write_text("mine")
    before = contents(tmp_path)
    assert "may answer" in course(tmp_path, "--machines", 3).stderr
    assert contents(tmp_path) == before


def test_another_task_replaces_the_sheet_unless_it_was_edited(tmp_path):
    sheet = tmp_path / "TASK.md"
    for machines in (3, 4):
        assert course(tmp_path, "--machines", machines).exit_code == 0
        assert stored_task(sheet).problem.machines == machines
    sheet.write_text(edited := sheet.read_text() + "Due on Friday.\n")
    assert course(tmp_path, "--machines", 4).exit_code == 0
    assert "--overwrite" in course(tmp_path, "--machines", 5).stderr
    assert sheet.read_text() == edited
    assert course(tmp_path, "--machines", 5, "--overwrite").exit_code == 0
    assert "5-machine" in sheet.read_text()


def test_the_sheet_states_and_stores_the_problem(tmp_path):
    (special := tmp_path / "my case.py").write_text("def equal(x): return x.replace(v=x.u)")
    options = "--objective", "total-tardiness", "--effect", "deterioration", "--weights"
    assert course(tmp_path / "out", *options, "--assume", f"{special}:equal").exit_code == 0
    special.unlink()
    task = stored_task(sheet := tmp_path / "out" / "TASK.md")
    assert task.problem.objective == "total-tardiness" and task.weights
    assert not task.problem.learns and assumed_file(task) == sheet.with_name(special.name)
    text = sheet.read_text()
    assert "instance.due[j]" in text and "learn" not in text and str(tmp_path) not in text
