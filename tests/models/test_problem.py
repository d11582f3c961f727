"""Other shops and objectives, in the instance, the generator and the evaluator."""

import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stepshop import InputError, InputWarning, Instance, evaluate, example, generate
from stepshop.models.schedule import schedule_of
from support import brute_force, reference_shops, tiny_instances

ARRAYS = [[3, 6], [4, 5], [2, 1]], [[1, 3], [4, 2], [1, 1]], [[2, 4], [5, 1], [3, 3]]


def test_the_evaluator_gives_the_reference_optima():
    cases = reference_shops(max_jobs=6)
    assert len({instance.problem for instance, _, _ in cases}) >= 8
    for instance, allow_idle, optimum in cases:
        assert brute_force(instance, allow_idle) == optimum, instance.name


def test_an_assembly_waits_for_every_part():
    instance = Instance.from_arrays(
        *ARRAYS, weight=[2, 3], shop="assembly", objective="total-completion", names="AB"
    )
    schedule = evaluate(instance, ["A", "B"])
    assert schedule.jobs[0] == ("A", 0, 3, False, 0, 4, False, 4, 5, True)
    assert (schedule.jobs[1].start3, schedule.makespan, schedule.value) == (9, 10, 2 * 5 + 3 * 10)
    copy = pickle.loads(pickle.dumps(schedule))
    assert (copy, copy.jobs[1].end3, copy.instance.weight.tolist()) == (schedule, 10, [2, 3])


@given(tiny_instances(), st.booleans())
def test_an_assembly_shop_with_one_part_machine_is_the_flow_shop(flow, allow_idle):
    assembly = Instance.from_arrays(flow.u, flow.v, flow.ld, shop="assembly")
    order = range(len(flow))
    assert (
        schedule_of(assembly, order, allow_idle).jobs == schedule_of(flow, order, allow_idle).jobs
    )


def test_the_digest_tells_problems_apart():
    total = {"objective": "total-completion"}
    settings = [{}, {"shop": "assembly"}, total, total | {"weight": [1, 2]}]
    assert len({Instance.from_arrays(*ARRAYS, **each).digest for each in settings}) == 4
    paper = example()
    assert Instance.from_arrays(paper.u, paper.v, paper.ld, names=paper.names) == paper


def test_weights_are_not_scaled_to_ticks_or_clamped():
    instance = Instance.from_arrays([0.5], [0.1], [9], weight=[700], objective="total-completion")
    ticks = instance.in_ticks
    assert (ticks.u.tolist(), ticks.ld.tolist(), ticks.weight.tolist()) == ([[5]], [[6]], [700])
    assert evaluate(instance, ["1"]).value == 350


def test_weights_under_the_makespan_are_kept_with_a_warning_and_do_not_count():
    with pytest.warns(InputWarning, match="weights do not count in the makespan"):
        instance = Instance.from_arrays(*ARRAYS, weight=[2, 3])
    schedule = evaluate(instance, ["1", "2"])
    assert (schedule.value, instance.weight.tolist()) == (schedule.makespan, [2, 3])


@pytest.mark.parametrize(
    ("arrays", "settings", "words"),
    [
        (([1], [1], [0]), {"shop": "assembly"}, "at least two machines"),
        (ARRAYS, {"shop": "job"}, "flow or assembly"),
        (ARRAYS, {"objective": "tardiness"}, "makespan or total-completion"),
        (ARRAYS, {"weight": [1, 1.5]}, "job '2': the weight is 1.5"),
        (ARRAYS, {"weight": [0, 1]}, "whole number from 1"),
        (ARRAYS, {"weight": [1]}, "one for each job"),
        (ARRAYS, {"weight": [10**14, 1], "objective": "total-completion"}, "only 15 are exact"),
        ((ARRAYS[0], ARRAYS[1][:2], ARRAYS[2]), {}, "all of one shape"),
        (([[1]] * 21,) * 3, {}, "1 to 20 machines"),
        (([[1]] * 3, [[1], [1], [2]], [[0]] * 3), {}, "v3 is above u3"),
    ],
)
def test_bad_input_names_its_cause(arrays, settings, words):
    with pytest.raises(InputError, match=words):
        Instance.from_arrays(*arrays, **settings)


def test_more_machines_and_weights_leave_the_other_numbers_as_they_are():
    two = generate(30, 0.25, 0.75, seed=4)
    four = generate(30, 0.25, 0.75, seed=4, machines=4, weights=True, objective="total-completion")
    assert four.ld[:2].tolist() == two.ld.tolist()
    assert 0.5 * four.u[3].sum() < four.ld[3].max() <= 0.75 * four.u[3].sum()
    assert 1 <= four.weight.min() < four.weight.max() <= 10
    assert four.name == "weighted-n30-m4-w0.25-0.75-s4-0"
