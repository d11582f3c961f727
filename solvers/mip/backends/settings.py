"""What a user may set on any MIP solver. Importing this imports no solver."""

from __future__ import annotations

import difflib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ....models.errors import InputError
from ...method import require_threads
from .table import Backend, find_solver

if TYPE_CHECKING:
    from .task import Parameter, Value

PREFIX = "param."
#: The entries of `Method.options` that `SolverSettings.from_options` reads.
OPTIONS: dict[str, type] = {"threads": int, "gap": float, "node_limit": int, f"{PREFIX}*": str}

_SWITCHES = {"true": True, "on": True, "yes": True, "1": True}
_SWITCHES |= {"false": False, "off": False, "no": False, "0": False}
_KINDS = {bool: "true or false", int: "a whole number", float: "a number"}


@dataclass(frozen=True)
class SolverSettings:
    """How a solver is to work. The defaults are the fair ones: one thread and no gap.

    Attributes
    ----------
    gap
        The relative gap at which the solver may stop.
    params
        The solver's own parameters, by its own names, with their values as text. They are set
        last, so they override all else.
    """

    threads: int = 1
    gap: float = 0.0
    node_limit: int | None = None
    params: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_threads(self.threads)
        if not 0 <= self.gap <= 1:
            raise InputError(f"the gap must be from 0 to 1, as in 0.05 for 5%, not {self.gap:g}")

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> SolverSettings:
        """The settings among a method's keyword arguments. Other arguments are ignored."""
        common = {key: value for key, value in options.items() if key in OPTIONS}
        params = {
            key.removeprefix(PREFIX): str(value)
            for key, value in options.items()
            if key.startswith(PREFIX)
        }
        return cls(**{key: x for key, x in common.items() if x is not None}, params=params)

    def check(self, solver: str) -> None:
        """Raise InputError if the solver is missing, lacks a parameter or refuses its value."""
        checked_parameters(find_solver(solver), self)


def checked_parameters(backend: Backend, settings: SolverSettings) -> dict[str, Value]:
    """A user's parameters by their full names. Raises InputError if the solver refuses one."""
    driver, checked = backend.driver(), {}
    if settings.threads > 1 and not driver.accepts(driver.NAMES.threads, settings.threads):
        raise InputError(f"{backend.title} cannot use {settings.threads} threads; ask for fewer")
    for spelling, text in settings.params.items():
        name, kind = _looked_up(backend, spelling)
        value = _typed(text, kind)
        if value is None:
            raise InputError(
                f"{backend.title}'s parameter {name} must be {_KINDS[kind]}, not {text!r}"
            )
        if not driver.accepts(name, value):
            raise InputError(
                f"{backend.title} refuses the value {text!r} for its parameter {name}; "
                "its manual lists the values that it takes"
            )
        if name == driver.NAMES.threads and isinstance(value, int) and value > 1:
            require_threads(value)
        checked[name] = value
    return checked


def _looked_up(backend: Backend, spelling: str) -> Parameter:
    known = {key.lower(): entry for key, entry in backend.driver().parameters().items()}
    if spelling.lower() not in known:
        nearest = difflib.get_close_matches(spelling.lower(), known, n=1)
        hint = f"; did you mean {known[nearest[0]].name}?" if nearest else ""
        raise InputError(f"{backend.title} has no parameter {spelling!r}{hint}")
    return known[spelling.lower()]


def _typed(text: str, kind: type) -> Value | None:
    """The value that the text spells, or None if it is not of this type."""
    if kind is str:
        return text
    if kind is bool:
        return _SWITCHES.get(text.lower())
    try:
        value: float = kind(text)
    except ValueError:
        return None
    return None if math.isnan(value) else value
