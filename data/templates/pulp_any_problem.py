"""A correct formulation in PuLP for every problem, to copy and change. Check it with

stepshop validate --model pulp_any_problem.py:build --machines 3 --objective total-completion
"""

from itertools import product
from typing import Any

import pulp

from stepshop import Instance


def build(instance: Instance, allow_idle: bool = False) -> tuple[Any, Any, Any]:
    """Return the model with its objective, the binaries x, and the objective's value."""
    # Every number is whole, and a date of "never" arrives as one more than all longer times.
    u, v, dates = instance.u.tolist(), instance.v.tolist(), instance.ld.tolist()
    big_m = int(instance.longest.sum()) + 1  # So no start, duration or date is above this M.
    jobs = positions = range(len(instance))  # These and the machines count from 0.
    machines, last = range(instance.machines), instance.machines - 1

    model = pulp.LpProblem("shop", pulp.LpMinimize)
    variable = model.add_variable

    # x[j, k] is 1 if job j is in position k.
    x = {(j, k): variable(f"x_{j}_{k}", cat="Binary") for j, k in product(jobs, positions)}
    for j in jobs:
        model += pulp.lpSum(x[j, k] for k in positions) == 1, f"one_position_{j}"
    for k in positions:
        model += pulp.lpSum(x[j, k] for j in jobs) == 1, f"one_job_{k}"

    def placed(values: list[int], k: int) -> Any:
        """The value that belongs to the job in position k."""
        return pulp.lpSum(values[j] * x[j, k] for j in jobs)

    start, end = {}, {(m, -1): 0 for m in machines}
    for m, k in product(machines, positions):
        start[m, k], end[m, k] = variable(f"start_{m}_{k}", 0), variable(f"end_{m}_{k}", 0)
        reached, date = variable(f"reached_{m}_{k}", cat="Binary"), placed(dates[m], k)

        # An "if and only if" takes two rows. With whole numbers, start < date is start <= date - 1.
        model += start[m, k] >= date - big_m * (1 - reached), f"date_reached_{m}_{k}"
        model += start[m, k] <= date - 1 + big_m * reached, f"date_not_reached_{m}_{k}"

        # An operation takes exactly v once its date is reached, and exactly u before.
        for name, times, switched_off in (("v", v[m], 1 - reached), ("u", u[m], reached)):
            excess = end[m, k] - start[m, k] - placed(times, k)
            model += excess >= -big_m * switched_off, f"at_least_{name}_{m}_{k}"
            model += excess <= big_m * switched_off, f"at_most_{name}_{m}_{k}"

        # It waits for its machine, and for its job's operation on each machine that feeds this one.
        awaited = [end[m, k - 1], *(end[f, k] for f in feeders(instance, m))]
        for i, moment in enumerate(awaited):
            model += start[m, k] >= moment, f"ready_{m}_{k}_{i}"
        if not allow_idle:
            # The paper's rule. It starts at the latest of those moments; binaries say which it is.
            latest = [variable(f"latest_{m}_{k}_{i}", cat="Binary") for i in range(len(awaited))]
            model += pulp.lpSum(latest) == 1, f"one_latest_{m}_{k}"
            for i, moment in enumerate(awaited):
                model += start[m, k] <= moment + big_m * (1 - latest[i]), f"no_idling_{m}_{k}_{i}"

    if instance.objective == "makespan":
        value: Any = end[last, len(instance) - 1]
    else:
        # Weights and due dates belong to jobs, so each job takes the end of its position.
        completion = [variable(f"completion_{j}", 0) for j in jobs]
        for j, k in product(jobs, positions):
            model += completion[j] >= end[last, k] - big_m * (1 - x[j, k]), f"completes_{j}_{k}"
        cost = list(completion)
        for j, due in enumerate([] if instance.due is None else instance.due.tolist()):
            if instance.objective == "total-tardiness":
                cost[j] = variable(f"tardiness_{j}", 0)
                model += cost[j] >= completion[j] - due, f"tardy_by_{j}"
            elif instance.objective == "tardy-jobs":  # A job that ends on its due date is on time.
                cost[j] = variable(f"tardy_{j}", cat="Binary")
                model += completion[j] <= due + big_m * cost[j], f"on_time_{j}"
        value = pulp.lpSum(w * cost[j] for j, w in enumerate(instance.weight.tolist()))
    model += value  # The objective.
    return model, x, value


def feeders(instance: Instance, m: int) -> list[int]:
    """The machines that must be done with a job before machine m can start it."""
    if instance.shop == "assembly":
        return list(range(m)) if m == instance.machines - 1 else []
    return [m - 1] if m > 0 else []
