"""Sets of jobs as arrays of bits, so that they hash and compare quickly at any size."""

import numpy as np

from ..runtime.compiled import kernel
from .evaluator import Ints


def all_jobs(n: int) -> Ints:
    """The set of jobs 0 to n - 1."""
    full_words, rest = divmod(n, 64)
    last_word = [2**rest - 1] if rest else []
    return np.array([-1] * full_words + last_word, dtype=np.int64)


@kernel
def contains(jobs: Ints, j: int) -> int:
    """1 or 0. Hot loops multiply by it, since a branch on it could not be predicted."""
    bit: int = (jobs[j >> 6] >> (j & 63)) & 1
    return bit


@kernel
def toggle(jobs: Ints, j: int) -> None:
    """Take job j out of the set, or put it back."""
    jobs[j >> 6] ^= np.int64(1) << (j & 63)
