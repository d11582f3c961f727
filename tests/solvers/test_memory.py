"""The cap on the search's tables, and what is left when something inside a method fails."""

import tracemalloc
from types import SimpleNamespace
from unittest.mock import PropertyMock

import numpy as np
import pytest

from stepshop import InputError, Instance, generate, solve
from stepshop.solvers.registry import find_method
from stepshop.solvers.runtime.run import Run
from stepshop.solvers.search.context import SearchContext
from stepshop.solvers.search.incumbent import Incumbent
from stepshop.solvers.search.memory import MemoryBudget
from stepshop.solvers.search.two_machines.bounds.dual import LagrangianDual
from stepshop.solvers.search.two_machines.bounds.lagrangian import Multipliers
from stepshop.solvers.search.two_machines.bounds.parameters import BoundParameters
from stepshop.solvers.search.two_machines.bounds.state_space import StateSpace, has_room
from stepshop.solvers.search.two_machines.bounds.windows import presort_instance
from stepshop.solvers.search.two_machines.decomposition.inequalities import load_inequalities
from stepshop.solvers.search.two_machines.decomposition.problem import problem_of
from stepshop.solvers.search.two_machines.decomposition.search import Decomposition
from stepshop.solvers.search.two_machines.parameters import BnbParameters
from stepshop.solvers.search.two_machines.rounds import Portfolio
from stepshop.solvers.search.two_machines.solve import warm_up
from stepshop.solvers.solve import prepare

HARD = generate(40, 0.75, 0.75, seed=11, family="correlated")


def with_decimals(instance):
    """The times in hundredths, with no common factor."""
    extra = np.arange(len(instance))
    return Instance(*(100 * column + extra for column in instance.columns))


def peak_bytes(function):
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("threads", [1, 3])
def test_all_tables_together_keep_to_the_cap(threads):
    warm_up()
    eager = BnbParameters(dual_work=0, coarse_share=4, decomposition_share=1)
    solver = Portfolio(with_decimals(HARD), Run(), threads=threads, memory=12, parameters=eager)
    assert peak_bytes(lambda: solver.close(longest_round=10**8)) < 12e6
    assert solver.dual.work > 0
    assert solver.nodes > 0


def test_a_nodes_rows_are_thinned_to_fit():
    presorted = presort_instance(generate(200, 0.25, 0.25), False)
    problem = problem_of(presorted, 5000, 6000, None, BoundParameters())
    ample, tight = (
        peak_bytes(lambda: load_inequalities(problem.modes, problem, memory))  # noqa: B023
        for memory in (MemoryBudget.of(), MemoryBudget.of(2))
    )
    assert tight < 2e6 < ample


def test_the_dual_coarsens_its_cells_when_the_bound_jumps():
    jobs, memory = presort_instance(HARD, False).jobs, MemoryBudget.of(20)
    dual = LagrangianDual(jobs, False, 1500, BoundParameters(), memory)
    assert dual.multipliers.divisor == 1
    dual.aim_above(10**6)
    assert has_room(jobs, 10**6, dual.multipliers.divisor, memory)


def test_no_state_space_is_so_large_that_its_runs_would_wrap():
    jobs = presort_instance(HARD, False).jobs
    assert not has_room(jobs, 2**16, 1, MemoryBudget(2**62))
    with pytest.raises(ValueError, match="cells a side"):
        StateSpace(jobs, False, 2**16, 1)


def test_the_multipliers_that_are_handed_out_are_those_that_were_found_to_fit():
    coarse, refined = (Multipliers(np.ones(len(HARD)), divisor) for divisor in (1000, 1))
    solver = Portfolio(with_decimals(HARD), Run())
    refining = {"multipliers": PropertyMock(side_effect=[coarse, refined, refined])}
    solver.dual = type("Dual", (SimpleNamespace,), refining)(converged=True)
    assert solver._multipliers_for(160_000) is coarse


def test_reduced_costs_are_not_worked_out_for_a_target_that_was_overtaken():
    instance = generate(12)
    u = instance.u.copy()
    u[1, 0] = 10**7
    presorted, run = (
        presort_instance(Instance.from_arrays(u, instance.v, instance.ld), False),
        Run(),
    )
    context = SearchContext(Incumbent.of_makespan(presorted.jobs, run), 10**8, run)
    decomposition = Decomposition(presorted, context, BnbParameters())
    decomposition.allow(1)
    decomposition.narrow(None)
    assert max(decomposition._frontiers) > 10**7
    context.incumbent.offer(np.arange(12)[::-1].copy())
    decomposition.narrow(Multipliers(np.ones(12), 1))
    assert max(decomposition._frontiers) == context.highest_target < 1000


@pytest.mark.parametrize("allow_idle", [False, True])
def test_the_least_memory_still_gives_the_optimum(allow_idle):
    instance = generate(18, seed=2, family="correlated")
    ample, least = (solve(instance, m, allow_idle=allow_idle) for m in ("bnb", "bnb+memory=1"))
    assert (least.status, least.makespan) == ("optimal", ample.makespan)


@pytest.mark.parametrize("method", ["auto", "bnb"])
def test_no_memory_is_refused(method):
    with pytest.raises(InputError, match="memory must be"):
        solve(generate(5), method, memory=0)


@pytest.mark.parametrize(
    ("method", "part"),
    [
        ("search", "search.heuristics.two_machines.search.mode_bound"),
        ("search+threads=2", "search.heuristics.two_machines.rounds.iterate"),
        ("bnb", "search.two_machines.tree.descend"),
        ("auto", "search.two_machines.rounds.LagrangianDual"),
        ("auto+threads=2", "search.two_machines.decomposition.search.expand"),
    ],
)
def test_a_failure_keeps_the_schedule_and_the_bound(method, part, monkeypatch):
    def fail(*_):
        raise MemoryError("no room for a table")

    prepare(find_method(method))
    monkeypatch.setattr(f"stepshop.solvers.{part}", fail)
    result = solve(HARD, method)
    assert result.status == "feasible"
    assert "no room for a table" in result.message
    assert 0.8 * result.makespan < result.lower_bound < result.makespan
