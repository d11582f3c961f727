"""A run's incumbent and lower bound over time, and their integrals.

The primal and dual integrals follow T. Berthold, "Measuring the impact of primal heuristics",
Operations Research Letters 41(6), 2013.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

#: Seconds, the incumbent's value and the lower bound, in the user's units. Either may be None.
Point = Sequence[Any]
VALUE, BOUND = 1, 2

MAX_POINTS = 200


def confirmed(points: Iterable[Point], end: Point) -> list[Point]:
    """The improvements among these points, without any number that the result does not bear out.

    What a solver shows on its way is unchecked, so it may be better than the run's `end`.
    """
    kept: list[Point] = []
    value = bound = None
    for seconds, new_value, new_bound in points:
        before = value, bound
        if None not in (new_value, end[VALUE]) and new_value >= end[VALUE]:
            value = new_value if value is None else min(value, new_value)
        if None not in (new_bound, end[BOUND]) and new_bound <= end[BOUND]:
            bound = new_bound if bound is None else max(bound, new_bound)
        if (value, bound) != before:
            kept.append((min(round(seconds, 6), end[0]), value, bound))
    return kept


def thinned(points: list[Point], end: Point) -> list[Point]:
    """So few points that, with the end, they number at most MAX_POINTS.

    It keeps the first point and the first with the final value. The others fall into stretches
    that each span about 1% of the time or of the points, and the last of each stretch is kept.
    """
    if len(points) < MAX_POINTS:
        return points
    last_of_stretch = {
        int((MAX_POINTS - 4) * (index / len(points) + point[0] / end[0]) / 2): index
        for index, point in enumerate(points)
    }
    best = next((i for i, point in enumerate(points) if point[VALUE] == end[VALUE]), 0)
    return [points[index] for index in sorted({0, best, *last_of_stretch.values()})]


def seconds_to_best(points: Sequence[Point]) -> float | None:
    """When the run first held the value that it ended with."""
    final = points[-1][VALUE]
    return None if final is None else next(x[0] for x in points if x[VALUE] == final)


def gap_changes(points: Iterable[Point], side: int, best: float) -> Iterator[tuple[float, float]]:
    """When, and by how much, the gap between one side and the best known value changed.

    The gap is |value - best| / max(value, best). It starts at 1, while there is no value.
    """
    before = 1.0
    for point in points:
        if (value := point[side]) is not None:
            gap = 0.0 if value == best else abs(value - best) / max(abs(value), best)
            if gap != before:
                yield point[0], gap - before
                before = gap


def gap_integral(points: Iterable[Point], side: int, best: float, horizon: float) -> float:
    """The integral of the gap up to `horizon` seconds. A run's last gap holds until then."""
    total, gap, since = 0.0, 1.0, 0.0
    for seconds, change in gap_changes(points, side, best):
        if seconds < horizon:
            total += gap * (seconds - since)
            gap, since = round(gap + change, 12), seconds
    return total + gap * (horizon - since)
