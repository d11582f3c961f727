"""Every hand-in gets exactly one row, however it is packed."""

import io
import tarfile

import pytest

from classes import hand_in, notebook, zipped
from stepshop.course.grading import archives
from stepshop.course.grading.hand_ins import find_submissions
from stepshop.course.handout import course_files

MODEL = "def build(instance): ...\n"
USES = f"import pulp, helpers\nopen('jobs.csv')\n{MODEL}"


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
        "B.PY": MODEL,
        "hw_2024_1001_al.py": MODEL,
        "hw_2024_1002_bo.py": MODEL,
        "pulp.py": "def other(): ...",
        "loose.pdf": "",
        "bob/model.py.txt": MODEL,
        "cat/work.ipynb.json": notebook(MODEL),
        "dan/essay.pdf": "",
        "eve/src/shop.py": USES,
        "fay/model_final.py": MODEL,
        "gus/Untitled": MODEL.encode("utf-16"),
        "hal/work.rar": "",
        "ida/cut.zip": zipped({"a.py": MODEL})[:30],
        "late/jo.py": MODEL,
        "late/kim.py": MODEL,
        "late/lee/pulp_model.py": MODEL,
        "max/course/mine.py": MODEL,
    }
    others = {
        **dict.fromkeys(["helpers.py", "jobs.csv", "ann.pdf", "README.md", ".DS_Store"], ""),
        **dict.fromkeys(["eve/src/helpers.py", "eve/report/a.pdf", "__MACOSX/a/x.py"], ""),
        "eve/src/run.py": "from shop import build",
        "fay/model_old.py": f"{MODEL}# Old.",
        "fay/.ipynb_checkpoints/d.ipynb": notebook(MODEL),
        "ned.zip": zipped({"ned/model.py": USES, "ned/helpers.py": "", "ned/venv/x.py": MODEL}),
        **{f"max/course/{name}": path.read_bytes() for name, path in course_files().items()},
    }
    (tmp_path / "class" / "oz").mkdir(parents=True)
    submissions = found(rows | others)
    assert set(submissions) == {*rows, "ned.zip/ned/model.py", "oz"}
    assert set(submissions["ann.py"].files) == {"ann.py", "ann.pdf", "helpers.py", "jobs.csv"}
    assert submissions["fay/model_final.py"].rivals == ["model_old.py"]
    assert submissions["max/course/mine.py"].rivals == []
    assert "damaged" in submissions["ida/cut.zip"].faults[0]


@pytest.mark.parametrize(
    "pattern",
    [
        "{student} Lee_10{k}_assignsubmission_file/{file}",
        "{student} Lee_10{k}_assignsubmission_file_{file}",
        "lee{student}_LATE_100{k}_5550{k}_{file}",
        "Task 1_{student}_attempt_2024-03-0{k}-12-00-00_{file}",
    ],
)
def test_a_platforms_download(found, pattern):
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
    ann, bob, cat = found({"all.zip": zipped(download)}, within="all.zip").values()
    assert set(ann.files) == set(work["ann"]) and len(ann.rivals) == 1
    assert (bob.main, cat.main) == ("b.zip/model.py", None)


def test_the_last_attempt_is_marked(found):
    names = [f"Task_ann_attempt_2024-03-0{day}-12-00-00" for day in (1, 2)]
    files = {f"{names[0]}_final.py": MODEL, f"{names[1]}_a.py": MODEL, f"{names[1]}.txt": "Name:"}
    assert list(found(files)) == [f"{names[1]}_a.py"]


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
        assert {path.parent for path in submission.files.values()} == {tmp_path / "scratch"}
    assert {path.name for path in tmp_path.iterdir()} == {"class", "scratch"}


def test_an_archive_over_a_limit_costs_no_classmate_their_row(found, monkeypatch):
    for name, limit in {"FILE_MEGABYTES": 2, "INNER_MEGABYTES": 1, "MOST_MEMBERS": 9}.items():
        monkeypatch.setattr(archives, name, limit)
    deep = zipped({"b.zip": zipped({"c.zip": zipped({"model.py": MODEL})})})
    work = {
        "3 deep": deep,
        "over 2 MB": zipped({"model.py": "#" * 3_000_000}),
        "over 1 MB": zipped({"a.dat": "0" * 900_000, "model.py": "#" * 900_000}),
        "first 9 files": zipped({f"{k}.dat": "" for k in range(10)}),
        "": zipped({"model.py": MODEL}),
    }
    download = {f"{k}_assignsubmission_file/a.zip": x for k, x in enumerate(work.values())}
    submissions = found({"all.zip": zipped(download)}).values()
    for fault, submission in zip(work, submissions, strict=True):
        assert fault in "".join(submission.faults) and bool(submission.main) == (not fault)
