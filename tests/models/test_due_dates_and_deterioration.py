import pickle

import numpy as np
import pytest

from stepshop import InputError, Instance, evaluate, generate
from stepshop.models.generator import FAMILIES
from support import brute_force, reference_problems

TIMES = [[1.5, 2]], [[1.5, 2]], [[0, 0]]


def test_the_evaluator_reaches_the_reference_optima():
    cases = reference_problems(max_jobs=6)
    assert len(cases) > 40
    for instance, allow_idle, optimum in cases:
        assert brute_force(instance, allow_idle) == optimum, instance.name


def test_due_dates_set_the_tick_and_the_digest_only_where_they_count():
    plain, dated = Instance.from_arrays(*TIMES), Instance.from_arrays(*TIMES, due=[1.25, np.inf])
    assert (dated.scale, dated.digest) == (10, plain.digest)
    tardy = dated.replace(objective="total-tardiness")
    assert (tardy.scale, tardy.in_ticks.due.tolist()) == (100, [125, 351])
    assert tardy != tardy.replace(due=[1.25, 3])
    assert evaluate(tardy, "21").value == 2.25


def test_a_count_of_tardy_jobs_is_no_time_and_an_end_on_the_due_date_is_not_late():
    jobs = Instance.from_arrays(*TIMES, due=[1.5, 3.4], weight=[2, 3], objective="tardy-jobs")
    schedule = evaluate(jobs, "12")
    assert schedule.value == 3
    assert [job.tardiness for job in pickle.loads(pickle.dumps(schedule.jobs))] == [0, 0.1]


def test_an_operation_that_got_slower_is_not_called_learned():
    jobs = Instance.from_arrays([2, 2], [5, 9], [2, 2], effect="deterioration")
    schedule = evaluate(jobs, "12", allow_idle=True)
    assert schedule.makespan == 11
    assert schedule.to_frame()["deteriorated1"].tolist() == [False, True]
    assert "learned1" not in schedule.to_frame()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"objective": "tardy-jobs"}, "needs each job's due date"),
        ({"due": [1, -1]}, "job '2': the due date is -1"),
        ({"due": [1, None]}, "job '2': the due date is nan"),
        ({"v": [[1.5, 3]]}, "above u1.*swapped.*--effect deterioration"),
        ({"v": [[1, 2]], "effect": "deterioration"}, "below u1.*swapped.*--effect learning"),
        ({"effect": "ageing"}, "there is no effect"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        Instance.from_arrays(*TIMES).replace(**changes)


@pytest.mark.parametrize("family", FAMILIES)
def test_drawn_due_dates_change_no_other_number(family):
    settings = {"family": family, "weights": True, "machines": 3}
    plain = generate(30, objective="total-completion", **settings)
    dated = generate(30, objective="total-tardiness", **settings)
    assert dated.replace(objective="total-completion") == plain
    makespan = evaluate(plain, plain.names).makespan
    assert 0.1 * makespan - 1 <= dated.due.min() < dated.due.max() <= 0.7 * makespan + 1
    slower = generate(30, objective="tardy-jobs", effect="deterioration", **settings)
    assert np.array_equal(slower.v, plain.u)
