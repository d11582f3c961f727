"""From a sequence that a model excludes, search for an instance on which it is the only optimum.

An unsound dominance rule may lose the optimum on one random instance in a thousand, but it excludes
some good sequence on most. This local search changes the instance's numbers so that such a sequence
gains on its rivals, for as long as the model goes on excluding it. The evaluator ranks many changes
at once, and the model, which is slow to build, is asked about the promising ones only.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count, permutations, product
from random import Random

import numpy as np

from ....models.generator import MAX_JOB_WEIGHT
from ..checks.true_answers import Ints, Order, all_orders, values
from .case import Case
from .variant import DATE, WEIGHT, Row, U, V

SEARCHED = "the counterexample search"
MAX_JOBS_FOR_ALL_RIVALS = 5
NEIGHBOURS = 30
STEPS_A_JOB = 8
RIVALS_ASKED = 3
Cell = tuple[int, int]  # A job, and one of its numbers.
Excludes = Callable[[Case], bool]  # Whether the model excludes the case's own sequence.


def one_search(start: Case, excludes: Excludes, max_jobs: int, rng: Random) -> Iterator[Case]:
    """One search. It is quickest on few jobs, but may need one or two more than the rule does."""
    case = _fewest_jobs(replace(start, family=SEARCHED), excludes)
    yield case
    # A follower that is slower than all the others may lift the exclusion, and a usual one not.
    usual = max(2, int(case.instance.u.max()))
    for _ in range(min(rng.choice([0, 1, 1, 2]), max_jobs - len(case))):
        longer = (with_follower(case, slow) for slow in (None, usual, rng.randint(2, usual), 2))
        if followed := next(filter(excludes, longer), None):
            yield (case := followed)
    yield from local_search(case, excludes, rng)


def _fewest_jobs(case: Case, excludes: Excludes) -> Case:
    """Drop jobs while the sequence stays excluded. Later dates may move with their starts."""
    for position in reversed(range(len(case))):
        if len(case) <= 2:
            break
        fewer = case.with_jobs([j for j in range(len(case)) if j != case.order[position]])
        kept = case.order[:position] + case.order[position + 1 :]
        rows = [list(row) for row in fewer.rows]
        for (old, new), m in product(zip(kept, fewer.order, strict=True), case.variant.machines):
            shift = fewer.starts[new][m] - case.starts[old][m]
            rows[new][3 * m + DATE] = max(0, rows[new][3 * m + DATE] + shift)
        candidates = dict.fromkeys([fewer, fewer.with_rows(list(map(tuple, rows)))])
        case = next(filter(excludes, candidates), case)
    return case


def local_search(start: Case, excludes: Excludes, rng: Random) -> Iterator[Case]:
    """Cases on which the model excludes their own sequence although no rival is better."""
    case = _best_excluded(replace(start, family=SEARCHED), excludes)
    rivals = rivals_of(case.order)
    # A cell is changed less often once a change to it has made the model admit the sequence.
    refusals: Counter[Cell] = Counter()
    for step in range(1, STEPS_A_JOB * len(case) if len(rivals) else 0):
        if step % len(case) == 0:
            case = _best_excluded(case, excludes)
            rivals = rivals_of(case.order)
        tables = np.array([case.rows, *(neighbour(case, rng, refusals) for _ in range(NEIGHBOURS))])
        found = values(case.variant, tables, np.vstack([case.order, rivals]))
        leads = found[:, :1] - found[:, 1:]
        regret = np.maximum(leads + 1, 0).sum(axis=1)  # 0 once the sequence beats every rival.
        # One of the best few, since the very best move tends to undo the reason for the exclusion.
        chosen = 1 + rng.choice(np.argsort(regret[1:], kind="stable")[:4].tolist())
        if regret[chosen] > regret[0]:
            continue
        moved = case.with_rows(list(map(tuple, tables[chosen].tolist())))
        if not excludes(moved):
            refusals.update((j, c) for j, c in np.argwhere(tables[chosen] != tables[0]).tolist())
            continue
        case = moved
        if regret[chosen] == 0 or (case.enumerable and leads[chosen].max() <= 0):
            if case.value(case.order) == case.optimum:
                yield case
            if case.best != case.order:
                rivals = np.vstack([rivals, case.best])


def _best_excluded(case: Case, excludes: Excludes) -> Case:
    """The case with a better sequence that is excluded too, if one of the best rivals is."""
    rivals = np.array([case.order, *rivals_of(case.order)])
    found = values(case.variant, np.array(case.rows), rivals)
    better = [k for k in np.argsort(found, kind="stable")[:RIVALS_ASKED] if found[k] < found[0]]
    others = (replace(case, order=tuple(rivals[k].tolist())) for k in better)
    return next(filter(excludes, others), case)


def followers(case: Case, order: Order, number: int, slow: int) -> list[Row]:
    """Jobs to follow this sequence. Each takes one unit, or `slow` if it starts any sooner."""
    free = [operation.end for operation in case.schedule(order).operations[-1]]
    jobs = [[(slow, 1) for _ in free]] * number
    return case.variant.dated(jobs, lambda k, m, ready: ready, Random(0), free)


def with_follower(case: Case, slow: int | None = None) -> Case:
    """The case with one more job at its end, which is slow if it starts any sooner.

    Most unsound rules assume that finishing earlier is better, and this is what refutes that.
    """
    rows = [*case.rows, *followers(case, case.order, 1, slow or case.work + 1)]
    name = next(str(k) for k in count(len(rows)) if str(k) not in case.names)
    longer = Case.of(SEARCHED, rows, case.variant, (*case.order, len(case)))
    return replace(longer, names=(*case.names, name))


def rivals_of(order: Order) -> Ints:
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


def neighbour(case: Case, rng: Random, refusals: Counter[Cell] | None = None) -> list[Row]:
    """The case's numbers with one or two changed, and seldom one that was often refused."""
    table, variant = [list(row) for row in case.rows], case.variant
    reach = 2 + 2 * case.work // (len(case) * len(variant.machines))
    for _ in range(rng.randint(1, 2)):
        drawn = [(rng.randrange(len(table)), rng.choice(variant.columns)) for _ in range(3)]
        j, c = min(drawn, key=refusals.__getitem__) if refusals else drawn[0]
        if variant.is_weight(c):
            table[j][c] = rng.randint(1, MAX_JOB_WEIGHT)
        elif variant.is_date(c) and rng.random() < 0.7:
            # A date on the operation's start punishes every rival that starts it sooner.
            table[j][c] = case.starts[j][c // 3]
            table[j][c - DATE + U] += rng.choice([0, rng.randint(1, reach)])
        else:
            old, least = table[j][c], 0 if variant.is_date(c) else 1
            new = max(least, old + rng.choice([-1, 1]) * rng.randint(1, reach))
            # Equal numbers may move together, since a rule may rest on their being equal.
            together = [i for i, row in enumerate(table) if row[c] == old]
            for i in rng.choice([[j], [j], together]):
                table[i][c] = new
    for row in table:
        row[V::3] = map(min, row[U:WEIGHT:3], row[V::3])
    return list(map(tuple, table))
