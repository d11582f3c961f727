"""Every hand-in gets exactly one row, however it is packed."""

import io
import tarfile
from pathlib import Path

import pytest

from classes import hand_in, notebook, zipped
from stepshop.course.grading import archives
from stepshop.course.grading.hand_ins import find_submissions
from stepshop.course.handout import course_files

MODEL = "def build(instance): ...\n"
USES = f"import pulp, helpers\nopen('jobs.csv')\n{MODEL}"


def files_of(submission):
    files = filter(Path.is_file, submission.folder.rglob("*"))
    return {x.relative_to(submission.folder).as_posix(): x.read_text() for x in files}


@pytest.fixture
def found(tmp_path):
    def find(files, within=""):
        (tmp_path / "scratch").mkdir()
        source = hand_in(tmp_path / "class", files) / within
        submissions = find_submissions(source, "build", tmp_path / "scratch")
        by_name = {submission.name: submission for submission in submissions}
        assert len(by_name) == len(submissions)
        return by_name

    return find


def test_a_messy_folder(found, tmp_path):
    rows = {
        "ann.py": USES,
        "helpers.py": "",
        "B.PY": MODEL,
        "hw_2024_1001_al.py": MODEL,
        "hw_2024_1002_bo.py": MODEL,
        "pulp.py": "def other(): ...",
        "loose.pdf": "",
        "bob/model.py.txt": MODEL,
        "cat/work.ipynb.json": notebook(MODEL),
        "eve/src/shop.py": USES,
        "fay/model_final.py": MODEL,
        "gus/Untitled": MODEL.encode("utf-16"),
        "late/lee/pulp_model.py": MODEL,
        "max/course/mine.py": MODEL,
    }
    others = {
        **dict.fromkeys(["TASK.md", "README.md", ".DS_Store"], ""),
        **dict.fromkeys(["eve/src/helpers.py", "eve/report/a.pdf", "__MACOSX/a/x.py"], ""),
        "dan/essay.pdf": "",
        "ida/cut.zip": zipped({"a.py": MODEL})[:30],
        "eve/src/run.py": "from shop import build",
        "fay/model_old.py": f"{MODEL}# Old.",
        "fay/.ipynb_checkpoints/d.ipynb": notebook(MODEL),
        "ned.zip": zipped({"ned/model.py": USES, "ned/helpers.py": "", "ned/venv/x.py": MODEL}),
        **{f"max/course/{name}": path.read_bytes() for name, path in course_files().items()},
    }
    (tmp_path / "class" / "oz").mkdir(parents=True)
    submissions = found(rows | others)
    assert set(submissions) == {*rows, "ned.zip/ned/model.py", "dan", "ida", "oz"}
    assert set(files_of(submissions["ann.py"])) == {"ann.py"}
    assert submissions["fay/model_final.py"].rivals == ["model_old.py"]
    assert submissions["max/course/mine.py"].rivals == []
    assert "damaged" in submissions["ida"].faults[0]


@pytest.mark.parametrize("start", ["IE_501", "ie_501", "homework_2024"])
def test_a_courses_code_is_no_student(found, start):
    names = [f"{start}_2023123{k}_{name}.py" for k, name in enumerate(["ann", "bob", "cy"])]
    submissions = found(dict.fromkeys(names, MODEL))
    assert list(submissions) == names and submissions[names[0]].entries[0].platform is None


@pytest.mark.parametrize(
    ("platform", "pattern", "name", "number"),
    [
        ("Moodle", "{student} Lee_10{k}_assignsubmission_file/{file}", "ann Lee", "100"),
        ("Moodle", ". {student}_10{k}_assignsubmission_file_{file}", ". ann", "100"),
        ("Canvas", "lee{student}_LATE_100{k}_5550{k}_{file}", "leeann", "1000"),
        ("Canvas", "LATE_anon_aB3x{k}_5550{k}_{file}", "", "aB3x0"),
        ("Blackboard", "Task_1_{student}_attempt_2024-03-01-12-00-0{k}_{file}", "", "ann"),
        ("Blackboard", "Tarea_{student}_intento_2024-03-01-12-00-0{k}_{file}", "", "ann"),
        ("Brightspace", "39{k}-2557 - {student} L - Sep 24, 2024 926 PM/{file}", "ann L", "390"),
        ("Brightspace", "39{k}-2557 - {student} - Sep 4, 2024 1205 AM - {file}", "ann", "390"),
    ],
)
def test_a_platforms_download(found, platform, pattern, name, number):
    work = {
        "ann": {"a.py": USES, "helpers.py": "", "other.py": MODEL},
        "bob": {"b.zip": zipped({"model.py": MODEL})},
        "cat": {"essay.pdf": "", "notes.txt": ""},
    }
    download = {
        pattern.format(student=student, k=k, file=file): content
        for k, (student, files) in enumerate(work.items())
        for file, content in files.items()
    }
    ann, bob, cat = found({"all.zip": zipped(download | {"index.html": ""})}, "all.zip").values()
    assert set(files_of(ann)) == set(work["ann"]) and len(ann.rivals) == 1
    assert (bob.main, cat.main) == (bob.folder / "b.zip/model.py", None)
    assert {(x.platform, x.name, x.id) for x in ann.entries} == {(platform, name, number)}


@pytest.mark.parametrize(
    "attempts",
    [
        [f"Task_ann_attempt_2024-03-0{day}-12-00-00_" for day in (1, 2, 3)],
        [f"1-2 - Ann - Sep {x} PM/" for x in ("9, 2024 926", "9, 2024 1001", "10, 2024 100")],
    ],
)
def test_the_last_attempt_with_code_is_marked_by_itself(found, attempts):
    old, new, report = attempts
    files = {f"{old}final.py": MODEL, f"{old}helpers.py": "", f"{new}a.py": USES}
    (submission,) = found(files | {f"{report}report.pdf": ""}).values()
    assert submission.name == f"{new}a.py" and files_of(submission) == {"a.py": USES}


def test_blackboards_receipt_names_the_student(found):
    start = "Task_a_lee_attempt_2024-03-01-12-00-00"
    files = {f"{start}.txt": "Name: Ann Lee (a_lee)\nAssignment: Task", f"{start}_a.py": MODEL}
    ann, _ = found(files | {"Task_b_lee_attempt_2024-03-01-12-00-00_a.py": MODEL}).values()
    assert ("Ann Lee", "a_lee") in {(x.name, x.id) for x in ann.entries}


def test_a_file_that_was_sent_to_canvas_again_gets_its_name_back(found):
    files = {"lee_7_99_helpers.py": "old", "lee_7_100_helpers-1.py": "new", "lee_7_101_m.py": USES}
    (submission,) = found(files).values()
    assert files_of(submission)["helpers.py"] == "new"


def test_an_archive_of_one_folder_is_that_folder(found):
    archive = zipped({"all/ann.py": MODEL, "all/bob.py": MODEL})
    assert list(found({"all.zip": archive}, "all.zip")) == ["all/ann.py", "all/bob.py"]


def test_no_name_or_link_in_an_archive_leads_outside(found, tmp_path):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as tar:
        link = tarfile.TarInfo("link")
        link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path)
        tar.addfile(link)
        tar.addfile(tarfile.TarInfo("link/b.py"))
    names = ["../../a.py", str(tmp_path / "b.py"), "..\\..\\c.py", "C:/d.py"]
    files = {f"{k}.zip": zipped({name: MODEL}) for k, name in enumerate(names)}
    submissions = found(files | {"t.tar.gz": packed.getvalue()})
    assert len(submissions) == 5
    for name, submission in submissions.items():
        assert ".." not in name and ":" not in name and not name.startswith("/")
        assert submission.main.is_relative_to(submission.folder) and len(files_of(submission)) == 1
    assert {path.name for path in tmp_path.iterdir()} == {"class", "scratch"}


def test_an_archive_over_a_limit_costs_no_classmate_their_row(found, monkeypatch):
    monkeypatch.setattr(archives, "MEGABYTES", 1)
    monkeypatch.setattr(archives, "MOST_FILES", 9)
    work = {
        "1 MB": zipped({"model.py": "#" * 3_000_000}),
        "limited": zipped({"a.dat": "0" * 900_000, "b.zip": zipped({"model.py": "#" * 900_000})}),
        "9 files": zipped({f"{k}.dat": "" for k in range(10)}),
        "": zipped({"model.py": MODEL}),
    }
    download = {f"Ann_{k}_assignsubmission_file/a.zip": x for k, x in enumerate(work.values())}
    submissions = found({"all.zip": zipped(download)}).values()
    for fault, submission in zip(work, submissions, strict=True):
        assert fault in "".join(submission.faults) and bool(submission.main) == (not fault)
