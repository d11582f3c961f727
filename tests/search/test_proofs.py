"""Each bound and each search alone, with no heuristic to hide a mistake, against enumeration."""

import itertools

import numpy as np
import pytest

from stepshop import Instance, generate, solve
from stepshop.models.problem import OBJECTIVES, Problem
from stepshop.models.schedule import schedule_of
from stepshop.solvers.runtime.run import FOREVER, Run
from stepshop.solvers.search import enumeration
from stepshop.solvers.search.early_jobs import by_fractions, by_knapsack
from stepshop.solvers.search.job_sets import all_jobs
from stepshop.solvers.search.makespan.prover import MakespanProver
from stepshop.solvers.search.makespan.tree import front_without
from stepshop.solvers.search.nogoods import new_nogoods
from stepshop.solvers.search.shop import advance, cost_of, shop_of
from stepshop.solvers.search.shop_context import ShopContext
from stepshop.solvers.search.stack import FOUND, REFUTED
from stepshop.solvers.search.sums import tree
from stepshop.solvers.search.sums.dual import Dual
from stepshop.solvers.search.sums.graph import has_fixed_end
from stepshop.solvers.search.sums.sublimation import Sublimation
from stepshop.solvers.search.sums.walks import fill_table, largest_rewards, new_walks, value_after
from support import DUE_OR_DETERIORATING, SHOPS_THAT_LEARN

PROBLEMS = [*SHOPS_THAT_LEARN, *DUE_OR_DETERIORATING, Problem("flow", 7), Problem("assembly", 7)]
MAKESPANS = [problem for problem in PROBLEMS if not problem.goal.is_sum]
SUMS = [problem for problem in PROBLEMS if problem.goal.is_sum]

sweeps = pytest.mark.parametrize("sweep", [1, pytest.param(10, marks=pytest.mark.slow)])


def cases(problems, count, sizes=(2, 8), tops=(2, 6, 30, 100), least=(0, 1)):
    """(instance, allow_idle, optimum), with ties, zeros, twins and numbers up to the limit."""
    random = np.random.default_rng(count)
    for problem in itertools.islice(itertools.cycle(problems), count):
        n, top = random.integers(sizes[0], sizes[1] + 1), random.choice(tops)
        shape, low = (problem.machines, n), random.choice(least)
        u = random.integers(low, top + 1, shape)
        v = random.integers(low, u + 1)
        ld = random.integers(0, top * (n + problem.machines) // random.choice([1, 2, 4]) + 1, shape)
        weight = random.integers(1, 5 if problem.goal.is_weighted else 2, n)
        jobs = np.arange(n) if random.random() < 0.8 else random.integers(0, n, n)
        u, v, ld, weight = u[:, jobs], v[:, jobs], ld[:, jobs], weight[jobs]
        due = random.integers(0, top * (n + problem.machines) // random.choice([1, 2, 4]) + 1, n)
        v = u if random.random() < 0.2 else v
        u, v = (u, v) if problem.learns else (v, u)
        instance = Instance.from_arrays(u, v, ld, weight=weight, due=due[jobs], **problem.settings)
        if problem.goal.is_weighted and random.random() < 0.15:
            cost = max(2, instance.cost_of(0, instance.horizon) // weight[0])
            weight[0] += (10**15 - 1 - instance.largest_value) // cost
        instance = instance.replace(weight=weight).in_ticks
        for allow_idle in (False, True):
            yield instance, allow_idle, solve(instance, "enumerate", allow_idle=allow_idle).value


def finished(procedure, context):
    while not context.is_closed and next(procedure, None) is not None:
        pass
    return context.incumbent.bound, context.incumbent.value


@sweeps
@pytest.mark.parametrize("tops", [(2, 6, 30, 100), (10**13,)], ids=["small", "huge"])
def test_the_tree_from_both_ends_finds_and_proves_the_makespan(sweep, tops, monkeypatch):
    monkeypatch.setattr(MakespanProver, "_bounds_by_machine", lambda _: ())
    for instance, allow_idle, optimum in cases(MAKESPANS, 60 * sweep, tops=tops):
        context = ShopContext(instance, Run(allow_idle))
        assert finished(MakespanProver(context).proofs(), context) == (optimum, optimum), instance


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_kernels_know_every_objective(objective):
    instance = generate(5, objective=objective, weights=objective != "makespan")
    shop = shop_of(instance, False)
    assert shop.is_sum or instance.problem.goal.is_makespan
    for job, end in itertools.product(range(5), range(0, instance.horizon, 7)):
        assert cost_of(shop, job, end) == instance.cost_of(job, end)


@sweeps
def test_the_last_resort_proves_the_optimum_in_many_short_turns(sweep, monkeypatch):
    monkeypatch.setattr(enumeration, "NODES_A_TURN", 50)
    for instance, allow_idle, optimum in cases(PROBLEMS, 40 * sweep, sizes=(2, 6)):
        context = ShopContext(instance, Run(allow_idle))
        assert finished(enumeration.proofs(context), context) == (optimum, optimum)


@sweeps
def test_no_choice_of_early_jobs_gains_more_than_the_knapsack_or_its_fractions(sweep):
    problem = Problem("flow", 1, "makespan", "deterioration")
    for instance, _, optimum in cases([problem], 60 * sweep, tops=(2, 6, 30, 10**13)):
        u, v, dates = (x[0].astype(np.int64) for x in (instance.u, instance.v, instance.ld))
        assert v.sum() - by_fractions(u, dates, v - u)[0] <= optimum
        assert v.sum() - by_knapsack(u, dates, v - u, 7)[0] <= optimum
        if u.sum() < 1000:
            gain, is_early = by_knapsack(u, dates, v - u, 1000)
            order = np.lexsort([dates + u, ~is_early])
            assert v.sum() - gain == schedule_of(instance, order).value == optimum


@sweeps
def test_the_other_jobs_fit_from_the_later_front_when_one_is_taken_out(sweep):
    for instance, _, _ in cases(MAKESPANS, 30 * sweep, sizes=(2, 6)):
        shop, (start, later) = shop_of(instance, True), np.zeros((2, instance.machines), np.int64)
        back = start.copy()
        for job in range(len(instance)):
            advance(shop, job, back, back, True)
        for removed in range(len(instance)):
            front_without(shop, removed, start, back, later)
            for job in np.delete(np.arange(len(instance)), removed):
                advance(shop, job, later, later, True)
            assert (later <= back).all()


@sweeps
def test_the_walks_bound_every_completion_for_any_multipliers_and_cells(sweep):
    random = np.random.default_rng(0)
    for instance, allow_idle, _ in cases(SUMS, 40 * sweep, sizes=(2, 5), tops=(2, 6, 30)):
        context, n = ShopContext(instance, Run(allow_idle)), len(instance)
        shop, firsts = context.shop, np.arange(max(1, instance.machines - 1))
        if instance.weight.max() > 10**6:  # The dual checks for overflow before it uses a table.
            continue
        horizon = random.integers(context.latest // 3, context.latest + 1)
        walks = new_walks(shop, firsts, int(random.choice([0, 0, 1, 2])), int(horizon))
        for pair in firsts:
            most = largest_rewards(walks, pair)
            walks.rewards[pair] = random.integers(-walks.scale - most // 4, most + 1)
            assert fill_table(walks, pair, walks.horizon, *context.clock)
        for order in map(list, itertools.permutations(range(n))):
            clocks, rest = np.zeros(instance.machines, np.int64), context.value_of(np.array(order))
            for done, job in enumerate(order):
                for pair in firsts:
                    rewards_left = walks.rewards[pair, order[done:]].sum()
                    assert value_after(walks, pair, clocks) + rewards_left <= walks.scale * rest
                rest -= cost_of(shop, job, advance(shop, job, clocks, clocks, allow_idle))


@sweeps
def test_the_tree_over_prefixes_keeps_the_optimum_and_nothing_below(sweep):
    for number, (instance, allow_idle, optimum) in enumerate(cases(SUMS, 60 * sweep)):
        context, n = ShopContext(instance, Run(allow_idle)), len(instance)
        dual = Dual(context)
        if number % 4 < 2:
            list(dual.improve(np.arange(n)))
        assert context.incumbent.bound <= optimum
        search = tree.new_tree(context.shop, n, context.memory)
        entries = 1000 if number % 3 else 5  # A small table has to forget.
        search = search._replace(nogoods=new_nogoods(entries, len(search.key), context.memory))
        for target, verdict in ((optimum - 1, REFUTED), (optimum, FOUND)):
            limits = (target, FOREVER, FOREVER, *context.clock)
            assert tree.decide(context.shop, search, dual.walks, all_jobs(n), *limits) == verdict
        assert context.value_of(search.order) == optimum


@sweeps
def test_the_graph_of_walks_finds_and_proves_the_sum(sweep):
    problems, proved = [problem for problem in SUMS if problem.machines <= 2], 0
    for instance, allow_idle, optimum in cases(problems, 45 * sweep, (5, 8), (3, 6, 30), (0, 1, 1)):
        if instance.weight.max() < 10**6:  # Or else the graph may decline, lest it overflow.
            context = ShopContext(instance, Run(allow_idle), cutoff=optimum + 1 + proved % 3 * 10)
            dual = Dual(context)
            list(dual.improve(np.arange(len(instance))))
            assert finished(Sublimation(context, dual.walks).proofs(), context) == (
                optimum,
                optimum,
            )
            proved += 1
    assert proved > 40


@sweeps
def test_the_graph_by_time_proves_sums_with_constant_times(sweep):
    problems = [problem for problem in SUMS if problem.machines == 1]
    for instance, allow_idle, _ in cases(problems, 15 * sweep, (5, 8), (3, 6, 30), (1,)):
        instance = instance.replace(v=instance.u, weight=instance.weight % 5 + 1)
        optimum = solve(instance, "enumerate").value
        context = ShopContext(instance, Run(allow_idle), cutoff=optimum + 10)
        dual = Dual(context)
        list(dual.improve(np.arange(len(instance))))
        assert has_fixed_end(context.shop)
        assert finished(Sublimation(context, dual.walks).proofs(), context) == (optimum, optimum)
