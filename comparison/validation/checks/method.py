"""The checks of a method: whatever it claims must agree with the true optimum."""

from collections.abc import Collection, Iterator

from ....models.errors import InputError
from ....models.formulations.catalog import FORMULATIONS
from ....solvers.method import Method
from ....solvers.solve import Execution, execute, prepare
from ..explain.diagnosis import CUT_OFF
from ..instances.case import Case
from ..instances.scope import Scope
from ..instances.stages import suits_time_index
from .subject import Check, Diagnosis, Finding, Stage, Subject
from .true_answers import Undecided

SOLVE_SECONDS = 60.0  # A guard against a hang.
#: A method that has taken this long is spared the instances that cannot be enumerated.
SLOW_SECONDS = 0.3

REFUSED = "The method refused {count} of the instances as beyond its limits."
TOO_SLOW = "The method is slow, so it was spared {count} of the largest instances."
HEURISTIC = (
    "A heuristic promises no optimum, so only its schedules and bounds were checked. "
    "It missed the optimum on {count} of the instances."
)


class MethodSubject(Subject):
    """A method, run exactly as `solve` runs it."""

    def __init__(
        self,
        method: Method,
        scope: Scope,
        stages: Iterator[Stage],
        must_be_optimal: bool,
    ) -> None:
        super().__init__(method.name, scope)
        self.method = method
        self.must_be_optimal = must_be_optimal
        self._stages = stages
        self._slowest = 0.0

    def prepare(self) -> None:
        prepare(self.method, problem=self.scope.problem)
        if not self.must_be_optimal:
            self.remarks[HEURISTIC] = 0

    def stages(self) -> Iterator[Stage]:
        return self._stages

    def can_take(self, case: Case) -> bool:
        entry = FORMULATIONS.get(str(self.method.arguments.get("formulation")))
        if entry and entry.max_job_ticks and not suits_time_index(case):
            return False
        try:
            if case.enumerable or (self._slowest < SLOW_SECONDS and case.optimal_orders):
                return True
        except Undecided:
            return False
        self.remarks[TOO_SLOW] += 1
        return False

    def examine(self, case: Case, checks: Collection[Check]) -> Iterator[Finding]:
        try:
            result, claim, *_ = self._run(self.method, case)
        except InputError:
            self.remarks[REFUSED] += 1
            return
        self.counts[Check.OPTIMUM if self.must_be_optimal else Check.RUNS] += 1
        self._slowest = max(self._slowest, result.seconds)
        if (
            claim.lower_bound is not None
            and claim.lower_bound > case.optimum
            and not result.schedule
        ):
            yield Finding(Check.BOUND, case, case.best, case.optimum, claim.lower_bound)
        elif result.schedule is None:
            yield Finding(Check.RUNS, case, detail=result.message or "it found no schedule")
        elif self.must_be_optimal and result.value != case.optimum:
            yield Finding(Check.OPTIMUM, case, case.best, case.optimum, result.value)
        elif result.lower_bound is not None and result.lower_bound > case.optimum:
            yield Finding(Check.BOUND, case, case.best, case.optimum, result.lower_bound)
        elif self.method.kind == "exact" and result.status != "optimal":
            cause = result.message or "it found the optimum, but did not prove it"
            yield Finding(Check.RUNS, case, detail=cause)
        elif result.value != case.optimum:
            self.remarks[HEURISTIC] += 1

    def diagnose(self, finding: Finding) -> tuple[Finding, Diagnosis]:
        """Switch the method's rules off one at a time, to see which of them does the harm."""
        if finding.detail:
            return finding, Diagnosis(finding.detail)
        case, causes = finding.case, [CUT_OFF]
        for switch in (key for key, kind in self.method.options.items() if kind is bool):
            if (
                self._run(self.method.with_options({switch: False}), case).result.value
                == case.optimum
            ):
                causes.append(f"With {switch}=false, the method finds it.")
        return finding, Diagnosis(" ".join(causes))

    def _run(self, method: Method, case: Case) -> Execution:
        limit = None if method.default_time_limit else SOLVE_SECONDS
        return execute(case.instance, method, time_limit=limit, allow_idle=case.allow_idle)
