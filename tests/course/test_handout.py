"""`stepshop course`."""

from typer.testing import CliRunner

import stepshop
from stepshop.cli.app import app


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


def test_a_variant_is_set_without_the_templates(tmp_path):
    options = "--shop assembly --machines 3 --objective total-completion --weights"
    done = course(tmp_path, "--no-templates", *options.split())
    assert f"stepshop grade DIR {options}" in done.stdout
    assert not (tmp_path / "templates").exists()
    task = (tmp_path / "TASK.md").read_text(encoding="utf-8")
    assert "side by side" in task and "instance.weight[j]" in task and f"build {options}" in task
    assert course(tmp_path / "other", "--shop", "job").exit_code == 2
    assert not (tmp_path / "other").exists()
