"""The change to a sequence that the local searches share."""

from ...runtime.compiled import kernel
from ..evaluator import Ints


@kernel
def move(order: Ints, origin: int, goal: int, is_swap: bool) -> None:
    """Take the job at `origin` to `goal`. The jobs between them close up, unless it is a swap."""
    job = order[origin]
    step = goal - origin if is_swap else 1 if goal > origin else -1
    while origin != goal:
        order[origin] = order[origin + step]
        origin += step
    order[goal] = job
