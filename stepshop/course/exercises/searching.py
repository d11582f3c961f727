"""The self-checks of notebooks 4 and 6."""

import math
import random
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations, permutations, product

from ...models.files.reading import example
from ...models.instance import Instance
from ...models.schedule import operation
from ..answers import number, numbers_by, require
from .schedules import every_schedule

#: When machines 1 and 2 are free.
State = tuple[int, int]


def search_from_an_incumbent(search: Callable[..., Mapping[str, int]]) -> None:
    shop = example("workshop")
    optimum = min(schedule.makespan for schedule in every_schedule(shop))
    incumbents = []

    def never(instance: Instance, left: object, s1: int, s2: int, best: int) -> bool:
        incumbents.append(best)
        return False

    for first in (optimum + 2, optimum):
        incumbents.clear()
        found = numbers_by(["makespan"], search(shop, never, first))["makespan"]
        require(found == optimum, f"Given {first} to beat on `shop`, it ends with {found}.")
        require(incumbents[:1] == [first], f"The first node is not compared with {first}.")


def stronger_bound(bound: Callable[[Instance, frozenset[int], int, int], int]) -> None:
    is_stronger = False
    for instance, left, best_end in _subproblems():
        v1, v2 = instance.v1[list(left)], instance.v2[list(left)]
        for (s1, s2), end in best_end.items():
            found = number(bound(instance, left, s1, s2))
            old = max(s1 + sum(v1) + min(v2), s2 + sum(v2))
            where = f"From {(s1, s2)}, {_in_words(instance, left)} it gives {found}"
            require(found <= end, f"{where}, but they can be done by {end}.")
            require(found >= old, f"{where}, which is below the old bound of {old}.")
            is_stronger |= found > old
    require(is_stronger, "It is a valid bound, but never above the old one.")


def safe_dominance(dominates: Callable[[Instance, frozenset[int], State, State], bool]) -> None:
    is_useful = False
    for instance, left, best_end in _subproblems():
        for old, new in permutations(best_end, 2):
            if dominates(instance, left, old, new):
                is_useful = True
                require(
                    best_end[old] <= best_end[new],
                    f"It drops {new} for {old}, {_in_words(instance, left)} but from {new} they "
                    f"can be done by {best_end[new]}, and from {old} only by {best_end[old]}.",
                )
    require(is_useful, "It is safe, but drops only equal states.")


def _subproblems() -> Iterator[tuple[Instance, frozenset[int], dict[State, int]]]:
    """Small instances, the jobs left, and the best makespan from each of several states."""
    draw = random.Random(0).randint
    states = [(s1, s1 + lag) for s1, lag in product((0, 2, 3, 6, 9), (0, 1, 4))]
    for _ in range(20):
        columns = [[draw(*ends) for _ in range(3)] for ends in [(4, 9), (1, 3), (0, 9)] * 2]
        instance = Instance.from_arrays(*zip(columns[:3], columns[3:], strict=True))
        for left in [*combinations(range(3), 1), *combinations(range(3), 2)]:
            orders = list(permutations(left))
            ends = {state: min(_end(columns, o, state) for o in orders) for state in states}
            yield instance, frozenset(left), ends


def _end(columns: list[list[int]], order: tuple[int, ...], state: State) -> int:
    (u1, v1, ld1, u2, v2, ld2), (s1, s2) = columns, state
    for j in order:
        s1 = operation(s1, u1[j], v1[j], ld1[j], allow_idle=False)[1]
        s2 = operation(max(s1, s2), u2[j], v2[j], ld2[j], allow_idle=False)[1]
    return s2


def _in_words(instance: Instance, left: frozenset[int]) -> str:
    jobs = [tuple(int(column[j]) for column in instance.columns) for j in sorted(left)]
    return f"with the jobs (u1, v1, ld1, u2, v2, ld2) = {' and '.join(map(str, jobs))} left,"


def branching_rule(choose: Callable[[dict[str, float]], str]) -> None:
    for fractional in (
        {"learned_1_0": 0.5, "x_0_3": 0.5, "x_2_1": 0.9, "x_4_1": 0.1},
        {"x_1_11": 0.5, "x_3_2": 0.3, "x_5_4": 0.2, "queued_1_0": 0.5},
        {"learned_2_3": 0.4, "queued_1_1": 0.2},
    ):
        chosen = choose(dict(fractional))
        where = f"From {fractional} it chooses {chosen!r}"
        require(chosen in list(fractional), f"{where}, which is not one of their names.")
        positions = {x: int(x.rpartition("_")[2]) for x in fractional if x.startswith("x_")}
        require(
            positions.get(chosen) == min(positions.values(), default=None),
            f"{where}, which is not an x of the earliest position that has one.",
        )


def pruning_test(can_prune: Callable[[float, float], bool]) -> None:
    cases = [
        (57.0, 56, True, "no schedule below that node is better"),
        (55.2, 56, True, "a whole number that is at least 55.2 is at least 56"),
        (70.001, 71, True, "a whole number that is at least 70.001 is at least 71"),
        (55.0, 56, False, "a makespan of 55 may lie below that node"),
        (55.00000001, 56, False, "that bound may be 55 with a rounding error"),
        (40.5, math.inf, False, "there is no incumbent yet"),
    ]
    for bound, best, expected, reason in cases:
        wanted = f"can_prune({bound}, {best}) should be {expected}: {reason}."
        require(bool(can_prune(bound, best)) == expected, wanted)
