"""The study folder: nothing is lost, repeated or overwritten."""

import errno
import json
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

from stepshop import InputError, InputWarning, Instance, compare, generate
from stepshop.comparison.report.scoring import score
from stepshop.comparison.study.execution.packed_method import pack
from stepshop.comparison.study.execution.runner import run_study
from stepshop.comparison.study.storage.folder import StudyFolder
from stepshop.comparison.study.storage.journal import JournalWriter, read_journal
from stepshop.comparison.study.storage.results import to_frame
from stepshop.comparison.study.task import RunSettings

INSTANCES = [generate(3, index=index) for index in range(4)]
NAMES = [instance.name for instance in INSTANCES]


def study(folder, methods, instances=INSTANCES, **settings):
    return run_study([(instances, methods)], RunSettings(**settings), out=folder)


def results(folder):
    return pd.read_csv(folder / "results.csv")


def renamed(instance, name):
    return Instance(*instance.columns, name=name)


@pytest.mark.skipif(sys.platform == "win32", reason="sends signals")
@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
@pytest.mark.slow
def test_a_stopped_study_leaves_no_process_and_resumes(name, mine, tmp_path, until, is_gone):
    stop = getattr(signal, name)
    out = tmp_path / "étude 1"
    mine.hold(NAMES[2])
    options = ["--jobs", "3", "--count", "4", "--methods", mine.spec, "--out", out]
    with subprocess.Popen(
        [sys.executable, "-m", "stepshop", "compare", *options],
        # A shell starts a background job with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as first:
        try:
            until(lambda: len(mine.calls()) == 3)
            with pytest.raises(InputError, match="another study is running"):
                study(out, [mine.spec])
            helpers = psutil.Process(first.pid).children(recursive=True)
            first.send_signal(stop)
            assert first.wait(60) == (130 if stop == signal.SIGINT else -9)
        finally:
            first.kill()
    assert mine.calls()[-1][1] in {helper.pid for helper in helpers}
    until(lambda: all(is_gone(helper.pid) for helper in helpers))
    if stop == signal.SIGINT:
        assert list(results(out)["instance"]) == NAMES[:2]

    mine.release(NAMES[2])
    study(out, [mine.spec])
    assert mine.names() == NAMES[:3] + NAMES[2:]
    assert list(results(out)["instance"]) == NAMES


def test_a_journal_cut_at_any_byte_keeps_its_whole_records(tmp_path):
    path, whole = tmp_path / "journal", b'{"k":1}\n{"k":22}\n'
    for size in range(len(whole) + 1):
        path.write_bytes(whole[:size])
        writer = JournalWriter(path)
        writer.append({"k": 3})
        writer.close()
        kept = [1, 22][: whole[:size].count(b"}")]
        assert [record["k"] for record in read_journal(path, {"k"})] == [*kept, 3]


def test_only_damaged_records_are_run_again(mine, tmp_path):
    study(tmp_path, [mine.spec])
    lines = (tmp_path / "runs.jsonl").read_bytes().splitlines(keepends=True)
    (tmp_path / "runs.jsonl").write_bytes(lines[0] + b"\0\xff\n" + lines[2] + lines[3][:40])
    with pytest.warns(InputWarning, match="line 2"):
        study(tmp_path, [mine.spec])
    assert mine.names() == [*NAMES, NAMES[1], NAMES[3]]
    assert list(results(tmp_path)["instance"]) == NAMES


@pytest.mark.slow
def test_runs_are_keyed_by_content_and_settings(mine, tmp_path):
    def calls_for(instance, **settings):
        before = len(mine.calls())
        assert len(study(tmp_path, [mine.spec], [instance], **settings)) == 1
        return len(mine.calls()) - before

    assert calls_for(INSTANCES[0], time_limit=60) == 1
    assert calls_for(renamed(INSTANCES[0], "jobs"), time_limit=60.0) == 0
    assert list(results(tmp_path)["instance"]) == ["jobs"]
    edited = renamed(INSTANCES[1], "jobs")
    assert calls_for(edited) == 1
    assert list(results(tmp_path)["instance"]) == [f"jobs@{INSTANCES[0].digest[:8]}", "jobs"]
    for change in ({"time_limit": 5}, {"seed": 1}, {"allow_idle": True}):
        assert calls_for(edited, **change) == 1
    assert len(results(tmp_path)) == 5


def test_an_edited_method_runs_again_and_takes_over_its_rows(mine, tmp_path):
    original = mine.file.read_text()
    backwards = original.replace("list(instance.names)", "instance.names[::-1]")
    for text, sequence in ((original, "1,2,3"), (backwards, "3,2,1"), (original, "1,2,3")):
        mine.file.write_text(text)
        study(tmp_path, [mine.spec], INSTANCES[:1])
        assert list(results(tmp_path)["sequence"]) == [sequence]
    assert len(mine.calls()) == 2


def test_errors_are_tried_again(tmp_path):
    def needs_a_file(instance):
        (tmp_path / instance.name).read_text()
        return instance.names

    (tmp_path / NAMES[0]).touch()
    assert list(study(tmp_path, [needs_a_file], INSTANCES[:2])["status"]) == ["feasible", "error"]
    (tmp_path / NAMES[0]).rename(tmp_path / NAMES[1])
    study(tmp_path, [needs_a_file], INSTANCES[:2])
    assert list(results(tmp_path)["status"]) == ["feasible", "feasible"]


def test_equal_names_and_equal_contents_all_get_rows(mine, tmp_path):
    twin = mine.folder / "twin.py"
    twin.write_text(mine.file.read_text())
    instances = [renamed(INSTANCES[k], name) for k, name in ((0, "a"), (1, "a"), (0, "b"))]
    runs = study(tmp_path, [mine.spec, f"{twin}:order"], instances)
    assert list(runs["instance"]) == ["a", "a", "a (2)", "a (2)", "b", "b"]
    assert sorted(results(tmp_path)["instance"]) == list(runs["instance"])
    assert len(mine.calls()) == 4


def test_a_folder_holds_its_instances_exactly(tmp_path):
    instance = Instance([0.3], [0.1], [float("inf")], [2], [1], [0.25], names=["=Fräse"])
    study(tmp_path, [lambda instance: instance.names], [instance])
    stored = json.loads((tmp_path / "instances.jsonl").read_text())
    columns = (stored[name] for name in ("u1", "v1", "ld1", "u2", "v2", "ld2"))
    assert Instance(*columns, names=stored["job"]) == instance
    assert list(results(tmp_path)["sequence"]) == ["'=Fräse"]


def test_a_version_1_folder_resumes_with_nothing_to_run(version_1):
    before = (version_1 / "runs.jsonl").read_bytes()
    methods = ["bnb-basic", "j2u-pi", "enumerate", "bigm-pyomo-highs", "bigm-pulp-cbc"]
    runs = study(version_1, methods, [generate(jobs) for jobs in (4, 6, 14)], time_limit=1.5)
    assert list(runs["makespan"][::5]) == [181, 254, 477]
    assert set(runs["machine"]) == {"0123456789ab"}
    assert (version_1 / "runs.jsonl").read_bytes() == before
    assert set(runs["repeat"]) == {0}
    assert runs[["primal_integral", "seconds_to_best", "warm_start"]].isna().all(axis=None)
    assert len(pd.read_csv(version_1 / "traces.csv")) == 14  # The end of each run that answered.


def test_a_version_2_folder_resumes_and_says_which_runs_never_got_their_seeds(version_2):
    def withheld():
        return {row["method"] for row in StudyFolder(version_2).rows() if row["seed_withheld"]}

    assert withheld() == {"mine.py:shuffled", "mine.py:as_listed"}  # The folder alone cannot tell.
    before = {file: file.read_bytes() for file in version_2.glob("*.jsonl")}
    methods = ["bnb-basic", "bigm-pulp-highs", "mine.py:shuffled", "mine.py:as_listed"]
    instances = [generate(4, seed=11, index=index) for index in range(2)]
    settings = {"time_limit": 20, "seed": 11, "start": "warm", "repeats": 2}
    with pytest.warns(InputWarning, match="4 runs of mine.py:shuffled never got the seeds"):
        runs = compare(instances, methods, **settings, out=version_2)
    assert {file: file.read_bytes() for file in before} == before
    assert withheld() == {"mine.py:shuffled"}
    assert "never got the seeds" in (version_2 / "report.html").read_text(encoding="utf-8")
    assert list(runs["value"][::8]) == [187, 166]
    assert runs["value"].equals(runs["makespan"])
    assert runs["primal_integral"].notna().all()

    methods.append("enumerate")
    added = run_study([(instances, methods)], RunSettings(20, 11, start="warm"), out=version_2)
    assert list(added["start_value"][4::5]) == [187, 166]
    assert (version_2 / "starts.jsonl").read_bytes() == before[version_2 / "starts.jsonl"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no flock")
def test_a_file_system_with_no_locks_gives_a_warning(tmp_path, monkeypatch):
    def flock(*arguments):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", flock)
    with pytest.warns(InputWarning, match=r"cannot lock .*No locks available.* without a lock"):
        study(tmp_path, [lambda instance: instance.names], INSTANCES[:1])
    assert list(results(tmp_path)["status"]) == ["feasible"]


def test_a_model_with_no_order_in_a_version_1_folder_counts_as_finished(version_1):
    run = json.loads((version_1 / "runs.jsonl").read_text().splitlines()[0])
    run |= {"status": "no_solution", "makespan": None, "sequence": None}
    run["message"] = "the model has no x, so its makespan of 181 ticks has no sequence"
    with (version_1 / "runs.jsonl").open("a") as file:
        print(json.dumps(run), file=file)
    row = next(StudyFolder(version_1).rows())
    assert (row["makespan"], row["claimed_value"], row["solver_finished"]) == (None, 181, True)


def test_an_older_proof_by_a_users_code_is_a_claim_until_another_run_settles_it(version_3):
    file = version_3 / "runs.jsonl"
    ours = next(x for x in map(json.loads, file.read_text().splitlines()) if "bnb" in x["method"])
    note = "the bound rests on your algorithm, and holds only if the algorithm is right"
    users = ours | {"key": "0", "method": "mine.py:search", "message": note}
    for runs, is_settled in (([users], False), ([users, ours], True)):
        file.write_text("".join(json.dumps(run) + "\n" for run in runs))
        row = score(to_frame(StudyFolder(version_3).rows())).query("message == @note").iloc[0]
        assert (row["status"], row["lower_bound"]) == ("optimal", ours["lower_bound"])
        assert (row["proved"], row["proven"]) == (is_settled, is_settled)
        assert row["claimed"] != is_settled


def test_the_methods_of_version_1_keep_their_identities(tmp_path):
    """Stored keys are hashed from these, so a change would run every old study again."""
    (tmp_path / "mine.py").write_text("def order(instance): return instance.names")
    stored = json.loads(Path(__file__).with_name("version-1-identities.json").read_text())
    assert {spec: pack(spec.replace("DIR", str(tmp_path))).identity for spec in stored} == stored


def test_adding_to_a_study_of_another_release_warns(version_1):
    (version_1 / "machines.jsonl").write_text(
        (version_1 / "machines.jsonl").read_text().replace('"numpy":"2.4.6"', '"numpy":"1.0"')
    )
    with pytest.warns(InputWarning, match=r"mixes versions .*numpy 1\.0 and "):
        study(version_1, [lambda instance: instance.names], [generate(4)], time_limit=1.5)
    assert len(results(version_1)) == 16
    assert json.loads((version_1 / "study.json").read_text())["version"] == 4


def test_a_newer_format_is_refused(version_1):
    (version_1 / "study.json").write_text('{"format": "stepshop-study", "version": 5}')
    for use in (StudyFolder, lambda folder: study(folder, ["j2u"])):
        with pytest.raises(InputError, match=r"version 5.*upgrade stepshop"):
            use(version_1)


@pytest.mark.parametrize(
    "name", ["results.csv", "report.html", "study.json", "runs.jsonl", "traces.csv"]
)
def test_a_foreign_folder_is_left_as_it_is(name, tmp_path):
    (tmp_path / name).write_text("{}")
    with pytest.raises(InputError, match=name):
        study(tmp_path, ["j2u"])
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {name: "{}"}


def test_an_unwritable_output_is_refused_before_any_run(mine, version_1):
    (version_1 / "report.html").mkdir()
    for out in (version_1, version_1 / "study.json", version_1 / "study.json" / "below"):
        with pytest.raises(InputError, match="cannot write"):
            study(out, [mine.spec])
    assert mine.calls() == []
