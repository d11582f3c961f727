"""A graph that holds every sequence of interest as a path, beside walks that repeat jobs.

A node is a job at a position, begun at given clocks. Arcs that lie on no cheap walk are dropped,
and nodes are split to *remember* whether a job is done, until the cheapest walk is a sequence.
This is successive sublimation dynamic programming (Tanaka, Fujikuma and Araki, 2009).
"""

import itertools
from collections.abc import Generator
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ...runtime.compiled import kernel
from ...runtime.run import FOREVER
from ..evaluator import ZERO, Ints
from ..memory import MemoryBudget
from ..shop import Shop, advance, cost_of
from .walks import Walks, value_after

Indices = NDArray[np.int32]
NO_ROOM = -1
#: The bytes for a node and for an arc, in a graph and in all that it takes to refine it.
NODE_BYTES, ARC_BYTES = 72, 8


class GraphTooLarge(Exception):
    """The graph does not fit into its share of the memory."""


class Room(NamedTuple):
    nodes: int
    arcs: int

    @classmethod
    def within(cls, memory: MemoryBudget) -> Self:
        half = min(memory.bytes // 2, 2**33)  # An index has 32 bits.
        return cls(half // NODE_BYTES, half // ARC_BYTES)


class Graph(NamedTuple):
    """Nodes come after their predecessors. The first and the last have job n, which is no job."""

    jobs: Indices
    costs: Ints
    #: The predecessors of a node are `tails[first_arc[node] : first_arc[node + 1]]`.
    first_arc: Indices
    tails: Indices

    @property
    def size(self) -> int:
        """The work of one pass."""
        return 2 * len(self.tails) + 6 * len(self.jobs)


def empty_graph(nodes: int, arcs: int) -> Graph:
    jobs, first_arc = np.zeros((2, nodes + 1), np.int32)
    return Graph(jobs, np.zeros(nodes + 1, np.int64), first_arc, np.empty(arcs, np.int32))


def trimmed(graph: Graph, nodes: int) -> Graph:
    arcs = graph.first_arc[nodes]
    jobs, costs, first_arc, tails = graph
    return Graph(jobs[:nodes], costs[:nodes], first_arc[: nodes + 1], tails[:arcs])


@kernel
def are_equal(first: Ints, second: Ints) -> bool:
    for k in range(len(first)):  # noqa: SIM110
        if first[k] != second[k]:
            return False
    return True


@kernel
def swap_is_better(
    shop: Shop, scale: int, graph: Graph, clocks: Ints, node: int, job: int, new: int
) -> bool:
    """Whether `job`, which leads from `node` to `new`, had better go before that node's job."""
    other, before = int(np.int64(graph.jobs[node])), clocks[graph.tails[graph.first_arc[node]]]
    after, swapped = clocks[new], clocks[-1]
    cost = cost_of(shop, job, advance(shop, job, before, swapped, shop.allow_idle))
    cost += cost_of(shop, other, advance(shop, other, swapped, swapped, shop.allow_idle))
    for machine in range(len(after)):
        gain = after[machine] - swapped[machine]
        if gain < 0 or (gain > 0 and shop.learns and not shop.allow_idle):
            return False
    saving: int = graph.costs[node] + graph.costs[new] - scale * cost
    return saving > 0 or (saving == 0 and (shop.due[job], job) < (shop.due[other], other))


@kernel
def add_layer(
    shop: Shop,
    walks: Walks,
    graph: Graph,
    clocks: Ints,
    reach: Ints,
    layer: Ints,
    size: int,
    limit: int,
    latest: int,
) -> int:
    """Extend the nodes of `layer`, which is sorted by `clocks`. Returns the new number of nodes."""
    jobs, costs, first_arc, tails = graph
    start, arcs = ZERO, first_arc[size]
    while start < len(layer):
        free, stop, nearest = clocks[layer[start]], start, FOREVER
        while stop < len(layer) and are_equal(clocks[layer[stop]], free):
            nearest = min(nearest, reach[layer[stop]])
            stop += 1
        for job in range(len(shop.weights)):
            if size + 2 >= len(jobs) or arcs + stop - start > len(tails):
                return NO_ROOM
            end = advance(shop, job, free, clocks[size], shop.allow_idle)
            if end > latest:
                continue
            jobs[size], costs[size] = job, walks.scale * cost_of(shop, job, end)
            own, best = costs[size] - walks.rewards[0, job], FOREVER
            allowed = limit - own - value_after(walks, 0, clocks[size])
            if nearest > allowed:
                continue
            for tail in layer[start:stop]:
                if reach[tail] > allowed or jobs[tail] == job:
                    continue
                if tail == 0 or not swap_is_better(
                    shop, walks.scale, graph, clocks, tail, job, size
                ):
                    tails[arcs], best = tail, min(best, reach[tail])
                    arcs += 1
            if best < FOREVER:
                reach[size], first_arc[size + 1] = best + own, arcs
                size += 1
        start = stop
    return size


def has_fixed_end(shop: Shop) -> bool:
    """Whether there is one machine with constant times, none 0, so all sequences end together."""
    return bool(shop.u.shape[1] == 1 and (shop.shortest == shop.longest).all() and shop.u.all())


def first_graph(shop: Shop, walks: Walks, target: int, room: Room) -> Generator[int, None, Graph]:
    """The walks that the table cannot rule out. It yields the work of each layer.

    A layer is a position, and a walk has n jobs. With a fixed end, a layer is a time instead.
    """
    n, machines = shop.u.shape
    graph, reach = empty_graph(*room), np.zeros(room.nodes + 1, np.int64)
    clocks, latest = np.zeros((room.nodes + 1, machines), np.int64), int(shop.longest.sum())
    limit, size = walks.scale * target - int(walks.rewards[0].sum()), 1
    graph.jobs[0], is_timed = n, has_fixed_end(shop)
    pending = np.zeros(1, np.int64)  # The nodes that are still to be extended.
    for _ in itertools.count() if is_timed else range(n):
        if not is_timed:
            layer, pending = pending[np.lexsort(clocks[pending].T)], pending[:0]
        elif (now := (times := clocks[pending, 0]).min(initial=latest)) < latest:
            layer, pending = pending[times == now], pending[times > now]
        else:
            break
        start, size = size, add_layer(shop, walks, graph, clocks, reach, layer, size, limit, latest)
        pending = np.append(pending, np.arange(start, size))
        if size == NO_ROOM or int(graph.first_arc[size]) + len(pending) > room.arcs:
            raise GraphTooLarge
        yield (200 + 5 * n) * len(layer) + 20 * int(graph.first_arc[size] - graph.first_arc[start])
    arcs = graph.first_arc[size]
    graph.tails[arcs : arcs + len(pending)] = pending
    graph.jobs[size], graph.costs[size], graph.first_arc[size + 1] = n, 0, arcs + len(pending)
    return trimmed(graph, size + 1)


@kernel
def cheapest_walk(graph: Graph, rewards: Ints, reach: Ints, visits: Ints, order: Ints) -> int:
    """Count the cheapest walk's `visits` to each job, and return its cost less its rewards.

    If the walk is a sequence, it is left in `order`.
    """
    jobs, costs, first_arc, tails = graph
    reach[0] = 0
    for node in range(1, len(jobs)):
        best = FOREVER
        for tail in tails[first_arc[node] : first_arc[node + 1]]:
            best = min(best, reach[np.uint32(tail)])
        reach[node] = best + costs[node] - rewards[np.uint32(jobs[node])]
    node, position = len(jobs) - 1, len(order)
    while node > 0:
        wanted = reach[node] - costs[node] + rewards[jobs[node]]
        for tail in tails[first_arc[node] : first_arc[node + 1]]:
            node = int(np.int64(tail)) if reach[tail] == wanted else node
        if node > 0:
            position = max(ZERO, position - 1)
            order[position] = jobs[node]
            visits[jobs[node]] += 1
    return int(reach[-1])


@kernel
def split(
    graph: Graph,
    rewards: Ints,
    job: int,
    limit: int,
    onward: Ints,
    reach: Ints,
    names: Indices,
    new: Graph,
) -> int:
    """Fill `new` with the walks up to `limit` that take `job` once. Returns its number of nodes."""
    jobs, costs, first_arc, tails = graph
    last = len(jobs) - 1
    for node in range(last + 1):
        onward[node, 0] = onward[node, 1] = FOREVER
    onward[last, 1] = 0
    for node in range(last, 0, -1):
        own = costs[node] - rewards[jobs[node]]
        pending, done = onward[node, 0] + own, onward[node, 1] + own
        if jobs[node] == job:
            pending, done = done, FOREVER
        for tail in tails[first_arc[node] : first_arc[node + 1]]:
            onward[tail, 0], onward[tail, 1] = (
                min(onward[tail, 0], pending),
                min(onward[tail, 1], done),
            )

    size, arcs = 1, ZERO
    reach[0, 0], reach[0, 1], names[0, 0], new.jobs[0] = 0, FOREVER, 0, jobs[0]
    for node in range(1, last + 1):
        own = costs[node] - rewards[jobs[node]]
        for is_done in range(2):
            was_done, best = is_done - (jobs[node] == job), FOREVER
            allowed = limit - own - onward[node, is_done]
            if was_done >= 0 and onward[node, is_done] < FOREVER // 2:
                for tail in tails[first_arc[node] : first_arc[node + 1]]:
                    if reach[tail, was_done] <= allowed:
                        if arcs == len(new.tails) or size + 1 == len(new.jobs):
                            return NO_ROOM
                        new.tails[arcs] = names[tail, was_done]
                        best = min(best, reach[tail, was_done])
                        arcs += 1
            reach[node, is_done], names[node, is_done] = FOREVER, size
            if best < FOREVER:
                reach[node, is_done] = best + own
                new.jobs[size], new.costs[size] = jobs[node], costs[node]
                size += 1
                new.first_arc[size] = arcs
    return size if reach[last, 1] < FOREVER else 0


def refined(graph: Graph, rewards: Ints, job: int, most: int, room: Room) -> Graph | None:
    """The walks up to the cost `most` that take `job` once, if any. Job n splits no node."""
    nodes = len(graph.jobs)
    new = empty_graph(min(2 * nodes + 1, room.nodes), min(2 * len(graph.tails), room.arcs))
    onward, reach = np.empty((2, nodes, 2), np.int64)
    limit, names = most - int(rewards.sum()), np.empty((nodes, 2), np.int32)
    size = split(graph, rewards, job, limit, onward, reach, names, new)
    if size == NO_ROOM:
        raise GraphTooLarge
    return trimmed(new, size) if size else None
