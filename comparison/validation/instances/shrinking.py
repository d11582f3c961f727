"""Make a failing instance smaller for as long as it still fails in the same way."""

from collections.abc import Iterator
from itertools import product

from ..checks.subject import Check, Finding, Subject
from ..checks.true_answers import Order
from ..explain.misreadings import Row
from .case import DATES, Case

MOST_WORK = 3.0
MOST_ATTEMPTS = 1000
#: The cells of a row that may fall together: u with its v, and each number alone.
MOVES = ((0, 1), (3, 4), (0,), (3,), (1,), (4,), (2,), (5,))


def shrink(subject: Subject, finding: Finding) -> Finding:
    """A finding of the same kind on which no single step below does better."""
    tried, is_spent = {finding.case.rows}, subject.budget.allowance(MOST_WORK)
    while True:
        for case in _smaller(finding.case, finding.order or finding.case.order):
            if case.rows in tried:
                continue
            if is_spent() or len(tried) > MOST_ATTEMPTS:
                return finding
            tried.add(case.rows)
            again = subject.repeat(case, finding.check)
            if again is not None and _kind(again) == _kind(finding):
                finding = again
                break
        else:
            return finding


def _kind(finding: Finding) -> tuple[object, ...]:
    where = (finding.detail or "").partition(": ")[0] if finding.check is Check.RUNS else None
    # A lost optimum is found by either of two checks, according to the number of jobs.
    return Check.OPTIMUM if finding.check is Check.KEPT else finding.check, finding.too_low, where


def _smaller(case: Case, order: Order) -> Iterator[Case]:
    rows = list(case.rows)
    for gone in range(len(rows) if len(rows) > 1 else 0):
        rest = tuple(j - (j > gone) for j in order if j != gone)
        yield Case.of(case.family, rows[:gone] + rows[gone + 1 :], case.allow_idle, rest)
    for lower in _lower_numbers(rows):
        if all(row[1] <= row[0] and row[4] <= row[3] for row in lower):
            yield Case.of(case.family, lower, case.allow_idle, order)


def _lower_numbers(rows: list[Row]) -> Iterator[list[Row]]:
    """Large steps first. A start that sits on a date stays there only if both move."""
    cells = list(product(range(len(rows)), range(6)))
    dates = [(j, c) for j, c in cells if c in DATES]
    for divisor in (10, 2):
        yield [tuple(-(-number // divisor) for number in row) for row in rows]
    step = 1 << max(map(max, rows)).bit_length()
    while step := step // 2:
        for j, move in product(range(len(rows)), MOVES):
            own = [(j, c) for c in move]
            if any(rows[j][c] < step for c in move):
                continue
            twins = [(i, c) for i, c in cells if rows[i] == rows[j] and c in move]
            yield _lowered(rows, own, step)
            yield _lowered(rows, twins, step)
            if move[0] not in DATES:
                yield _lowered(rows, own + dates, step)
                yield from (_lowered(rows, [*own, date], step) for date in dates if step == 1)


def _lowered(rows: list[Row], cells: list[tuple[int, int]], step: int) -> list[Row]:
    """A time stays above 0, so that the example does not look like a freak."""
    return [
        tuple(
            max(number - step, 0 if c in DATES else min(number, 1)) if (j, c) in cells else number
            for c, number in enumerate(row)
        )
        for j, row in enumerate(rows)
    ]
