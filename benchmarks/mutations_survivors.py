"""Why the mutants that pass are right models. The reasons were labelled by a language model."""

import re

from mutations_kinds import Mutant

_ASSIGNMENT = "the other assignment rows fix the total, so they imply the equality"
_ONLY_STRENGTHENS = "these only strengthen the LP relaxation of a model that is right without them"
_LONGER = "where machines may wait, a longer operation gains nothing"

#: Patterns for FORMULATION/PROBLEM/RULE/SLIP/TARGET/FIRST.
REASONS = {
    r".*/cut/identical jobs/": "identical jobs can be exchanged",
    r".*/cut/shortest last job/": "a valid lower bound",
    r".*/cut/horizon of a schedule/": "no optimum is longer than a given schedule",
    r"(bigm|tight)/.*/(drop row|flip sense)/one_(job|position)/": _ASSIGNMENT,
    r"successor/.*/(drop row|flip sense)/one_(successor|predecessor)/": _ASSIGNMENT,
    r"tight/.*/drop (row|group)/(takes_v_by_mode|released|johnson)/": _ONLY_STRENGTHENS,
    r"tight/.*/flip sense/mode_by_position/": _ONLY_STRENGTHENS,
    r"tight/.*/relax/(takes_v|mode|makespan)/": _ONLY_STRENGTHENS,
    r"tight/.*/waiting/constant \+1/date_not_reached/": _LONGER,
    r"tight/flow[23]-.*/waiting/drop row/job_free/0": (
        "in the first position, each mode's earliest starts already follow one another"
    ),
    r"disjunctive/flow2-makespan/paper/halve M/no_circle/": (
        "no job that takes no time need wait behind another such job, so equal ranks will do"
    ),
    r"bigm/.*/drop row/machine_free/0": "for the first position, the start's own bound says it",
    r"bigm/.*makespan/.*/flip sense/last_end/": "a makespan need only be bounded below",
    r"bigm/.*/waiting/(drop \w+|constant \+1)/(v_if_learned|at_most_u)/": _LONGER,
    r"tight/.*/waiting/flip sense/time_taken/": _LONGER,
    r"timeindexed/.*/drop group/job_free/": (
        "`in_queue` lets only as many jobs start as have arrived, and `same_order` says which"
    ),
    r"timeindexed/.*/waiting/flip sense/start_time/": "a later start stays learned",
    r"timeindexed/.*/relax/makespan/": "the largest of whole ends is whole",
    r"timeindexed/.*/waiting/drop (row|group)/(in_queue|in_process)/": (
        "`same_order` and `job_free` already keep the operations apart"
    ),
}


def reason_for(mutant: Mutant) -> str | None:
    """Why this mutant is a right model, if that has been shown."""
    return next((why for pattern, why in REASONS.items() if re.match(pattern, str(mutant))), None)
