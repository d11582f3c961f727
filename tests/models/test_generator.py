import math

import pytest

from stepshop import InputError, generate
from stepshop.models.generator import MAX_JOBS


def test_the_ranges_are_the_papers():
    instance = generate(3000, w1=0.25, w2=0.75)
    for u, v, dates, w in ((*instance.columns[:3], 0.25), (*instance.columns[3:], 0.75)):
        assert set(u) == set(range(51, 101)) and set(v) == set(range(1, 51))
        assert dates.min() >= 1 and dates.max() <= w * u.sum()
        assert dates.mean() == pytest.approx(w * u.sum() / 2, rel=0.05)


def test_an_instance_depends_on_its_arguments_alone():
    changes = [{}, {"seed": 1}, {"index": 1}, {"w1": 0.25}, {"w2": 0.25}]
    instances = [generate(8, **change) for change in changes]
    assert instances == [generate(8, **change) for change in changes]
    assert len({tuple(x.u1) for x in instances}) == len({x.name for x in instances}) == len(changes)


@pytest.mark.parametrize(
    "change", [{"jobs": 0}, {"jobs": MAX_JOBS + 1}, {"w1": -1}, {"w2": math.nan}, {"seed": -1}]
)
def test_bad_arguments_are_refused(change):
    with pytest.raises(InputError):
        generate(**{"jobs": 5} | change)
