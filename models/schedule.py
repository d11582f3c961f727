"""The evaluator: a sequence fixes a schedule, and this module says what that schedule is."""

from __future__ import annotations

from collections import Counter, namedtuple
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from .errors import InputError
from .instance import Instance, Time, require_instance

if TYPE_CHECKING:
    import pandas as pd


class Operation(NamedTuple):
    """One job on one machine, in ticks."""

    start: int
    end: int
    #: It starts at or after its date, and so takes v. Under deterioration, users see another word.
    learned: bool


def operation(ready: int, u: int, v: int, date: int, allow_idle: bool) -> Operation:
    """The operation that can start at `ready`."""
    if ready >= date:
        return Operation(ready, ready + v, True)
    if allow_idle and date + v < ready + u:
        return Operation(date, date + v, True)
    return Operation(ready, ready + u, False)


def operations_of(
    instance: Instance, job: int, free: Sequence[int], allow_idle: bool
) -> list[Operation]:
    """A job's operation on each machine, where the machines are free from these times on."""
    operations: list[Operation] = []
    for machine, (u, v, date) in enumerate(instance.job_ticks[job]):
        ready = free[machine]
        for feeder in instance.problem.feeders[machine]:
            ready = max(ready, operations[feeder].end)
        operations.append(operation(ready, u, v, date, allow_idle))
    return operations


def schedule_of(instance: Instance, order: Iterable[int], allow_idle: bool = False) -> Schedule:
    """The schedule of the jobs with these indices. A prefix of a sequence is accepted too."""
    order = tuple(map(int, order))
    free = [0] * instance.machines
    timed = []
    for job in order:
        timed.append(tuple(operations_of(instance, job, free, allow_idle)))
        free = [done.end for done in timed[-1]]
    return Schedule(instance, order, allow_idle, tuple(timed))


@dataclass(frozen=True)
class Schedule:
    """When each job runs. `order` holds the jobs' indices in `instance`, first to last."""

    instance: Instance
    order: tuple[int, ...]
    allow_idle: bool
    #: `operations[position][machine]`, in ticks.
    operations: tuple[tuple[Operation, ...], ...] = field(repr=False)

    @property
    def value_in_ticks(self) -> int:
        """The value of the instance's objective, in ticks."""
        cost_of, jobs = self.instance.cost_of, zip(self.order, self.operations, strict=True)
        return self.instance.problem.goal.combine(cost_of(j, timed[-1].end) for j, timed in jobs)

    @property
    def value(self) -> Time:
        """The value of the instance's objective."""
        return self.instance.value_from_ticks(self.value_in_ticks)

    @property
    def makespan(self) -> Time:
        """When the last job leaves the last machine."""
        return self.instance.from_ticks(self.operations[-1][-1].end)

    @property
    def sequence(self) -> list[str]:
        """The jobs' names, first to last."""
        return [self.instance.names[j] for j in self.order]

    @cached_property
    def jobs(self) -> tuple[Any, ...]:
        """For each job, in the user's units: `job`, `start1`, `end1`, `learned1` and so on.

        Under deterioration, `deteriorated1` takes the place of `learned1`. Where due dates count,
        `due` and `tardiness` come last.
        """
        instance, time = self.instance, self.instance.from_ticks
        machines, changed = range(1, instance.machines + 1), instance.problem.changed
        fields = ("job", *(f"{name}{m}" for m in machines for name in ("start", "end", changed)))
        rows: list[list[object]] = [
            [name, *(x for op in timed for x in (time(op.start), time(op.end), op.learned))]
            for name, timed in zip(self.sequence, self.operations, strict=True)
        ]
        if instance.due is not None and instance.problem.goal.has_due_dates:
            fields += ("due", "tardiness")
            for row, job, timed in zip(rows, self.order, self.operations, strict=True):
                tardiness = max(0, timed[-1].end - instance.counted_due_dates[job])
                row += [instance.due[job].item(), time(tardiness)]
        return tuple(_job_row(fields, *row) for row in rows)

    def to_frame(self) -> pd.DataFrame:
        """One row a job, first to last."""
        import pandas as pd

        return pd.DataFrame(self.jobs)

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(index=False, max_rows=30)
        return f"<p>{self.instance.problem.goal.noun.capitalize()} {self.value}</p>{table}"


def _job_row(fields: tuple[str, ...], *cells: object) -> Any:
    return _job_row_type(fields)(*cells)


@cache
def _job_row_type(fields: tuple[str, ...]) -> Any:
    class ScheduledJob(namedtuple("ScheduledJob", fields)):  # type: ignore[misc]
        def __reduce__(self) -> tuple[object, ...]:
            return _job_row, (fields, *self)  # Pickle could not find this class by its name.

    return ScheduledJob


def evaluate(
    instance: Instance, sequence: Iterable[object], *, allow_idle: bool = False
) -> Schedule:
    """Work out the schedule that a sequence fixes.

    Parameters
    ----------
    instance
        The jobs.
    sequence
        Every job's name once, first to last.
    allow_idle
        Let a machine wait for a learning date where that ends the operation sooner. By default
        each operation starts as soon as it can, as in the paper.

    Returns
    -------
    Schedule
        Every job's starts and ends, and the objective's value.

    Examples
    --------
    >>> import stepshop
    >>> sequence = ["Hub", "Gear", "Bolt", "Axle", "Cam", "Disc"]
    >>> stepshop.evaluate(stepshop.example(), sequence).makespan
    56
    """
    require_instance(instance)
    has_order = isinstance(sequence, Iterable) and not isinstance(sequence, set | frozenset)
    if not has_order or (isinstance(sequence, str) and "," in sequence):
        raise InputError(f"the sequence must be a list of job names, not {sequence!r}")
    return schedule_of(instance, order_of(instance, sequence), allow_idle)


def order_of(instance: Instance, sequence: Iterable[object]) -> list[int]:
    """The indices of the named jobs, which must be a permutation of the instance's."""
    names = [str(name) for name in sequence]
    index = {name: j for j, name in enumerate(instance.names)}
    counts = Counter(names)
    offenders = {
        "names jobs that the instance does not have": [x for x in counts if x not in index],
        "repeats": [x for x in counts if x in index and counts[x] > 1],
        "leaves out": [x for x in index if x not in counts],
    }
    faults = [f"the sequence {what}: {_some(jobs)}" for what, jobs in offenders.items() if jobs]
    if faults:
        raise InputError(*faults, "name every job exactly once")
    return [index[name] for name in names]


def _some(names: list[str], most: int = 8) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(repr, names[:most])) + rest
