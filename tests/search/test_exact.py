import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepshop import solve
from support import (
    DUE_OR_DETERIORATING,
    SHOPS_THAT_LEARN,
    brute_force,
    reference_problems,
    reference_shops,
    tiny_shops,
)


@pytest.mark.parametrize("method", ["enumerate", "bnb", "bnb+warm_start=false", "auto"])
def test_the_reference_optima_are_proved(method):
    for instance, allow_idle, optimum in reference_shops() + reference_problems(9):
        result = solve(instance, method, allow_idle=allow_idle)
        assert (result.status, result.value) == ("optimal", optimum), instance


@given(tiny_shops(SHOPS_THAT_LEARN + DUE_OR_DETERIORATING), st.booleans())
@settings(max_examples=150)
def test_every_method_agrees_with_the_evaluator_on_every_sequence(instance, allow_idle):
    optimum = brute_force(instance, allow_idle)
    for method in ("enumerate", "bnb", "bnb+warm_start=false"):
        result = solve(instance, method, allow_idle=allow_idle)
        assert (result.status, result.value) == ("optimal", optimum)
    found = solve(instance, "search", allow_idle=allow_idle)
    assert found.lower_bound <= optimum <= found.value
