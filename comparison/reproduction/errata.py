"""How often each of the paper's traps gives a wrong makespan on the paper's own instances."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import product

from ...models.errors import InputError
from ...models.generator import PAPER_WEIGHTS, generate
from ...models.instance import Instance, Time
from ...solvers.solve import solve
from .earliest_states import solve_by_earliest_states

MAX_JOBS = 12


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
    if count < 1:
        raise InputError(f"the count must be 1 or more, not {count}")
    cells = product(range(count), PAPER_WEIGHTS, PAPER_WEIGHTS)
    return [generate(jobs, w1, w2, seed, index=index) for index, w1, w2 in cells]


def find_errors(instances: Iterable[Instance]) -> dict[str, list[float]]:
    """For each trap, by how many percent each of its wrong answers lies above the optimum."""
    errors: dict[str, list[float]] = {trap: [] for trap in TRAPS}
    for instance in instances:
        optimum = _makespan(instance, "bnb-basic")
        for trap, answer_of in TRAPS.items():
            if (answer := answer_of(instance)) != optimum:
                errors[trap].append(100 * (answer - optimum) / optimum)
    return errors
