import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepshop import InputError, Instance, generate, solve
from stepshop.models.generator import FAMILIES
from stepshop.models.problem import PAPER
from stepshop.solvers.registry import find_method
from stepshop.solvers.runtime.run import FOREVER, Run, WarmStart
from stepshop.solvers.search import nogoods
from stepshop.solvers.search.context import MAX_JOBS_FOR_TREE, SearchContext
from stepshop.solvers.search.dispatch import search_for
from stepshop.solvers.search.incumbent import Incumbent
from stepshop.solvers.search.memory import MemoryBudget
from stepshop.solvers.search.stack import FOUND, REFUTED
from stepshop.solvers.search.two_machines.bounds.dual import LagrangianDual
from stepshop.solvers.search.two_machines.bounds.parameters import BoundParameters
from stepshop.solvers.search.two_machines.bounds.windows import presort_instance
from stepshop.solvers.search.two_machines.parameters import BnbParameters
from stepshop.solvers.search.two_machines.rounds import Portfolio
from stepshop.solvers.search.two_machines.tree import Tree
from stepshop.solvers.solve import execute
from support import PAPER_CELLS, brute_force, reference_cases, tiny_instances

challenge = search_for(PAPER).challenge

#: The dual and the decomposition work from the first round on.
EAGER = {"first_work": 20_000, "dual_work": 0, "decomposition_work": 0}
OURS = ["auto", "bnb", "bnb+warm_start=false"]


@pytest.mark.parametrize("method", OURS)
def test_reference_optima(method):
    for instance, allow_idle, optimum in reference_cases():
        result = solve(instance, method, allow_idle=allow_idle)
        assert (result.status, result.makespan) == ("optimal", optimum), instance.name


@settings(max_examples=300)
@given(tiny_instances(8, (2, 6, 30, 10**7)), st.booleans(), st.sampled_from(OURS))
def test_agrees_with_enumeration(instance, allow_idle, method):
    result = solve(instance, method, allow_idle=allow_idle)
    optimum = solve(instance, "enumerate", allow_idle=allow_idle).makespan
    assert (result.status, result.makespan) == ("optimal", optimum)


@settings(max_examples=300)
@given(tiny_instances(7, (2, 6, 30, 10**7)), st.tuples(*[st.booleans()] * 4), st.data())
def test_each_direction_alone_decides_every_target(instance, switches, data):
    """One tree takes targets in any order, so its nogoods for one must not spoil another."""
    allow_idle, backward, has_multipliers, cramped = switches
    optimum = solve(instance, "enumerate", allow_idle=allow_idle).makespan
    presorted, run = presort_instance(instance.in_ticks, allow_idle), Run(allow_idle)
    dual = LagrangianDual(
        presorted.jobs, allow_idle, optimum, BoundParameters(), MemoryBudget(10**6)
    )
    for _ in range(10):
        dual.step(optimum + 3)
    context = SearchContext(Incumbent.of_makespan(presorted.jobs, run), FOREVER, run)
    tree = Tree(presorted, context, BnbParameters(), MemoryBudget(200 if cramped else 10**5))
    for target in data.draw(st.permutations(range(max(0, optimum - 3), optimum + 3))):
        context.incumbent = Incumbent.of_makespan(presorted.jobs, run)
        context.incumbent.raise_bound(data.draw(st.integers(0, min(target, optimum))))
        verdict = tree.decide(
            backward, target, 10**12, dual.multipliers if has_multipliers else None
        )
        assert verdict == (FOUND if target >= optimum else REFUTED)
        if verdict == FOUND:
            assert sorted(context.incumbent.order) == list(range(len(instance)))
            assert context.incumbent.value <= target


def closed_by(instance, allow_idle, **changes):
    run = Run(allow_idle)
    solver = Portfolio(instance, run, warm_start=False, parameters=BnbParameters(**changes))
    solver.close()
    assert solver.incumbent.closed
    return solver


@pytest.mark.parametrize("allow_idle", [False, True])
@pytest.mark.parametrize("family", FAMILIES)
def test_with_the_dual_from_the_first_round(family, allow_idle):
    for w1, w2 in PAPER_CELLS[::4]:
        instance = generate(9, w1, w2, seed=5, family=family)
        solver = closed_by(instance, allow_idle, **EAGER)
        assert solver.dual.work > 0
        assert solver.dual.multipliers.divisor > 1 or family != "fine"
        optimum = solve(instance, "bnb-basic", allow_idle=allow_idle).makespan
        assert solver.incumbent.claim().value == optimum


def scaled(instance, factor, earlier_dates=0):
    u1, v1, ld1, u2, v2, ld2 = (factor * column for column in instance.columns)
    return Instance(u1, v1, ld1 - earlier_dates, u2, v2, ld2 - earlier_dates)


def assert_one_optimum(n, family, seed, allow_idle):
    instance = generate(n, *PAPER_CELLS[4 * (seed % 3)], seed=seed, family=family)
    first = solve(instance, "bnb", allow_idle=allow_idle)
    labels = np.random.default_rng(seed).permutation(n)
    relabelled = Instance(*(column[labels] for column in instance.columns))
    for other, options in (
        (relabelled, {}),
        (instance, {"seed": 7}),
        (instance, {"warm_start": False}),
        (instance, {"threads": 2}),
    ):
        result = solve(other, "bnb", allow_idle=allow_idle, **options)
        assert (result.status, result.makespan) == ("optimal", first.makespan), options
    sixty = solve(scaled(instance, 60), "bnb", allow_idle=allow_idle)
    assert (sixty.makespan, sixty.nodes) == (60 * first.makespan, first.nodes)
    coarse = closed_by(instance, allow_idle, **EAGER, bounds=BoundParameters(first_side_per_job=8))
    assert coarse.dual.work > 0
    assert coarse.incumbent.claim().value == first.makespan


@pytest.mark.parametrize("allow_idle", [False, True])
@pytest.mark.parametrize(
    ("n", "family"), [(15, "fine"), (18, "common"), (16, "correlated"), (21, "paper")]
)
def test_every_way_of_solving_gives_one_optimum(n, family, allow_idle):
    assert_one_optimum(n, family, n, allow_idle)


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_every_way_of_solving_gives_one_optimum_on_more_instances(family):
    for n in range(15, 26, 2):
        assert_one_optimum(n, family, n + 100, allow_idle=n % 4 == 1)


@given(tiny_instances(5), st.booleans(), st.integers(0, 6))
def test_dates_need_not_share_the_factor_of_the_times(instance, allow_idle, later):
    uneven = scaled(instance, 6, -later)
    result = solve(uneven, "bnb", allow_idle=allow_idle)
    assert (result.status, result.makespan) == ("optimal", brute_force(uneven, allow_idle))


def test_dates_between_two_multiples_change_no_node():
    instance = generate(20, seed=1)
    plain, uneven = solve(instance, "bnb"), solve(scaled(instance, 60, 17), "bnb")
    assert (uneven.makespan, uneven.nodes) == (60 * plain.makespan, plain.nodes)
    assert plain.nodes > 0


def test_a_given_start_is_used_whole():
    instance = scaled(generate(20, seed=1), 3)
    best = execute(instance, find_method("bnb")).claim
    start = WarmStart(best.order, best.value, best.value - 2)  # No multiple of 3 is between.
    result = execute(instance, find_method("bnb"), start=start).result
    assert (result.status, result.makespan, result.nodes) == ("optimal", best.value, 0)


def test_the_log_shows_the_gap_closing(tmp_path):
    execute(generate(20, seed=1), find_method("bnb"), log=tmp_path / "log")
    lines = (tmp_path / "log").read_text().splitlines()
    assert len(lines) > 1
    assert "value 758  lower bound 758" in lines[-1]


def test_threads_must_be_positive():
    with pytest.raises(InputError, match="threads"):
        solve(generate(5), "bnb", threads=0)


@given(tiny_instances(), st.booleans(), st.booleans(), st.integers(0, 40))
def test_the_bound_is_valid_when_stopped_early(instance, allow_idle, warm_start, limit):
    result = solve(instance, "bnb", allow_idle=allow_idle, warm_start=warm_start, node_limit=limit)
    assert result.nodes <= limit
    assert result.lower_bound <= brute_force(instance, allow_idle)


def test_identical_jobs_are_placed_in_one_order_only():
    instance = Instance(*([value] * 70 for value in (9, 4, 100, 8, 5, 150)))
    result = solve(instance, "bnb", warm_start=False)
    assert result.status == "optimal"
    assert result.nodes < 10_000


def test_a_run_repeats_exactly():
    first, second = (solve(generate(20), "bnb") for _ in range(2))
    assert (first.sequence, first.nodes) == (second.sequence, second.nodes)


@pytest.mark.parametrize("method", ["auto", "bnb", "search"])
@pytest.mark.parametrize("limit", [1e-6, 0.3])
def test_a_large_instance_gets_a_schedule_and_a_bound_in_any_time(method, limit):
    result = solve(generate(1200), method, time_limit=limit)
    assert result.status == "feasible"
    assert 0 < result.lower_bound < result.makespan


def test_a_node_limit_is_refused_where_it_could_never_be_reached():
    with pytest.raises(InputError, match="time limit"):
        solve(generate(MAX_JOBS_FOR_TREE + 1), "bnb", node_limit=1)


def test_a_table_of_nogoods_keeps_to_its_memory():
    memory = MemoryBudget(10**6)
    table = nogoods.grown(nogoods.new_nogoods(10, 3, memory), 10**12, memory)
    assert 0.9e6 < table.heads.nbytes + table.entries.nbytes <= 1e6
    assert nogoods.grown(table, 10**12, memory) is table


def test_a_nogood_dominates_only_its_own_key_with_no_lower_number():
    table, key = nogoods.new_nogoods(2, 5, MemoryBudget.of()), np.array([1, 2, 3])
    nogoods.remember(table, key, np.array([10, 5]))
    assert nogoods.is_dominated(table, key, np.array([10, 6]))
    assert not nogoods.is_dominated(table, key, np.array([9, 5]))
    assert not nogoods.is_dominated(table, key, np.array([10, 4]))
    assert not nogoods.is_dominated(table, np.array([1, 2, 4]), np.array([99, 99]))


@given(tiny_instances(), st.booleans(), st.integers(-3, 3))
def test_a_challenge_settles_any_claim_on_a_small_instance(instance, allow_idle, error):
    optimum = brute_force(instance, allow_idle)
    found = challenge(instance.in_ticks, Run(allow_idle), optimum + error)
    assert found.lower_bound <= optimum <= found.value
    assert found.value == optimum if error > 0 else found.lower_bound >= optimum + error


def test_a_challenge_finds_the_optimum_behind_a_false_claim():
    assert challenge(generate(20, seed=1), Run(), 810)[1:] == (758, 758)


def test_a_challenge_ends_by_itself_and_repeats_exactly():
    first, second = (challenge(generate(150), Run(), 10**6) for _ in range(2))
    assert first == second
    assert first.lower_bound < first.value
