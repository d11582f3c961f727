"""Notice a subject that was written for a special case, and so ignores some of the data."""

from collections.abc import Callable
from functools import partial
from operator import itemgetter
from random import Random
from statistics import mean

from ..checks.subject import Check, Diagnosis, Finding, Subject
from ..checks.true_answers import all_orders, values
from ..instances.case import Case
from ..instances.edge_cases import dated, ordinary, spread
from ..instances.job import NEVER, Job

Change = Callable[[list[Job]], list[Job]]
PANEL_SIZE, PANEL_JOBS, TRIES = 12, 3, 200
#: The ways in which a model picks the one date of a machine.
PICKS: list[Callable[[tuple[int, ...]], float]] = [max, min, itemgetter(0), itemgetter(-1), mean]

NOTHING_CHANGES = (
    "It answers as if nothing {changed}: neither v nor the dates make any difference to it. If it "
    "is meant for that special case, validate it with --assume no-learning."
)
ONE_SIDED = " If not, its indicator may be one-sided: add start <= date - 1 for the normal time."
ONE_DATE = (
    "It answers as if all dates on a machine were one. If it is meant for that special case, "
    "validate it with --assume common-date."
)


def diagnosed(subject: Subject, finding: Finding, command: str) -> tuple[Finding, Diagnosis]:
    """The subject's diagnosis or, first of all, the advice to assume a special case."""
    is_wrong = finding.check not in (Check.INTERFACE, Check.SCALE, Check.RUNS)
    if subject.scope.assumption or not is_wrong or not (found := _special_case(subject)):
        return subject.diagnose(finding)
    (name, advice, change), case, own = found, finding.case, Diagnosis("")
    if remaining := subject.repeat(case.with_numbers(change(list(case.jobs))), finding.check):
        finding, own = subject.diagnose(remaining)
        advice += f" It fails in that case too. {own.cause}"
    is_call = command.endswith(")")
    again = f"{command[:-1]}, assume={name!r})" if is_call else f"{command} --assume {name}"
    shown = [own.evidence, command and f"To validate it for that special case:\n  {again}"]
    return finding, own._replace(cause=advice, evidence="\n\n".join(filter(None, shown)))


def _special_case(subject: Subject) -> tuple[str, str, Change] | None:
    """An assumption that alters none of the subject's answers, the advice, and its change."""
    problem = subject.scope.problem
    if _ignores(subject, _unchanging):
        advice = NOTHING_CHANGES.format(changed=problem.changed)
        return "no-learning", advice if problem.learns else advice + ONE_SIDED, _unchanging
    for change in (partial(_with_one_date, pick) for pick in PICKS):
        # If no date at all counts, that is a mistake of another kind.
        if _ignores(subject, change):
            is_blind = _ignores(subject, partial(_with_one_date, lambda _: NEVER))
            return None if is_blind else ("common-date", ONE_DATE, change)
    return None


def _ignores(subject: Subject, change: Change) -> bool:
    """Whether the subject keeps its answers on instances whose true answers the change alters."""
    scope, rng, answers = subject.scope, Random("special cases"), []
    for _ in range(TRIES):
        jobs = dated(scope, ordinary(scope, PANEL_JOBS, rng), spread, rng)
        pair = [jobs, change(jobs)]
        true, other = values(scope, pair, all_orders(PANEL_JOBS))
        is_telling = true[0] != other[0] and any((true == true.min()) != (other == other.min()))
        case, changed = (Case.of("", x, scope) for x in pair)
        if is_telling and subject.can_take(case):
            answers.append(subject.answer(case))
            if answers[-1] != subject.answer(changed):
                return False
            if len(answers) == PANEL_SIZE:
                break
    return len(set(answers)) > 2  # Or else it ignores everything.


def _unchanging(jobs: list[Job]) -> list[Job]:
    return [job._replace(v=job.u) for job in jobs]


def _with_one_date(pick: Callable[[tuple[int, ...]], float], jobs: list[Job]) -> list[Job]:
    dates = tuple(int(pick(x)) for x in zip(*(job.ld for job in jobs), strict=True))
    return [job._replace(ld=dates) for job in jobs]
