"""The self-checks refuse wrong answers. The solutions' notebooks show that they take right ones."""

import inspect
import re
from itertools import combinations

import numpy as np
import pandas as pd
import pulp
import pytest

from stepshop import Formulation, InputError, Instance, evaluate, example
from stepshop.course import check
from stepshop.course.exercises import CHECKS
from stepshop.data.templates import pulp_model

NAMES = example("workshop").names
PLAIN = Instance([2], [1], [5], [2], [1], [9])
ROWS = ("times", "date reached", "date not reached", "start on arrival", "start when free")
SMALLEST = dict(zip(ROWS, (11, 48, 53, 31, 15), strict=True))


def without_waiting(instance, order):
    return evaluate(instance, [instance.names[j] for j in order]).makespan


def old_bound(instance, left, s1, s2, last=min):
    v1, v2 = instance.v1[list(left)], instance.v2[list(left)]
    return max(s1 + sum(v1) + last(v2), s2 + sum(v2))


def gap_to_own_makespan(runs):
    return (100 * (1 - runs.root_bound / runs.makespan)).groupby(runs.method).mean()


def mean_of_proved(runs, limit):
    return runs[runs.status == "optimal"].groupby("method").seconds.mean()


def too_eager(instance):
    model = pulp.LpProblem("eager")
    makespan = model.add_variable("makespan", 0)
    model += makespan
    pairs = combinations(range(len(instance)), 2)
    first = {(i, j): model.add_variable(f"first_{i}_{j}", cat="Binary") for i, j in pairs}
    model += makespan >= pulp.lpSum(first.values())
    return Formulation(model, makespan, precedes=first)


def mean_seconds(runs, limit):
    return runs.groupby("method")[["seconds"]].mean()


WRONG = [
    ("1.1", (19, ["B"], ["C"]), "machine 2"),
    ("1.1", (18, ["B"], ["C", "A"]), "not the end"),
    ("1.2", (without_waiting,), "with waiting is"),
    ("1.3", (NAMES,), "with the old dates"),
    ("2.1", (PLAIN,), "still gives the true optimum"),
    ("2.2", (PLAIN,), "still admits"),
    ("2.3", (56,), "that early"),
    ("2.3", (70,), "ends earlier"),
    ("3.1", (47, NAMES), "no optimal schedule"),
    ("3.1", (49, NAMES), "also gives"),
    ("3.1", (48, NAMES), "still admits"),
    ("3.2", (dict.fromkeys(ROWS, 11),), "'date reached' excludes"),
    ("3.2", (dict.fromkeys(ROWS, 143),), "so is a smaller"),
    ("3.2", (SMALLEST | {"start on arrival": 32},), "so is a smaller"),
    ("3.2", ([11, 48],), "a number for each"),
    ("2.3", (60.6,), "that early"),
    ("2.3", ("soon",), "number is needed"),
    ("2.1", ("workshop",), "Instance of two machines"),
    ("1.3", (NAMES[:2],), "each job once"),
    ("1.1", (19, ["X"], []), "not one of"),
    ("5.1", (lambda runs: {"A": 40, "B": 5},), "best makespan"),
    ("5.2", (lambda runs, limit: {"A": 2, "B": 1},), "at least as fast"),
    ("5.2", (lambda runs, limit: runs.groupby("method").seconds.min(),), "at least as fast"),
    ("5.2", (lambda runs, limit: runs.groupby("method").seconds.max(),), "at least as fast"),
    ("5.3", (pulp_model.build,), "each pair"),
    ("6.2", (lambda bound, best: bound > best - 0.9,), "at least 71"),
    ("3.3", (lambda x, k: sum(sorted(x.u2)[::-1][:k]),), "a real schedule starts"),
    ("3.3", (lambda x, k: sum(x.u1) + sum(x.u2),), "come later"),
    ("4.1", (lambda instance, prune, best: {"makespan": 56},), "not compared"),
    ("4.1", (lambda instance, prune, best: 56,), "a number for each"),
    ("4.2", (old_bound,), "never above"),
    ("4.2", (lambda *node: 0,), "below the old bound"),
    ("4.2", (lambda *node: str(old_bound(*node) + 1),), "can be done by"),
    ("4.3", (lambda *states: False,), "only equal"),
    ("4.3", (lambda *states: True,), "only by"),
    ("6.1", (lambda fractional: list(fractional),), "not one of their names"),
    ("4.2", (lambda *node: old_bound(*node, last=max),), "can be done by"),
    ("4.3", (lambda _, left, old, new: old[0] <= new[0] and old[1] <= new[1],), "only by"),
    ("4.3", (lambda _, left, old, new: old == new,), "only equal"),
    ("5.1", (gap_to_own_makespan,), "best makespan"),
    ("5.2", (mean_of_proved,), "at least as fast"),
    ("5.3", (too_eager,), "FAILED"),
    ("6.1", (max,), "earliest position"),
    ("6.2", (lambda bound, best: bound >= best,), "at least 56"),
    ("6.2", (lambda bound, best: bound > best - 1,), "rounding error"),
    ("6.3", (lambda log: log.count("Nodes") + 10**6,), "HiGHS took"),
]


@pytest.mark.parametrize(("exercise", "answers", "hint"), WRONG)
def test_a_wrong_answer_gets_a_hint(exercise, answers, hint):
    mark = check(exercise, *answers)
    assert not mark and "is not right yet" in repr(mark) and hint in repr(mark)


@pytest.mark.parametrize(
    ("exercise", "answers"),
    [
        ("1.1", ("19", "b", "C, A")),
        ("1.1", (np.float64(19), {"B"}, "CA")),
        ("1.3", ("Axle Bolt Disc Cam Gear Hub",)),
        ("2.2", (Instance([2], [1], [0], [2], [1], [0]).to_frame(),)),
        ("2.3", (60.9999999,)),
        ("3.1", ("48", np.array(["Axle", "Disc", "Cam", "Gear", "Hub", "Bolt"]))),
        ("3.2", (pd.Series(SMALLEST, dtype=float),)),
        ("5.2", (mean_seconds,)),
        ("5.2", (lambda *runs: mean_seconds(*runs).reset_index(),)),
        ("6.3", (lambda log: re.search(r"Nodes +(\d+)", log)[1],)),
    ],
)
def test_the_right_answer_may_come_in_another_type(exercise, answers):
    assert check(exercise, *answers)


def test_every_check_has_been_seen_to_fail():
    assert {exercise for exercise, _, _ in WRONG} == set(CHECKS)


def test_an_empty_answer_is_not_called_wrong():
    for exercise, checker in CHECKS.items():
        blanks = [...] * len(inspect.signature(checker).parameters)
        assert "not answered" in repr(check(exercise, *blanks))
    assert "not answered" in repr(check("5.3", lambda instance: ...))
    assert "not answered" in repr(check("3.2", dict.fromkeys(ROWS, ...)))


def test_an_answer_that_raises_is_shown_by_its_line():
    mark = check("6.2", lambda bound, best: bound / 0)
    assert not mark and "ZeroDivisionError" in repr(mark) and "bound / 0" in repr(mark)
    with pytest.raises(InputError, match="no exercise"):
        check("9.9")
