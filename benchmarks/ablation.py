"""What each technique of `auto` is worth: the same instances, with one switched off at a time.

    python benchmarks/ablation.py --out FILE [--seconds S] [--seed N]

It runs one solve at a time, takes about twenty minutes, and resumes. It fails if two runs
contradict each other.
"""

import argparse
import math
import statistics
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from random import Random
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from extremes import BARELY, CELLS, badly_scaled
from journal import Journal, Record, print_table

from stepshop import Instance, generate
from stepshop.models.generator import FAMILIES
from stepshop.solvers.runtime.run import FOREVER, Run
from stepshop.solvers.search.heuristics.two_machines.parameters import HeuristicParameters
from stepshop.solvers.search.heuristics.two_machines.search import Search
from stepshop.solvers.search.nogoods import new_nogoods
from stepshop.solvers.search.two_machines import rounds, solve
from stepshop.solvers.search.two_machines.bounds.one_machine import Knapsack
from stepshop.solvers.search.two_machines.decomposition.subproblem import Subproblems
from stepshop.solvers.search.two_machines.rounds import DEFAULTS, Portfolio

#: Times are compared after adding this many seconds, so that the very shortest count for little.
SHIFT = 0.01


class Case(NamedTuple):
    group: str
    instance: Instance
    allow_idle: bool
    warm_start: bool = True


def sample(seed: int) -> Iterator[Case]:
    """The paper's nine cells for each group, or three if it is large. The idle rules take turns."""
    groups = [("paper", jobs) for jobs in (20, 50, 100, 200, 400, 2000)]
    groups += [(family, 40) for family in FAMILIES if family != "paper"]
    for family, jobs in groups:
        for number, cell in enumerate(CELLS if jobs <= 100 else CELLS[::4]):
            instance = generate(jobs, *cell, seed, family=family)
            yield Case(f"`{family}`, {jobs}", instance, number % 2 == 1, warm_start=jobs > 20)
    for jobs, (number, cell) in product((25, 100), enumerate(CELLS[::4])):
        instance = badly_scaled(generate(jobs, *cell, seed), BARELY, [seed, number])
        yield Case(f"badly scaled, {jobs}", instance, False)


def replaced(name: str, replacement: object) -> list[Any]:
    return [patch(f"stepshop.solvers.{name}", replacement)]


def tuned(**changes: Any) -> list[Any]:
    return replaced(
        "search.two_machines.solve.Portfolio",
        partial(Portfolio, parameters=replace(DEFAULTS, **changes)),
    )


def decomposition(**changes: Any) -> list[Any]:
    return tuned(decomposition=DEFAULTS.decomposition._replace(**changes))


def without_tree(backward: bool) -> list[Any]:
    branch = Portfolio._branch
    return [
        patch.object(Portfolio, "_branch", lambda self, way: way == backward or branch(self, way))
    ]


def switches() -> dict[str, list[Any]]:
    """For each technique, the patches that switch it off."""
    one_cell = Knapsack(np.empty((2, 1), np.int64), np.zeros(1, np.int64))
    only_annealing = partial(Search, parameters=HeuristicParameters(min_smoothed_work=FOREVER))

    def one_entry(_entries: int, width: int, memory: Any) -> Any:
        return new_nogoods(0, width, memory)

    def in_both(first: str, second: str, name: str, replacement: object) -> list[Any]:
        return replaced(f"{first}.{name}", replacement) + replaced(f"{second}.{name}", replacement)

    for_hard_instances = {
        "its reduced costs": replaced(
            "search.two_machines.decomposition.problem.reduced_costs", lambda *_: None
        ),
        "its knapsack bound": decomposition(max_knapsack_ticks=0),
        "its repair of first jobs": [patch.object(Subproblems, "_repair", lambda *_: 0)],
        "its trees for fixed modes": [patch.object(Subproblems, "_search_trees", lambda *_: 0)],
    }
    return {
        "nothing": [],
        "nothing, again": [],
        "one-machine knapsack": in_both(
            "search.two_machines.tree",
            "search.two_machines.bounds.windows",
            "new_knapsack",
            lambda _: one_cell,
        ),
        "mode LP": replaced(
            "search.heuristics.two_machines.search.mode_bound", lambda _, bound, *__: bound
        ),
        "long times": [
            *in_both(
                "search.two_machines.rounds",
                "search.two_machines.bounds.root",
                "no_idle_bound",
                lambda _, bound: bound,
            ),
            *replaced("search.two_machines.rounds.decide_long_times", lambda *_: None),
        ],
        "Lagrangian bound": tuned(max_jobs_for_dual=0),
        "forward tree": without_tree(backward=False),
        "backward tree": without_tree(backward=True),
        "nogoods": in_both(
            "search.nogoods",
            "search.two_machines.decomposition.sequencing",
            "new_nogoods",
            one_entry,
        )
        + replaced("search.two_machines.tree.new_nogoods", one_entry),
        "decomposition": tuned(max_jobs_for_decomposition=0),
        "its low target": decomposition(max_step=0),
        "its one-machine frontier": decomposition(head_start=FOREVER),
        "its nodes at their best": [
            patch.object(Subproblems, "try_at_best", lambda *_: (False, 0))
        ],
        "its branching on dates": decomposition(min_overrun=math.inf),
        "its preemptive screening": replaced(
            "search.two_machines.decomposition.node.screen", lambda _, vectors, *__: (vectors, 0)
        ),
        **for_hard_instances,
        "the last four together": [x for each in for_hard_instances.values() for x in each],
        "iterated greedy": [patch.object(rounds, "Search", only_annealing)],
        "annealing": replaced("search.heuristics.two_machines.rounds.anneal", lambda *_: None),
    }


def measure(case: Case, patches: list[Any], seconds: float) -> Record:
    with ExitStack() as stack:
        for each in patches:
            stack.enter_context(each)
        run = Run(case.allow_idle, seconds)
        claim = run.supervise(lambda: solve.auto(case.instance.in_ticks, run, case.warm_start))
    return {"value": claim.value, "bound": claim.lower_bound, "seconds": min(run.elapsed, seconds)}


def summary(cases: list[Case], records: list[Record], baseline: list[Record]) -> list[object]:
    """How many were proved, the time against the baseline, where that is worst, and the gap."""
    ratios: dict[str, list[float]] = {}
    for case, record, base in zip(cases, records, baseline, strict=True):
        ratio = (record["seconds"] + SHIFT) / (base["seconds"] + SHIFT)
        ratios.setdefault(case.group, []).append(ratio)
    means = {group: statistics.geometric_mean(each) for group, each in ratios.items()}
    worst = max(means, key=means.__getitem__)
    gaps = [100 * (1 - record["bound"] / (record["value"] or math.inf)) for record in records]
    large = [gap for case, gap in zip(cases, gaps, strict=True) if len(case.instance) >= 200]
    return [
        gaps.count(0),
        f"{statistics.geometric_mean(x for each in ratios.values() for x in each):.2f}",
        "" if records == baseline else f"{means[worst]:.1f} ({worst})",
        f"{statistics.mean(large):.2f}%",
    ]


def rows(journal: Journal, cases: list[Case], seconds: float) -> Iterator[list[object]]:
    """Each instance goes through all the rows, in a random order, so that drift favours none."""
    patches = switches()
    records: dict[str, list[Record]] = {name: [] for name in patches}
    for case in cases:
        for name in Random(case.instance.name).sample(list(patches), len(patches)):
            run = partial(measure, case, patches[name], seconds)
            records[name].append(
                journal.record(f"{name}, {case.instance.name}, {seconds:g} s", run)
            )
        found = [each[-1] for each in records.values()]
        if max(each["bound"] for each in found) > min(each["value"] or FOREVER for each in found):
            sys.exit(f"{case.instance.name}: a bound is above a makespan")
    for name, own in records.items():
        yield [name, *summary(cases, own, records["nothing"])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, required=True, help="the file that keeps the runs")
    parser.add_argument("--seconds", type=float, default=3, help="the time limit")
    parser.add_argument("--seed", type=int, default=2028, help="seeds the instances")
    arguments = parser.parse_args()
    solve.warm_up()
    cases = list(sample(arguments.seed))
    header = [
        "switched off",
        f"proved of {len(cases)}",
        "time",
        "time at worst",
        "gap from 200 jobs",
    ]
    print_table(header, rows(Journal(arguments.out), cases, arguments.seconds))


if __name__ == "__main__":
    main()
