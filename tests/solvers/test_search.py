import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepshop import InputError, Instance, generate, solve
from stepshop.models.generator import FAMILIES
from stepshop.models.schedule import schedule_of
from stepshop.solvers.registry import find_method
from stepshop.solvers.runtime.run import Run, WarmStart
from stepshop.solvers.search.dispatch import search_for
from stepshop.solvers.search.evaluator import jobs_of
from stepshop.solvers.search.heuristics.annealing import anneal, new_chain
from stepshop.solvers.search.heuristics.two_machines.search import find
from stepshop.solvers.search.incumbent import Incumbent
from stepshop.solvers.search.random_numbers import random_stream
from stepshop.solvers.search.shop import shop_of
from stepshop.solvers.solve import execute
from support import brute_force, tiny_instances


def searched(instance, work, allow_idle=False, seed=0, threads=1):
    """A search that is limited by counted work, so that the machine's speed plays no part."""
    return find(instance.in_ticks, Run(allow_idle, seed=seed), work, threads=threads)


@given(tiny_instances(20))
def test_annealing_keeps_true_makespans(instance):
    shop = shop_of(instance, allow_idle=False)
    chain = new_chain(shop, np.arange(len(instance)), 0.2 * (shop.u - shop.v))
    anneal(shop, chain, 3000, 3.0, random_stream(0))
    assert sorted(chain.order) == sorted(chain.best_order) == list(range(len(instance)))
    best = schedule_of(instance, chain.best_order).makespan
    assert best <= chain.values[-1] == schedule_of(instance, chain.order).makespan


def test_annealing_fills_the_wait_of_an_outlier():
    """Job 0 learns only after all the others, and the true makespan gives no hint of that."""
    times, zeros = [9] * 11, [0] * 12
    instance = Instance([10**6, *times], [1, *times], [99, *zeros[1:]], zeros, zeros, zeros)
    shop = shop_of(instance, allow_idle=False)
    chain = new_chain(shop, np.arange(12), np.zeros(shop.u.shape), outlier_saving=1000)
    anneal(shop, chain, 3000, 0.1, random_stream(0))
    assert schedule_of(instance, chain.order).makespan == 100


@settings(max_examples=40)
@given(tiny_instances(), st.booleans())
def test_a_warm_start_has_a_true_makespan_and_a_valid_bound(instance, allow_idle):
    run = Run(allow_idle)
    start = search_for(instance.problem).warm_start(instance.in_ticks, run)
    assert start.value == schedule_of(instance, start.order, allow_idle).makespan
    assert start.lower_bound <= brute_force(instance, allow_idle) <= start.value
    assert run.start_used == start


def test_a_given_start_is_the_warm_start():
    start = WarmStart([2, 0, 1], 400, 7)
    assert search_for(generate(3).problem).warm_start(generate(3), Run(start=start)) is start


@pytest.mark.parametrize("family", FAMILIES)
def test_more_work_and_waiting_never_give_a_worse_schedule(family):
    instance = generate(60, family=family)
    short, long = (
        [searched(instance, work, allow_idle).value for allow_idle in (False, True)]
        for work in (1e7, 1e8)
    )
    assert long[1] <= long[0] <= short[0]
    assert long[1] <= short[1] <= short[0]


def test_one_thread_repeats_and_a_second_only_adds_to_it():
    instance = generate(80, 0.25, 0.25)
    first, again, other = (searched(instance, 5e7, seed=seed) for seed in (1, 1, 2))
    assert first.order.tolist() == again.order.tolist() != other.order.tolist()
    pairs = [[searched(instance, 2e7, seed=s, threads=t).value for t in (1, 2)] for s in range(6)]
    assert all(two <= one for one, two in pairs)
    assert any(two < one for one, two in pairs)


@pytest.mark.parametrize("allow_idle", [False, True])
def test_the_gap_is_small_where_neither_machine_is_the_bottleneck(allow_idle):
    found = searched(generate(800), 2e9, allow_idle)  # Large enough for jobs to be merged.
    assert found.bound <= found.value < 1.01 * found.bound


def degenerate_instances():
    n = 70
    u1, v1, ld1, u2, v2, ld2 = (np.array(column) for column in generate(n).columns)
    zero, giant = np.zeros(n, int), np.where(np.arange(n) == 5, 10**9, 0)
    yield Instance(zero, zero, ld1, zero, zero, ld2)
    yield Instance(u1, zero, ld1, u2, zero, ld2)
    yield Instance(zero + 9, zero + 2, zero + 200, zero + 9, zero + 2, zero + 200)
    yield Instance(u1 + giant, v1, ld1, u2 + giant, v2 + giant, ld2)
    yield Instance(u1 + 10**9, v1, ld1, u2 + 10**9, v2, ld2)
    yield Instance(u1, v1, [np.inf] * n, u2, v2, ld2)
    yield Instance(*(column * 10**7 + 1 for column in (u1, v1, ld1, u2, v2, ld2)))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("instance", list(degenerate_instances()))
def test_degenerate_data_gets_a_good_schedule(instance):
    found = searched(instance, 1e8, allow_idle=True)
    assert found.value == schedule_of(instance, found.order, allow_idle=True).makespan
    assert found.bound <= found.value <= solve(instance, "j2ld-pi", allow_idle=True).makespan


@pytest.mark.parametrize("method", ["search", "auto", "auto+threads=2"])
@pytest.mark.parametrize("jobs", [150, 1100])
def test_a_time_limit_leaves_a_schedule_and_a_bound_in_the_trace(method, jobs):
    execution = execute(generate(jobs, 0.25, 0.25), find_method(method), time_limit=0.2)
    result = execution.result
    assert result.status == "feasible"
    assert execution.trace[-1][1:] == (result.makespan, result.lower_bound)


def test_the_incumbent_begins_with_the_schedule_and_the_bound_of_a_given_start():
    instance, order = generate(50), list(range(50))[::-1]
    makespan = schedule_of(instance, order).makespan
    given = Incumbent.of_makespan(jobs_of(instance), Run(start=WarmStart(order, makespan, 1234)))
    assert (given.order.tolist(), given.value, given.bound) == (order, makespan, 1234)


@pytest.mark.parametrize("method", ["search", "auto"])
@pytest.mark.parametrize("threads", [0, 10**9])
def test_an_absurd_number_of_threads_is_refused(method, threads):
    with pytest.raises(InputError, match="threads"):
        solve(generate(5), method, threads=threads)
