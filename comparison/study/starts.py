"""`--start warm`: one schedule and one bound for each instance, which all exact methods get.

Finding a start is a task like any other, so it runs on the workers and passes the evaluator.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ...models.instance import Instance
from ...models.problem import PAPER, Problem
from ...solvers.method import Method, Solver, every_problem
from ...solvers.result import Claim
from ...solvers.runtime.run import Run
from ...solvers.search.dispatch import search_for
from .execution.packed_method import pack
from .keys import run_key
from .storage.records import Record
from .task import DEFAULT_TIME_LIMIT, CommonStart, Task


class _StartFinder(Method):
    def load(self, problem: Problem = PAPER) -> Solver:
        def solve(instance: Instance, run: Run) -> Claim:
            return Claim(*search_for(problem).warm_start(instance, run))

        search_for(problem).warm_up_heuristic()
        return solve


START_FINDER = _StartFinder(
    "warm start",
    "heuristic",
    "a schedule and a bound to start from",
    target="",
    default_time_limit=DEFAULT_TIME_LIMIT,
    rests_on="own code",
    supports=every_problem,
)


def start_tasks(tasks: Iterable[Task]) -> dict[str, Task]:
    """For the key of each task that needs a start, the task that finds it. Repeats share one."""
    finder, needed = pack(START_FINDER), {}
    for task in tasks:
        if task.settings.start == "warm":
            settings = replace(task.settings.repeated(0), start=None)
            key = run_key(task.instance.digest, finder.identity, vars(settings))
            needed[task.key] = Task(key, task.name, task.instance, finder, settings)
    return needed


def stored_start(starts: Mapping[str, Record], key: str) -> CommonStart | None:
    """The start under this key, unless it is missing or finding it failed."""
    record = starts.get(key)
    if record is None or record["failure"] is not None:
        return None
    return CommonStart(*(record[field] for field in CommonStart._fields))
