"""Inequalities over the jobs' modes that hold whatever the sequence. docs/model.md proves them.

All three say: what cannot start before a time t must fit between t and the end.
"""

from collections.abc import Iterator
from typing import NamedTuple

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
        for (j, _, _), weight in self.weights.items():
            heaviest[j] = max(weight, heaviest.get(j, 0))
        return self.constant + sum(heaviest.values())


def cuts_of(modes: list[Mode], floor: dict[int, int]) -> dict[str, list[Cut]]:
    """The cuts of each group that say more than `floor[m]`, a bound on machine m's last end."""
    groups = {
        "released1": _released_on_machine1(modes, floor[1]),
        "released2": _released_on_machine2(modes, floor[2]),
        "johnson": _johnson(modes, floor[2]),
    }
    return {
        name: [cut for cut in cuts if cut.reach > floor[cut.machine]]
        for name, cuts in groups.items()
    }


def _released_on_machine1(modes: list[Mode], floor: int) -> Iterator[Cut]:
    for t in sorted({mode.release1 for mode in modes}):
        late = [mode for mode in modes if mode.release1 >= t]
        first = [mode for mode in late if mode.release1 == t]
        yield _cut(1, t, floor, first, {mode.key: mode.time1 for mode in late})


def _released_on_machine2(modes: list[Mode], floor: int) -> Iterator[Cut]:
    for t in sorted({mode.release2 for mode in modes}):
        late = [mode for mode in modes if mode.release2 >= t]
        first = [mode for mode in late if mode.release2 == t]
        yield _cut(2, t, floor, first, {mode.key: mode.time2 for mode in late})


def _johnson(modes: list[Mode], floor: int) -> Iterator[Cut]:
    """Each path through Johnson's order of the late modes, changing machine at the pivot."""
    ordered = sorted(modes, key=lambda m: (0, m.time1) if m.time1 < m.time2 else (1, -m.time2))
    for t in sorted({mode.release1 for mode in modes}):
        late = [mode for mode in ordered if mode.release1 >= t]
        first = [mode for mode in late if mode.release1 == t]
        for pivot in range(len(late)):
            weights = {
                mode.key: mode.time1 * (i <= pivot) + mode.time2 * (i >= pivot)
                for i, mode in enumerate(late)
            }
            yield _cut(2, t, floor, first, weights)


def _cut(machine: int, t: int, floor: int, first: list[Mode], weights: dict[ModeKey, int]) -> Cut:
    """If no late mode is in use, the machine may end before t. So past the floor, t counts only
    when one chosen job takes a mode that is released at t."""
    for mode in first:
        if mode.job == first[0].job:
            weights[mode.key] += max(0, t - floor)
    return Cut(machine, min(t, floor), weights)
