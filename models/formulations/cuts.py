"""Inequalities over the jobs' modes that hold whatever the sequence. docs/model.md proves them.

Both kinds say: what cannot start before a time t must fit between t and the end.
"""

from collections.abc import Iterator
from typing import NamedTuple

from .constants import Constants
from .modes import Mode, ModeKey


class Cut(NamedTuple):
    """The machine's last end is at least `constant` plus the weights of the modes in use."""

    machine: int
    constant: int
    weights: dict[ModeKey, int]

    @property
    def reach(self) -> int:
        """The most that the right-hand side can be, as each job takes one mode."""
        heaviest: dict[int, int] = {}
        for (j, _), weight in self.weights.items():
            heaviest[j] = max(weight, heaviest.get(j, 0))
        return self.constant + sum(heaviest.values())


def cuts_of(data: Constants, modes: list[Mode], floor: dict[int, int]) -> dict[str, list[Cut]]:
    """The cuts of each group that say more than `floor[m]`, a bound on machine m's last end."""
    groups = {
        "released": (cut for m in data.machines for cut in _released(modes, m, floor[m])),
        "johnson": (cut for f, m in data.links for cut in _johnson(modes, f, m, floor[m])),
    }
    return {
        name: [cut for cut in cuts if cut.reach > floor[cut.machine]]
        for name, cuts in groups.items()
    }


def _released(modes: list[Mode], m: int, floor: int) -> Iterator[Cut]:
    for t, late, first in _by_release([mode for mode in modes if m in mode.time], m):
        yield _cut(m, t, floor, first, {mode.key: mode.time[m] for mode in late})


def _johnson(modes: list[Mode], f: int, m: int, floor: int) -> Iterator[Cut]:
    """Paths through Johnson's order of the late modes, which go from f to m at the pivot."""

    def rank(mode: Mode) -> tuple[int, int]:
        return (0, mode.time[f]) if mode.time[f] < mode.time[m] else (1, -mode.time[m])

    ordered = sorted((mode for mode in modes if f in mode.time and m in mode.time), key=rank)
    for t, late, first in _by_release(ordered, f):
        for pivot in (i for i, mode in enumerate(late) if mode.release[f] == t):
            weights = {
                mode.key: mode.time[f] * (i <= pivot) + mode.time[m] * (i >= pivot)
                for i, mode in enumerate(late)
            }
            yield _cut(m, t, floor, first, weights)


def _by_release(modes: list[Mode], m: int) -> Iterator[tuple[int, list[Mode], list[Mode]]]:
    """Each release date t on machine m, the modes released from t on, and those released at t."""
    for t in sorted({mode.release[m] for mode in modes}):
        late = [mode for mode in modes if mode.release[m] >= t]
        yield t, late, [mode for mode in late if mode.release[m] == t]


def _cut(machine: int, t: int, floor: int, first: list[Mode], weights: dict[ModeKey, int]) -> Cut:
    """If no late mode is in use, the machine may end before t. So past the floor, t counts only
    when one chosen job takes a mode that is released at t."""
    for mode in first:
        if mode.job == first[0].job:
            weights[mode.key] += max(0, t - floor)
    return Cut(machine, min(t, floor), weights)
