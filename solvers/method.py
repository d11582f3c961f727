"""A method: a named way to solve an instance, with its options and limits."""

from __future__ import annotations

import importlib
import importlib.util
import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, Literal

from ..models.errors import InputError
from ..models.instance import Instance
from ..models.problem import PAPER, Problem
from .result import Claim
from .runtime.run import Run

Option = bool | int | float | str | None
Solver = Callable[[Instance, Run], Claim]
Kind = Literal["exact", "heuristic", "unsound"]

_SWITCH_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
#: Far more threads than cores stall the machine, and make a solver overrun its time limit.
THREADS_A_CORE, THREADS_ANYWHERE = 4, 16


def require_threads(threads: int) -> None:
    """Raise InputError unless this machine can bear so many threads."""
    cores = os.cpu_count() or 1
    most = max(THREADS_A_CORE * cores, THREADS_ANYWHERE)
    if not 1 <= threads <= most:
        raise InputError(
            f"threads must be from 1 to {most} on this machine, which has {cores} logical cores, "
            f"not {threads}"
        )


def _check_threads(arguments: Mapping[str, Any]) -> None:
    require_threads(arguments.get("threads", 1))


def papers_problem(problem: Problem) -> bool:
    return problem.is_papers


def every_problem(problem: Problem) -> bool:
    return True


@dataclass(frozen=True)
class Method:
    """An entry of the registry.

    Attributes
    ----------
    target
        A function `(instance, run, **arguments) -> Claim`, or "module:function" within this
        package, so that heavy libraries are imported only when needed. Its instance is in ticks.
    supports
        Says which problems the method solves.
    arguments
        The keyword arguments for `target`.
    options
        The arguments that a user may set, each with its type or its choices. The key "param.*"
        stands for every key that begins with "param.".
    check_options
        Called with all arguments once options are set. It raises InputError for a bad one.
    rests_on
        Whose word the method's bound is. Unless it is our own code's, it gets a second opinion.
    max_jobs_uncompiled
        Up to this size, a first solve is tried in plain Python before anything is compiled.
    needs
        Modules that must be installed, each with the command that installs it.
    """

    name: str
    kind: Kind
    summary: str
    target: str | Callable[..., Claim]
    arguments: Mapping[str, Option] = field(default_factory=dict)
    options: Mapping[str, type | tuple[str, ...]] = field(default_factory=dict)
    needs: Mapping[str, str] = field(default_factory=dict)
    max_jobs: int | None = None
    default_time_limit: float | None = None
    check_options: Callable[[Mapping[str, Option]], None] = _check_threads
    rests_on: Literal["own code", "solver", "model"] = "solver"
    max_jobs_uncompiled: int = 0
    supports: Callable[[Problem], bool] = papers_problem

    @property
    def missing(self) -> list[str]:
        """The modules in `needs` that are not installed."""
        return [module for module in self.needs if importlib.util.find_spec(module) is None]

    def with_options(self, options: Mapping[str, Option]) -> Method:
        """A copy with these options set, and spelled out in its name."""
        values = {key: self._parse(key, str(value)) for key, value in sorted(options.items())}
        name = self.name + "".join(f"+{key}={_spelled(value)}" for key, value in values.items())
        arguments = {**self.arguments, **values}
        if values:
            self.check_options(arguments)
        return replace(self, name=name, arguments=arguments)

    def require_installed(self) -> None:
        """Raise InputError, with the install command, if a module is missing."""
        if faults := [f"{self.name} needs {x}; run: {self.needs[x]}" for x in self.missing]:
            raise InputError(*faults)

    def require_supports(self, problem: Problem) -> None:
        """Raise InputError, naming a method that can, unless this one can solve the problem."""
        if not self.supports(problem):
            raise InputError(
                f"{self.name} does not support this problem ({problem}); use a method that does, "
                "such as auto or bigm-pyomo-highs"
            )

    def require_fits(self, instance: Instance) -> None:
        """Raise InputError if this method cannot take the instance's problem or size."""
        self.require_supports(instance.problem)
        if self.max_jobs is not None and len(instance) > self.max_jobs:
            raise InputError(
                f"{self.name} takes at most {self.max_jobs:,} jobs, and {instance.name} has "
                f"{len(instance):,}; use the method auto"
            )

    def load(self, problem: Problem = PAPER) -> Solver:
        """Import and compile all that the method needs, so that none of it is timed."""
        self.require_installed()
        if not isinstance(self.target, str):
            return partial(self.target, **self.arguments)
        module, _, function = self.target.partition(":")
        fixed = {key: value for key, value in self.arguments.items() if not self._kind_of(key)}
        _warm_up(module, **fixed)
        return partial(getattr(_import(module), function), **self.arguments)

    def _kind_of(self, key: str) -> type | tuple[str, ...] | None:
        group, _, member = key.partition(".")
        return self.options.get(f"{group}.*" if member else key)

    def _parse(self, key: str, text: str) -> Option:
        kind = self._kind_of(key)
        if kind is None:
            known = ", ".join(self.options) or "none"
            raise InputError(f"{self.name} has no option {key!r}; its options are: {known}")
        if kind is str:
            return text
        try:
            if isinstance(kind, tuple):
                return kind[kind.index(text)]
            if kind is bool:
                return _SWITCH_WORDS[text.lower()]
            if 0 <= float(text) < 2**62:
                return int(text) if kind is int else float(text)
        except (KeyError, ValueError):
            pass
        wanted = {bool: "true or false", int: "a whole number, 0 or more"}
        hint = " or ".join(kind) if isinstance(kind, tuple) else wanted.get(kind, "0 or more")
        raise InputError(f"the option {key} of {self.name} must be {hint}, not {text!r}")


def parse_options(settings: Iterable[str]) -> dict[str, Option]:
    """The parts of "NAME+option=value+switch" that follow the name, as keyword arguments."""
    options: dict[str, Option] = {}
    for setting in settings:
        key, has_value, value = setting.partition("=")
        # A solver's parameter keeps its spelling.
        options[key if "." in key else key.replace("-", "_")] = value if has_value else True
    return options


def split_options(spec: str) -> list[str]:
    """Split "NAME+option=value" at each plus sign, except one in a number such as 1e+6."""
    return re.split(r"(?<![\d.][eE])\+|\+(?!\d)", spec.strip())


def _spelled(value: Option) -> str:
    return value if isinstance(value, str) else str(value).lower()


def _import(module: str) -> object:
    return importlib.import_module(f".{module}", __package__)


@cache
def _warm_up(module: str, **fixed: Option) -> None:
    """Call the module's `warm_up`, which runs each of its kernels and libraries once."""
    warm_up = getattr(_import(module), "warm_up", None)
    if warm_up is not None:
        warm_up(**fixed)
