"""The checks of a formulation: its optimum, and its feasible set one sequence at a time."""

import math
from collections import deque
from collections.abc import Collection, Iterator
from dataclasses import replace
from random import Random

from ....solvers.mip.matrix import Linear
from ..instances.case import Case
from ..settings import ValidationSettings
from .checked_model import CheckedModel, rearrangements
from .confirmed_solve import Answer, ConfirmedSolver, agree
from .exclusions import Exclusions, matcher, without_rows
from .subject import Check, Finding, Subject
from .true_answers import Order, Undecided

WINDOW = 3
#: Start times fix an order far less firmly than binaries do, and leave a hard problem. In a large
#: model they are also held this near to the true ones, which leaves room for one wrong step.
NEAR, MOST_NONZEROS_FOR_FREE_STARTS = 3, 800
MOST_OPTIMAL_ORDERS = 24
#: Up to this size it is quick to find a model's own optimum.
MAX_JOBS_TO_SOLVE = 4

ONLY_BOUNDED_BELOW = (
    "The objective is only bounded below, which is legitimate. Its largest value then shows "
    "nothing, so waiting and slow runs were sought on instances where they would pay."
)
MISLED = (
    "At its usual tolerances HiGHS gave a wrong value in {count} of the solves, which an exact "
    "re-solve put right. That is no fault of logic, but a smaller M would make the model safer."
)


class LossUndecided(Undecided):
    """The model excludes an optimal sequence, and no solve could tell whether it keeps another."""


class Checker:
    """Runs the checks for a subject. A check raises Undecided if a solve reaches its limit.

    Attributes
    ----------
    may_exclude
        Whether an excluded sequence is no finding, so long as an optimal one is left.
    is_cut
        Says by its name whether a row may exclude sequences, if only some may.
    """

    def __init__(
        self,
        subject: Subject,
        solver: ConfirmedSolver,
        exclusions: Exclusions,
        settings: ValidationSettings,
    ) -> None:
        self.subject, self.solver, self.exclusions = subject, solver, exclusions
        self.may_exclude = settings.may_exclude
        self.is_cut = None if settings.cut_rows is None else matcher(settings.cut_rows)

    def findings(
        self, program: CheckedModel, case: Case, checks: Collection[Check]
    ) -> Iterator[Finding | None]:
        """With `KEPT`, several sequences are fixed in turn, and otherwise the case's own."""
        if Check.OPTIMUM in checks or program.kind == "none":
            yield self.optimum(program, case)
        if program.kind == "none":
            return
        orders = case.orders if Check.KEPT in checks else [case.order]
        admitted = []
        for order in orders if Check.SMALLEST in checks else ():
            finding = self.smallest(program, case, order, sure=not self.may_exclude)
            if finding is None:
                admitted.append(order)
            elif finding.too_low:
                yield finding
            else:
                yield self._excluded(program, case, order)
                if not self.may_exclude:
                    self.may_exclude = True  # One is enough; now, is an optimum ever lost?
                    yield finding
        # An optimum may also be lost if the one sequence that was tried is optimal and excluded.
        may_be_lost = Check.KEPT in checks or (
            Check.SMALLEST in checks and not admitted and case.value(case.order) == case.optimum
        )
        if may_be_lost and Check.OPTIMUM not in checks:
            yield self.keeps_an_optimum(program, case, admitted)
        # An objective that has always had slack will go on having it.
        is_slack = (
            self.subject.remarks[ONLY_BOUNDED_BELOW] > 20 + self.subject.counts[Check.LARGEST]
        )
        # Where no date makes a job faster, no delay pays, and a right model may allow any.
        may_delay = case.allow_idle or (case.instance.v >= case.instance.u).all()
        if Check.LARGEST in checks and program.fixes_order and not (may_delay or is_slack):
            yield from (self.largest(program, case, order) for order in admitted[:2])
        if Check.SEQUENCE in checks and program.fixes_order:
            yield self.partly_fixed(program, case)

    def smallest(
        self, program: CheckedModel, case: Case, order: Order, sure: bool = True
    ) -> Finding | None:
        """With the sequence fixed, the smallest value must be the evaluator's."""
        true = case.value(order)
        fixed = program.with_sequence(order, case.allow_idle).minimizing()
        found, point = math.inf, None
        if _is_slow_to_fix(program):
            found, point, _ = self.solver.settle(fixed.near(case, order, NEAR), true, sure=False)
        if found > true and not agree(found, true):
            found, point, _ = self._settle(Check.SMALLEST, fixed, true, sure=sure)
        else:
            self.subject.counts[Check.SMALLEST] += 1
        if agree(found, true):
            return None
        if found < true and not program.fixes_order and found > case.optimum - 0.5:
            found = math.inf  # The solver may have used another sequence.
        return Finding(Check.SMALLEST, case, order, true, found, point=point)

    def without_cut_rows(self, program: CheckedModel, case: Case, order: Order) -> Finding | None:
        """Once the rows that may exclude sequences are left out, this one must be admitted."""
        if self.is_cut is None or not program.fixes_order:
            return None
        finding = self.smallest(without_rows(program, self.is_cut), case, order)
        self.subject.counts.update({Check.SMALLEST: -1, Check.UNCUT: 1})
        return replace(finding, check=Check.UNCUT) if finding and finding.is_exclusion else None

    def largest(self, program: CheckedModel, case: Case, order: Order) -> Finding | None:
        """A slack objective takes every value above the true one; a wrong run leaves a gap."""
        fixed, true = (
            program.with_sequence(order, case.allow_idle).minimizing(sign=-1),
            case.value(order),
        )
        fixed = fixed.near(case, order, NEAR) if _is_slow_to_fix(program) else fixed
        just_above = self._settle(
            Check.LARGEST, fixed.up_to(true + max(case.instance.counted_weights)), true, -1
        ).value
        if not agree(just_above, true):
            self.subject.counts[Check.LARGEST] -= 1
            self.subject.remarks[ONLY_BOUNDED_BELOW] += 1
            return None
        costs = (case.instance.cost_of(j, 2 * case.work + 2) for j in order)
        ceiling = case.scope.problem.goal.combine(costs)
        top, point, _ = self.solver.settle(fixed.up_to(ceiling), true, -1)
        is_gap = true + 0.5 < top < math.inf
        return Finding(Check.LARGEST, case, order, true, top, point=point) if is_gap else None

    def optimum(self, program: CheckedModel, case: Case) -> Finding | None:
        """Left to itself, the model must reach the optimum, with a sequence that does."""
        answer = self._settle(Check.OPTIMUM, program, case.optimum)
        order = _order_at(program, answer)
        if not agree(answer.value, case.optimum):
            found, point, _ = answer
            shown = order if found < case.optimum and point is not None else case.best
            return Finding(Check.OPTIMUM, case, shown, case.optimum, found, point=point)
        if program.kind == "none" or not program.fixes_order:
            return None
        if order and case.value(order) == case.optimum:
            return None
        # The value is right, but the order does not achieve it. Unless that was a leak through M:
        point = self.solver.polished(program.matrix, answer.point)
        if point is None or not agree(program.objective.at(point), case.optimum):
            return None
        if (order := _order_at(program, Answer(case.optimum, point))) is None:
            return Finding(Check.SEQUENCE, case, point=point)
        finding = self.smallest(program, case, order)
        return finding if finding and finding.too_low else None

    def keeps_an_optimum(
        self, program: CheckedModel, case: Case, admitted: Collection[Order] = ()
    ) -> Finding | None:
        """Some optimal sequence must be left. Fixing each in turn is far quicker than a solve."""
        if not any(case.value(order) == case.optimum for order in admitted):
            for order in case.optimal_orders[:MOST_OPTIMAL_ORDERS]:
                finding = self.smallest(program, case, order, sure=False)
                if finding is None:
                    break
                if finding.too_low:
                    return finding
                if order == case.best and (finding := self._excluded(program, case, order)):
                    return finding
            else:
                try:
                    return self._after_exclusion(program, case)
                except Undecided:
                    raise LossUndecided from None
        self.subject.counts[Check.KEPT] += 1
        return None

    def partly_fixed(self, program: CheckedModel, case: Case) -> Finding | None:
        """With a few neighbouring positions left free, the model may only rearrange their jobs."""
        rng, n = Random(str(case.jobs)), len(case)
        windows = deque(range(k, min(k + WINDOW, n)) for k in range(0, n - 1, WINDOW - 1))
        while windows:
            window = windows.popleft()
            free = program.with_window(case.order, window)
            free = free.near(case, case.order, 2 * NEAR) if _is_slow_to_fix(program) else free
            best = min(map(case.value, rearrangements(case.order, window)))
            try:
                answer = self._settle(Check.SEQUENCE, free, best, sure=False)
            except Undecided:
                if len(window) == 2:
                    raise
                windows += [window[:-1], window[1:]]  # A weak model is spared a hard solve.
                continue
            if answer.value < best and not agree(answer.value, best):
                order = _order_at(program, answer)
                finding = order and self.smallest(program, case, order)
                if finding and finding.too_low:
                    return finding
                return Finding(Check.SEQUENCE, case, point=answer.point)
            if math.isfinite(answer.value) and not agree(answer.value, best):
                # A cut may explain that, and so may a model that minimises something else.
                least = self.solver.settle(free.minimizing(), best, sure=False).value
                if least < answer.value - 0.5:
                    return self.optimum(program, case)
            is_strict = program.kind != "start" and not _can_tie(program)
            if is_strict and (finding := self._no_sequence(free, case, rng)):
                return finding
        return None

    def _excluded(self, program: CheckedModel, case: Case, order: Order) -> Finding | None:
        """Note which rows exclude this sequence, and whether they may."""
        if program.fixes_order:
            self.exclusions.record(program, replace(case, order=order))
        return self.without_cut_rows(program, case, order)

    def _no_sequence(self, free: CheckedModel, case: Case, rng: Random) -> Finding | None:
        """Push the free binaries in a random direction, and one that is continuous to a half."""
        matrix = free.matrix
        open_ = {
            key: entry
            for key, entry in free.entries.items()
            if any(matrix.lower[i] < matrix.upper[i] for i in entry.terms)
        }
        weights = {i: rng.uniform(-1, 1) for entry in open_.values() for i in entry.terms}
        attempts = [free.minimizing(Linear(weights)).matrix]
        if loose := [key for key, x in open_.items() if not matrix.integer[list(x.terms)].all()]:
            attempts.append(free.minimizing(Linear({})).with_entries({rng.choice(loose): 0.5}))
        for attempt in attempts:
            point = self.solver.confirmed_point(attempt)
            if point is not None and _order_at(free, Answer(0, point)) is None:
                return Finding(Check.SEQUENCE, case, point=point)
        return None

    def _after_exclusion(self, program: CheckedModel, case: Case) -> Finding | None:
        """The optimal sequences that were tried are excluded. Is there another, or was it noise?"""
        if len(case) <= MAX_JOBS_TO_SOLVE:
            return self.optimum(program, case)
        optimal = None if self.subject.infers_order else case.all_optimal_orders()
        if optimal and len(optimal) <= MOST_OPTIMAL_ORDERS:
            for order in optimal:
                finding = self.smallest(program, case, order)
                if finding is None or finding.too_low:
                    return finding
        else:
            capped = program.up_to(case.optimum).minimizing()
            found = self._settle(Check.KEPT, capped, case.optimum).value
            if agree(found, case.optimum):
                return None
            if found < case.optimum:
                return self.optimum(program, case)
        return Finding(Check.KEPT, case, case.best, case.optimum)

    def _settle(
        self, check: Check, program: CheckedModel, true: int, sign: int = 1, sure: bool = True
    ) -> Answer:
        answer = self.solver.settle(program, true, sign, sure)
        self.subject.counts[check] += 1
        if answer.misled:
            self.subject.doubts[MISLED] += 1
        return answer


def _is_slow_to_fix(program: CheckedModel) -> bool:
    return program.kind == "start" and program.matrix.rows.nnz > MOST_NONZEROS_FOR_FREE_STARTS


def _can_tie(program: CheckedModel) -> bool:
    """Whether a job may take no time, and so run both before and after another."""
    return program.kind != "position" and not program.instance.shortest.any(axis=0).all()


def _order_at(program: CheckedModel, answer: Answer) -> Order | None:
    """The sequence that the solution spells, if it does. Jobs that take no time may tie."""
    if answer.point is None or (order := program.order_at(answer.point)) is None:
        return None
    if program.kind == "start" or _can_tie(program):
        return tuple(order)
    wanted = program.entries_for(order).items()
    is_exact = all(abs(program.entries[key].at(answer.point) - x) < 1e-3 for key, x in wanted)
    return tuple(order) if is_exact else None
