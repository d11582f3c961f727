"""Call a rule of a `BranchAndBound`, and say where and how it broke its contract."""

import math
import traceback
from collections.abc import Iterable
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np

from ...models.errors import InputError
from .answer import kind_of, whole_ticks
from .loading import UserCodeError, UserFunction, definition_of, explain
from .node import Node

RuleKind = Literal["bound", "dominates", "prune"]

CONTRACTS = {
    "bound": "bound(node) must return a number at every node but a full sequence",
    "dominates": "dominates(node, i, j) must return True or False for any two remaining jobs",
    "prune": "prune(node) must return True or False at every node that it is given",
}
NODE_MEMBERS = "A Node has instance, allow_idle, prefix, remaining, ends, value and child(j)."


class Rule(NamedTuple):
    """A user's function, and the keyword under which it was given."""

    kind: RuleKind
    function: UserFunction

    @property
    def name(self) -> str:
        """The function's own name, or else its keyword."""
        name = str(getattr(getattr(self.function, "func", self.function), "__name__", ""))
        return name if name.isidentifier() else self.kind

    def __call__(self, node: Node, *jobs: int) -> Any:
        """A bound in whole ticks, or a bool. Raises UserCodeError with the place and the fix."""
        try:
            verdict = self.function(node, *jobs)
        except (Exception, SystemExit) as error:
            what = explain(error, definition_of(self.function))
            raise self._fault(what, node, jobs, self._fix_for(error, node)) from error
        is_truth_value = isinstance(verdict, bool | np.bool_)
        if self.kind != "bound" and is_truth_value:
            return bool(verdict)
        is_number = isinstance(verdict, Real) and not is_truth_value
        if self.kind == "bound" and is_number and not math.isnan(verdict):
            return verdict if math.isinf(verdict) else whole_ticks(verdict)
        shown = verdict if is_number or is_truth_value else kind_of(verdict)
        what = f"{definition_of(self.function)}: the rule returned {shown}"
        fix = "End every branch with a return." if verdict is None else ""
        raise self._fault(what, node, jobs, fix)

    def _fault(self, what: str, node: Node, jobs: tuple[int, ...], fix: str) -> UserCodeError:
        where = f"prefix={node.prefix} and remaining={node.remaining}"
        if jobs:
            where += f", for i={jobs[0]} and j={jobs[1]}"
        return UserCodeError(
            f"{what}\nThe node had {where}.\n{CONTRACTS[self.kind]}. {fix}".strip()
        )

    def _fix_for(self, error: BaseException, node: Node) -> str:
        if isinstance(error, TypeError) and len(traceback.extract_tb(error.__traceback__)) == 1:
            return "Give the function exactly those parameters."
        if isinstance(error, AttributeError) and error.obj is node:
            return NODE_MEMBERS
        if isinstance(error, AttributeError) and error.obj is node.instance:
            return "On every problem, the times are instance.u, .v and .ld, at [machine, job]."
        if isinstance(error, ValueError) and "empty" in str(error):
            return "Give min or max a default, for when no job is left to choose from."
        if isinstance(error, ValueError) and "unpack" in str(error):
            return f"Check that it is written for this problem: {node.instance.problem}."
        if isinstance(error, IndexError):
            return "The root's prefix is empty, and both jobs and machines count from 0."
        return "Make it handle this node."


def rules_of(kind: RuleKind, given: Any) -> tuple[Rule, ...]:
    """The rules that were given under one keyword: none, one function, or a list of them."""
    if given is None:
        return ()
    functions: list[Any] = list(given) if isinstance(given, Iterable) else [given]
    if not all(map(callable, functions)):
        raise InputError(f"{kind}= takes functions, not {given!r}; {CONTRACTS[kind]}")
    return tuple(Rule(kind, function) for function in functions)
