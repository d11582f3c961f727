"""Name the cause of a formulation's failure, where further experiments show it."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import cache
from itertools import chain, combinations, islice, permutations, product

import numpy as np

from ....models.errors import InputError
from ....solvers.mip.backends.task import SolverFailure
from ....solvers.mip.matrix import PlainlyInfeasible
from ....solvers.user.loading import UserCodeError
from ..checks.checked_model import CheckedModel
from ..checks.confirmed_solve import ConfirmedSolver, agree
from ..checks.exclusions import Exclusions, group_of
from ..checks.inference import Probe
from ..checks.model import MAX_JOBS_TO_SOLVE
from ..checks.subject import Check, Diagnosis, Finding, Subject
from ..checks.true_answers import Order, Undecided
from ..instances.case import Case, letters
from ..instances.edge_cases import revealing_cases
from ..instances.job import Column, scaled
from .misreadings import TRUTH, Misreading, misreadings
from .rows_at_fault import rows_at_fault
from .times import earliest, times_beside_true_ones, times_of, values_in_words

MOST_WORK_FOR_PANEL = 2.0
PANEL_SIZE = 60
MOST_OPERATIONS_SUSPECTED = 8

CUT_OFF = "A valid schedule is cut off."
ADMITTED = "An impossible schedule is admitted."
NO_SEQUENCE = {
    "position": "Use binaries, and give each job one position and each position one job.",
    "precedes": "Use binaries, and put exactly one job of each pair before the other.",
    "successor": "Use binaries, and let the arcs form one path through all of the jobs.",
    "start": "All machines must take the jobs one at a time, and in the same order.",
}
WRONG_OBJECTIVE = (
    "The objective is wrong: with the {noun} minimised in its place, the model is right on this "
    "instance. Check the objective's expression and its sense."
)
LOST_EPSILON = (
    "A strict inequality rests on an epsilon that is within a solver's tolerances (1e-6 times the "
    "row's M), so it counts as 0. The data are whole numbers: write start < date as "
    "start <= date - 1."
)
BEYOND_WAITING = (
    "Not even waiting achieves the value, so operations overlap, run too fast or are left out."
)
SYMMETRY = "The model admits identical jobs in another order, as symmetry breaking does."
TOO_SMALL = (
    "The usual causes are an M too small, a horizon or a bound too tight, and an unsound cut."
)
CONSTANT = (
    "The model is right when these numbers are made small: an M is too small for them, or a "
    "horizon is. Derive it from the data, dates included."
)
NAMES = (
    "The answer depends on the jobs' names: it is right if they are A, B, C and so on, in that "
    "order. A file may name them anything, so do not sort by name, or read a name as a number."
)
DATE_IGNORED = (
    "The model answers as if {jobs} {did}. Check how the dates are rounded or moved, and the rows "
    "that tie the times to them."
)
OPTIMUM_LOST = "A valid schedule is cut off, and the optimum is lost with it."


class Diagnostician:
    """Experiments on a model that has failed. `probes(True)` solves it on ordinary instances."""

    def __init__(
        self,
        subject: Subject,
        program: Callable[[Case], CheckedModel],
        solver: ConfirmedSolver,
        probes: Callable[[bool], list[Probe]],
        exclusions: Exclusions,
    ) -> None:
        self.subject, self.program, self.solver, self.probes = subject, program, solver, probes
        self.exclusions = exclusions

    def diagnose(self, finding: Finding) -> tuple[Finding, Diagnosis]:
        """What kind of failure this is, its likeliest cause, and the rows or times that show it."""
        program, case = self.program(finding.case), finding.case
        if finding.check is Check.SEQUENCE and finding.point is not None:
            values = values_in_words(program, finding.point)
            return finding, Diagnosis(f"{ADMITTED} {NO_SEQUENCE[program.kind]}", (), values)
        with if_possible():
            if finding.check is Check.KEPT:
                found = self.solver.settle(program, case.optimum).value
                finding = replace(finding, check=Check.OPTIMUM, found=found)
        with if_possible():
            if finding.check is Check.OPTIMUM and self._is_right(program, case.optimum):
                return finding, Diagnosis(WRONG_OBJECTIVE.format(noun=case.scope.problem.goal.noun))
        admitted = finding.too_low or finding.check is Check.LARGEST
        is_lost = finding.check in (Check.OPTIMUM, Check.KEPT) and not admitted
        kind = ADMITTED if admitted else OPTIMUM_LOST if is_lost else CUT_OFF
        causes: list[str] = []
        rows: tuple[str, ...] = ()
        shown = ""
        groups: list[str] = []
        with if_possible():
            if not admitted and finding.order and program.kind != "none":
                groups = self.exclusions.culprits(program, replace(case, order=finding.order))
        with if_possible():
            rows, shown = self._evidence(finding, program, admitted, groups)
        with if_possible():
            causes = self._causes(finding, program, admitted)
        # A group that a schedule needs does not stand out, and unnamed rows are one such group.
        cuts = [group for group in groups if not self.exclusions.is_needed[group]]
        suspects = rows if len(rows) == 1 else [x for x in rows if group_of(x, case.names) in cuts]
        if suspects and (len(rows) == 1 or causes == [TOO_SMALL]):
            kind += f" Look at {', '.join(suspects[:3])}."
        # What was shown comes first, and a mere guess last.
        causes = [kind, *causes] if causes == [TOO_SMALL] else [*causes, kind]
        return finding, Diagnosis(" ".join(causes), rows, shown)

    def _causes(self, finding: Finding, program: CheckedModel, admitted: bool) -> list[str]:
        renamed = replace(finding.case, names=letters(len(finding.case)))
        if renamed != finding.case and self.subject.repeat(renamed, finding.check) is None:
            return [NAMES]
        if reading := self._matching_misreading(finding):
            return [
                _in_words(reading, finding.case),
                *(_coincidence(finding) if reading.waits else []),
            ]
        if not admitted:
            return [self._why_cut_off(finding, program)]
        missed = _date_ignored(finding)
        if program.lost_an_epsilon or missed:
            return missed + [LOST_EPSILON] * program.lost_an_epsilon
        if finding.check is Check.OPTIMUM and finding.order is None and program.kind != "none":
            return [f"Its solution is no sequence. {NO_SEQUENCE[program.kind]}"]
        return _coincidence(finding)

    def _evidence(
        self, finding: Finding, program: CheckedModel, admitted: bool, groups: list[str]
    ) -> tuple[tuple[str, ...], str]:
        case, order, point = finding.case, finding.order, finding.point
        if admitted and (order is None or point is None):
            return (), "" if point is None else values_in_words(program, point)
        assert order is not None
        probes = [
            probe._replace(point=earliest(probe.program, probe.point, self.solver))
            for probe in self.probes(True)
        ]
        times = times_of(program, order, probes, given=not self.subject.infers_order)
        if admitted and point is not None:
            point = earliest(program, point, self.solver)
            return (), times_beside_true_ones(program, case, order, times, point)
        return rows_at_fault(
            program,
            case,
            order,
            times,
            self.solver,
            lambda row: group_of(row, case.names) in groups,
        )

    def _smallest(self, program: CheckedModel, expected: float) -> float:
        return self.solver.settle(program.minimizing(), expected, sure=False).value

    def _is_right(self, program: CheckedModel, expected: float) -> bool:
        return agree(self._smallest(program, expected), expected)

    def _matching_misreading(self, finding: Finding) -> Misreading | None:
        """The reading that gives the model's value here, and on a panel of telling cases too."""
        case, scope = finding.case, finding.case.scope
        is_spent = self.subject.budget.allowance(MOST_WORK_FOR_PANEL)

        @cache
        def observed(probe: Case) -> tuple[Order | None, float]:
            if is_spent():
                raise Undecided
            program = self.program(probe)
            order = None if program.kind == "none" else probe.order
            true = probe.value(order or probe.best)
            return order, self._smallest(
                program.with_sequence(probe.order, self.subject.allow_idle), true
            )

        def fits(reading: Misreading, probe: Case, order: Order | None, value: float) -> bool:
            if order is not None:
                return agree(value, reading.smallest(scope, [probe.jobs[j] for j in order]))
            return len(probe) <= MAX_JOBS_TO_SOLVE and agree(
                value, reading.optimum(scope, probe.jobs)
            )

        def explains_finding(reading: Misreading) -> bool:
            order = None if finding.check is Check.OPTIMUM else finding.order
            if finding.check is Check.LARGEST and order:
                jobs = [case.jobs[j] for j in order]
                return round(finding.found or 0) in reading.values(scope, jobs)
            return finding.found is not None and fits(reading, case, order, finding.found)

        for reading in filter(explains_finding, misreadings(scope)):
            cases = chain.from_iterable(revealing_cases(scope, n, 0, 0) for n in (2, 3))
            panel: Iterator[Case] = islice(filter(self.subject.can_take, cases), PANEL_SIZE)
            if reading.problem is not None:
                # An M that was derived for another problem may be too small for this one.
                panel = (x for x in panel if observed(x)[1] < math.inf)
            if all(fits(reading, x, *observed(x)) for x in panel):
                return reading
        return None

    def _why_cut_off(self, finding: Finding, program: CheckedModel) -> str:
        case, order = finding.case, finding.order or finding.case.order
        twin_orders = (
            other
            for other in (permutations(order) if finding.is_exclusion and case.enumerable else ())
            if other != order and [case.jobs[j] for j in other] == [case.jobs[j] for j in order]
        )
        if any(
            self._is_right(program.with_sequence(x, self.subject.allow_idle), case.value(x))
            for x in twin_orders
        ):
            return SYMMETRY
        if (
            largest := max(job.number(c) for job in case.jobs for c in case.scope.columns)
        ) >= 50 and len(case) <= MAX_JOBS_TO_SOLVE:
            small = case.with_numbers(scaled(case.jobs, lambda time: math.ceil(9 * time / largest)))
            true = small.optimum if program.kind == "none" else small.value(order)
            if self._is_right(
                self.program(small).with_sequence(order, self.subject.allow_idle), true
            ):
                return CONSTANT if self._has_a_constant(case, program) else TOO_SMALL
        return TOO_SMALL

    def _has_a_constant(self, case: Case, program: CheckedModel) -> bool:
        """Whether some large number in the model stays as it is when the data grow."""
        larger = case.with_numbers(scaled(case.jobs, lambda time: time * 10 * case.work))
        if not self.subject.can_take(larger):
            return True
        return bool(_large_numbers(program) & _large_numbers(self.program(larger)))


def _large_numbers(program: CheckedModel) -> set[float]:
    matrix = program.matrix
    numbers = abs(
        np.concatenate([matrix.rows.data, matrix.row_lower, matrix.row_upper, matrix.upper])
    )
    return set(numbers[(numbers >= 20) & np.isfinite(numbers)].tolist())


def if_possible() -> AbstractContextManager[None]:
    """A model that breaks in a further experiment gives no further evidence."""
    return suppress(UserCodeError, InputError, PlainlyInfeasible, SolverFailure, Undecided)


def _in_words(reading: Misreading, case: Case) -> str:
    where = "" if reading.machine is None else f", on machine {reading.machine + 1},"
    text, problem = (
        f"The model answers as if{where} {reading.symptom}. {reading.fix}",
        case.scope.problem,
    )
    return text.format(effect=problem.effect, changed=problem.changed)


def _date_ignored(finding: Finding) -> list[str]:
    """The fewest operations that give the model's value if they take their shorter times."""
    if finding.order is None or _coincidence(finding) not in ([], [BEYOND_WAITING]):
        return []
    case, scope = finding.case, finding.case.scope
    operations = product(finding.order, scope.machines)
    suspects = [(j, m) for j, m in operations if case.jobs[j].u[m] != case.jobs[j].v[m]]
    few = (combinations(suspects[-MOST_OPERATIONS_SUSPECTED:], k) for k in (1, 2, 3))
    for chosen in chain.from_iterable(few):
        jobs = list(case.jobs)
        for j, m in chosen:
            jobs[j] = jobs[j].with_number(Column("ld", m), scope.always_short)
        if agree(TRUTH.smallest(scope, [jobs[j] for j in finding.order]), finding.found or 0):
            named = (f"job {case.names[j]} on machine {m + 1}" for j, m in chosen)
            did = "learned before" if scope.problem.learns else "kept the normal time past"
            return [DATE_IGNORED.format(jobs=" and ".join(named), did=f"{did} the date")]
    return []


def _coincidence(finding: Finding) -> list[str]:
    """How the model's value compares with the one that waiting allows."""
    case, found = finding.case, finding.found or 0
    if case.allow_idle or not (finding.too_low and case.scope.problem.learns):
        return []
    waiting = replace(case, scope=case.scope._replace(allow_idle=True))
    if finding.check is Check.OPTIMUM or finding.order is None:
        what, value = "the optimum", waiting.optimum
    else:
        what, value = "this sequence's", waiting.value(finding.order)
    if agree(found, value):
        return [f"The value equals {what} with waiting allowed."]
    return [BEYOND_WAITING] if found < value else []
