"""What every line of the registry must satisfy. The MIPs have suites of their own."""

import pytest

from stepshop import generate
from stepshop.solvers.registry import METHODS
from stepshop.solvers.solve import execute
from support import brute_force

SEARCHES = [name for name, method in METHODS.items() if "formulation" not in method.arguments]


@pytest.mark.parametrize("allow_idle", [False, True])
@pytest.mark.parametrize("name", SEARCHES)
def test_a_method_is_sound_repeats_and_keeps_an_honest_trace(name, allow_idle):
    method, instance = METHODS[name], generate(6, seed=4)
    optimum = brute_force(instance, allow_idle)
    first, second = (execute(instance, method, allow_idle=allow_idle, seed=3) for _ in range(2))
    result = first.result
    assert (result.lower_bound or 0) <= optimum <= result.makespan
    assert result.status == "optimal" or method.kind != "exact"
    assert (result.sequence, result.nodes) == (second.result.sequence, second.result.nodes)
    for point in first.trace:
        assert (point.lower_bound or 0) <= optimum <= (point.value or optimum)
