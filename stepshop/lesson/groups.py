"""The constraint groups of `bigm`, as mathematics and in words. Names are the model's own."""

from typing import NamedTuple

DATE = r"\sum_j LD_{mj} x_{jk}"
NORMAL = r"\sum_j u_{mj} x_{jk}"
LEARNED = r"\sum_j v_{mj} x_{jk}"
ARRIVAL = "start_{1k} + time_{1k}"
FREE = "start_{2,k-1} + time_{2,k-1}"


class Group(NamedTuple):
    """One family of constraints. `big_m` is the field of `BigM` that it brings in."""

    #: Its name in the model, with an index if the page splits it by machine.
    name: str
    latex: str
    #: The indices that it is written for, such as "m, k".
    for_all: str
    words: str
    big_m: str | None = None


class Topic(NamedTuple):
    """Groups that do one job together."""

    title: str
    introduction: str
    groups: list[Group]


def topics(allow_idle: bool) -> list[Topic]:
    """Every group that the model has under either rule, in the order of teaching."""
    return [_assignment(), _flow(allow_idle), _dates(), _times(), _no_idling()]


def _assignment() -> Topic:
    return Topic(
        "The x form a sequence",
        "Exactly one x is 1 in each position. Later lines use this to look up data: multiply each "
        "job's date by its x for position 2, add these up, and you have the date of the job that "
        "is in position 2.",
        [
            Group("one_position", r"\sum_k x_{jk} = 1", "j", "Each job takes one position."),
            Group("one_job", r"\sum_j x_{jk} = 1", "k", "Each position takes one job."),
        ],
    )


def _flow(allow_idle: bool) -> Topic:
    if allow_idle:
        relation, words = r"\ge", "Machine 1 starts a job no earlier than it ends the previous one."
    else:
        relation = "="
        words = (
            "Machine 1 starts a job the moment that it ends the previous one. The textbook model "
            "has ≥ here, which would let the machine wait for a learning date."
        )
    before = "start_{1,k-1} + time_{1,k-1}"
    return Topic(
        "Jobs flow through the shop",
        "An operation needs both its machine and its job to be free. For position 0, read the "
        "terms in k \N{MINUS SIGN} 1 as 0.",
        [
            Group("machine_free[1,k]", f"start_{{1k}} {relation} {before}", "k", words),
            Group(
                "machine_free[2,k]",
                rf"start_{{2k}} \ge {FREE}",
                "k",
                "Machine 2 does one job at a time.",
            ),
            Group(
                "job_free",
                rf"start_{{2k}} \ge {ARRIVAL}",
                "k",
                "A job starts on machine 2 only after it has left machine 1.",
            ),
            Group(
                "last_end",
                r"C_{\max} = start_{2,n-1} + time_{2,n-1}",
                "",
                "The makespan is the end of the last position on machine 2.",
            ),
        ],
    )


def _dates() -> Topic:
    return Topic(
        "Learned means on or after the date",
        "These are the two constraints from the picture above, for the job in each position.",
        [
            Group(
                "date_reached",
                rf"start_{{mk}} \ge {DATE} - M^\text{{before}}_m (1 - learned_{{mk}})",
                "m, k",
                "An operation that is learned starts on or after its job's date.",
                "before_date",
            ),
            Group(
                "date_not_reached",
                rf"start_{{mk}} \le {DATE} - 1 + M^\text{{after}}_m \, learned_{{mk}}",
                "m, k",
                "An operation that is not learned starts before its date. This matters because "
                "working slowly on purpose could push a later job past its date.",
                "after_date",
            ),
        ],
    )


def _times() -> Topic:
    saving = r"M^\text{saving}_m"
    return Topic(
        "An operation takes v if learned, and u if not",
        "Written directly, this would multiply x by learned, which is not linear. Four constraints "
        "pin the time down instead, two from each side.",
        [
            Group(
                "at_least_v",
                rf"time_{{mk}} \ge {LEARNED}",
                "m, k",
                "No operation takes less than its learned time.",
            ),
            Group(
                "at_most_u",
                rf"time_{{mk}} \le {NORMAL}",
                "m, k",
                "No operation takes more than its normal time.",
            ),
            Group(
                "v_if_learned",
                rf"time_{{mk}} \le {LEARNED} + {saving} (1 - learned_{{mk}})",
                "m, k",
                "A learned operation takes no more than its learned time, and so exactly that.",
                "saving",
            ),
            Group(
                "u_unless_learned",
                rf"time_{{mk}} \ge {NORMAL} - {saving} \, learned_{{mk}}",
                "m, k",
                "An operation that is not learned takes no less than its normal time.",
                "saving",
            ),
        ],
    )


def _no_idling() -> Topic:
    return Topic(
        "Machine 2 starts as soon as it can",
        "Machine 2 should start a job at the later of two moments: when the job arrives, and when "
        "the machine is free. So far the model says only “no earlier than either”, so the solver "
        "could delay a job until its date. The binary “queued” forces the start to equal one of "
        "the two moments.",
        [
            Group(
                "start_on_arrival",
                rf"start_{{2k}} \le {ARRIVAL} + M^\text{{job}} \, queued_{{1k}}",
                "k",
                "A job that does not queue starts as soon as it arrives.",
                "job_wait",
            ),
            Group(
                "start_when_free",
                rf"start_{{2k}} \le {FREE} + M^\text{{machine}} (1 - queued_{{1k}})",
                "k",
                "A job that queues starts as soon as machine 2 is free.",
                "machine_wait",
            ),
        ],
    )
