"""From a sequence that a model excludes, search for an instance on which it is the only optimum.

An unsound dominance rule may lose the optimum on one random instance in a thousand, but it excludes
some good sequence on most. This local search changes the instance's numbers so that such a sequence
gains on its rivals, for as long as the model goes on excluding it. The evaluator ranks many changes
at once, and the model, which is slow to build, is asked about the promising ones only.
"""

from collections.abc import Callable, Iterator
from itertools import permutations
from random import Random

import numpy as np

from ..checks.true_answers import Ints, Order, all_orders, makespans
from .case import DATES, Case

SEARCHED = "the counterexample search"
MAX_JOBS_FOR_ALL_RIVALS = 5
NEIGHBOURS = 40
STEPS_A_JOB = 10
Cell = tuple[int, int]  # A job, and one of its six numbers.


def search_from(start: Case, excludes: Callable[[Case], bool], rng: Random) -> Iterator[Case]:
    """Cases on which the model excludes `start.order` although none of its rivals is better."""
    case, rivals = start, _rivals(start.order)
    # A cell is changed less often once a change to it has made the model admit the sequence.
    weights = {(j, c): 1.0 for j in range(len(case)) for c in range(6)}
    for _ in range(STEPS_A_JOB * len(case) if len(rivals) else 0):
        moves = [_neighbour(case, weights, rng) for _ in range(NEIGHBOURS)]
        tables = np.array([case.rows, *(table for table, _ in moves)])
        values = makespans(tables, np.vstack([case.order, rivals]), case.allow_idle)
        leads = values[:, :1] - values[:, 1:]
        regret = np.maximum(leads + 1, 0).sum(axis=1)  # 0 once the sequence beats every rival.
        # One of the best few, since the very best move tends to undo the reason for the exclusion.
        chosen = rng.choice(np.argsort(regret[1:], kind="stable")[:4].tolist())
        if regret[1 + chosen] > regret[0]:
            continue
        table, cells = moves[chosen]
        moved = Case.of(SEARCHED, list(map(tuple, table)), case.allow_idle, case.order)
        if not excludes(moved):
            weights.update({cell: weights[cell] / 4 for cell in cells})
            continue
        case = moved
        if regret[1 + chosen] == 0 or (case.enumerable and leads[1 + chosen].max() <= 0):
            if case.makespan(case.order) == case.optimum:
                yield case
            if case.best != case.order:
                rivals = np.vstack([rivals, case.best])


def with_follower(case: Case) -> Case:
    """The case with one more job at its end, which is slow if it starts any sooner.

    Most unsound rules assume that finishing earlier is better, and this is what refutes that.
    """
    last, slow = case.schedule(case.order).jobs[-1], case.work + 1
    follower = (slow, 1, int(last.end1), slow, 1, int(max(last.end1 + 1, last.end2)))
    return Case.of(SEARCHED, [*case.rows, follower], case.allow_idle, (*case.order, len(case)))


def _rivals(order: Order) -> Ints:
    """All other sequences or, for many jobs, those that move one job or swap two."""
    if len(order) <= MAX_JOBS_FOR_ALL_RIVALS:
        others = set(map(tuple, all_orders(len(order)).tolist()))
    else:
        others = set()
        for a, b in permutations(range(len(order)), 2):
            moved, swapped = list(order), list(order)
            moved.insert(b, moved.pop(a))
            swapped[a], swapped[b] = swapped[b], swapped[a]
            others |= {tuple(moved), tuple(swapped)}
    return np.array(sorted(others - {order}))


def _neighbour(
    case: Case, weights: dict[Cell, float], rng: Random
) -> tuple[list[list[int]], list[Cell]]:
    """The case's numbers with one or two changed, and which those are."""
    table, changed = [list(row) for row in case.rows], []
    reach = 2 + case.work // len(case)
    for j, c in rng.choices(list(weights), list(weights.values()), k=rng.randint(1, 2)):
        if c in DATES and rng.random() < 0.7:
            # A date on the operation's start punishes every rival that starts it sooner.
            table[j][c] = case.starts[j][DATES.index(c)]
            table[j][c - 2] += rng.choice([0, rng.randint(1, reach)])
            changed += [(j, c), (j, c - 2)]
            continue
        old = table[j][c]
        new = max(0 if c in DATES else 1, old + rng.choice([-1, 1]) * rng.randint(1, reach))
        # Equal numbers may move together, since a rule may rest on their being equal.
        together = [i for i, row in enumerate(table) if row[c] == old]
        for i in rng.choice([[j], [j], together]):
            table[i][c] = new
            changed.append((i, c))
    for row in table:
        row[1], row[4] = min(row[:2]), min(row[3:5])
    return table, changed
