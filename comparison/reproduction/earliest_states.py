"""A tempting dynamic program that is wrong unless machines may wait."""

from collections import defaultdict
from typing import NamedTuple

from ...models.instance import Instance
from ...models.schedule import Schedule, operation, schedule_of


class State(NamedTuple):
    """When each machine is free after the jobs in `order`, in ticks."""

    end1: int
    end2: int
    order: tuple[int, ...]


def earliest(states: list[State]) -> list[State]:
    """Drop each state that another one matches or beats on both machines."""
    kept: list[State] = []
    for state in sorted(states):
        if not kept or state.end2 < kept[-1].end2:
            kept.append(state)
    return kept


def solve_by_earliest_states(instance: Instance, allow_idle: bool = False) -> Schedule:
    """The best schedule left when each set of jobs keeps only its earliest states.

    A later state can cross a learning date and overtake an earlier one, so this can miss the
    optimum. With `allow_idle` the earlier one can wait, and the answer is exact.
    """
    jobs = list(zip(*(column.tolist() for column in instance.in_ticks.columns), strict=True))
    states_by_set = {frozenset[int](): [State(0, 0, ())]}
    for _ in jobs:
        reached: dict[frozenset[int], list[State]] = defaultdict(list)
        for done, states in states_by_set.items():
            for j, (u1, v1, ld1, u2, v2, ld2) in enumerate(jobs):
                if j in done:
                    continue
                successors = reached[done | {j}]
                for state in states:
                    _, end1, _ = operation(state.end1, u1, v1, ld1, allow_idle)
                    _, end2, _ = operation(max(end1, state.end2), u2, v2, ld2, allow_idle)
                    successors.append(State(end1, end2, (*state.order, j)))
        states_by_set = {done: earliest(states) for done, states in reached.items()}
    (finished,) = states_by_set.values()
    return schedule_of(instance, min(finished, key=lambda state: state.end2).order, allow_idle)
