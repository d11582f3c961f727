"""A CP-SAT model as an algorithm of your own, for a flow shop and the makespan.

stepshop solve workshop --method data/algorithms/cpsat_model.py:solve
"""

from ortools.sat.python import cp_model

from stepshop import Answer, InputError, Instance


def solve(instance: Instance, allow_idle: bool, time_limit: float, seed: int) -> Answer:
    if (instance.shop, instance.objective) != ("flow", "makespan"):
        raise ValueError("this model is for the makespan of a flow shop")
    model, jobs, horizon = cp_model.CpModel(), range(len(instance)), instance.horizon
    if horizon > 10**9:
        raise InputError("with times this large, CP-SAT can call a wrong value optimal")
    x = {(j, k): model.new_bool_var(f"x{j}_{k}") for j in jobs for k in jobs}
    for a in jobs:
        model.add_exactly_one(x[a, k] for k in jobs)
        model.add_exactly_one(x[j, a] for j in jobs)

    end: dict[tuple[int, int], cp_model.IntVar] = {}
    for m in range(instance.machines):
        for k in jobs:
            u, v, date = (
                sum(int(times[m, j]) * x[j, k] for j in jobs)
                for times in (instance.u, instance.v, instance.ld)
            )
            ready, start, end[m, k] = (model.new_int_var(0, horizon, "") for _ in range(3))
            model.add_max_equality(ready, [end.get((m - 1, k), 0), end.get((m, k - 1), 0)])
            model.add(start >= ready if allow_idle else start == ready)
            learned = model.new_bool_var("")
            model.add(start >= date).only_enforce_if(learned)
            model.add(start < date).only_enforce_if(~learned)
            model.add(end[m, k] == start + v).only_enforce_if(learned)
            model.add(end[m, k] == start + u).only_enforce_if(~learned)
    model.minimize(end[instance.machines - 1, jobs[-1]])

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.num_workers = 1
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(None)
    sequence = [instance.names[j] for k in jobs for j in jobs if solver.value(x[j, k])]
    return Answer(sequence, solver.best_objective_bound, solver.num_branches)
