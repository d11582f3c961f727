"""The state-space relaxation (Christofides, Mingozzi and Toth, 1981).

A state is (end on machine 1, end on machine 2), and a job is an arc whose length is its Lagrangian
multiplier. A sequence is a path that uses each job once, and a *walk* may use a job any number of
times. So no sequence is longer than the longest walk, which dynamic programming finds.
"""

import copy
from functools import cached_property
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...evaluator import Floats, Ints, Jobs
from ...memory import MemoryBudget
from . import arcs
from .arcs import Lengths

#: What one run of arcs costs in work units, and how many arcs one unit pays for.
RUN_WORK, ARCS_PER_WORK_UNIT = 20, 2
#: No state space has more cells a side. A pass does not look at the clock, and past 65,535 the
#: fields of `arcs.RUN` would wrap.
MAX_SIDE = 20_000
#: The weights on machines 1 and 2 for which `latest_ends` tries its inequality.
WEIGHTS = np.array([(1, 4), (1, 2), (2, 3), (5, 6), (1, 1), (6, 5), (3, 2), (2, 1), (4, 1)])


def least_times(jobs: Jobs, horizon: int) -> tuple[Ints, Ints]:
    """Each job's shortest possible time on each machine, in a schedule that ends by `horizon`."""
    return (
        np.where(jobs["ld1"] + jobs["v1"] <= horizon, jobs["v1"], jobs["u1"]),
        np.where(jobs["ld2"] + jobs["v2"] <= horizon, jobs["v2"], jobs["u2"]),
    )


def latest_ends(jobs: Jobs, horizon: int) -> Ints:
    """For each time t1 on machine 1, the latest t2 that leaves machine 2 time for the jobs left.

    For weights (a, b), a job adds a * p1 to a * t1 if it is done, and else b * p2 to b times the
    work left. So those two terms together are at least the sum of min(a * p1, b * p2).
    """
    a, b, t1 = WEIGHTS[:, :1], WEIGHTS[:, 1:], np.arange(horizon + 1)
    left = b * least_times(jobs, horizon)[1]
    unlearned = np.minimum(a * jobs["u1"], left)
    learned = np.minimum(a * jobs["v1"], unlearned)
    learned_by = jobs["ld1"] + jobs["v1"]
    order = np.argsort(learned_by)
    changes = np.column_stack([unlearned.sum(axis=1), (learned - unlearned)[:, order]])
    sums = changes.cumsum(axis=1)[:, np.searchsorted(learned_by[order], t1, side="right")]
    latest: Ints = horizon - ((sums - a * t1) // b).max(axis=0).clip(min=0)
    return latest


def by_mode(lengths: Lengths) -> Lengths:
    """`table[job, mode]`, from lengths that may be given for each job alone."""
    return lengths if lengths.ndim == 2 else lengths.repeat(4).reshape(-1, 4)


class StateSpace:
    """The states and arcs for makespans up to `target`, in *cells* of `divisor` ticks.

    After `core` it lacks states that a schedule may need, and proves nothing.

    Attributes
    ----------
    allowance
        How many jobs were lengthened from 0 cells to 1 on machine 1, where they could form cycles.
        No schedule is delayed by more cells than that.
    may_wait
        Whether machines may wait. They may after any rounding, so that shorter is never worse.
    """

    def __init__(self, jobs: Jobs, allow_idle: bool, target: int, divisor: int) -> None:
        self.target, self.divisor = target, divisor
        self.jobs = (jobs.view(np.int64) // divisor).view(jobs.dtype)
        self.allowance = int((self.jobs["v1"] == 0).sum())
        self.may_wait = allow_idle or divisor > 1 or self.allowance > 0
        self.horizon = target // divisor + self.allowance
        if self.horizon > MAX_SIDE + self.allowance or 4 * len(jobs) > MAX_SIDE:
            raise ValueError(f"{len(jobs)} jobs and {self.horizon} cells a side are too many")
        self.earliest_end1 = int(least_times(self.jobs, self.horizon)[0].sum())
        self._latest2, rows = latest_ends(self.jobs, self.horizon), self.horizon + 1
        self.width = max(0, int((self._latest2 - np.arange(rows)).max())) + 1
        for column in ("u1", "v1"):
            self.jobs[column] = np.maximum(self.jobs[column], 1)
        self._max_runs = arcs.MAX_RUNS_PER_JOB_AND_ROW * len(jobs) * rows
        #: The size of the runs and of one table. Neither is made until it is needed.
        self.bytes = self._max_runs * arcs.RUN.itemsize + 4 * rows * self.width

    @cached_property
    def _runs(self) -> arcs.Runs:
        runs = np.empty(self._max_runs, arcs.RUN)
        return runs[: arcs.write_runs(self.jobs, self.may_wait, self._latest2, self.width, runs)]

    @cached_property
    def work(self) -> int:
        """The work units of one pass over the arcs."""
        return _work_of(self._runs)

    def ahead(self, lengths: Lengths, rewards: Floats, lowest: int = 0) -> Lengths:
        """`table[t1, lag]`: the longest walk from there, with `rewards[t2]` for where it stops.

        Unless machines may wait, it does not stop before `lowest`, a lower bound on the makespan.
        """
        table = self._empty_table()
        padded = np.append(rewards, table[0, 1:]).astype(np.float32)
        padded[: 0 if self.may_wait else lowest] = -np.inf
        table[self.earliest_end1 :] = sliding_window_view(padded, self.width)[self.earliest_end1 :]
        arcs.fill_ahead(self._runs, by_mode(lengths).ravel(), table.ravel())
        return table

    def behind(self, lengths: Lengths) -> Lengths:
        """`table[t1, lag]`: the longest walk from the origin to there."""
        table = self._empty_table()
        table[0, 0] = 0
        arcs.fill_behind(self._runs, by_mode(lengths).ravel(), table.ravel())
        return table

    def longest_walk(self, lengths: Lengths, ahead: Lengths) -> tuple[Floats, int]:
        """How often the longest walk uses each job in each mode, and when it ends."""
        uses, lengths = np.zeros((len(lengths), 4)), by_mode(lengths)
        return uses, arcs.follow_longest(self.jobs, self.may_wait, lengths, ahead, uses)

    def longest_through(self, lengths: Lengths, ahead: Lengths) -> Lengths:
        """`table[job, mode]`: the longest walk that uses that job in that mode."""
        behind, lengths = self.behind(lengths), by_mode(lengths)
        table = np.full_like(lengths, -np.inf)
        arcs.fill_through(self._runs, lengths.ravel(), behind.ravel(), ahead.ravel(), table.ravel())
        return table

    def core(self, lengths: Lengths, ahead: Lengths, least: float) -> Self:
        """The same states, without most of the arcs that lie on no walk as long as `least`."""
        core, kept, behind = copy.copy(self), np.empty_like(self._runs), self.behind(lengths)
        lengths = by_mode(lengths).ravel()
        count = arcs.trim_runs(self._runs, lengths, behind.ravel(), ahead.ravel(), least, kept)
        core._runs, core.work = kept[:count], _work_of(kept[:count])
        return core

    def _empty_table(self) -> Lengths:
        return np.full((self.horizon + 1, self.width), -np.inf, np.float32)


def _work_of(runs: arcs.Runs) -> int:
    return RUN_WORK * len(runs) + int(runs["count"].sum()) // ARCS_PER_WORK_UNIT


def has_room(jobs: Jobs, target: int, divisor: int, memory: MemoryBudget) -> bool:
    """Whether the state space for this target may be made with cells of this size."""
    is_short = target // divisor <= MAX_SIDE
    return is_short and StateSpace(jobs, True, target, divisor).bytes <= memory.bytes
