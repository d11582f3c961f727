"""Oracles and instance sources that the tests share."""

import itertools
import json
import warnings

from hypothesis import strategies as st

from stepshop import Instance
from stepshop.data import FOLDER
from stepshop.models.constants import COLUMNS, QUANTITIES
from stepshop.models.generator import PAPER_WEIGHTS
from stepshop.models.problem import EFFECTS, OBJECTIVES, Problem
from stepshop.models.schedule import schedule_of

PAPER_CELLS = list(itertools.product(PAPER_WEIGHTS, repeat=2))


def reference_cases(max_jobs=10):
    """(instance, allow_idle, optimum) for each reference instance, under both idle rules."""
    cases = []
    for line in (FOLDER / "optima.jsonl").read_text().splitlines():
        record = json.loads(line)
        if len(record["jobs"]) <= max_jobs:
            columns = [[job[column] for job in record["jobs"]] for column in COLUMNS]
            instance = Instance(*columns, name=record["name"])
            cases.append((instance, False, record["optimum"]))
            cases.append((instance, True, record["optimum_idle_allowed"]))
    return cases


def brute_force(instance, allow_idle=False, prefix=()):
    """The best value among the sequences that begin with `prefix`, by the evaluator alone."""
    rest = [j for j in range(len(instance)) if j not in prefix]
    orders = ((*prefix, *tail) for tail in itertools.permutations(rest))
    return min(schedule_of(instance, order, allow_idle).value for order in orders)


@st.composite
def tiny_instances(draw, max_jobs=5, max_times=(2, 6, 30)):
    """Instances full of ties and zeros, with some dates that are never reached."""
    n = draw(st.integers(1, max_jobs))
    top = draw(st.sampled_from(max_times))
    dates = st.one_of(st.integers(0, top * n), st.integers(0, top), st.sampled_from([0, 10**9]))
    columns = []
    for _ in range(2):
        u = [draw(st.integers(0, top)) for _ in range(n)]
        columns += [u, [draw(st.integers(0, x)) for x in u], [draw(dates) for _ in range(n)]]
    return Instance(*columns)


#: Every kind of shop under both objectives, but for the paper's own problem.
SHOPS_THAT_LEARN = [
    Problem(shop, machines, objective)
    for shop, machines in [
        ("flow", 1),
        ("flow", 2),
        ("flow", 3),
        ("flow", 4),
        ("assembly", 3),
        ("assembly", 4),
    ]
    for objective in ("makespan", "total-completion")
    if (machines, objective) != (2, "makespan")
]


#: Due dates or deterioration or both, in each kind of shop.
DUE_OR_DETERIORATING = [
    Problem(shop, machines, objective, effect)
    for shop, machines in [("flow", 1), ("flow", 2), ("flow", 3), ("assembly", 3)]
    for objective in OBJECTIVES
    for effect in EFFECTS
    if effect == "deterioration" or OBJECTIVES[objective].has_due_dates
]


def reference_shops(max_jobs=9, file="shops.jsonl"):
    """(instance, allow_idle, optimum) for each reference instance of another problem."""
    cases = []
    for line in (FOLDER / file).read_text().splitlines():
        record = json.loads(line)
        jobs, machines = record["jobs"], range(1, record["machines"] + 1)
        if len(jobs) <= max_jobs:
            arrays = [[[job[f"{x}{i}"] for job in jobs] for i in machines] for x in QUANTITIES]
            weight = [job.get("weight", 1) for job in jobs]
            settings = {key: record[key] for key in ("shop", "objective", "name")}
            settings["effect"] = record.get("effect", "learning")
            due = [job["due"] for job in jobs] if "due" in jobs[0] else None
            instance = Instance.from_arrays(*arrays, weight=weight, due=due, **settings)
            cases.append((instance, False, record["optimum"]))
            cases.append((instance, True, record["optimum_idle_allowed"]))
    return cases


def reference_problems(max_jobs=11):
    """The same for the reference instances with due dates or deterioration."""
    return reference_shops(max_jobs, "problems.jsonl")


@st.composite
def tiny_shops(draw, problems=SHOPS_THAT_LEARN, max_jobs=5, max_times=(2, 6, 30)):
    """Like `tiny_instances`, for any of these problems."""
    problem, n = draw(st.sampled_from(problems)), draw(st.integers(1, max_jobs))
    top = draw(st.sampled_from(max_times))
    horizon = top * (n + problem.machines - 1)
    dates = st.one_of(st.integers(0, horizon), st.integers(0, top), st.sampled_from([0, 10**9]))
    u = [[draw(st.integers(0, top)) for _ in range(n)] for _ in range(problem.machines)]
    v = [[draw(st.integers(0, x)) for x in row] for row in u]
    ld = [[draw(dates) for _ in row] for row in u]
    weight = [draw(st.integers(1, 4)) if problem.goal.is_weighted else 1 for _ in range(n)]
    due = [draw(dates) for _ in range(n)] if problem.goal.has_due_dates else None
    u, v = (u, v) if problem.learns else (v, u)
    return Instance.from_arrays(u, v, ld, weight=weight, due=due, **problem.settings)


def heard(reading, *arguments, **options):
    """What is read, and the text of each warning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        return reading(*arguments, **options), [str(warning.message) for warning in caught]
