"""`bnb-basic` and `bnb-paper`: one search under two sets of rules."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...models.generator import generate
from ...models.instance import Instance
from ..result import Claim
from ..runtime.run import FOREVER, Run
from ..search.evaluator import Ints, jobs_of
from .heuristics import best_johnson
from .tree import TRACE_FIELDS, Rules, is_sound, search_tree

PAPER_NODE_LIMIT = 10**9
NO_BOUND = -1


class TracedNode(NamedTuple):
    """A node as the search met it, in ticks. `verdict` is one of the constants in `tree`."""

    depth: int
    job: int
    end1: int
    end2: int
    machine1_bound: int
    machine2_bound: int
    best_before: int
    verdict: int


def solve_basic(
    instance: Instance, run: Run, node_limit: int = FOREVER, warm_start: bool = False
) -> Claim:
    """The paper's search, with min v2 in its bound and no lemmas."""
    return _search(instance, run, Rules(), node_limit, warm_start)


def solve_as_printed(
    instance: Instance,
    run: Run,
    node_limit: int = PAPER_NODE_LIMIT,
    warm_start: bool = False,
    printed_bound: bool = True,
    lemma1: bool = True,
    lemma2: bool = True,
) -> Claim:
    """The paper's search as printed. It is unsound, so it claims no bound."""
    rules = Rules(printed_bound, lemma1, lemma2)
    return replace(_search(instance, run, rules, node_limit, warm_start), lower_bound=None)


def trace_search(
    instance: Instance, allow_idle: bool, max_nodes: int = 2000
) -> list[TracedNode] | None:
    """Every node of the search in order, or None if there are more than `max_nodes`.

    `best_before` is `FOREVER` until the first sequence is complete.
    """
    trace = np.empty((max_nodes + 1, TRACE_FIELDS), np.int64)
    nodes = _search(instance, Run(allow_idle), Rules(), len(trace), trace=trace).nodes
    return None if nodes == len(trace) else [TracedNode(*row) for row in trace[:nodes].tolist()]


def _search(
    instance: Instance,
    run: Run,
    rules: Rules,
    node_limit: int,
    warm_start: bool = False,
    trace: Ints | None = None,
) -> Claim:
    jobs = jobs_of(instance)
    best, order, known_bound = FOREVER, np.arange(len(jobs)), NO_BOUND
    if warm_start and run.start is not None:
        best, known_bound = run.start.value, run.start.lower_bound
        order[:] = run.start.order
    elif warm_start:
        best, order = best_johnson(jobs, run)
    if warm_start:
        run.offer(order.tolist(), best)
    if trace is None:
        trace = np.empty((0, TRACE_FIELDS), np.int64)
    start, clock = (best, order, known_bound), (run.shared, run.deadline())
    best, bound, nodes = search_tree(jobs, run.allow_idle, rules, *start, node_limit, trace, *clock)
    if is_sound(rules):
        run.show(lower_bound=bound)
    if best == FOREVER:
        return Claim(lower_bound=bound, nodes=nodes)
    run.offer(order.tolist(), best)
    return Claim(order.tolist(), best, bound, nodes)


def warm_up() -> None:
    solve_basic(generate(2), Run(), warm_start=True)
