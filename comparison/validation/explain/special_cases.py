"""Notice a subject that was written for a special case, and so ignores some of the data."""

from collections.abc import Callable
from functools import partial
from operator import itemgetter
from random import Random
from statistics import mean

from ..checks.subject import Diagnosis, Subject
from ..checks.true_answers import all_orders, values
from ..instances.case import Case
from ..instances.edge_cases import dated, ordinary, spread
from ..instances.job import NEVER, Job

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


def special_case(subject: Subject, command: str) -> Diagnosis | None:
    """The advice to assume a special case, if that would change none of the subject's answers."""
    scope = subject.scope
    if scope.assumption:
        return None
    ignores = partial(_ignores, subject)
    if ignores(lambda jobs: [job._replace(v=job.u) for job in jobs]):
        name, cause = "no-learning", NOTHING_CHANGES.format(changed=scope.problem.changed)
        cause += "" if scope.problem.learns else ONE_SIDED
    elif any(ignores(partial(_with_one_date, pick)) for pick in PICKS):
        if ignores(partial(_with_one_date, lambda _: NEVER)):
            return None  # No date at all counts, which is a mistake of another kind.
        name, cause = "common-date", ONE_DATE
    else:
        return None
    is_call = command.endswith(")")
    again = f"{command[:-1]}, assume={name!r})" if is_call else f"{command} --assume {name}"
    return Diagnosis(
        cause, evidence=command and f"To validate it for that special case:\n  {again}"
    )


def _ignores(subject: Subject, change: Callable[[list[Job]], list[Job]]) -> bool:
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


def _with_one_date(pick: Callable[[tuple[int, ...]], float], jobs: list[Job]) -> list[Job]:
    dates = tuple(int(pick(x)) for x in zip(*(job.ld for job in jobs), strict=True))
    return [job._replace(ld=dates) for job in jobs]
