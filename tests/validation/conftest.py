import pytest

from stepshop.comparison.validation import suites


@pytest.fixture
def small_suites(monkeypatch):
    """A pass runs its whole suite, so most tests of a pass take a smaller one."""
    small = suites.Suite({1: 1, 2: 1, 3: 1}, {2: 1})
    for name in ("USER_MODEL", "OWN_MODEL", "SEARCH"):
        monkeypatch.setattr(suites, name, small)
    monkeypatch.setattr(suites, "MIP_ROUTE", suites.Suite({2: 1}, {}))
    monkeypatch.setattr(suites, "ALONE", 1)
