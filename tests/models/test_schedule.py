import pytest
from hypothesis import given

from stepshop import InputError, Instance, evaluate, example, generate
from support import brute_force, reference_cases, tiny_instances


def test_a_schedule_worked_by_hand_under_both_rules():
    instance = example("waiting-pays")
    first = ("A", 0, 2, False, 2, 9, True)
    assert evaluate(instance, "AB").jobs == (first, ("B", 2, 10, False, 10, 16, False))
    waiting = evaluate(instance, "AB", allow_idle=True)
    assert waiting.jobs == (first, ("B", 2, 10, False, 12, 13, True))


@pytest.mark.parametrize(("date", "learned"), [(0.3, True), (0.300001, False)])
def test_a_start_exactly_on_the_date_is_learned(date, learned):
    zeros = [0, 0, 0]
    instance = Instance([0.1, 0.2, 5], [0.1, 0.2, 1], [9, 9, date], zeros, zeros, zeros)
    assert evaluate(instance, [1, 2, 3]).jobs[2].learned1 is learned


def operations(instance, schedule):
    """(ready, start, end, learned, u, v, date) for each operation."""
    free1 = free2 = 0
    for job, (u1, v1, ld1, u2, v2, ld2) in zip(
        schedule.jobs, zip(*instance.columns, strict=True), strict=True
    ):
        yield free1, job.start1, job.end1, job.learned1, u1, v1, ld1
        yield max(free2, job.end1), job.start2, job.end2, job.learned2, u2, v2, ld2
        free1, free2 = job.end1, job.end2


@given(tiny_instances())
def test_under_the_papers_rule_nothing_waits(instance):
    schedule = evaluate(instance, instance.names)
    for ready, start, end, learned, u, v, date in operations(instance, schedule):
        assert (start, learned, end) == (ready, ready >= date, ready + (v if learned else u))


@given(tiny_instances())
def test_with_waiting_no_other_start_ends_sooner(instance):
    schedule = evaluate(instance, instance.names, allow_idle=True)
    for ready, start, end, learned, u, v, date in operations(instance, schedule):
        assert start >= ready and learned == (start >= date)
        assert end == start + (v if learned else u)
        assert end == min(t + (v if t >= date else u) for t in range(ready, ready + u + 1))


def test_the_evaluator_gives_the_reference_optima():
    cases = reference_cases(max_jobs=5)
    assert cases and all(brute_force(instance, idle) == best for instance, idle, best in cases)


def test_a_sequence_that_is_no_permutation_is_explained():
    with pytest.raises(InputError, match=r"(?s)does not have: 'X'.*repeats: 'A'.*leaves out: 'B'"):
        evaluate(example("lemma-1"), "AAXC")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: evaluate("jobs.csv", ["1"]), "expected an Instance"),
        (lambda: evaluate(generate(2), "1,2"), "a list of job names"),
        (lambda: evaluate(generate(2), None), "a list of job names"),
        (lambda: generate(2.5), "whole numbers"),
    ],
)
def test_arguments_of_the_wrong_type_are_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
