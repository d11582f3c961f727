"""The self-checks of notebooks 2 and 3."""

from collections.abc import Callable, Iterable
from itertools import permutations

import pandas as pd

from ...models.files.reading import example
from ...models.generator import generate
from ...models.instance import Instance
from ...models.schedule import Schedule, evaluate
from ..answers import WrongAnswer, number, numbers_by, require
from .schedules import every_schedule, whole_sequence

MOST_JOBS = 6


def _instance(answer: object) -> Instance:
    if isinstance(answer, pd.DataFrame):
        answer = Instance.from_frame(answer)
    if isinstance(answer, Instance) and answer.problem.is_papers:
        return answer
    raise WrongAnswer("A stepshop.Instance of two machines is needed.")


def gains_by_a_slow_start_on_the_date(answer: object) -> None:
    instance = _instance(answer)
    require(len(instance) <= MOST_JOBS, f"Use at most {MOST_JOBS} jobs; two are enough.")
    ticks = instance.in_ticks
    optimum = min(schedule.makespan for schedule in every_schedule(ticks))
    claimed = min(_shortest_with_a_choice(ticks, o) for o in permutations(range(len(ticks))))
    require(
        claimed < optimum,
        "On this instance the changed model still gives the true optimum. For which start do both "
        "date rows now hold, whatever `learned` is? Make that choice pay.",
    )


def _shortest_with_a_choice(ticks: Instance, order: tuple[int, ...]) -> int:
    """The least makespan if an operation that starts exactly on its date may take either time."""

    def ends(start: int, u: int, v: int, date: int) -> list[int]:
        if start == date:
            return [start + u, start + v]
        return [start + (u if start < date else v)]

    states = {(0, 0)}
    for j in order:
        states = {
            (end1, end2)
            for free1, free2 in states
            for end1 in ends(free1, *ticks.job_ticks[j][0])
            for end2 in ends(max(end1, free2), *ticks.job_ticks[j][1])
        }
    return min(end2 for _, end2 in states)


def starts_on_its_date(answer: object) -> None:
    instance = _instance(answer)
    require(len(instance) == 1, "The instance should have one job.")
    (job,) = evaluate(instance, instance.names).jobs
    require(
        job.start1 == instance.ld1[0] or job.start2 == instance.ld2[0],
        "The changed model still admits this job's schedule. For which start does neither value "
        "of `learned` satisfy both date rows?",
    )


def side_constraint(makespan: float) -> None:
    best = min(
        schedule.makespan
        for schedule in every_schedule(example("workshop"))
        if schedule.sequence.index("Axle") < schedule.sequence.index("Gear")
    )
    require(number(makespan) >= best, "No sequence with Axle before Gear ends that early.")
    require(number(makespan) <= best, "Some sequence with Axle before Gear ends earlier.")


def smallest_common_m(answer: object, lost: Iterable[str]) -> None:
    shop, big_m = example("workshop"), number(answer)
    schedules = every_schedule(shop)
    optimum = min(schedule.makespan for schedule in schedules)
    smallest = min(max(_needs(x).values()) for x in schedules if x.makespan == optimum)
    require(big_m >= smallest, f"With M = {big_m}, the model admits no optimal schedule.")
    require(big_m <= smallest, f"An M below {big_m} also gives the right optimum.")
    needed = max(_needs(evaluate(shop, whole_sequence(lost, shop))).values())
    require(needed > big_m, "The M is right, but the model still admits that sequence with it.")


def m_for_each_row(answer: object) -> None:
    needs = [_needs(schedule) for schedule in every_schedule(example("workshop"))]
    for row, big_m in numbers_by(needs[0], answer).items():
        least = max(need[row] for need in needs)
        require(big_m >= least, f"With M = {big_m}, the row {row!r} excludes a real schedule.")
        require(big_m <= least, f"M = {big_m} is safe in the row {row!r}, but so is a smaller M.")


def _needs(schedule: Schedule) -> dict[str, float]:
    """For each kind of big-M row, the least M with which it admits this schedule."""
    u1, v1, ld1, u2, v2, ld2 = schedule.instance.columns
    placed = list(zip(schedule.order, schedule.jobs, strict=True))
    lateness = [x for j, job in placed for x in (job.start1 - ld1[j], job.start2 - ld2[j])]
    free = [0, *(job.end2 for job in schedule.jobs)]
    return {
        "times": max(*(u1 - v1), *(u2 - v2)),
        "date reached": -min(lateness),
        "date not reached": max(lateness) + 1,
        "start on arrival": max(job.start2 - job.end1 for job in schedule.jobs),
        "start when free": max(job.start2 - free[k] for k, job in enumerate(schedule.jobs)),
    }


def latest_start_on_machine2(function: Callable[[Instance, int], int]) -> None:
    instances = {f"generate(5, 2, 2, seed={seed})": generate(5, 2, 2, seed) for seed in range(5)}
    for name, instance in {"shop": example("workshop"), **instances}.items():
        schedules = every_schedule(instance)
        for k in range(len(instance)):
            claimed = number(function(instance, k))
            latest = max(x.jobs[k].start2 for x in schedules)
            where = f"For position {k} of `{name}` it gives {claimed}"
            require(claimed >= latest, f"{where}, but a real schedule starts it at {latest}.")
            before = sum(sorted(instance.u1)[-k - 1 :]) + (k + 1) * max(instance.u2)
            require(claimed <= before, f"{where}. That is safe, but counts jobs that come later.")
