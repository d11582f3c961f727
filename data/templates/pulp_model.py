"""A correct formulation in PuLP, to copy and change. Check your copy with

stepshop validate --model pulp_model.py:build
"""

from itertools import product
from typing import Any

import pulp

from stepshop import Instance


def build(instance: Instance, allow_idle: bool = False) -> tuple[Any, Any, Any]:
    """Return the model with its objective, the binaries x (or None), and the makespan.

    Do not solve the model. `allow_idle` is passed only if the function has such a parameter.
    The tuple is short for `stepshop.Formulation(model, makespan, position=x)`, which also takes
    precedences, successors or start times in place of positions.
    """
    # Every number is whole, and a date of "never" arrives as one more than all normal times.
    u = {1: instance.u1.tolist(), 2: instance.u2.tolist()}
    v = {1: instance.v1.tolist(), 2: instance.v2.tolist()}
    dates = {1: instance.ld1.tolist(), 2: instance.ld2.tolist()}
    # So no start, duration or date is above this M. A smaller one for each row solves faster.
    big_m = sum(u[1]) + sum(u[2]) + 1
    jobs = positions = range(len(instance))  # Both count from 0.

    model = pulp.LpProblem("flow_shop", pulp.LpMinimize)
    variable = model.add_variable  # Name variables by index: jobs' names can collide in PuLP.

    # x[j, k] is 1 if job j is in position k.
    x = {(j, k): variable(f"x_{j}_{k}", cat="Binary") for j, k in product(jobs, positions)}
    for j in jobs:
        model += pulp.lpSum(x[j, k] for k in positions) == 1
    for k in positions:
        model += pulp.lpSum(x[j, k] for j in jobs) == 1

    def placed(values: list[int], k: int) -> Any:
        """The value that belongs to the job in position k."""
        return pulp.lpSum(values[j] * x[j, k] for j in jobs)

    start, end = {}, {(1, -1): 0, (2, -1): 0}  # Both machines are free at 0.
    for m, k in product((1, 2), positions):
        start[m, k], end[m, k] = variable(f"start_{m}_{k}", 0), variable(f"end_{m}_{k}", 0)
        learned = variable(f"learned_{m}_{k}", cat="Binary")

        # An "if and only if" takes two rows. With whole numbers, start < date is start <= date - 1.
        model += start[m, k] >= placed(dates[m], k) - big_m * (1 - learned)
        model += start[m, k] <= placed(dates[m], k) - 1 + big_m * learned

        # An operation takes exactly v if it is learned, and exactly u if not.
        for times, switched_off in ((v[m], 1 - learned), (u[m], learned)):
            model += end[m, k] - start[m, k] >= placed(times, k) - big_m * switched_off
            model += end[m, k] - start[m, k] <= placed(times, k) + big_m * switched_off

    for k in positions:
        # A machine does one job at a time, and a job visits machine 1 first.
        model += start[1, k] >= end[1, k - 1]
        model += start[2, k] >= end[2, k - 1]
        model += start[2, k] >= end[1, k]
        if not allow_idle:
            # The paper's rule. Machine 2 starts at the larger of two ends; a binary says which.
            queued = variable(f"queued_{k}", cat="Binary")
            model += start[1, k] <= end[1, k - 1]
            model += start[2, k] <= end[1, k] + big_m * queued
            model += start[2, k] <= end[2, k - 1] + big_m * (1 - queued)

    makespan = end[2, len(instance) - 1]
    model += makespan  # The objective.
    return model, x, makespan
