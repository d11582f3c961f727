"""The modes that each job may still take, and the ways to divide them into two cases.

A *mode* says on which machines a job learns, which fixes its times and release dates. Its number
has the bit 1 for machine 1 and the bit 2 for machine 2. Where learning would save nothing, a job
counts as learned.
"""

from typing import NamedTuple, Self

import numpy as np

from .....models.instance import COLUMNS
from ....runtime.run import FOREVER
from ...evaluator import Floats, Ints, Jobs
from ..bounds.modes import LEARNS, Mask


class Modes(NamedTuple):
    """Tables with a row for each job and a column for each mode."""

    possible: Mask
    times1: Ints
    times2: Ints
    releases1: Ints
    releases2: Ints
    #: An unlearned operation starts before its date, so it ends by this time.
    deadlines1: Ints
    deadlines2: Ints

    @property
    def open_operations(self) -> Mask:
        """`table[job, machine - 1]`: whether it may still either learn there or not."""
        return np.asarray((self.possible @ LEARNS.T) & (self.possible @ ~LEARNS.T))

    def only(self, allowed: Mask) -> Self:
        return self._replace(possible=self.possible & allowed)

    def ending_by(self, target: int) -> Self:
        """Without the modes that are released too late for `target`, or for their deadlines."""
        return self.only(
            (self.releases1 + self.times1 <= self.deadlines1)
            & (self.releases2 + self.times2 <= np.minimum(self.deadlines2, target))
        )

    def has_later_releases(self, other: Self) -> bool:
        is_later = (self.releases1 > other.releases1) | (self.releases2 > other.releases2)
        return bool((is_later & self.possible).any())

    def without_gaps(self) -> Self:
        """Later release dates on machine 2, which hold if machine 1 may not wait.

        The first job that is released on machine 1 from t on directly follows one released
        sooner. That one ends there at t or later, and then still has to pass machine 2.
        """
        dates, times2 = self.releases1[self.possible], self.times2[self.possible]
        order = np.argsort(dates, kind="stable")
        shortest = np.append(0, np.minimum.accumulate(times2[order]))
        before = shortest[np.searchsorted(dates[order], self.releases1)]
        return self._replace(releases2=np.maximum(self.releases2, self.releases1 + before))

    def either_date_first(self, date1: int, date2: int) -> tuple[Self, Self]:
        """Two cases that hold every sequence, since both machines take the jobs in one order.

        In the first, a job that starts on machine 2 from `date2` on starts on machine 1 from
        `date1` on. In the second, the converse holds.
        """
        releases1 = np.maximum(self.releases1, date1 * (self.releases2 >= date2))
        arrivals = np.maximum(self.releases2, releases1 + self.times1)
        releases2 = np.maximum(self.releases2, date2 * (self.releases1 >= date1))
        return (
            self._replace(releases1=releases1, releases2=arrivals),
            self._replace(releases2=releases2),
        )

    def at_best(self, machine: int) -> Self:
        """A relaxation in which the learned mode on `machine` stands for its unlearned twin too.

        It has the better of their times and dates. If the machine is 1, it must be allowed to wait.
        """
        lesser = [least_of_both(table, self.possible, machine) for table in self[1:5]]
        later = [-least_of_both(-table, self.possible, machine) for table in self[5:]]
        return type(self)(either_possible(self.possible, machine), *lesser, *later)


def either_possible(possible: Mask, machine: int) -> Mask:
    """The modes that learn on `machine`, where they or their unlearned twins are possible."""
    learned, either = LEARNS[machine - 1], np.zeros_like(possible)
    either[:, learned] = possible[:, learned] | possible[:, ~learned]
    return either


def least_of_both(table: Ints, possible: Mask, machine: int) -> Ints:
    """For each mode that learns on `machine`, the lesser of its entry and its unlearned twin's.

    The other entries, and those where neither is possible, become 0.
    """
    learned = LEARNS[machine - 1]
    table, least = np.where(possible, table, FOREVER), np.zeros_like(table)
    least[:, learned] = np.minimum(table[:, learned], table[:, ~learned])
    return least * either_possible(possible, machine)


def all_modes(jobs: Jobs) -> Modes:
    u1, v1, ld1, u2, v2, ld2 = (jobs[column][:, None] for column in COLUMNS)
    times1, times2 = np.where(LEARNS[0], v1, u1), np.where(LEARNS[1], v2, u2)
    releases1 = np.where(LEARNS[0] & (v1 < u1), ld1, 0)
    releases2 = np.maximum(releases1 + times1, np.where(LEARNS[1] & (v2 < u2), ld2, 0))
    deadlines1 = np.where(LEARNS[0], FOREVER, ld1 + u1 - 1)
    deadlines2 = np.where(LEARNS[1], FOREVER, ld2 + u2 - 1)
    possible = (LEARNS[0] | (v1 < u1)) & (LEARNS[1] | (v2 < u2))
    return Modes(possible, times1, times2, releases1, releases2, deadlines1, deadlines2)


def worst_overtaking(
    modes: Modes, shares: Floats, target: int, allow_idle: bool
) -> tuple[float, int, int]:
    """The two dates at which an LP's solution relies most on one job's overtaking another.

    Take the jobs that are released from `date1` on for machine 1, or from `date2` on for machine 2.
    The first of them holds up all the others, so on one machine their work must fit between that
    date and the end. Returns by how much it overruns on both, and the dates.
    """
    used = modes.possible & (shares > 0)
    dates1, rows = np.unique(modes.releases1[used], return_inverse=True)
    dates2, columns = np.unique(modes.releases2[used], return_inverse=True)

    def work_held_up(times: Ints) -> Floats:
        work = np.zeros((len(dates1) + 1, len(dates2) + 1))
        np.add.at(work, (rows + 1, columns + 1), (shares * times)[used])
        sooner = work.cumsum(axis=0).cumsum(axis=1)
        return np.asarray(sooner[-1, -1] - sooner[:-1, :-1])

    end1 = float(target - modes.times2[modes.possible].min())
    if not allow_idle:
        end1 = min(end1, (shares * modes.times1).sum())
    overruns = np.minimum(
        dates1[:, None] + work_held_up(modes.times1) - end1,
        dates2 + work_held_up(modes.times2) - target,
    )
    row, column = np.unravel_index(overruns.argmax(), overruns.shape)
    return float(overruns[row, column]), int(dates1[row]), int(dates2[column])
