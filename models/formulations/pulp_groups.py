"""Indexed groups of variables and rows for PuLP, which names Pyomo's x[0,1] as x_0_1."""

from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

Index = int | tuple[int, ...]


def indexed_name(group: str, index: Index) -> str:
    """The name of one member of a group."""
    return "_".join(map(str, (group, *_parts(index))))


def variables(model: Any, name: str, indices: Iterable[Index], **kind: Any) -> dict[Any, Any]:
    """Add a group of variables that are at least 0. `kind` is passed on to PuLP."""
    return {i: model.add_variable(indexed_name(name, i), 0, **kind) for i in indices}


def constraint(model: Any, *sets: Iterable[Index]) -> Callable[[Callable[..., Any]], None]:
    """A decorator that adds the function's row for each index, under the function's name."""

    def add(row: Callable[..., Any]) -> None:
        nonlocal model
        for members in product(*sets):
            index = tuple(part for member in members for part in _parts(member))
            model += row(*index), indexed_name(row.__name__, index)

    return add


def _parts(index: Index) -> tuple[int, ...]:
    return index if isinstance(index, tuple) else (index,)
