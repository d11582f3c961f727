"""Random instances as in Xu et al. (2023), section 5."""

import math
from numbers import Integral

import numpy as np

from .errors import InputError
from .instance import Instance

MAX_JOBS = 20_000
PAPER_WEIGHTS = (0.25, 0.5, 0.75)


def generate(
    jobs: int, w1: float = 0.5, w2: float = 0.5, seed: int = 0, *, index: int = 0
) -> Instance:
    """Draw an instance with u in 51..100, v in 1..50, and dates in 1..w * sum(u).

    Parameters
    ----------
    jobs
        How many jobs.
    w1, w2
        How far each machine's learning dates spread, as a share of its normal work.
    seed, index
        The instance is number `index` of the series `seed`. It depends on these five arguments
        alone, so a larger grid of instances keeps those of a smaller one.
    """
    if not all(isinstance(number, Integral) for number in (jobs, seed, index)):
        raise InputError("the number of jobs, the seed and the index must be whole numbers")
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"the number of jobs must be from 1 to {MAX_JOBS:,}, not {jobs}")
    if not (0 <= w1 <= 1000 and 0 <= w2 <= 1000):
        raise InputError(f"w1 and w2 must be from 0 to 1000, not {w1} and {w2}")
    if seed < 0 or index < 0:
        raise InputError("the seed and the index must be 0 or more")

    cell = [jobs, round(w1 * 10**6), round(w2 * 10**6)]
    # NumPy keeps a bit generator's raw stream fixed between releases, but not Generator's methods.
    bits = np.random.PCG64([*cell, index, seed])

    def uniform(low: int, high: int) -> list[int]:
        return [low + raw % (high - low + 1) for raw in bits.random_raw(jobs).tolist()]

    def machine(w: float) -> tuple[list[int], list[int], list[int]]:
        u, v = uniform(51, 100), uniform(1, 50)
        return u, v, uniform(1, max(1, math.floor(w * sum(u))))

    return Instance(*machine(w1), *machine(w2), name=f"n{jobs}-w{w1:g}-{w2:g}-s{seed}-{index}")
