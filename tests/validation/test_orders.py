"""Each way of giving an order, and none: slips among many jobs, and the evidence that is shown."""

from functools import partial

import numpy as np
import pulp
import pytest
from validation.other_models import dropping, positional, precedence, time_indexed, tour

import stepshop
from stepshop.comparison.validation.checks import model_subject
from stepshop.comparison.validation.checks.confirmed_solve import ConfirmedSolver
from stepshop.comparison.validation.checks.own_models import OwnModelSubject
from stepshop.comparison.validation.checks.subject import WorkBudget
from stepshop.comparison.validation.explain import rows_at_fault
from stepshop.comparison.validation.instances import shrinking
from stepshop.comparison.validation.instances import stages as suites
from stepshop.comparison.validation.settings import ValidationSettings
from stepshop.models.problem import Problem
from stepshop.solvers.mip.compiled import compile_formulation


def flat(report):
    return " ".join(str(report).split())


@pytest.mark.parametrize(
    ("build", "allow_idle", "remark"),
    [
        (partial(precedence, gives="precedes"), False, "partly fixed sequences"),
        pytest.param(
            partial(precedence, gives="start"),
            False,
            "partly fixed sequences",
            marks=pytest.mark.slow,
        ),
        (tour, True, "partly fixed sequences"),
        (precedence, False, "b_i_j were read as precedes="),
        (partial(tour, gives="none"), True, "arc_i_j were read as successor="),
        (partial(precedence, name="b{}{}".format), False, "were read as"),
    ],
)
def test_a_right_model_passes_however_it_gives_its_order(build, allow_idle, remark, small_suites):
    report = stepshop.validate(build, allow_idle=allow_idle, max_jobs=5)
    assert report.passed, report
    assert remark in flat(report)
    assert "smallest makespans" in flat(report)


@pytest.mark.slow
def test_a_model_whose_variables_tell_nothing_is_checked_by_its_optima(small_suites):
    def anonymous(instance, **slips):
        formulation = precedence(instance, **slips)
        letters = str.maketrans("0123456789", "abcdefghij")
        model, variables = pulp_copy(formulation.model, lambda name: name.translate(letters))
        return model, None, variables["makespan"]

    report = stepshop.validate(anonymous, max_jobs=4)
    assert report.passed, report
    assert "only optimal values were compared" in flat(report)
    (failure,) = stepshop.validate(partial(anonymous, overlap=lambda m, i, j: m == 2)).failures
    assert failure.found < failure.expected
    assert "makespan=" in failure.evidence


def finite(bound):
    """PuLP 4 gives a missing bound as infinity, but takes it only as None."""
    return bound if bound is not None and np.isfinite(bound) else None


def pulp_copy(model, rename):
    copy = pulp.LpProblem("copy")
    new = {
        x.name: copy.add_variable(rename(x.name), finite(x.lowBound), finite(x.upBound), x.cat)
        for x in model.variables()
    }
    for row in model.constraints():
        total = pulp.lpSum(weight * new[x.name] for x, weight in row.items())
        for bound, sign in ((row.getLb(), 1), (row.getUb(), -1)):
            if finite(bound) is not None:
                copy += sign * total >= sign * bound
    copy += new["makespan"]
    return copy, new


LATE_SLIPS = {
    "waits in position 9": partial(positional, drop=dropping("no_wait", 2, 9), slack=True),
    "one pair may overlap": partial(precedence, overlap=lambda *row: row == (2, 10, 3)),
    "job 9 may be slow": partial(precedence, gives="precedes", one_sided=lambda *op: op == (1, 9)),
}


@pytest.mark.slow
@pytest.mark.parametrize("build", LATE_SLIPS.values(), ids=LATE_SLIPS)
def test_one_wrong_row_among_twelve_jobs_is_caught(build, monkeypatch):
    monkeypatch.setattr(shrinking, "MOST_WORK", 0.2)
    (failure,) = stepshop.validate(build).failures
    assert failure.found < failure.expected
    assert len(failure.instance) >= 10


@pytest.mark.slow
def test_max_jobs_sets_the_largest_size(small_suites, monkeypatch):
    monkeypatch.setattr(shrinking, "MOST_WORK", 0.1)
    bounded_ranks = partial(tour, last_rank=3)
    assert stepshop.validate(bounded_ranks, allow_idle=True, max_jobs=3).passed
    (failure,) = stepshop.validate(bounded_ranks, allow_idle=True, max_jobs=5).failures
    assert len(failure.instance) == 5


@pytest.mark.parametrize(("formulation", "grows"), [("timeindexed", True), ("tight", False)])
def test_a_flow_over_the_reachable_times_is_seen_to_grow_with_them(monkeypatch, formulation, grows):
    monkeypatch.setattr(model_subject, "PROBE_WORK", 0)
    settings = ValidationSettings(False, problem=Problem("flow", 1, "total-completion"))
    subject = OwnModelSubject(formulation, settings, 1)
    assert subject.prepare() is None
    assert subject.can_take(suites.uneven_case(subject.scope, 8, 101)) is not grows


@pytest.mark.slow
def test_the_flow_passes_where_it_cannot_be_built_for_long_times(monkeypatch):
    monkeypatch.setattr(suites, "ALONE", 0.3)
    settings = {"machines": 1, "objective": "total-completion", "allow_idle": False}
    report = stepshop.validate("timeindexed-pyomo-highs", max_jobs=3, **settings)
    assert report.passed, report


@pytest.mark.slow
def test_a_time_indexed_model_meets_the_papers_magnitudes(monkeypatch):
    monkeypatch.setattr(suites, "ALONE", 0.02)
    report = stepshop.validate(time_indexed, allow_idle=True, max_jobs=3)
    assert report.passed, report
    assert "grows with the times" in flat(report)
    assert suites.PAPER_MAGNITUDES in report.to_dict()["results"][0]["families"]


@pytest.mark.slow
def test_a_horizon_that_only_the_papers_magnitudes_break_is_caught(monkeypatch):
    def capped(instance):
        return time_indexed(instance, horizon=min(int(instance.u1.sum() + instance.u2.sum()), 60))

    monkeypatch.setattr(suites, "ALONE", 0.2)
    monkeypatch.setattr(shrinking, "MOST_WORK", 0)
    monkeypatch.setattr(model_subject, "PROBE_WORK", 0)
    (failure,) = stepshop.validate(capped, allow_idle=True, max_jobs=2).failures
    assert failure.found > failure.expected > 60


def test_an_impossible_schedule_is_shown_beside_the_true_one():
    (failure,) = stepshop.validate(partial(positional, drop=dropping("no_wait", 1))).failures
    header, line = failure.evidence.splitlines()[1:3]
    assert header.split()[:3] == ["job", "start1", "model"]
    assert line.split()[:3] == ["A", "0", f"{failure.instance.ld1[0]}*"]


def test_the_rows_at_fault_are_named_with_their_numbers():
    (failure,) = stepshop.validate(partial(positional, big_m=lambda work: work // 2)).failures
    assert len(failure.rows) <= 3
    assert any("reached" in row for row in failure.rows)
    assert all(f"{row}: " in failure.evidence for row in failure.rows)
    assert "with s_2_0 = 1: -l_2_0 + 1 <= -1" in failure.evidence


def test_the_rows_at_fault_are_irreducible():
    instance, solver = stepshop.generate(6), ConfirmedSolver(WorkBudget())
    model = compile_formulation(tour(instance, last_rank=4), instance)
    own = rows_at_fault.with_bounds_as_rows(model.matrix)
    fixed = own.fixed(
        {i: x for key, x in model.entries_for(range(6)).items() for i in model.entries[key].terms}
    )
    rows = rows_at_fault.irreducible_rows(fixed, len(own.row_lower), solver)
    names = [own.row_names[row] for row in rows]
    assert names[-2:] == ["bounds of rank_1", "bounds of rank_6"]
    assert len(rows) == 7  # And the five rows that lead from one rank to the next.


@pytest.mark.parametrize(
    ("build", "fix"),
    [
        (partial(positional, shape=lambda x, n: {(k, j): x[j, k] for j, k in x}), "transposed"),
        (partial(precedence, gives="backward"), "precedes={(j, i)"),
        (lambda jobs: (*positional(jobs)[:2], 17), "number 17"),
        (
            lambda jobs: ((f := precedence(jobs, gives="precedes")).model, f.precedes, f.objective),
            "precedes=x",
        ),
    ],
)
def test_a_mistake_in_the_interface_gets_no_counterexample(build, fix, tmp_path):
    report = stepshop.validate(build, out=tmp_path)
    assert (report.verdict, report.passed) == ("error", False)
    assert "mistake in the interface" in flat(report)
    assert fix in report.failures[0].cause
    assert "The instance" not in str(report)
    assert not list(tmp_path.iterdir())


def test_an_m_too_large_for_the_tolerance_fails():
    (failure,) = stepshop.validate(partial(positional, big_m=lambda work: 1e7)).failures
    assert "M of 10,000,000" in failure.cause
