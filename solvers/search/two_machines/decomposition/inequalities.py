"""Linear inequalities on the machines' loads, which the modes of every schedule satisfy.

docs/decomposition.md proves them.
"""

from typing import NamedTuple

import numpy as np

from ....runtime.compiled import kernel
from ....runtime.run import FOREVER
from ...evaluator import Ints
from ...memory import MemoryBudget
from ..bounds.modes import Mask
from .modes import Modes
from .problem import ModeProblem

#: A row has four loads of eight bytes for each job, and a node holds up to four copies of it.
BYTES_PER_JOB_AND_ROW = 128


class Inequalities(NamedTuple):
    """For each row r, `loads[k, mode, r]` adds up to `capacities[r]` at most, over k.

    Index k stands for the job `jobs[k]`. The other jobs have only one mode left.
    """

    jobs: Ints
    loads: Ints
    capacities: Ints


def load_inequalities(modes: Modes, problem: ModeProblem, memory: MemoryBudget) -> Inequalities:
    """The rows for these of the problem's modes. Every job must have a possible one.

    If there is not enough memory for them all, an evenly spaced sample is kept.
    """
    target, possible = problem.target, modes.possible
    # Each level of a kind is a row: the times with a key at that level or above fit into its room.
    kinds: list[tuple[Ints, Ints, Ints, Ints]] = []
    first_arrival = (modes.releases1 + modes.times1)[possible].min()
    last_time = modes.times2[possible].min()
    for times, releases, deadlines, start, end in (
        (modes.times1, modes.releases1, modes.deadlines1, 0, target - last_time),
        (modes.times2, modes.releases2, modes.deadlines2, first_arrival, target),
    ):
        # The work released from t on fits between t and the end.
        t = np.unique(releases[possible])
        kinds.append((times, releases, t, end - t))
        # The unlearned work that must end by t fits between the start and t.
        t = np.unique(deadlines[possible & (deadlines < end)])
        kinds.append((times, -deadlines, -t, t - start))
    if not problem.may_wait:
        # The work released before t keeps machine 1 busy until t, if that surely works so long.
        t = np.unique(modes.releases1[possible])
        least = np.where(possible, [modes.times1, modes.releases1], FOREVER).min(axis=2)
        t = t[t <= max(least[0].sum(), least[1].max())]
        kinds.append((-modes.times1, -modes.releases1, 1 - t, -t))
    keys, level = np.zeros_like(modes.times1), np.zeros(1, np.int64)
    if problem.least_work:
        kinds.append((-modes.times1 - modes.times2, keys, level, level - problem.least_work))
    if problem.reduced is not None:
        kinds.append((problem.reduced.costs, keys, level, level + problem.reduced.budget))

    is_free = possible.sum(axis=1) > 1
    is_fixed, loads, capacities = possible & ~is_free[:, None], [], []
    size = BYTES_PER_JOB_AND_ROW * len(possible) * sum(len(kind[2]) for kind in kinds)
    kept = slice(None, None, 1 + size // memory.bytes)
    for times, keys, levels, room in kinds:
        loads.append(times[is_free, :, None] * (keys[is_free, :, None] >= levels[kept]))
        capacities.append(room[kept] - times[is_fixed] @ (keys[is_fixed][:, None] >= levels[kept]))
    jobs = np.flatnonzero(is_free)
    return Inequalities(jobs, np.concatenate(loads, axis=2), np.concatenate(capacities))


def presolve(rows: Inequalities, possible: Mask) -> tuple[Inequalities, Mask] | None:
    """Smaller rows with the same solutions, and the modes still possible. None if there are none.

    In the new rows each job's least load is 0, so that a capacity is the slack of its row.
    """
    loads, capacities = rows.loads.copy(), rows.capacities.copy()
    allowed = possible[rows.jobs].copy()
    if not propagate(loads, capacities, allowed, np.empty_like(capacities)):
        return None
    possible = possible.copy()
    possible[rows.jobs] = allowed
    is_free = allowed.sum(axis=1) > 1
    loads = loads[is_free]
    most = loads.max(axis=1).sum(axis=0)
    loads, capacities = loads.compress(most > capacities, axis=2), capacities[most > capacities]
    if len(capacities) > 1:  # Of neighbouring rows with the same loads, the tightest is enough.
        differs = (loads[..., 1:] != loads[..., :-1]).any(axis=(0, 1))
        firsts = np.flatnonzero(np.append(True, differs))
        loads, capacities = loads.take(firsts, axis=2), np.minimum.reduceat(capacities, firsts)
    return Inequalities(rows.jobs[is_free], loads, capacities), possible


@kernel
def propagate(loads: Ints, slacks: Ints, allowed: Mask, least: Ints) -> bool:
    """Take each job's least load out of each row, and forbid the modes that then break a row.

    Returns False if no solution is left. `least` is scratch space.
    """
    rows, has_changed = len(slacks), True
    while has_changed:
        for k in range(len(loads)):
            for r in range(rows):
                least[r] = FOREVER
            for mode in range(4):
                for r in range(rows * allowed[k, mode]):
                    least[r] = min(least[r], loads[k, mode, r])
            for mode in range(4):
                for r in range(rows):
                    loads[k, mode, r] = allowed[k, mode] * (loads[k, mode, r] - least[r])
            for r in range(rows):
                slacks[r] -= least[r]
        has_changed = False
        for k in range(len(loads)):
            for mode in range(4):
                breaks = False
                for r in range(rows * allowed[k, mode]):
                    breaks |= loads[k, mode, r] > slacks[r]
                allowed[k, mode] &= not breaks
                has_changed |= breaks
            if not (allowed[k, 0] or allowed[k, 1] or allowed[k, 2] or allowed[k, 3]):
                return False
    for r in range(rows):  # noqa: SIM110
        if slacks[r] < 0:
            return False
    return True
