import os
import shutil
import signal

import pytest
from hypothesis import HealthCheck, settings

from stepshop.models.problem import PAPER, Problem
from stepshop.solvers.search.dispatch import search_for

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("these tests need chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="session", autouse=True)
def _hears_ctrl_c():
    """A shell starts a background job deaf to Ctrl-C, and the tests that press it would hang."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def _shares_the_compiling():
    """Or both workers would compile the same kernels, at the first test that needs them."""
    own = {"gw0": [PAPER], "gw1": [Problem(objective="total-completion"), Problem(machines=3)]}
    for problem in own.get(os.environ.get("PYTEST_XDIST_WORKER"), ()):
        search_for(problem).warm_up()
