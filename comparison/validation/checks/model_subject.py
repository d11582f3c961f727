"""A formulation as a subject: how it is built, and what its size and form let us check."""

import logging
import math
import traceback
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from itertools import chain, cycle, repeat, takewhile
from random import Random

from ....models.errors import InputError
from ....solvers.mip.backends.task import SolverFailure
from ....solvers.mip.backends.trust import MAX_RANGE, coefficient_range
from ....solvers.mip.compiled import CompiledModel
from ....solvers.mip.matrix import PlainlyInfeasible
from ....solvers.user.loading import UserCodeError
from ..explain.diagnosis import Diagnostician, if_possible
from ..explain.interface import misread_order
from ..instances import stages as suites
from ..instances.assumptions import BadAssumption
from ..instances.case import Case
from ..instances.counterexample_search import one_search
from ..instances.edge_cases import LARGE_WORK
from ..instances.job import scaled
from ..instances.one_optimum import probe_cases
from ..settings import ValidationSettings
from .checked_model import CheckedModel
from .confirmed_solve import ConfirmedSolver, agree
from .exclusions import Exclusions, without_groups, without_rows
from .inference import InferredOrder, Probe, inferred_order
from .model import Checker, LossUndecided
from .subject import Check, Diagnosis, Finding, Stage, Subject
from .true_answers import Undecided

#: Work units for building and compiling a model, and for each of its nonzeros.
BUILD_WORK, NONZERO_WORK = 4e-3, 1e-5
SEARCH_WORK = 3e-4  # For one step of a counterexample search, and each job.
PROBE_WORK = 2.0
MOST_NONZEROS = 1_000_000
#: None of the paper's times is above this. Among such times, M must be safe.
ORDINARY_TIME = 100

NO_ORDER = (
    "The model gives no order of the jobs, and none could be inferred from its variables. So only "
    "optimal values were compared, on fewer instances. Return a stepshop.Formulation that names "
    "the order, for a deeper check."
)
INFERRED = (
    "The model gives no order of the jobs, so its variables {group} were read as {kind}=. As with "
    "--cuts, it may exclude sequences."
)
TIME_INDEXED = (
    "The model grows with the times, so {count} instances with long times were skipped. It met the "
    "paper's magnitudes on a few jobs only, and no larger ones."
)
TOO_LARGE = "The model is too large at {jobs} jobs, so no instance of that size or more was tried."
OPEN = "On {count} instances a check is missing, since no solver gave a firm answer in time."
CONSTANT_M = (
    "The largest coefficient is {m:,.0f} whatever the data. If that is an M, the model fails once "
    "the times add up to about as much."
)
HUGE_M = (
    "The row {row} has an M of {m:,.0f} on an instance whose times add up to {work}. A solver "
    "takes a binary of 0.999999 for 1, so with an M above {most:,} it can miss the optimum and "
    "still claim a proof. Derive M from the data: the sum of all longer times, plus 1, will do."
)
EXCLUDES = (
    "These groups of rows excluded sequences, but were not found to lose an optimum: {groups}."
)
USE_CUT_ROWS = (
    'If they exclude sequences on purpose, validate the model with --cut-rows "{pattern}". Leave '
    "out any group that should exclude nothing: unlike --cuts, this holds all other rows to admit "
    "every sequence."
)
NAME_THE_CUTS = (
    "If some rows exclude sequences on purpose, give them a name of their own, and validate the "
    'model with --cut-rows "NAME*". Plain --cuts would let every row do so.'
)
NO_CUT_ROW = '{cause} Only rows that match "{pattern}" may exclude a sequence.'
NO_CUT_SEEN = 'No row that matches "{pattern}" was seen to exclude a sequence.'

log = logging.getLogger("stepshop")


class ModelSubject(Subject):
    """A formulation, which `build` compiles for a case.

    Each stage's budget, and its number of cases, is multiplied by `budget_multiple`.
    """

    def __init__(
        self,
        name: str,
        build: Callable[[Case], CompiledModel],
        settings: ValidationSettings,
        budget_multiple: float = 1.0,
    ) -> None:
        super().__init__(name, settings.scope)
        self.settings = settings
        self.budget_multiple = budget_multiple * settings.depth
        self.solver = ConfirmedSolver(self.budget)
        self.exclusions = Exclusions(self.program, self.solver)
        self.checker = Checker(self, self.solver, self.exclusions, settings)
        self.figures["excluded_by"] = self.exclusions.counts
        self.inferred: InferredOrder | None = None
        self.has_order = True
        self.grows_with_time = False
        self._build = build
        self._compiled = lru_cache(maxsize=16)(self._compile)
        self._nonzeros: dict[int, int] = {}
        self._too_many_jobs = math.inf

    def program(self, case: Case) -> CheckedModel:
        """The model for this case, with its order inferred if it gives none."""
        program = self._compiled(replace(case, family="", order=()))
        if program.kind == "none" and self.inferred:
            return self.inferred.applied_to(program)
        return program

    def prepare(self) -> Finding | None:
        """See how the model responds to longer times, and where it keeps its order."""
        small = suites.trial_case(self.scope)
        return next(self._guarded(small, self._survey(small)), None)

    def stages(self) -> Iterator[Stage]:
        multiple, form = self.budget_multiple, (self.has_order, self.grows_with_time)
        suite, known = suites.Suite(self.settings, multiple, multiple, *form), 0
        for stage in chain(suite.small_stages(), suite.larger_stages()):
            yield stage
            if self.exclusions.counts.total() > 8 * known:  # A gross mistake need not wait.
                known = self.exclusions.counts.total()
                yield suite.counterexample_search(self._searched(), share=0.1)
        if self.settings.may_exclude or self.infers_order or known or not self.has_order:
            yield from suite.stages_for_cuts()
            yield suite.counterexample_search(self._searched(), share=1)

    def can_take(self, case: Case) -> bool:
        if self.grows_with_time and not suites.suits_time_index(case):
            self.remarks[TIME_INDEXED] += 1
            return False
        if case.work > 4 * LARGE_WORK:  # An assumption has made it too large for a solver.
            return False
        n, sizes = len(case), self._nonzeros
        expected = sizes.get(n, sizes.get(n - 1, 0) ** 2 / (1 + sizes.get(n - 2, math.inf)))
        if expected > MOST_NONZEROS and suites.FEW_JOBS < n < self._too_many_jobs:
            self._too_many_jobs = n
            self.doubts[TOO_LARGE.format(jobs=n)] += 1
        return n < self._too_many_jobs

    def examine(self, case: Case, checks: Collection[Check]) -> Iterator[Finding]:
        return self._guarded(case, self._findings(case, checks))

    def repeat(self, case: Case, check: Check) -> Finding | None:
        def one_check() -> Iterator[Finding | None]:
            program, checker = self.program(case), self.checker
            if check is Check.SMALLEST:
                yield checker.smallest(program, case, case.order)
            elif check is Check.UNCUT:
                yield checker.without_cut_rows(program, case, case.order)
            elif check is Check.LARGEST:
                yield checker.largest(program, case, case.order)
            elif check is Check.KEPT:
                yield checker.keeps_an_optimum(program, case)
            elif check is Check.SEQUENCE:
                yield checker.partly_fixed(program, case)
            elif check is Check.OPTIMUM:
                yield checker.optimum(program, case)

        return next(self._guarded(case, one_check()), None)

    def answer(self, case: Case) -> float | None:
        """The smallest value with the case's sequence fixed, if it can be."""
        with if_possible():
            fixed = self.program(case).with_sequence(case.order, self.allow_idle).minimizing()
            if (point := self.solver.solve(fixed.matrix).values) is not None:
                return round(fixed.objective.at(point), 2)
        return None

    def diagnose(self, finding: Finding) -> tuple[Finding, Diagnosis]:
        if finding.detail:
            return finding, Diagnosis(finding.detail)
        is_cut = self.checker.is_cut if finding.check is Check.UNCUT else None

        def program(case: Case) -> CheckedModel:
            return without_rows(self.program(case), is_cut) if is_cut else self.program(case)

        doctor = Diagnostician(self, program, self.solver, self._probes, self.exclusions)
        finding, diagnosis = doctor.diagnose(finding)
        if is_cut:
            cause = NO_CUT_ROW.format(cause=diagnosis.cause, pattern=self.settings.cut_rows)
            diagnosis = diagnosis._replace(cause=cause)
        if self.inferred and finding.check not in (Check.OPTIMUM, Check.KEPT):
            diagnosis = diagnosis._replace(cause=f"{diagnosis.cause} {self._inference_in_words}")
        return finding, diagnosis

    def notes(self) -> list[str]:
        notes, pattern = super().notes(), self.settings.cut_rows
        if counts := self.exclusions.counts:
            groups = ", ".join(
                f"{group} ({count:,} of those tried)" for group, count in counts.most_common()
            )
            advice = "" if pattern else f" {self.advice_on_exclusions()}"
            notes.append(EXCLUDES.format(groups=groups) + advice)
        elif pattern:
            notes.append(NO_CUT_SEEN.format(pattern=pattern))
        return notes

    def advice_on_exclusions(self) -> str:
        groups = self.exclusions.counts
        if not groups or any(self.exclusions.is_needed.get(group) for group in groups):
            return NAME_THE_CUTS
        return USE_CUT_ROWS.format(pattern="|".join(groups))

    def _findings(self, case: Case, checks: Collection[Check]) -> Iterator[Finding | None]:
        program = self.program(case)
        yield self._scale(program, case)
        yield from self.checker.findings(program, case, checks)

    def _guarded(self, case: Case, findings: Iterator[Finding | None]) -> Iterator[Finding]:
        """The findings, and whatever goes wrong in building or solving the model as one more."""
        try:
            yield from filter(None, findings)
        except BadAssumption:
            raise
        except LossUndecided:
            self.undecided.add(case.jobs)
        except Undecided:
            self.doubts[OPEN] += 1
        except PlainlyInfeasible as error:
            with suppress(Undecided):
                cause = f"A valid schedule is cut off: {error}."
                yield Finding(Check.OPTIMUM, case, case.best, case.optimum, math.inf, cause)
        except InputError as error:
            when = f" (with n = {len(case)} jobs)" if self.counts.total() else ""
            yield Finding(Check.INTERFACE, case, detail=f"{error}{when}")
        except (UserCodeError, SolverFailure) as error:
            log.debug("".join(traceback.format_exception(error)))
            yield Finding(Check.RUNS, case, detail=str(error))

    def _survey(self, small: Case) -> Iterator[Finding | None]:
        first = self.program(small)
        yield self._scale(first, small)
        large = small.with_numbers(scaled(small.jobs, lambda time: 10 * time))
        with if_possible():  # The checks will report it.
            second = self.program(large).matrix.rows
            largest = abs(second.data).max(initial=0)
            if largest == abs(first.matrix.rows.data).max(initial=0) > large.work:
                self.doubts[CONSTANT_M.format(m=largest)] += 1
            # A flow over the reachable times grows only if the times are uneven as well.
            uneven = (suites.uneven_case(self.scope, self.settings.max_jobs, x) for x in (1, 101))
            self.grows_with_time = self._grows(small, large) or self._grows(*uneven)
        probes = self._probes(fixed=False)
        if first.kind != "none":
            if mistake := misread_order(probes):
                yield Finding(Check.INTERFACE, small, detail=mistake)
            return
        self.inferred = inferred_order(probes)
        self.has_order = self.infers_order = self.inferred is not None
        self.checker.may_exclude = True
        self.doubts[self._inference_in_words] += 1

    def _grows(self, short: Case, long: Case) -> bool:
        return bool(3 * self.program(short).matrix.rows.nnz < self.program(long).matrix.rows.nnz)

    @property
    def _inference_in_words(self) -> str:
        return INFERRED.format(**self.inferred._asdict()) if self.inferred else NO_ORDER

    def _probes(self, fixed: bool) -> list[Probe]:
        """Solutions with the one optimal sequence: fixed if asked, or else found by the model."""
        probes, is_spent = [], self.budget.allowance(PROBE_WORK)
        for case in takewhile(lambda _: not is_spent(), probe_cases(self.scope)):
            with if_possible():
                program = self.program(case)
                posed = (
                    program.with_sequence(case.order, self.allow_idle).minimizing()
                    if fixed
                    else program
                )
                point = self.solver.solve(posed.matrix).values
                is_optimal = point is not None and agree(program.objective.at(point), case.optimum)
                if point is not None and (fixed or (is_optimal and len(case.optimal_orders) == 1)):
                    probes.append(Probe(case, program, point))
        return probes

    def _scale(self, program: CheckedModel, case: Case) -> Finding | None:
        matrix, operations = program.matrix, len(case) * len(self.scope.machines)
        if case.work > ORDINARY_TIME * operations or coefficient_range(matrix) <= MAX_RANGE:
            return None
        rows = (matrix.rows[[i]] for i in range(len(matrix.row_lower)))
        spans = [coefficient_range(replace(matrix, rows=row)) for row in rows]
        row = matrix.row_names[spans.index(max(spans))]
        detail = HUGE_M.format(row=row, m=max(spans), work=case.work, most=MAX_RANGE)
        return Finding(Check.SCALE, case, detail=detail)

    def _searched(self) -> Iterator[Case]:
        """Search from the excluded sequences that are nearest to optimal.

        The groups of rows take turns, so that one that seldom excludes anything gets its share.
        """
        rng = Random(f"search {self.settings.seed} {self.counts.total()}")
        starts = self.exclusions.starts
        queues = [zip(repeat(group), cycle(suites.nearest_first(x))) for group, x in starts.items()]
        for group, start in chain.from_iterable(zip(*queues, strict=True)):
            self.budget.work += SEARCH_WORK * len(start)
            excludes = partial(self._excludes, others=set(starts) - {group})
            yield from one_search(start, excludes, self.settings.max_jobs, rng)

    def _excludes(self, case: Case, others: Collection[str]) -> bool:
        """Whether the model excludes the case's sequence even without these groups of rows."""
        self.budget.work += SEARCH_WORK * len(case)
        with if_possible():
            if self.can_take(case):
                program = without_groups(self.program(case), others)
                finding = self.checker.smallest(program, case, case.order, sure=False)
                return finding is not None and not (others and finding.too_low)
        return False

    def _compile(self, case: Case) -> CheckedModel:
        self.budget.work += BUILD_WORK
        with self.budget.timing():
            program = CheckedModel.of(self._build(case))
        self._nonzeros.setdefault(len(case), program.matrix.rows.nnz)
        self.budget.work += NONZERO_WORK * program.matrix.rows.nnz
        return program
