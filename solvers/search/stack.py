"""What a depth-first search answers, and the children that it has yet to try."""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import kernel
from .evaluator import Ints

REFUTED, FOUND, UNDECIDED = range(3)
#: The slots of `Stack.tally`. Work is counted in units of about a nanosecond.
NODES, WORK = range(2)


class Stack(NamedTuple):
    """The node at a depth has yet to try `jobs[depth, : sizes[depth]]`, from the last one back.

    The slot after those holds the job that it is trying.
    """

    jobs: Ints
    sizes: Ints
    #: The scores of the children of the node that is being expanded.
    scores: Ints
    tally: Ints


def new_stack(n: int, depths: int) -> Stack:
    sizes, scores = np.zeros((2, n + 1), np.int64)
    return Stack(np.zeros((depths, n), np.int64), sizes, scores, np.zeros(2, np.int64))


@kernel
def push(stack: Stack, depth: int, job: int, score: int) -> None:
    """Add a child, to be tried before those with a lower score."""
    jobs, scores, slot = stack.jobs[depth], stack.scores, stack.sizes[depth]
    while slot > 0 and scores[slot - 1] >= score:
        jobs[slot], scores[slot] = jobs[slot - 1], scores[slot - 1]
        slot -= 1
    jobs[slot], scores[slot] = job, score
    stack.sizes[depth] += 1


@kernel
def job_on_path(stack: Stack, depth: int) -> int:
    job: int = stack.jobs[depth, stack.sizes[depth]]
    return job
