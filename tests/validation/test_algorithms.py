import time
from itertools import permutations

import pytest

import stepshop
from stepshop import Answer, BranchAndBound, Node
from stepshop.comparison.validation.checks import algorithm
from stepshop.data import FOLDER
from stepshop.data.algorithms import paper
from support import brute_force

WEIGHTED = {"machines": 1, "objective": "total-completion", "weights": True}
ASSEMBLY = {"machines": 3, "shop": "assembly"}


def indices(failure, names):
    return tuple(failure.instance.names.index(name) for name in names)


def same_state(sign):
    def lemma(node, i, j):
        kept, skipped = node.child(i).child(j), node.child(j).child(i)
        return (kept.ends, kept.value) == (skipped.ends, skipped.value) and sign * i < sign * j

    return lemma


def ratio_rule(slack):
    def lemma(node, i, j):
        v, ld, weight = node.instance.v[0], node.instance.ld[0], node.instance.weight
        are_learned = max(ld[i], ld[j]) <= node.ends[0] + slack
        return are_learned and (v[i] * weight[j], i) < (v[j] * weight[i], j)

    return lemma


def in_series(node):
    v = node.instance.v[:, node.remaining]
    return node.ends[0] + v[0].sum() + v[1:].sum(axis=0).min()


@pytest.mark.slow
def test_each_of_the_papers_three_rules_is_refuted_by_a_true_counterexample():
    bound, *lemmas = stepshop.validate(paper.as_printed).failures
    assert len(bound.instance) == 2 and bound.prefix == []
    assert paper.printed_bound(Node.root(bound.instance)) == bound.found > bound.expected
    assert bound.expected == bound.schedule.value == brute_force(bound.instance)
    for failure, lemma in zip(lemmas, (paper.lemma1, paper.lemma2), strict=True):
        prefix, node = indices(failure, failure.prefix), Node.root(failure.instance)
        j, i = indices(failure, failure.sequence)[len(prefix) :][:2]
        for job in prefix:
            node = node.child(job)
        assert lemma(node, i, j) and failure.subject.endswith(f"[{lemma.__name__}]")
        assert brute_force(failure.instance, prefix=(*prefix, i, j)) > failure.schedule.value
    assert any("earlier is not always better" in failure.cause for failure in lemmas)


def test_a_lemma_fails_even_if_it_never_loses_the_optimum():
    def among_the_hopeless(node, i, j):
        is_hopeless = brute_force(node.instance, prefix=node.prefix) > brute_force(node.instance)
        return bool(node.prefix) and is_hopeless and i < j

    (failure,) = stepshop.validate(BranchAndBound(dominates=[among_the_hopeless])).failures
    assert failure.prefix and failure.expected > brute_force(failure.instance)


def test_two_orders_that_skip_each_other_fail():
    search = BranchAndBound(
        dominates=[lambda node, i, j: any(same_state(s)(node, i, j) for s in (1, -1))]
    )
    (failure,) = stepshop.validate(search).failures
    assert len(failure.instance) == 2 and "Break the tie" in failure.cause


def test_rules_that_pass_alone_can_fail_together(small_suites):
    report = stepshop.validate(
        BranchAndBound(dominates=[same_state(1), same_state(-1)]), max_jobs=3
    )
    assert [x["verdict"] for x in report.to_dict()["results"]] == ["passed", "passed", "failed"]
    assert "together" in report.failures[0].subject


@pytest.mark.parametrize(
    ("rules", "problem"),
    [
        ({"dominates": [ratio_rule(slack=1)]}, WEIGHTED),
        ({"bound": in_series}, ASSEMBLY),
        ({"prune": [lambda node: node.prefix == (1, 0)]}, ASSEMBLY),
    ],
)
def test_wrong_rules_for_other_problems_fail(rules, problem):
    (failure,) = stepshop.validate(BranchAndBound(**rules), **problem).failures
    assert failure.verdict == "failed" and failure.found > failure.schedule.value
    assert failure.instance.machines == problem["machines"]


@pytest.mark.slow
def test_a_bound_that_is_wrong_only_deep_in_a_large_tree_fails(small_suites):
    search = BranchAndBound(lambda node: 10**9 * (len(node.prefix) >= 7))
    (failure,) = stepshop.validate(search).failures
    assert len(failure.instance) == 8


def test_a_pass_gives_gaps_and_saved_nodes_and_warns_of_an_idle_rule(small_suites):
    search = BranchAndBound(in_series, prune=[lambda node: False])
    report = stepshop.validate(search, machines=3, max_jobs=4)
    bound, idle = (result["figures"] for result in report.to_dict()["results"])
    assert report.passed and str(report).count("never fired") == 1
    assert "fired in" not in str(report)
    assert len(bound["gap_by_depth"]) == 4 and 0 < bound["gap_by_depth"][0] < 1
    assert bound["nodes_with_it_alone"] < bound["nodes_with_no_rule"] == 64
    assert idle["nodes_with_the_others"] == idle["nodes_with_all"] == bound["nodes_with_it_alone"]


def test_a_rule_that_raises_is_an_error_with_its_place():
    report = stepshop.validate(BranchAndBound(lambda node: 0 * min(node.remaining[1:])))
    assert report.verdict == "error"
    assert "test_algorithms.py, line" in report.failures[0].cause


def best_sequence(instance):
    return min(permutations(instance.names), key=lambda x: stepshop.evaluate(instance, x).value)


def test_a_heuristic_need_not_be_optimal_but_its_bound_must_hold(small_suites):
    def listed(instance, bound=0):
        return Answer(instance.names, bound)

    report = stepshop.validate(listed, max_jobs=3)
    assert "--heuristic" in report.failures[0].cause and "model" not in str(report)
    assert stepshop.validate(listed, max_jobs=3, heuristic=True).passed
    (failure,) = stepshop.validate(lambda x: listed(x, x.u[0].sum()), heuristic=True).failures
    assert failure.found == failure.instance.u[0].sum() > brute_force(failure.instance)


def test_a_bad_answer_is_explained_without_a_word_of_models():
    report = stepshop.validate(lambda instance: Answer(range(100, 100 + len(instance))))
    assert report.verdict == "error" and "a bad sequence" in report.failures[0].cause
    assert "constraints" not in str(report)


@pytest.mark.parametrize(("most", "verdict"), [(10**9, "passed"), (10, "error")])
def test_a_function_may_refuse_only_huge_times(small_suites, most, verdict):
    def modest(instance):
        if instance.u.sum() > most:
            raise stepshop.InputError("too large")
        return best_sequence(instance)

    report = stepshop.validate(modest, max_jobs=2)
    assert report.verdict == verdict and ("refused" in str(report)) == report.passed


def test_a_proof_that_is_claimed_at_the_time_limit_fails():
    def overconfident(instance, time_limit):
        sequence = instance.names if time_limit < 1e-3 else best_sequence(instance)
        return Answer(sequence, stepshop.evaluate(instance, sequence).value)

    assert "time_limit=" in stepshop.validate(overconfident).failures[0].cause


def test_a_fault_that_needs_a_warm_start_is_found():
    def trusting(instance, initial_sequence):
        return initial_sequence or best_sequence(instance)

    assert "initial_sequence=" in stepshop.validate(trusting).failures[0].cause


def test_a_function_that_uses_all_its_time_is_given_little(small_suites, monkeypatch):
    monkeypatch.setattr(algorithm, "LONG_SECONDS", 0.05)
    monkeypatch.setattr(algorithm, "SHORT_SECONDS", 0.001)
    limits = []

    def patient(instance, time_limit):
        limits.append(time_limit)
        time.sleep(time_limit)
        return instance.names

    assert stepshop.validate(patient, heuristic=True, max_jobs=2).passed
    assert limits.count(0.05) == 1 and limits.count(0.001) > 20


@pytest.mark.slow
def test_the_corrected_bound_passes_in_full_from_a_file():
    assert stepshop.validate(f"{FOLDER}/algorithms/paper.py:corrected").passed


def test_a_right_lemma_for_another_problem_passes(small_suites):
    search = BranchAndBound(dominates=[ratio_rule(slack=0)])
    assert stepshop.validate(search, max_jobs=4, **WEIGHTED).passed


@pytest.mark.slow
def test_a_lemma_that_is_hidden_in_a_function_is_found_too():
    (failure,) = stepshop.validate(lambda jobs: paper.with_lemma2(jobs), max_jobs=5).failures
    assert failure.found > failure.expected == brute_force(failure.instance)
