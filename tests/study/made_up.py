"""Made-up runs, for testing the report on numbers that can be worked out on paper."""

from stepshop.comparison.report.scoring import score
from stepshop.comparison.study.storage.results import to_frame


def run(instance, method, value, bound=None, seconds=1.0, **more):
    status = "no_solution" if value is None else "optimal" if value == bound else "feasible"
    row = {"instance": instance, "digest": instance, "n": 5, "method": method, "status": status}
    row |= {"value": value, "lower_bound": bound, "seconds": seconds, "timed_out": False}
    row |= {"kind": "heuristic" if bound is None else "exact", "warm_start": False}
    row |= {"shop": "flow", "machines": 2, "objective": "makespan", "effect": "learning"}
    return row | {"time_limit": 15.0, "seed": 0, "allow_idle": False, "repeat": 0} | more


def crash(instance, method):
    failure = {"kind": "exact", "status": "error", "failure": "crashed"}
    return run(instance, method, None, seconds=0.01, **failure)


def scored(*rows):
    return score(to_frame(rows))


def by_method(table):
    return table.set_index("method").to_dict("index")
