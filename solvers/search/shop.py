"""An instance of any problem, laid out for the kernels, and the evaluator's arithmetic on it."""

from typing import NamedTuple

import numpy as np

from ...models.constants import QUANTITIES
from ...models.instance import Instance
from ..runtime.compiled import kernel
from ..runtime.run import FOREVER
from .evaluator import ZERO, Ints, Jobs, finish
from .job_sets import contains


class Shop(NamedTuple):
    """The times are in ticks, and indexed as `u[job, machine]`."""

    u: Ints
    v: Ints
    dates: Ints
    #: The least and the most time that each operation can take.
    shortest: Ints
    longest: Ints
    #: A job pays its weight for each tick that it ends after its due date, or only for the first
    #: such tick if the objective counts tardy jobs. Without due dates, all are 0.
    weights: Ints
    due: Ints
    counts_tardy_jobs: bool
    #: For each job, the last job before it with the same numbers, or else -1.
    twins: Ints
    #: What a job pays for a delay by one operation, on average: the scale of an instance.
    mean_cost: float
    is_assembly: bool
    is_sum: bool
    learns: bool
    #: Under deterioration no wait ever helps, so this is then False.
    allow_idle: bool


def shop_of(instance: Instance, allow_idle: bool) -> Shop:
    """An operation whose time cannot change gets v = u and the date 0, which changes no schedule.

    A job that cannot be late gets the weight 1, so that the weights add up to less than 2**51.
    """
    ticks, problem = instance.in_ticks, instance.problem
    u, v, dates = (np.array(x.T, np.int64, order="C") for x in (ticks.u, ticks.v, ticks.ld))
    v = np.where(dates > ticks.horizon, u, v)
    dates[u == v] = 0
    due, twins = np.array(ticks.counted_due_dates, np.int64), np.empty(len(u), np.int64)
    weights = np.where(due < ticks.horizon, np.array(ticks.counted_weights, np.int64), 1)
    last_seen: dict[bytes, int] = {}
    for job, numbers in enumerate(map(bytes, np.column_stack([u, v, dates, weights, due]))):
        twins[job], last_seen[numbers] = last_seen.get(numbers, -1), job
    delay = max(1.0, float((u + v).mean() / 2)) if problem.goal.is_time else 1 / len(u)
    return Shop(
        u=u,
        v=v,
        dates=dates,
        shortest=np.where(dates > 0, np.minimum(u, v), v),
        longest=np.maximum(u, v),
        weights=weights,
        due=due,
        counts_tardy_jobs=not problem.goal.is_time,
        twins=twins,
        mean_cost=delay * float(weights.mean()),
        is_assembly=problem.shop == "assembly",
        is_sum=problem.goal.is_sum,
        learns=problem.learns,
        allow_idle=bool(allow_idle) and problem.learns,
    )


def shop_of_jobs(jobs: Jobs) -> Shop:
    """The paper's problem under the paper's rule."""
    u, v, ld = ([jobs[f"{quantity}1"], jobs[f"{quantity}2"]] for quantity in QUANTITIES)
    return shop_of(Instance.from_arrays(u, v, ld), allow_idle=False)


@kernel
def makes_parts(shop: Shop, machine: int) -> bool:
    """Whether this is one of the machines that work side by side."""
    return shop.is_assembly and machine < shop.u.shape[1] - 1


@kernel
def least_time(shop: Shop, job: int, machine: int, start: int, end: int) -> int:
    """How long an operation takes at least, if it must run between these two times."""
    v: int = shop.v[job, machine]
    takes_v = shop.dates[job, machine] <= (end - v if shop.learns else start)
    return v if takes_v else shop.u[job, machine]


@kernel
def is_next_twin(shop: Shop, job: int, left: Ints) -> bool:
    """Whether `job` is left, and is the first that is left of all jobs with its numbers."""
    twin = shop.twins[job]
    return contains(left, job) == 1 and (twin < 0 or contains(left, twin) == 0)


@kernel
def advance(shop: Shop, job: int, free: Ints, ends: Ints, allow_idle: bool) -> int:
    """Run `job` on machines that are `free` from these times. Fills `ends`; returns the last."""
    done, may_wait = ZERO, allow_idle and shop.learns
    for machine in range(len(free)):
        ready = free[machine] if makes_parts(shop, machine) else max(free[machine], done)
        u, v, date = shop.u[job, machine], shop.v[job, machine], shop.dates[job, machine]
        ends[machine] = finish(ready, u, v, date, may_wait)
        done = max(done, ends[machine])
    return done


@kernel
def retreat(shop: Shop, job: int, due: Ints, starts: Ints) -> int:
    """Fill `starts` with the latest that meet `due`, if machines may wait. Returns the first."""
    needed = first = FOREVER
    for machine in range(len(due) - 1, -1, -1):
        u, v, date = shop.u[job, machine], shop.v[job, machine], shop.dates[job, machine]
        end = min(due[machine], needed)
        starts[machine] = end - v if end - v >= date else min(end - u, date - 1)
        needed = needed if makes_parts(shop, machine) else starts[machine]
        first = min(first, starts[machine])
    return first


@kernel
def cost_of(shop: Shop, job: int, end: int) -> int:
    """What a job costs if it leaves the last machine at `end`."""
    tardiness = max(ZERO, end - shop.due[job])
    cost: int = shop.weights[job] * (min(1, tardiness) if shop.counts_tardy_jobs else tardiness)
    return cost


@kernel
def with_job(shop: Shop, value: int, job: int, end: int) -> int:
    """The objective's value once a job that ends at `end` is added to jobs of this `value`."""
    cost = cost_of(shop, job, end)
    return value + cost if shop.is_sum else max(value, cost)


@kernel
def value_of(shop: Shop, order: Ints, free: Ints) -> int:
    """The value of a sequence. `free` is scratch space, with a slot for each machine."""
    value = ZERO
    for machine in range(len(free)):
        free[machine] = 0
    for job in order:
        value = with_job(shop, value, job, advance(shop, job, free, free, shop.allow_idle))
    return value
