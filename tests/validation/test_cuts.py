"""Models that exclude sequences: a sound cut passes with `cuts`, and an unsound one never does."""

from functools import partial
from itertools import islice
from random import Random

import pytest
from validation import other_models
from validation.other_models import positional, precedence, twins

import stepshop
from stepshop.comparison.validation.checks import confirmed_solve
from stepshop.comparison.validation.checks.exclusions import group_of, matcher
from stepshop.comparison.validation.checks.model_subject import ModelSubject
from stepshop.comparison.validation.checks.subject import Check, Stage
from stepshop.comparison.validation.instances import one_optimum
from stepshop.comparison.validation.instances import stages as suites
from stepshop.comparison.validation.instances.case import Case
from stepshop.comparison.validation.instances.counterexample_search import local_search
from stepshop.comparison.validation.instances.job import Job
from stepshop.comparison.validation.instances.scope import Scope
from stepshop.comparison.validation.instances.twins import twin_jobs
from stepshop.comparison.validation.report import Report
from stepshop.comparison.validation.runner import Runner
from stepshop.comparison.validation.settings import ValidationSettings
from stepshop.solvers.mip.compiled import compile_formulation
from support import brute_force


def heuristic_horizon(instance):
    horizon = stepshop.evaluate(instance, instance.names).makespan
    return positional(instance, horizon=lambda work: horizon)


SOUND = {"symmetry breaking": partial(positional, before=twins()), "horizon": heuristic_horizon}
UNSOUND = {
    "twins but for v2": partial(positional, before=twins(forgotten=4)),
    "twins but for u1, with no order": partial(precedence, fixed=twins(forgotten=0)),
    "Lemma 1": partial(positional, extra=other_models.lemma_1_at_the_start),
    "Lemma 2": partial(positional, extra=other_models.lemma_2_at_the_start),
    "four places later, with no order": partial(
        precedence, fixed=other_models.far_apart_in_date(4)
    ),
}


def flat(report):
    return " ".join(str(report).split())


def faulty_bound(instance):
    """Sound symmetry breaking, and beside it a row that is not meant to exclude anything."""

    def too_soon(parts):
        yield parts.start[2, 0] <= min(parts.u[1]), "first_start"

    return positional(instance, before=twins(), extra=too_soon)


def test_a_sound_cut_passes_and_its_rows_are_listed(monkeypatch):
    monkeypatch.setattr(suites, "ALONE", 0.03)
    report = stepshop.validate(SOUND["symmetry breaking"], cuts=True, max_jobs=3)
    assert report.passed, report
    assert list(report.to_dict()["results"][0]["figures"]["excluded_by"]) == ["cut*"]
    assert '--cut-rows "cut*"' in flat(report)


def test_an_unsound_cut_fails_although_its_rows_may_exclude(monkeypatch):
    monkeypatch.setattr(suites, "ALONE", 0.1)
    build = partial(positional, before=other_models.far_apart_in_date(1))
    (failure,) = stepshop.validate(build, cut_rows="cut*", max_jobs=3).failures
    assert failure.found > failure.expected == brute_force(failure.instance)
    assert failure.rows[0].startswith("cut_")
    assert "cut_rows='cut*'" in failure.command


def test_a_row_that_is_no_cut_row_must_admit_every_sequence():
    (failure,) = stepshop.validate(faulty_bound, cut_rows="cut*").failures
    assert "first_start" in failure.rows
    assert "the cut rows left out" in failure.summary


@pytest.mark.parametrize(
    ("row", "group"),
    [
        ("cannot_learn[2,3]", "cannot_learn*"),
        ("no_wait_2_10", "no_wait*"),
        ("eq12[3]", "eq12*"),
        ("order_Cam_2_hub", "order*"),
        ("_C17", "_C*"),
        ("horizon", "horizon"),
    ],
)
def test_the_advised_pattern_matches_its_row(row, group):
    assert group_of(row, ["hub", "Cam 2"]) == group
    assert matcher(group)(row)


@pytest.mark.parametrize(
    "pattern", ["cut", "cut*", "cut[*]", "*ut*", "^cut.*", "a*|cut*", r"cut\[\d"]
)
def test_a_pattern_may_be_written_in_either_usual_way(pattern):
    assert matcher(pattern)("cut[1,2]")
    assert not matcher(pattern)("cumulative[1]")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "rows"), [("symmetry breaking", "cut*"), ("horizon", "bounds of s*")]
)
def test_a_sound_cut_passes_only_as_a_cut(name, rows, monkeypatch):
    monkeypatch.setattr(suites, "ALONE", 0.05)
    report = stepshop.validate(SOUND[name], cut_rows=rows, max_jobs=4)
    assert report.passed, report
    assert "not found to lose an optimum" in flat(report)
    (failure,) = stepshop.validate(SOUND[name], max_jobs=4).failures
    assert "No optimum was lost" in failure.cause
    assert "--cut-rows" in failure.cause
    assert failure.rows


@pytest.mark.slow
@pytest.mark.parametrize("build", UNSOUND.values(), ids=UNSOUND)
def test_an_unsound_cut_loses_an_optimum(build, monkeypatch):
    monkeypatch.setattr(suites, "ALONE", 0.3)
    (failure,) = stepshop.validate(build, cuts=True, max_jobs=5).failures
    assert failure.found > failure.expected == brute_force(failure.instance)
    assert "the optimum is lost" in failure.cause
    assert len(failure.rows) == 1


@pytest.mark.slow
def test_without_cuts_an_unsound_cut_is_told_that_it_loses_an_optimum():
    (failure,) = stepshop.validate(UNSOUND["twins but for v2"]).failures
    assert "the optimum is lost" in failure.cause
    assert "--cut" not in failure.cause
    assert failure.rows[0].startswith("cut_")


@pytest.mark.parametrize("forgotten", range(6))
@pytest.mark.parametrize("allow_idle", [False, True])
def test_a_forgotten_column_among_late_jobs_is_proved_by_fixing(forgotten, allow_idle):
    rng = Random(0)
    pairs = islice(twin_jobs(Scope(allow_idle=allow_idle), [2], rng), 12)
    lost = 0
    for case in (one_optimum.padded(pair, 12, rng) for pair in pairs):
        assert case.all_optimal_orders() == [case.order]
        cuts = twins(forgotten, first=10)(case.instance)
        lost += any(case.order.index(i) > case.order.index(j) for i, j in cuts)
    assert lost == 1


def test_a_weak_model_that_loses_an_optimum_among_many_jobs_needs_no_full_solve():
    def build(case):
        formulation = other_models.tour(case.instance, never_after=twins(forgotten=0, first=9))
        return compile_formulation(formulation, case.instance)

    subject, rng = (
        ModelSubject("tour", build, ValidationSettings(allow_idle=True, cuts=True)),
        Random(0),
    )
    cases = [
        one_optimum.padded(pair, 12, rng) for pair in islice(twin_jobs(subject.scope, [2], rng), 2)
    ]
    (finding,) = (x for case in cases for x in subject.examine(case, [Check.KEPT]))
    assert finding.check is Check.KEPT
    assert subject.counts[Check.KEPT] == 1  # The other pair; a full solve would count too.


def test_a_loss_that_stays_undecided_is_no_plain_pass(monkeypatch):
    def build(case):
        formulation = other_models.tour(case.instance, last_rank=len(case) - 2)
        return compile_formulation(formulation, case.instance)

    # There are too few ranks for any sequence, but a short search cannot prove that.
    settings = ValidationSettings(allow_idle=True, cuts=True)
    subject = ModelSubject("tour", build, settings)
    hard = Case.of("", [Job((5, 4), (3, 2), (0, 0))] * 9, settings.scope)
    stage = Stage("", [hard], 1, checks=[Check.KEPT])
    monkeypatch.setattr(confirmed_solve, "NODES_TIMES_NONZEROS", 0)
    monkeypatch.setattr(subject, "stages", lambda: [stage])
    report = Report([Runner(subject).run()])
    assert report.to_dict()["results"][0]["undecided"] == 1
    assert "PASSED, WITH A DOUBT" in str(report)
    assert any("an optimum may be lost" in doubt for doubt in report.doubts)


def test_cuts_do_not_excuse_an_impossible_schedule():
    build = partial(positional, before=twins(), drop=other_models.dropping("no_idle"))
    (failure,) = stepshop.validate(build, cuts=True).failures
    assert "impossible schedule" in failure.cause


def test_the_search_makes_an_excluded_sequence_optimal():
    def excludes(case):  # A rule that puts the job with the shorter times first.
        first, second = (case.jobs[j] for j in case.order[:2])
        return first.u[0] > second.u[0] and first.u[1] > second.u[1]

    times = [((9, 9), (8, 8)), ((2, 2), (1, 1)), ((5, 7), (4, 6))]
    start = Case.of("", [Job(u, v, (0, 0)) for u, v in times], Scope())
    assert start.value(start.order) > start.optimum
    reached = [x for x in local_search(start, excludes, Random(0)) if x.optimal_orders == [x.order]]
    assert reached
    assert all(map(excludes, reached))
