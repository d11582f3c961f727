"""Oracles and instance sources that the tests share."""

import itertools
import json

from hypothesis import strategies as st

from stepshop import Instance
from stepshop.data import FOLDER
from stepshop.models.generator import PAPER_WEIGHTS
from stepshop.models.instance import COLUMNS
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
    """The best makespan among the sequences that begin with `prefix`, by the evaluator alone."""
    rest = [j for j in range(len(instance)) if j not in prefix]
    orders = ((*prefix, *tail) for tail in itertools.permutations(rest))
    return min(schedule_of(instance, order, allow_idle).makespan for order in orders)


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
