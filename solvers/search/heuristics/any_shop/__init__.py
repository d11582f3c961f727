"""The heuristic for any shop and objective."""

from .rounds import first_order, horizon_of, improve, warm_up

__all__ = ["first_order", "horizon_of", "improve", "warm_up"]
