"""What the MIP routes refuse. docs/benchmark.md gives the evidence."""

from ...models.errors import InputError
from ...models.formulations.constants import longest_makespan, sensitivity
from ...models.instance import Instance

MAX_CPSAT_JOBS = 200
#: No M on a time is larger than the longest makespan, and a solver takes 1 - 1e-6 for 1.
MAX_TICKS = 250_000
#: A sum counts an error in one time many times over, so it is solved with a tolerance of 1e-7.
MAX_VALUE = 2_500_000
#: CP-SAT has no tolerance, but its presolve has given wrong optima from 3e9 ticks on.
MAX_CPSAT_TICKS = 10**9


def require_safe_range(instance: Instance, most: int | None = None) -> None:
    """Raise InputError if a solver's tolerance could pass for a whole tick.

    `most` takes the place of both limits, for a solver that has a range of its own.
    """
    span, goal = longest_makespan(instance), instance.problem.goal
    name, ticks = instance.name, "steps of the data's last digit"
    sizes = [("times", "a schedule can last", span, ticks, MAX_TICKS)]
    if goal.is_time:  # Due dates lower the value, but not the error in it.
        what = f"the {'weighted ends' if goal.has_due_dates else goal.noun} can reach"
        sizes.append(("times", what, span * sensitivity(instance), ticks, MAX_VALUE))
    else:  # Each weight multiplies a binary, as an M does.
        sizes.append(("weights", "they add up to", sum(instance.counted_weights), "", MAX_TICKS))
    for numbers, what, size, unit, limit in sizes:
        if size > (most or limit):
            amount = f"{size:,} {unit}".strip()
            raise InputError(
                f"the {numbers} of {name} span too wide a range for the solver's tolerances: "
                f"{what} {amount}, and at most {most or limit:,} are safe; use the method bnb, "
                f"which is exact at any range, or round the {numbers}"
            )
