"""The ways in which a job can run: with its time u or its time v, on each machine."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from .constants import Constants

#: A mode covers a stage of at most this many machines, since each one doubles the modes.
STAGE = 3
#: A job, and the number of its mode.
ModeKey = tuple[int, int]


class Mode(NamedTuple):
    """One way to run a job through a stage. Each dictionary is by the stage's machines."""

    key: ModeKey
    takes_v: dict[int, int]
    time: dict[int, int]
    #: The job cannot start sooner in this mode.
    release: dict[int, int]

    @property
    def job(self) -> int:
        """Whose mode this is."""
        return self.key[0]


def stages_of(data: Constants) -> list[range]:
    """The machines, in consecutive groups."""
    return [data.machines[first : first + STAGE] for first in range(0, data.last, STAGE)]


def last_normal_start(data: Constants, m: int, j: int, allow_idle: bool) -> int:
    """Any later, the job has reached its date or, if machines may wait, gains by waiting for it."""
    return data.date[m][j] - max(1, data.u[m][j] - data.v[m][j] if allow_idle else 1)


def possible_modes(data: Constants, horizon: int, deadline: dict[int, list[int]]) -> list[Mode]:
    """Every mode that a schedule which ends by `horizon` might use."""

    def is_possible(mode: Mode, m: int) -> bool:
        latest = data.latest_start[m] if mode.takes_v[m] else deadline[m][mode.job]
        return mode.release[m] <= min(latest, horizon - mode.time[m])

    modes = (mode for j in data.jobs for mode in _modes_of(data, j))
    return [mode for mode in modes if all(is_possible(mode, m) for m in mode.time)]


def least_times(data: Constants, modes: list[Mode], m: int) -> list[int]:
    """Each job's shortest time on machine m, among its possible modes."""
    least = list(map(max, data.u[m], data.v[m]))
    for mode in modes:
        if m in mode.time:
            least[mode.job] = min(least[mode.job], mode.time[m])
    return least


def _modes_of(data: Constants, j: int) -> Iterator[Mode]:
    soonest_end: dict[int, int] = {}  # On the machines of earlier stages, in any mode.
    for index, stage in enumerate(stages_of(data)):
        modes = []
        for number, choice in enumerate(product((0, 1), repeat=len(stage)), index * 2**STAGE):
            takes_v = dict(zip(stage, choice, strict=True))
            time = {m: data.v[m][j] if takes_v[m] else data.u[m][j] for m in stage}
            release, end = {}, dict(soonest_end)
            for m in stage:
                release[m] = max([takes_v[m] * data.date[m][j], *(end[f] for f in data.feeders[m])])
                end[m] = release[m] + time[m]
            modes.append(Mode((j, number), takes_v, time, release))
        soonest_end |= {m: min(mode.release[m] + mode.time[m] for mode in modes) for m in stage}
        yield from modes
