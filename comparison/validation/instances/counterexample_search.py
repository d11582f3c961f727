"""From a sequence that a model excludes, search for an instance on which it is the only optimum.

An unsound dominance rule may lose the optimum on one random instance in a thousand, but it excludes
some good sequence on most. This local search changes the instance's numbers so that such a sequence
gains on its rivals, for as long as the model goes on excluding it. The evaluator ranks many changes
at once, and the model, which is slow to build, is asked about the promising ones only.
The rules of a branch and bound get a like search, from the assertions that are nearest to false.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count, permutations
from random import Random
from typing import Any

import numpy as np

from ....models.generator import MAX_JOB_WEIGHT
from ..checks.subject import Check
from ..checks.tree import Assertion
from ..checks.true_answers import Ints, Order, all_orders, values
from .case import Case
from .job import Cell, Column, Job

SEARCHED = "the counterexample search"
MAX_JOBS_FOR_ALL_RIVALS = 5
NEIGHBOURS = 30
STEPS_A_JOB = 8
RIVALS_ASKED = 3
STEPS_A_CLIMB, MAX_JOBS_TO_CLIMB = 20, 5
Excludes = Callable[[Case], bool]  # Whether the model excludes the case's own sequence.
Latest = Callable[[], Sequence[Assertion]]  # What rules asserted about the latest case.


def one_search(start: Case, excludes: Excludes, max_jobs: int, rng: Random) -> Iterator[Case]:
    """One search. It is quickest on few jobs, but may need one or two more than the rule does."""
    case = _fewest_jobs(replace(start, family=SEARCHED), excludes)
    yield case
    # A follower that is slower than all the others may lift the exclusion, and a usual one not.
    usual = max(2, int(case.instance.longest.max()))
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
        old, jobs = dict(zip(fewer.order, kept, strict=True)), list(fewer.jobs)
        for (j, date), moment in fewer.moments.items():
            shift = moment - case.moments[old[j], date]
            jobs[j] = jobs[j].with_number(date, max(0, jobs[j].number(date) + shift))
        candidates = dict.fromkeys([fewer, fewer.with_numbers(jobs)])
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
        tables = [case.jobs, *(neighbour(case, rng, refusals) for _ in range(NEIGHBOURS))]
        found = values(case.scope, tables, np.vstack([case.order, rivals]))
        leads = found[:, :1] - found[:, 1:]
        regret = np.maximum(leads + 1, 0).sum(axis=1)  # 0 once the sequence beats every rival.
        # One of the best few, since the very best move tends to undo the reason for the exclusion.
        chosen = 1 + rng.choice(np.argsort(regret[1:], kind="stable")[:4].tolist())
        if regret[chosen] > regret[0]:
            continue
        moved = case.with_numbers(tables[chosen])
        if not excludes(moved):
            for j, (old, new) in enumerate(zip(case.jobs, tables[chosen], strict=True)):
                refusals.update(
                    (j, c) for c in case.scope.columns if old.number(c) != new.number(c)
                )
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
    found = case.values(rivals)
    better = [k for k in np.argsort(found, kind="stable")[:RIVALS_ASKED] if found[k] < found[0]]
    others = (replace(case, order=tuple(rivals[k].tolist())) for k in better)
    return next(filter(excludes, others), case)


def climbs(starts: Iterator[Case], latest: Latest, max_jobs: int, rng: Random) -> Iterator[Case]:
    """From each instance on which rules assert something, try to make that false.

    A change is kept if an assertion of the same kind, at the same depth, is as near to false.
    """
    for case in starts:
        yield case
        if not latest():
            continue
        held = rng.choice(latest())
        for _ in range(STEPS_A_CLIMB):
            case = replace(case, family=SEARCHED, order=held.best.prefix)
            may_grow = len(case) < min(MAX_JOBS_TO_CLIMB, max_jobs) and rng.random() < 0.1
            moved = with_follower(case) if may_grow else case.with_numbers(neighbour(case, rng))
            yield moved
            alike = [
                x
                for x in latest()
                if x.check is held.check
                and (x.check is Check.KEPT or len(x.prefix) == len(held.prefix))
            ]
            nearest = max(alike, key=lambda x: (x.excess, rng.random()), default=None)
            if nearest is not None and nearest.excess >= held.excess:
                case, held = moved, nearest


def followers(case: Case, order: Order, number: int, slow: int) -> list[Job]:
    """Jobs to follow this sequence. Each only just takes one unit in place of `slow`."""
    free = [operation.end for operation in case.schedule(order).operations[-1]] if order else []
    times = [[(slow, 1) for _ in case.scope.machines]] * number
    rng = Random(str(case.jobs))
    return case.scope.dated(times, lambda k, m, ready: case.scope.just_short(ready), rng, free)


def with_follower(case: Case, slow: int | None = None) -> Case:
    """The case with one more job at its end, which under learning is slow if it starts any sooner.

    Most unsound rules assume that finishing earlier is better, and this is what refutes that.
    """
    jobs = [*case.jobs, *followers(case, case.order, 1, slow or case.work + 1)]
    name = next(str(k) for k in count(len(jobs)) if str(k) not in case.names)
    longer = Case.of(SEARCHED, jobs, case.scope, (*case.order, len(case)))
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


def neighbour(case: Case, rng: Random, refusals: Counter[Cell] | None = None) -> list[Job]:
    """The case's numbers with one or two changed, and seldom one that was often refused."""
    jobs, scope, columns = list(case.jobs), case.scope, case.scope.columns
    reach = 2 + 2 * case.work // (len(case) * len(scope.machines))
    longer, shorter = ("u", "v") if scope.problem.learns else ("v", "u")
    for _ in range(rng.randint(1, 2)):
        drawn = [(rng.randrange(len(jobs)), rng.choice(columns)) for _ in range(3)]
        j, column = min(drawn, key=refusals.__getitem__) if refusals else drawn[0]
        old, moved = jobs[j].number(column), [j]
        if column.quantity == "weight":
            new = rng.randint(1, MAX_JOB_WEIGHT)
        elif column.is_date and rng.random() < 0.7:
            # A date on its edge punishes every rival that moves the job across it.
            new = case.moments[j, column]
            if column.quantity == "ld":
                new, penalty = scope.just_short(new), Column(longer, column.machine)
                raised = jobs[j].number(penalty) + rng.choice([0, rng.randint(1, reach)])
                jobs[j] = jobs[j].with_number(penalty, raised)
        else:
            new = max(0 if column.is_date else 1, old + rng.choice([-1, 1]) * rng.randint(1, reach))
            # Equal numbers may move together, since a rule may rest on their being equal.
            moved = rng.choice(
                [[j], [j], [i for i, x in enumerate(jobs) if x.number(column) == old]]
            )
        for i in moved:
            changed = jobs[i].with_number(column, new)
            least: Any = tuple(map(min, changed.u, changed.v))
            jobs[i] = changed._replace(**{shorter: least})
    return jobs
