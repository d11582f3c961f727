"""Notice a subject that was written for a special case, and so ignores some of the data."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from operator import itemgetter
from random import Random

import numpy as np

from ....models.instance import Instance
from ..checks.subject import Diagnosis, Subject
from ..instances.case import Case
from ..instances.edge_cases import dated, ordinary, spread
from ..instances.job import NEVER, jobs_of

PANEL_SIZE, PANEL_JOBS = 12, 3
#: The ways in which a model picks the one date of a machine.
PICKS: list[Callable[[list[int]], float]] = [max, min, itemgetter(0), itemgetter(-1), np.mean]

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
    scope, rng, answer = subject.scope, Random("special cases"), cache(subject.answer)
    if scope.assumption:
        return None
    drawn = (dated(scope, ordinary(scope, PANEL_JOBS, rng), spread, rng) for _ in range(100))
    cases = (Case.shuffled("", jobs, scope, rng) for jobs in drawn)
    panel = list(islice(filter(subject.can_take, cases), PANEL_SIZE))

    def ignores(change: Callable[[Instance], Instance]) -> bool:
        changed = (replace(x, jobs=tuple(jobs_of(change(x.instance)))) for x in panel)
        is_same = all(answer(x) == answer(y) for x, y in zip(panel, changed, strict=True))
        return is_same and len(set(map(answer, panel))) > 2  # Or it ignores everything.

    if ignores(lambda x: x.replace(v=x.u)):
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


def _with_one_date(pick: Callable[[list[int]], float], instance: Instance) -> Instance:
    return instance.replace(ld=[[int(pick(x))] * len(x) for x in instance.ld.tolist()])
