"""Lists the *mode vectors*, which give each job one mode, that satisfy the inequalities."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....runtime.compiled import kernel
from ....runtime.run import FOREVER
from ...evaluator import ZERO, Floats, Ints
from ..bounds.modes import Mask
from .inequalities import Inequalities

#: The work units to try one mode, and for each row.
TRIAL_WORK, ROW_WORK = 40, 1

Vectors = NDArray[np.int8]


class Listing(NamedTuple):
    """Some vectors, whether they are all, and the work units that it took to list them."""

    vectors: Vectors
    is_complete: bool
    work: int


def importance(rows: Inequalities, allowed: Mask) -> Floats:
    """For each job, how much its two best modes take of their tightest row, and of the last."""
    shares = rows.loads / (rows.capacities + 1)
    shares = np.where(allowed, shares.max(axis=2, initial=0) + shares[..., -1:].sum(axis=2), np.inf)
    return np.asarray(np.sort(shares, axis=1)[:, :2].sum(axis=1))


def list_vectors(rows: Inequalities, possible: Mask, most: int, work: int) -> Listing:
    """Up to `most` vectors, found within `work`. Modes are tried by rising load on the last row."""
    vectors = possible.argmax(axis=1).astype(np.int8)[None]
    if len(rows.jobs) == 0:
        return Listing(vectors, True, 0)
    order = np.argsort(-importance(rows, possible[rows.jobs]), kind="stable")
    jobs = rows.jobs[order]
    costs = np.where(possible[jobs], rows.loads[order, :, -1:].sum(axis=2), FOREVER)
    modes = np.argsort(costs, axis=1, kind="stable")
    loads = np.ascontiguousarray(rows.loads[order[:, None], modes])
    counts = possible[jobs].sum(axis=1)

    slacks = np.tile(rows.capacities, (len(jobs) + 1, 1))
    found = np.empty((most + 1, len(jobs)), np.int8)
    trial_work = TRIAL_WORK + ROW_WORK * len(rows.capacities)
    count, trials, is_complete = search_vectors(loads, counts, slacks, found, work // trial_work)
    vectors = vectors.repeat(count, axis=0)
    vectors[:, jobs] = modes[np.arange(len(jobs)), found[:count]]
    return Listing(vectors, is_complete, trials * trial_work)


@kernel
def search_vectors(
    loads: Ints, counts: Ints, slacks: Ints, found: Vectors, max_trials: int
) -> tuple[int, int, bool]:
    """Depth-first search. Returns how many vectors it wrote, its trials, and whether it finished.

    Job k has `counts[k]` choices, and `slacks[k]` is what the jobs before it have left over. The
    last row of `found` holds the vector that is being built.
    """
    choices, last = found[len(found) - 1], slacks.shape[1] - 1
    count = trials = k = ZERO
    choices[0] = -1
    while k >= 0:
        choices[k] += 1
        if choices[k] == counts[k] or (last >= 0 and loads[k, choices[k], last] > slacks[k, last]):
            k -= 1
            continue
        if trials == max_trials or count == len(found) - 1:
            return count, trials, False
        trials += 1
        load, before, after, least = loads[k, choices[k]], slacks[k], slacks[k + 1], ZERO
        for r in range(len(load)):
            after[r] = before[r] - load[r]
            least |= after[r]  # It is negative if any of them is.
        if least >= 0 and k + 1 < len(choices):
            k += 1
            choices[k] = -1
        elif least >= 0:
            for i in range(len(choices)):
                found[count, i] = choices[i]
            count += 1
    return count, trials, True
