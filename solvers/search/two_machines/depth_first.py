"""The depth-first search: is there a sequence with a makespan of `target` or less?"""

from typing import NamedTuple

from ...runtime.compiled import kernel
from ..evaluator import ZERO, Floats, Ints, Jobs
from ..job_sets import contains, toggle
from ..nogoods import Nogoods, is_dominated, remember
from ..stack import FOUND, REFUTED, UNDECIDED
from .bounds.lagrangian import LagrangianBound, longest_walk
from .bounds.windows import PresortedJobs, may_fit
from .branching import (
    MAX_CHILDREN_PER_JOB,
    Node,
    Nodes,
    append_job,
    forced_job,
    misses_deadline,
    prepend_job,
)

# The slots of `Workspace.tally`. Work is in the units of `BnbParameters`. The last two say where a
# search stands: the nodes `path[:depth]` are open, and `stack[top]` is next.
NODES, TESTS, WORK, TOP, DEPTH = range(5)
NODE_WORK, VISIT_WORK, TEST_WORK_PER_JOB = 15, 150, 30

# A nogood has two numbers, and then its key: two times that must be equal, and the jobs left.
KEY, JOBS_LEFT = 2, 4


class Decision(NamedTuple):
    """A decision problem: is there a makespan up to `target`?"""

    target: int
    backward: bool
    lagrangian: LagrangianBound
    #: For each job, what is added to its slack when siblings are sorted.
    preferences: Floats


class Workspace(NamedTuple):
    """`stack` holds the path and the siblings still to try; `path[depth]` is an index into it."""

    jobs: Jobs
    twins: Ints
    stack: Nodes
    path: Ints
    nogood: Ints
    nogoods: Nogoods
    tally: Ints


@kernel
def describe(nogood: Ints, node: Node, decision: Decision, allow_idle: bool) -> None:
    """Fill in the node's two numbers, for which less is never worse, and its key's two times.

    Forward keys start above 0 and backward keys below, so both directions can share one table.
    """
    if decision.backward:
        nogood[0], nogood[1] = -node.high2, node.low1
        nogood[KEY], nogood[KEY + 1] = -1 - node.high1, node.low2
    else:
        nogood[0], nogood[1] = -decision.target, node.high2
        nogood[KEY], nogood[KEY + 1] = 1 + node.high1, 0 if allow_idle else node.high2


@kernel
def passes_bounds(presorted: PresortedJobs, left: Ints, node: Node, decision: Decision) -> bool:
    """Whether the jobs left may fit before the suffix, or after the prefix."""
    if decision.backward:
        return may_fit(presorted, left, ZERO, node.low1, node.high1, ZERO, node.high2)
    return may_fit(presorted, left, node.high1, ZERO, decision.target, node.high2, decision.target)


@kernel
def candidates(
    jobs: Jobs, left: Ints, node: Node, decision: Decision, allow_idle: bool
) -> tuple[int, int]:
    """The range of the jobs that are worth trying next: all of them, one, or none."""
    if decision.backward:
        return 0, len(jobs)
    if not allow_idle:
        return 0, 0 if misses_deadline(jobs, left, node) else len(jobs)
    forced = forced_job(jobs, left, node, decision.target)
    return (0, len(jobs)) if forced < 0 else (forced, forced + 1)


@kernel
def push_children(
    presorted: PresortedJobs, decision: Decision, workspace: Workspace, top: int, most: int
) -> int:
    """Stack the children of `stack[top]` that have slack, best last.

    Returns the new top, or -1 if the tally would pass `most` nodes.
    """
    jobs, twins, stack, tally = workspace.jobs, workspace.twins, workspace.stack, workspace.tally
    left, parent, first = workspace.nogood[JOBS_LEFT:], stack[top], top + 1
    new = stack[len(stack) - MAX_CHILDREN_PER_JOB :]
    start, stop = candidates(jobs, left, parent, decision, presorted.allow_idle)
    for j in range(start, stop):
        if not contains(left, j) or (twins[j] >= 0 and contains(left, twins[j])):
            continue
        if tally[NODES] == most:
            return -1
        tally[NODES] += 1
        tally[WORK] += NODE_WORK
        if decision.backward:
            count = prepend_job(jobs[j], parent, presorted.allow_idle, new)
        else:
            count = append_job(jobs[j], parent, presorted.allow_idle, decision.target, new)
        for child in new[:count]:
            child.job, child.rewards_left = j, parent.rewards_left - decision.lagrangian.lengths[j]
            child.slack = (
                longest_walk(decision.lagrangian, child.high1, child.high2) - child.rewards_left
            )
            if child.slack >= 0:
                child.slack += decision.preferences[j]
                top = slot = top + 1
                while slot > first and stack[slot - 1].slack > child.slack:
                    stack[slot] = stack[slot - 1]
                    slot -= 1
                stack[slot] = child
    return top


@kernel
def descend(
    presorted: PresortedJobs, decision: Decision, workspace: Workspace, nodes: int, work: int
) -> int:
    """Go on until the tally reaches `nodes` or `work`. If a sequence is FOUND, `path` leads to it.

    A search that stopped for want of work can be resumed.
    """
    stack, path, nogood, tally = workspace.stack, workspace.path, workspace.nogood, workspace.tally
    numbers, key, left, n = nogood[:KEY], nogood[KEY:], nogood[JOBS_LEFT:], len(presorted.jobs)
    top, depth = tally[TOP], tally[DEPTH]
    while top >= 0:
        node = stack[top]
        describe(nogood, node, decision, presorted.allow_idle)
        if depth > 0 and path[depth - 1] == top:  # All of its children have failed.
            depth -= 1
            remember(workspace.nogoods, key, numbers)
        else:
            if tally[WORK] >= work:
                tally[TOP], tally[DEPTH] = top, depth
                return UNDECIDED
            tally[WORK] += VISIT_WORK
            path[depth] = top
            if depth > 0:
                toggle(left, node.job)
            if depth == n:
                if not decision.backward or node.low1 == node.low2 == 0:
                    return FOUND
            elif not is_dominated(workspace.nogoods, key, numbers):
                tally[TESTS] += 1
                presorted.knapsack.cells[0] = 0
                passes = passes_bounds(presorted, left, node, decision)
                tally[WORK] += TEST_WORK_PER_JOB * n + presorted.knapsack.cells[0]
                if passes:
                    depth += 1
                    top = push_children(presorted, decision, workspace, top, nodes)
                    if top < 0:
                        return UNDECIDED
                    continue
                remember(workspace.nogoods, key, numbers)
        if depth > 0:
            toggle(left, node.job)
        top -= 1
    return REFUTED
