"""Instances on which one tick in many decides. Run as a script, this measures the safe range."""

import random
import sys
from collections import Counter

import pytest

from stepshop import InputError, Instance, solve
from stepshop.models.formulations.constants import longest_makespan
from stepshop.solvers.mip import limits
from stepshop.solvers.mip.backends import trust
from stepshop.solvers.mip.backends.table import SOLVERS

METHODS = ["bigm-pulp-highs", "bigm-pulp-cbc", "tight-pulp-highs", "tight-pulp-cbc"]
MORE_METHODS = [
    *(f"bigm-pulp-{solver}" for solver in ("scip", "gurobi", "cplex")),
    *(f"{x}-pyomo-{solver}" for x in ("disjunctive", "successor") for solver in ("highs", "cbc")),
]


def knife_edge(span, seed, n=4):
    """Times that nearly tie, and dates on a start of the best sequence or one tick after it."""
    draw = random.Random(seed)
    steps = [[draw.randint(1, 4) for _ in range(n)] for _ in range(2)]
    unit = (span - 3 * n) // (sum(map(max, *steps)) + max(map(min, *steps)))
    columns = []
    for machine in steps:
        u = [k * unit + draw.randint(0, 2) for k in machine]
        v = [min(x, draw.randint(0, 2) * unit + draw.randint(0, 2)) for x in u]
        columns += [u, v, [draw.randint(0, span // 2) for _ in range(n)]]
    for _ in range(2):
        best = solve(Instance(*columns), "enumerate").schedule
        for j, job in zip(best.order, best.jobs, strict=True):
            columns[2][j] = job.start1 + draw.randint(0, 1)
            columns[5][j] = job.start2 + draw.randint(0, 1)
    return Instance(*columns)


def verdict(instance, method, allow_idle):
    result = solve(instance, method, allow_idle=allow_idle, time_limit=60)
    if result.status != "optimal":
        return result.status
    optimum = solve(instance, "enumerate", allow_idle=allow_idle).makespan
    return "right" if result.makespan == optimum else "wrong optimum"


@pytest.mark.parametrize(
    "method", [*METHODS, *(pytest.param(x, marks=pytest.mark.slow) for x in MORE_METHODS)]
)
@pytest.mark.slow
def test_exact_at_the_widest_range_accepted(method):
    if SOLVERS[method.rpartition("-")[2]].missing:
        pytest.skip("its solver is not installed")
    for seed in range(10):
        instance = knife_edge(limits.MAX_TICKS, seed)
        assert 0.99 < longest_makespan(instance) / limits.MAX_TICKS <= 1
        assert verdict(instance, method, allow_idle=seed % 2) == "right"


def test_a_count_of_tardy_jobs_is_limited_by_its_weights_and_not_by_its_times():
    times, dates = [[100_000, 100_000]], [[0, 0]]
    jobs = Instance.from_arrays(times, times, dates, due=[199_999] * 2, objective="tardy-jobs")
    result = solve(jobs.replace(weight=[125_000, 124_999]), "bigm-pulp-highs")
    assert (result.status, result.value) == ("optimal", 124_999)
    with pytest.raises(InputError, match="the weights of instance span too wide"):
        solve(jobs.replace(weight=[10**9, 1]), "bigm-pulp-highs")


def test_the_range_counts_the_longer_time_under_deterioration():
    jobs = Instance.from_arrays([[1, 1]], [[10**6, 1]], [[1, 1]], effect="deterioration")
    with pytest.raises(InputError, match="a schedule can last 1,000,001"):
        solve(jobs, "bigm-pulp-highs")


if __name__ == "__main__":
    limits.MAX_TICKS = limits.MAX_VALUE = trust.USUAL_RANGE = trust.MAX_RANGE = 10**15
    count, *spans = map(int, sys.argv[1:])
    for span in spans:
        instances = [knife_edge(span, seed) for seed in range(count)]
        for method in METHODS:
            verdicts = Counter(verdict(x, method, i % 2) for i, x in enumerate(instances))
            print(f"{span:,}", method, dict(verdicts), flush=True)
