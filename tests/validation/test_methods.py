import pytest
from typer.testing import CliRunner

import stepshop
from stepshop.cli.app import app
from stepshop.comparison.validation.checks import own_models, true_answers
from stepshop.comparison.validation.checks.subject import Check
from stepshop.comparison.validation.instances import case as case_module
from stepshop.comparison.validation.instances import shrinking
from stepshop.comparison.validation.instances import stages as suites
from stepshop.comparison.validation.instances.scope import Scope
from stepshop.comparison.validation.settings import ValidationSettings
from stepshop.models.formulations import catalog
from stepshop.models.schedule import schedule_of
from stepshop.solvers.method import Method
from stepshop.solvers.mip.matrix import Restriction
from stepshop.solvers.registry import METHODS
from stepshop.solvers.result import Claim
from support import brute_force


def run(*arguments):
    return CliRunner().invoke(app, ["validate", *map(str, arguments)])


@pytest.mark.slow
def test_no_arguments_check_every_exact_method_under_both_rules(monkeypatch, tmp_path):
    for name in ("SEARCH", "FORMULATION", "ROUTE"):
        monkeypatch.setattr(suites, name, 0.001)
    result = run("--max-jobs", 2, "--out", tmp_path / "out")
    assert result.exit_code == 0, result.output
    rows = [line.split()[:3] for line in result.stdout.splitlines()]
    for method in METHODS.values():
        if method.kind == "exact" and not method.missing:
            assert [method.name, "paper", "passed"] in rows
            assert [method.name, "waiting", "passed"] in rows
    assert "pairs of matrices" in result.stdout
    assert "LP bounds" in result.stdout
    assert not (tmp_path / "out").exists()


def test_the_printed_search_fails_and_its_counterexample_is_saved(tmp_path):
    result = run("--method", "bnb-paper", "--out", tmp_path / "new folder")
    assert result.exit_code == 1
    assert "printed_bound=false" in result.stdout
    assert "true schedule" in result.stdout
    (file,) = (x for x in (tmp_path / "new folder").iterdir() if "idle" not in x.name)
    instance = stepshop.read(file)
    assert len(instance) <= 3
    assert stepshop.solve(instance, "bnb-paper").makespan > brute_force(instance)


@pytest.mark.parametrize("switched_off", ["lemma1", "lemma2"])
def test_each_lemma_alone_is_refuted(switched_off, small_suites):
    method = f"bnb-paper+printed_bound=false+{switched_off}=false"
    (failure,) = stepshop.validate(method, allow_idle=False).failures
    (culprit,) = {"lemma1", "lemma2"} - {switched_off}
    assert f"With {culprit}=false" in failure.cause


def test_a_bound_above_the_optimum_is_caught_in_a_heuristic_too(small_suites):
    def overconfident(instance, run):
        order = range(len(instance))
        return Claim(order, lower_bound=schedule_of(instance, order).makespan)

    method = Method("overconfident", "heuristic", "", overconfident)
    (failure,) = stepshop.validate(method, allow_idle=False).failures
    assert failure.found > failure.expected == brute_force(failure.instance)


def test_a_heuristic_need_not_be_optimal_but_a_users_sequence_must(small_suites):
    report = stepshop.validate("j2u")
    assert report.passed
    assert "promises no optimum" in str(report)
    assert not stepshop.validate(lambda instance: instance.names)


def test_a_difference_between_the_libraries_is_caught(monkeypatch, small_suites):
    build = catalog.build

    def with_a_looser_pyomo(formulation, library, *arguments, **limits):
        built = build(formulation, library, *arguments, **limits)
        if library == "pyomo":
            built.model.start[1, 0].setub(10**6)
        return built

    monkeypatch.setattr(catalog, "build", with_a_looser_pyomo)
    (failure,) = stepshop.validate("bigm-pulp-highs", allow_idle=False).failures
    assert "Only the pyomo model has: continuous start_1_0" in failure.cause


def test_an_lp_bound_above_the_optimum_is_caught(monkeypatch):
    subject = own_models.OwnModelSubject(
        "bigm", ValidationSettings(allow_idle=False), budget_multiple=1
    )
    case = suites.trial_case(Scope())
    program = subject.program(case)
    too_high = program.subject_to([Restriction(program.objective, lower=case.optimum + 1)])
    monkeypatch.setattr(own_models, "first_difference", lambda matrices: None)
    (finding,) = subject._own_checks(too_high, case, {})
    assert (finding.check, finding.found) == (Check.RELAXATION, pytest.approx(case.optimum + 1))


def test_bnb_is_not_its_own_judge(monkeypatch):
    def in_file_order(instance, run, **options):
        order = range(len(instance))
        return Claim(order, lower_bound=schedule_of(instance, order).value)

    def beyond_enumeration(stage):
        cases = stage.cases if stage.title == "all sizes" else ()
        return stage._replace(cases=(case for case in cases if not case.enumerable))

    wrong = Method("bnb", "exact", "", in_file_order)
    monkeypatch.setitem(METHODS, "bnb", wrong)
    monkeypatch.setattr(case_module, "proven_best", true_answers.proven_best.__wrapped__)
    monkeypatch.setattr(shrinking, "MOST_ATTEMPTS", 0)
    stages = suites.Suite.every_stage
    monkeypatch.setattr(
        suites.Suite, "every_stage", lambda suite: map(beyond_enumeration, stages(suite))
    )
    (failure,) = stepshop.validate("bnb", allow_idle=False, max_jobs=8).failures
    assert len(failure.instance) == 8
    assert failure.found > failure.expected == stepshop.solve(failure.instance, "enumerate").value
