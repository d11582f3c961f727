"""Call a user's function, and make sure that it returned an answer or a formulation."""

import inspect
import math
import re
import sys
import traceback
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ...models.errors import InputError
from ...models.formulations.formulation import Formulation, FromTuple, InterfaceError
from ...models.instance import Instance
from ...models.schedule import order_of
from ..mip.readers.table import is_model
from ..result import Claim
from ..runtime.run import FOREVER
from .loading import UserCodeError, UserFunction, definition_of, explain

#: What a run passes to a function that names them, and what they are outside a run.
RUN_PARAMETERS = {
    "time_limit": math.inf,
    "seed": 0,
    "initial_sequence": None,
    "report_progress": lambda answer: None,
}
A_MODEL = "(model, x, makespan) or a stepshop.Formulation"
AN_ANSWER = "a sequence of job names or a stepshop.Answer(sequence, lower_bound, nodes)"
FORMULATION_CALL = (
    "Write stepshop.Formulation(model, makespan, position=x), with one of the keywords position, "
    "precedes, successor and start."
)
MISSING_ARGUMENT = (
    "Give the parameter a default, or set it as an option: FILE.py:FUNCTION+NAME=VALUE."
)
OLD_PULP_ERRORS = r"LpVariable\.__init__|type object 'LpVariable'"
OLD_PULP = (
    "That is PuLP 3's way to make a variable, and PuLP 4 is installed. Write "
    "model.add_variable(name, lowBound, upBound, cat) for LpVariable(...), and "
    "model.add_variable_dicts(...) for LpVariable.dicts(...). These work in both versions."
)
EQUAL_VARIABLES = (
    "In PuLP 4, a == b between two variables is False, and no constraint. If that is what this "
    "line has, write a - b == 0."
)


class BadAnswer(InterfaceError):
    """What came back is no model, and no proper answer either."""


class MovedNumber(str):
    """The name of a job that a study has moved, so that its number is no longer its position."""

    def __str__(self) -> str:
        return self


class AmbiguousNumbers(BaseException):
    """A function gave numbers that could be the names of moved jobs, or their positions."""


@dataclass(frozen=True)
class Answer:
    """What your own algorithm returns, or passes to `report_progress`.

    Parameters
    ----------
    sequence
        Every job's name once, first to last; or None if no sequence has been found.
    lower_bound
        No sequence has a smaller value. It is in ticks, like the instance that the function gets.
        With a bound, a study ranks the algorithm as exact.
    nodes
        How many nodes the search has visited.

    Examples
    --------
    >>> import stepshop
    >>> def as_listed(instance):
    ...     return stepshop.Answer(instance.names, lower_bound=instance.v1.sum())
    >>> stepshop.solve(stepshop.example(), as_listed).status
    'feasible'
    """

    sequence: Iterable[object] | None
    lower_bound: float | None = None
    nodes: int | None = None


def answer_of(
    function: UserFunction,
    instance: Instance,
    allow_idle: bool,
    keywords: Mapping[str, object] | None = None,
    needs_model: bool = False,
) -> Formulation | Claim:
    """The function's formulation, or what it claims.

    Raises UserCodeError if the function raised, and InterfaceError if it broke the contract.
    """
    parameters = inspect.signature(function).parameters
    arguments = {
        name: value
        for name, value in RUN_PARAMETERS.items()
        if name in parameters and parameters[name].default is inspect.Parameter.empty
    }
    if "allow_idle" in parameters:
        arguments["allow_idle"] = allow_idle
    try:
        answer = function(instance, **{**arguments, **(keywords or {})})
        if isinstance(answer, Iterator):  # A generator's code runs, and may raise, only now.
            answer = list(answer)
    except UserCodeError:  # A rule of a BranchAndBound, which is explained already.
        raise
    except (Exception, SystemExit) as error:
        message = explain(error, definition_of(function))
        if isinstance(error, InterfaceError):
            raise InterfaceError(message) from error
        if advice := _advice_on(error):
            raise InterfaceError(f"{message}\n{advice}") from error
        raise UserCodeError(message) from error
    with blaming(function):
        return _formulation_or_claim(answer, instance, needs_model)


def claim_of(answer: Any, instance: Instance, verb: str = "reported") -> Claim:
    """An Answer or a bare sequence, in job indices and whole ticks."""
    if not isinstance(answer, Answer):
        answer = Answer(answer)
    sequence, bound, nodes = answer.sequence, answer.lower_bound, answer.nodes
    if not isinstance(sequence, Iterable | None) or isinstance(sequence, set | frozenset):
        fault = f"{kind_of(sequence)} as its sequence; give a list of job names, first to last"
    elif bound is not None and not (_is_number(bound) and bound < FOREVER):
        fault = f"{bound!r} as its lower bound; give a number that no value is below, or None"
    elif nodes is not None and not (_is_number(nodes) and 0 <= nodes < math.inf):
        fault = f"{nodes!r} as its count of nodes; give a whole number, or None"
    else:
        return Claim(
            order=None if sequence is None else _order(list(sequence), instance, verb),
            lower_bound=None if bound is None else whole_ticks(max(bound, 0)),
            nodes=None if nodes is None else int(nodes),
        )
    raise BadAnswer(f"the function {verb} {fault}")


def whole_ticks(bound: float) -> int:
    """Every value is a whole number of ticks, so a bound is rounded up, but for float noise."""
    nearest = round(bound)
    is_noise = math.isclose(bound, nearest, rel_tol=1e-9, abs_tol=1e-4)
    return int(nearest) if is_noise else math.ceil(bound)


@contextmanager
def blaming(function: UserFunction) -> Iterator[None]:
    """Within this block, an InterfaceError gains the place where the function is defined."""
    try:
        yield
    except InterfaceError as error:
        raise type(error)(f"{definition_of(function)}: {error}") from error


def _advice_on(error: BaseException) -> str | None:
    """The fix for an error that comes from the way in which a library or Formulation is called."""
    text, frames = str(error), traceback.extract_tb(error.__traceback__)
    if isinstance(error, TypeError) and "Formulation.__init__" in text:
        return FORMULATION_CALL
    if isinstance(error, TypeError) and len(frames) == 1 and "required" in text:
        return MISSING_ARGUMENT
    is_pulp4 = not getattr(sys.modules.get("pulp"), "__version__", "3").startswith("3")
    # PuLP 4 lets LpVariable("x") pass, and fails where the variable is first used.
    is_hollow = "'str' object" in text and "pulp" in frames[-1].filename
    if is_pulp4 and "A False object cannot be passed" in text:
        return EQUAL_VARIABLES
    if is_pulp4 and isinstance(error, TypeError | AttributeError):
        return OLD_PULP if re.search(OLD_PULP_ERRORS, text) or is_hollow else None
    return None


def _formulation_or_claim(
    answer: Any, instance: Instance, needs_model: bool
) -> Formulation | Claim:
    if isinstance(answer, Formulation):
        return answer
    is_list = isinstance(answer, Iterable) and not (is_model(answer) or isinstance(answer, Mapping))
    items = list(answer) if is_list else [answer]
    is_sequence = is_list and all(isinstance(item, str | Real) for item in items)
    if (is_sequence or isinstance(answer, Answer)) and not needs_model:
        return claim_of(answer, instance, "returned")
    if len(items) == 3 and is_model(items[0]) and not is_sequence:
        model, x, makespan = items
        return FromTuple(model, makespan, position=x)
    returned = f"({', '.join(map(kind_of, items[:4]))})" if is_list else kind_of(answer)
    wanted = A_MODEL
    if not (needs_model or any(is_model(x) and not isinstance(x, str) for x in items)):
        wanted += f", or else {AN_ANSWER}"
    raise InterfaceError(
        f"the function returned {'a sequence' if is_sequence else returned}; "
        f"it must return {wanted}"
    )


def _order(sequence: list[Any], instance: Instance, verb: str) -> list[int]:
    are_moved = isinstance(instance.names[0], MovedNumber)
    if are_moved and not all(isinstance(name, MovedNumber) for name in sequence):
        raise AmbiguousNumbers
    try:
        return order_of(instance, sequence)
    except InputError as error:
        if set(map(str, sequence)) == set(map(str, range(len(instance)))):
            what = "indices, not job names; return [instance.names[j] for j in order]"
        else:
            what = f"a bad sequence: {'; '.join(error.faults)}"
        raise BadAnswer(f"the function {verb} {what}") from None


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def kind_of(value: object) -> str:
    """The name of a value's type, for a message."""
    return "None" if value is None else type(value).__name__
