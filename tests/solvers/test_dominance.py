"""The rules by which one node stands in for another, where a slightly bolder rule would fail."""

import numpy as np
import pytest

from stepshop import Instance, solve
from stepshop.solvers.runtime.run import Run
from stepshop.solvers.search.context import SearchContext
from stepshop.solvers.search.evaluator import advance
from stepshop.solvers.search.incumbent import Incumbent
from stepshop.solvers.search.job_sets import all_jobs, toggle
from stepshop.solvers.search.memory import MemoryBudget
from stepshop.solvers.search.stack import FOUND
from stepshop.solvers.search.two_machines.bounds.windows import presort_instance
from stepshop.solvers.search.two_machines.branching import NODE, forced_job
from stepshop.solvers.search.two_machines.parameters import BnbParameters
from stepshop.solvers.search.two_machines.tree import Tree
from support import brute_force

# Each is lost if the named value is left out of the comparison of two nodes or jobs.
WITNESSES = {
    "end on machine 2": ([3, 4, 3], [2, 1, 3], [6, 1, 2], [3, 4, 6], [2, 1, 1], [6, 8, 2]),
    "soonest on machine 1": ([8, 8, 5], [1, 2, 1], [13, 9, 7], [5, 9, 7], [3, 4, 1], [5, 4, 5]),
    "soonest on machine 2": ([3, 6, 6], [3, 2, 3], [10, 1, 0], [4, 4, 3], [1, 1, 1], [2, 6, 2]),
    "date of a twin": ([4, 4, 4], [2, 2, 1], [0, 0, 2], [6, 6, 5], [2, 2, 1], [4, 1, 0]),
}


def assert_both_trees_find_the_optimum(instance, allow_idle):
    optimum = solve(instance, "enumerate", allow_idle=allow_idle).makespan
    presorted, run = presort_instance(instance, allow_idle), Run(allow_idle)
    for backward in (False, True):
        tree = Tree(
            presorted,
            SearchContext(Incumbent.of_makespan(presorted.jobs, run), optimum, run),
            BnbParameters(),
            MemoryBudget.of(),
        )
        verdict = tree.decide(backward, optimum, 10**5 * len(instance) ** 3, None)
        assert verdict == FOUND, instance.to_frame()


def crossing_dates(random):
    """Learning saves much and the dates fall mid-schedule. Two jobs may differ in one value."""
    n, top = random.integers(3, 8), random.choice([6, 10, 20])
    columns = []
    for _ in range(2):
        u, v = random.integers(top // 2, top + 1, n), random.integers(1, top // 2 + 1, n)
        columns += [u, v, random.integers(0, int(0.7 * u.sum()) + 1, n)]
    if random.random() < 0.5:
        for column in random.permutation(6)[:5]:
            columns[column][1] = columns[column][0]
    return Instance(*columns)


@pytest.mark.parametrize("name", WITNESSES)
def test_witnesses(name):
    assert_both_trees_find_the_optimum(Instance(*WITNESSES[name]), allow_idle=False)


@pytest.mark.parametrize("allow_idle", [False, True])
@pytest.mark.slow
def test_seeded_instances_whose_jobs_cross_their_dates(allow_idle):
    random = np.random.default_rng(0)
    for _ in range(1000):
        assert_both_trees_find_the_optimum(crossing_dates(random), allow_idle)


def test_a_forced_job_costs_nothing():
    random, forced_count = np.random.default_rng(1), 0
    while forced_count < 150:
        instance = crossing_dates(random)
        n, jobs = len(instance), presort_instance(instance, True).jobs
        prefix = random.permutation(n)[: max(1, n - 4)].tolist()
        node, left = np.zeros(1, NODE)[0], all_jobs(n)
        for j in prefix:
            node.high1, node.high2 = advance(jobs[j], node.high1, node.high2, True)
            toggle(left, j)
        best = brute_force(instance, True, prefix)
        forced = forced_job(jobs, left, node, best)
        if forced >= 0:
            forced_count += 1
            assert brute_force(instance, True, [*prefix, forced]) == best
