"""The whole command, with seven-job stand-ins for the paper's instances and shortened sweeps."""

import re
import shutil
from itertools import product

import numpy as np
import pandas as pd
import pytest
from study.test_report import compiled
from typer.testing import CliRunner

import stepshop
from stepshop.cli.app import app
from stepshop.comparison.reproduction import experiment
from stepshop.comparison.reproduction.design import Design, Reference
from stepshop.comparison.reproduction.findings import judge
from stepshop.comparison.reproduction.outcome import Outcome
from stepshop.comparison.reproduction.tables import ga_readings
from stepshop.solvers.search.two_machines.bounds.root import root_bound

WEIGHTS = (0.25, 0.5, 0.75)
FIVE = ["j2ld-pi", "j2u-pi", "j2v-pi", "j2uv-pi", "ga"]
OPTIONS = ["--count", "2", "--workers", "1", "--sweeps", "--large-sweep-count", "3"]
OPTIONS += ["--all-readings"]


def stand_in(jobs, w1, w2, seed=0, *, index=0):
    return stepshop.generate(7, w1, w2, seed + jobs, index=index)


def makespans(instance, methods):
    return np.array([stepshop.solve(instance, method).makespan for method in methods])


def reproduce(*arguments):
    return CliRunner().invoke(app, ["reproduce", *map(str, arguments)])


def read_table(folder, name, source=None):
    table = pd.read_csv(folder / "reproduction-files" / f"{name}.csv")
    return table if source is None else table[table["source"] == source].drop(columns="source")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper") / "the study"
    quick = [
        x._replace(values=x.values[:2], fixed=x.fixed | {"generations": 5})
        for x in experiment.SWEEPS
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(experiment, "generate", stand_in)
        patch.setattr(experiment, "SWEEPS", quick)
        result = reproduce(*OPTIONS, "--out", folder)
        assert result.exit_code == 0, result.output
        assert re.search(r"it finds the optimum +no", result.stdout)
        yield folder


@pytest.mark.course
def test_every_table_compiles(folder, tmp_path):
    assert "Table 7" in compiled(shutil.copytree(folder / "reproduction-files", tmp_path / "tex"))


@pytest.mark.slow
def test_every_table_and_figure_is_in_the_page_and_in_files(folder):
    page = (folder / "reproduction.html").read_text(encoding="utf-8")
    files = folder / "reproduction-files"
    for number in range(2, 8):
        assert f"(Table {number})" in page
        assert r"\caption" in (files / f"table{number}.tex").read_text()
    for number in range(1, 6):
        assert f"(Figure {number})" in page
        assert (files / f"figure{number}.pdf").read_bytes().startswith(b"%PDF")
    assert not re.search(r'src="(?!data:)', page)
    assert 'href="reproduction-files/table2.tex"' in page
    assert not re.search(r">nan<", page)


@pytest.mark.slow
def test_table_2_has_our_errors_beside_the_published_ones(folder):
    ours, paper = (read_table(folder, "table2", source) for source in ("ours", "paper"))
    assert len(ours) == len(paper) == 27
    assert paper.iloc[0].tolist()[:7] == [8, 0.25, 0.25, 10, 146, 9.41, 7.43]
    row = ours.set_index(["n", "w1", "w2"]).loc[10, 0.25, 0.75]
    instances = [stand_in(10, 0.25, 0.75, index=index) for index in (0, 1)]
    found = np.array([makespans(instance, [*FIVE, "enumerate"]) for instance in instances])
    errors = 100 * (found[:, :5] / found[:, 5:] - 1)
    nodes = [stepshop.solve(instance, "bnb-paper").nodes for instance in instances]
    assert row.iloc[:2].tolist() == [np.mean(nodes), max(nodes)]
    assert row.iloc[2::2].tolist() == pytest.approx(errors.mean(axis=0))
    assert row.iloc[3::2].tolist() == pytest.approx(errors.std(axis=0, ddof=1))


@pytest.mark.slow
def test_large_instances_are_measured_against_the_best_of_five_and_the_bound(folder):
    cells = product(WEIGHTS, WEIGHTS, (0, 1))
    instances = [stand_in(400, w1, w2, index=index) for w1, w2, index in cells]
    found = np.array([makespans(instance, FIVE) for instance in instances])
    bounds = np.array([[root_bound(instance, False)] for instance in instances])
    rpd = read_table(folder, "table6", "ours").set_index(["n", "cells"]).loc["400", "all"]
    distance = read_table(folder, "bound").set_index("n").loc["400"].iloc[:5]
    best = found.min(axis=1, keepdims=True)
    assert rpd.tolist() == pytest.approx(100 * (found / best - 1).mean(axis=0))
    assert distance.tolist() == pytest.approx(100 * (found / bounds - 1).mean(axis=0))


@pytest.mark.slow
def test_a_sweep_runs_the_ga_with_each_value(folder):
    points = read_table(folder, "figure1").set_index(["panel", "value"])["mean error (%)"]
    instances = [stand_in(400, 0.5, 0.5, index=index) for index in range(3)]
    ratios = [
        stepshop.solve(x, "ga", population=50, generations=5).makespan / root_bound(x, False)
        for x in instances
    ]
    assert len(points) == 12
    assert points["f", 50] == pytest.approx(100 * (np.mean(ratios) - 1))


@pytest.mark.slow
def test_the_summary_gives_its_command_and_the_same_verdicts(folder):
    summary = (folder / "summary.md").read_text(encoding="utf-8")
    command = "stepshop reproduce --count 2 --all-readings --sweeps --large-sweep-count 3"
    assert summary.startswith(f"`{command}`")
    findings = read_table(folder, "findings")
    for finding, answer in findings[["finding", "reproduces"]].to_numpy():
        assert f"| {finding} | {answer} |" in summary
    assert f"{(findings['reproduces'] == 'yes').sum()} reproduce and" in summary


@pytest.mark.slow
def test_another_reference_needs_no_new_run_and_changes_the_errors(folder):
    before = (folder / "runs.jsonl").read_bytes()
    runs = experiment.run_experiment(Design(2, reference=Reference.AS_PRINTED), folder, workers=1)
    assert (folder / "runs.jsonl").read_bytes() == before
    assert Outcome(runs, Design(2)).aep.min().min() == 0
    assert Outcome(runs, Design(2, reference=Reference.AS_PRINTED)).aep["GA"].min() < 0


@pytest.mark.slow
def test_a_verdict_turns_when_the_runs_do(folder):
    runs = experiment.run_experiment(Design(2), folder, workers=1)

    def verdict(finding):
        return next(x.ours.holds for x in judge(Outcome(runs, Design(2))) if x.finding == finding)

    assert verdict("Large n: the GA is best")
    runs.loc[runs["method"] == Design().ga, "makespan"] *= 2
    assert not verdict("Large n: the GA is best")


@pytest.mark.slow
def test_each_reading_has_its_own_runs_and_its_own_row(folder):
    design = Design(2, all_readings=True)
    runs = experiment.run_experiment(design, folder, workers=1)
    runs.loc[runs["method"] == "ga+fitness=worst+start=random", "makespan"] *= 2
    errors = ga_readings(Outcome(runs, design)).set_index("fitness, start")["GA's AEP"]
    assert len(errors) == len(read_table(folder, "readings")) == 5
    assert list(errors.index[errors >= 100]) == ["worst, random"]


def test_a_failed_run_is_reported_and_no_table_is_written(tmp_path, monkeypatch):
    run = {"instance": "a", "method": "ga", "status": "error", "message": "out of memory"}
    monkeypatch.setattr(experiment, "run_study", lambda *_, **__: pd.DataFrame([run]))
    monkeypatch.setattr(experiment, "contradictions", lambda runs: [])
    result = reproduce("--count", 1, "--out", tmp_path)
    assert result.exit_code == 1
    assert "a: ga failed: out of memory" in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--count", 0], "count"),
        (["--seed", -1], "seed"),
        (["--workers", 0], "workers"),
        (["--fitness", "best"], "inverse"),
        (["--large-sweep-count", 2], "--sweeps"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(tmp_path, options, cause):
    result = reproduce(*options, "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert cause in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "taken").write_text("mine")
    assert reproduce("--out", tmp_path / "taken").exit_code == 2
    assert (tmp_path / "taken").read_text() == "mine"
