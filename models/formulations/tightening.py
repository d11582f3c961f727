"""What `tight` deduces from the data before it writes a row."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from ..instance import Instance
from .constants import Constants, constants_of
from .cuts import Cut, cuts_of
from .modes import Mode, last_normal_start, least_times, possible_modes
from .windows import ByMachine, Windows, least_last_end, windows_of


class Placement(NamedTuple):
    """A mode in a position, and the window in which it then starts on each of its machines."""

    mode: Mode
    position: int
    earliest: dict[int, int]
    latest: dict[int, int]

    @property
    def key(self) -> tuple[int, int, int]:
        """The index of its variable: the job, the position and the mode's number."""
        return self.mode.job, self.position, self.mode.key[1]


@dataclass(frozen=True)
class Tightening:
    """What holds for the schedule of every sequence that ends by `horizon`."""

    data: Constants
    horizon: int
    #: By machine: a bound on its last end.
    floor: dict[int, int]
    #: By machine and job: the last start at which it takes u.
    deadline: ByMachine
    modes: list[Mode]
    windows: Windows
    #: Only the makespan has any.
    cuts: dict[str, list[Cut]]

    @property
    def lower_bound(self) -> int:
        """A bound on the makespan."""
        return self.floor[self.data.last]

    def placements(self) -> Iterator[Placement]:
        """Each mode in each position whose window leaves it a start on every machine."""
        data, windows = self.data, self.windows
        for mode, k in product(self.modes, data.positions):
            earliest: dict[int, int] = {}
            latest: dict[int, int] = {}
            for m in mode.time:
                by_its_end = windows.first_free[m][k + 1] - mode.time[m]
                start = max(windows.earliest[m][k], mode.release[m], by_its_end)
                ready = windows.last_free[m][k]
                for f in data.feeders[m]:
                    if f in mode.time:
                        start = max(start, earliest[f] + mode.time[f])
                        ready = max(ready, latest[f] + mode.time[f])
                    else:
                        ready = max(ready, windows.last_free[f][k + 1])
                if not mode.takes_v[m]:
                    ready = min(ready, self.deadline[m][mode.job])
                elif ready > self.deadline[m][mode.job]:  # It may be worth waiting for the date.
                    ready = max(ready, data.date[m][mode.job])
                earliest[m], latest[m] = start, min(ready, windows.latest[m][k])
            for f, m in reversed(data.links):
                if f in mode.time and m in mode.time:
                    latest[f] = min(latest[f], latest[m] - mode.time[f])
            if all(earliest[m] <= latest[m] for m in mode.time):
                yield Placement(mode, k, earliest, latest)


def tightening_of(
    instance: Instance, allow_idle: bool, horizon: int | None = None, lower_bound: int = 0
) -> Tightening:
    """The limits are on the optimum, in ticks. They are used only if that is a makespan."""
    data = constants_of(instance)
    if horizon is None or not data.goal.is_makespan:
        horizon = data.longest_makespan
    deadline = {
        m: [last_normal_start(data, m, j, allow_idle) for j in data.jobs] for m in data.machines
    }
    modes = possible_modes(data, horizon, deadline)
    least = {m: least_times(data, modes, m) for m in data.machines}
    windows = windows_of(data, deadline, least, horizon, allow_idle)
    floor = {m: windows.first_free[m][data.n] for m in data.machines}
    cuts = {}
    if data.goal.is_makespan:
        for m in data.machines:
            arrivals = (floor[f] + min(least[m]) for f in data.feeders[m])
            floor[m] = max(floor[m], least_last_end(data, m, windows.earliest[m][0]), *arrivals)
        floor[data.last] = max(floor[data.last], lower_bound)
        cuts = cuts_of(data, modes, floor)
    return Tightening(data, horizon, floor, deadline, modes, windows, cuts)
