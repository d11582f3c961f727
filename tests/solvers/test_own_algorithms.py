import math
import shutil
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

import stepshop
from stepshop import Answer, BranchAndBound, Node
from stepshop.data import FOLDER
from stepshop.data.algorithms import paper
from stepshop.solvers.registry import find_method
from stepshop.solvers.runtime.run import WarmStart
from stepshop.solvers.solve import execute
from support import brute_force, tiny_shops

JOBS = stepshop.example("printed-bound")
OPTIMUM = brute_force(JOBS)
BEST = stepshop.solve(JOBS, paper.corrected).sequence
WORST = max((BEST[::-1], BEST[1:] + BEST[:1]), key=lambda x: stepshop.evaluate(JOBS, x).value)


def test_a_function_gets_the_runs_settings_unless_they_are_fixed():
    seen = []

    def mine(instance, time_limit=7, seed=None):
        seen.append((time_limit, seed))
        return instance.names

    stepshop.solve(JOBS, mine, time_limit=2, seed=11)
    stepshop.solve(JOBS, mine)
    stepshop.solve(JOBS, find_method(mine).with_options({"seed": 3}), time_limit=2, seed=11)
    stepshop.solve(JOBS, partial(mine, seed=4), seed=11)
    stepshop.solve(JOBS, lambda instance, time_limit: mine(instance, time_limit))
    stepshop.solve(JOBS, lambda instance, **options: mine(instance, **options), time_limit=2)
    assert seen == [(2, 11), (7, 0), (2, 3), (7, 4), (math.inf, None), (7, None)]


def test_a_start_counts_only_if_the_function_takes_it():
    start = WarmStart([JOBS.names.index(x) for x in BEST], OPTIMUM, 0)
    taker = find_method(lambda instance, initial_sequence: initial_sequence or WORST)
    assert execute(JOBS, taker, start=start).result.sequence == BEST
    assert execute(JOBS, taker, start=start).start == start
    assert execute(JOBS, taker, start="cold").result.sequence == WORST
    assert execute(JOBS, find_method(lambda instance: WORST), start=start).start is None


@pytest.mark.parametrize(
    ("bound", "status"),
    [(None, "feasible"), (-math.inf, "feasible"), (OPTIMUM - 1 + 1e-7, "feasible"),
     (OPTIMUM - 0.5, "optimal"), (OPTIMUM + 1e-7, "optimal"), (OPTIMUM + 1, "error")],
)  # fmt: skip
def test_a_bound_is_rounded_up_to_a_tick_and_checked(bound, status):
    assert stepshop.solve(JOBS, lambda _: Answer(BEST, bound)).status == status


def test_a_false_proof_gets_the_second_opinion():
    value = stepshop.evaluate(JOBS, WORST).value
    result = stepshop.solve(JOBS, lambda _: Answer(WORST, value, nodes=5))
    assert (result.status, result.nodes) == ("error", 5)
    assert f"claims that no makespan is below {value}" in result.message


def test_reports_feed_the_trace_and_outlive_an_exception():
    def mine(instance, report_progress):
        report_progress(Answer(WORST, 1))
        report_progress(Answer(BEST, 2, nodes=9))
        report_progress(WORST)
        raise KeyError("late")

    result, _, _, trace, _ = execute(JOBS, find_method(mine))
    assert (result.status, result.sequence, result.lower_bound) == ("feasible", BEST, 2)
    assert "KeyError: 'late'" in result.message
    assert trace[0].value > OPTIMUM and trace[-1][1:] == (OPTIMUM, 2)


def test_a_report_after_the_function_has_returned_changes_nothing():
    reporters, changes = [], []

    def mine(instance, report_progress):
        reporters.append(report_progress)
        return WORST

    trace = execute(JOBS, find_method(mine), on_change=changes.append).trace
    before = len(trace), len(changes)
    reporters[0](Answer(BEST, 1))
    assert (len(trace), len(changes)) == before


def test_a_function_that_only_reports_is_stopped_at_the_limit():
    def endless(instance, report_progress):
        while True:
            report_progress(BEST)

    assert stepshop.solve(JOBS, endless, time_limit=0.01).sequence == BEST


@pytest.mark.parametrize(
    ("answer", "advice"),
    [
        (Answer([0, 1]), "indices, not job names"),
        (Answer(BEST, "9"), "'9' as its lower bound"),
        (Answer(BEST, math.nan), "nan as its lower bound"),
        (Answer(BEST, nodes=-1), "-1 as its count of nodes"),
        (Answer(17), "int as its sequence"),
        (set(BEST), "set as its sequence"),
        (Answer(frozenset(BEST)), "frozenset as its sequence"),
        ((BEST, 17), "stepshop.Answer(sequence, lower_bound, nodes)"),
    ],
)
def test_a_bad_answer_is_an_error_with_its_fix(answer, advice):
    result = stepshop.solve(JOBS, lambda _: answer)
    assert result.status == "error" and advice in result.message


def own_times(node):
    """Valid for every problem: each job still needs its learned time on the last machine."""
    instance = node.instance
    costs = [
        instance.counted_weights[j] * (node.ends[-1] + instance.v[-1, j]) for j in node.remaining
    ]
    return instance.problem.goal.combine([node.value, *costs])


@given(tiny_shops(max_jobs=4), st.booleans())
def test_the_search_proves_the_optimum_of_every_problem(instance, allow_idle):
    result = stepshop.solve(instance, BranchAndBound(own_times), allow_idle=allow_idle)
    assert (result.status, result.value) == ("optimal", brute_force(instance, allow_idle))


def test_a_lemma_skips_the_second_order_and_is_given_the_node_before_the_pair():
    seen = []

    def in_order(node, i, j):
        assert i in node.remaining and j in node.remaining
        return i < j

    search = BranchAndBound(dominates=in_order, prune=lambda node: bool(seen.append(node.prefix)))
    assert search(stepshop.generate(3)).sequence == ["1", "2", "3"]
    assert seen == [(0,), (0, 1), (0, 2), (1,), (1, 2), (2,)]


def test_a_search_that_is_cut_short_claims_only_the_roots_bound():
    jobs = stepshop.generate(6, seed=2)
    result = stepshop.solve(jobs, paper.corrected, node_limit=8)
    assert (result.status, result.nodes) == ("feasible", 8)
    assert result.lower_bound == paper.corrected_bound(Node.root(jobs))
    assert paper.corrected(jobs, time_limit=0) == Answer(None, result.lower_bound, 0)


@pytest.mark.parametrize(
    ("rules", "advice"),
    [
        ({"bound": lambda node: None}, "End every branch with a return"),
        ({"bound": lambda node: True}, "must return a number"),
        ({"bound": lambda node: node.prefix[-1]}, "The root's prefix is empty"),
        ({"bound": lambda node: node.depth}, "A Node has instance"),
        ({"bound": lambda node: min(node.remaining[1:])}, "Give min or max a default"),
        ({"dominates": [lambda node: False]}, "exactly those parameters"),
        ({"prune": [lambda node: 17]}, "returned 17"),
    ],
)
def test_a_rule_that_breaks_its_contract_gets_its_file_line_and_fix(rules, advice):
    result = stepshop.solve(stepshop.generate(3), BranchAndBound(**rules))
    assert result.status == "error"
    assert "test_own_algorithms.py, line" in result.message and advice in result.message


def test_rules_that_skip_everything_and_rules_that_are_no_functions():
    result = stepshop.solve(JOBS, BranchAndBound(prune=[lambda node: True]))
    assert result.status == "error" and "skip every sequence" in result.message
    with pytest.raises(stepshop.InputError, match="bound= takes functions"):
        BranchAndBound(bound=17)


@pytest.mark.parametrize(
    "name", ["cpsat_model", pytest.param("cpp_program", marks=pytest.mark.slow)]
)
def test_the_examples_prove_an_optimum(name):
    if name == "cpp_program" and not shutil.which("c++"):
        pytest.skip("there is no C++ compiler")
    result = stepshop.solve(stepshop.example(), f"{FOLDER}/algorithms/{name}.py:solve")
    assert (result.status, result.value) == ("optimal", 56)
