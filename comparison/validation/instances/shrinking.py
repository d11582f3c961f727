"""Make a failing instance smaller for as long as it still fails in the same way."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from ..checks.subject import Check, Finding, Subject
from .case import Case, letters
from .variant import DATE, WEIGHT, Row, U, V, Variant, is_possible, scaled

MOST_WORK = 3.0
MOST_ATTEMPTS = 1000
Cell = tuple[int, int]  # A job, and one of its numbers.


def shrink(subject: Subject, finding: Finding) -> Finding:
    """A finding of the same kind on which no single step below does better."""
    tried, is_spent = {(finding.case.rows, finding.case.names)}, subject.budget.allowance(MOST_WORK)
    while True:
        for case in _smaller(finding):
            if (case.rows, case.names) in tried:
                continue
            if is_spent() or len(tried) > MOST_ATTEMPTS:
                return finding
            tried.add((case.rows, case.names))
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
    for rows in _lower_numbers(case.variant, list(case.rows)):
        if all(map(is_possible, rows)):
            yield case.with_rows(rows)


def _lower_numbers(variant: Variant, rows: list[Row]) -> Iterator[list[Row]]:
    """Large steps first. A start that sits on a date stays there only if both move."""
    yield [(*row[:WEIGHT], 1) for row in rows]
    yield scaled(rows, lambda time: -(-time // 10))
    yield scaled(rows, lambda time: -(-time // 2))
    cells = list(product(range(len(rows)), variant.columns))
    dates = [(j, c) for j, c in cells if variant.is_date(c)]
    if len(variant.machines) > 2:  # Most machines have nothing to do with a failure.
        for m in variant.machines:
            yield [(*row[: 3 * m], 1, 1, 0, *row[3 * m + 3 :]) for row in rows]
    # The cells of a row that may fall together: u with its v, and each number alone.
    moves: list[tuple[int, ...]] = [(3 * m + U, 3 * m + V) for m in variant.machines]
    moves += [(c,) for c in sorted(variant.columns, key=lambda c: c % 3)]
    step = 1 << max(map(max, rows)).bit_length()
    while step := step // 2:
        for j, move in product(range(len(rows)), moves):
            own = [(j, c) for c in move]
            if any(rows[j][c] < step for c in move):
                continue
            twins = [(i, c) for i, c in cells if rows[i] == rows[j] and c in move]
            yield _lowered(rows, own, step)
            yield _lowered(rows, twins, step)
            if not (variant.is_date(move[0]) or variant.is_weight(move[0])):
                yield _lowered(rows, own + dates, step)
                yield from (_lowered(rows, [*own, date], step) for date in dates if step == 1)


def _lowered(rows: list[Row], cells: list[Cell], step: int) -> list[Row]:
    """Only a date may reach 0, so that the example does not look like a freak."""
    table = [list(row) for row in rows]
    for j, c in cells:
        table[j][c] = max(rows[j][c] - step, 0 if c % 3 == DATE else min(rows[j][c], 1))
    return list(map(tuple, table))
