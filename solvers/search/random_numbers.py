"""Random numbers for kernels: quicker to compile and to call than Numba's own.

The generator is linear congruential modulo 2**64, with the constants of Knuth's MMIX. Its low bits
are weak, so only the high 32 are used.
"""

import numpy as np
from numpy.typing import NDArray

from ..runtime.compiled import kernel

#: The state of a generator, in an array of one so that each draw can advance it.
Stream = NDArray[np.uint64]

MULTIPLIER, INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


def random_stream(seed: int) -> Stream:
    """A new generator. Neighbouring seeds are spread apart by Fibonacci hashing."""
    return np.array([(seed + 1) * 0x9E3779B97F4A7C15 % 2**63], dtype=np.uint64)


@kernel
def random_bits(stream: Stream) -> int:
    """32 random bits."""
    # The state overflows on purpose. In plain Python `*` and `+` would warn of that; these do not.
    stream[0] = np.add(np.multiply(stream[0], MULTIPLIER), INCREMENT)
    return int(np.int64(stream[0] >> np.uint64(32)))


@kernel
def random_below(stream: Stream, limit: int) -> int:
    """A whole number from 0 to `limit` - 1."""
    return (random_bits(stream) * limit) >> 32


@kernel
def random_fraction(stream: Stream) -> float:
    """A number above 0 and below 1."""
    return (random_bits(stream) + 0.5) / 4294967296.0
