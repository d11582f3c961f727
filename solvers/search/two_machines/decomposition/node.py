"""One node of the search over modes: bound it, and then list its vectors or divide it in two."""

from typing import NamedTuple

import numpy as np

from ...evaluator import Floats
from ...memory import MemoryBudget
from ..bounds.modes import LEARNS
from .inequalities import Inequalities, load_inequalities, presolve
from .listing import Vectors, importance, list_vectors
from .modes import Modes, worst_overtaking
from .parameters import DecompositionParameters
from .preemptive import screen
from .problem import ModeProblem
from .surrogate import solve_relaxation, tightest_rows

#: The work units of any node, of each load in its rows, and of its LP.
NODE_WORK, LOAD_WORK, LP_WORK = 1_000_000, 20, 8_000_000


class Node(NamedTuple):
    """The schedules with these modes."""

    modes: Modes
    #: Whether it belongs to the relaxation, in which only one machine's modes are told apart.
    is_relaxed: bool


class Expansion(NamedTuple):
    """A node's children, with the most promising last, and vectors that passed every test.

    If there are no children, the vectors are all that is left of the node. Otherwise they are a
    sample, in which to look for a better schedule.
    """

    children: list[Node]
    vectors: list[Vectors]
    work: int


def expand(
    node: Node, problem: ModeProblem, tuning: DecompositionParameters, memory: MemoryBudget
) -> Expansion:
    target, may_wait, n = problem.target, problem.may_wait, len(node.modes.possible)
    modes = node.modes.only(problem.modes.possible)
    modes = (modes if may_wait else modes.without_gaps()).ending_by(target)
    if not modes.possible.any(axis=1).all():
        return Expansion([], [], NODE_WORK)
    rows = load_inequalities(modes, problem, memory)
    work = NODE_WORK + LOAD_WORK * rows.loads.size
    if (presolved := presolve(rows, modes.possible)) is None:
        return Expansion([], [], work)

    rows, possible = presolved
    relaxation = solve_relaxation(rows, possible)
    work += LP_WORK if len(rows.capacities) else 0
    few_rows = tightest_rows(rows, relaxation, tuning.listed_rows)
    if (presolved := presolve(few_rows, possible)) is None:
        return Expansion([], [], work)

    few_rows, possible = presolved
    modes = modes.only(possible)
    listing = list_vectors(few_rows, possible, tuning.max_vectors, tuning.listing_work * n)
    vectors = listing.vectors if listing.is_complete else listing.vectors[: tuning.sample_size]
    survivors, screening_work = screen(modes, vectors, target, may_wait)
    work += listing.work + screening_work
    if listing.is_complete and len(survivors) <= tuning.max_survivors:
        return Expansion([], list(survivors), work)

    overrun, date1, date2 = worst_overtaking(modes, relaxation.shares, target, may_wait)
    cases = modes.either_date_first(date1, date2)
    is_progress = all(case.has_later_releases(modes) for case in cases)
    if overrun <= tuning.min_overrun * target / n or not is_progress:
        cases = _learning_or_not(modes, few_rows, relaxation.shares)
    children = [Node(case, node.is_relaxed) for case in cases]
    return Expansion(children, list(survivors[:1]), work)


def _learning_or_not(modes: Modes, rows: Inequalities, shares: Floats) -> tuple[Modes, Modes]:
    """Decide an important operation on which the LP is undecided. Its preference comes last."""
    learned = shares[rows.jobs] @ LEARNS.T
    doubts = np.minimum(learned, 1 - learned) + 0.01
    scores = doubts * importance(rows, modes.possible[rows.jobs])[:, None]
    scores[~modes.open_operations[rows.jobs]] = -np.inf
    k, machine = np.unravel_index(scores.argmax(), scores.shape)
    is_other_job = (np.arange(len(shares)) != rows.jobs[k])[:, None]
    preferred = LEARNS[machine] == (learned[k, machine] >= 0.5)
    return modes.only(is_other_job | ~preferred), modes.only(is_other_job | preferred)
