import math
import pickle

import pytest

from stepshop import InputError, InputWarning, Instance

COLUMNS = {"u1": [4, 7], "v1": [2, 4], "ld1": [8, 5], "u2": [3, 8], "v2": [1, 2], "ld2": [21, 14]}


def instance(**changes):
    return Instance(**COLUMNS | changes)


def test_an_instance_cannot_be_changed_even_after_pickling():
    copy = pickle.loads(pickle.dumps(instance(name="mine")))
    assert copy == instance() and (copy.name, copy.names, len(copy)) == ("mine", ("1", "2"), 2)
    with pytest.raises(AttributeError):
        copy.u1 = [1, 1]
    with pytest.raises(ValueError, match="read-only"):
        copy.u1[0] = 1


def test_equality_is_by_content():
    assert len({instance(), instance(name="other"), instance(u1=[4.0, 7.0])}) == 1
    assert len({instance(), instance(names="AB"), instance(ld2=[21, 15])}) == 3


def test_decimals_become_whole_ticks():
    decimal = instance(u1=[4.25, 7], v1=[0.1 + 0.2, 4])
    assert decimal.scale == 100 and decimal.in_ticks.v1.tolist() == [30, 400]
    assert decimal.from_ticks(425) == 4.25


def test_more_than_six_places_are_rounded_aloud():
    with pytest.warns(InputWarning, match="6 decimal places"):
        assert instance(v1=[1 / 3, 4]).v1[0] == 0.333333


@pytest.mark.parametrize("never", [math.inf, 1e300, 10**12, 1000.123])
def test_a_date_past_all_work_inflates_neither_the_ticks_nor_the_scale(never):
    far = instance(ld1=[never, 5])
    assert far.scale == 1 and far.in_ticks.ld1.tolist() == [4 + 7 + 3 + 8 + 1, 5]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"u1": [4]}, "one length"),
        ({"u1": ["x", 7]}, "lists of numbers"),
        (dict.fromkeys(COLUMNS, ()), "at least one job"),
        ({"ld1": [-1, 5]}, "ld1 is -1"),
        ({"v2": [math.nan, 2]}, "v2 is nan"),
        ({"u2": [math.inf, 8]}, "u2 is inf"),
        ({"v1": [5, 4]}, "v1 is above u1"),
        ({"names": "AA"}, "repeated"),
        ({"names": "A "}, "empty"),
        ({"names": "ABC"}, "3 names for 2 jobs"),
        ({"u1": [1e14, 7.25]}, "15 digits"),
    ],
)
def test_faults_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        instance(**changes)


def test_a_notebook_shows_names_as_text():
    assert "&lt;b&gt;" in instance(names=["<b>", "B"])._repr_html_()
