"""The no-idle bound: under the paper's rule, a schedule can only be so long.

The other bounds let a machine wait for a date, which is far off if learning saves a huge time and
its date cannot be reached. This one shows that some long operation must run unlearned.
"""

import numpy as np

from ....runtime.run import FOREVER
from ...evaluator import Jobs

#: `longest_makespan` tries so many times t, and weights in so many steps from 0 to 1.
TIMES, STEPS = 16, 8


def longest_makespan(jobs: Jobs, limit: int) -> int:
    """No schedule without waiting is longer, if all of its times u above `limit` are avoided.

    Its critical path has one operation of each job, and both of one. Those that start before a time
    t add up to less than t and one more, and of the others each with a date up to t is learned.
    """
    u, v, dates = (np.array([jobs[f"{name}1"], jobs[f"{name}2"]]) for name in ("u", "v", "ld"))
    if u.max() <= limit:
        return int(u.sum())
    times = np.where(u <= limit, u, v)
    longer, weights = times.max(axis=0), np.arange(STEPS + 1)
    least = FOREVER
    for t in np.arange(TIMES) * (limit // TIMES):
        if_later = STEPS * np.where(dates <= t, v, times).max(axis=0)
        shares = np.maximum(np.outer(STEPS - weights, longer), if_later).sum(axis=1)
        least = min(least, int((weights * (t + longer.max()) + shares).min()))
    return least // STEPS + int(times.min(axis=0).max())


def no_idle_bound(jobs: Jobs, bound: int) -> int:
    """The next time u above a valid `bound`, if no schedule gets that far without such a time."""
    normal = np.append(jobs["u1"], jobs["u2"])
    too_long = normal[normal > bound]
    return int(too_long.min()) if len(too_long) and longest_makespan(jobs, bound) < bound else bound
