"""A depth-first search that puts each job first or last among those left (Gmys et al., 2020).

It lets machines wait, since only then is an earlier time never worse. Under the paper's rule, a
sequence found in that way shows only that its *strict* prefix, which was timed without waiting, may
lead somewhere. That prefix is then extended by each job in turn, and the search begins again.
"""

from typing import NamedTuple

from ...runtime.compiled import expired, kernel
from ...runtime.run import FOREVER
from ..evaluator import ZERO, Ints, copy_into
from ..job_sets import contains, toggle
from ..nogoods import Nogoods, is_dominated, remember
from ..shop import Shop, advance, is_next_twin, least_time, makes_parts, retreat, value_of
from ..stack import FOUND, NODES, REFUTED, UNDECIDED, WORK, Stack, job_on_path, push
from .prices import Market
from .window import BACKWARD, FORWARD, Window, list_jobs, slack_after, slack_in

#: Nodes meet more nogoods if they keep to one end, so the back counts as this much wider.
BACKWARD_COST = 1.5


class Tree(NamedTuple):
    """The arrays from `fronts` to `rises` are indexed by depth."""

    window: Window
    market: Market
    stack: Stack
    nogoods: Nogoods
    #: The subgradient steps at each node.
    steps: int
    fronts: Ints
    backs: Ints
    ways: Ints
    #: A node starts from the prices of its parent, and leaves its own one level down.
    rises: Ints
    key: Ints
    order: Ints


@kernel
def expand(shop: Shop, tree: Tree, left: Ints, depth: int, is_strict: bool) -> None:
    """Stack a node's children, at the end that has fewer of them and less slack."""
    window, market, stack, rises = tree.window, tree.market, tree.stack, tree.rises[depth + 1]
    copy_into(window.front, tree.fronts[depth])
    copy_into(window.back, tree.backs[depth])
    for machine in range(len(rises)):
        copy_into(rises[machine], tree.rises[depth, machine])
    jobs = window.jobs[: list_jobs(window, left)]
    slack, work = slack_in(shop, window, left, jobs, market, rises, tree.steps)
    stack.tally[WORK] += work
    stack.sizes[depth] = 0
    if slack < 0:
        return
    breadth = 0.0
    for k in range(len(jobs)):
        if is_strict:
            advance(shop, jobs[k], window.front, window.sides[FORWARD, k], False)
        for way in range(2):
            own = window.slacks[way, k] = slack_after(shop, window, market, slack, k, way)
            if own >= 0:
                breadth += (1 + own / (slack + 1)) * (1 if way == FORWARD else -BACKWARD_COST)
    way = tree.ways[depth] = FORWARD if is_strict or breadth <= 0 else BACKWARD
    for k in range(len(jobs)):
        if window.slacks[way, k] >= 0 and is_next_twin(shop, jobs[k], left):
            push(stack, depth, jobs[k], window.slacks[way, k])


@kernel
def as_nogood(tree: Tree, left: Ints, depth: int, is_strict: bool) -> tuple[Ints, Ints]:
    """A node's key and numbers. A strict front belongs to the key, and is marked as strict."""
    key, words, machines = tree.key, len(left), tree.fronts.shape[1]
    copy_into(key, left)
    for machine in range(machines):
        key[words + machine] = tree.fronts[depth, machine] + FOREVER * is_strict
        key[words + machines + machine] = -tree.backs[depth, machine]
    length = words + machines * is_strict
    return key[:length], key[length:]


@kernel
def has_failed(shop: Shop, tree: Tree, left: Ints, depth: int, may_be_strict: bool) -> bool:
    """Whether a nogood covers this node, or what remains of it when some job is taken out."""
    if may_be_strict and is_dominated(tree.nogoods, *as_nogood(tree, left, depth, True)):
        return True
    key, numbers = as_nogood(tree, left, depth, False)
    if is_dominated(tree.nogoods, key, numbers):
        return True
    for job in range(len(tree.order)):
        if contains(left, job):
            toggle(key, job)
            front_without(shop, job, tree.fronts[depth], tree.backs[depth], numbers)
            if is_dominated(tree.nogoods, key, numbers):
                return True
            toggle(key, job)
    return False


@kernel
def front_without(shop: Shop, job: int, front: Ints, back: Ints, later: Ints) -> None:
    """Fill in a `later` front, from which the other jobs still fit if they fit with this one."""
    downstream = FOREVER if shop.learns else ZERO  # A delay could make a job deteriorate.
    for machine in range(len(front) - 1, -1, -1):
        delay = min(downstream, least_time(shop, job, machine, front[machine], back[machine]))
        later[machine] = front[machine] + delay
        downstream = downstream if makes_parts(shop, machine) else delay


@kernel
def place(shop: Shop, tree: Tree, depth: int, job: int, is_strict: bool) -> None:
    """Work out the window of a child of the node at this depth."""
    front, back = tree.fronts[depth + 1], tree.backs[depth + 1]
    copy_into(front, tree.fronts[depth])
    copy_into(back, tree.backs[depth])
    if tree.ways[depth] == FORWARD:
        advance(shop, job, front, front, not is_strict)
    else:
        retreat(shop, job, back, back)


@kernel
def read_order(tree: Tree) -> None:
    first, last = ZERO, len(tree.order) - 1
    for depth in range(len(tree.order)):
        is_forward = tree.ways[depth] == FORWARD
        tree.order[first if is_forward else last] = job_on_path(tree.stack, depth)
        first, last = first + is_forward, last - (not is_forward)


@kernel
def decide(
    shop: Shop, tree: Tree, left: Ints, nodes: int, work: int, shared: Ints, deadline: int
) -> int:
    """Do all jobs fit the window at depth 0? Gives up once the tally reaches `nodes` or `work`."""
    stack, tally = tree.stack, tree.stack.tally
    depth = strict = ZERO  # The nodes above the depth `strict` are strict.
    is_new = True
    while True:
        if tally[WORK] >= work or expired(shared, deadline):
            return UNDECIDED
        if is_new:
            expand(shop, tree, left, depth, depth < strict)
        if stack.sizes[depth] == 0:
            key, numbers = as_nogood(tree, left, depth, depth < strict)
            remember(tree.nogoods, key, numbers)
            if depth == 0:
                return REFUTED
            strict, depth, is_new = min(strict, depth), depth - 1, False
            toggle(left, job_on_path(stack, depth))
            continue
        if tally[NODES] >= nodes:
            return UNDECIDED
        tally[NODES] += 1
        stack.sizes[depth] -= 1
        job = job_on_path(stack, depth)
        toggle(left, job)
        place(shop, tree, depth, job, depth < strict)
        is_new = not has_failed(shop, tree, left, depth + 1, depth + 1 == strict)
        if not is_new:
            toggle(left, job)
            continue
        depth += 1
        if depth == len(tree.order):
            read_order(tree)
            if value_of(shop, tree.order, tree.fronts[depth]) <= tree.backs[0, 0]:
                return FOUND
            while depth > strict:  # It only fits if machines wait.
                depth -= 1
                toggle(left, job_on_path(stack, depth))
            strict += 1
