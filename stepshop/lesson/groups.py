"""The constraint groups of `bigm`, as mathematics and in words. Names are the model's own."""

from typing import NamedTuple

DATE = r"\sum_j LD_{mj} x_{jk}"
NORMAL = r"\sum_j u_{mj} x_{jk}"
LEARNED = r"\sum_j v_{mj} x_{jk}"
ARRIVAL = "start_{1k} + time_{1k}"
FREE = "start_{2,k-1} + time_{2,k-1}"


class Group(NamedTuple):
    """One family of rows. `big_m` is the field of `BigM` that it brings in."""

    name: str
    latex: str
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
        "A sequence",
        "With these rows exactly one x is 1 in each position, so a sum over the jobs of a number "
        "times x picks out the number of the job that stands there. The later rows all use this.",
        [
            Group("one_position", r"\sum_k x_{jk} = 1", "Each job takes one position."),
            Group("one_job", r"\sum_j x_{jk} = 1", "Each position takes one job."),
        ],
    )


def _flow(allow_idle: bool) -> Topic:
    if allow_idle:
        relation, words = r"\ge", "Machine 1 starts a job no earlier than it ends the last one."
    else:
        relation = "="
        words = (
            "Machine 1 starts a job the moment that it ends the last one. The textbook model has "
            "≥ here, which would let it wait for a learning date."
        )
    before = "start_{1,k-1} + time_{1,k-1}"
    return Topic(
        "The flow through the shop",
        "An operation needs both its machine and its job to be free. Before position 0, each "
        "machine is free at time 0.",
        [
            Group("machine1_free", f"start_{{1k}} {relation} {before}", words),
            Group(
                "machine2_free", rf"start_{{2k}} \ge {FREE}", "Machine 2 does one job at a time."
            ),
            Group("job_free", rf"start_{{2k}} \ge {ARRIVAL}", "A job must first leave machine 1."),
            Group(
                "last_end",
                r"C_{\max} = start_{2,n-1} + time_{2,n-1}",
                "The makespan is the end of the last position on machine 2.",
            ),
        ],
    )


def _dates() -> Topic:
    return Topic(
        "Learned or not",
        "“If” is not linear. So we write the row that should hold, and add a term with a constant "
        "M that the binary switches on, making the row too loose to matter.",
        [
            Group(
                "date_reached",
                rf"start_{{mk}} \ge {DATE} - M^\text{{before}}_m (1 - learned_{{mk}})",
                "A position that runs learned starts at or after its job's date. Without this "
                "row, everything would claim to be learned.",
                "before_date",
            ),
            Group(
                "date_not_reached",
                rf"start_{{mk}} \le {DATE} - 1 + M^\text{{after}}_m \, learned_{{mk}}",
                "A position that does not run learned starts before its date. Times are whole "
                "numbers, so “before” is “at least 1 before”. Without this row a job could run "
                "slowly on purpose, to push a later one past its date.",
                "after_date",
            ),
        ],
    )


def _times() -> Topic:
    saving = r"M^\text{saving}_m"
    return Topic(
        "How long a position takes",
        "The time is v if learned and u if not: a product of x and learned, which is not linear. "
        "Four rows pin it down instead, two from each side.",
        [
            Group("at_least_v", rf"time_{{mk}} \ge {LEARNED}", "Never under the learned time."),
            Group("at_most_u", rf"time_{{mk}} \le {NORMAL}", "Never over the normal time."),
            Group(
                "v_if_learned",
                rf"time_{{mk}} \le {LEARNED} + {saving} (1 - learned_{{mk}})",
                "If learned, no more than the learned time, and so exactly that.",
                "saving",
            ),
            Group(
                "u_unless_learned",
                rf"time_{{mk}} \ge {NORMAL} - {saving} \, learned_{{mk}}",
                "If not learned, no less than the normal time. The M is the same as above.",
            ),
        ],
    )


def _no_idling() -> Topic:
    return Topic(
        "Machine 2 may not dawdle",
        "Machine 2 starts at the later of two moments: the job's arrival, and its own last end. "
        "The flow rows say only “no earlier than either”. Usually minimising does the rest, but "
        "here a late start can pay, so a binary must choose the one that holds with equality.",
        [
            Group(
                "start_on_arrival",
                rf"start_{{2k}} \le {ARRIVAL} + M^\text{{job}} \, wait_k",
                "A job that does not wait starts on arrival.",
                "job_wait",
            ),
            Group(
                "start_when_free",
                rf"start_{{2k}} \le {FREE} + M^\text{{machine}} (1 - wait_k)",
                "A job that waits starts as soon as machine 2 is free.",
                "machine_wait",
            ),
        ],
    )
