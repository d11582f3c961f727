"""The cap on the memory that all the tables of one search may take together."""

from typing import NamedTuple, Self

from ...models.errors import InputError

#: Python, the libraries and the compiler take up to 500 MB more, so a process stays within 1.2 GB.
DEFAULT_MEGABYTES = 700


class MemoryBudget(NamedTuple):
    """So many bytes. Each part of a search gets a share, and coarsens or forgets to keep to it.

    The shares are fixed in advance, so threads need no lock and a run repeats exactly.
    """

    bytes: int

    @classmethod
    def of(cls, megabytes: float = DEFAULT_MEGABYTES) -> Self:
        """The budget that the option `memory` asks for."""
        if not 1 <= megabytes <= 10**9:
            raise InputError(f"the option memory must be from 1 to 1e9 MB, not {megabytes}")
        return cls(int(megabytes * 10**6))

    def share(self, fraction: float) -> Self:
        return type(self)(int(fraction * self.bytes))
