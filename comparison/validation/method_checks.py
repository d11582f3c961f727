"""The checks of a method: whatever it claims must agree with enumeration."""

from ...models.errors import InputError
from ...solvers.method import Method
from ...solvers.result import Result
from ...solvers.solve import execute
from .cases import Case
from .diagnosis import CUT_OFF
from .subject import Check, Finding, Subject

SOLVE_SECONDS = 60.0  # A guard against a hang.

REFUSED = "The method refused {count} of the instances as beyond its limits."
HEURISTIC = (
    "A heuristic promises no optimum, so only its schedules and bounds were checked. "
    "It missed the optimum on {count} of the instances."
)


class MethodSubject(Subject):
    """A method, run exactly as `solve` runs it."""

    def __init__(self, method: Method, must_be_optimal: bool) -> None:
        super().__init__(method.name)
        self.method = method
        self.must_be_optimal = must_be_optimal

    def prepare(self, allow_idle: bool) -> None:
        self.method.load()
        if not self.must_be_optimal:
            self.remarks[HEURISTIC] = 0

    def examine(self, case: Case) -> Finding | None:
        try:
            result = _run(self.method, case)
        except InputError:
            self.remarks[REFUSED] += 1
            return None
        self.counts[Check.OPTIMUM if self.must_be_optimal else Check.RUNS] += 1
        if result.schedule is None:
            return Finding(Check.RUNS, case, detail=result.message or "it found no schedule")
        if self.must_be_optimal and result.makespan != case.optimum:
            return Finding(Check.OPTIMUM, case, case.best, case.optimum, result.makespan)
        if result.lower_bound is not None and result.lower_bound > case.optimum:
            return Finding(Check.BOUND, case, case.best, case.optimum, result.lower_bound)
        if self.method.kind == "exact" and result.status != "optimal":
            return Finding(Check.RUNS, case, detail="it found the optimum, but did not prove it")
        if result.makespan != case.optimum:
            self.remarks[HEURISTIC] += 1
        return None

    def diagnose(self, finding: Finding) -> str:
        """Switch the method's rules off one at a time, to see which of them does the harm."""
        if finding.detail:
            return finding.detail
        case, causes = finding.case, [CUT_OFF]
        for switch in (key for key, kind in self.method.options.items() if kind is bool):
            if _run(self.method.with_options({switch: False}), case).makespan == case.optimum:
                causes.append(f"With {switch}=false, the method finds it.")
        return " ".join(causes)


def _run(method: Method, case: Case) -> Result:
    limit = None if method.default_time_limit else SOLVE_SECONDS
    return execute(case.instance, method, time_limit=limit, allow_idle=case.allow_idle).result
