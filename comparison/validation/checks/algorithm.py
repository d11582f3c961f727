"""The checks of a user's algorithm, and the choice between these and the checks of its rules."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Literal

from ....models.errors import InputError
from ....models.formulations.formulation import Formulation
from ....solvers.runtime.run import WarmStart
from ....solvers.solve import Execution, execute
from ....solvers.user.answer import BadAnswer, answer_of
from ....solvers.user.branch_and_bound import BranchAndBound
from ....solvers.user.loading import UserCodeError
from ....solvers.user.method import UserMethod
from ..instances import stages as suites
from ..instances.case import Case
from ..settings import ValidationSettings
from .method import HEURISTIC, REFUSED, MethodSubject
from .rules import RulesSubject, Watched
from .subject import Check, Diagnosis, Finding, Subject

#: A function gets the long limit, until it shows that it uses whatever time it is given.
LONG_SECONDS, SHORT_SECONDS, NO_SECONDS = 4.0, 0.02, 1e-6
JOBS_OF_NO_EFFORT = 3
#: A function may refuse an instance whose times add up to more than this.
HUGE_TICKS = 10**7
#: Up to this many rules, each gets the whole budget. More of them share it.
WHOLE_BUDGETS = 2
#: An algorithm and a rule get this many times a model's instances, and this share of its budgets.
ALGORITHM_COUNTS, ALGORITHM_BUDGETS = 1.5, 0.6
RULE_COUNTS, RULE_BUDGETS = 4, 0.3

USES_ITS_TIME = f"It uses all the time that it is given, so it was given {SHORT_SECONDS} s a run."
OUT_OF_TIME = "It ran out of time on {count} of the instances, and was not held to their optima."
FAILS_IN_A_HURRY = "With too little time to finish, it failed in {count} runs, as in: "
UNPROVED = "Its bound fell short of the optimum on {count} of the instances."
FALSE_BOUND = (
    "A sequence beats its bound. The likely cause is a lower bound that is too high, a rule that "
    "skips this sequence, or a search that stopped early and claimed a proof."
)
MAY_REFUSE = (
    " These times are huge, so suspect an overflow, rounding or a solver's limits. A function may "
    "refuse such an instance by raising stepshop.InputError."
)
NOT_OPTIMAL = "It misses the optimum. If it is not meant to be exact, validate it with --heuristic."


def subjects_for(
    method: UserMethod, settings: ValidationSettings, watched: Watched
) -> Iterator[Subject] | None:
    """What to check of a user's algorithm, or None if the function builds a model."""
    search = method.function
    if isinstance(search, BranchAndBound) and search.rules and not settings.heuristic:
        return _rule_subjects(method.name, search, settings, watched)
    if _builds_a_model(method, settings, watched):
        return None
    return iter([AlgorithmSubject(method, settings, watched)])


def _builds_a_model(method: UserMethod, settings: ValidationSettings, watched: Watched) -> bool:
    case, keywords = suites.trial_case(settings.scope), dict(method.keywords)
    if "report_progress" in method.run_parameters:
        return False
    if "time_limit" in method.run_parameters:
        keywords["time_limit"] = SHORT_SECONDS
    try:
        with watched(case):
            answer = answer_of(method.function, case.instance, case.allow_idle, keywords)
    except (UserCodeError, InputError) as error:  # The checks of either kind will report it.
        return not (isinstance(error, BadAnswer) or settings.heuristic or method.run_parameters)
    return isinstance(answer, Formulation)


def _rule_subjects(
    name: str, search: BranchAndBound, settings: ValidationSettings, watched: Watched
) -> Iterator[Subject]:
    """Each rule by itself, and then together those that skip sequences and have passed."""
    subjects = len(search.rules) + (len(search.lemmas + search.prunes) > 1)
    multiple = suites.ALONE * settings.depth * min(1, WHOLE_BUDGETS / subjects)
    suite = suites.Suite(settings, RULE_COUNTS * multiple, RULE_BUDGETS * multiple)
    seen, sound = Counter[str](), []
    for rule in search.rules:
        seen[rule.name] += 1
        label = rule.name if seen[rule.name] == 1 else f"{rule.name} {seen[rule.name]}"
        yield (subject := RulesSubject(f"{name} [{label}]", [rule], search, suite, watched))
        if rule.kind != "bound" and not subject.has_failed:
            sound.append(rule)
    if len(sound) > 1:
        label = " and ".join(rule.name for rule in sound)
        yield RulesSubject(f"{name} [{label} together]", sound, search, suite, watched)


class AlgorithmSubject(MethodSubject):
    """A user's function, also from a warm start and with too little time, if it takes those."""

    def __init__(self, method: UserMethod, settings: ValidationSettings, watched: Watched) -> None:
        multiple = suites.ALONE * settings.depth
        counts, budgets = ALGORITHM_COUNTS * multiple, ALGORITHM_BUDGETS * multiple
        stages = suites.Suite(settings, counts, budgets, solves=True).every_stage()
        super().__init__(method, settings.scope, stages, not settings.heuristic)
        self._watched = watched
        self._parameters, self._limit = method.run_parameters, LONG_SECONDS
        self._failure_in_a_hurry = ""

    def examine(self, case: Case, checks: Collection[Check]) -> Iterator[Finding]:
        cold = self._execute(case, self._limit)
        raised = cold.claim.cause and cold.claim.cause.__cause__
        if case.work > HUGE_TICKS and isinstance(raised, InputError):
            self.remarks[REFUSED] += 1
            return
        if cold.result.schedule is None and self._limit < LONG_SECONDS:
            cold = self._execute(case, LONG_SECONDS)
        seconds = cold.result.seconds
        if self._used_its_time(cold) and len(case) <= JOBS_OF_NO_EFFORT:
            self._limit, self.remarks[USES_ITS_TIME] = SHORT_SECONDS, 1
        self._slowest = max(self._slowest, seconds if self._limit == LONG_SECONDS else 0)
        self.counts[Check.OPTIMUM if self.must_be_optimal else Check.RUNS] += 1
        yield from self._judge(case, cold, "")
        self._remark_on(case, cold)
        if "initial_sequence" in self._parameters:
            start = WarmStart(list(case.order), case.value(case.order), 0)
            given = f"initial_sequence={case.schedule(case.order).sequence}"
            yield from self._judge(case, self._execute(case, self._limit, start), given)
        if "time_limit" in self._parameters and cold.claim.lower_bound is not None:
            for limit in (NO_SECONDS, seconds / 2):
                hurried = self._execute(case, limit)
                yield from self._judge_bound(case, hurried, f"time_limit={limit:.2g}")
                if hurried.claim.cause is not None:
                    self._failure_in_a_hurry = self._failure_in_a_hurry or str(hurried.claim.cause)
                    self.remarks[FAILS_IN_A_HURRY + self._failure_in_a_hurry] += 1

    def answer(self, case: Case) -> object:
        schedule = self._execute(case, self._limit).result.schedule
        return schedule and schedule.order

    def diagnose(self, finding: Finding) -> tuple[Finding, Diagnosis]:
        hint = MAY_REFUSE if finding.case.work > HUGE_TICKS else ""
        return finding, Diagnosis(f"{finding.detail}{hint}")

    def _judge(self, case: Case, execution: Execution, given: str) -> Iterator[Finding]:
        result, claim = execution.result, execution.claim
        ran_out = self._used_its_time(execution) and len(case) > JOBS_OF_NO_EFFORT
        yield from self._judge_bound(case, execution, given)
        if claim.cause is not None or not (result.schedule or ran_out):
            cause = claim.cause or result.message or "It returned no sequence."
            yield Finding(Check.RUNS, case, detail=f"{cause}{self._call(case, given)}")
        elif self.must_be_optimal and result.value != case.optimum and not ran_out:
            summary = (
                f"Its sequence {','.join(result.sequence or ())} has a "
                f"{case.instance.problem.goal.noun} of {result.value}; the true optimum is "
                f"{case.optimum}."
            )
            detail, values = NOT_OPTIMAL + self._call(case, given), (case.optimum, result.value)
            yield Finding(Check.OPTIMUM, case, case.best, *values, detail, summary=summary)

    def _judge_bound(self, case: Case, execution: Execution, given: str) -> Iterator[Finding]:
        if (bound := execution.claim.lower_bound) is not None:
            self.counts[Check.BOUND] += 1
            if bound > case.optimum:
                detail = FALSE_BOUND + self._call(case, given)
                yield Finding(Check.BOUND, case, case.best, case.optimum, bound, detail)

    def _remark_on(self, case: Case, execution: Execution) -> None:
        result = execution.result
        if result.value != case.optimum:
            self.remarks[OUT_OF_TIME if self.must_be_optimal else HEURISTIC] += 1
        elif self.must_be_optimal and execution.claim.lower_bound not in (None, case.optimum):
            self.remarks[UNPROVED] += 1

    def _used_its_time(self, execution: Execution) -> bool:
        """Half of the limit counts, since a function may leave itself a wide margin."""
        heeds_limit = bool(self._parameters & {"time_limit", "report_progress"})
        return heeds_limit and execution.result.seconds > LONG_SECONDS / 2

    def _call(self, case: Case, given: str) -> str:
        """What the function was given besides the instance, so that the failure can be repeated."""
        seed = f"seed={_seed_for(case)}" if "seed" in self._parameters else ""
        arguments = " and ".join(filter(None, [seed, given]))
        return f" It was called with {arguments}." if arguments else ""

    def _execute(
        self, case: Case, limit: float, start: WarmStart | Literal["cold"] = "cold"
    ) -> Execution:
        with self._watched(case):
            execution = execute(
                case.instance,
                self.method,
                time_limit=limit,
                seed=_seed_for(case),
                allow_idle=case.allow_idle,
                start=start,
            )
        self.budget.seconds += execution.result.seconds  # It may work in another process.
        return execution


def _seed_for(case: Case) -> int:
    return case.work % 1000
