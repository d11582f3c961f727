"""The instances are what their names say, and the true answers are true, for every problem."""

from itertools import islice, pairwise
from random import Random

import numpy as np
import pytest

from stepshop.comparison.validation.checks import true_answers
from stepshop.comparison.validation.explain.misreadings import TRUTH
from stepshop.comparison.validation.instances import binding, extremes, one_optimum, twins
from stepshop.comparison.validation.instances.edge_cases import family_cases
from stepshop.comparison.validation.instances.job import Job
from stepshop.comparison.validation.instances.scope import Scope
from stepshop.models.problem import PAPER, Problem

PROBLEMS = [
    PAPER,
    Problem("flow", 1, "total-completion"),
    Problem("flow", 3, "total-completion"),
    Problem("assembly", 4, "makespan"),
    Problem("flow", 2, "total-tardiness", "deterioration"),
    Problem("assembly", 3, "tardy-jobs"),
]
SCOPES = [Scope(x, idle, x.goal.is_weighted) for x in PROBLEMS for idle in (False, True)]
every_scope = pytest.mark.parametrize("scope", SCOPES, ids=str)


@every_scope
def test_each_copy_of_the_recurrence_agrees_with_the_evaluator(scope):
    orders = true_answers.all_orders(4)
    for case in family_cases(scope, 4, 0, 0):
        true = [case.value(tuple(order)) for order in orders]
        assert case.values(orders).tolist() == true
        assert TRUTH.smallest(scope, case.jobs) == true[0]


@every_scope
def test_the_search_over_sets_agrees_with_enumeration(scope):
    for case in family_cases(scope, 5, 0, 0):
        table, optimum = case.jobs, case.optimum
        assert sorted(true_answers.orders_within(scope, table, optimum)) == case.optimal_orders
        assert case.value(true_answers.best_without_bnb(scope, table, 2 * optimum + 1)) == optimum
        assert true_answers.best_without_bnb(scope, table, optimum) is None


def test_too_many_optima_are_not_listed():
    assert true_answers.orders_within(Scope(), [Job((1, 1), (1, 1), (0, 0))] * 12, 13) is None


@pytest.mark.parametrize("scope", SCOPES[::2], ids=str)
@pytest.mark.parametrize(
    ("family", "lead"), [("starts on a date", 0), ("starts one unit before a date", 1)]
)
def test_the_edge_families_sit_on_their_edges_on_every_machine(scope, family, lead):
    (case,) = (x for x in family_cases(scope, 12, 0, 0) if x.family == family)
    for m in scope.machines:
        assert [case.instance.ld[m, j] - case.start(j, m) for j in range(12)].count(lead) >= 4


@pytest.mark.parametrize("n", [5, 12])
def test_a_williams_design_covers_every_position_and_every_pair(n):
    orders = binding.williams_design(Random(0), n)
    assert len({cell for order in orders for cell in enumerate(order)}) == n * n
    assert len({pair for order in orders for pair in pairwise(order)}) == n * (n - 1)


@pytest.mark.parametrize("scope", SCOPES[:2], ids=str)
def test_most_instances_with_one_optimum_have_one_and_padding_adds_none(scope):
    cases = list(islice(one_optimum.with_one_optimum(scope, [3, 4], Random(0)), 40))
    assert sum(len(case.optimal_orders) == 1 for case in cases) >= 25
    for case in (x for x in cases if x.family == twins.NEAR_TWINS):
        pairs = [(a, b) for k, a in enumerate(case.jobs) for b in case.jobs[:k]]
        assert min(sum(a.number(c) != b.number(c) for c in scope.columns) for a, b in pairs) <= 1
    small = next(case for case in cases if len(case.optimal_orders) == 1)
    large = one_optimum.padded(small, 7, Random(0))
    assert large.value(large.order) == large.optimum == small.optimum + 7 - len(small)


@pytest.mark.parametrize(
    "problem",
    [PAPER, Problem("flow", 3), Problem("assembly", 3), Problem(effect="deterioration")],
    ids=str,
)
def test_under_the_papers_rule_a_forced_instance_has_one_optimum(problem):
    for case in binding.binding_cases(Scope(problem), 4, Random(0), forced=True):
        assert case.optimal_orders == [case.order]


def test_an_extreme_job_is_often_the_only_good_first_job():
    def leads(case):
        jobs = case.instance
        keys = (jobs.u1, jobs.u1 - jobs.v1, jobs.ld1, jobs.ld2)
        firsts = {order[0] for order in case.optimal_orders}
        return all({np.argmax(key)} == firsts for key in keys)

    assert sum(map(leads, islice(extremes.with_an_extreme_job(Scope(), [6], Random(0)), 60))) >= 2


def test_queues_and_runs_reach_their_limits():
    cases = list(islice(extremes.at_the_limits(Scope(), 12, Random(0)), 11))
    schedules = [case.schedule(case.order) for case in cases]
    assert schedules[0].makespan == 0
    queues = [(x.jobs[-1].start2 - x.jobs[-1].end1) / x.instance.u2.max() for x in schedules]
    assert max(queues) > 10.5
    assert {0, 6, 12} <= {sum(job.learned2 for job in x.jobs) for x in schedules}


def test_jobs_are_named_in_many_ways():
    names = [case.names for index in range(4) for case in family_cases(Scope(), 12, index, 0)]
    assert tuple(map(str, range(1, 13))) in names
    assert any("Cam 2" in x for x in names)
    assert any(x[0].isdigit() and list(x) != sorted(x, key=int) for x in names)


@pytest.mark.parametrize("allow_idle", [False, True])
def test_overtaking_would_beat_every_sequence(allow_idle):
    for case in binding.overtaking(Scope(allow_idle=allow_idle)):
        first, second = (case.jobs[j] for j in case.order)
        arrival = (
            first.u[0] + second.v[0]
        )  # The second job learns on machine 1, and then overtakes.
        assert first.u[0] >= second.ld[0]
        assert arrival + second.u[1] >= first.ld[1]
        assert arrival + second.u[1] + first.v[1] < case.optimum


def test_timeless_jobs_are_the_first_and_the_last_by_number():
    cases = binding.timeless_first(Scope(), 6, Random(0))
    timeless = {tuple(j for j, job in enumerate(x.jobs) if not any(job.u)) for x in cases}
    assert timeless == {(0, 1, 2), (3, 4, 5)}
