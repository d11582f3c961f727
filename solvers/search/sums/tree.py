"""A depth-first search over prefixes, for a sum. It needs little memory, and suits any shop."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...runtime.compiled import expired, kernel
from ..evaluator import ZERO, Ints, copy_into
from ..job_sets import all_jobs, contains, toggle
from ..memory import MemoryBudget
from ..shop import Shop, advance, is_next_twin
from ..stack import (
    FOUND,
    NODES,
    REFUTED,
    UNDECIDED,
    WORK,
    Nogoods,
    Stack,
    is_dominated,
    job_on_path,
    new_nogoods,
    new_stack,
    push,
    remember,
)
from .walks import SCALE, Walks, value_after


class Tree(NamedTuple):
    """`clocks`, `costs` and `weights` are indexed by depth."""

    stack: Stack
    nogoods: Nogoods
    #: For each machine, the jobs by rising learned time over weight.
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
    ratios = [list(map(Fraction, times, shop.weights.tolist())) for times in shop.v.T.tolist()]
    by_ratio = np.array([sorted(range(n), key=row.__getitem__) for row in ratios], np.int64)
    clocks, rewards_left = np.zeros((n + 1, machines), np.int64), np.zeros(machines, np.int64)
    costs, weights = np.zeros((2, n + 1), np.int64)
    weights[0] = shop.weights.sum()
    key = np.zeros(len(all_jobs(n)) + 2 * machines + 1, np.int64)
    tables = (new_stack(n, depths), new_nogoods(0, len(key), memory))
    return Tree(*tables, by_ratio, clocks, costs, weights, rewards_left, key, np.zeros(n, np.int64))


@kernel
def smith_bound(shop: Shop, tree: Tree, left: Ints, clocks: Ints) -> int:
    """The jobs left cost at least what they do on one machine, learned and in Smith's order."""
    bound = ZERO
    for machine in range(len(clocks)):
        clock, cost = clocks[machine], ZERO
        for job in tree.by_ratio[machine]:
            is_left = contains(left, job)
            clock += is_left * shop.v[job, machine]
            cost += is_left * shop.weights[job] * clock
        bound = max(bound, cost)
    return bound


@kernel
def place(shop: Shop, tree: Tree, depth: int, job: int) -> None:
    """Work out the child of the node at this depth."""
    end = advance(shop, job, tree.clocks[depth], tree.clocks[depth + 1], shop.allow_idle)
    tree.costs[depth + 1] = tree.costs[depth] + shop.weights[job] * end
    tree.weights[depth + 1] = tree.weights[depth] - shop.weights[job]


@kernel
def expand(shop: Shop, tree: Tree, walks: Walks, left: Ints, depth: int, target: int) -> None:
    """Stack the children whose bounds reach no higher than the target."""
    n, pairs, clocks = len(shop.weights), len(walks.machines), tree.clocks[depth + 1]
    tree.stack.sizes[depth] = 0
    tree.stack.tally[WORK] += 100 + 15 * n * len(clocks)
    if tree.costs[depth] + smith_bound(shop, tree, left, tree.clocks[depth]) > target:
        return
    for pair in range(pairs):
        tree.rewards_left[pair] = 0
        for job in range(n):
            tree.rewards_left[pair] += contains(left, job) * walks.rewards[pair, job]
    for job in range(n):
        if is_next_twin(shop, job, left):
            place(shop, tree, depth, job)
            rest = SCALE * tree.weights[depth + 1] * clocks[-1]
            for pair in range(pairs):
                rewards_left = tree.rewards_left[pair] - walks.rewards[pair, job]
                rest = max(rest, rewards_left + value_after(walks, pair, clocks))
            slack = SCALE * (target - tree.costs[depth + 1]) - rest
            if slack >= 0:
                push(tree.stack, depth, job, slack)


@kernel
def as_nogood(shop: Shop, tree: Tree, left: Ints, depth: int, target: int) -> tuple[Ints, Ints]:
    """A node's key and numbers. The clocks belong to the key unless earlier is never worse."""
    key, clocks, words = tree.key, tree.clocks[depth], len(left)
    length, may_learn = words + len(clocks), False
    for job in range(0 if shop.allow_idle else len(shop.weights)):
        for machine in range(len(clocks) * contains(left, job)):
            may_learn |= shop.dates[job, machine] > clocks[machine]
        if may_learn:
            break
    copy_into(key, left)
    key[length] = excess = tree.costs[depth] - target
    for machine in range(len(clocks)):
        key[words + machine] = clocks[machine] if may_learn else -1
        key[length + 1 + machine] = excess + tree.weights[depth] * clocks[machine]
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
