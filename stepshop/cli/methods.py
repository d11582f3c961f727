"""`stepshop methods`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .common import out, table

if TYPE_CHECKING:
    from ..solvers.method import Method

_PLACEHOLDERS = {bool: "true|false", int: "N", float: "X"}


def methods() -> None:
    """List the methods, with their options and limits."""
    from ..solvers.registry import METHODS

    rows = table("method", "kind", "max jobs", "installed", "what it is", numeric=("max jobs",))
    rows.columns[0].no_wrap = True
    for method in METHODS.values():
        most = "any" if method.max_jobs is None else f"{method.max_jobs:,}"
        installed = "no" if method.missing else "yes"
        rows.add_row(method.name, method.kind, most, installed, _description(method))
    out.print(rows)
    out.print("\nOptions follow the name, as in --method ga+population=50+fitness=worst\n")
    rows = table("method", "options")
    rows.columns[0].no_wrap = True
    for method in METHODS.values():
        if method.options:
            rows.add_row(method.name, _options(method))
    out.print(rows)


def _description(method: Method) -> str:
    text = method.summary
    if method.default_time_limit is not None:
        text += f"; at most {method.default_time_limit:g} s by default"
    commands = dict.fromkeys(method.needs[module] for module in method.missing)
    return text + "".join(f"; needs: {command}" for command in commands)


def _options(method: Method) -> str:
    return " ".join(
        f"+{key}={'|'.join(kind) if isinstance(kind, tuple) else _PLACEHOLDERS[kind]}"
        for key, kind in method.options.items()
    )
