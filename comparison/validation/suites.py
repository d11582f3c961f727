"""How much each kind of subject is put through. The amounts are fixed, so runs repeat exactly."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from .cases import Case
from .families import family_cases, huge_case, known_traps, magnified, tempting_cases


@dataclass(frozen=True)
class Suite:
    """Each mapping gives, for a number of jobs, how many rounds of that kind of case to run."""

    families: dict[int, int]
    tempting: dict[int, int]
    huge: dict[int, int] = field(default_factory=dict)
    magnified: dict[int, int] = field(default_factory=dict)
    traps: bool = False

    def cases(self, allow_idle: bool, depth: int, seed: int) -> Iterator[Case]:
        """Few jobs first, so that a failure is small from the start."""
        for n in sorted(self.families):
            for index in range(depth * self.tempting.get(n, 0)):
                yield from tempting_cases(n, index, allow_idle, seed)
            for index in range(depth * self.families.get(n, 0)):
                yield from family_cases(n, index, allow_idle, seed)
            for index in range(depth * self.magnified.get(n, 0)):
                yield from map(magnified, tempting_cases(n, index, allow_idle, seed))
            for index in range(depth * self.huge.get(n, 0)):
                yield huge_case(n, index, allow_idle, seed)
        if self.traps:
            yield from known_traps(allow_idle)


USER_MODEL = Suite(
    {1: 8, 2: 14, 3: 10, 4: 3, 5: 1, 12: 1}, {1: 1, 2: 2, 3: 2, 4: 1}, magnified={2: 1}
)
OWN_MODEL = Suite({1: 2, 2: 3, 3: 2, 4: 1, 8: 1}, {2: 1, 3: 1})
MIP_ROUTE = Suite({1: 1, 2: 1, 3: 1, 4: 1}, {2: 1})
SEARCH = Suite(
    {1: 2, 2: 5, 3: 10, 4: 10, 5: 6, 6: 2, 7: 1}, {2: 1, 3: 1, 4: 1}, huge={3: 5, 5: 10}, traps=True
)
#: One of our methods, checked alone, has time for this many times its share.
ALONE = 3
