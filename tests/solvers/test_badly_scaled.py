"""Instances in which a few times or dates are thousands to millions of times the rest."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedule_cases import generated
from stepshop import Instance, generate, read, solve
from stepshop.models.schedule import schedule_of
from stepshop.solvers.runtime.run import Run
from stepshop.solvers.search.evaluator import jobs_of
from stepshop.solvers.search.heuristics.two_machines.search import find
from stepshop.solvers.search.memory import MemoryBudget
from stepshop.solvers.search.two_machines.bounds.dual import LagrangianDual
from stepshop.solvers.search.two_machines.bounds.no_idle import longest_makespan, no_idle_bound
from stepshop.solvers.search.two_machines.bounds.parameters import BoundParameters
from stepshop.solvers.search.two_machines.long_times import avoiding_on_machine1, avoiding_order
from stepshop.solvers.search.two_machines.parameters import BnbParameters
from stepshop.solvers.search.two_machines.rounds import Portfolio
from support import brute_force, tiny_instances


@st.composite
def badly_scaled(draw):
    instance = draw(tiny_instances() | generated)
    u, v, ld = (
        table.astype(np.int64) for table in (instance.u, instance.v, instance.ld.clip(0, 10**6))
    )
    for _ in range(draw(st.integers(1, 3))):
        place = draw(st.integers(0, 1)), draw(st.integers(0, len(instance) - 1))
        factor = 10 ** draw(st.integers(3, 7))
        for table in draw(st.sampled_from([[u], [u], [u, v], [ld], [u, ld]])):
            table[place] = min(table[place] * factor, 10**10)
    return Instance.from_arrays(u, v, ld)


@settings(max_examples=150)
@given(badly_scaled(), st.booleans(), st.booleans())
def test_the_optimum_is_proved(instance, allow_idle, warm_start):
    optimum = brute_force(instance, allow_idle)
    result = solve(instance, "bnb", allow_idle=allow_idle, warm_start=warm_start)
    assert (result.status, result.makespan) == ("optimal", optimum)
    eager = BnbParameters(first_work=20_000, dual_work=0, decomposition_work=0)
    for is_warm in (False, True):  # Long times are only decided beside the heuristic.
        solver = Portfolio(instance.in_ticks, Run(allow_idle), warm_start=is_warm, parameters=eager)
        solver.close()
        assert solver.incumbent.claim().value == solver.incumbent.claim().lower_bound == optimum


@settings(max_examples=150)
@given(badly_scaled(), st.data())
def test_the_bounds_without_idle_time_admit_every_schedule(instance, data):
    jobs, orders = jobs_of(instance), itertools.permutations(range(len(instance)))
    makespans = sorted(schedule_of(instance, order).makespan for order in orders)
    assert all(makespan <= longest_makespan(jobs, makespan) for makespan in set(makespans))
    known = max(0, makespans[0] - data.draw(st.integers(0, 300)))
    assert known <= no_idle_bound(jobs, known) <= makespans[0]
    dual = LagrangianDual(jobs, False, known, BoundParameters(), MemoryBudget.of(5))
    for _ in range(15):
        dual.step(makespans[-1])
    assert dual.bound <= makespans[0]


@settings(max_examples=150)
@given(tiny_instances() | generated, st.integers(0, 100))
def test_the_knapsack_and_the_lp_without_idle_time_admit_every_schedule(instance, limit):
    def avoids(order, machines):
        operations = schedule_of(instance, list(order)).operations
        taken = [x for job in operations for x in job[:machines] if not x.learned]
        return all(x.end - x.start <= limit for x in taken)

    jobs, orders = jobs_of(instance), list(itertools.permutations(range(len(instance))))
    found = avoiding_on_machine1(jobs, limit)
    assert any(avoids(order, 1) for order in orders) == (found is not None)
    assert found is None or avoids(found.tolist(), 1)
    if lengths := [schedule_of(instance, order).makespan for order in orders if avoids(order, 2)]:
        order = avoiding_order(jobs, limit, max(lengths), lambda: False)
        assert sorted(order) == list(range(len(instance)))


def with_long_times(instance, machine, dates):
    """The first jobs take a million unless they start on this machine from these dates on."""
    u, ld = instance.u.copy(), instance.ld.copy()
    u[machine - 1, : len(dates)], ld[machine - 1, : len(dates)] = 10**6, dates
    return Instance.from_arrays(u, instance.v, ld)


def test_the_heuristic_fills_the_time_until_a_date_that_saves_much():
    instance = with_long_times(generate(60, 0.75, 0.75), 2, [3000, 3300, 3500])
    found = find(instance.in_ticks, Run(), 2e8)
    assert found.value < 1.01 * found.bound < 4000


@pytest.mark.parametrize(
    "instance",
    [
        read(Path(__file__).with_name("one-long-job.csv")),
        with_long_times(generate(25), 1, [1400, 1500, 1600]),
        with_long_times(generate(25), 2, [1400, 1500, 1750]),
        with_long_times(generate(25), 2, [10**5]),
    ],
)
def test_a_date_that_is_out_of_reach_is_seen_to_be(instance):
    solver = Portfolio(instance.in_ticks, Run(), cutoff=10**6)
    solver.close(longest_round=10**9)
    assert solver.is_settled
    assert solver.incumbent.bound >= 10**6


@pytest.mark.parametrize(("machine", "within", "beyond"), [(1, 6400, 6900), (2, 8200, 8700)])
def test_a_date_barely_in_reach_is_decided_among_many_jobs(machine, within, beyond):
    """The no-idle bound decides neither date, and the dual's cells would be coarse."""
    for date, is_reached in ((within, True), (beyond, False)):
        instance = with_long_times(generate(120, 0.5, 0.75), machine, [date]).in_ticks
        assert longest_makespan(jobs_of(instance), date + 100) > date + 100
        solver = Portfolio(instance, Run(), cutoff=10**6)
        solver.close(longest_round=5 * 10**7)
        assert (solver.incumbent.value < 10**6) == is_reached == (solver.incumbent.bound < 10**6)
