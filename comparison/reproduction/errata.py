"""How often each of the paper's traps gives a wrong makespan on the paper's own instances."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from typing import NamedTuple

from ...models.errors import InputError
from ...models.generator import PAPER_WEIGHTS
from ...models.instance import Instance, Time
from ...models.schedule import Schedule, operations_of, schedule_of
from ...solvers.solve import solve
from ..study.sources import grid

MAX_JOBS = 12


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
    """A tempting dynamic program, in which each set of jobs keeps only its earliest states.

    A later state can cross a learning date and overtake an earlier one, so this can miss the
    optimum. With `allow_idle` the earlier one can wait, and the answer is exact.
    """
    jobs = frozenset(range(len(instance)))
    states_by_set = {frozenset[int](): [State(0, 0, ())]}
    for _ in jobs:
        reached: dict[frozenset[int], list[State]] = defaultdict(list)
        for done, states in states_by_set.items():
            for job, state in product(jobs - done, states):
                first, second = operations_of(instance, job, (state.end1, state.end2), allow_idle)
                reached[done | {job}].append(State(first.end, second.end, (*state.order, job)))
        states_by_set = {done: earliest(states) for done, states in reached.items()}
    (finished,) = states_by_set.values()
    return schedule_of(instance, min(finished, key=lambda state: state.end2).order, allow_idle)


def _makespan(instance: Instance, method: str, allow_idle: bool = False) -> Time:
    result = solve(instance, method, allow_idle=allow_idle)
    if result.makespan is None:
        raise RuntimeError(f"{method} failed on {instance.name}: {result.message}")
    return result.makespan


def _search_with(*rules: str) -> Callable[[Instance], Time]:
    """The paper's search, sound but for these rules."""
    switches = (f"+{rule}={rule in rules}" for rule in ("printed_bound", "lemma1", "lemma2"))
    return partial(_makespan, method="bnb-paper" + "".join(switches))


#: For each trap, the makespan that someone who fell into it would report as optimal.
TRAPS: dict[str, Callable[[Instance], Time]] = {
    "Printed bound": _search_with("printed_bound"),
    "Lemma 1": _search_with("lemma1"),
    "Lemma 2": _search_with("lemma2"),
    "Bound and lemmas together": _search_with("printed_bound", "lemma1", "lemma2"),
    "Earliest states only": lambda instance: solve_by_earliest_states(instance).makespan,
    "A model that waits": partial(_makespan, method="bnb-basic", allow_idle=True),
}


def paper_instances(jobs: int, count: int, seed: int) -> list[Instance]:
    """`count` instances in each of the paper's nine (w1, w2) cells."""
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"the paper's search takes from 1 to {MAX_JOBS} jobs, not {jobs}")
    return grid([jobs], PAPER_WEIGHTS, PAPER_WEIGHTS, count, seed)


def find_errors(instances: Iterable[Instance]) -> dict[str, list[float]]:
    """For each trap, by how many percent each of its wrong answers lies above the optimum."""
    errors: dict[str, list[float]] = {trap: [] for trap in TRAPS}
    for instance in instances:
        optimum = _makespan(instance, "bnb-basic")
        for trap, answer_of in TRAPS.items():
            if (answer := answer_of(instance)) != optimum:
                errors[trap].append(100 * (answer - optimum) / optimum)
    return errors
