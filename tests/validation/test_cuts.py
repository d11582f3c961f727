"""Models that exclude sequences: a sound cut passes with `cuts`, and an unsound one never does."""

from functools import partial
from itertools import islice
from random import Random

import pytest
from validation import variants
from validation.variants import positional, precedence, twins

import stepshop
from stepshop.comparison.validation.checks import model as model_checks
from stepshop.comparison.validation.checks import true_answers
from stepshop.comparison.validation.checks.model_subject import ModelSubject
from stepshop.comparison.validation.checks.program import Program
from stepshop.comparison.validation.checks.subject import Check
from stepshop.comparison.validation.instances import binding, one_optimum
from stepshop.comparison.validation.instances import stages as suites
from stepshop.comparison.validation.instances.case import Case
from stepshop.comparison.validation.instances.counterexample_search import search_from
from stepshop.comparison.validation.instances.edge_cases import family_cases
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
    "Lemma 1": partial(positional, extra=variants.lemma_1_at_the_start),
    "Lemma 2": partial(positional, extra=variants.lemma_2_at_the_start),
    "four places later, with no order": partial(precedence, fixed=variants.far_apart_in_date(4)),
}


@pytest.mark.slow
@pytest.mark.parametrize("build", SOUND.values(), ids=SOUND)
def test_a_sound_cut_passes_only_as_a_cut(build, monkeypatch):
    monkeypatch.setattr(suites, "ALONE", 0.07)
    report = stepshop.validate(build, cuts=True, max_jobs=4)
    assert report.passed, report
    assert "not found to lose an optimum" in " ".join(str(report).split())
    (failure,) = stepshop.validate(build, max_jobs=4).failures
    assert "No optimum was lost" in failure.cause
    assert "--cuts" in failure.cause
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
    assert "--cuts" not in failure.cause
    assert failure.rows[0].startswith("cut_")


@pytest.mark.parametrize("forgotten", range(6))
@pytest.mark.parametrize("allow_idle", [False, True])
def test_a_forgotten_column_among_late_jobs_is_proved_by_fixing(forgotten, allow_idle):
    rng = Random(0)
    pairs = islice(one_optimum.twin_pairs(rng, allow_idle), 12)
    lost = 0
    for case in (one_optimum.padded(pair, 12, rng) for pair in pairs):
        assert case.all_optimal_orders() == [case.order]
        cuts = twins(forgotten, first=10)(case.instance)
        lost += any(case.order.index(i) > case.order.index(j) for i, j in cuts)
    assert lost == 1


def test_a_weak_model_that_loses_an_optimum_among_many_jobs_needs_no_full_solve(monkeypatch):
    def build(case):
        formulation = variants.tour(case.instance, never_after=twins(forgotten=0, first=9))
        return compile_formulation(formulation, case.instance)

    monkeypatch.delattr(Program, "up_to")
    subject, rng = (
        ModelSubject("tour", build, ValidationSettings(allow_idle=True, cuts=True)),
        Random(0),
    )
    cases = [
        one_optimum.padded(pair, 12, rng) for pair in islice(one_optimum.twin_pairs(rng, True), 2)
    ]
    (finding,) = (x for case in cases for x in subject.examine(case, [Check.KEPT]))
    assert finding.check is Check.KEPT


def test_a_loss_that_stays_undecided_is_no_plain_pass(small_suites, monkeypatch):
    def undecided(*_):
        raise true_answers.Undecided

    monkeypatch.setattr(model_checks, "MOST_OPTIMAL_ORDERS", 1)
    monkeypatch.setattr(model_checks.Checker, "_after_exclusion", undecided)
    reversed_twins = partial(positional, before=lambda jobs: [x[::-1] for x in twins()(jobs)])
    report = stepshop.validate(reversed_twins, cuts=True, max_jobs=3)
    assert report.to_dict()["results"][0]["undecided"] > 0
    assert "PASSED, WITH A DOUBT" in str(report)
    assert "an optimum may be lost" in " ".join(str(report).split())


@pytest.mark.parametrize("allow_idle", [False, True])
def test_the_listed_optimal_sequences_are_those_of_enumeration(allow_idle):
    for case in family_cases(5, 0, allow_idle, 0):
        assert sorted(true_answers.orders_within(case.rows, allow_idle, case.optimum)) == (
            case.optimal_orders
        )
    assert true_answers.orders_within([(1, 1, 0, 1, 1, 0)] * 12, allow_idle, 13) is None


def test_cuts_do_not_excuse_an_impossible_schedule():
    build = partial(positional, before=twins(), drop=variants.dropping("no_idle"))
    (failure,) = stepshop.validate(build, cuts=True).failures
    assert "impossible schedule" in failure.cause


def test_the_search_makes_an_excluded_sequence_optimal():
    def excludes(case):  # A rule that puts the job with the shorter times first.
        first, second = (case.rows[j] for j in case.order[:2])
        return first[0] > second[0] and first[3] > second[3]

    start = Case.of("", [(9, 8, 0, 9, 8, 0), (2, 1, 0, 2, 1, 0), (5, 4, 0, 7, 6, 0)], False)
    assert start.makespan(start.order) > start.optimum
    reached = [x for x in search_from(start, excludes, Random(0)) if x.optimal_orders == [x.order]]
    assert reached
    assert all(map(excludes, reached))


@pytest.mark.parametrize("allow_idle", [False, True])
def test_the_instances_with_one_optimum_are_what_they_say(allow_idle):
    drawn = one_optimum.with_one_optimum([3, 4], Random(0), allow_idle)
    cases = [next(drawn) for _ in range(40)]
    assert sum(len(case.optimal_orders) == 1 for case in cases) >= 25
    for case in (x for x in cases if x.family == one_optimum.NEAR_TWINS):
        pairs = [(a, b) for k, a in enumerate(case.rows) for b in case.rows[:k]]
        assert min(sum(x != y for x, y in zip(*pair, strict=True)) for pair in pairs) <= 1
    small = next(case for case in cases if len(case.optimal_orders) == 1)
    large = one_optimum.padded(small, 7, Random(0))
    assert large.makespan(large.order) == large.optimum == small.optimum + 7 - len(small)
    for case in binding.binding_cases(4, Random(0), allow_idle, forced=True):
        assert allow_idle or case.optimal_orders == [case.order]
