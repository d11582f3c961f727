"""A depth-first search over prefixes, for a sum. It needs little memory, and suits any shop."""

from typing import NamedTuple

import numpy as np

from ...runtime.compiled import expired, kernel
from ..evaluator import ZERO, Ints, copy_into
from ..job_sets import all_jobs, contains, toggle
from ..memory import MemoryBudget
from ..nogoods import Nogoods, is_dominated, new_nogoods, remember
from ..shop import Shop, advance, cost_of, is_next_twin
from ..stack import FOUND, NODES, REFUTED, UNDECIDED, WORK, Stack, job_on_path, new_stack, push
from .walks import Walks, value_after


class Tree(NamedTuple):
    """`clocks`, `costs` and `weights` are indexed by depth."""

    stack: Stack
    nogoods: Nogoods
    #: Whether each job costs its weight times its end, as it does without due dates.
    is_linear: bool
    #: For each machine, the jobs by rising shortest time over weight.
    by_ratio: Ints
    clocks: Ints
    costs: Ints
    #: The weight of the jobs left.
    weights: Ints
    #: For each pair of machines, the multipliers of the jobs left.
    rewards_left: Ints
    key: Ints
    order: Ints


def new_tree(shop: Shop, depths: int, memory: MemoryBudget) -> Tree:
    n, machines = shop.u.shape
    # A time by a weight is below 1e15 where this is used, so floats put the ratios in exact order.
    by_ratio = np.argsort(shop.shortest.T / shop.weights, kind="stable").copy()
    is_linear = not (shop.due.any() or shop.counts_tardy_jobs)
    clocks, rewards_left = np.zeros((n + 1, machines), np.int64), np.zeros(machines, np.int64)
    costs, weights = np.zeros((2, n + 1), np.int64)
    weights[0] = shop.weights.sum()
    key = np.zeros(len(all_jobs(n)) + 2 * machines + 1, np.int64)
    tables = (new_stack(n, depths), new_nogoods(0, len(key), memory))
    return Tree(
        *tables,
        is_linear,
        by_ratio,
        clocks,
        costs,
        weights,
        rewards_left,
        key,
        np.zeros(n, np.int64),
    )


@kernel
def simple_bound(shop: Shop, tree: Tree, left: Ints, depth: int) -> int:
    """The jobs left cost at least what they do on one machine, at their fastest in Smith's order.

    With due dates, each costs at least what it would if it came next.
    """
    bound, clocks, ends = ZERO, tree.clocks[depth], tree.clocks[depth + 1]
    if not tree.is_linear:
        for job in range(len(shop.weights)):
            if contains(left, job):
                bound += cost_of(shop, job, advance(shop, job, clocks, ends, True))
        return bound
    for machine in range(len(clocks)):
        clock, cost = clocks[machine], ZERO
        for job in tree.by_ratio[machine]:
            is_left = contains(left, job)
            clock += is_left * shop.shortest[job, machine]
            cost += is_left * shop.weights[job] * clock
        bound = max(bound, cost)
    return bound


@kernel
def place(shop: Shop, tree: Tree, depth: int, job: int) -> None:
    """Work out the child of the node at this depth."""
    end = advance(shop, job, tree.clocks[depth], tree.clocks[depth + 1], shop.allow_idle)
    tree.costs[depth + 1] = tree.costs[depth] + cost_of(shop, job, end)
    tree.weights[depth + 1] = tree.weights[depth] - shop.weights[job]


@kernel
def expand(shop: Shop, tree: Tree, walks: Walks, left: Ints, depth: int, target: int) -> None:
    """Stack the children whose bounds reach no higher than the target."""
    n, pairs, clocks = len(shop.weights), len(walks.machines), tree.clocks[depth + 1]
    tree.stack.sizes[depth] = 0
    tree.stack.tally[WORK] += 100 + 15 * n * len(clocks)
    if tree.costs[depth] + simple_bound(shop, tree, left, depth) > target:
        return
    for pair in range(pairs):
        tree.rewards_left[pair] = 0
        for job in range(n):
            tree.rewards_left[pair] += contains(left, job) * walks.rewards[pair, job]
    for job in range(n):
        if is_next_twin(shop, job, left):
            place(shop, tree, depth, job)
            rest = walks.scale * tree.weights[depth + 1] * clocks[-1] if tree.is_linear else ZERO
            for pair in range(pairs):
                rewards_left = tree.rewards_left[pair] - walks.rewards[pair, job]
                rest = max(rest, rewards_left + value_after(walks, pair, clocks))
            slack = walks.scale * (target - tree.costs[depth + 1]) - rest
            if slack >= 0:
                push(tree.stack, depth, job, slack)


@kernel
def as_nogood(shop: Shop, tree: Tree, left: Ints, depth: int, target: int) -> tuple[Ints, Ints]:
    """A node's key and numbers. The clocks belong to the key unless earlier is never worse."""
    key, clocks, words = tree.key, tree.clocks[depth], len(left)
    length, may_learn = words + len(clocks), False
    for job in range(len(shop.weights) if shop.learns and not shop.allow_idle else 0):
        for machine in range(len(clocks) * contains(left, job)):
            may_learn |= shop.dates[job, machine] > clocks[machine]
        if may_learn:
            break
    copy_into(key, left)
    key[length] = excess = tree.costs[depth] - target
    for machine in range(len(clocks)):
        key[words + machine] = clocks[machine] if may_learn else -1
        if tree.is_linear and shop.learns:  # A lower cost makes up for a later clock.
            key[length + 1 + machine] = excess + tree.weights[depth] * clocks[machine]
        else:
            key[length + 1 + machine] = clocks[machine]
    return key[:length], key[length:]


@kernel
def decide(
    shop: Shop,
    tree: Tree,
    walks: Walks,
    left: Ints,
    target: int,
    nodes: int,
    work: int,
    shared: Ints,
    deadline: int,
) -> int:
    """Is there a value up to `target`? Gives up once the tally reaches `nodes` or `work`."""
    stack, tally, depth, is_new = tree.stack, tree.stack.tally, ZERO, True
    while tally[WORK] < work and not expired(shared, deadline):
        if is_new:
            expand(shop, tree, walks, left, depth, target)
        if stack.sizes[depth] == 0:
            if depth == 0:
                return REFUTED
            key, numbers = as_nogood(shop, tree, left, depth, target)
            remember(tree.nogoods, key, numbers)
            depth, is_new = depth - 1, False
            toggle(left, job_on_path(stack, depth))
            continue
        if tally[NODES] >= nodes:
            break
        tally[NODES] += 1
        tally[WORK] += 150
        stack.sizes[depth] -= 1
        job = tree.order[depth] = job_on_path(stack, depth)
        if depth + 1 == len(tree.order):
            return FOUND
        toggle(left, job)
        place(shop, tree, depth, job)
        key, numbers = as_nogood(shop, tree, left, depth + 1, target)
        is_new = not is_dominated(tree.nogoods, key, numbers)
        if is_new:
            depth += 1
        else:
            toggle(left, job)
    return UNDECIDED
