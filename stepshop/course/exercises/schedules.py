"""The self-checks of notebook 1, and what the others share."""

from collections.abc import Callable, Iterable
from itertools import permutations

from ...models.files.reading import example
from ...models.instance import Instance
from ...models.schedule import Schedule, evaluate, schedule_of
from ..answers import job_names, number, require


def every_schedule(instance: Instance, allow_idle: bool = False) -> list[Schedule]:
    """The schedule of each sequence."""
    orders = permutations(range(len(instance)))
    return [schedule_of(instance, order, allow_idle) for order in orders]


def whole_sequence(answer: object, instance: Instance) -> list[str]:
    """The answer's names, which must be those of all the jobs."""
    names = job_names(answer, instance.names)
    require(sorted(names) == sorted(instance.names), "The sequence must name each job once.")
    return names


def schedule_by_hand(makespan: int, learned1: Iterable[str], learned2: Iterable[str]) -> None:
    three = example("earlier-is-not-better")
    schedule = evaluate(three, "CAB")
    truth = {1: [x.job for x in schedule.jobs if x.learned1]}
    truth[2] = [x.job for x in schedule.jobs if x.learned2]
    for m, learned in ((1, learned1), (2, learned2)):
        hint = f"Look at machine {m} again: compare each start with that job's date there."
        require(set(job_names(learned, three.names)) == set(truth[m]), hint)
    is_right = number(makespan) == schedule.makespan
    require(is_right, "The learned operations are right, but not the end.")


def makespan_with_waiting(function: Callable[[Instance, tuple[int, ...]], int]) -> None:
    shop = example("workshop")
    for schedule in every_schedule(shop, allow_idle=True):
        found = number(function(shop, schedule.order))
        require(
            found == schedule.makespan,
            f"For the order {schedule.order} of `shop` it gives {found}, "
            f"but the makespan with waiting is {schedule.makespan}.",
        )


def harmed_by_earlier_dates(sequence: Iterable[str]) -> None:
    shop = example("workshop")
    names = whole_sequence(sequence, shop)
    sooner = shop.replace(ld=shop.ld - 3)
    before, after = evaluate(shop, names).makespan, evaluate(sooner, names).makespan
    require(after > before, f"It ends at {before} with the old dates and at {after} with the new.")
