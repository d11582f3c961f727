"""The registry's entries for the MIP routes."""

from collections.abc import Iterator

from ..method import Method


def mip_methods() -> Iterator[Method]:
    """One method for each formulation, modelling library and solver."""
    yield from ()
