import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stepshop import generate, solve
from stepshop.models.schedule import schedule_of
from stepshop.solvers.paper import tree
from stepshop.solvers.paper.search import trace_search
from stepshop.solvers.registry import find_method
from stepshop.solvers.runtime.run import WarmStart
from stepshop.solvers.solve import execute
from support import brute_force, reference_cases, tiny_instances

SOUND = ["enumerate", "bnb-basic", "bnb-basic+warm_start"]


@pytest.mark.parametrize("method", SOUND)
@pytest.mark.slow
def test_reference_optima(method):
    for instance, allow_idle, optimum in reference_cases():
        result = solve(instance, method, allow_idle=allow_idle)
        assert (result.status, result.makespan) == ("optimal", optimum), instance.name


@given(tiny_instances(), st.booleans(), st.sampled_from(SOUND))
def test_agrees_with_brute_force(instance, allow_idle, method):
    result = solve(instance, method, allow_idle=allow_idle)
    assert (result.status, result.makespan) == ("optimal", brute_force(instance, allow_idle))


@given(tiny_instances(), st.booleans(), st.sampled_from(SOUND), st.integers(0, 60))
def test_the_bound_is_valid_when_stopped_early(instance, allow_idle, method, limit):
    result = solve(instance, method, allow_idle=allow_idle, node_limit=limit)
    assert result.nodes <= limit
    assert result.lower_bound <= brute_force(instance, allow_idle)


def test_enumeration_visits_every_prefix():
    assert solve(generate(6), "enumerate").nodes == sum(math.perm(6, k) for k in range(1, 7))


def test_a_time_limit_leaves_a_schedule_and_a_bound():
    result = solve(generate(40, 0.75, 0.75), "bnb-basic", time_limit=0.05)
    assert result.status == "feasible"
    assert 0 < result.lower_bound < result.makespan


def test_the_printed_search_claims_nothing():
    result = solve(generate(6), "bnb-paper")
    assert (result.status, result.lower_bound) == ("feasible", None)


def test_the_printed_search_with_every_switch_off_is_the_basic_one():
    instance = generate(8)
    printed = solve(instance, "bnb-paper", printed_bound=False, lemma1=False, lemma2=False)
    basic = solve(instance, "bnb-basic")
    assert (printed.sequence, printed.nodes) == (basic.sequence, basic.nodes)


def test_the_trace_is_the_real_search():
    instance = generate(5)
    nodes, result = trace_search(instance, False), solve(instance, "bnb-basic")
    assert len(nodes) == result.nodes
    prefix = []
    for node in nodes:
        prefix[node.depth - 1 :] = [node.job]
        assert schedule_of(instance, prefix).makespan == node.end2
    assert [node.end2 for node in nodes if node.verdict == tree.NEW_BEST][-1] == result.makespan
    assert trace_search(instance, False, max_nodes=len(nodes) - 1) is None


@pytest.mark.parametrize("name", ["bnb-basic", "bnb-paper"])
def test_a_given_start_supplies_both_the_incumbent_and_the_bound(name):
    instance, method = generate(8), find_method(name)
    best = solve(instance, "bnb-basic")
    order = list(best.schedule.order)
    proved, unproved = (
        execute(instance, method, start=WarmStart(order, best.makespan, bound)).result
        for bound in (best.makespan, 0)
    )
    assert proved.sequence == unproved.sequence == best.sequence
    assert proved.nodes == 0 < unproved.nodes < best.nodes


@pytest.mark.parametrize("name", ["bnb-basic", "bnb-paper", "enumerate", "j2u", "j2v-pi", "ga"])
def test_the_last_entry_of_the_trace_is_the_result(name):
    execution = execute(generate(7), find_method(name))
    assert execution.trace[-1][1:] == (execution.result.makespan, execution.result.lower_bound)
