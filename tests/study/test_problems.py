"""Studies of other shops and objectives, and of several problems at once."""

import pandas as pd
import pytest
from study.made_up import run
from study.test_report import command, rows_of

import stepshop
from stepshop import InputError, InputWarning, generate
from stepshop.comparison.report.findings import findings_of
from stepshop.comparison.report.summary import summary
from stepshop.comparison.study.execution.runner import run_study
from stepshop.comparison.study.plan import parts_of
from stepshop.comparison.study.sources import gather, grid
from stepshop.comparison.study.storage.folder import StudyFolder
from stepshop.comparison.study.storage.results import to_frame
from stepshop.comparison.study.task import RunSettings
from stepshop.models.formulations.catalog import strongest
from support import brute_force

SUM = {"objective": "total-completion"}
TWO_INSTANCES = """\
jobs, machines :
3 2
processing times :
5 2 8
9 7 3
jobs, machines :
3 2
processing times :
4 6 1
2 3 7
"""


def as_listed(instance):
    return instance.names


@pytest.mark.slow
def test_compare_draws_solves_and_names_another_problem(tmp_path):
    problem = {"shop": "assembly", "machines": 3, **SUM}
    options = [word for key, value in problem.items() for word in (f"--{key}", value)]
    options += ["--weights", "--methods", "enumerate,bigm-pulp-highs", "--start", "warm"]
    done = command("compare", "--jobs", 3, *options, "--out", tmp_path)
    instance = generate(3, weights=True, **problem)
    optimum = brute_force(instance)
    assert done.exit_code == 0
    assert f"Both exact methods agree: the optimum is {optimum}." in done.stdout
    name = "3-machine assembly shop, total completion time with weights"
    assert done.stdout.startswith(name)
    assert name in (tmp_path / "report.html").read_text(encoding="utf-8")

    for row in pd.read_csv(tmp_path / "results.csv").to_dict("records"):
        assert row.items() >= {**problem, "value": optimum, "family": "paper", "w2": 0.5}.items()
        assert row["makespan"] == stepshop.evaluate(instance, row["sequence"].split(",")).makespan
        assert row["start_value"] >= optimum
    end = rows_of(tmp_path / "traces.csv")[-1]
    assert (end["value"], end["makespan"]) == (str(optimum), "")
    table = tmp_path / "report-files" / "assembly-m3-total-completion-weighted-instances.csv"
    assert rows_of(table)[0]["total completion time"] == str(optimum)


@pytest.mark.slow
def test_a_count_of_tardy_jobs_is_not_scaled_like_a_time():
    problem = {"objective": "tardy-jobs", "effect": "deterioration", "machines": 1}
    whole = generate(4, weights=True, **problem)
    tenths = whole.replace(**{key: getattr(whole, key) / 10 for key in ("u", "v", "ld", "due")})
    methods = ["enumerate", "bigm-pulp-highs"]
    runs = run_study([([whole, tenths], methods)], RunSettings(start="warm"))
    assert set(runs["value"]) == set(runs["lower_bound"]) == {brute_force(whole)}
    assert runs["start_value"].nunique() == 1
    assert runs.loc[1, "root_bound"] == pytest.approx(runs.loc[3, "root_bound"])
    assert runs.loc[0, ["effect", "tardiness_factor"]].tolist() == ["deterioration", 0.6]


@pytest.mark.slow
def test_due_dates_make_groups_and_an_optimum_of_0_is_reported(tmp_path):
    options = ["--objective", "total-tardiness", "--tardiness-factor", "0,0.8", "--due-range", 0]
    done = command("compare", "--jobs", 3, *options, "--methods", "enumerate", "--out", tmp_path)
    assert done.exit_code == 0
    assert rows_of(tmp_path / "results.csv")[0]["value"] == "0"
    rows = rows_of(tmp_path / "report-files" / "flow-m2-total-tardiness-summary.csv")
    gaps = [(row["group"], row["enumerate: final gap (%)"]) for row in rows]
    assert gaps == [("T=0", "0"), ("T=0.8", "0")]


def test_folders_and_labels_are_groups_and_may_share_an_instance(tmp_path):
    folders = [tmp_path / "a" / "small", tmp_path / "b" / "small"]
    for index, folder in enumerate(folders):
        folder.mkdir(parents=True)
        stepshop.write(generate(3, index=index), folder / "jobs.csv")
    assert [source.group for source in gather(folders)] == ["a/small", "b/small"]

    design = {(1, "x"): folders, "y": [folders[0] / "jobs.csv", generate(3, index=2)]}
    runs = run_study([(gather(design), [as_listed])], RunSettings(), out=tmp_path / "study")
    assert list(runs["group"]) == list(pd.read_csv(tmp_path / "study" / "results.csv")["group"])
    (found,) = findings_of(runs, {})
    assert len(found.runs) == 3
    assert summary(found.runs)[["group", "instances"]].to_numpy().tolist() == [
        ["1, x", 2],
        ["y", 2],
    ]


def test_compare_takes_all_instances_of_a_file_and_reads_as_it_is_told(tmp_path):
    (tmp_path / "two.txt").write_text(TWO_INSTANCES)
    assert [len(source.instance) for source in gather(tmp_path / "two.txt")] == [3, 3]

    (tmp_path / "plain.csv").write_text("part,saw,drill,release\nA,3,4,1\nB,5,2,7\n")
    arguments = ["compare", tmp_path / "plain.csv", "--methods", "j2u", "--out", tmp_path / "s"]
    assert command(*arguments, "--rows", "jobs").exit_code == 2
    assert command(*arguments, "--rows", "jobs", "--ignore", "release").exit_code == 0
    assert rows_of(tmp_path / "s" / "results.csv")[0]["value"] == "10"


def test_a_file_keeps_its_runs_under_each_problem_and_its_warnings(tmp_path):
    file, out = tmp_path / "jobs.csv", tmp_path / "study"
    file.write_text("job,u,v,ld,weight\nA,4,2,1,3\nB,5,1,4,2\n")

    def study(**problem):
        return run_study([(gather(file, **problem), [as_listed])], RunSettings(), out=out)

    with pytest.warns(InputWarning, match="weights do not count"):
        study()
    assert [list(study(**SUM)["instance"]) for _ in range(2)] == [["jobs (2)"]] * 2
    rows = to_frame(StudyFolder(out).rows())
    assert rows[["instance", "value"]].to_numpy().tolist() == [["jobs", 5], ["jobs (2)", 22]]
    makespan, total = findings_of(rows, {})
    assert ["weights do not count" in caution for caution in makespan.cautions] == [True]
    assert total.cautions == []


@pytest.mark.parametrize(
    "other",
    [
        SUM,
        {"machines": 3},
        {"shop": "assembly"},
        {"weighted": True},
        {"allow_idle": True},
        {"effect": "deterioration"},
    ],
)
def test_problems_are_never_pooled(other):
    rows = [run("a", "A", 9, 9, 0.02), run("a", "B", 9, 9, 0.05)]
    rows += [run("b", "A", 9, 9, 8.0, **other), run("b", "B", 9, 9, 2.0, **other)]
    first, second = findings_of(to_frame(rows), {})
    assert (first.times.methods, second.times.methods) == (["A", "B"], ["B", "A"])
    assert (set(first.runs["shift"]), set(second.runs["shift"])) == ({0.01}, {1})
    assert first.problem != second.problem
    assert first.prefix == "" != second.prefix


def test_each_problem_gets_the_default_methods_that_support_it():
    one_machine = generate(3, machines=1)
    (_, papers), (_, others) = parts_of(gather([generate(3), one_machine]), None)
    assert {"bnb", "bigm-pulp-cbc"} <= set(others) & set(papers)
    assert "ga" in set(papers) - set(others)
    assert f"{strongest(one_machine)}-pyomo-highs" in others


def test_an_unsupported_method_or_another_problem_is_refused_before_any_run(tmp_path):
    with pytest.raises(InputError, match=r"ga does not support .*3-machine.* such as"):
        stepshop.compare([generate(3), generate(3, machines=3)], "ga", out=tmp_path / "study")
    with pytest.raises(InputError, match="has its own problem"):
        stepshop.compare(generate(3), "bnb", out=tmp_path / "study", **SUM)
    assert not list(tmp_path.iterdir())


def test_a_grid_warns_once_of_weights_that_do_not_count():
    with pytest.warns(InputWarning, match="weights do not count") as caught:
        grid([5], [0.5], [0.5], 4, 0, weights=True)
    assert len(caught) == 1
