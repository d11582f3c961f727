import pytest

from stepshop.comparison.validation.instances import stages as suites


@pytest.fixture
def small_suites(monkeypatch):
    """A pass runs its whole suite, so most tests of a pass take a small share of it."""
    monkeypatch.setattr(suites, "ALONE", 0.02)
