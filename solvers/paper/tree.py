"""The depth-first search of Xu et al. (2023), with a switch for each way to prune a node."""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import allocating_kernel, expired, kernel
from ..runtime.run import BOUND, VALUE
from ..search.evaluator import ZERO, Ints, Jobs, advance, copy_into
from .rules import last_job_time, lemma1_prefers, lemma2_prefers

# What becomes of a node.
BRANCHED, NEW_BEST, NO_BETTER, PRUNED_BY_BOUND, PRUNED_BY_LEMMA1, PRUNED_BY_LEMMA2 = range(6)
TRACE_FIELDS = 8


class Rules(NamedTuple):
    """Which of the printed rules the search uses. With none, it has only the corrected bound."""

    printed_bound: bool = False
    lemma1: bool = False
    lemma2: bool = False


@kernel
def is_sound(rules: Rules) -> bool:
    """Whether these rules never prune the optimum, so that the search's bound is valid."""
    return not (rules.printed_bound or rules.lemma1 or rules.lemma2)


@kernel
def lemma_verdict(jobs: Jobs, rules: Rules, first: int, second: int, s1: int, s2: int) -> int:
    """Whether a lemma prefers the two jobs the other way round. In a tie, the lower index leads."""
    a, b = jobs[first], jobs[second]
    loses_ties = first > second
    if rules.lemma1 and lemma1_prefers(b, a, s1, s2):  # noqa: SIM102
        if loses_ties or not lemma1_prefers(a, b, s1, s2):
            return PRUNED_BY_LEMMA1
    if rules.lemma2 and lemma2_prefers(b, a, s1, s2):  # noqa: SIM102
        if loses_ties or not lemma2_prefers(a, b, s1, s2):
            return PRUNED_BY_LEMMA2
    return BRANCHED


@allocating_kernel
def search_tree(
    jobs: Jobs,
    allow_idle: bool,
    rules: Rules,
    best: int,
    best_order: Ints,
    known_bound: int,
    node_limit: int,
    trace: Ints,
    shared: Ints,
    deadline: int,
) -> tuple[int, int, int]:
    """Look for a sequence with a makespan under `best`, and write it to `best_order`.

    The search ends early if the incumbent meets `known_bound`, a lower bound from elsewhere.
    A node is a prefix whose end times are worked out; the first ones are logged in `trace`.
    Returns the best makespan, the lowest bound of all that is unsearched, and the node count.
    """
    n = len(jobs)
    # order[:depth] is the prefix, and order[depth:] the jobs left. The rest is indexed by depth.
    order, next_pick = np.empty(n, np.int64), np.empty(n, np.int64)
    ends1, ends2, bounds = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    work1 = work2 = depth = nodes = ZERO  # Work is the sum of the learned times left.
    for j in range(n):
        order[j] = j
        work1, work2 = work1 + jobs[j].v1, work2 + jobs[j].v2
    next_pick[0] = ends1[0] = ends2[0] = 0
    bounds[0] = max(work1 + last_job_time(jobs, order, depth, rules.printed_bound), work2)
    bounds[0] = max(bounds[0], known_bound)
    if is_sound(rules):
        shared[BOUND] = bounds[0]

    while best > known_bound and (depth > 0 or next_pick[0] < n):
        if next_pick[depth] == n:
            depth -= 1
            work1, work2 = work1 + jobs[order[depth]].v1, work2 + jobs[order[depth]].v2
        elif nodes >= node_limit or expired(shared, deadline):
            break
        else:
            nodes += 1
            order[depth], order[next_pick[depth]] = order[next_pick[depth]], order[depth]
            job = jobs[order[depth]]
            end1, end2 = advance(job, ends1[depth], ends2[depth], allow_idle)
            bound1, bound2 = end1 + work1 - job.v1, end2 + work2 - job.v2

            verdict = BRANCHED
            if depth > 0 and (rules.lemma1 or rules.lemma2):
                s1, s2 = ends1[depth - 1], ends2[depth - 1]
                verdict = lemma_verdict(jobs, rules, order[depth - 1], order[depth], s1, s2)
            if verdict == BRANCHED and depth == n - 1:
                verdict = NEW_BEST if end2 < best else NO_BETTER
            elif verdict == BRANCHED:
                bound1 += last_job_time(jobs, order, depth + 1, rules.printed_bound)
                verdict = PRUNED_BY_BOUND if max(bound1, bound2) >= best else BRANCHED

            if nodes <= len(trace):
                fields = (depth + 1, order[depth], end1, end2, bound1, bound2, best, verdict)
                for field in range(TRACE_FIELDS):
                    trace[nodes - 1, field] = fields[field]
            if verdict == NEW_BEST:
                best = shared[VALUE] = end2
                copy_into(best_order, order)
            if verdict == BRANCHED:
                work1, work2 = work1 - job.v1, work2 - job.v2
                depth += 1
                ends1[depth], ends2[depth], next_pick[depth] = end1, end2, depth
                bounds[depth] = max(bound1, bound2, bounds[depth - 1])
                continue
        # This child is done with: put its job back, and move on to its sibling.
        order[depth], order[next_pick[depth]] = order[next_pick[depth]], order[depth]
        next_pick[depth] += 1

    unsearched = best
    for level in range(depth + 1):
        if next_pick[level] + (level < depth) < n:
            unsearched = min(unsearched, bounds[level])
    return best, unsearched, nodes
