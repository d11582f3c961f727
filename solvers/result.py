"""What a method claims, and the result that a user sees once the evaluator has checked it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ..models.instance import Instance, Time
from ..models.problem import PAPER
from ..models.schedule import Schedule, schedule_of

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "claimed", "feasible", "no_solution", "error"]


class Progress(NamedTuple):
    """Where a run stands, in ticks."""

    seconds: float
    value: int | None
    lower_bound: int | None


class ModelFacts(NamedTuple):
    """The size of a MIP, and the bound from its LP relaxation."""

    variables: int
    constraints: int
    root_bound: float | None
    binaries: int | None = None
    nonzeros: int | None = None
    #: These three are known only if the solver tells.
    presolved_variables: int | None = None
    presolved_constraints: int | None = None
    bound_after_cuts: float | None = None


@dataclass(frozen=True)
class Claim:
    """A method's unchecked answer, in ticks. It is optimal only if its bound says so."""

    order: Sequence[int] | None = None
    value: int | None = None
    lower_bound: int | None = None
    nodes: int | None = None
    #: A solver's unfinished schedule may leave slack that the evaluator removes.
    may_have_slack: bool = False
    #: The solver ran to its end. A model that gives no order can finish without a schedule.
    finished: bool = False
    #: The name of the MIP solver that was used, if any.
    solver: str | None = None
    build_seconds: float | None = None
    #: Called after the clock has stopped, and only by studies.
    measure_model: Callable[[], ModelFacts] | None = None
    #: Why the method failed, if it did.
    error: str | None = None
    #: The exception behind the error or the note, with its traceback.
    cause: BaseException | None = None
    #: What else the user should know about this answer.
    note: str | None = None
    #: False for a bound from a user's code that our own search has not confirmed.
    is_trusted: bool = True


@dataclass(frozen=True)
class Result:
    """A checked answer, in the user's units. What is unknown is None.

    Attributes
    ----------
    status
        "optimal" when the evaluator's value meets a valid bound, "claimed" when it meets a bound
        from your own code that we could neither confirm nor refute, "feasible" for any other
        schedule, "no_solution" when none was found, and "error" when the method failed or the
        evaluator contradicts it.
    value
        The value of the objective. `lower_bound` and `gap` refer to it.
    makespan
        The schedule's makespan, whatever the objective.
    shop, machines, objective, effect
        The problem that was solved.
    seconds
        Wall time for all that the method did, without imports and compilation.
    build_seconds
        The part of `seconds` that went into building a model.
    message
        The cause of an error, or a caution about the answer.
    cause
        The exception behind the message, if there was one. It keeps its traceback.
    """

    instance: str
    method: str
    status: Status
    makespan: Time | None = None
    lower_bound: Time | None = None
    nodes: int | None = None
    seconds: float = 0.0
    schedule: Schedule | None = field(default=None, repr=False)
    build_seconds: float | None = None
    message: str | None = None
    cause: BaseException | None = field(default=None, repr=False, compare=False)
    value: Time | None = None
    shop: str = PAPER.shop
    machines: int = PAPER.machines
    objective: str = PAPER.objective
    effect: str = PAPER.effect

    @property
    def sequence(self) -> list[str] | None:
        """The jobs' names, first to last."""
        return None if self.schedule is None else self.schedule.sequence

    @property
    def gap(self) -> float | None:
        """How far the value lies above the bound, as a share of the value."""
        return relative_gap(self.value, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """The keys and values that `--json` prints. It adds two keys, `read` and `warnings`."""
        jobs = None if self.schedule is None else [job._asdict() for job in self.schedule.jobs]
        return {
            "instance": self.instance,
            "method": self.method,
            "status": self.status,
            "makespan": self.makespan,
            "lower_bound": self.lower_bound,
            "sequence": self.sequence,
            "nodes": self.nodes,
            "seconds": self.seconds,
            "schedule": jobs,
            "message": self.message,
            "value": self.value,
            "objective": self.objective,
            "shop": self.shop,
            "machines": self.machines,
            "effect": self.effect,
        }

    def to_frame(self) -> pd.DataFrame:
        """One row with the values of `to_dict`, but for the schedule."""
        import pandas as pd

        return pd.DataFrame([self.to_dict()]).drop(columns="schedule")

    def _repr_html_(self) -> str:
        return self.to_frame().dropna(axis="columns").to_html(index=False)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a method. `result` holds the best that it had found."""

    def __init__(self, result: Result, trace: Sequence[Progress] = ()) -> None:
        super().__init__(result)
        self.result, self.trace = result, trace


def relative_gap(value: Time | None, lower_bound: Time | None) -> float | None:
    """(value - bound) / value, as MIP solvers define it."""
    if value is None or lower_bound is None:
        return None
    return (value - lower_bound) / value if value else 0.0


def check(
    claim: Claim, instance: Instance, method: str, allow_idle: bool, seconds: float
) -> Result:
    """Put a claim through the evaluator. A contradiction is an error, never a correction."""
    error, schedule, bound = claim.error, None, None
    if not error and claim.order is not None:
        if sorted(claim.order) == list(range(len(instance))):
            schedule = schedule_of(instance, claim.order, allow_idle)
            error = _contradiction(claim, schedule)
        else:
            error = "the method's sequence does not hold every job exactly once"
    status: Status = "no_solution" if schedule is None else "feasible"
    if error:
        status, schedule = "error", None
    elif claim.lower_bound is not None:
        bound = instance.value_from_ticks(int(claim.lower_bound))
        if schedule is not None and schedule.value_in_ticks == claim.lower_bound:
            status = "optimal" if claim.is_trusted else "claimed"
    return Result(
        instance=instance.name,
        method=method,
        status=status,
        makespan=None if schedule is None else schedule.makespan,
        lower_bound=bound,
        nodes=None if claim.nodes is None else int(claim.nodes),
        seconds=seconds,
        schedule=schedule,
        build_seconds=claim.build_seconds,
        message=error or claim.note,
        cause=claim.cause,
        value=None if schedule is None else schedule.value,
        shop=instance.shop,
        machines=instance.machines,
        objective=instance.objective,
        effect=instance.effect,
    )


def _contradiction(claim: Claim, schedule: Schedule) -> str | None:
    instance, true = schedule.instance, schedule.value_in_ticks
    noun = instance.problem.goal.noun
    verdict = f"but the evaluator gives its sequence a {noun} of {instance.value_from_ticks(true)}"
    claimed = claim.value
    if claimed is not None and (claimed < true or (claimed > true and not claim.may_have_slack)):
        return f"the method claims a {noun} of {instance.value_from_ticks(claimed)}, {verdict}"
    if claim.lower_bound is not None and claim.lower_bound > true:
        bound = instance.value_from_ticks(claim.lower_bound)
        return f"the method claims a bound of {bound}, {verdict}"
    return None
