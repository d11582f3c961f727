"""A formulation as a subject: how it is built, and what its size and form let us check."""

import logging
import math
import traceback
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile
from random import Random

from ....models.errors import InputError
from ....solvers.mip.backends.task import SolverFailure
from ....solvers.mip.backends.trust import MAX_RANGE, coefficient_range
from ....solvers.mip.compiled import CompiledModel
from ....solvers.mip.matrix import PlainlyInfeasible
from ....solvers.user.loading import UserCodeError
from ..explain.diagnosis import Diagnostician
from ..explain.interface import misread_order
from ..instances import stages as suites
from ..instances.case import Case
from ..instances.counterexample_search import SEARCHED, search_from, with_follower
from ..instances.one_optimum import probe_cases
from ..settings import ValidationSettings
from .confirmed_solve import ConfirmedSolver, agree
from .inference import InferredOrder, Probe, inferred_order
from .model import Checker, LossUndecided
from .program import Program
from .subject import Check, Diagnosis, Finding, Stage, Subject
from .true_answers import Undecided

#: Work units for building and compiling a model, and for each of its nonzeros.
BUILD_WORK, NONZERO_WORK = 4e-3, 1e-5
SEARCH_WORK = 3e-3  # For one search, times the square of the number of jobs.
PROBE_WORK = 2.0
MOST_NONZEROS = 1_000_000
#: The paper's times add up to less than this for each job. Within that, M must be safe.
ORDINARY_WORK_A_JOB = 200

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
    "still claim a proof. Derive M from the data: the sum of all normal times, plus 1, will do."
)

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
        super().__init__(name, bool(settings.allow_idle))
        self.settings = settings
        self.budget_multiple = budget_multiple * settings.depth
        self.solver = ConfirmedSolver(self.budget)
        self.checker = Checker(self, self.solver, may_exclude=settings.cuts)
        self.inferred: InferredOrder | None = None
        self.has_order = True
        self.grows_with_time = False
        self._build = build
        self._compiled = lru_cache(maxsize=16)(self._compile)
        self._nonzeros: dict[int, int] = {}
        self._too_many_jobs = math.inf

    def program(self, case: Case) -> Program:
        """The model for this case, with its order inferred if it gives none."""
        program = self._compiled(replace(case, family="", order=()))
        if program.kind == "none" and self.inferred:
            return self.inferred.applied_to(program)
        return program

    def prepare(self) -> Finding | None:
        """See how the model responds to longer times, and where it keeps its order."""
        small = suites.trial_case(self.allow_idle)
        return next(self._guarded(small, self._survey(small)), None)

    def stages(self) -> Iterator[Stage]:
        suite = suites.ModelSuite(
            self.settings, self.budget_multiple, self.has_order, self.grows_with_time
        )
        known = 0
        for stage in suite.stages():
            yield stage
            if len(self.checker.excluded) > 4 * known:  # A gross mistake need not wait.
                known = len(self.checker.excluded)
                yield suite.counterexample_search(self._searched(), share=0.1)
        if self.settings.cuts or self.checker.excluded or not self.has_order:
            yield from suite.stages_for_cuts()
            yield suite.counterexample_search(self._searched(), share=0.6)
            yield suite.counterexample_search(self._searched(few_jobs=False), share=0.4)

    def can_take(self, case: Case) -> bool:
        if self.grows_with_time and not suites.suits_time_index(case):
            self.remarks[TIME_INDEXED] += 1
            return False
        n, sizes = len(case), self._nonzeros
        expected = sizes.get(n, sizes.get(n - 1, 0) ** 2 / (1 + sizes.get(n - 2, math.inf)))
        if expected > MOST_NONZEROS and suites.FEW_JOBS < n < self._too_many_jobs:
            self._too_many_jobs = n
            self.remarks[TOO_LARGE.format(jobs=n)] += 1
        return n < self._too_many_jobs

    def examine(self, case: Case, checks: Collection[Check]) -> Iterator[Finding]:
        return self._guarded(case, self._findings(case, checks))

    def repeat(self, case: Case, check: Check) -> Finding | None:
        def one_check() -> Iterator[Finding | None]:
            program, checker = self.program(case), self.checker
            if check is Check.SMALLEST:
                yield checker.smallest(program, case, case.order)
            elif check is Check.LARGEST:
                yield checker.largest(program, case, case.order)
            elif check is Check.KEPT:
                yield checker.keeps_an_optimum(program, case)
            elif check is Check.SEQUENCE:
                yield checker.partly_fixed(program, case)
            elif check is Check.OPTIMUM:
                yield checker.optimum(program, case)

        return next(self._guarded(case, one_check()), None)

    def diagnose(self, finding: Finding) -> tuple[Finding, Diagnosis]:
        if finding.detail:
            return finding, Diagnosis(finding.detail)
        doctor = Diagnostician(self, self.program, self.solver, self._probes)
        finding, diagnosis = doctor.diagnose(finding)
        if self.inferred and finding.check not in (Check.OPTIMUM, Check.KEPT):
            diagnosis = diagnosis._replace(cause=f"{diagnosis.cause} {self._inference_in_words}")
        return finding, diagnosis

    def _findings(self, case: Case, checks: Collection[Check]) -> Iterator[Finding | None]:
        program = self.program(case)
        yield self._scale(program, case)
        yield from self.checker.findings(program, case, checks)

    def _guarded(self, case: Case, findings: Iterator[Finding | None]) -> Iterator[Finding]:
        """The findings, and whatever goes wrong in building or solving the model as one more."""
        try:
            yield from filter(None, findings)
        except LossUndecided:
            self.undecided.add(case.rows)
        except Undecided:
            self.remarks[OPEN] += 1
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
        rows = [tuple(10 * number for number in row) for row in small.rows]
        large = Case.of("", rows, self.allow_idle)
        with suppress(UserCodeError, InputError, PlainlyInfeasible):  # The checks will report it.
            second = self.program(large).matrix.rows
            self.grows_with_time = second.nnz > 3 * first.matrix.rows.nnz
            largest = abs(second.data).max(initial=0)
            if largest == abs(first.matrix.rows.data).max(initial=0) > large.work:
                self.remarks[CONSTANT_M.format(m=largest)] += 1
        probes = self._probes(fixed=False)
        if first.kind != "none":
            if mistake := misread_order(probes):
                yield Finding(Check.INTERFACE, small, detail=mistake)
            return
        self.inferred = inferred_order(probes)
        self.has_order = self.infers_order = self.inferred is not None
        self.checker.may_exclude = True
        self.remarks[self._inference_in_words] += 1

    @property
    def _inference_in_words(self) -> str:
        return INFERRED.format(**self.inferred._asdict()) if self.inferred else NO_ORDER

    def _probes(self, fixed: bool) -> list[Probe]:
        """Solutions with the one optimal sequence: fixed if asked, or else found by the model."""
        probes, is_spent = [], self.budget.allowance(PROBE_WORK)
        for case in takewhile(lambda _: not is_spent(), probe_cases(self.allow_idle)):
            with suppress(UserCodeError, InputError, PlainlyInfeasible, SolverFailure):
                program = self.program(case)
                posed = program.with_sequence(case.order).minimizing() if fixed else program
                point = self.solver.solve(posed.matrix).values
                if point is not None and (
                    fixed or agree(program.objective.at(point), case.optimum)
                ):
                    probes.append(Probe(case, program, point))
        return probes

    def _scale(self, program: Program, case: Case) -> Finding | None:
        matrix = program.matrix
        if case.work > ORDINARY_WORK_A_JOB * len(case) or coefficient_range(matrix) <= MAX_RANGE:
            return None
        rows = (matrix.rows[[i]] for i in range(len(matrix.row_lower)))
        spans = [coefficient_range(replace(matrix, rows=row)) for row in rows]
        row = matrix.row_names[spans.index(max(spans))]
        detail = HUGE_M.format(row=row, m=max(spans), work=case.work, most=MAX_RANGE)
        return Finding(Check.SCALE, case, detail=detail)

    def _searched(self, few_jobs: bool = True) -> Iterator[Case]:
        """Search from the excluded sequences that are nearest to optimal, each size in turn."""
        rng = Random(f"steering {self.settings.seed} {self.counts.total()}")
        starts = [x for x in self.checker.excluded if (len(x) <= suites.FEW_JOBS) == few_jobs]
        for start in suites.nearest_first(starts):
            longer = with_follower(start)
            if len(longer) <= self.settings.max_jobs and self._excludes(longer):
                yield longer
                start = rng.choice([start, longer]) if len(start) > 2 else longer
            yield replace(start, family=SEARCHED)
            self.budget.work += SEARCH_WORK * len(start) ** 2
            yield from search_from(start, self._excludes, rng)

    def _excludes(self, case: Case) -> bool:
        with suppress(Undecided, UserCodeError, InputError, PlainlyInfeasible, SolverFailure):
            if self.can_take(case):
                return bool(self.checker.smallest(self.program(case), case, case.order, sure=False))
        return False

    def _compile(self, case: Case) -> Program:
        self.budget.work += BUILD_WORK
        with self.budget.timing():
            program = Program.of(self._build(case))
        self._nonzeros.setdefault(len(case), program.matrix.rows.nnz)
        self.budget.work += NONZERO_WORK * program.matrix.rows.nnz
        return program
