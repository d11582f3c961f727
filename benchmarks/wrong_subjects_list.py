"""Twenty wrong models, rules and algorithms, for benchmarks/wrong_subjects.py.

A language model that knew the validator wrote them, and the validator was not tuned to them. Each
model is the any-problem template with one slip in what it works out from the data. Each
docstring says what the slip overlooks.
"""

from functools import partial
from itertools import accumulate, combinations, permutations

import numpy as np
import pulp

from stepshop import Answer, BranchAndBound, Node
from stepshop.data.templates import pulp_any_problem as template


def model(instance, allow_idle=False, data=None, before=None, limits=None):
    """The template for other `data`, with pairs of jobs in order, or with `limits` on its value."""
    problem, x, value = template.build(data(instance).in_ticks if data else instance, allow_idle)
    positions = range(len(instance))
    for i, j in permutations(positions, 2):
        if before and before(instance, i, j):
            problem += pulp.lpSum(k * (x[j, k] - x[i, k]) for k in positions) >= 1, f"cut_{i}_{j}"
    if limits:
        least, most = limits(instance)
        problem += value >= int(least), "cut_least"
        problem += value <= int(most), "cut_most"
    return problem, x, value


def early_dates_are_met(x):
    """The first job can learn on machine 1, and so reach machine 2 sooner than any u1."""
    return x.replace(ld=[x.ld[0], np.where(x.ld[1] <= x.u[0].min(), 0, x.ld[1])])


def dates_past_own_load(x):
    """A start also waits for earlier machines, for longer than one job takes there."""
    latest = x.u.sum(axis=1) + np.cumsum(x.u.max(axis=1)) - x.u.max(axis=1)
    return x.replace(ld=np.where(x.ld > latest[:, None], np.inf, x.ld))


def equal_parts_share_dates(x):
    """Of two machines with equal times, the one with the later dates need not end later."""
    are_alike = (x.u[0] == x.u[1]).all() and (x.v[0] == x.v[1]).all()
    later = np.maximum(x.ld[0], x.ld[1])
    return x.replace(ld=[later, later, x.ld[2]]) if are_alike else x


def close_dates_are_merged(x):
    """Dates within a thousandth of the horizon of each other are still different dates."""
    step = max(1, x.horizon // 1000)
    return x.replace(ld=-(-x.ld // step) * step)


def small_savings_are_dropped(x):
    """A saving of less than 2% still counts."""
    return x.replace(v=np.where(50 * (x.u - x.v) < x.u, x.u, x.v))


def hopeless_jobs(x):
    """A job that is due before its normal time has passed can learn, and be on time."""
    return x.replace(due=np.where(x.due < x.u[0], 0, x.due))


def distant_due_dates(x):
    """The last end can follow a long queue on machine 1 and then a long one on machine 2."""
    latest = max(x.u[0].sum() + x.u[1].max(), x.u[0].max() + x.u[1].sum())
    return x.replace(due=np.where(x.due >= latest, np.inf, x.due))


def horizon_of_normal_times(x):
    """Under deterioration, a job can start after the sum of all normal times."""
    return x.replace(ld=np.where(x.ld > x.u.sum(), np.inf, x.ld))


def crowded_dates_are_missed(x):
    """Of several jobs with one date, the first still starts before it."""
    dates = [
        [0 if row.count(d) > 3 and d <= u.min() else d for d in row]
        for row, u in zip(x.ld.tolist(), x.u, strict=True)
    ]
    return x.replace(ld=dates)


def same_times_by_due_date(x, i, j):
    """A job that is tardy in any case should go last, however early it is due."""
    are_alike = all((table[:, i] == table[:, j]).all() for table in (x.u, x.v, x.ld))
    return are_alike and x.due[i] < x.due[j] and x.weight[i] >= x.weight[j]


def emmons_rule(x, i, j):
    """A job that is shorter, due sooner and learns sooner may still do better second."""
    keys = (x.u[0], x.v[0], x.ld[0], x.due)
    return all(key[i] < key[j] for key in keys)


def smith_after_an_early_date(x, i, j):
    """Even if the common date comes during the first job, that job does not learn."""
    v, w = x.v[0], x.weight
    return x.ld[0, 0] <= x.u[0].min() and v[i] * w[j] < v[j] * w[i] and x.u[0, i] <= x.u[0, j]


def instant_jobs_first(x, i, j):
    """A job that needs no parts can still hold up the assembly of the others."""
    return not x.u[:-1, i].any() and x.u[:-1, j].all()


def head_of_the_quickest_job(x):
    """The job that is shortest on machine 1 need not be the first to reach machine 3."""
    return x.u[:2, x.u[0].argmin()].sum() + x.u[2].sum(), x.horizon


def a_quarter_stays_normal(x):
    """Every job may have to deteriorate."""
    losses = np.sort(x.v - x.u)[:, (len(x) - 1) // 4 :]
    return 0, x.u.sum() + losses.sum()


def paired_tardiness(node):
    """Pairing the earliest ends with the earliest due dates is a bound only without weights."""
    x, jobs = node.instance, sorted(node.remaining, key=node.instance.due.__getitem__)
    ends = accumulate(sorted(x.v[1, jobs].tolist()), initial=node.ends[1])
    return node.value + sum(map(x.cost_of, jobs, list(ends)[1:]))


def sure_to_deteriorate(node):
    """A third job may start before its date, if the two shortest end just before it."""
    x, jobs = node.instance, list(node.remaining)
    u, v, date = x.u[0, jobs], x.v[0, jobs], x.ld[0, jobs]
    is_urgent = date <= node.ends[0] + np.sort(u)[:2].sum() + 1
    return node.ends[0] + u.sum() + np.sort((v - u)[is_urgent])[:-2].sum()


def same_parts_and_end(node, i, j):
    """The ends on the machines that make parts matter, and not only their latest."""
    kept, skipped = node.child(i).child(j), node.child(j).child(i)
    states = [(max(x.ends[:-1]), x.ends[-1]) for x in (kept, skipped)]
    return states[0] == states[1] and i < j


def tardy_jobs_last(node):
    """A tardy job can fill the time until another job learns."""
    x = node.instance
    is_tardy = node.ends[0] > x.due[node.prefix[-1]]
    return is_tardy and any(node.ends[0] + x.v[0, j] <= x.due[j] for j in node.remaining)


def two_states_a_set(instance):
    """Besides the cheapest state and the earliest, any other may be the one to continue."""
    states = {(): [Node.root(instance)]}
    for size in range(1, len(instance) + 1):
        for jobs in combinations(range(len(instance)), size):
            nodes = [x.child(j) for j in jobs for x in states[tuple(k for k in jobs if k != j)]]
            keys = (lambda x: (x.value, x.ends), lambda x: (x.ends, x.value))
            states[jobs] = [min(nodes, key=key) for key in keys]
    best = states[jobs][0]
    return Answer([instance.names[j] for j in best.prefix], lower_bound=best.value)


ONE, SUM = {"machines": 1}, {"objective": "total-completion"}
ASSEMBLY, CUT = {"shop": "assembly", "machines": 3}, {"cut_rows": "cut*"}
TARDINESS, TARDY = {"objective": "total-tardiness"}, {"objective": "tardy-jobs"}
WEIGHTS, WAITING, SLOWER = {"weights": True}, {"allow_idle": True}, {"effect": "deterioration"}

#: The kind of slip, its function, and the arguments of `validate`.
SLIPS = [
    ("data", early_dates_are_met, {}),
    ("data", dates_past_own_load, {"machines": 3} | SUM),
    ("data", equal_parts_share_dates, ASSEMBLY | SUM | WEIGHTS),
    ("data", close_dates_are_merged, {"machines": 4} | WAITING),
    ("data", small_savings_are_dropped, ONE | SUM),
    ("data", hopeless_jobs, ONE | TARDY | WEIGHTS),
    ("data", distant_due_dates, TARDINESS),
    ("data", horizon_of_normal_times, ONE | SUM | SLOWER),
    ("data", crowded_dates_are_missed, SLOWER),
    ("before", same_times_by_due_date, TARDY | WEIGHTS | CUT),
    ("before", emmons_rule, ONE | TARDINESS | CUT),
    ("before", smith_after_an_early_date, ONE | SUM | WEIGHTS | CUT | {"assume": "common-date"}),
    ("before", instant_jobs_first, ASSEMBLY | SUM | CUT),
    ("limits", head_of_the_quickest_job, {"machines": 3, "assume": "no-learning"} | CUT),
    ("limits", a_quarter_stays_normal, ASSEMBLY | SLOWER | CUT),
    ("bound", paired_tardiness, TARDINESS | WEIGHTS),
    ("bound", sure_to_deteriorate, ONE | SLOWER),
    ("dominates", same_parts_and_end, ASSEMBLY),
    ("prune", tardy_jobs_last, ONE | TARDY),
    ("algorithm", two_states_a_set, ONE | SUM),
]


def subject_of(kind, function):
    """What `validate` and `solve` take."""
    if kind in ("data", "before", "limits"):
        return partial(model, **{kind: function})
    return function if kind == "algorithm" else BranchAndBound(**{kind: [function]})
