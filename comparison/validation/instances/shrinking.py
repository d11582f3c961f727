"""Make a failing instance smaller for as long as it still fails in the same way."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from ..checks.subject import Check, Finding, Subject
from .case import Case, letters
from .job import NEVER, Cell, Column, Job, scaled
from .scope import Scope

MOST_WORK = 3.0
MOST_ATTEMPTS = 1000


def shrink(subject: Subject, finding: Finding) -> Finding:
    """A finding of the same kind on which no single step below does better."""
    tried, is_spent = {(finding.case.jobs, finding.case.names)}, subject.budget.allowance(MOST_WORK)
    while True:
        for case in _smaller(finding):
            # An assumption may raise the numbers that were lowered.
            if (case.jobs, case.names) in tried or _size(case) > _size(finding.case):
                continue
            if is_spent() or len(tried) > MOST_ATTEMPTS:
                return finding
            tried.add((case.jobs, case.names))
            again = subject.repeat(case, finding.check)
            if again is not None and _kind(again) == _kind(finding):
                finding = again
                break
        else:
            return finding


def _size(case: Case) -> tuple[int, int]:
    return len(case), sum(job.number(c) for job, c in product(case.jobs, case.scope.columns))


def _kind(finding: Finding) -> tuple[object, ...]:
    where = (finding.detail or "").partition(": ")[0] if finding.check is Check.RUNS else None
    # A lost optimum is found by either of two checks, according to the number of jobs.
    return Check.OPTIMUM if finding.check is Check.KEPT else finding.check, finding.too_low, where


def _smaller(finding: Finding) -> Iterator[Case]:
    case, n = finding.case, len(finding.case)
    if finding.order and len(finding.order) == n:
        case = replace(case, order=finding.order)
    yield replace(case, names=letters(n))
    if set(case.names) != set(letters(n)):
        # If only the order of the names matters, letters in that order will do.
        by_rank = dict(zip(sorted(case.names), letters(n), strict=True))
        yield replace(case, names=tuple(by_rank[name] for name in case.names))
    for gone in range(n if n > 1 else 0):
        fewer = case.with_jobs([j for j in range(n) if j != gone])
        yield replace(fewer, names=letters(n - 1)) if case.names == letters(n) else fewer
    for jobs in _lower_numbers(case.scope, list(case.jobs)):
        if all(map(case.scope.allows, jobs)) and tuple(jobs) != case.jobs:
            yield case.with_numbers(jobs)


def _lower_numbers(scope: Scope, jobs: list[Job]) -> Iterator[list[Job]]:
    """Large steps first. A start that sits on a date stays there only if both move."""
    yield [job._replace(weight=1) for job in jobs]
    yield scaled(jobs, lambda time: -(-time // 10))
    yield scaled(jobs, lambda time: -(-time // 2))
    cells = list(product(range(len(jobs)), scope.columns))
    dates = [(j, c) for j, c in cells if c.is_date]
    if len(scope.machines) > 2:  # Most machines have nothing to do with a failure.
        for m in scope.machines:
            yield _lowered(jobs, [(j, c) for j, c in cells if c.machine == m], NEVER)
    # The numbers of a job that may fall together: u with its v, and each number alone.
    moves = [[Column("u", m), Column("v", m)] for m in scope.machines]
    moves += [[c] for c in sorted(scope.columns, key=lambda c: (c.is_date, c.quantity))]
    step = 1 << max(jobs[j].number(c) for j, c in cells).bit_length()
    while step := step // 2:
        for j, move in product(range(len(jobs)), moves):
            own = [(j, c) for c in move]
            if any(jobs[j].number(c) < step for c in move):
                continue
            twins = [(i, c) for i, c in cells if jobs[i] == jobs[j] and c in move]
            yield _lowered(jobs, own, step)
            yield _lowered(jobs, twins, step)
            if move[0].quantity in ("u", "v"):
                yield _lowered(jobs, own + dates, step)
                yield from (_lowered(jobs, [*own, date], step) for date in dates if step == 1)


def _lowered(jobs: list[Job], cells: list[Cell], step: int) -> list[Job]:
    """Only a date may reach 0, so that the example does not look like a freak."""
    lowered = list(jobs)
    for j, column in cells:
        old = jobs[j].number(column)
        least = 0 if column.is_date else min(old, 1)
        lowered[j] = lowered[j].with_number(column, max(old - step, least))
    return lowered
