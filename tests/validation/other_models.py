"""Formulations written in other ways than ours, with switches that put slips and cuts into them."""

from itertools import combinations, permutations, product
from types import SimpleNamespace

import pulp

import stepshop

MACHINES = (1, 2)


def data_of(instance):
    u1, v1, ld1, u2, v2, ld2 = (column.tolist() for column in instance.columns)
    return {1: u1, 2: u2}, {1: v1, 2: v2}, {1: ld1, 2: ld2}, sum(u1) + sum(u2)


def positional(
    instance,
    allow_idle=False,
    *,
    drop=lambda row, m, k: False,
    big_m=lambda work: work + 1,
    horizon=lambda work: None,
    reached=0,
    not_reached=-1,
    clock=lambda start, end, m, k: start[m, k],
    divided=False,
    x_kind="Binary",
    time_kind="Continuous",
    slack=False,
    objective=lambda makespan, end: makespan,
    sense=pulp.LpMinimize,
    before=lambda instance: (),
    extra=lambda parts: (),
    shape=lambda x, n: x,
):
    """Position binaries, and one continuous "learned" share for each job and position."""
    u, v, date, work = data_of(instance)
    n, big = len(instance), big_m(work)
    jobs = range(n)
    model = pulp.LpProblem("positional", sense)
    new = model.add_variable

    def add(row, m, k, constraint):
        if not drop(row, m, k):
            model.addConstraint(constraint, f"{row}_{m}_{k}")

    x = {(j, k): new(f"x_{j}_{k}", 0, 1, x_kind) for j, k in product(jobs, jobs)}
    start = {(m, k): new(f"s_{m}_{k}", 0, horizon(work), time_kind) for m in MACHINES for k in jobs}
    end = {(1, -1): 0, (2, -1): 0}
    for i in jobs:
        add("one_position", 0, i, pulp.lpSum(x[i, k] for k in jobs) == 1)
        add("one_job", 0, i, pulp.lpSum(x[j, i] for j in jobs) == 1)
    for m, k in product(MACHINES, jobs):
        learned = new(f"l_{m}_{k}", cat="Binary")
        share = [new(f"z_{m}_{k}_{j}", 0) for j in jobs]
        model += pulp.lpSum(share) == learned
        for j in jobs:
            model += share[j] <= x[j, k]
        time = pulp.lpSum(u[m][j] * x[j, k] - (u[m][j] - v[m][j]) * share[j] for j in jobs)
        end[m, k] = start[m, k] + time
        late = clock(start, end, m, k) - pulp.lpSum(date[m][j] * x[j, k] for j in jobs)
        scale = 1 / big if divided else 1
        add("reached", m, k, scale * (late - reached) >= -scale * big * (1 - learned))
        add("not_reached", m, k, scale * (late - not_reached) <= scale * big * learned)
    for k in jobs:
        add("free", 1, k, start[1, k] >= end[1, k - 1])
        add("free", 2, k, start[2, k] >= end[2, k - 1])
        add("arrived", 2, k, start[2, k] >= end[1, k])
        if not allow_idle:
            wait = new(f"w_{k}", cat="Binary")
            add("no_wait", 1, k, start[1, k] <= end[1, k - 1])
            add("no_wait", 2, k, start[2, k] <= end[1, k] + big * wait)
            add("no_idle", 2, k, start[2, k] <= end[2, k - 1] + big * (1 - wait))
    for i, j in before(instance):
        model += pulp.lpSum(k * (x[j, k] - x[i, k]) for k in jobs) >= 1, f"cut_{i}_{j}"
    makespan = end[2, n - 1]
    if slack:
        makespan = new("makespan", 0, horizon(work), time_kind)
        model += makespan >= end[2, n - 1]
    for row in extra(SimpleNamespace(**locals())):
        model += row
    model += objective(makespan, end)
    return model, shape(x, n), makespan


def precedence(
    instance,
    *,
    gives="none",
    one_sided=lambda m, j: False,
    overlap=lambda m, i, j: False,
    fixed=lambda instance: (),
    extra=lambda parts: (),
    name="b_{}_{}".format,
):
    """No positions: a binary for each pair, and for each job the earlier job that it queues for."""
    u, v, date, work = data_of(instance)
    jobs, big = range(len(instance)), work + 1
    model = pulp.LpProblem("precedence")
    new = model.add_variable
    before = {(i, j): new(name(i, j), cat="Binary") for i, j in combinations(jobs, 2)}
    before |= {(j, i): 1 - b for (i, j), b in before.items()}
    for i, j, k in combinations(jobs, 3):
        model += before[i, j] + before[j, k] + before[k, i] <= 2
        model += before[i, j] + before[j, k] + before[k, i] >= 1
    start, end, makespan = {}, {}, new("makespan", 0)
    for m, j in product(MACHINES, jobs):
        start[m, j], learned = new(f"s_{m}_{j}", 0), new(f"l_{m}_{j}", cat="Binary")
        end[m, j] = start[m, j] + u[m][j] - (u[m][j] - v[m][j]) * learned
        model += start[m, j] >= date[m][j] * learned
        if not one_sided(m, j):
            model += start[m, j] <= date[m][j] - 1 + big * learned
    for m, j in product(MACHINES, jobs):
        ready = end[1, j] if m == 2 else 0
        follows = {i: new(f"f_{m}_{i}_{j}", cat="Binary") for i in jobs if i != j}
        model += start[m, j] >= ready
        model += start[m, j] <= ready + big * pulp.lpSum(follows.values())
        for i, binary in follows.items():
            if not overlap(m, i, j):
                model += start[m, j] >= end[m, i] - big * (1 - before[i, j])
            model += start[m, j] <= end[m, i] + big * (1 - binary)
            model += binary <= before[i, j]
        model += makespan >= end[m, j]
    for i, j in fixed(instance):
        model += before[i, j] >= 1, f"cut_{i}_{j}"
    for row in extra(SimpleNamespace(**locals())):
        model += row
    model += makespan
    orders = {
        "none": {},
        "precedes": {"precedes": before},
        "backward": {"precedes": {(j, i): b for (i, j), b in before.items()}},
        "start": {"start": [{j: start[m, j] for j in jobs} for m in MACHINES]},
    }
    return stepshop.Formulation(model, makespan, **orders[gives])


def tour(instance, *, gives="successor", last_rank=None, never_after=lambda instance: ()):
    """The waiting problem as a tour from the depot 0 through the jobs 1 to n, with ranks."""
    u, v, date, work = data_of(instance)
    n, model = len(instance), pulp.LpProblem("tour")
    new, jobs, nodes = model.add_variable, range(1, n + 1), range(n + 1)
    arc = {(i, j): new(f"arc_{i}_{j}", cat="Binary") for i, j in permutations(nodes, 2)}
    rank = {j: new(f"rank_{j}", 0, last_rank or n) for j in jobs}
    start, end, makespan = {}, {}, new("makespan", 0)
    for i in nodes:
        model += pulp.lpSum(arc[i, j] for j in nodes if j != i) == 1
        model += pulp.lpSum(arc[j, i] for j in nodes if j != i) == 1
    for m, j in product(MACHINES, jobs):
        start[m, j], learned = new(f"s_{m}_{j}", 0), new(f"l_{m}_{j}", cat="Binary")
        end[m, j] = start[m, j] + u[m][j - 1] - (u[m][j - 1] - v[m][j - 1]) * learned
        model += start[m, j] >= date[m][j - 1] * learned
    for j in jobs:
        model += start[2, j] >= end[1, j]
        model += makespan >= end[2, j]
    for i, j in permutations(jobs, 2):
        model += rank[j] >= rank[i] + 1 - (n + 1) * (1 - arc[i, j])
        for m in MACHINES:
            model += start[m, j] >= end[m, i] - work * (1 - arc[i, j])
    for i, j in never_after(instance):
        model += arc[j + 1, i + 1] <= 0, f"cut_{i}_{j}"
    model += makespan
    arcs = {(i - 1, j - 1): arc[i, j] for i, j in permutations(jobs, 2)}
    return stepshop.Formulation(model, makespan, successor=arcs if gives == "successor" else None)


def twins(forgotten=None, first=0):
    """Symmetry breaking: of two identical jobs, the one with the lower number goes first."""

    def pairs(instance):
        columns = [column for c, column in enumerate(instance.columns) if c != forgotten]
        jobs = combinations(range(first, len(instance)), 2)
        return [(i, j) for i, j in jobs if all(column[i] == column[j] for column in columns)]

    return pairs


def far_apart_in_date(places):
    def pairs(instance):
        jobs = sorted(range(len(instance)), key=lambda j: instance.ld1[j])
        return [(i, j) for k, i in enumerate(jobs) for j in jobs[k + places :]]

    return pairs


def lemma_1_at_the_start(parts):
    """Where the paper's Lemma 1 prefers i then j as the first two jobs, forbid j then i."""
    u, date, x = parts.u, parts.date, parts.x
    for i, j in permutations(parts.jobs, 2):
        unlearned = u[1][j] < min(date[1][i], date[1][j])
        unlearned &= u[1][j] + u[2][i] < min(date[2][i], date[2][j])
        if unlearned and u[1][i] < u[1][j] and u[2][j] <= u[2][i]:
            yield x[j, 0] + x[i, 1] <= 1


def lemma_2_at_the_start(parts):
    """The same for Lemma 2, which is about two jobs that have learned."""
    v, date, x = parts.v, parts.date, parts.x
    for i, j in permutations(parts.jobs, 2):
        learned = date[1][i] == date[1][j] == 0
        learned &= min(v[1][i], v[2][j]) >= max(date[2][i], date[2][j])
        if learned and v[1][i] < v[1][j] and v[2][j] <= v[2][i]:
            yield x[j, 0] + x[i, 1] <= 1


def dropping(row, machine=None, position=None):
    return lambda r, m, k: r == row and machine in (None, m) and position in (None, k)


def time_indexed(instance, horizon=None):
    """The waiting problem, with a binary for each operation and each possible start."""
    u, v, date, work = data_of(instance)
    jobs, model = range(len(instance)), pulp.LpProblem("time_indexed")
    new = model.add_variable
    start, end, makespan = {}, {}, new("makespan", 0)
    for m, j in product(MACHINES, jobs):
        at = [new(f"at_{m}_{j}_{t}", cat="Binary") for t in range((horizon or work) + 1)]
        model += pulp.lpSum(at) == 1
        start[m, j] = pulp.lpSum(t * a for t, a in enumerate(at))
        end[m, j] = pulp.lpSum(
            (t + (v if t >= date[m][j] else u)[m][j]) * a for t, a in enumerate(at)
        )
        model += makespan >= end[m, j]
    for j in jobs:
        model += start[2, j] >= end[1, j]
    for i, j in combinations(jobs, 2):
        first = new(f"first_{i}_{j}", cat="Binary")
        for m in MACHINES:
            model += start[m, j] >= end[m, i] - 2 * work * (1 - first)
            model += start[m, i] >= end[m, j] - 2 * work * first
    model += makespan
    return model, None, makespan
