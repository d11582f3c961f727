"""Models of other shops and objectives, and faults that only unusual instances show."""

import json
import shlex
import time
from functools import partial

import pytest
from typer.testing import CliRunner
from validation.other_models import positional, precedence

import stepshop
from stepshop.cli.app import app
from stepshop.comparison.validation import process, runner
from stepshop.comparison.validation.checks.model_subject import ModelSubject
from stepshop.comparison.validation.checks.subject import Check
from stepshop.comparison.validation.instances import stages as suites
from stepshop.comparison.validation.report import Section
from stepshop.comparison.validation.settings import ValidationSettings
from stepshop.data import FOLDER
from stepshop.data.templates import pulp_any_problem as template
from stepshop.data.templates import pulp_model
from stepshop.models.errors import InputWarning
from stepshop.solvers.mip.compiled import compile_formulation

SUM = {"objective": "total-completion"}
ASSEMBLY = {"shop": "assembly", "machines": 3}


def misreading(machines=slice(None), **changes):
    """The template, given another instance than the true one."""

    def build(jobs):
        given = {"weight": jobs.weight, "shop": jobs.shop, "objective": jobs.objective} | changes
        arrays = (x[machines] for x in (jobs.u, jobs.v, jobs.ld))
        return template.build(stepshop.Instance.from_arrays(*arrays, **given).in_ticks)

    return build


MISREAD = {
    "objective were the makespan": (misreading(objective="makespan"), {"machines": 1, **SUM}),
    "all weights were 1": (misreading(weight=None), {"weights": True, **SUM}),
    "of the kind 'flow'": (misreading(shop="flow"), ASSEMBLY),
    "before the part on machine 1 is done": (misreading(slice(1, None)), ASSEMBLY),
    "only two machines": (pulp_model.build, {"machines": 3}),
}


@pytest.mark.parametrize("cause", MISREAD)
def test_a_misread_problem_is_named_first(cause):
    build, problem = MISREAD[cause]
    report = stepshop.validate(build, **problem)
    (failure,) = report.failures
    first, second, *_ = (" ".join(part.split()) for part in str(report).split("\n\n"))
    assert cause in first
    assert second.startswith(f"Problem: {failure.instance.problem}")
    assert len(failure.instance) <= 2


@pytest.mark.parametrize(
    "problem",
    [
        {"weights": True, **ASSEMBLY, **SUM},
        pytest.param({"machines": 1, "allow_idle": True, **SUM}, marks=pytest.mark.slow),
        pytest.param({"machines": 4}, marks=pytest.mark.slow),
    ],
)
def test_the_general_template_passes(problem, small_suites):
    report = stepshop.validate(template.build, max_jobs=4, **problem)
    assert report.passed, report
    assert not report.doubts
    assert report.to_dict()["results"][0]["machines"] == problem["machines"]


@pytest.mark.slow
def test_the_printed_command_reproduces_the_failure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spec = f"{FOLDER.as_posix()}/templates/pulp_model.py:build"
    (failure,) = stepshop.validate(spec, seed=3, weights=True, **SUM).failures
    result = CliRunner().invoke(app, [*shlex.split(failure.command)[1:], "--json"])
    again = json.loads(result.stdout)["results"][0]["failure"]
    assert again | {"file": None} == failure.to_dict()
    assert stepshop.read(again["file"], **SUM) == failure.instance


def test_weights_under_the_makespan_get_a_warning():
    with pytest.warns(InputWarning, match="weights do not count"):
        ValidationSettings(weights=True).check()


def test_a_missing_minus_one_is_named_first_and_no_table_lacks_its_star():
    report = str(stepshop.validate(partial(positional, not_reached=0)))
    assert "start <= date - 1" in " ".join(report.split("\n\n")[0].split())
    assert report.count("*") != 1


def test_a_model_that_sorts_by_name_is_told_so():
    def build(jobs):
        dates = [date for _, date in sorted(zip(jobs.names, jobs.ld2, strict=True))]
        return positional(stepshop.Instance(*jobs.columns[:5], dates))

    (failure,) = stepshop.validate(build).failures
    assert "depends on the jobs' names" in failure.cause


def test_an_order_is_inferred_from_variables_that_bear_the_jobs_names(small_suites):
    def build(jobs):
        return precedence(jobs, name=lambda i, j: f"b_{jobs.names[i]}_{jobs.names[j]}")

    report = stepshop.validate(build, max_jobs=4)
    assert report.passed, report
    assert "excluded sequences, but" not in str(report)
    assert "read as precedes=" in report.doubts[0]


def short_queue(parts):
    for k in parts.jobs:
        yield parts.start[2, k] - parts.end[1, k] <= 8 * max(parts.u[2]), f"queue_{k}"


def never_first(parts):
    u, v, date, jobs = parts.u[1], parts.v[1], parts.date, parts.jobs
    keys = [u, [u[j] - v[j] for j in jobs], date[1], date[2]]
    for j in jobs if len(jobs) >= 6 else ():
        if all(key[j] > key[i] for key in keys for i in jobs if i != j):
            yield parts.x[j, 0] <= 0, f"not_first_{j}"


@pytest.mark.parametrize(
    ("rule", "title"),
    [(short_queue, "queues and runs"), (never_first, "an extreme job")],
)
@pytest.mark.slow
def test_a_rule_of_thumb_loses_an_optimum_on_an_extreme_instance(rule, title):
    def build(case):
        model, x, makespan = positional(case.instance, extra=rule)
        return compile_formulation(stepshop.Formulation(model, makespan, position=x), case.instance)

    settings = ValidationSettings(cuts=True, max_jobs=10)
    subject = ModelSubject("rule", build, settings)
    (stage,) = (x for x in suites.Suite(settings, 1).larger_stages() if x.title == title)
    cases = (case for _, case in zip(range(int(stage.most)), stage.cases, strict=False))
    finding = next(x for case in cases for x in subject.examine(case, stage.checks))
    assert finding.check is Check.KEPT
    assert finding.expected == stepshop.solve(finding.case.instance, "bnb").value


def test_a_failure_is_saved_at_once_and_explained_past_the_time_limit(tmp_path):
    def build(case):
        model, x, makespan = positional(case.instance, reached=1)
        return compile_formulation(stepshop.Formulation(model, makespan, position=x), case.instance)

    shown = []
    subject = ModelSubject("late", build, ValidationSettings())

    def show(section):
        if section.failure and not shown:
            shown.append((section.is_being_explained, section.failure.file.exists()))

    failure = runner.Runner(subject, show, tmp_path, deadline=time.time() + 600).run().failure
    assert shown == [(True, True)]
    assert failure.rows
    assert list(tmp_path.iterdir()) == [failure.file]

    watcher, started = process.Watcher(lambda _: None), time.monotonic() - 2
    for is_being_explained in (True, False):
        watcher("section", Section("late", subject.scope, is_being_explained=is_being_explained))
        assert process._is_late(watcher, started, time_limit=1) != is_being_explained
