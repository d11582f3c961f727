"""Random instances: the family of Xu et al. (2023), section 5, and five others."""

import math
from collections.abc import Callable
from numbers import Integral
from typing import NamedTuple

import numpy as np

from .constants import MAX_JOBS
from .errors import InputError
from .instance import Instance
from .problem import PAPER, Problem
from .schedule import schedule_of

PAPER_WEIGHTS = (0.25, 0.5, 0.75)
MAX_JOB_WEIGHT = 10

Column = list[int]
Uniform = Callable[[int, int], Column]
"""Draws one whole number for each job, from the first argument to the second."""


def _paper_times(uniform: Uniform, _sizes: Column) -> tuple[Column, Column]:
    return uniform(51, 100), uniform(1, 50)


def _fine_times(uniform: Uniform, _sizes: Column) -> tuple[Column, Column]:
    return uniform(5001, 10_000), uniform(1, 5000)


def _mild_times(uniform: Uniform, _sizes: Column) -> tuple[Column, Column]:
    u = uniform(1, 99)
    return u, _percentages_of(u, uniform(70, 95))


def _correlated_times(uniform: Uniform, sizes: Column) -> tuple[Column, Column]:
    u = [size + noise for size, noise in zip(sizes, uniform(0, 5), strict=True)]
    return u, _percentages_of(u, uniform(40, 80))


def _percentages_of(times: Column, percentages: Column) -> Column:
    pairs = zip(times, percentages, strict=True)
    return [max(1, (time * percentage + 50) // 100) for time, percentage in pairs]


def _spread_dates(uniform: Uniform, span: float) -> Column:
    return uniform(1, max(1, math.floor(span)))


def _common_date(uniform: Uniform, span: float) -> Column:
    date = max(1, math.floor(span * 6 / 10))
    return uniform(date, date)


def _three_dates(uniform: Uniform, span: float) -> Column:
    return [max(1, math.floor(span * 3 * batch / 10)) for batch in uniform(1, 3)]


class Family(NamedTuple):
    """How one machine's normal times, learned times and learning dates are drawn."""

    times: Callable[[Uniform, Column], tuple[Column, Column]]
    dates: Callable[[Uniform, float], Column]


FAMILIES = {
    "paper": Family(_paper_times, _spread_dates),
    "mild": Family(_mild_times, _spread_dates),
    "correlated": Family(_correlated_times, _spread_dates),
    "common": Family(_paper_times, _common_date),
    "batches": Family(_paper_times, _three_dates),
    "fine": Family(_fine_times, _spread_dates),
}


def generate(
    jobs: int,
    w1: float = 0.5,
    w2: float = 0.5,
    seed: int = 0,
    *,
    index: int = 0,
    family: str = "paper",
    machines: int = 2,
    weights: bool = False,
    shop: str = "flow",
    objective: str = "makespan",
    effect: str = "learning",
    tardiness_factor: float = 0.6,
    due_range: float = 0.6,
) -> Instance:
    """Draw a random instance.

    Parameters
    ----------
    jobs
        How many jobs.
    w1, w2
        How far each machine's learning dates spread: up to S, which is w times the sum of the
        machine's normal times. `w2` serves machine 2 and all later ones.
    seed, index
        The instance is number `index` of the series `seed`. It depends on the arguments alone, so
        a larger grid of instances keeps those of a smaller one.
    family
        How the normal times u, the learned times v and the dates are drawn.

        - `paper`: u in 51..100, v in 1..50, and dates in 1..S.
        - `mild`: u in 1..99, v 70 to 95% of u, and dates in 1..S.
        - `correlated`: u is the job's own size in 1..99 plus 0..5 on each machine, v is 40 to 80%
          of u, and dates are in 1..S.
        - `common`: the paper's times, and every date is 0.6 S.
        - `batches`: the paper's times, and each date is 0.3 S, 0.6 S or 0.9 S.
        - `fine`: u in 5001..10000, v in 1..5000, and dates in 1..S.
    machines
        How many machines. One more machine leaves the numbers of the others as they are.
    weights
        Whether to draw each job's weight from 1 to 10. Otherwise all weights are 1.
    shop, objective, effect
        The problem, as in `Instance.from_arrays`. Under deterioration, u and v change places
        before the dates are drawn.
    tardiness_factor, due_range
        T and R of Potts and Van Wassenhove (1985). If the objective needs due dates, they are drawn
        from P (1 - T - R/2) to P (1 - T + R/2), and none is below 0. P is the makespan of the jobs
        in the order in which they were drawn.

    Returns
    -------
    Instance
        Its name is made from the arguments.

    Examples
    --------
    >>> import stepshop
    >>> stepshop.generate(8, seed=3, family="mild").name
    'mild-n8-w0.5-0.5-s3-0'
    """
    if not all(isinstance(number, Integral) for number in (jobs, seed, index)):
        raise InputError("the number of jobs, the seed and the index must be whole numbers")
    if not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"the number of jobs must be from 1 to {MAX_JOBS:,}, not {jobs}")
    if not (0 <= w1 <= 1000 and 0 <= w2 <= 1000):
        raise InputError(f"w1 and w2 must be from 0 to 1000, not {w1} and {w2}")
    if seed < 0 or index < 0:
        raise InputError("the seed and the index must be 0 or more")
    if family not in FAMILIES:
        raise InputError(f"there is no family {family!r}; choose from {', '.join(FAMILIES)}")
    if not (0 <= tardiness_factor <= 1 and 0 <= due_range <= 2):
        raise InputError(
            "the tardiness factor must be from 0 to 1, and the due range from 0 to 2, not "
            f"{tardiness_factor} and {due_range}"
        )
    problem = Problem(shop, machines, objective, effect)

    # Each family has a stream of its own, so that a study of several has independent instances.
    prefix = "" if family == "paper" else f"{family}-"
    entropy = [jobs, round(w1 * 10**6), round(w2 * 10**6), index, seed, *prefix.encode()]
    bits = np.random.PCG64(entropy)
    uniform = _uniform(bits, jobs)
    sizes = _uniform(bits.jumped(), jobs)(1, 99)
    weight = _uniform(bits.jumped(2), jobs)(1, MAX_JOB_WEIGHT) if weights else None

    def machine(w: float) -> tuple[Column, Column, Column]:
        u, v = FAMILIES[family].times(uniform, sizes)
        if not problem.learns:
            u, v = v, u
        return u, v, FAMILIES[family].dates(uniform, w * sum(u))

    u, v, ld = zip(machine(w1), *(machine(w2) for _ in range(problem.machines - 1)), strict=True)
    size = f"n{jobs}" if machines == PAPER.machines else f"n{jobs}-m{machines}"
    kind = f"{prefix}{'' if problem.learns else f'{effect}-'}{'weighted-' if weights else ''}"
    design, due = f"w{w1:g}-{w2:g}", None
    if problem.goal.has_due_dates:
        undated = Instance.from_arrays(u, v, ld, shop=shop, effect=effect)
        makespan = schedule_of(undated, range(jobs)).makespan
        middle, reach = makespan * (1 - tardiness_factor), makespan * due_range / 2
        drawn = _uniform(bits.jumped(3), jobs)(round(middle - reach), round(middle + reach))
        design += f"-T{tardiness_factor:g}-R{due_range:g}"
        due = [max(0, date) for date in drawn]
    name = f"{kind}{size}-{design}-s{seed}-{index}"
    return Instance.from_arrays(u, v, ld, weight=weight, due=due, name=name, **problem.settings)


def _uniform(bits: np.random.PCG64, jobs: int) -> Uniform:
    # NumPy keeps a bit generator's raw stream fixed between releases, but not Generator's methods.
    return lambda low, high: [low + x % (high - low + 1) for x in bits.random_raw(jobs).tolist()]
