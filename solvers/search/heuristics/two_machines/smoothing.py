"""The smoothed makespan, and the best place for a job under it.

Fix the machines on which each job learns, its *mode*, and let the machines wait. The makespan is
then the longest path that begins at time 0 or at a learning date, runs along machine 1, crosses
to machine 2 and runs to the end. The smoothed makespan replaces that maximum with

    width * log(sum of exp(length / width) over all paths),

the potential function of Plotkin, Shmoys and Tardos (1995). Unlike the maximum, it rewards a move
that shortens a path which is only nearly critical. Call exp(length / width) a path's *weight*. The
total weight follows the recursion of the makespan, with + in place of max and * in place of +.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....runtime.compiled import kernel
from ...evaluator import Floats, Ints, Jobs, copy_into
from ...random_numbers import Stream, random_below

#: Whether a job learns on machine 1, and on machine 2, in each of its modes.
LEARNS1, LEARNS2 = np.array([[False, True, False, True], [False, False, True, True]])
MODES = 4
#: A float reaches from exp(-708) to exp(709). With a margin, a makespan may span this many widths.
MAX_WIDTHS = 1340

#: A *block* is one job in one mode, or several jobs in a row. It holds the weights of the paths
#: that run along machine 1, cross over, run along machine 2, or begin within it and leave it on
#: machine 1 or 2. Block `MODES * job + mode` is that job in that mode.
BLOCK_FIELDS = ("along1", "across", "along2", "begin1", "begin2")
BLOCK = np.dtype((np.record, [(field, np.float64) for field in BLOCK_FIELDS]))
Blocks = NDArray[Any]
Block = Any


class Paths(NamedTuple):
    """A sequence of blocks, and the weights of the paths on either side of each gap in it.

    Heads reach a gap on machine 1 or 2, tails leave it on machine 1 or 2, and `later` paths begin
    after it. A path's weight is scaled by `scale` at both of its ends, to keep it in range.
    """

    blocks: Blocks
    scale: float
    sequence: Ints
    heads1: Floats
    heads2: Floats
    tails1: Floats
    tails2: Floats
    later: Floats
    totals: Floats


def new_paths(
    jobs: Jobs, plan: Ints, target: int, width: float, discount: float = 0
) -> tuple[Paths, float]:
    """Weigh every job in every mode. Returns the width too, which the range of floats may raise.

    `plan` is a sequence of blocks of one job each. A mode that cannot end by `target` is replaced
    by one that learns less. Every date counts as `discount` widths earlier than it is.
    """
    u1, v1, ld1, u2, v2, ld2 = (jobs[name][:, None] for name in jobs.dtype.names or ())
    learns2 = LEARNS2 & (ld2 + v2 <= target)
    times2, releases2 = np.where(learns2, v2, u2), learns2 * ld2
    learns1 = LEARNS1 & (ld1 + v1 + times2 <= target)
    times1, releases1 = np.where(learns1, v1, u1), learns1 * ld1

    ends1 = _ends(releases1.take(plan), times1.take(plan))
    makespan = _ends(np.maximum(ends1, releases2.take(plan)), times2.take(plan))[-1]
    width = max(width, makespan / MAX_WIDTHS)
    shift = makespan / 2

    along1, along2 = np.exp(times1 / width), np.exp(times2 / width)
    begin1 = np.where(learns1, np.exp((releases1 - shift) / width - discount), 0) * along1
    begin2 = (
        np.where(learns2, np.exp((releases2 - shift) / width - discount), 0) + begin1
    ) * along2
    n = len(jobs)
    blocks = np.empty((MODES + 1) * n, BLOCK)  # The last n are for blocks of several jobs.
    weights = (along1, along1 * along2, along2, begin1, begin2)
    for field, values in zip(BLOCK_FIELDS, weights, strict=True):
        blocks[field][: MODES * n] = values.ravel()
    scale = float(np.exp(-shift / width))
    return Paths(blocks, scale, np.empty(n, np.int64), *np.empty((6, n + 1))), width


def _ends(releases: Ints, times: Ints) -> Ints:
    """When each operation ends on a machine that takes them in this order."""
    work = np.cumsum(times)
    return work + np.maximum.accumulate(releases - (work - times))


@kernel
def append(block: Block, following: Block) -> None:
    """Extend `block` by the one that follows it."""
    block.across = block.along1 * following.across + block.across * following.along2
    block.begin2 = (
        block.begin1 * following.across + block.begin2 * following.along2 + following.begin2
    )
    block.begin1 = block.begin1 * following.along1 + following.begin1
    block.along1 *= following.along1
    block.along2 *= following.along2


@kernel
def weigh(paths: Paths, size: int) -> float:
    """Work out the heads and tails of the first `size` blocks, and return their total weight."""
    head1, head2 = paths.scale, 0.0
    tail1, tail2, later = 0.0, paths.scale, 0.0
    for gap in range(
        size + 1
    ):  # Both directions share a loop, so that the processor overlaps them.
        mirror = size - gap
        paths.heads1[gap], paths.heads2[gap] = head1, head2
        paths.tails1[mirror], paths.tails2[mirror], paths.later[mirror] = tail1, tail2, later
        if gap < size:
            block = paths.blocks[paths.sequence[gap]]
            head2 = head1 * block.across + block.begin2 + head2 * block.along2
            head1 = head1 * block.along1 + block.begin1
            block = paths.blocks[paths.sequence[mirror - 1]]
            later += block.begin1 * tail1 + block.begin2 * tail2
            tail1 = block.along1 * tail1 + block.across * tail2
            tail2 = block.along2 * tail2
    return head2 * paths.scale


@kernel
def total_with(paths: Paths, block: Block, gap: int) -> float:
    """The total weight if `block` went into this gap."""
    head1 = paths.heads1[gap] * block.along1 + block.begin1
    head2 = paths.heads1[gap] * block.across + block.begin2 + paths.heads2[gap] * block.along2
    total: float = head1 * paths.tails1[gap] + head2 * paths.tails2[gap] + paths.later[gap]
    return total


@kernel
def lesser(weight: float, least: float) -> float:
    """`min`, except that it ignores a weight that has overflowed to NaN, and is one instruction."""
    return weight if weight < least else least


@kernel
def insert(paths: Paths, size: int, job: int, tolerance: float, stream: Stream) -> float:
    """Put a job among `size` blocks, where the total weight is within a factor of the least.

    Heads and tails score all gaps in linear time, as in Taillard (1990). Returns the new total.
    """
    weigh(paths, size)
    totals, first = paths.totals, MODES * job
    for gap in range(size + 1):
        totals[gap] = np.inf
    for choice in range(first, first + MODES):
        block = paths.blocks[choice]
        for gap in range(size + 1):
            totals[gap] = lesser(total_with(paths, block, gap), totals[gap])
    least = np.inf
    for gap in range(size + 1):
        least = lesser(totals[gap], least)

    good_gaps = 0
    for gap in range(size + 1):
        good_gaps += totals[gap] <= least * tolerance
    chosen, to_pass = -1, random_below(stream, good_gaps) + 1
    while to_pass > 0:
        chosen += 1
        to_pass -= totals[chosen] <= least * tolerance
    choice = first
    while choice < first + MODES - 1:
        if total_with(paths, paths.blocks[choice], chosen) <= totals[chosen]:
            break
        choice += 1

    after = paths.sequence[chosen:]
    for position in range(size - chosen, 0, -1):
        after[position] = after[position - 1]
    paths.sequence[chosen] = choice
    total: float = totals[chosen]
    return total


@kernel
def remove(paths: Paths, size: int, position: int) -> int:
    """Take the job at this position out of `size` blocks, and return it."""
    job: int = paths.sequence[position] // MODES
    copy_into(paths.sequence[position:], paths.sequence[position + 1 : size])
    return job
