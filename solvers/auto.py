"""The default method."""

from ..models.instance import Instance
from .exact.basic import solve_basic, warm_up
from .result import Claim
from .run import Run

__all__ = ["solve", "warm_up"]


def solve(instance: Instance, run: Run) -> Claim:
    """Search from the best heuristic's sequence."""
    return solve_basic(instance, run, warm_start=True)
