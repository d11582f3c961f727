"""Depth-first search for a sequence of jobs whose modes are fixed.

Machine 2 works without a gap up to the target, so the jobs placed say when it is free. That lets it
wait, and an unlearned job may start after its date. So under the paper's rule this is a relaxation.
"""

from typing import NamedTuple

import numpy as np

from ....runtime.compiled import kernel
from ....runtime.run import FOREVER
from ...evaluator import ZERO, Ints, johnson_order
from ...job_sets import all_jobs, contains, toggle
from ...memory import MemoryBudget
from ...nogoods import Nogoods, is_dominated, new_nogoods, remember
from ...stack import FOUND, REFUTED, UNDECIDED
from ..depth_first import JOBS_LEFT, KEY
from .preemptive import FixedJob, FixedJobList, may_finish

#: The work units of a node, for each job.
NODE_WORK_PER_JOB = 16

# A node's window: when each machine is free after the prefix, and when the suffix needs it.
START1, START2, END1, END2 = range(4)
# The slots of the tally. `may_finish` adds to the first.
WORK, NODES = range(2)


class Workspace(NamedTuple):
    """Jobs are known here by their places in `listed`. The tables have a row for each depth."""

    listed: FixedJobList
    johnson: Ints
    #: The jobs by falling release date, on each machine.
    latest1: Ints
    latest2: Ints
    may_wait: bool
    windows: Ints
    #: The jobs to try at a depth, how many they are, and how many of them have been tried.
    children: Ints
    counts: Ints
    tried: Ints
    nogood: Ints
    nogoods: Nogoods
    tally: Ints


class Sequenced(NamedTuple):
    """REFUTED, UNDECIDED, or FOUND with an order of the jobs; and what it took."""

    verdict: int
    order: Ints
    work: int
    nodes: int


def sequence(
    listed: FixedJobList,
    target: int,
    may_wait: bool,
    suffix: int,
    nodes: int,
    work: int,
    memory: MemoryBudget,
) -> Sequenced:
    """Place `suffix` jobs from the end and the others from the start. Each job has one task."""
    n = len(listed.tasks)
    tasks, nogood = listed.tasks, np.append(np.zeros(JOBS_LEFT, np.int64), all_jobs(n))
    windows, children = np.empty((n + 1, 4), np.int64), np.empty((n + 1, n), np.int64)
    end1 = target if may_wait else tasks["p1"].sum()
    windows[0] = 0, target - tasks["p2"].sum(), end1, target
    counts, tried = np.zeros((2, n + 1), np.int64)
    nogoods = new_nogoods(2 + work // (NODE_WORK_PER_JOB * n), len(nogood), memory)
    johnson, tally = johnson_order(tasks["p1"], tasks["p2"]), np.zeros(2, np.int64)
    latest1, latest2 = (np.argsort(-tasks[date], kind="stable") for date in ("r1", "r2"))
    workspace = Workspace(
        listed,
        johnson,
        latest1,
        latest2,
        may_wait,
        windows,
        children,
        counts,
        tried,
        nogood,
        nogoods,
        tally,
    )
    verdict, order = descend(workspace, suffix, nodes, work), np.empty(0, np.int64)
    if verdict == FOUND:
        placed = tasks["job"][children[np.arange(n), tried[:n] - 1]]
        order = np.append(placed[suffix:], placed[:suffix][::-1])
    return Sequenced(verdict, order, int(tally[WORK]), int(tally[NODES]))


@kernel
def passes_johnson(workspace: Workspace, window: Ints) -> bool:
    left, end1, end2 = workspace.nogood[JOBS_LEFT:], window[START1], window[START2]
    for k in workspace.johnson:
        task, is_left = workspace.listed.tasks[k], contains(left, k)
        end1 += is_left * task.p1
        end2 = max(end1 * is_left, end2) + is_left * task.p2
    return bool(end1 <= window[END1] and end2 <= window[END2])


@kernel
def passes_releases(workspace: Workspace, window: Ints) -> bool:
    """Whether, on each machine, the work released from any time on fits before the suffix."""
    tasks, left = workspace.listed.tasks, workspace.nogood[JOBS_LEFT:]
    start1, start2 = window[END1], window[END2]
    for place in range(len(tasks)):
        first, second = workspace.latest1[place], workspace.latest2[place]
        start1 -= contains(left, first) * tasks[first].p1
        start2 -= contains(left, second) * tasks[second].p2
        if start1 < contains(left, first) * tasks[first].r1:
            return False
        if start2 < contains(left, second) * tasks[second].r2:
            return False
    return True


@kernel
def passes_preemptive(workspace: Workspace, window: Ints) -> bool:
    (tasks, scale, pool), left, size = workspace.listed, workspace.nogood[JOBS_LEFT:], ZERO
    for k in range(len(tasks)):
        if contains(left, k):
            pool[size] = tasks[k]
            size += 1
    start1, start2 = window[START1], window[START2]
    return may_finish(pool[:size], start1, start2, scale, workspace.may_wait, workspace.tally)


@kernel
def can_be_next(task: FixedJob, window: Ints, may_wait: bool) -> bool:
    is_released = (task.r2 <= window[START2]) & (may_wait | (task.r1 <= window[START1]))
    end1 = max(window[START1], task.r1) + task.p1
    return bool(is_released & (end1 <= min(window[START2], window[END1])))


@kernel
def can_be_last(task: FixedJob, window: Ints, may_wait: bool) -> bool:
    start2 = window[END2] - task.p2
    is_released = (task.r2 <= start2) & (task.r1 + task.p1 <= min(window[END1], start2))
    return bool(is_released & (may_wait | (window[END1] <= start2)))


@kernel
def may_swap(first: FixedJob, second: FixedJob, start1: int) -> bool:
    """Whether a sequence that begins with `second` stays feasible if the two change places."""
    delay = max(ZERO, max(start1, first.r1) + first.p1 - max(start1, second.r1) - second.p1)
    return bool(delay <= first.p1 - second.p1 and delay <= first.p2 - second.p2)


@kernel
def list_next_jobs(workspace: Workspace, window: Ints, children: Ints) -> int:
    """Write the jobs that can be next and are not dominated, by falling ratio. Returns how many."""
    tasks, left, start1 = workspace.listed.tasks, workspace.nogood[JOBS_LEFT:], window[START1]
    # One job may as well go in front of each that starts on machine 1 from `too_late` on.
    count, in_front, too_late = ZERO, -1, FOREVER
    for k in range(len(tasks)):
        task = tasks[k]
        if contains(left, k) & can_be_next(task, window, workspace.may_wait):
            children[count] = k
            count += 1
            harmless_from = max(start1, task.r1) + max(ZERO, task.p1 - task.p2)
            if harmless_from < too_late:
                in_front, too_late = k, harmless_from
    kept = ZERO
    for k in children[:count]:
        is_needed = k == in_front or max(start1, tasks[k].r1) < too_late
        for other in children[:kept]:
            is_needed = is_needed and not may_swap(tasks[other], tasks[k], start1)
        children[kept] = k
        kept += is_needed
    return kept


@kernel
def list_last_jobs(workspace: Workspace, window: Ints, children: Ints) -> int:
    """Write the jobs that can be last, by rising ratio. Returns how many."""
    tasks, left, count = workspace.listed.tasks, workspace.nogood[JOBS_LEFT:], ZERO
    for k in range(len(tasks) - 1, -1, -1):
        if contains(left, k) & can_be_last(tasks[k], window, workspace.may_wait):
            children[count] = k
            count += 1
    return count


@kernel
def expand(workspace: Workspace, depth: int, suffix: int) -> int:
    """Write the children of the node at this depth, and return how many. A failed node has none."""
    window, children = workspace.windows[depth], workspace.children[depth]
    numbers, key = workspace.nogood[:KEY], workspace.nogood[KEY:]
    numbers[0], numbers[1] = -window[END1], window[START1]
    key[0], key[1] = window[END2], 0 if workspace.may_wait else window[START1]
    if is_dominated(workspace.nogoods, key, numbers):
        return ZERO
    # It is a nogood from now on, since the whole search ends if it holds a sequence.
    remember(workspace.nogoods, key, numbers)
    workspace.tally[WORK] += NODE_WORK_PER_JOB * len(children)
    workspace.tally[NODES] += 1
    if depth <= suffix and not passes_releases(workspace, window):
        return ZERO
    if not passes_johnson(workspace, window):
        return ZERO
    if depth < suffix:
        count = list_last_jobs(workspace, window, children)
    else:
        count = list_next_jobs(workspace, window, children)
    return count if count <= 1 or passes_preemptive(workspace, window) else ZERO


@kernel
def descend(workspace: Workspace, suffix: int, nodes: int, work: int) -> int:
    """If a sequence is FOUND, it is the child that was tried last at each depth."""
    tasks, left = workspace.listed.tasks, workspace.nogood[JOBS_LEFT:]
    children, counts, tried = workspace.children, workspace.counts, workspace.tried
    depth = ZERO
    while depth < len(tasks):
        if workspace.tally[WORK] > work or workspace.tally[NODES] == nodes:
            return UNDECIDED
        counts[depth], tried[depth] = expand(workspace, depth, suffix), 0
        while tried[depth] == counts[depth]:
            depth -= 1
            if depth < 0:
                return REFUTED
            toggle(left, children[depth, tried[depth] - 1])
        k = children[depth, tried[depth]]
        tried[depth] += 1
        toggle(left, k)
        task, (start1, start2, end1, end2) = tasks[k], workspace.windows[depth]
        if depth < suffix:
            end1, end2 = min(end1, end2 - task.p2) - task.p1, end2 - task.p2
        else:
            start1, start2 = max(start1, task.r1) + task.p1, start2 + task.p2
        depth += 1
        window = workspace.windows[depth]
        window[START1], window[START2], window[END1], window[END2] = start1, start2, end1, end2
    return FOUND
