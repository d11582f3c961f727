"""The constraint groups in which `tight` differs from `bigm`. Names are the model's own."""

from .groups import Group

TIGHT_GROUPS = [
    Group(
        "one_mode",
        r"x_{jk} = \sum_i y_{jki}",
        "j, k",
        "A job runs in one mode, in the position where it stands.",
    ),
    Group(
        "time_taken",
        r"time_{mk} = \sum_{j,i} p_{mi} y_{jki}",
        "m, k",
        "A job gets its own saving and no other. One constraint, with no M, replaces four.",
    ),
    Group(
        "date_reached",
        r"start_{mk} \ge \sum_{j,i} E_{mik} y_{jki}",
        "m, k",
        "E is the start of the window, moved to the job's date if the mode is learned.",
    ),
    Group(
        "date_not_reached",
        r"start_{mk} \le \sum_{j,i} L_{mik} y_{jki}",
        "m, k",
        "L is the end of the window. If the mode is not learned, L is before the date or, with "
        "waiting allowed, before waiting would pay.",
    ),
    Group(
        "mode_by_position",
        r"mode_{ji} = \sum_k y_{jki}",
        "j, i",
        "A job's mode, wherever it stands. The cuts below use this.",
    ),
    Group(
        "takes_v_by_mode",
        r"takes\_v_{mj} = \sum_{i \text{ learned on } m} mode_{ji}",
        "m, j",
        "Whether a job learns on a machine follows from its mode. A solver can branch on it.",
    ),
    Group(
        "released",
        r"start_{m,n-1} + time_{m,n-1} \ge t + \sum_{j,i \text{ from } t} p_{mi} \, mode_{ji}",
        "m, t",
        "Modes that cannot start before a time t must fit between t and the end. Where there may "
        "be no such work, the constraint counts only the part of t that is certain.",
    ),
    Group(
        "johnson",
        r"C_{\max} \ge t + \sum_{i \le c} p_{1i} \, mode_{ji} + \sum_{i \ge c} p_{2i} \, mode_{ji}",
        "t, c",
        "The same for both machines at once. Those modes of all the jobs are at best in Johnson's "
        "order, and each c in that order gives a chain of operations that must fit.",
    ),
]
